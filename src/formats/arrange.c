/* From the array that a file holds to its layout.
 *
 * The key `axes` has the last word. Then come the format, the names of the dimensions, the momenta
 * saved beside the array, and the shape and data. What none of them settles is an assumption. */
#include "formats/arrange.h"

#include "formats/dimensions.h"
#include "formats/notes.h"
#include "formats/sites.h"
#include "formats/table.h"

#include <string.h>

const char *arrange_known_axes(const arranger *a) {
    return a->stated ? a->stated : a->source->axes[0] ? a->source->axes : NULL;
}

void arrange_components(const arranger *a, array_layout *layout) {
    const char *order = a->source->options.components;
    for (int k = 0; order && k < 4; k++)
        layout->component_at[order[k] - '0'] = k;
}

bool arrange_move_parts(const array_layout *layout, char *axes) {
    char *last = strstr(axes, "ijc"), *three = last ? last : strstr(axes, "cij");
    for (int k = 0; three && layout->n == 2 && k < 3; k++)
        three[k] = (last ? "cij" : "ijc")[k];
    return three && layout->n == 2;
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
        return arrange_by_list(a, &chain, &applied);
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
    /* Names mostly come from Python, and a reversed list of axes starts with the last. */
    if (*source->dimensions[layout->lattice_axis[0]] ||
        layout->lattice_axis[1] < layout->lattice_axis[dim - 1])
        return WN_OK;
    int row = layout->row;
    layout->row = layout->column;
    layout->column = row;
    layout_swap(layout->axes, 'i', 'j');
    return WN_OK;
}

static wn_status choose_by_data(const arranger *a) {
    const array_file *array = &a->source->array;
    char axes[LAYOUT_MAX_RANK + 1];
    array_layout other;
    bool usual_fits, other_fits;
    TRY(layout_choose(array, a->layout, a->source->info->notes, a->error));
    if (!arrange_move_parts(a->layout, memcpy(axes, a->layout->axes, sizeof axes)))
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
    TRY(arrange_flat(a, &done));
    if (!done && arrange_known_axes(a))
        TRY(layout_parse(&source->array.shape, arrange_known_axes(a), a->layout, a->error));
    else if (!done && !(named = dimensions_find_layout(source, a->layout)))
        TRY(choose_by_data(a));
    if (source->grid.dim)
        TRY(orient_layout(source, a->layout, a->stated && !done, a->error));
    else
        TRY(use_meshes(a, a->stated || (named && !source->doubts.order)));
    if (a->layout->lattice.dim == 1)
        TRY(arrange_check_chain(a));
    for (int axis = 0; axis < a->layout->lattice.dim; axis++)
        a->layout->lattice.open[axis] = source->options.open[axis];
    return settle_reversal(a);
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
    arrange_components(&a, layout);
    layout_note(&source->array.shape, layout, info->notes);
    TRY(arrange_assumptions(&a));
    memcpy(info->saved_sides, layout->lattice.size, sizeof info->saved_sides);
    orient_find_full_periods(source, layout, full_period);
    TRY(sites_drop_repeated_ends(&source->array, layout, full_period, info->notes, error));
    orient_report_momenta(source, layout);
    info->lattice = layout->lattice;
    info->n = layout->n;
    return WN_OK;
}
