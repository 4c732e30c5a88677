/* The verdict as a library call: functions, gaps, teams and bad input. */
#include "support/test.h"
#include "topology/verdict/gap.h"

#include <complex.h>
#include <math.h>
#include <string.h>
#include <winding/winding.h>

static wn_error error;

/* The Wilson map, centred off every lattice and wrapped along the first axis. */
typedef struct {
    double m;
    int wraps;
} model;

static const double CENTRE[] = {0.31, -1.17, 2.03};

static void evaluate(const void *self, const double *k, wn_complex *q) {
    const model *wilson = self;
    double x = wilson->wraps * (k[0] - CENTRE[0]), y = k[1] - CENTRE[1], z = k[2] - CENTRE[2];
    q[0] = wilson->m - 3 + cos(x) + cos(y) + cos(z) + I * sin(z);
    q[1] = sin(y) + I * sin(x);
    q[2] = -conj(q[1]);
    q[3] = conj(q[0]);
}

static wn_function function_of(const model *wilson, int harmonics) {
    return (wn_function){
        .dim = 3, .n = 2, .evaluate = evaluate, .self = wilson, .harmonics = harmonics};
}

static wn_field sample(const wn_function *function, int side) {
    wn_field field;
    wn_lattice lattice = {.dim = 3, .size = {side, side, side}};
    assert_ok(wn_model_sample(&field, &lattice, function, NULL, &error));
    return field;
}

static wn_verdict judge(const wn_field *field, const wn_function *function, wn_team *team,
                        double *gap, double *k) {
    wn_evidence *evidence;
    assert_ok(wn_evidence_gather(&evidence, field, function, team, &error));
    wn_verdict verdict = wn_evidence_verdict(evidence);
    *gap = wn_evidence_gap(evidence, k);
    wn_evidence_free(evidence);
    return verdict;
}

/* From a declared series, from an unknown function, and from the samples alone. */
START_TEST(the_gap_is_found_between_the_sites) {
    model wilson = {.m = _i < 3 ? 0.07 : 0, .wraps = 1};
    wn_function function = function_of(&wilson, _i % 3 == 0);
    const wn_function *known = _i % 3 < 2 ? &function : NULL;
    wn_field field = sample(&function, 6);
    double gap[2], k[2][WN_MAX_DIM];
    wn_verdict verdict = judge(&field, known, NULL, &gap[0], k[0]);
    assert_ok(gap_find(&field, known, &gap[1], k[1], NULL, &error));
    for (int way = 0; way < 2; way++) {
        ck_assert_double_eq_tol(gap[way], wilson.m, 1e-8);
        for (int axis = 0; axis < 3; axis++)
            ck_assert_double_eq_tol(k[way][axis], CENTRE[axis], 1e-5);
    }
    ck_assert_int_eq(verdict.confidence, wilson.m > 0 ? WN_RELIABLE : WN_UNDECIDED);
    ck_assert(!verdict.finer_helps);
    wn_field_free(&field);
}
END_TEST

/* Seven wraps on six sites look like one. */
START_TEST(aliasing_is_seen_whatever_harmonics_are_declared) {
    static const int DECLARED[] = {7, 0, 1, 1000, -1};
    model wilson = {.m = 1, .wraps = 7};
    wn_function function = function_of(&wilson, DECLARED[_i]);
    wn_field field = sample(&function, 6);
    double gap;
    wn_verdict verdict = judge(&field, &function, NULL, &gap, NULL);
    ck_assert_int_eq(verdict.confidence, WN_RELIABLE);
    ck_assert_int_eq(verdict.winding, 7);
    wn_field_free(&field);
}
END_TEST

START_TEST(a_team_changes_no_bit) {
    model wilson = {.m = 2.3, .wraps = 1};
    wn_function function = function_of(&wilson, 0);
    wn_field field = sample(&function, _i ? 12 : 40);
    const wn_function *known = _i ? NULL : &function;
    assert_ok(wn_field_add_noise(&field, 0.05 * _i, 1, NULL, &error));
    wn_team *team = wn_team_create(3, NULL, NULL);
    double gap[2];
    wn_verdict alone = judge(&field, known, NULL, &gap[0], NULL);
    wn_verdict together = judge(&field, known, team, &gap[1], NULL);
    ck_assert_int_eq(alone.winding, -2);
    ck_assert_str_eq(alone.reason, together.reason);
    ck_assert(gap[0] == gap[1]);
    wn_team_free(team);
    wn_field_free(&field);
}
END_TEST

static int count_down(void *context, int wanted) {
    (void)wanted;
    return (*(int *)context)-- > 0;
}

/* Under a sanitizer this also shows that no way out leaks. */
START_TEST(the_gate_can_stop_it_anywhere) {
    model wilson = {.m = 0.4, .wraps = 1};
    wn_function function = function_of(&wilson, _i == 0);
    wn_field raw = sample(&function, 6), field;
    assert_ok(wn_field_add_noise(&raw, _i == 3 ? 0.01 : 0, 1, NULL, &error));
    assert_ok(wn_field_unitarise(&raw, &field, NULL, NULL, &error));
    wn_status status = WN_STOPPED;
    int stops = 0;
    for (int allowed = 0; status == WN_STOPPED; allowed += 1 + allowed / 4) {
        int left = allowed;
        wn_team *team = wn_team_create(1, count_down, &left);
        wn_evidence *evidence;
        status = wn_evidence_gather(&evidence, _i < 2 ? &raw : &field, _i < 2 ? &function : NULL,
                                    team, &error);
        ck_assert((evidence == NULL) == (status == WN_STOPPED));
        stops += status == WN_STOPPED;
        wn_evidence_free(evidence);
        wn_team_free(team);
    }
    ck_assert_int_eq(status, WN_OK);
    ck_assert_int_gt(stops, 10);
    wn_field_free(&field);
    wn_field_free(&raw);
}
END_TEST

START_TEST(bad_input_is_refused) {
    model wilson = {.m = 1, .wraps = 1};
    wn_function function = function_of(&wilson, 1);
    wn_field field = sample(&function, 4);
    wn_evidence *evidence;
    function.n = 3;
    ck_assert_int_eq(wn_evidence_gather(&evidence, &field, &function, NULL, &error), WN_INVALID);
    field.data[4 * 6 + 1] = NAN;
    ck_assert_int_eq(wn_evidence_gather(&evidence, &field, NULL, NULL, &error), WN_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "(0, 1, 2)"));
    ck_assert_ptr_null(evidence);
    wn_field_free(&field);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = test_suite_create("evidence", &tests);
    tcase_add_loop_test(tests, the_gap_is_found_between_the_sites, 0, 6);
    tcase_add_loop_test(tests, aliasing_is_seen_whatever_harmonics_are_declared, 0, 5);
    tcase_add_loop_test(tests, a_team_changes_no_bit, 0, 2);
    tcase_add_loop_test(tests, the_gate_can_stop_it_anywhere, 0, 4);
    tcase_add_test(tests, bad_input_is_refused);
    return suite;
}
