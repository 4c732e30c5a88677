/* One small dense matrix at a time: n x n, row-major, with n at most WN_MAX_N unless stated.
 * Outputs never overlap inputs unless stated. All calls are thread-safe, whichever BLAS is loaded.
 * Those that return bool give false when LAPACK does not converge or memory runs out. */
#ifndef LATTICE_MATRIX_H
#define LATTICE_MATRIX_H

#include <complex.h>
#include <winding/field.h>

static inline double complex_norm2(wn_complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* a b, without the recovery of infinities that makes C's own product slow. */
static inline wn_complex complex_times(wn_complex a, wn_complex b) {
    return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                             creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline bool matrix_is_finite(int n, const wn_complex *a) {
    double zero = 0;
    for (int i = 0; i < n * n; i++)
        zero += 0 * creal(a[i]) + 0 * cimag(a[i]);
    return zero == 0;
}

/* a b, a^+ b and a b^+, for any n. */
void matrix_product(int n, const wn_complex *a, const wn_complex *b, wn_complex *product);
void matrix_adjoint_times(int n, const wn_complex *a, const wn_complex *b, wn_complex *product);
void matrix_times_adjoint(int n, const wn_complex *a, const wn_complex *b, wn_complex *product);

/* At least the largest singular value: the Frobenius norm, or the largest sum of a row or column.
 */
double matrix_norm_bound(int n, const wn_complex *a);

/* Reorders the values. Of an even number it takes the upper middle one. */
double median_of(int count, double *values);

/* 1 for n = 0. It can overflow or underflow, unless the matrix is of order one. */
wn_complex matrix_determinant(int n, const wn_complex *a);

/* |det g - 1|^2 */
static inline double determinant_miss2(int n, const wn_complex *g) {
    return complex_norm2(matrix_determinant(n, g) - 1);
}

/* Whether a unitary matrix is in SU(n), given the phase that each row may add to its determinant.
 * Single precision or six decimals leave the first. wn_field_unitarise takes that out, and a long
 * flow leaves the second. */
#define SPECIAL_AS_SAVED 2e-6
#define SPECIAL_TO_ROUNDING 1e-9
static inline bool is_special(int n, double miss2, double per_row) {
    return miss2 <= n * n * per_row * per_row;
}

/* A singular value this far below a field's largest is what rounding leaves of a zero. */
#define ZERO_BY_ROUNDING 1e-13
static inline bool is_singular(double smallest, double largest) {
    return !(smallest > ZERO_BY_ROUNDING * largest);
}

/* The polar factor of a finite matrix of any scale, and its extreme singular values. `unitary` may
 * be `a`; it is meaningless if `a` is singular. When n > 2 and the singular values agree to five
 * digits, the two that are returned are bounds. */
bool matrix_polar(int n, const wn_complex *a, wn_complex *unitary, double *smallest,
                  double *largest);

/* The rest goes through LAPACK and takes any n. Eigenvectors are rows: vectors[k * n + i] is
 * component i of the k-th. `vectors` may be NULL. */

/* In falling order. */
bool matrix_singular_values(int n, const wn_complex *a, double *values);

/* a = left diag(values) right, with unitary `left` and `right`. */
bool matrix_svd(int n, const wn_complex *a, wn_complex *left, double *values, wn_complex *right);

/* Eigenvalues in rising order, and orthonormal eigenvectors. */
bool matrix_hermitian_eigen(int n, const wn_complex *a, double *values, wn_complex *vectors);

/* Eigenvalues in no order, and the Schur vectors. For a normal matrix, such as a unitary one, those
 * are orthonormal eigenvectors, also where eigenvalues coincide. */
bool matrix_schur(int n, const wn_complex *a, wn_complex *values, wn_complex *vectors);

/* Keeps the BLAS of this process from computing on threads of its own. Programs call it first in
 * main(); the library does not, as the setting is its host's. */
void matrix_use_one_thread(void);

#endif
