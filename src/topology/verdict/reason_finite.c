/* The reasons that speak of a count by roots, or of a proof. */
#include "topology/continuum/roots/pencil.h"
#include "topology/verdict/words.h"

#include <math.h>

static void say_whose(wn_verdict *verdict, const reading *read) {
    say(verdict, read->basis == BASIS_FUNCTION ? "."
                 : read->basis == BASIS_RESCALED
                     ? ", for the short Fourier series whose polar factors match the field."
                     : ", for the Fourier series that the samples determine.");
}

void say_proof(wn_verdict *verdict, const wn_evidence *evidence, const wn_proof *proof) {
    say(verdict,
        "Proved: the gap is at least %.2g everywhere, and the integral is within %.2g of %.3f",
        bound(proof->gap, floor), bound(proof->error + 5e-4, ceil), shown(proof->W));
    say_whose(verdict, &evidence->best);
}

void say_counts(wn_verdict *verdict, const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    const root_report *roots = &read->roots;
    if (evidence->lattice.dim == 1)
        say(verdict, "The roots of det q give %d", verdict->winding);
    else
        say(verdict, "The count by roots gives %d along %s", verdict->winding,
            direction_name(roots->counts[0].direction).text);
    if (roots->finished > 1)
        say(verdict, " and again along %s", direction_name(roots->counts[1].direction).text);
    else if (read->integral.outcome == PROOF_DONE)
        say(verdict, ", and so does the integral");
    else
        say(verdict, ", and so does the exact count on a lattice that resolves the field");
    say_whose(verdict, read);
}

void say_unfinished(wn_verdict *verdict, const wn_evidence *evidence, doubt_kind doubt) {
    const root_report *roots = &evidence->best.roots;
    if (doubt == DOUBT_COUNTS_DIFFER) {
        say(verdict,
            "The count by roots gives %d, but another count differs, so one has missed a "
            "small feature",
            roots->counts[0].winding);
    } else {
        if (roots->finished > 0)
            say(verdict, "One count by roots gives %d, but no other confirms it. ",
                verdict->winding);
        if (doubt == DOUBT_COUNT_STUCK)
            say(verdict, "Rounding stopped the count, at a gap of %.2g beside entries of %.2g",
                rule_gap(evidence).value, evidence->largest);
        else if (roots->points == 0)
            say(verdict,
                "The count takes at most %d roots, which is N times the span of the "
                "hoppings; drop the longest hoppings if they are far below the gap",
                LARGEST_PENCIL);
        else
            say(verdict,
                "The count reached its limit of work after %zu eigenproblems, with no "
                "zero found",
                roots->points);
    }
    say(verdict, ".");
}

void say_five_axes(wn_verdict *verdict, const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    if (verdict->confidence == WN_LIKELY)
        say(verdict,
            "The spectral estimate is %.3f, but five axes have no exact count to confirm it",
            shown(rule_estimates(evidence)->spectral));
    else
        say(verdict, "On five axes no affordable mesh resolves the field");
    if (evidence->insisted)
        say(verdict, ".");
    else if (finite_exists(&evidence->hoppings) && read->trusted)
        say(verdict, "; \"prove\": true tries a proof for up to two minutes.");
    else
        say(verdict, "; only a finite sum of sines and cosines can be proved.");
}

void say_failed_proof(wn_verdict *verdict, const wn_evidence *evidence) {
    proof_outcome outcome = evidence->proof.outcome;
    if (outcome == PROOF_TOO_LONG)
        say(verdict, " A proof would take more than its limit of work, about two minutes.");
    else if (outcome == PROOF_ROUNDING)
        say(verdict, " There is no proof, as the gap is too near the rounding of the model.");
    else if (outcome == PROOF_DONE)
        say(verdict, " The proof covers the chiral part of the Hamiltonian alone.");
    else if (verdict->confidence != WN_UNDECIDED)
        say(verdict, " There is no proof, as that takes a finite Fourier series that is known for "
                     "certain.");
}
