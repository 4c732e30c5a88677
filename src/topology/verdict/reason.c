/* A verdict in words: one sentence on the field, and one on the flow if that went astray. */
#include "topology/continuum/roots/pencil.h"
#include "topology/verdict/rule.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    char text[96];
} phrase;

__attribute__((format(printf, 2, 3))) static void say(wn_verdict *verdict, const char *format,
                                                      ...) {
    size_t used = strlen(verdict->reason);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->reason + used, sizeof verdict->reason - used, format, arguments);
    va_end(arguments);
}

/* Rounded, and never -0. */
static double shown(double value) {
    return round(value * 1000) / 1000 + 0.0;
}

static phrase momentum(const wn_evidence *evidence, const double *k) {
    phrase made;
    int used = 0;
    double own[WN_MAX_DIM];
    evidence_momentum(evidence, k, own);
    for (int axis = 0; axis < evidence->lattice.dim; axis++)
        used += snprintf(made.text + used, sizeof made.text - used, axis ? ", %g" : "k = (%g",
                         shown(own[axis]));
    snprintf(made.text + used, sizeof made.text - used, ")");
    return made;
}

static phrase place(const wn_evidence *evidence, size_t site) {
    double k[WN_MAX_DIM];
    site_momentum(&evidence->lattice, site, k);
    return momentum(evidence, k);
}

static phrase axis_name(const wn_evidence *evidence, int axis) {
    phrase made;
    if (evidence->lattice.dim == 5)
        snprintf(made.text, sizeof made.text, "axis %d (k%d)", axis, axis + 1);
    else
        snprintf(made.text, sizeof made.text, "axis %d (k%c)", axis, 'x' + axis);
    return made;
}

static double degrees(double chord) {
    return chord_to_angle(chord) * 180 / M_PI;
}

static phrase direction_name(const int *direction) {
    phrase made;
    snprintf(made.text, sizeof made.text, "(%d, %d, %d)", direction[0], direction[1], direction[2]);
    return made;
}

/* In two digits, and rounded so that a bound stays one. */
static double bound(double value, double (*rounding)(double)) {
    double unit = pow(10, floor(log10(value)) - 1);
    return rounding(value / unit) * unit;
}

static void say_whose(wn_verdict *verdict, const reading *read) {
    say(verdict, read->basis == BASIS_FUNCTION ? "."
                 : read->basis == BASIS_RESCALED
                     ? ", for the short Fourier series whose polar factors match the field."
                     : ", for the Fourier series that the samples determine.");
}

static void say_proof(wn_verdict *verdict, const wn_evidence *evidence, const wn_proof *proof) {
    say(verdict,
        "Proved: the gap is at least %.2g everywhere, and the integral is within %.2g of %.3f",
        bound(proof->gap, floor), bound(proof->error + 5e-4, ceil), shown(proof->W));
    say_whose(verdict, &evidence->best);
}

static void say_counts(wn_verdict *verdict, const wn_evidence *evidence) {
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

static void say_agreement(wn_verdict *verdict, const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    wn_proof proof;
    if (wn_evidence_proof(evidence, &proof)) {
        say_proof(verdict, evidence, &proof);
        return;
    }
    if (rule_count_is_confirmed(read)) {
        say_counts(verdict, evidence);
        return;
    }
    say(verdict, "The exact count gives %d and the spectral estimate %.3f, ", verdict->winding,
        shown(rule_estimates(evidence)->spectral));
    if (read->basis == BASIS_SAMPLES)
        say(verdict, "on a lattice that resolves the field.");
    else if (read->basis == BASIS_FUNCTION)
        say(verdict, "on a mesh that resolves the model.");
    else if (read->basis == BASIS_RESCALED)
        say(verdict, "for the short Fourier series whose polar factors match the field.");
    else if (read->fit.rest == REST_NOISE)
        say(verdict, "for the smooth field under the noise, which is too weak to close its gap.");
    else
        say(verdict, "for the Fourier series that the samples determine.");
}

static void say_gap(wn_verdict *verdict, const wn_evidence *evidence, doubt_kind doubt) {
    const reading *read = &evidence->best;
    gap_point gap = rule_gap(evidence);
    phrase where = momentum(evidence, gap.k);
    if (doubt == DOUBT_GAPLESS)
        say(verdict,
            "The gap closes at %s%s, so there is no winding number: this is a nodal phase or a "
            "transition.",
            where.text, evidence->singular ? "" : ", between grid points");
    else if (doubt == DOUBT_GAP_IN_ROUNDING)
        say(verdict,
            "The gap at %s is below %.2g, which the samples cannot tell from none; give the model "
            "itself, or its matrices with more digits.",
            where.text, bound(fmax(3 * read->uncertainty, gap.value), ceil));
    else if (doubt == DOUBT_GAP_IN_RESCALING)
        say(verdict,
            "The matrices are the polar factors of a Fourier series whose gap closes at %s, "
            "between "
            "grid points; submit the Hamiltonian itself, not flattened, to see whether its own "
            "does.",
            where.text);
    else if (doubt == DOUBT_GAP_IN_DEPARTURE)
        say(verdict,
            "The gap of %.2g is no larger than the Hamiltonian's departure from chiral symmetry, "
            "up to %.2g, which may close it; give the model with more digits.",
            gap.value, evidence->departure);
    else if (doubt == DOUBT_GAP_IN_NOISE)
        say(verdict,
            "The noise may close the gap at %s, which is only %.2g times its size; use less noise "
            "or a finer lattice.",
            where.text, gap.value / read->fit.rms);
    else
        say(verdict,
            "The gap may close at %s, between grid points, where the samples fix the field too "
            "loosely to tell; use a finer lattice.",
            where.text);
}

static void say_small_gap(wn_verdict *verdict, const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    gap_point gap = rule_gap(evidence);
    double typical = read->basis == BASIS_SAMPLES ? evidence->typical : read->refined.typical;
    if (gap.value < SMALL_GAP * typical)
        say(verdict, "At %s the smallest singular value is only %.2g of its mean",
            momentum(evidence, gap.k).text, gap.value / typical);
    else
        say(verdict, "The field turns abruptly near %s",
            momentum(evidence, read->refined.roughest).text);
    say(verdict, ", which no mesh follows with certainty; give the model as a finite sum of sines "
                 "and cosines, not normalised and with no noise, as that is counted at any scale.");
}

static void say_unfinished(wn_verdict *verdict, const wn_evidence *evidence, doubt_kind doubt) {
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

static void say_five_axes(wn_verdict *verdict, const wn_evidence *evidence) {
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

static void say_failed_proof(wn_verdict *verdict, const wn_evidence *evidence) {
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

static void say_open_ends(wn_verdict *verdict, const wn_evidence *evidence) {
    const boundary_report *finer = &evidence->best.refined.ends;
    boundary_report ends = finer->mismatch > evidence->ends.mismatch ? *finer : evidence->ends;
    phrase axis = axis_name(evidence, ends.axis);
    if (ends.mismatch <= BOUNDARY_NEARLY_CLOSED)
        say(verdict,
            "The ends of open %s are constant or equal only to %.2g radians, so W is only nearly "
            "an "
            "integer; enlarge the box.",
            axis.text, ends.mismatch);
    else
        say(verdict,
            "%s, so the boundary values make W no integer; read it as a Wess-Zumino-Witten term, "
            "which they fix modulo 1 (open %s).",
            evidence->lattice.dim == 1 ? "The phase of det g differs at the two ends"
                                       : "The two ends are neither constant nor equal",
            axis.text);
}

static void say_unconfirmed(wn_verdict *verdict, const wn_evidence *evidence) {
    const estimates *found = rule_estimates(evidence);
    say(verdict, "The spectral estimate is %.3f, but ", shown(found->spectral));
    if (found->exact.defined)
        say(verdict, "the exact count gives %d", found->exact.winding);
    else if (found->lattice.dim == 5)
        say(verdict, "five axes have no exact count to round it by");
    else
        say(verdict, "the eigenphases leave no gap for an exact count");
    say(verdict, "; use a finer lattice.");
}

static void say_doubt(wn_verdict *verdict, const wn_evidence *evidence, doubt_kind doubt) {
    const link_report *links = &evidence->links;
    switch (doubt) {
    case DOUBT_NONE:
        say_agreement(verdict, evidence);
        break;
    case DOUBT_GAPLESS:
    case DOUBT_GAP_IN_ROUNDING:
    case DOUBT_GAP_IN_RESCALING:
    case DOUBT_GAP_IN_DEPARTURE:
    case DOUBT_GAP_IN_NOISE:
    case DOUBT_GAP_IN_REST:
        say_gap(verdict, evidence, doubt);
        break;
    case DOUBT_SMALL_GAP:
        say_small_gap(verdict, evidence);
        break;
    case DOUBT_OUT_OF_WORK:
    case DOUBT_COUNT_STUCK:
    case DOUBT_COUNTS_DIFFER:
        say_unfinished(verdict, evidence, doubt);
        break;
    case DOUBT_SEAM:
        say(verdict,
            "The field jumps across the periodic boundary of %s, by %.2g of its size; check that "
            "the "
            "Hamiltonian is in Bloch form and that the axis spans 2 pi, or declare it open.",
            axis_name(evidence, evidence->seam.axis).text, evidence->seam.size);
        break;
    case DOUBT_OPEN_ENDS:
        say_open_ends(verdict, evidence);
        break;
    case DOUBT_WHITE_NOISE:
        say(verdict,
            "Neighbouring sites are hardly related (%.0f%% of the links turn by over 90 degrees), "
            "as "
            "in white noise; if there is a field behind them, use a finer lattice and a smooth "
            "gauge.",
            100 * links->rough_share);
        break;
    case DOUBT_STRONG_NOISE:
        say(verdict,
            "Noise turns %.2g%% of the sites by over 90 degrees from the smooth field, which may "
            "change the winding number; use less noise.",
            100 * evidence->best.fit.overturned);
        break;
    case DOUBT_NARROW_FEATURE:
        say(verdict,
            "Near %s the field has a feature as narrow as the lattice spacing, which may hide a "
            "winding or a closing gap; use a finer lattice.",
            place(evidence, evidence->spike.site).text);
        break;
    case DOUBT_COARSE:
        say(verdict,
            "The lattice does not resolve the field, which turns by %.0f degrees in one step near "
            "%s, so the gap may close between grid points; use a finer lattice%s.",
            degrees(links->chord), place(evidence, links->site).text,
            evidence->largest < FLAT_SPREAD * evidence->smallest
                ? ", or submit the matrices before unitarising"
                : "");
        break;
    case DOUBT_FEW_SITES:
        say(verdict,
            "So few sites cannot show that nothing lies between them; use a finer lattice.");
        break;
    case DOUBT_TOO_FINE:
        say(verdict, "The field varies too fast for the largest mesh that a verdict may use; use a "
                     "finer lattice, and check that the field is continuous.");
        break;
    case DOUBT_UNCONFIRMED:
        say_unconfirmed(verdict, evidence);
        break;
    case DOUBT_FIVE_AXES:
        say_five_axes(verdict, evidence);
        break;
    case DOUBT_KINDS:
        break;
    }
}

static void say_remedy(wn_verdict *verdict, const wn_evidence *evidence, bool shorter) {
    double better = wn_suggested_eta(&evidence->lattice, evidence->n, evidence->special);
    bool other_eta = !evidence->flow.added || better != evidence->flow.eta;
    say(verdict, "; use ");
    if (shorter)
        say(verdict, "a shorter flow%s", other_eta ? ", " : " or ");
    if (other_eta)
        say(verdict, "%seta = %g or ", evidence->flow.added ? "" : "a flow with ", better);
    say(verdict, "a finer lattice.");
}

/* For a reader who wonders why the W beside the verdict is not that integer. */
static void say_lattice_w(wn_verdict *verdict, const wn_evidence *evidence) {
    const flow_record *flow = &evidence->flow;
    double reported = flow->added ? flow->end.W : evidence->submitted.paper;
    double miss = fabs(reported - verdict->winding);
    if (flow->changed) {
        say(verdict, " The flow changed the winding number at about t = %.2g and ended at W = %.3f",
            flow->changed_at, shown(reported));
        say_remedy(verdict, evidence, true);
    } else if (verdict->confidence == WN_RELIABLE && miss >= (flow->added ? 0.15 : 0.5)) {
        say(verdict, " The lattice's own W of %.3f is too coarse to show it", shown(reported));
        say_remedy(verdict, evidence, flow->added && miss > flow->closest + 0.05);
    }
}

wn_verdict wn_evidence_verdict(const wn_evidence *evidence) {
    ruling ruled = rule_decide(evidence);
    wn_verdict verdict = {.confidence = ruled.confidence,
                          .winding = ruled.winding,
                          .finer_helps = DOUBTS[ruled.doubt].finer_helps};
    say_doubt(&verdict, evidence, ruled.doubt);
    if (evidence->insisted && !rule_is_proved(evidence))
        say_failed_proof(&verdict, evidence);
    if (!evidence->hides_lattice)
        say_lattice_w(&verdict, evidence);
    return verdict;
}
