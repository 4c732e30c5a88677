/* A verdict in words: one sentence on the field, and one on the flow if that went astray. */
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
    for (int axis = 0; axis < evidence->lattice.dim; axis++)
        used += snprintf(made.text + used, sizeof made.text - used, axis ? ", %g" : "k = (%g",
                         shown(k[axis]));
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

static void say_agreement(wn_verdict *verdict, const wn_evidence *evidence) {
    const reading *read = &evidence->best;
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
    double typical = read->basis == BASIS_SAMPLES ? evidence->typical : read->refined.typical;
    if (doubt == DOUBT_GAP_CLOSED)
        say(verdict,
            "The gap closes at %s%s, so there is no winding number; move the parameters away from "
            "the transition.",
            where.text, evidence->singular ? "" : ", between grid points");
    else if (doubt == DOUBT_GAP_IN_NOISE)
        say(verdict,
            "The noise may close the gap at %s, which is only %.2g times its size; use less noise "
            "or a finer lattice.",
            where.text, gap.value / read->fit.rms);
    else if (gap.value < GAP_NEARLY_CLOSED * typical)
        say(verdict,
            "The gap nearly closes at %s, where the smallest singular value is %.2g of its mean; "
            "move the parameters away from the transition.",
            where.text, gap.value / typical);
    else
        say(verdict,
            "The field turns abruptly near %s, as it does where a gap closes or nearly closes; "
            "move "
            "the parameters away from the transition.",
            momentum(evidence, read->refined.roughest).text);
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
    case DOUBT_GAP_CLOSED:
    case DOUBT_GAP_NEARLY_CLOSED:
    case DOUBT_GAP_IN_NOISE:
        say_gap(verdict, evidence, doubt);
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
        say(verdict,
            "The field is resolved and the spectral estimate is %.3f, but five axes have no exact "
            "count to confirm it; compare with a finer lattice.",
            shown(rule_estimates(evidence)->spectral));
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

static bool finer_helps(doubt_kind doubt) {
    return doubt != DOUBT_NONE && doubt != DOUBT_GAP_CLOSED && doubt != DOUBT_GAP_NEARLY_CLOSED &&
           doubt != DOUBT_SEAM && doubt != DOUBT_OPEN_ENDS && doubt != DOUBT_STRONG_NOISE &&
           doubt != DOUBT_FIVE_AXES;
}

wn_verdict wn_evidence_verdict(const wn_evidence *evidence) {
    ruling ruled = rule_decide(evidence);
    wn_verdict verdict = {.confidence = ruled.confidence,
                          .winding = ruled.winding,
                          .finer_helps = finer_helps(ruled.doubt)};
    say_doubt(&verdict, evidence, ruled.doubt);
    say_lattice_w(&verdict, evidence);
    return verdict;
}
