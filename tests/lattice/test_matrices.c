/* Many matrices at once, on every instruction set, against LAPACK and against known spectra. */
#include "lattice/dispatch.h"
#include "lattice/fields.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"

#include <math.h>
#include <string.h>

/* Eleven matrices leave a batch part empty. */
enum { MATRICES = 11 };
static const int SIZES[] = {1, 2, 3, 4, 7, 16};

static uint64_t seed = 1;

/* Every third is full. The others are nilpotent, or a permutation, on which the usual shift stalls.
 */
static void fill(int n, wn_complex *a) {
    for (int i = 0; i < MATRICES * n * n; i++) {
        int kind = i / (n * n) % 3, row = i / n % n, column = i % n;
        a[i] = kind == 0   ? random_complex(&seed)
               : kind == 1 ? row == column + 1
                           : row == (column + 1) % n;
    }
}

START_TEST(singular_values_are_lapack_s) {
    int n = SIZES[_i];
    wn_complex a[MATRICES * n * n];
    fill(n, a);
    for (wn_isa isa = WN_ISA_PORTABLE; isa <= wn_isa_best(); isa++) {
        double smallest[MATRICES], largest[MATRICES], values[n];
        KERNEL_FOR(isa, matrices)->smallest_singular2(n, MATRICES, a, smallest);
        KERNEL_FOR(isa, matrices)->largest_singular2(n, MATRICES, a, largest);
        for (int i = 0; i < MATRICES; i++) {
            ck_assert(matrix_singular_values(n, a + i * n * n, values));
            ck_assert_double_eq_tol(sqrt(smallest[i]), values[n - 1], 1e-14);
            ck_assert_double_le(sqrt(largest[i]), values[0] + 1e-14);
            ck_assert_double_ge(sqrt(largest[i]), 0.85 * values[0]);
        }
    }
}
END_TEST

START_TEST(a_matrix_that_is_not_finite_has_no_singular_value) {
    wn_complex a[3][9] = {{1, 0, 0, 0, 2, 0, 0, 0, 3}, {1, 0, 0, 0, NAN}, {1, 0, 0, 0, INFINITY}};
    double squares[3];
    BEST_KERNEL(matrices)->smallest_singular2(3, 3, a[0], squares);
    ck_assert(squares[0] == 1 && !isfinite(squares[1]) && !isfinite(squares[2]));
}
END_TEST

static void assert_schur_form(int n, const wn_complex *a, const wn_complex *values,
                              const wn_complex *vectors) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            wn_complex overlap = 0, element = 0;
            for (int k = 0; k < n; k++) {
                overlap += conj(vectors[i * n + k]) * vectors[j * n + k];
                for (int l = 0; l < n; l++)
                    element += conj(vectors[i * n + k]) * a[k * n + l] * vectors[j * n + l];
            }
            ck_assert_double_lt(cabs(overlap - (i == j)), 1e-13);
            ck_assert_double_lt(cabs(element - (i == j ? values[i] : 0)), 1e-13);
        }
}

START_TEST(schur_vectors_make_a_matrix_triangular) {
    int n = SIZES[_i];
    wn_complex a[MATRICES * n * n], vectors[MATRICES * n * n], values[MATRICES * n];
    fill(n, a);
    for (wn_isa isa = WN_ISA_PORTABLE; isa <= wn_isa_best(); isa++) {
        ck_assert(KERNEL_FOR(isa, matrices)->schur(n, MATRICES, a, values, vectors));
        for (int i = 0; i < MATRICES; i++)
            assert_schur_form(n, a + i * n * n, values + i * n, vectors + i * n * n);
        ck_assert(KERNEL_FOR(isa, matrices)->schur(n, MATRICES, a, values, NULL));
        wn_complex product = 1;
        for (int k = 0; k < n; k++)
            product *= values[k];
        ck_assert_double_lt(cabs(product / matrix_determinant(n, a) - 1), 1e-12);
    }
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = numerics_suite("matrices", &tests);
    tcase_add_loop_test(tests, singular_values_are_lapack_s, 0, COUNT(SIZES));
    tcase_add_test(tests, a_matrix_that_is_not_finite_has_no_singular_value);
    tcase_add_loop_test(tests, schur_vectors_make_a_matrix_triangular, 0, COUNT(SIZES));
    return suite;
}
