/* One small patch on a band with very weak pairing: what it must refuse, and what it should pass.
 */
#include "support/test.h"
#include "topology/continuum/roots/patch.h"

#include <complex.h>
#include <math.h>

static const double SPACING = 1e-3;
static wn_error error;

/* q = 2 - 2 cos kz + a(kx, ky) + i pairing, whose roots along kz have kappa^2 = a. Near k = 0 that
 * is level + slope kx + xx kx^2 + xy kx ky + yy ky^2. */
typedef struct {
    double level, slope, xx, xy, yy;
} band;

static patch_state judge(band shape, const double centre[2], double angle) {
    int cells[][WN_MAX_DIM] = {{0, 0, 0},   {0, 0, 1},  {0, 0, -1}, {1, 0, 0},
                               {-1, 0, 0},  {0, 1, 0},  {0, -1, 0}, {1, 1, 0},
                               {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0}};
    double cross = shape.xy / 4;
    wn_complex hops[] = {2 + shape.level + 2 * shape.xx + 2 * shape.yy + 1e-13 * I,
                         -1,
                         -1,
                         -shape.xx - 0.5 * I * shape.slope,
                         -shape.xx + 0.5 * I * shape.slope,
                         -shape.yy,
                         -shape.yy,
                         -cross,
                         -cross,
                         cross,
                         cross};
    finite_field field;
    pencil line;
    atlas map;
    assert_ok(finite_from_model(&field, &(wn_tight_binding){3, 1, 11, cells, hops}, &error));
    pencil_plan(&line, &field, (int[]){0, 0, 1});
    assert_ok(pencil_fill(&line, &field, &error));
    atlas_init(&map, &line, WN_ISA_AUTO);
    patch_parts parts;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            wn_complex at =
                SPACING * cexp(I * angle) * (centre[0] + i - 1 + I * (centre[1] + j - 1));
            parts.points[i][j] =
                atlas_want_point(&map, (key_pair){i, j}, (double[]){creal(at), cimag(at)});
        }
    assert_ok(atlas_solve_points(&map, NULL, &error));
    for (int i = 0; i < 9; i++) /* the pairing is the same everywhere */
        for (int root = 0; root < line.size; root++)
            point_gaps(atlas_point(&map, i), line.size)[root] = 1e-13;
    patch_state state = PATCH_NEW;
    while (state == PATCH_NEW || state == PATCH_FOLDED) {
        patch_want_links(&parts, state, &map);
        assert_ok(atlas_solve_links(&map, NULL, &error));
        state = patch_judge(&parts, state, &map, 1, &(patch_flux){0});
    }
    atlas_forget(&map);
    pencil_free(&line);
    finite_free(&field);
    return state;
}

static patch_state judge_anywhere(band shape, uint64_t *seed) {
    double centre[2] = {2 * test_uniform(seed) - 1, 2 * test_uniform(seed) - 1};
    return judge(shape, centre, 2 * M_PI * test_uniform(seed));
}

/* A pocket, a hole, and a neck seen from the side, each far smaller than the spacing. */
START_TEST(a_pocket_or_neck_of_any_shape_is_refused) {
    static const double SIGNS[][2] = {{1, 1}, {-1, -1}, {1, -1}};
    uint64_t seed = _i + 1;
    for (int trial = 0; trial < 3000; trial++) {
        band shape = {.level = (test_uniform(&seed) - 0.5) * 1e-11,
                      .xx = SIGNS[_i][0],
                      .yy = SIGNS[_i][1] * exp(-5 * test_uniform(&seed))};
        ck_assert_msg(judge_anywhere(shape, &seed) == PATCH_UNRESOLVED, "trial %d", trial);
    }
}
END_TEST

START_TEST(a_neck_along_the_rows_and_columns_is_refused) {
    ck_assert_int_eq(judge((band){.xy = 1}, (double[]){0.3, -0.4}, 0), PATCH_UNRESOLVED);
}
END_TEST

START_TEST(a_straight_fold_is_passed) {
    uint64_t seed = 7;
    int passed = 0;
    for (int trial = 0; trial < 500; trial++)
        passed += judge_anywhere((band){.slope = 1, .xx = 1, .yy = 1}, &seed) == PATCH_RESOLVED;
    ck_assert_int_ge(passed, 490);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = test_suite_create("patch", &tests);
    tcase_add_loop_test(tests, a_pocket_or_neck_of_any_shape_is_refused, 0, 3);
    tcase_add_test(tests, a_neck_along_the_rows_and_columns_is_refused);
    tcase_add_test(tests, a_straight_fold_is_passed);
    return suite;
}
