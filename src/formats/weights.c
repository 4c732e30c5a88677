/* Matches degeneracy weights to lattice vectors.
 *
 * The weights carry no index. They follow the order in which the vectors were written, which in
 * wannier90 is ascending. If the rows have been reordered since, either their order or the
 * ascending one may be meant, and the right one leaves H Hermitian. */
#include "formats/matrix.h"
#include "formats/notes.h"
#include "formats/wannier.h"

#include <stdlib.h>
#include <string.h>

/* Beside the rounding of six decimals. */
static const double TOLERANCE = 1e-4, ROUNDING = 2e-6;

static int compare_cells(const void *a, const void *b, void *cells) {
    const int *x = ((int(*)[WN_MAX_DIM])cells)[*(const int *)a],
              *y = ((int(*)[WN_MAX_DIM])cells)[*(const int *)b];
    int axis = x[0] != y[0] ? 0 : x[1] != y[1] ? 1 : 2;
    return (x[axis] > y[axis]) - (x[axis] < y[axis]);
}

/* H(-R) = H(R)^+ */
static bool is_hermitian(const hopping_table *table, const int *weights) {
    const wn_tight_binding *model = &table->model;
    size_t n = (size_t)model->n, opposite;
    for (size_t k = 0; k < model->count; k++) {
        const int *cell = model->cells[k];
        bool paired = hoppings_find(table, (int[]){-cell[0], -cell[1], -cell[2]}, &opposite);
        for (size_t entry = 0; entry < n * n; entry++) {
            wn_complex here = model->matrices[k * n * n + entry] / weights[k], there = 0;
            if (paired)
                there =
                    model->matrices[(opposite * n + entry % n) * n + entry / n] / weights[opposite];
            if (modulus_squared(here - conj(there)) >
                TOLERANCE * TOLERANCE * modulus_squared(here) + ROUNDING * ROUNDING)
                return false;
        }
    }
    return true;
}

static wn_status choose(const hopping_table *table, const int **weights, const int *ascending,
                        row_order order, json_t *notes, wn_error *error) {
    if (memcmp(*weights, ascending, table->model.count * sizeof *ascending) == 0)
        return WN_OK;
    bool as_written = is_hermitian(table, *weights), as_sorted = is_hermitian(table, ascending);
    if (as_sorted && !as_written) {
        *weights = ascending;
        NOTE(notes, "The rows are not in the order of the weights. The weights went to the lattice "
                    "vectors in ascending order, as in wannier90: only then is H Hermitian.");
    } else if (order == ROWS_SHUFFLED && as_sorted == as_written) {
        return FAIL(error, WN_INVALID,
                    "The rows are shuffled, so it is unclear which degeneracy weight belongs to "
                    "which lattice vector. Group the rows by vector, in the order of the weights.");
    }
    return WN_OK;
}

wn_status wannier_apply_weights(hopping_table *table, const int *weights, row_order order,
                                json_t *notes, wn_error *error) {
    wn_tight_binding *model = &table->model;
    size_t count = model->count, entries = (size_t)model->n * model->n;
    int *sorted = calloc(2 * count, sizeof *sorted);
    if (!sorted)
        return fail_memory(error);
    int *ascending = sorted + count;
    for (size_t k = 0; k < count; k++)
        sorted[k] = (int)k;
    qsort_r(sorted, count, sizeof *sorted, compare_cells, model->cells);
    for (size_t k = 0; k < count; k++)
        ascending[sorted[k]] = weights[k];
    wn_status status = choose(table, &weights, ascending, order, notes, error);
    for (size_t cell = 0; status == WN_OK && cell < count; cell++)
        for (size_t k = 0; k < entries; k++)
            model->matrices[cell * entries + k] /= weights[cell];
    free(sorted);
    return status;
}
