#include "lattice/tight_binding.h"

#include "base/complex.h"
#include "base/error.h"
#include "base/sweep.h"
#include "lattice/matrix.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Phases of cells up to this far away come from a table, in place of a sine and cosine each. */
enum { TABLE_REACH = 16 };

static wn_status check_shape(int dim, int n, wn_error *error) {
    if (dim != 1 && dim != 3 && dim != 5)
        return FAIL(error, WN_INVALID,
                    "The model has %d axes. A winding number takes 1, 3 or 5 of them.", dim);
    if (n < 1 || n > WN_MAX_N)
        return FAIL(error, WN_INVALID, "The hoppings are %d x %d. N must be from 1 to %d.", n, n,
                    WN_MAX_N);
    return WN_OK;
}

wn_status wn_tight_binding_alloc(wn_tight_binding *model, int dim, int n, size_t count,
                                 wn_error *error) {
    *model = (wn_tight_binding){0};
    TRY(check_shape(dim, n, error));
    *model = (wn_tight_binding){.dim = dim,
                                .n = n,
                                .count = count,
                                .cells = scratch_alloc(count, sizeof *model->cells),
                                .matrices = scratch_alloc(count, sizeof(wn_complex) * n * n)};
    if (model->cells && model->matrices)
        return WN_OK;
    wn_tight_binding_free(model);
    return fail_memory(error);
}

void wn_tight_binding_free(wn_tight_binding *model) {
    free(model->cells);
    free(model->matrices);
    *model = (wn_tight_binding){0};
}

wn_status wn_tight_binding_check(const wn_tight_binding *model, wn_error *error) {
    TRY(check_shape(model->dim, model->n, error));
    for (size_t hopping = 0; hopping < model->count; hopping++)
        if (!matrix_is_finite(model->n, tight_binding_matrix(model, hopping)))
            return FAIL(error, WN_INVALID, "Hopping %zu holds NaN or infinity.", hopping);
    return WN_OK;
}

static wn_complex turn(double angle) {
    return CMPLX(cos(angle), sin(angle));
}

static void evaluate(const void *self, const double *k, wn_complex *matrix) {
    const wn_tight_binding *model = self;
    wn_complex table[WN_MAX_DIM][2 * TABLE_REACH + 1];
    for (int axis = 0; axis < model->dim; axis++) {
        wn_complex *middle = table[axis] + TABLE_REACH, step = turn(k[axis]);
        middle[0] = 1;
        for (int r = 1; r <= TABLE_REACH; r++) {
            middle[r] = complex_times(middle[r - 1], step);
            middle[-r] = conj(middle[r]);
        }
    }
    int entries = model->n * model->n;
    memset(matrix, 0, entries * sizeof *matrix);
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        wn_complex phase = 1;
        for (int axis = 0; axis < model->dim; axis++) {
            int r = model->cells[hopping][axis];
            bool is_near = r >= -TABLE_REACH && r <= TABLE_REACH;
            phase =
                complex_times(phase, is_near ? table[axis][r + TABLE_REACH] : turn(k[axis] * r));
        }
        const wn_complex *hop = tight_binding_matrix(model, hopping);
        for (int i = 0; i < entries; i++)
            matrix[i] += complex_times(phase, hop[i]);
    }
}

int tight_binding_reach(const wn_tight_binding *model, int axis) {
    long long reach = 0;
    for (size_t hopping = 0; hopping < model->count; hopping++)
        if (llabs(model->cells[hopping][axis]) > reach)
            reach = llabs(model->cells[hopping][axis]);
    return reach < INT_MAX ? (int)reach : INT_MAX;
}

wn_function wn_tight_binding_function(const wn_tight_binding *model) {
    wn_function function = {
        .dim = model->dim, .n = model->n, .evaluate = evaluate, .self = model, .harmonics = 1};
    for (int axis = 0; axis < model->dim && axis < WN_MAX_DIM; axis++) {
        int reach = tight_binding_reach(model, axis);
        function.harmonics = reach > function.harmonics ? reach : function.harmonics;
    }
    return function;
}

const wn_tight_binding *tight_binding_of(const wn_function *function) {
    return function->evaluate == evaluate ? function->self : NULL;
}

typedef struct {
    int cell[WN_MAX_DIM];
    size_t hopping;
} placed_hopping;

/* Ties keep their order, so that sums have the same bits with any qsort. */
static int by_cell(const void *first, const void *second) {
    const placed_hopping *a = first, *b = second;
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        if (a->cell[axis] != b->cell[axis])
            return a->cell[axis] < b->cell[axis] ? -1 : 1;
    return (a->hopping > b->hopping) - (a->hopping < b->hopping);
}

wn_status tight_binding_merge(wn_tight_binding *merged, const wn_tight_binding *model,
                              wn_error *error) {
    SCOPED(scratch_free) placed_hopping *order = scratch_alloc(model->count, sizeof *order);
    if (!order)
        return fail_memory(error);
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        memcpy(order[hopping].cell, model->cells[hopping], model->dim * sizeof(int));
        order[hopping].hopping = hopping;
    }
    qsort(order, model->count, sizeof *order, by_cell);
    TRY(wn_tight_binding_alloc(merged, model->dim, model->n, model->count, error));
    merged->count = 0;
    for (size_t i = 0; i < model->count; i++) {
        if (i == 0 || memcmp(order[i].cell, order[i - 1].cell, sizeof order->cell) != 0)
            memcpy(merged->cells[merged->count++], order[i].cell, sizeof order->cell);
        wn_complex *sum = tight_binding_matrix(merged, merged->count - 1);
        for (int j = 0; j < model->n * model->n; j++)
            sum[j] += tight_binding_matrix(model, order[i].hopping)[j];
    }
    return WN_OK;
}
