/* A tight-binding model at one momentum in each lane. */
#ifndef LATTICE_BATCH_HOPPINGS_H
#define LATTICE_BATCH_HOPPINGS_H

#include "lattice/batch.h"
#include "lattice/tight_binding.h"

#include <math.h>

/* exp(i r k) at powers[axis * (reach + 1) + r], for r from 0 to `reach`. */
typedef struct {
    int dim, reach;
    entry *powers;
    int first_component; /* of a cell, that belongs to axis 0 */
} waves;

INLINE entry entry_turn(vec angle) {
    double cosines[LANES], sines[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        cosines[lane] = cos(angle[lane]);
        sines[lane] = sin(angle[lane]);
    }
    return (entry){lanes_of_doubles(cosines), lanes_of_doubles(sines)};
}

/* `first` is exp(i k) along the axis. */
INLINE void waves_set(const waves *at, int axis, entry first) {
    entry *powers = at->powers + axis * (at->reach + 1);
    powers[0] = (entry){vec_all(1), vec_all(0)};
    for (int r = 1; r <= at->reach; r++)
        powers[r] = entry_times(powers[r - 1], first);
}

/* factor exp(i k.R) */
INLINE entry waves_phase(const waves *at, const int *cell, double factor) {
    entry phase = {vec_all(factor), vec_all(0)};
    cell += at->first_component;
    for (int axis = 0; axis < at->dim; axis++) {
        const entry *powers = at->powers + axis * (at->reach + 1);
        if (cell[axis] != 0)
            phase = entry_times(phase, cell[axis] > 0 ? powers[cell[axis]]
                                                      : entry_conj(powers[-cell[axis]]));
    }
    return phase;
}

INLINE void add_hoppings(const wn_tight_binding *model, size_t first, int count, const waves *at,
                         double factor, entry *q) {
    int entries = model->n * model->n;
    const wn_complex *hops = tight_binding_matrix(model, first);
    entry phase[4];
    UNROLL for (int h = 0; h < count; h++) {
        phase[h] = waves_phase(at, model->cells[first + h], factor);
    }
    for (int i = 0; i < entries; i++) {
        entry sum = q[i];
        UNROLL for (int h = 0; h < count; h++) {
            sum = entry_fma(phase[h], entry_all(hops[h * entries + i]), sum);
        }
        q[i] = sum;
    }
}

/* q = factor times the sum over the hoppings from `first` up to `end`. */
INLINE void batch_hoppings(const wn_tight_binding *model, size_t first, size_t end, const waves *at,
                           double factor, entry *q) {
    memset(q, 0, sizeof *q * model->n * model->n);
    for (; first + 4 <= end; first += 4)
        add_hoppings(model, first, 4, at, factor, q);
    for (; first < end; first++)
        add_hoppings(model, first, 1, at, factor, q);
}

#endif
