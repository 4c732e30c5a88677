/* Arrays that list their sites in a row. */
#include "formats/arrange.h"
#include "formats/flat.h"
#include "formats/notes.h"
#include "formats/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A path through the zone turns back this often at most. A flattened grid does so on every line. */
enum { MAX_TURNS_OF_PATH = 7 };

static double stated_sites(const input_options *options) {
    double sites = options->dim > 0;
    for (int axis = 0; axis < options->dim; axis++)
        sites *= options->sides[axis];
    return sites;
}

/* Nothing in a flat list tells whether HDF5's writer reversed the matrix indices. */
static void doubt_rows_of_list(input_source *source) {
    source->doubts.rows |= source->may_be_reversed;
    source->may_be_reversed = false;
}

wn_status arrange_by_list(arranger *a, const array_layout *chain, bool *applied) {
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
    flat_lattice_letters(a->stated, letters);
    if (strncmp(letters, LAYOUT_LATTICE_LETTERS, strlen(letters)) != 0)
        NOTE(source->info->notes, "The momenta place every site, so the order of the lattice's "
                                  "letters in \"axes\" does not matter.");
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

wn_status arrange_flat(arranger *a, bool *done) {
    input_source *source = a->source;
    const input_options *options = &source->options;
    array_layout chain;
    size_t listed = options->dim == 1 ? 0 : meshes_list_length(source);
    if (listed > 0 && flat_as_chain(&source->array.shape, listed, arrange_known_axes(a), &chain)) {
        arrange_components(a, &chain);
        TRY(arrange_by_list(a, &chain, done));
    }
    double sites = stated_sites(options);
    if (*done || options->dim < 2 || sites > INT_MAX ||
        !flat_as_chain(&source->array.shape, (size_t)sites, arrange_known_axes(a), &chain))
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

wn_status arrange_check_chain(const arranger *a) {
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
