/* Many small matrices at once, one in each lane of a vector. At these sizes most of LAPACK's time
 * is overhead. Matrices are adjacent and row-major, and their entries are of order one. */
#ifndef LATTICE_MATRICES_H
#define LATTICE_MATRICES_H

#include <winding/tight_binding.h>

/* The most lanes of any instruction set. Callers do best to pass multiples of it. */
enum { MOST_LANES = 8 };

/* Power iteration takes so many steps, from a vector with no pattern that a model's blocks could be
 * orthogonal to. */
enum { POWER_STEPS = 10 };
static inline wn_complex matrices_power_start(int i) {
    return __builtin_complex(1 + 0.013 * (i * i * 37 % 61), 0.021 * ((i * 29 + 7) % 67) - 0.7);
}

typedef struct {
    /* The square of each one's largest singular value: for large n a few percent too low. */
    void (*largest_singular2)(int n, size_t count, const wn_complex *a, double *squares);

    /* The square of each one's smallest singular value. */
    void (*smallest_singular2)(int n, size_t count, const wn_complex *a, double *squares);

    /* The same for `factor` times a model with hops up to `reach`, at momenta that are WN_MAX_DIM
     * numbers apart. */
    void (*model_singular2)(const wn_tight_binding *model, int reach, double factor, size_t count,
                            const double *k, double *squares);

    /* Eigenvalues in no order, and unless `vectors` is NULL the Schur vectors, as rows. For a
     * unitary matrix those are orthonormal eigenvectors, also where eigenvalues coincide. `vectors`
     * may be `a`. Returns false if the iteration does not converge. */
    bool (*schur)(int n, size_t count, const wn_complex *a, wn_complex *values,
                  wn_complex *vectors);
} matrices_kernels;

extern const matrices_kernels matrices_portable, matrices_avx2, matrices_avx512;

#endif
