/* The trapezoidal rule, which needs far fewer points than Gauss's where the gap is wide.
 *
 * With n_a points along axis a, its error is the sum of the density's Fourier coefficients at
 * (n_a m_a) for all m but 0. Let q be invertible while any one k_a moves up to y_a off the real
 * line, with the integral of |density| there at most M, and let n_a y_a >= decay. Moving the axis
 * of the largest |m_a| shows that coefficient to be at most M exp(-decay max |m_a|). */
#include "base/complex.h"
#include "base/error.h"
#include "topology/continuum/proof/attempt.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { TRIAL_POINTS = 256, MOST_SIDE = 1 << 16 };

/* Any values are valid. These take the least time on the Wilson map with five axes. They are the
 * stray of the strip itself where q is steepest, and the share of the rest that a box may take. */
static const double STRIP_STRAY = 0.62, BOX_SHARE = 0.45;

/* The sum over m of exp(-decay max |m_a|), for a decay of 8 or more. Each shell of equal maximum
 * has at most 12 times the vectors of the one before, and so adds under a two-hundredth of its sum.
 */
static double aliasing(int dim, double decay) {
    return 1.02 * (pow(3, dim) - 1) * exp(-decay);
}

typedef struct {
    const attempt *work;
    const box *points;
} trial;

/* An item is MOST_LANES points. */
static void find_steepest(const void *argument, size_t begin, size_t end, tally *found) {
    const trial *tried = argument;
    const attempt *work = tried->work;
    SCOPED(scratch_free) void *scratch = attempt_scratch(work, found);
    for (size_t item = begin; item < end && scratch; item++) {
        box_finding findings[MOST_LANES];
        work->kernels->test_boxes(&work->bounds, &(box_demand){0}, MOST_LANES,
                                  tried->points + item * MOST_LANES, findings, scratch);
        for (int i = 0; i < MOST_LANES; i++)
            for (int axis = 0; axis < work->bounds.model->dim; axis++)
                tally_most(found, axis, findings[i].rate[axis], 0);
    }
}

wn_status strip_choose(attempt *work, const double *narrowest_at, double gap, strip_plan *plan) {
    static const double PRIMES[WN_MAX_DIM] = {2, 3, 5, 7, 11};
    int dim = work->bounds.model->dim;
    box points[TRIAL_POINTS] = {0};
    for (int i = 0; i < TRIAL_POINTS; i++)
        for (int axis = 0; axis < dim; axis++)
            points[i].centre[axis] =
                i == 0 ? narrowest_at[axis] / (2 * M_PI) : remainder(i * sqrt(PRIMES[axis]), 1);
    tally steepest;
    TRY(sweep(TRIAL_POINTS / MOST_LANES, MOST_LANES * work->box_nanoseconds, find_steepest,
              &(trial){work, points}, &steepest, work->team, work->error));
    work->nanoseconds_left -= TRIAL_POINTS * work->box_nanoseconds;
    double usual_decay = 5 + 2.2 * dim;
    plan->nanoseconds = work->point_nanoseconds;
    for (int axis = 0; axis < dim; axis++) {
        /* The root of rate y + bend y^2 / 2 = stray. */
        double rate = steepest.most[axis], bend = work->bounds.moments[axis][axis] / gap;
        double width = 2 * STRIP_STRAY / (rate + sqrt(rate * rate + 2 * bend * STRIP_STRAY));
        plan->width[axis] = fmin(width, 0.7 / fmax(work->bounds.axis_reach[axis], 0.1));
        plan->nanoseconds *= ceil(usual_decay / plan->width[axis]);
    }
    return WN_OK;
}

typedef struct {
    const attempt *work;
    axis_rule rules[WN_MAX_DIM];
    size_t points;
} trapezoid;

/* An item is MOST_LANES points. */
static void add_points(const void *argument, size_t begin, size_t end, tally *found) {
    const trapezoid *rule = argument;
    SCOPED(scratch_free) void *scratch = attempt_scratch(rule->work, found);
    point_stream stream = {.work = rule->work, .scratch = scratch};
    if (scratch)
        stream_add(&stream, rule->rules, begin * MOST_LANES,
                   end * MOST_LANES < rule->points ? end * MOST_LANES : rule->points);
    stream_close(&stream, found);
}

static wn_status integrate(attempt *work, const double *sides, tally *sums) {
    int dim = work->bounds.model->dim;
    trapezoid rule = {.work = work, .points = 1};
    size_t nodes = 0;
    for (int axis = 0; axis < dim; axis++)
        nodes += (size_t)sides[axis];
    SCOPED(scratch_free) wn_complex *waves = scratch_alloc(nodes, sizeof *waves);
    SCOPED(scratch_free) double *weights = scratch_alloc(nodes, sizeof *weights);
    if (!waves || !weights)
        return fail_memory(work->error);
    for (int axis = 0, used = 0; axis < dim; axis++) {
        int side = (int)sides[axis];
        rule.rules[axis] = (axis_rule){side, waves + used, weights + used};
        rule.points *= side;
        for (int j = 0; j < side; j++, used++) {
            double k = 2 * M_PI * ((double)j / side - 0.5);
            waves[used] = CMPLX(cos(k), sin(k));
            weights[used] = 2 * M_PI / side;
        }
    }
    return sweep((rule.points + MOST_LANES - 1) / MOST_LANES, MOST_LANES * work->point_nanoseconds,
                 add_points, &rule, sums, work->team, work->error);
}

wn_status prove_on_strip(attempt *work, const strip_plan *plan, proof_report *report) {
    int dim = work->bounds.model->dim;
    cover_plan covering = {.demand = {.stretch = 1, .share = BOX_SHARE}, .most_boxes = INFINITY};
    for (int axis = 0; axis < dim; axis++)
        covering.demand.strip[axis] = plan->width[axis];
    cover_report cover;
    TRY(cover_zone(work, &covering, &cover));
    *report =
        (proof_report){.outcome = cover.outcome, .found.gap = cover.gap, .boxes = cover.boxes};
    if (cover.outcome != PROOF_DONE)
        return WN_OK;

    double content = 0, sides[WN_MAX_DIM] = {0}, points = 1;
    for (int axis = 0; axis < dim; axis++)
        content = fmax(content, cover.content[axis] * (1 + DBL_EPSILON * (cover.boxes + 100)));
    double wanted = fmax(log(content * aliasing(dim, 0) / RULE_ERROR), 8), decay = INFINITY;
    for (int axis = 0; axis < dim; axis++) {
        points *= sides[axis] = ceil(wanted / plan->width[axis]);
        decay = fmin(decay, sides[axis] * plan->width[axis]);
        if (sides[axis] > MOST_SIDE)
            points = INFINITY;
    }
    report->outcome = PROOF_TOO_LONG;
    if (!(points * work->point_nanoseconds <= work->nanoseconds_left))
        return WN_OK;
    work->nanoseconds_left -= points * work->point_nanoseconds;
    tally sums;
    TRY(integrate(work, sides, &sums));
    sums.sum[SUM_POINTS] = points;
    sums.sum[SUM_RULE_ERROR] = content * aliasing(dim, decay);
    attempt_conclude(work, &sums, report);
    return WN_OK;
}
