/* Newton's method on the square of the smallest singular value, which is smooth also where the gap
 * closes, damped as by Levenberg and Marquardt. */
#include "topology/continuum/descent.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/matrix.h"
#include "topology/estimates/peaks.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 50, MOST_DAMPINGS = 40 };

static const double DIFFERENCE_STEP = 1e-4, LONGEST_STEP = 0.5;

/* Starts are moved this far off their site, which symmetry may have made a saddle. */
static const double NUDGE[WN_MAX_DIM] = {0.0113, -0.0071, 0.0091, -0.0127, 0.0053};

typedef struct {
    const wn_function *function;
    const wn_lattice *lattice;
    double unit;  /* singular values are divided by this, to keep their squares in range */
    double slack; /* in that unit */
} landscape;

void symmetric_point(int dim, int index, double k[WN_MAX_DIM]) {
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        k[axis] = axis < dim && index >> axis & 1 ? -M_PI : 0;
}

static void confine(const wn_lattice *lattice, double *k) {
    for (int axis = 0; axis < lattice->dim; axis++)
        if (fabs(k[axis]) > M_PI)
            k[axis] = lattice->open[axis] ? copysign(M_PI, k[axis]) : remainder(k[axis], 2 * M_PI);
}

/* The square of the smallest singular value; infinite where there is none. */
static double height(const landscape *land, const double *at) {
    int n = land->function->n;
    wn_complex q[n * n];
    double k[WN_MAX_DIM], values[n], largest;
    memcpy(k, at, sizeof k);
    confine(land->lattice, k);
    land->function->evaluate(land->function->self, k, q);
    for (int i = 0; i < n * n; i++)
        if (!isfinite(creal(q[i])) || !isfinite(cimag(q[i])))
            return INFINITY;
    if (n <= 2 ? !matrix_polar(n, q, q, &values[n - 1], &largest)
               : !matrix_singular_values(n, q, values))
        return INFINITY;
    return values[n - 1] / land->unit * (values[n - 1] / land->unit);
}

static double height_beside(const landscape *land, const double *at, int first, int second,
                            double step) {
    double k[WN_MAX_DIM];
    memcpy(k, at, sizeof k);
    k[first] += step;
    if (second != first)
        k[second] += step;
    return height(land, k);
}

typedef struct {
    double slope[WN_MAX_DIM], curvature[WN_MAX_DIM][WN_MAX_DIM];
} quadratic;

static quadratic expand(const landscape *land, const gap_point *at) {
    quadratic local = {0};
    double h = DIFFERENCE_STEP, ahead[WN_MAX_DIM];
    for (int i = 0; i < land->lattice->dim; i++) {
        double behind = height_beside(land, at->k, i, i, -h);
        ahead[i] = height_beside(land, at->k, i, i, h);
        local.slope[i] = (ahead[i] - behind) / (2 * h);
        local.curvature[i][i] = (ahead[i] + behind - 2 * at->value) / (h * h);
        for (int j = 0; j < i; j++)
            local.curvature[i][j] = local.curvature[j][i] =
                (height_beside(land, at->k, i, j, h) - ahead[i] - ahead[j] + at->value) / (h * h);
    }
    return local;
}

/* Solves (curvature + damping) step = -slope. Fails unless that matrix is positive and the step is
 * short. */
static bool damped_step(int dim, quadratic local, double damping, double *step) {
    for (int i = 0; i < dim; i++) {
        local.curvature[i][i] += damping;
        if (!(local.curvature[i][i] > 0))
            return false;
        for (int j = i + 1; j < dim; j++) {
            double factor = local.curvature[j][i] / local.curvature[i][i];
            for (int k = i + 1; k < dim; k++)
                local.curvature[j][k] -= factor * local.curvature[i][k];
            local.slope[j] -= factor * local.slope[i];
        }
    }
    for (int i = dim - 1; i >= 0; i--) {
        step[i] = -local.slope[i];
        for (int j = i + 1; j < dim; j++)
            step[i] -= local.curvature[i][j] * step[j];
        step[i] /= local.curvature[i][i];
        if (!(fabs(step[i]) <= LONGEST_STEP))
            return false;
    }
    return true;
}

/* Takes one step downhill, and returns whether another is worth it. */
static bool step_down(const landscape *land, gap_point *at) {
    int dim = land->lattice->dim;
    quadratic local = expand(land, at);
    double damping = 1e-300, step[WN_MAX_DIM] = {0};
    for (int i = 0; i < dim; i++)
        damping += 1e-6 * (fabs(local.curvature[i][i]) + fabs(local.slope[i]));
    for (int attempt = 0; attempt < MOST_DAMPINGS; attempt++, damping *= 3) {
        if (!damped_step(dim, local, damping, step))
            continue;
        gap_point next = *at;
        double promised = 0;
        for (int i = 0; i < dim; i++) {
            next.k[i] += step[i];
            promised -= local.slope[i] * step[i];
        }
        if (promised < 1e-13 * at->value)
            return false;
        confine(land->lattice, next.k);
        next.value = height(land, next.k);
        if (next.value < at->value) {
            bool worth = next.value < (1 - 1e-7) * at->value && next.value > 1e-22 &&
                         sqrt(at->value) - sqrt(next.value) > land->slack;
            *at = next;
            return worth;
        }
    }
    return false;
}

/* Values are squares here. The start itself is kept unless it is truly beaten, as its momentum is
 * the rounder number. */
static wn_status descend(const landscape *land, gap_point start, gap_point *best, wn_team *team,
                         wn_error *error) {
    gap_point at = start;
    start.value = height(land, start.k);
    for (int axis = 0; axis < land->lattice->dim; axis++)
        at.k[axis] += NUDGE[axis];
    confine(land->lattice, at.k);
    at.value = height(land, at.k);
    for (int step = 0; step < MOST_STEPS && step_down(land, &at); step++)
        TRY(team_yield(team, error));
    if (start.value < (1 - 1e-12) * best->value)
        *best = start;
    if (at.value < (1 - 1e-12) * best->value)
        *best = at;
    return WN_OK;
}

wn_status descent_lower_gap(gap_point *gap, const wn_function *function, const polar_grid *polar,
                            const mesh *nodes, double slack, wn_team *team, wn_error *error) {
    const wn_lattice *lattice = &nodes->lattice;
    peak_list hollows;
    TRY(peaks_find(&hollows, &(relief){lattice, polar->sigma, polar->count, -1}, team, error));

    landscape land = {function, lattice, polar->scale, slack / polar->scale};
    gap_point best = *gap, start = {0}, symmetric = {.value = INFINITY};
    best.value = gap->value / land.unit * (gap->value / land.unit);
    double before = best.value;
    for (int index = 0; index < 1 << lattice->dim; index++) {
        symmetric_point(lattice->dim, index, start.k);
        start.value = height(&land, start.k);
        if (start.value < symmetric.value)
            symmetric = start;
    }
    if (symmetric.value < polar->smallest * polar->smallest * (1 - 1e-12))
        TRY(descend(&land, symmetric, &best, team, error));
    for (int i = 0; i < hollows.count && best.value > 0; i++) {
        mesh_momentum(nodes, hollows.site[i], start.k);
        TRY(descend(&land, start, &best, team, error));
    }
    if (best.value < before) {
        *gap = best;
        gap->value = sqrt(best.value) * land.unit;
    }
    return WN_OK;
}
