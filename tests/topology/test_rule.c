/* The rule, on evidence that is written by hand. */
#include "support/test.h"
#include "topology/verdict/rule.h"

/* A formula that a mesh resolves, with an open gap and two estimates of 2. */
static wn_evidence sound(void) {
    wn_lattice lattice = {.dim = 3, .size = {8, 8, 8}};
    estimates both = {.made = true,
                      .lattice = lattice,
                      .exact = {.method = EXACT_DEGREE, .defined = true, .winding = 2},
                      .spectral = 1.98};
    return (wn_evidence){.lattice = lattice,
                         .n = 2,
                         .smallest = 0.5,
                         .largest = 3,
                         .reference = 3,
                         .typical = 1,
                         .links = {.chord = 0.7, .change = 0.8},
                         .submitted = both,
                         .best = {.basis = BASIS_FUNCTION,
                                  .trusted = true,
                                  .refined = {.resolved = true,
                                              .found = both,
                                              .change = 0.8,
                                              .zoom = 1,
                                              .gap = {.value = 0.4},
                                              .typical = 1}}};
}

static void with_noise(wn_evidence *e, double error) {
    e->best.basis = BASIS_FOURIER;
    e->best.fit = (fit_report){.rest = REST_NOISE, .band = {1, 1, 1}, .error = error};
}

static void as_samples(wn_evidence *e, double change, double rough_share) {
    e->best = (reading){.basis = BASIS_SAMPLES};
    e->links = (link_report){
        .chord = change, .change = change, .rms_chord = change / 2, .rough_share = rough_share};
}

/* A row changes the sound evidence in one way, and gives the ruling that must follow. */
#define ROW(change, sureness, why)                                                                 \
    do {                                                                                           \
        wn_evidence evidence = sound(), *e = &evidence;                                            \
        change;                                                                                    \
        ruling ruled = rule_decide(e);                                                             \
        ck_assert_msg(ruled.confidence == (sureness) && ruled.doubt == (why), "%s: %d, %d",        \
                      #change, ruled.confidence, ruled.doubt);                                     \
        ck_assert(ruled.confidence == WN_UNDECIDED || ruled.winding == 2);                         \
    } while (0)

START_TEST(estimates_must_agree_on_a_mesh_that_resolves) {
    ROW((void)0, WN_RELIABLE, DOUBT_NONE);
    ROW(e->best.refined.found.spectral = 1.8, WN_LIKELY, DOUBT_UNCONFIRMED);
    ROW(e->best.refined.found.spectral = 1.5, WN_UNDECIDED, DOUBT_UNCONFIRMED);
    ROW(e->best.refined.found.exact.defined = false, WN_LIKELY, DOUBT_UNCONFIRMED);
    ROW(e->best.refined.resolved = false, WN_LIKELY, DOUBT_TOO_FINE);
    ROW(e->best.trusted = false, WN_LIKELY, DOUBT_FEW_SITES);
    ROW((e->lattice = (wn_lattice){.dim = 5, .size = {6, 6, 6, 6, 6}}), WN_LIKELY, DOUBT_FIVE_AXES);
}
END_TEST

START_TEST(the_gap_must_be_open) {
    ROW(e->singular = true, WN_UNDECIDED, DOUBT_GAPLESS);
    ROW(e->best.refined.gap.value = 0, WN_UNDECIDED, DOUBT_GAPLESS);
    ROW(e->best.refined.gap.value = 1e-3, WN_LIKELY, DOUBT_SMALL_GAP);
    ROW(with_noise(e, 0.05), WN_RELIABLE, DOUBT_NONE);
    ROW(with_noise(e, 0.1), WN_LIKELY, DOUBT_GAP_IN_NOISE);
    ROW(with_noise(e, 0.3), WN_UNDECIDED, DOUBT_GAP_IN_NOISE);
    ROW((with_noise(e, 0.05), e->best.fit.overturned = 0.01), WN_LIKELY, DOUBT_STRONG_NOISE);
    ROW((with_noise(e, 0.05), e->best.fit.overturned = 0.1), WN_UNDECIDED, DOUBT_STRONG_NOISE);
}
END_TEST

START_TEST(the_boundaries_must_close) {
    ROW((e->seam = (seam_report){true, 0, 0.1}), WN_LIKELY, DOUBT_SEAM);
    ROW((e->seam = (seam_report){true, 0, 0.5}), WN_UNDECIDED, DOUBT_SEAM);
    ROW(e->ends.mismatch = 0.04, WN_RELIABLE, DOUBT_NONE);
    ROW(e->ends.mismatch = 0.1, WN_LIKELY, DOUBT_OPEN_ENDS);
    ROW(e->ends.mismatch = 0.3, WN_UNDECIDED, DOUBT_OPEN_ENDS);
}
END_TEST

START_TEST(bare_samples_are_a_guess_unless_trusted) {
    ROW((as_samples(e, 0.8, 0), e->best.trusted = true), WN_RELIABLE, DOUBT_NONE);
    ROW(as_samples(e, 0.8, 0), WN_LIKELY, DOUBT_FEW_SITES);
    ROW(as_samples(e, 1.2, 0), WN_LIKELY, DOUBT_COARSE);
    ROW((as_samples(e, 1.2, 0), e->lattice = (wn_lattice){.dim = 1, .size = {99}}), WN_UNDECIDED,
        DOUBT_COARSE);
    ROW((as_samples(e, 1.2, 0), e->best = sound().best, e->best.basis = BASIS_INTERPOLANT,
         e->best.trusted = false),
        WN_LIKELY, DOUBT_COARSE);
    ROW((as_samples(e, 1.2, 0), e->best = sound().best, e->best.basis = BASIS_INTERPOLANT,
         e->best.trusted = false, e->best.refined.gap.value = 0.1, e->largest = 0.5),
        WN_UNDECIDED, DOUBT_COARSE);
    ROW(as_samples(e, 1.8, 0.1), WN_UNDECIDED, DOUBT_COARSE);
    ROW(as_samples(e, 2, 0.5), WN_UNDECIDED, DOUBT_WHITE_NOISE);
    ROW((as_samples(e, 0.8, 0), e->spike.found = true), WN_UNDECIDED, DOUBT_NARROW_FEATURE);
}
END_TEST

static void as_finite(wn_evidence *e, int finished, int second) {
    e->best.finite = true;
    e->best.refined.resolved = false;
    e->best.refined.change = 5;
    e->best.refined.gap.value = 1e-9;
    e->best.roots = (root_report){.tried = true, .out_of_work = finished < 2, .finished = finished};
    e->best.roots.counts[0].winding = 2;
    e->best.roots.counts[1].winding = second;
}

static void with_sound_mesh(wn_evidence *e, int winding) {
    e->best.refined = sound().best.refined;
    e->best.refined.found.spectral = e->best.refined.found.exact.winding = winding;
}

static void with_proof(wn_evidence *e) {
    e->proof = (proof_report){.outcome = PROOF_DONE, .found = {1e-10, 1.99, 0.3}};
}

START_TEST(one_count_by_roots_is_never_enough) {
    ROW(as_finite(e, 2, 2), WN_RELIABLE, DOUBT_NONE);
    ROW(as_finite(e, 2, 1), WN_UNDECIDED, DOUBT_COUNTS_DIFFER);
    ROW(as_finite(e, 1, 0), WN_LIKELY, DOUBT_OUT_OF_WORK);
    ROW(as_finite(e, 0, 0), WN_UNDECIDED, DOUBT_OUT_OF_WORK);
    ROW((as_finite(e, 1, 0), with_sound_mesh(e, 2)), WN_RELIABLE, DOUBT_NONE);
    ROW((as_finite(e, 1, 0), with_sound_mesh(e, 3)), WN_UNDECIDED, DOUBT_COUNTS_DIFFER);
    ROW((as_finite(e, 0, 0), with_sound_mesh(e, 2)), WN_RELIABLE, DOUBT_NONE);
    ROW((as_finite(e, 0, 0), with_proof(e)), WN_RELIABLE, DOUBT_NONE);
    ROW((as_finite(e, 2, 2), e->best.trusted = false), WN_LIKELY, DOUBT_FEW_SITES);
}
END_TEST

START_TEST(only_a_zero_of_an_exact_series_is_gapless) {
    ROW((as_finite(e, 2, 2), e->best.refined.gap.value = 1e-14), WN_UNDECIDED, DOUBT_GAPLESS);
    ROW((as_finite(e, 2, 2), e->best.uncertainty = 1e-7), WN_UNDECIDED, DOUBT_GAP_IN_ROUNDING);
    ROW((as_finite(e, 2, 2), e->told.departure = 1e-8), WN_LIKELY, DOUBT_GAP_IN_DEPARTURE);
    ROW(e->best.refined.gap.value = 1e-9, WN_UNDECIDED, DOUBT_SMALL_GAP);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = test_suite_create("rule", &tests);
    tcase_add_test(tests, estimates_must_agree_on_a_mesh_that_resolves);
    tcase_add_test(tests, the_gap_must_be_open);
    tcase_add_test(tests, the_boundaries_must_close);
    tcase_add_test(tests, bare_samples_are_a_guess_unless_trusted);
    tcase_add_test(tests, one_count_by_roots_is_never_enough);
    tcase_add_test(tests, only_a_zero_of_an_exact_series_is_gapless);
    return suite;
}
