/* From the numbers of a row to its matrix. */
#include "base/complex.h"
#include "formats/matrix.h"
#include "formats/table.h"

#include <math.h>
#include <string.h>

enum { TESTED_ROWS = 256 };

/* g22 = conj(g11) and g21 = -conj(g12). */
static void complete_su2(const int halves[2], wn_complex *matrix) {
    const wn_complex given[2] = {matrix[0], matrix[1]};
    for (int k = 0; k < 2; k++) {
        matrix[halves[k]] = given[k];
        matrix[3 - halves[k]] = halves[k] % 3 == 0 ? conj(given[k]) : -conj(given[k]);
    }
}

void table_entries(const table_reading *reading, const table_header *header, const wn_complex *row,
                   wn_complex *matrix) {
    const wn_complex *cells = row + reading->first_entry;
    int count = reading->in_pairs ? reading->entries / 2 : reading->entries;
    for (int k = 0; k < count; k++) {
        int at = header->shared_names ? header->entry_at[k] : k;
        matrix[k] = !reading->in_pairs   ? cells[at]
                    : reading->in_blocks ? CMPLX(creal(cells[at]), creal(cells[count + at]))
                                         : CMPLX(creal(cells[2 * at]), creal(cells[2 * at + 1]));
    }
    if (reading->form == ENTRIES_HALF)
        complete_su2(header->halves, matrix);
}

typedef enum { UNITARY, HERMITIAN, INVERTIBLE, TESTS } matrix_test;

/* Counts the rows that pass each test as pairs and as blocks. Zero matrices tell nothing. */
static wn_status count_passes(table_rows *table, table_reading reading, int passes[2][TESTS],
                              int *rows, wn_error *error) {
    wn_complex *matrix = table->as_written; /* free once a row is read */
    TRY(table_rows_first(table, error));
    for (int k = 0; k < TESTED_ROWS && !table->ended; k++) {
        double scale = 0;
        for (int blocks = 0; blocks < 2; blocks++) {
            reading.in_blocks = blocks;
            table_entries(&reading, &table->header, table->values, matrix);
            scale = matrix_scale_squared(matrix, reading.n);
            passes[blocks][UNITARY] += matrix_is_unitary(matrix, reading.n);
            passes[blocks][HERMITIAN] += matrix_is_hermitian(matrix, reading.n);
            passes[blocks][INVERTIBLE] +=
                matrix_smallest_pivot(matrix, reading.n) > 1e-9 * sqrt(scale);
        }
        *rows += scale > 0;
        TRY(table_rows_next(table, error));
    }
    return WN_OK;
}

/* column_stack([k, g.real, g.imag]) has as many columns as pairs have. One reading wins if it gives
 * all matrices a property that the other denies to most. */
wn_status table_choose_parts(table_rows *table, const char *stated, table_reading *reading,
                             const char **reason, wn_error *error) {
    static const char *const REASONS[TESTS] = {
        ", as only that is unitary", ", as only that is Hermitian", ", as only that is invertible"};
    *reason = "";
    if (!reading->in_pairs || reading->n == 1 || table->header.names_parts)
        return WN_OK;
    if (stated) {
        reading->in_blocks = strcmp(stated, "blocks") == 0;
        return WN_OK;
    }
    int passes[2][TESTS] = {0}, rows = 0;
    TRY(count_passes(table, *reading, passes, &rows, error));
    for (matrix_test test = 0; test < TESTS; test++)
        for (int blocks = 0; blocks < 2; blocks++) {
            int rival = passes[!blocks][test];
            /* A field may well be singular at many sites, so only all of them count. */
            if (rows > 0 && passes[blocks][test] >= rows - rows / 32 &&
                (test == INVERTIBLE ? rival == 0 : 2 * rival < rows)) {
                reading->in_blocks = blocks;
                *reason = REASONS[test];
                return WN_OK;
            }
        }
    *reason = NULL;
    return WN_OK;
}
