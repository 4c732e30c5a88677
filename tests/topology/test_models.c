/* Tight-binding models in the library: the count and the proof on any team and instruction set. */
#include "support/test.h"
#include "topology/verdict/evidence.h"

#include <complex.h>
#include <math.h>
#include <string.h>
#include <winding/winding.h>

static wn_error error;

static const wn_complex PAULI[3][4] = {{0, 1, 1, 0}, {0, -I, I, 0}, {1, 0, 0, -1}};

/* sum cos k - level + i pairing sigma.sin k in the corner of an n x n matrix, and 1 in the rest. */
static wn_tight_binding triplet(int n, double level, double pairing) {
    wn_tight_binding model;
    assert_ok(wn_tight_binding_alloc(&model, 3, n, 7, &error));
    for (int i = 0; i < n; i++)
        model.matrices[6 * n * n + i * (n + 1)] = i < 2 ? -level : 1;
    for (int hop = 0; hop < 6; hop++) {
        int way = model.cells[hop][hop / 2] = hop % 2 ? 1 : -1;
        for (int i = 0; i < 4; i++)
            model.matrices[(hop * n + i / 2) * n + i % 2] =
                ((i % 3 == 0) + way * pairing * PAULI[hop / 2][i]) / 2;
    }
    return model;
}

static wn_evidence *examine(wn_tight_binding model, wn_team *team) {
    wn_evidence *evidence;
    assert_ok(wn_evidence_of_model(&evidence, &model, team, &error));
    wn_tight_binding_free(&model); /* the evidence must not need it */
    assert_ok(wn_evidence_prove(evidence, WN_EFFORT_QUICK, team, &error));
    return evidence;
}

START_TEST(a_team_changes_no_bit) {
    wn_team *team = wn_team_create(3, NULL, NULL);
    wn_evidence *found[2];
    double k[2][WN_MAX_DIM], gap[2];
    for (int i = 0; i < 2; i++) {
        found[i] = examine(triplet(3, 0.4, _i ? 1e-3 : 0.3), i ? team : NULL);
        gap[i] = wn_evidence_gap(found[i], k[i]);
        ck_assert_int_eq(wn_evidence_verdict(found[i]).winding, -2);
        ck_assert_int_eq(found[i]->proof.outcome, _i ? PROOF_TOO_LONG : PROOF_DONE);
    }
    ck_assert(gap[0] == gap[1] && found[0]->best.roots.points == found[1]->best.roots.points);
    ck_assert_mem_eq(k[0], k[1], sizeof k[0]);
    ck_assert_mem_eq(&found[0]->proof.found, &found[1]->proof.found, sizeof(wn_proof));
    wn_evidence_free(found[0]);
    wn_evidence_free(found[1]);
    wn_team_free(team);
}
END_TEST

START_TEST(every_instruction_set_counts_and_proves) {
    wn_tight_binding model = triplet(_i, 2.2, 0.4);
    finite_field field;
    assert_ok(finite_from_model(&field, &model, &error));
    for (wn_isa isa = WN_ISA_PORTABLE; isa <= wn_isa_best(); isa++) {
        gap_point gap = {.value = INFINITY};
        landscape land = {wn_tight_binding_function(&model), &(wn_lattice){.dim = 3}, 1, 0};
        root_report roots;
        proof_report proof;
        assert_ok(roots_count(&roots, &gap, &(count_request){&field, land, 1e-13, NULL, isa}, NULL,
                              &error));
        ck_assert(roots_agree(&roots, 2) && roots.counts[0].winding == 1);
        assert_ok(proof_make(&proof, &field, &gap, PROOF_QUICK_NANOSECONDS, isa, NULL, &error));
        ck_assert_int_eq(proof.outcome, PROOF_DONE);
        ck_assert_double_eq_tol(proof.found.W, 1, 1e-3);
        ck_assert(proof.found.gap > 0 && proof.found.gap <= gap.value);
    }
    finite_free(&field);
    wn_tight_binding_free(&model);
}
END_TEST

/* The proof must fail by itself, also where no search has found the zero. */
START_TEST(nothing_gapless_is_proved) {
    wn_tight_binding model = triplet(2, _i == 2 ? 3 + 1e-9 : 3, 1);
    finite_field field;
    proof_report proof;
    if (_i == 1) /* a ring of zeros */
        model.matrices[6 * 4] = model.matrices[6 * 4 + 3] = -3 + 0.01 * I;
    assert_ok(finite_from_model(&field, &model, &error));
    field.error = _i == 2 ? 1e-9 : 0;
    assert_ok(proof_make(&proof, &field, &(gap_point){1, {1, 2, 3}}, PROOF_QUICK_NANOSECONDS / 10,
                         WN_ISA_AUTO, NULL, &error));
    ck_assert_int_ne(proof.outcome, PROOF_DONE);
    finite_free(&field);
    wn_tight_binding_free(&model);
}
END_TEST

static int count_down(void *context, int wanted) {
    (void)wanted;
    return (*(int *)context)-- > 0;
}

/* Under a sanitizer this also shows that no way out leaks. */
START_TEST(the_gate_can_stop_a_count_or_a_proof_anywhere) {
    wn_tight_binding model = triplet(2, 2.2, _i ? 1 : 0.3);
    wn_status status = WN_STOPPED;
    int stops[2] = {0};
    for (int allowed = 0; status == WN_STOPPED; allowed += 1 + allowed / 64) {
        int left = allowed;
        wn_team *team = wn_team_create(1, count_down, &left);
        wn_evidence *evidence;
        status = wn_evidence_of_model(&evidence, &model, team, &error);
        if (status == WN_OK)
            status = wn_evidence_prove(evidence, WN_EFFORT_FULL, team, &error);
        ck_assert(!evidence || wn_evidence_proof(evidence, &(wn_proof){0}) == (status == WN_OK));
        stops[evidence != NULL] += status == WN_STOPPED;
        wn_evidence_free(evidence);
        wn_team_free(team);
    }
    ck_assert(status == WN_OK && stops[0] > 10 && stops[1] > 2);
    wn_tight_binding_free(&model);
}
END_TEST

/* H = [[energy, q], [q^+, energy]], with the two blocks given as hoppings of their own. */
START_TEST(the_block_of_a_hamiltonian) {
    wn_tight_binding q = triplet(2, 2.2, 1e-4), h, block;
    assert_ok(wn_tight_binding_alloc(&h, 3, 4, 15, &error));
    for (int hop = 0; hop < 7; hop++)
        for (int i = 0; i < 4; i++) {
            h.cells[hop][i] = q.cells[hop][i];
            h.cells[7 + hop][i] = -q.cells[hop][i];
            h.matrices[hop * 16 + i / 2 * 4 + 2 + i % 2] = q.matrices[4 * hop + i];
            h.matrices[(7 + hop) * 16 + (2 + i % 2) * 4 + i / 2] = conj(q.matrices[4 * hop + i]);
            h.matrices[14 * 16 + 5 * i] = 0.7;
        }
    for (int sign = -1; sign <= 1; sign += 2) {
        wn_complex chiral[16] = {[0] = sign, [5] = sign, [10] = -sign, [15] = -sign};
        ck_assert_int_eq(wn_tight_binding_block(&block, &h, chiral, 0, &error), WN_INVALID);
        ck_assert_ptr_nonnull(strstr(error.message, "anticommute"));
        assert_ok(wn_tight_binding_block(&block, &h, chiral, 0.7, &error));
        wn_evidence *evidence = examine(block, NULL);
        ck_assert_int_eq(wn_evidence_verdict(evidence).winding, sign);
        ck_assert_ptr_null(wn_evidence_cause(evidence));
        wn_evidence_free(evidence);
    }
    assert_ok(wn_tight_binding_block(&block, &q, NULL, 0.8, &error));
    wn_evidence *evidence = examine(block, NULL);
    ck_assert_str_eq(wn_evidence_cause(evidence), "gapless");
    wn_evidence_free(evidence);
    wn_tight_binding_free(&h);
    wn_tight_binding_free(&q);
}
END_TEST

START_TEST(a_bad_model_is_refused) {
    wn_tight_binding model;
    wn_evidence *evidence;
    ck_assert_int_eq(wn_tight_binding_alloc(&model, 2, 2, 1, &error), WN_INVALID);
    ck_assert_int_eq(wn_tight_binding_alloc(&model, 3, WN_MAX_N + 1, 1, &error), WN_INVALID);
    model = triplet(2, 1, 1);
    model.matrices[9] = NAN;
    ck_assert_int_eq(wn_evidence_of_model(&evidence, &model, NULL, &error), WN_INVALID);
    ck_assert(!evidence && strstr(error.message, "Hopping 2 "));
    model.count = 0;
    evidence = examine(model, NULL);
    ck_assert_str_eq(wn_evidence_cause(evidence), "gapless");
    wn_evidence_free(evidence);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = test_suite_create("models", &tests);
    tcase_add_loop_test(tests, a_team_changes_no_bit, 0, 2);
    tcase_add_loop_test(tests, every_instruction_set_counts_and_proves, 2, 6);
    tcase_add_loop_test(tests, nothing_gapless_is_proved, 0, 3);
    tcase_add_loop_test(tests, the_gate_can_stop_a_count_or_a_proof_anywhere, 0, 2);
    tcase_add_test(tests, the_block_of_a_hamiltonian);
    tcase_add_test(tests, a_bad_model_is_refused);
    return suite;
}
