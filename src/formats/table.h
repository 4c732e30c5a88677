/* Tables: a row for each site, with its coordinates and then its matrix.
 *
 * The rows are read twice. The first pass gathers the values in the leading columns, which tell how
 * many are coordinates and what the grid is. The second puts each matrix in its place in a
 * temporary array, so that memory stays bounded and the rows may come in any order. A table whose
 * coordinates are skew, or that has none, keeps the order of its rows. */
#ifndef FORMATS_TABLE_H
#define FORMATS_TABLE_H

#include "formats/header.h"
#include "formats/meshes.h"

/* Each sets `source->array`, or fails and leaves the source as it was. */
wn_status table_read(input_source *source, text_rows *rows, wn_error *error);
wn_status table_read_with_coordinates(input_source *source, text_rows *rows, wn_error *error);

/* For a source whose array has two axes. */
wn_status table_read_array(input_source *source, wn_error *error);

/* For one whose array is a chain with this layout, and has the coordinates of each site beside it.
 * `near_grid` tells whether those all but formed a grid. */
wn_status table_read_listed(input_source *source, const array_layout *chain,
                            const site_coordinates *list, bool *near_grid, wn_error *error);

#define TABLE_SKEW_ADVICE                                                                          \
    "Cartesian k on a skew lattice is read only in the order of its loops; otherwise give k "      \
    "along "                                                                                       \
    "the reciprocal vectors."

/* table_rows.c */

typedef struct table_array table_array;

/* The start of a line of text. */
typedef struct {
    char text[100];
    size_t line; /* or 0 */
} table_quote;

typedef struct {
    text_rows *rows; /* one of these two is NULL */
    table_array *array;
    int columns;
    bool wrapped;    /* a row takes several lines */
    size_t preamble; /* lines before the data, blank ones apart */
    table_header header, candidate;
    table_quote header_text, other_text; /* the latter: the last line that is not the header */

    /* The current row, in the usual order, or `ended`. */
    bool ended;
    size_t line;
    unsigned marks;
    wn_complex values[ROW_MAX_NUMBERS], as_written[ROW_MAX_NUMBERS];

    size_t point_line, comma_line;      /* the first with each decimal mark, or 0 */
    size_t skipped, first_skipped_line; /* lines that are no rows, titles and comments apart */
    wn_error doubt; /* on the first skipped line that may be a spoilt row, unless WN_OK */
} table_rows;

/* Finds the number of columns, the header and where the data start. */
wn_status table_rows_open(table_rows *table, text_rows *rows, wn_error *error);

/* Both move to a row. */
wn_status table_rows_first(table_rows *table, wn_error *error);
wn_status table_rows_next(table_rows *table, wn_error *error);

/* table_array.c: rows from arrays. These borrow their arguments, and the caller frees
 * `table->array`. The "line" of a row is its number, from 1. */

wn_status table_array_open(table_rows *table, const array_file *array, int row_axis,
                           wn_error *error);
wn_status table_array_open_listed(table_rows *table, const array_file *array,
                                  const array_layout *chain, const site_coordinates *list,
                                  wn_error *error);
wn_status table_array_next(table_rows *table, wn_error *error);

/* table_grid.c */

enum { TABLE_MAX_SIDE = 1 << 18 };

/* The distinct values of a column. */
typedef struct {
    double *values;
    size_t count, capacity;
    bool too_many, unfit; /* the latter: not finite, not real, or too far right */
} table_axis;

typedef struct {
    table_axis columns[TABLE_LEADING];
    size_t rows;
    bool is_complex;
    int constant_end;                 /* how many of the last columns are constant */
    wn_complex last[ROW_MAX_NUMBERS]; /* row */
} table_grid;

wn_status table_grid_add(table_grid *grid, const table_rows *table, wn_error *error);
void table_grid_finish(table_grid *grid);
void table_grid_free(table_grid *grid);

/* The position of one of the column's values. */
size_t table_axis_index(const table_axis *axis, double value);

/* Refuses values that are too many, or not evenly spaced. */
wn_status table_axis_check(const table_axis *axis, const char *name, wn_error *error);

/* Such as "x". */
const char *table_axis_name(int axis);

/* table_columns.c */

/* One way to read the columns. */
typedef struct {
    bool numbered;                        /* the first column numbers the rows */
    int dim, axes[TABLE_MAX_COORDINATES]; /* the columns that are coordinates */
    int first_entry, entries;             /* those that are the matrix */
    int left_out;                         /* how many are neither */
    int n;
    entries_form form;
    bool in_pairs;   /* each complex number takes two columns, */
    bool in_blocks;  /* and all real parts come first */
    double mismatch; /* the ratio of rows and points, at least 1 */

    /* The array that the rows fill: by their coordinates, or in their own order. */
    bool in_order;
    size_t sides[TABLE_MAX_COORDINATES];
    source_grid coordinates;
} table_reading;

/* Where it fails, `reading` is the nearest to a grid, or has n = 0. */
wn_status table_choose_reading(table_rows *table, const table_grid *grid, bool needs_coordinates,
                               table_reading *reading, wn_error *error);

/* table_skew.c */

/* Whether the reading's coordinates step through a skew grid in nested loops. If so, it is made to
 * take the rows in order. */
wn_status table_find_skew(table_rows *table, table_reading *reading, bool *found, wn_error *error);

/* table_entries.c */

/* The n x n numbers that a row holds. */
void table_entries(const table_reading *reading, const table_header *header, const wn_complex *row,
                   wn_complex *matrix);

/* Settles `reading->in_blocks`. `reason` receives the words for a note, or NULL if nothing tells.
 */
wn_status table_choose_parts(table_rows *table, const char *stated, table_reading *reading,
                             const char **reason, wn_error *error);

/* table_fill.c */

/* Writes each row's numbers to their place in the array. */
wn_status table_fill(table_rows *table, const table_grid *grid, const table_reading *reading,
                     const array_file *array, wn_error *error);

#endif
