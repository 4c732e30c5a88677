/* What a flow's series says about the winding number, and which eta to flow with. */
#include "topology/verdict/rule.h"

#include <math.h>

/* A plateau keeps W within this of its first value, per unit of W, for this share of the flow. */
static const double PLATEAU_HEIGHT = 0.02, PLATEAU_SHARE = 0.2;

/* The first level stretch, as a later one may follow a collapse. */
static void find_plateau(flow_record *flow, const wn_point *series, size_t count) {
    double shortest = PLATEAU_SHARE * (series[count - 1].t - series[0].t);
    for (size_t first = 0, last; first + 2 < count; first = last + 1) {
        double height = PLATEAU_HEIGHT * fmax(1, fabs(series[first].W));
        for (last = first;
             last + 1 < count && fabs(series[last + 1].W - series[first].W) <= height;)
            last++;
        if (last >= first + 2 && series[last].t - series[first].t >= shortest) {
            flow->has_plateau = true;
            flow->plateau = series[(first + last) / 2].W;
            flow->from = series[first].t;
            flow->to = series[last].t;
            return;
        }
    }
}

/* The lattice's W falls short of the integer, in U(N) by up to a fifth. A change of sector is a
 * move away from the integer that ends at another one, or goes well beyond that. */
static void find_change(flow_record *flow, const wn_point *series, size_t count, int winding) {
    size_t nearest = 0;
    for (size_t i = 1; i < count; i++)
        if (fabs(series[i].W - winding) < fabs(series[nearest].W - winding))
            nearest = i;
    double end = flow->end.W, best = fabs(series[nearest].W - winding);
    double moved = fabs(end - winding) - best, shortfall = 0.2 * fabs((double)winding);
    bool settled = fabs(remainder(end, 1)) < 0.1 && moved > fmin(shortfall, 0.05 + 0.5 * fabs(end));
    flow->closest = best;
    flow->closest_at = series[nearest].t;
    flow->changed = lround(end) != winding && (settled || moved > fmax(0.5, shortfall));
    size_t i = nearest;
    while (i + 1 < count && fabs(series[i + 1].W - winding) < best + fmin(moved / 2, 0.5))
        i++;
    if (flow->changed)
        flow->changed_at = (series[i].t + series[i + 1 < count ? i + 1 : i].t) / 2;
}

void wn_evidence_add_flow(wn_evidence *evidence, const wn_flow_options *options,
                          const wn_point *series, size_t count) {
    flow_record *flow = &evidence->flow;
    *flow = (flow_record){0};
    while (count > 0 && !isfinite(series[count - 1].W))
        count--;
    if (count < 2)
        return;
    *flow = (flow_record){.added = true, .eta = options->eta, .end = series[count - 1]};
    find_plateau(flow, series, count);
    ruling ruled = rule_decide(evidence);
    if (ruled.confidence != WN_UNDECIDED)
        find_change(flow, series, count, ruled.winding);
}

/* The flow holds a field best if D vanishes near the field's own wave number 2 pi / L, at about
 * eta = -L^2 / 6.6. The tables, from L = 4 on, are measured by tests/topology/eta.py. A large
 * lattice is usually chosen for a field with shorter waves, so they stop at the paper's -20. */
double wn_suggested_eta(const wn_lattice *lattice, int n, bool special) {
    static const double SU2[] = {-3, -4, -6, -9, -12, -16, -20, -20, -20};
    static const double OTHERS[] = {-3, -4, -6, -8, -10, -12, -14, -18, -20};
    int row = sizeof SU2 / sizeof *SU2 - 1;
    for (int axis = 0; axis < lattice->dim; axis++)
        row = (int)fmax(fmin(row, lattice->size[axis] - WN_MIN_SIDE), 0);
    return (n == 2 && special ? SU2 : OTHERS)[row];
}
