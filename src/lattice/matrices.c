#include "lattice/matrices.h"

#include "lattice/batch_hoppings.h"
#include "lattice/batch_linear.h"

/* Lanes past the last matrix repeat it. */
static void load(int n, size_t first, size_t count, const wn_complex *a, entry *batch) {
    const wn_complex *matrices[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        matrices[lane] = a + (first + lane < count ? first + lane : count - 1) * n * n;
    lanes_put(n * n, matrices, batch);
}

/* The same steps as grid_norm takes for one matrix. */
static vec power_iteration(int n, const entry *a) {
    entry v[n], next[n];
    for (int i = 0; i < n; i++)
        v[i] = entry_all(matrices_power_start(i));
    vec estimate = vec_all(0);
    for (int step = 0; step < POWER_STEPS; step++) {
        vec image2 = vec_all(1e-300);
        memset(next, 0, sizeof next);
        for (int i = 0; i < n; i++) {
            entry image = {0};
            for (int j = 0; j < n; j++)
                image = entry_fma(a[i * n + j], v[j], image);
            for (int j = 0; j < n; j++)
                next[j] = entry_fma(entry_conj(a[i * n + j]), image, next[j]);
            image2 += entry_norm2(image);
        }
        vec next2 = entries_norm2(n, next), shrink = 1 / vec_sqrt(next2 + 1e-300);
        estimate = next2 / image2;
        for (int j = 0; j < n; j++)
            v[j] = entry_scaled(shrink, next[j]);
    }
    return estimate;
}

static void largest_singular2(int n, size_t count, const wn_complex *a, double *squares) {
    entry batch[n * n];
    for (size_t first = 0; first < count; first += LANES) {
        load(n, first, count, a, batch);
        vec found = power_iteration(n, batch);
        for (size_t i = first; i < count && i < first + LANES; i++)
            squares[i] = found[i - first];
    }
}

static void smallest_singular2(int n, size_t count, const wn_complex *a, double *squares) {
    entry batch[n * n];
    for (size_t first = 0; first < count; first += LANES) {
        load(n, first, count, a, batch);
        vec found = KERNEL(batch_smallest_singular2)(n, batch);
        for (size_t i = first; i < count && i < first + LANES; i++)
            squares[i] = found[i - first];
    }
}

static void model_singular2(const wn_tight_binding *model, int reach, double factor, size_t count,
                            const double *k, double *squares) {
    entry q[model->n * model->n], powers[model->dim * (reach + 1)];
    waves at = {.dim = model->dim, .reach = reach, .powers = powers};
    for (size_t first = 0; first < count; first += LANES) {
        for (int axis = 0; axis < model->dim; axis++) {
            vec angle = vec_all(0);
            for (size_t i = first; i < count && i < first + LANES; i++)
                angle[i - first] = k[i * WN_MAX_DIM + axis];
            waves_set(&at, axis, entry_turn(angle));
        }
        batch_hoppings(model, 0, model->count, &at, factor, q);
        vec found = KERNEL(batch_smallest_singular2)(model->n, q);
        for (size_t i = first; i < count && i < first + LANES; i++)
            squares[i] = found[i - first];
    }
}

static bool schur(int n, size_t count, const wn_complex *a, wn_complex *values,
                  wn_complex *vectors) {
    entry batch[n * n], rows[n * n];
    for (size_t first = 0; first < count; first += LANES) {
        schur_form form;
        load(n, first, count, a, batch);
        KERNEL(schur_begin)(&form, n, batch, vectors ? rows : NULL, 0);
        while (!KERNEL(schur_step)(&form))
            continue;
        if (form.failed)
            return false;
        for (size_t i = first; i < count && i < first + LANES; i++) {
            for (int k = 0; k < n; k++)
                values[i * n + k] = entry_in_lane(batch[k * (n + 1)], (int)(i - first));
            for (int k = 0; vectors && k < n * n; k++)
                vectors[i * n * n + k] = entry_in_lane(entry_conj(rows[k]), (int)(i - first));
        }
    }
    return true;
}

const matrices_kernels KERNEL(matrices) = {largest_singular2, smallest_singular2, model_singular2,
                                           schur};
