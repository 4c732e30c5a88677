/* From the array that a file holds to its layout.
 *
 * The key `axes` has the last word. Then come the format, the names of the dimensions, the momenta
 * saved beside the array, and the shape and data. What none of them settles is an assumption. */
#include "formats/dimensions.h"
#include "formats/flat.h"
#include "formats/notes.h"
#include "formats/sites.h"
#include "formats/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A path through the zone turns back this often at most. A flattened grid does so on every line. */
enum { MAX_TURNS_OF_PATH = 7 };

typedef struct {
    input_source *source;
    array_layout *layout;
    const char *stated;                /* the key `axes`, or NULL */
    char spelled[LAYOUT_MAX_RANK + 1]; /* for a flattened grid, what that key would be */
    bool is_chain;                     /* its coordinates say so */
    wn_error *error;
} arranger;

static const char *known_axes(const arranger *a) {
    return a->stated ? a->stated : a->source->axes[0] ? a->source->axes : NULL;
}

static double stated_sites(const input_options *options) {
    double sites = options->dim > 0;
    for (int axis = 0; axis < options->dim; axis++)
        sites *= options->sides[axis];
    return sites;
}

/* An array of two axes is no field, unless one is for the parts. So it may be a table. */
static wn_status try_table(arranger *a) {
    input_source *source = a->source;
    if (!layout_may_be_table(&source->array.shape) || source->grid.dim || source->axes[0] ||
        (a->stated && layout_parse(&source->array.shape, a->stated, a->layout, NULL) == WN_OK))
        return WN_OK;
    wn_error cause;
    char shape[ARRAY_SHAPE_TEXT];
    wn_status status = table_read_array(source, &cause);
    if (status == WN_INVALID)
        return FAIL(a->error, status,
                    "The array of shape %s has no matrix indices, and a field of numbers on two "
                    "axes has no winding number, as in any even dimension. Nor is it a table. %s",
                    array_shape_text(shape, &source->array.shape), cause.message);
    source->may_be_reversed = false;
    return status == WN_OK ? WN_OK : FAIL(a->error, status, "%s", cause.message);
}

/* Nothing in a flat list tells whether HDF5's writer reversed the matrix indices. */
static void doubt_rows_of_list(input_source *source) {
    source->doubts.rows |= source->may_be_reversed;
    source->may_be_reversed = false;
}

/* Puts the sites of a chain where its list of momenta says. A list that is a path is no fault. */
static wn_status apply_list(arranger *a, const array_layout *chain, bool *applied) {
    input_source *source = a->source;
    site_coordinates list = meshes_match(source, chain);
    source_grid line;
    size_t turns;
    if (list.count == 0)
        return WN_OK;
    TRY(meshes_measure(&list, chain, &line, &turns, a->error));
    if (line.dim == 1)
        return WN_OK;
    wn_error cause;
    bool near_grid;
    wn_status status = table_read_listed(source, chain, &list, &near_grid, &cause);
    if (status != WN_OK && status != WN_INVALID)
        return FAIL(a->error, status, "%s", cause.message);
    *applied = status == WN_OK;
    if (!*applied && list.count > 1 && !source->options.dim &&
        (near_grid || turns > MAX_TURNS_OF_PATH))
        return FAIL_AT(a->error, WN_INVALID, "/L",
                       "The momenta \"%s\" do not form a whole grid. %s To take the sites in the "
                       "order saved instead, give \"L\".",
                       source->meshes->name, near_grid ? cause.message : TABLE_SKEW_ADVICE);
    source->mesh_count = 0;
    if (!*applied) {
        a->is_chain = list.count > 1;
        NOTE(source->info->notes,
             "The momenta \"%s\" form no grid, so the sites were taken in the order saved.",
             source->meshes->name);
        return WN_OK;
    }
    TRY(layout_parse(&source->array.shape, source->axes, a->layout, a->error));
    char letters[LAYOUT_MAX_RANK + 1];
    flat_lattice_letters(source->axes, letters);
    flat_spell(chain, letters, a->spelled);
    source->doubts.order = false;
    a->is_chain = true;
    doubt_rows_of_list(source);
    return WN_OK;
}

static wn_status restore_grid(arranger *a, const array_layout *chain) {
    input_source *source = a->source;
    int dim = source->options.dim;
    char letters[LAYOUT_MAX_RANK + 1];
    flat_lattice_letters(a->stated, letters);
    if (strlen(letters) <= 1) {
        for (int k = 0; k < dim; k++)
            letters[k] = LAYOUT_LATTICE_LETTERS[source->first_axis_fastest ? dim - 1 - k : k];
        letters[dim] = '\0';
    }
    bool valid = (int)strlen(letters) == dim;
    for (int k = 0; k < dim; k++)
        valid &= strchr(letters, LAYOUT_LATTICE_LETTERS[k]) != NULL;
    if (!valid)
        return FAIL_AT(a->error, WN_INVALID, "/axes",
                       "\"axes\" must list each of the %d axes of \"L\" once, from the slowest to "
                       "the fastest, as in \"xyzij\".",
                       dim);
    NOTE(source->info->notes, "Restored the grid from \"L\", with %c running fastest.",
         letters[dim - 1]);
    flat_spell(chain, letters, a->spelled);
    source->grid.dim = 0;
    source->doubts.order = true;
    doubt_rows_of_list(source);
    return flat_restore(&source->array, chain, letters, source->options.sides, a->layout, a->error);
}

/* The order of the components must be known before any matrix is copied. */
static void order_components(const arranger *a, array_layout *layout) {
    const char *order = a->source->options.components;
    for (int k = 0; order && k < 4; k++)
        layout->component_at[order[k] - '0'] = k;
}

/* Sets `done` if the array is a list of sites, and its momenta or "L" make a grid of it. */
static wn_status try_flat(arranger *a, bool *done) {
    input_source *source = a->source;
    const input_options *options = &source->options;
    array_layout chain;
    size_t listed = options->dim == 1 ? 0 : meshes_list_length(source);
    if (listed > 0 && flat_as_chain(&source->array.shape, listed, known_axes(a), &chain)) {
        order_components(a, &chain);
        TRY(apply_list(a, &chain, done));
    }
    double sites = stated_sites(options);
    if (*done || options->dim < 2 || sites > INT_MAX ||
        !flat_as_chain(&source->array.shape, (size_t)sites, known_axes(a), &chain))
        return WN_OK;
    *done = true;
    return restore_grid(a, &chain);
}

static wn_status fail_flat(const arranger *a, const int found[3]) {
    int sites = a->layout->lattice.size[0], side = (int)lround(cbrt(sites)), line = found[2];
    char example[64] = "[Lx, Ly, Lz]";
    if ((double)side * side * side == sites && side >= WN_MIN_SIDE)
        snprintf(example, sizeof example, "%d", side);
    else if (found[0] > 0)
        snprintf(example, sizeof example, "[%d, %d, %d]",
                 found[a->source->first_axis_fastest ? 2 : 0], found[1],
                 found[a->source->first_axis_fastest ? 0 : 2]);
    return FAIL_AT(a->error, WN_INVALID, "/L",
                   "The file lists %d sites in a row, %s. Give the sides of its grid as \"L\", "
                   "such as %s, or \"L\": [%d] for a chain.",
                   sites,
                   a->source->options.dim ? "which is not the product of \"L\""
                   : line                 ? "and its data jump as those of a flattened grid do"
                                          : "with no coordinates",
                   example, sites);
}

/* A list of sites passes for a chain if its momenta, "L" or its smoothness say that it is one. */
static wn_status check_chain(const arranger *a) {
    const input_source *source = a->source;
    const array_layout *layout = a->layout;
    int found[3];
    if (source->options.dim == 1)
        return WN_OK;
    if (a->is_chain ||
        (source->grid.dim && fabs(source->grid.step[layout->lattice_axis[0]][0]) != 1))
        return WN_OK;
    TRY(flat_detect(&source->array, layout, found, a->error));
    return found[2] || source->doubts.sides || source->options.dim ? fail_flat(a, found) : WN_OK;
}

static wn_status use_meshes(arranger *a, bool order_is_known) {
    input_source *source = a->source;
    size_t turns;
    if (source->mesh_count == 0 || source->grid.dim)
        return WN_OK;
    site_coordinates coordinates = meshes_match(source, a->layout);
    if (coordinates.count == a->layout->lattice.dim)
        TRY(meshes_measure(&coordinates, a->layout, &source->grid, &turns, a->error));
    if (source->grid.dim == 0 && a->layout->lattice.dim == 1 && coordinates.count == 1) {
        bool applied = false;
        array_layout chain = *a->layout;
        return apply_list(a, &chain, &applied);
    }
    TRY(orient_layout(source, a->layout, order_is_known, a->error));
    if (source->grid.dim == 0)
        NOTE(source->info->notes,
             "The array \"%s\" and its like do not give each site of the field its momentum, so "
             "they were not used.",
             source->meshes->name);
    else
        source->doubts.order &= !coordinates.settle_order;
    return WN_OK;
}

/* Where the order of the axes is settled, HDF5's writer shows in it: one who lists z before x most
 * likely lists the column before the row. */
static wn_status settle_reversal(arranger *a) {
    input_source *source = a->source;
    array_layout *layout = a->layout;
    int dim = layout->lattice.dim;
    if (a->stated || !source->may_be_reversed)
        return WN_OK;
    if (source->doubts.order || dim == 1)
        return layout_check_reversal(&source->array, layout, source->info->notes, a->error);
    if (layout->row < 0 || layout->column < 0 ||
        layout->lattice_axis[0] < layout->lattice_axis[dim - 1])
        return WN_OK;
    source->doubts.rows = true;
    if (*source->dimensions[layout->lattice_axis[0]]) /* names mostly come from Python */
        return WN_OK;
    int row = layout->row;
    layout->row = layout->column;
    layout->column = row;
    layout_swap(layout->axes, 'i', 'j');
    return WN_OK;
}

/* Of three axes of length 2 side by side, either end may be the parts. Moves them to the other. */
static bool move_parts(const array_layout *layout, char *axes) {
    char *last = strstr(axes, "ijc"), *three = last ? last : strstr(axes, "cij");
    for (int k = 0; three && layout->n == 2 && k < 3; k++)
        three[k] = (last ? "cij" : "ijc")[k];
    return three && layout->n == 2;
}

static wn_status choose_by_data(const arranger *a) {
    const array_file *array = &a->source->array;
    char axes[LAYOUT_MAX_RANK + 1];
    array_layout other;
    bool usual_fits, other_fits;
    TRY(layout_choose(array, a->layout, a->source->info->notes, a->error));
    if (!move_parts(a->layout, memcpy(axes, a->layout->axes, sizeof axes)))
        return WN_OK;
    TRY(layout_parse(&array->shape, axes, &other, a->error));
    TRY(layout_has_structure(array, a->layout, &usual_fits, a->error));
    TRY(layout_has_structure(array, &other, &other_fits, a->error));
    *a->layout = other_fits && !usual_fits ? other : *a->layout;
    return WN_OK;
}

static wn_status find_layout(arranger *a) {
    input_source *source = a->source;
    bool done = false, named = false;
    TRY(try_table(a));
    TRY(try_flat(a, &done));
    if (!done && known_axes(a))
        TRY(layout_parse(&source->array.shape, known_axes(a), a->layout, a->error));
    else if (!done && !(named = dimensions_find_layout(source, a->layout)))
        TRY(choose_by_data(a));
    if (source->grid.dim)
        TRY(orient_layout(source, a->layout, a->stated && !done, a->error));
    else
        TRY(use_meshes(a, a->stated || (named && !source->doubts.order)));
    if (a->layout->lattice.dim == 1)
        TRY(check_chain(a));
    for (int axis = 0; axis < a->layout->lattice.dim; axis++)
        a->layout->lattice.open[axis] = source->options.open[axis];
    return settle_reversal(a);
}

/* Two axes that can change places without a change to "L" or "boundary". */
static bool swap_two_axes(const arranger *a, char *axes) {
    const wn_lattice *lattice = &a->layout->lattice;
    for (int second = 1; second < lattice->dim; second++)
        for (int first = 0; first < second; first++)
            if (lattice->open[first] == lattice->open[second] &&
                (!a->source->options.dim || lattice->size[first] == lattice->size[second]))
                return layout_swap(axes, LAYOUT_LATTICE_LETTERS[first],
                                   LAYOUT_LATTICE_LETTERS[second]);
    return false;
}

static void assume_order(const arranger *a, char *axes) {
    const wn_lattice *lattice = &a->layout->lattice;
    input_source *source = a->source;
    if (*a->spelled && lattice->dim == 3) {
        bool mirrors = lattice->size[0] == lattice->size[2] && lattice->open[0] == lattice->open[2];
        source_assume(source,
                      source->first_axis_fastest ? "The sites are listed with x running fastest."
                                                 : "The sites are listed with z running fastest.",
                      "axes", layout_swap(axes, 'x', 'z'), mirrors ? INPUT_MIRRORS : INPUT_CHANGES);
    } else if (swap_two_axes(a, axes)) {
        source_assume(source, "The lattice's axes come in the order x, y, z.", "axes", axes,
                      INPUT_MIRRORS);
    }
}

static wn_status list_assumptions(const arranger *a) {
    input_source *source = a->source;
    const array_layout *layout = a->layout;
    const char *spelled = *a->spelled ? a->spelled : layout->axes;
    char axes[LAYOUT_MAX_RANK + 1];
    if (strchr(spelled, 'q') && source->doubts.components && !source->options.components)
        source_assume(source, "The scalar q0 is the first of the four components.", "components",
                      "1230", INPUT_REORDERS);
    if (a->stated)
        return WN_OK;
    if (source->doubts.rows && layout->n > 1 && strchr(spelled, 'i'))
        source_assume(source,
                      source->doubts.header
                          ? "Each matrix is written row by row, as the header was not understood."
                      : strchr(spelled, 'i') < strchr(spelled, 'j')
                          ? "Each matrix is written row by row."
                          : "Each matrix is stored column by column, as by Julia or Fortran.",
                      "axes", layout_swap(memcpy(axes, spelled, sizeof axes), 'i', 'j'),
                      INPUT_TRANSPOSES);
    if (source->doubts.order)
        assume_order(a, memcpy(axes, spelled, sizeof axes));
    bool settled = !move_parts(layout, memcpy(axes, spelled, sizeof axes)) ||
                   *source->dimensions[layout->part];
    if (!settled)
        TRY(layout_has_structure(&source->array, layout, &settled, a->error));
    if (!settled)
        source_assume(source,
                      strstr(spelled, "ijc")
                          ? "The last axis of length 2 holds the real and the imaginary part."
                          : "The first axis of length 2 holds the real and the imaginary part.",
                      "axes", axes, INPUT_CHANGES);
    return WN_OK;
}

static wn_status check_keys_apply(const arranger *a) {
    const input_source *source = a->source;
    if (source->options.parts && !source->took_parts)
        return FAIL_AT(a->error, WN_INVALID, "/parts",
                       "\"parts\" is for a table of real numbers whose header does not name them. "
                       "Leave it out. In an array, \"axes\" marks the parts with c.");
    if (source->options.components && a->layout->component < 0 && !strchr(a->spelled, 'q'))
        return FAIL_AT(a->error, WN_INVALID, "/components",
                       "The file holds matrices, not SU(2) components. Leave out \"components\".");
    return WN_OK;
}

wn_status source_arrange(input_source *source, array_layout *layout, wn_error *error) {
    arranger a = {
        .source = source, .layout = layout, .stated = source->options.axes, .error = error};
    input_info *info = source->info;
    bool full_period[WN_MAX_DIM] = {0};
    TRY(find_layout(&a));
    TRY(check_keys_apply(&a));
    order_components(&a, layout);
    layout_note(&source->array.shape, layout, info->notes);
    TRY(list_assumptions(&a));
    memcpy(info->saved_sides, layout->lattice.size, sizeof info->saved_sides);
    orient_find_full_periods(source, layout, full_period);
    TRY(sites_drop_repeated_ends(&source->array, layout, full_period, info->notes, error));
    orient_report_momenta(source, layout);
    info->lattice = layout->lattice;
    info->n = layout->n;
    return WN_OK;
}
