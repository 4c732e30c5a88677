/* Gauss's rule on boxes, which may crowd around a small gap.
 *
 * If f is at most M on the Bernstein ellipse of radius rho, its Chebyshev coefficients are at most
 * 2 M rho^-j. The rule with p points misses only even j from 2 p on, each by at most 2 + 2 / (j^2 -
 * 1) on an interval of length 2. In a product of rules the errors of the axes add up. */
#include "base/complex.h"
#include "base/error.h"
#include "topology/continuum/proof/attempt.h"

#include <math.h>

enum { MOST_ORDER = 16 };

/* Any values are valid. These take the least time on the Wilson map. */
static const double RHO = 3.3, BOX_SHARE = 0.88;

typedef struct {
    const attempt *work;
    double allowed;               /* the error for each axis of each box */
    double error[MOST_ORDER + 1]; /* by order, per unit of a box's content */
    double nodes[MOST_ORDER + 1][MOST_ORDER], weights[MOST_ORDER + 1][MOST_ORDER];
} gauss_rules;

/* Newton's method on Legendre's polynomial, in more digits than are kept. */
static void make_rule(gauss_rules *rules, int order) {
    for (int i = 0; i < order; i++) {
        long double x = cos(M_PI * (i + 0.75) / (order + 0.5)), slope = 1;
        for (int step = 0; step < 6; step++) {
            long double value = x, before = 1;
            for (int j = 2; j <= order; j++) {
                long double next = ((2 * j - 1) * x * value - (j - 1) * before) / j;
                before = value;
                value = next;
            }
            slope = order * (x * value - before) / (x * x - 1);
            x -= value / slope;
        }
        rules->nodes[order][i] = (double)x;
        rules->weights[order][i] = (double)(2 / ((1 - x * x) * slope * slope));
    }
    rules->error[order] =
        (2 + 2 / (4.0 * order * order - 1)) * pow(RHO, -2 * order) / (1 - 1 / (RHO * RHO));
}

static int order_for(const gauss_rules *rules, double content) {
    int order = 1;
    while (order < MOST_ORDER && content * rules->error[order] > rules->allowed)
        order++;
    return order;
}

static void integrate_boxes(const void *context, size_t count, const box *boxes,
                            const box_finding *findings, void *scratch, tally *found) {
    const gauss_rules *rules = context;
    point_stream stream = {.work = rules->work, .scratch = scratch};
    wn_complex waves[WN_MAX_DIM][MOST_ORDER];
    double weights[WN_MAX_DIM][MOST_ORDER];
    for (size_t i = 0; i < count; i++) {
        if (findings[i].advice != BOX_HOLDS)
            continue;
        axis_rule product[WN_MAX_DIM];
        size_t points = 1;
        for (int axis = 0; axis < rules->work->bounds.model->dim; axis++) {
            int order = order_for(rules, findings[i].content[axis]);
            double half = boxes[i].half[axis];
            for (int j = 0; j < order; j++) {
                double k = 2 * M_PI * (boxes[i].centre[axis] + half * rules->nodes[order][j]);
                waves[axis][j] = CMPLX(cos(k), sin(k));
                weights[axis][j] = 2 * M_PI * half * rules->weights[order][j];
            }
            product[axis] = (axis_rule){order, waves[axis], weights[axis]};
            points *= order;
            found->sum[SUM_RULE_ERROR] += findings[i].content[axis] * rules->error[order];
        }
        stream_add(&stream, product, 0, points);
        found->sum[SUM_POINTS] += (double)points;
    }
    stream_close(&stream, found);
}

/* The zone is covered twice: first to count the boxes, among which the error is then shared. */
wn_status prove_by_boxes(attempt *work, double most_nanoseconds, proof_report *report) {
    int dim = work->bounds.model->dim;
    double per_box = 4 * work->box_nanoseconds + pow(3, dim) * work->point_nanoseconds;
    cover_plan plan = {.demand = {.stretch = (RHO + 1 / RHO) / 2,
                                  .swell = (RHO - 1 / RHO) / 2,
                                  .share = BOX_SHARE},
                       .most_boxes = most_nanoseconds / per_box};
    cover_report cover;
    TRY(cover_zone(work, &plan, &cover));
    report->outcome = cover.outcome;
    if (cover.outcome != PROOF_DONE)
        return WN_OK;

    gauss_rules rules = {.work = work, .allowed = RULE_ERROR / (dim * cover.boxes)};
    for (int order = 1; order <= MOST_ORDER; order++)
        make_rule(&rules, order);
    double points = cover.boxes;
    for (int axis = 0; axis < dim; axis++)
        points *= order_for(&rules, cover.content[axis] / cover.boxes) - 0.3;
    report->outcome = PROOF_TOO_LONG;
    if (points * work->point_nanoseconds > most_nanoseconds)
        return WN_OK;
    plan.visit = integrate_boxes;
    plan.context = &rules;
    plan.visit_nanoseconds = pow(3.5, dim) * work->point_nanoseconds;
    TRY(cover_zone(work, &plan, &cover));
    *report =
        (proof_report){.outcome = cover.outcome, .found.gap = cover.gap, .boxes = cover.boxes};
    if (cover.outcome == PROOF_DONE)
        attempt_conclude(work, &cover.visits, report);
    return WN_OK;
}
