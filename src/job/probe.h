/* Momenta at which a model is tried before it is accepted. */
#ifndef JOB_PROBE_H
#define JOB_PROBE_H

#include <math.h>
#include <winding/field.h>

/* Multiples of irrational numbers, which miss every point of symmetry. */
static inline void probe_momentum(int number, double k[WN_MAX_DIM]) {
    static const double PRIMES[WN_MAX_DIM] = {2, 3, 5, 7, 11};
    for (int axis = 0; axis < WN_MAX_DIM; axis++) {
        double turns = (number + 1) * sqrt(PRIMES[axis]);
        k[axis] = 2 * M_PI * (turns - floor(turns) - 0.5);
    }
}

static inline size_t probe_site(int number, const wn_field *field) {
    double k[WN_MAX_DIM];
    probe_momentum(number, k);
    return (size_t)((k[0] / (2 * M_PI) + 0.5) * (double)wn_lattice_sites(&field->lattice));
}

#endif
