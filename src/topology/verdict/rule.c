/* From evidence to a verdict. `reliable` takes all of: a trusted basis, a mesh that resolves it, an
 * exact integer there, the spectral estimate's agreement, and an open gap. */
#include "topology/verdict/rule.h"

#include <math.h>
#include <string.h>

bool rule_is_coherent(const wn_evidence *evidence) {
    if (evidence->lattice.dim > 1)
        return evidence->links.rough_share < COHERENT_ROUGH_SHARE;
    double each = chord_to_angle(evidence->links.chord) / M_PI;
    return evidence->links.rough_share < COHERENT_ROUGH_SHARE &&
           pow(each, (evidence->lattice.size[0] - 1.0) * evidence->n) < MOST_CHANCE;
}

const estimates *rule_estimates(const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    return read->basis == BASIS_SAMPLES ? &evidence->submitted : &read->refined.found;
}

gap_point rule_gap(const wn_evidence *evidence) {
    gap_point gap = {.value = evidence->smallest};
    site_momentum(&evidence->lattice, evidence->smallest_site, gap.k);
    return evidence->best.basis == BASIS_SAMPLES ? gap : evidence->best.refined.gap;
}

double wn_evidence_gap(const wn_evidence *evidence, double k[WN_MAX_DIM]) {
    const reading *read = &evidence->best;
    gap_point gap = {.value = evidence->smallest};
    site_momentum(&evidence->lattice, evidence->smallest_site, gap.k);
    bool exact = read->basis == BASIS_FUNCTION ||
                 (read->basis == BASIS_FOURIER && read->fit.rest == REST_NONE);
    if (exact && read->refined.gap.value < gap.value * (1 - 1e-12))
        gap = read->refined.gap;
    if (k)
        memcpy(k, gap.k, sizeof gap.k);
    return gap.value;
}

static ruling undecided(doubt_kind doubt) {
    return (ruling){WN_UNDECIDED, 0, doubt};
}

/* The integer that two estimates share. Without an exact one, the spectral estimate must be close
 * to an integer by itself. */
static bool find_candidate(const wn_evidence *evidence, const estimates *found, int *winding) {
    if (!found->made)
        return false;
    if (!found->exact.defined) {
        *winding = (int)lround(found->spectral);
        return fabs(found->spectral - *winding) <= AGREEMENT;
    }
    *winding = found->exact.winding;
    const flow_record *flow = &evidence->flow; /* a flow to zero may only have unwound the field */
    return estimates_agree(found, LOOSE_AGREEMENT) ||
           (flow->has_plateau && *winding != 0 && fabs(flow->plateau - *winding) <= AGREEMENT);
}

static doubt_kind doubt_of_samples(const wn_evidence *evidence) {
    if (evidence->links.rough_share >= NOISE_ROUGH_SHARE)
        return DOUBT_WHITE_NOISE;
    if (evidence->spike.found && evidence->links.change <= RESOLVED_CHANGE)
        return DOUBT_NARROW_FEATURE;
    return evidence->links.change <= RESOLVED_CHANGE ? DOUBT_FEW_SITES : DOUBT_COARSE;
}

/* No reading is trusted. An integer is offered if the samples and their interpolant give the same.
 */
static ruling decide_by_guess(const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    const estimates *submitted = &evidence->submitted;
    doubt_kind doubt = doubt_of_samples(evidence);
    bool lone = read->basis != BASIS_INTERPOLANT || read->fit.localised; /* not spikes of noise */
    int winding;
    if (!rule_is_coherent(evidence) || evidence->links.chord > WILDEST_GUESS || evidence->aliased ||
        (doubt == DOUBT_NARROW_FEATURE && lone) ||
        !find_candidate(evidence, rule_estimates(evidence), &winding))
        return undecided(doubt);
    bool same = submitted->exact.defined ? submitted->exact.winding == winding
                                         : fabs(submitted->spectral - winding) <= LOOSE_AGREEMENT;
    bool interpolant_is_safe = read->basis == BASIS_INTERPOLANT && read->refined.resolved &&
                               read->fit.error < read->refined.gap.value / 2;
    return same || interpolant_is_safe ? (ruling){WN_LIKELY, winding, doubt} : undecided(doubt);
}

/* Noise also hides weak modes, which can add up where the gap is smallest. A rescaling suffers most
 * from them, so short of a wide margin it needs a wide gap and the samples' own count behind it. */
static bool gap_clears_noise(const wn_evidence *evidence, double gap, double typical) {
    const reading *read = &evidence->best;
    const exact_count *own = &evidence->submitted.exact;
    if (gap < SURE_OF_GAP * read->fit.error || gap < read->fit.rms)
        return false;
    return read->basis != BASIS_RESCALED || gap >= SURE_OF_RESCALED_GAP * read->fit.error ||
           (gap >= WIDE_GAP * typical && own->defined &&
            own->winding == read->refined.found.exact.winding);
}

/* The doubts that leave an integer standing, gravest first. */
static doubt_kind remaining_doubt(const wn_evidence *evidence, double gap, double typical) {
    const reading *read = &evidence->best;
    bool refined = read->basis != BASIS_SAMPLES;
    if (gap < GAP_NEARLY_CLOSED * typical ||
        (refined && read->refined.zoom > 1 / GAP_NEARLY_CLOSED))
        return DOUBT_GAP_NEARLY_CLOSED;
    if (read->fit.rest == REST_NOISE && !gap_clears_noise(evidence, gap, typical))
        return DOUBT_GAP_IN_NOISE;
    if (gap < SURE_BESIDE_SMALL_REST * read->fit.error)
        return DOUBT_COARSE;
    if (read->fit.overturned > 0)
        return DOUBT_STRONG_NOISE;
    if (!read->trusted)
        return DOUBT_FEW_SITES;
    if (refined && !read->refined.resolved)
        return DOUBT_TOO_FINE;
    if (fmax(evidence->ends.mismatch, read->refined.ends.mismatch) > BOUNDARY_CLOSED)
        return DOUBT_OPEN_ENDS;
    if (evidence->lattice.dim == 5)
        return DOUBT_FIVE_AXES;
    return estimates_agree(rule_estimates(evidence), AGREEMENT) ? DOUBT_NONE : DOUBT_UNCONFIRMED;
}

/* Noise may overturn a few sites of a real field. Around a mere constant it is all there is. */
static bool noise_prevails(const wn_evidence *evidence) {
    const fit_report *fit = &evidence->best.fit;
    bool constant = true;
    for (int axis = 0; axis < evidence->lattice.dim; axis++)
        constant &= fit->band[axis] == 0;
    return fit->overturned > (constant ? 0 : MOST_OVERTURNED);
}

static ruling decide_across_seam(const wn_evidence *evidence) {
    int winding;
    bool small = evidence->seam.size < SMALL_JUMP && evidence->links.change <= RESOLVED_CHANGE;
    return small && find_candidate(evidence, &evidence->submitted, &winding)
               ? (ruling){WN_LIKELY, winding, DOUBT_SEAM}
               : undecided(DOUBT_SEAM);
}

ruling rule_decide(const wn_evidence *evidence) {
    const reading *read = &evidence->best;
    if (evidence->singular)
        return undecided(DOUBT_GAP_CLOSED);
    if (evidence->seam.found)
        return decide_across_seam(evidence);
    if (fmax(evidence->ends.mismatch, read->refined.ends.mismatch) > BOUNDARY_NEARLY_CLOSED)
        return undecided(DOUBT_OPEN_ENDS);
    if (!read->trusted && (read->basis == BASIS_SAMPLES || read->basis == BASIS_INTERPOLANT))
        return decide_by_guess(evidence);
    if (read->fit.rest == REST_NONE && read->fit.overturned > 0) /* the series changes sign */
        return undecided(DOUBT_COARSE);
    if (noise_prevails(evidence))
        return undecided(evidence->links.rough_share >= NOISE_ROUGH_SHARE ? DOUBT_WHITE_NOISE
                                                                          : DOUBT_STRONG_NOISE);

    double gap = rule_gap(evidence).value;
    double typical = read->basis == BASIS_SAMPLES ? evidence->typical : read->refined.typical;
    if (read->fit.rest == REST_NOISE && gap < HOPEFUL_OF_GAP * read->fit.error)
        return undecided(DOUBT_GAP_IN_NOISE);
    if (gap <= fmax(GAP_CLOSED * typical, read->fit.error))
        return undecided(gap < GAP_NEARLY_CLOSED * typical ? DOUBT_GAP_CLOSED : DOUBT_COARSE);

    doubt_kind doubt = remaining_doubt(evidence, gap, typical);
    int winding;
    if (!find_candidate(evidence, rule_estimates(evidence), &winding) ||
        (read->basis != BASIS_SAMPLES && read->refined.change > 2 * RESOLVED_CHANGE))
        return undecided(doubt == DOUBT_FIVE_AXES ? DOUBT_UNCONFIRMED : doubt);
    return (ruling){doubt == DOUBT_NONE ? WN_RELIABLE : WN_LIKELY, winding, doubt};
}

bool rule_is_settled(const wn_evidence *evidence) {
    doubt_kind doubt = rule_decide(evidence).doubt;
    return doubt == DOUBT_NONE || doubt == DOUBT_FIVE_AXES;
}
