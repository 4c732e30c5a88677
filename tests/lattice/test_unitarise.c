/* The polar factors of a field, what is reported of them, and what is refused. */
#include "config.h"

#include "lattice/batch_polar.h"
#include "lattice/fields.h"
#include "lattice/matrix.h"
#include "lattice/plain.h"
#include "lattice/unitarise.h"

#include <math.h>
#include <string.h>

static const int SIZES[] = {1, 2, 3, 4, 5, 8, 9, 17};
static const wn_lattice LATTICE = {3, {5, 7, 5}, {0}};
enum { MARKED_SITE = 2 * 35 + 3 * 5 + 4 };
static const char MARKED_NAME[] = "site (2, 3, 4), k = (-0.6283, -0.4488, 1.885)";

/* g V diag(s) V^+, whose polar factor is g. The s lie between 1 and 1 + spread, but for the last
 * one at the marked site; then all are multiplied by `scale`. */
static wn_field stretched(const wn_field *g, double spread, double marked, double scale) {
    int n = g->n;
    uint64_t seed = 1;
    wn_field raw = field_random(g->lattice, n, false, 2, 99);
    wn_complex adjoint[n * n];
    EACH_SITE(g, site) {
        wn_complex *q = field_at(&raw, site);
        plain_adjoint(n, q, adjoint);
        for (int j = 0; j < n; j++) {
            double value = 1 + spread * (site + j == 0 ? 1 : test_uniform(&seed));
            for (int i = 0; i < n; i++)
                q[i * n + j] *= scale * (site == MARKED_SITE && j == n - 1 ? marked : value);
        }
        plain_product(n, q, adjoint, q);
        plain_product(n, field_at(g, site), q, q);
    }
    return raw;
}

START_TEST(the_factors_and_extremes_are_found) {
    const struct {
        double spread, marked, scale;
    } cases[] = {{3, 0.01, 1},     {1e-6, 0.5, 1},   {0, 0.5, 1},    {1, 1e-11, 1},
                 {3, 0.5, 1e-250}, {3, 0.5, 1e+250}, {3, 0.5, 1e-45}};
    int n = SIZES[_i];
    wn_field g = field_random(LATTICE, n, false, 2, 1);
    for (int k = 0; k < COUNT(cases); k++) {
        double marked = cases[k].marked, scale = cases[k].scale;
        wn_field raw = stretched(&g, cases[k].spread, marked, scale), found;
        wn_polar_report report;
        wn_error error;
        assert_ok(wn_field_unitarise(&raw, &found, &report, NULL, &error));
        ck_assert_double_lt(field_distance(&found, &g), 1e-13 / marked);
        ck_assert_double_lt(field_unitarity_defect(&found), 1e-14);
        ck_assert_uint_eq(report.smallest_site, MARKED_SITE);
        ck_assert_double_eq_tol(report.smallest / scale, marked, 1e-13);
        ck_assert_double_eq_tol(report.largest / scale, 1 + cases[k].spread, 2e-6);
        ck_assert(report.deviation == fmax(report.largest - 1, 1 - report.smallest));
        ck_assert(!report.special);
        wn_field_free(&raw);
        wn_field_free(&found);
    }
    wn_field_free(&g);
}
END_TEST

/* It must take these itself, and not leave them to the slow path. */
static void assert_kernel_finds(polar_kernel *kernel, const wn_field *g, double spread) {
    int n = g->n, first = MARKED_SITE - 1;
    wn_field raw = stretched(g, spread, 1e-4, 5);
    wn_complex *q = field_at(&raw, first);
    polar_values values;
    ck_assert(kernel(n, q, q, true, &values));
    ck_assert_double_lt(entries_distance(POLAR_MATRICES * n * n, q, field_at(g, first)), 1e-10);
    ck_assert_double_eq_tol(values.smallest[1], 5e-4, 1e-13);
    for (int i = 0; i < POLAR_MATRICES; i++) {
        ck_assert_double_le(values.largest[i], 5 * (1 + spread) + 1e-13);
        ck_assert_double_eq_tol(sqrt(values.phase2[i]),
                                cabs(matrix_determinant(n, field_at(g, first + i)) - 1), 1e-10);
    }
    wn_field_free(&raw);
}

START_TEST(every_kernel_finds_them) {
    wn_field g = field_random(LATTICE, _i, false, 2, 5);
    for (int k = 0; k < 3; k++) {
        double spread = k * k * 1e-7 + (k == 2);
        assert_kernel_finds(batch_polar_portable, &g, spread);
#ifdef HAVE_AVX2
        if (wn_isa_best() >= WN_ISA_AVX2)
            assert_kernel_finds(batch_polar_avx2, &g, spread);
#endif
#ifdef HAVE_AVX512
        if (wn_isa_best() >= WN_ISA_AVX512)
            assert_kernel_finds(batch_polar_avx512, &g, spread);
#endif
    }
    wn_field_free(&g);
}
END_TEST

static void assert_refused(const wn_field *raw, wn_status status, const char *cause) {
    wn_field found;
    wn_error error;
    ck_assert_int_eq(wn_field_unitarise(raw, &found, NULL, NULL, &error), status);
    ck_assert_ptr_null(found.data);
    ck_assert_msg(strstr(error.message, MARKED_NAME) && strstr(error.message, cause), "%s",
                  error.message);
}

START_TEST(a_bad_matrix_is_named) {
    int n = SIZES[_i];
    wn_field g = field_random(LATTICE, n, false, 2, 2), raw = stretched(&g, 1, 0, 1);
    wn_complex *marked = field_at(&raw, MARKED_SITE);
    assert_refused(&raw, WN_SINGULAR, "singular");
    memset(marked, 0, sizeof *marked * n * n);
    assert_refused(&raw, WN_SINGULAR, "singular");
    marked[n * n - 1] = __builtin_complex(0.0, (double)NAN);
    raw.data[field_entries(&raw) - 1] = NAN;
    assert_refused(&raw, WN_INVALID, "not finite");
    marked[n * n - 1] = INFINITY;
    assert_refused(&raw, WN_INVALID, "not finite");
    wn_field_free(&g);
    wn_field_free(&raw);
}
END_TEST

START_TEST(six_decimals_of_su_n_are_put_back_in_it) {
    int n = SIZES[_i];
    wn_field field = field_random(LATTICE, n, true, 2, 3), exact = field_copy(&field);
    for (size_t i = 0; i < field_entries(&field); i++)
        field.data[i] =
            round(1e6 * creal(field.data[i])) / 1e6 + I * (round(1e6 * cimag(field.data[i])) / 1e6);
    wn_polar_report report;
    wn_error error;
    assert_ok(field_unitarise_in_place(&field, &report, NULL, &error));
    ck_assert(report.special);
    ck_assert_double_lt(field_distance(&field, &exact), 2e-6);
    EACH_SITE(&field, site) {
        ck_assert_double_lt(cabs(matrix_determinant(n, field_at(&field, site)) - 1), 1e-13);
    }
    for (int j = 0; j < n; j++)
        field.data[field_entries(&field) - 1 - j] *= cexp(1e-3 * I);
    assert_ok(field_unitarise_in_place(&field, &report, NULL, &error));
    ck_assert(!report.special);
    wn_field_free(&field);
    wn_field_free(&exact);
}
END_TEST

START_TEST(threads_change_no_bit) {
    wn_field g = field_random((wn_lattice){1, {_i == 2 ? 40001 : 4001}, {0}}, _i, false, 2, 4);
    wn_field raw = stretched(&g, 1, 0.5, 1), alone, shared;
    wn_team *team = wn_team_create(3, NULL, NULL);
    wn_polar_report report;
    wn_error error;
    assert_ok(wn_field_unitarise(&raw, &alone, NULL, NULL, &error));
    assert_ok(wn_field_unitarise(&raw, &shared, &report, team, &error));
    ck_assert_mem_eq(alone.data, shared.data, field_entries(&g) * sizeof *g.data);
    ck_assert_double_lt(field_distance(&shared, &g), 1e-13);
    ck_assert_uint_eq(report.smallest_site, MARKED_SITE);
    wn_team_free(team);
    wn_field_free(&g);
    wn_field_free(&raw);
    wn_field_free(&alone);
    wn_field_free(&shared);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = numerics_suite("unitarise", &tests);
    tcase_add_loop_test(tests, the_factors_and_extremes_are_found, 0, COUNT(SIZES));
    tcase_add_loop_test(tests, every_kernel_finds_them, 1, POLAR_MOST_N + 1);
    tcase_add_loop_test(tests, a_bad_matrix_is_named, 0, COUNT(SIZES));
    tcase_add_loop_test(tests, six_decimals_of_su_n_are_put_back_in_it, 0, COUNT(SIZES));
    tcase_add_loop_test(tests, threads_change_no_bit, 2, 4);
    return suite;
}
