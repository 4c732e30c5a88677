/* The polar factors of several small matrices at once, one in each lane of a vector. */
#ifndef LATTICE_BATCH_POLAR_H
#define LATTICE_BATCH_POLAR_H

#include <winding/field.h>

enum { POLAR_MOST_N = 8, POLAR_MATRICES = 8 };

typedef struct {
    double smallest[POLAR_MATRICES], largest[POLAR_MATRICES]; /* singular values */
    double phase2[POLAR_MATRICES];                            /* |det g - 1|^2 */
    double singular[POLAR_MOST_N][POLAR_MATRICES];            /* all n, in no order */
} polar_values;

/* Takes POLAR_MATRICES adjacent matrices, with n up to POLAR_MOST_N. `unitary` may be `raw`.
 * Without `wants_phase`, phase2 is 0. Returns false, and leaves `unitary` alone, if any matrix is
 * not finite, of an extreme scale or nearly singular: matrix_polar deals with those. */
typedef bool polar_kernel(int n, const wn_complex *raw, wn_complex *unitary, bool wants_phase,
                          polar_values *values);

polar_kernel batch_polar_portable, batch_polar_avx2, batch_polar_avx512;

#endif
