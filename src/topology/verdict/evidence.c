/* What callers read from the evidence, and add to it. */
#include "topology/verdict/rule.h"

#include <math.h>
#include <string.h>

void evidence_set_origin(wn_evidence *evidence, const double origin[WN_MAX_DIM],
                         const double scale[WN_MAX_DIM]) {
    evidence->has_origin = true;
    memcpy(evidence->origin, origin, sizeof evidence->origin);
    memcpy(evidence->scale, scale, sizeof evidence->scale);
}

void evidence_momentum(const wn_evidence *evidence, const double *k, double shown[WN_MAX_DIM]) {
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        shown[axis] = axis >= evidence->lattice.dim ? 0
                      : evidence->has_origin
                          ? evidence->origin[axis] + evidence->scale[axis] * (k[axis] + M_PI)
                          : k[axis];
}

double wn_evidence_gap(const wn_evidence *evidence, double k[WN_MAX_DIM]) {
    const reading *read = &evidence->best;
    gap_point gap = {.value = evidence->smallest};
    site_momentum(&evidence->lattice, evidence->smallest_site, gap.k);
    bool exact = read->basis == BASIS_FUNCTION || (read->basis == BASIS_FOURIER && read->finite);
    if (exact && read->refined.gap.value < gap.value * (1 - 1e-12))
        gap = read->refined.gap;
    if (k)
        evidence_momentum(evidence, gap.k, k);
    return gap.value;
}

bool wn_evidence_proof(const wn_evidence *evidence, wn_proof *proof) {
    if (!rule_is_proved(evidence))
        return false;
    *proof = evidence->proof.found;
    proof->gap -= evidence->told.departure;
    return true;
}

const char *wn_evidence_cause(const wn_evidence *evidence) {
    return DOUBTS[rule_decide(evidence).doubt].cause;
}
