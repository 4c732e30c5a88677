/* The rows of a table that is an array, or a list of matrices with a list of momenta beside it. */
#include "formats/sites.h"
#include "formats/table.h"

#include <stdlib.h>
#include <string.h>

struct table_array {
    const array_file *array;
    int row_axis;
    const array_layout *chain; /* NULL for an array of two axes */
    const site_coordinates *list;
    size_t rows, first, count; /* in all, and in the block */
    wn_complex block[SITES_BLOCK_ENTRIES], matrices[SITES_BLOCK_ENTRIES];
};

static wn_status open_rows(table_rows *table, const array_file *array, int row_axis, size_t columns,
                           wn_error *error) {
    if (columns > ROW_MAX_NUMBERS)
        return FAIL(error, WN_INVALID, "Its rows have more numbers than a matrix of %d x %d.",
                    WN_MAX_N, WN_MAX_N);
    table->array = calloc(1, sizeof *table->array);
    if (!table->array)
        return fail_memory(error);
    table->array->array = array;
    table->array->row_axis = row_axis;
    table->array->rows = array->shape.size[row_axis];
    table->columns = (int)columns;
    table->marks = array->shape.is_complex ? NUMBER_COMPLEX : 0;
    return WN_OK;
}

wn_status table_array_open(table_rows *table, const array_file *array, int row_axis,
                           wn_error *error) {
    return open_rows(table, array, row_axis, array->shape.size[!row_axis], error);
}

wn_status table_array_open_listed(table_rows *table, const array_file *array,
                                  const array_layout *chain, const site_coordinates *list,
                                  wn_error *error) {
    int entries = chain->n * chain->n;
    TRY(open_rows(table, array, chain->lattice_axis[0], (size_t)list->count + entries, error));
    table->array->chain = chain;
    table->array->list = list;
    table->marks = NUMBER_COMPLEX;
    table->header.entries = entries;
    table->header.named = (1U << list->count) - 1;
    table->header.names_axes = table->header.names_places = true;
    return WN_OK;
}

static wn_status read_listed(table_array *from, size_t columns, wn_error *error) {
    size_t leading = (size_t)from->list->count, entries = columns - leading;
    for (size_t c = 0; c < leading; c++)
        TRY(coordinate_read(&from->list->each[c], 0, from->first, from->count, from->block + c,
                            columns, error));
    site_box box = {.start = {(int)from->first}, .count = {(int)from->count}};
    TRY(sites_read(from->array, from->chain, &box, from->matrices, error));
    for (size_t row = 0; row < from->count; row++)
        memcpy(from->block + row * columns + leading, from->matrices + row * entries,
               entries * sizeof *from->block);
    return WN_OK;
}

static wn_status read_block(table_array *from, size_t first, size_t columns, wn_error *error) {
    size_t room = SITES_BLOCK_ENTRIES / columns, left = from->rows - first;
    from->first = first;
    from->count = left < room ? left : room;
    if (from->chain)
        return read_listed(from, columns, error);
    array_box box = {.count = {columns, columns}, .stride = {1, 1}};
    box.start[from->row_axis] = first;
    box.count[from->row_axis] = from->count;
    box.stride[from->row_axis] = columns;
    return array_read(from->array, &box, from->block, error);
}

wn_status table_array_next(table_rows *table, wn_error *error) {
    table_array *from = table->array;
    size_t row = table->line++, columns = (size_t)table->columns;
    table->ended = row >= from->rows;
    if (table->ended)
        return WN_OK;
    if (row < from->first || row >= from->first + from->count)
        TRY(read_block(from, row, columns, error));
    memcpy(table->values, from->block + (row - from->first) * columns,
           columns * sizeof *table->values);
    return WN_OK;
}
