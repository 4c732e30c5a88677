/* Newton's method on the square of the smallest singular value, which is smooth also where the gap
 * closes, damped as by Levenberg and Marquardt.
 *
 * Weak pairing leaves a valley along the Fermi surface that is curved and as narrow as the pairing,
 * so any straight step climbs its wall. There the method runs on the height of the valley's floor:
 * each point first slides across the valley to its lowest place. */
#include "topology/continuum/descent.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/dispatch.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"
#include "topology/continuum/finite.h"
#include "topology/estimates/peaks.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 60, STEPS_TO_VALLEY = 6, MOST_SLIDES = 8, MOST_DAMPINGS = 24, TRIALS = 4 };
enum { STENCIL = WN_MAX_DIM * (WN_MAX_DIM + 3) / 2 };

/* As shares of the scale: the step of a difference, the longest step, and a valley's width. */
static const double DIFFERENCE_STEP = 2e-4, LONGEST_STEP = 0.5, NARROW_VALLEY = 0.05;

/* Differences over less than this are rounding. */
static const double SHORTEST_DIFFERENCE = 1e-9;

/* Starts are moved this far off their site, which symmetry may have made a saddle. */
static const double NUDGE[WN_MAX_DIM] = {0.0113, -0.0071, 0.0091, -0.0127, 0.0053};

/* One descent. Its values are squares, in the landscape's unit. */
typedef struct {
    const landscape *land;
    int dim;
    gap_point at;
    double scale, difference;
    bool in_valley;
    double across[WN_MAX_DIM], steepness; /* the direction of most curvature, and that curvature */
    wn_team *team;
    wn_error *error;
    wn_status status;
} walker;

typedef struct {
    double slope[WN_MAX_DIM], curvature[WN_MAX_DIM][WN_MAX_DIM];
} quadratic;

void symmetric_point(int dim, int index, double k[WN_MAX_DIM]) {
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        k[axis] = axis < dim && index >> axis & 1 ? -M_PI : 0;
}

static void confine(const wn_lattice *lattice, double *k) {
    for (int axis = 0; axis < lattice->dim; axis++)
        if (fabs(k[axis]) > M_PI)
            k[axis] = lattice->open[axis]        ? copysign(M_PI, k[axis])
                      : fabs(k[axis]) < 3 * M_PI ? k[axis] - copysign(2 * M_PI, k[axis])
                                                 : remainder(k[axis], 2 * M_PI);
}

/* Of at most MOST_LANES points. */
static void measure_squares(const landscape *land, gap_point *points, int count) {
    const wn_function *function = &land->function;
    const wn_tight_binding *model = tight_binding_of(function);
    double k[MOST_LANES][WN_MAX_DIM], squares[MOST_LANES];
    for (int i = 0; i < count; i++) {
        memcpy(k[i], points[i].k, sizeof k[i]);
        confine(land->lattice, k[i]);
    }
    if (model && function->harmonics <= LONGEST_HOP) {
        BEST_KERNEL(matrices)->model_singular2(model, function->harmonics, 1 / land->unit, count,
                                               k[0], squares);
    } else {
        int entries = function->n * function->n;
        wn_complex q[MOST_LANES * entries];
        for (int i = 0; i < count; i++)
            function->evaluate(function->self, k[i], q + i * entries);
        for (int i = 0; i < count * entries; i++)
            q[i] /= land->unit;
        BEST_KERNEL(matrices)->smallest_singular2(function->n, count, q, squares);
    }
    for (int i = 0; i < count; i++)
        points[i].value = isfinite(squares[i]) ? squares[i] : INFINITY;
}

void landscape_measure(const landscape *land, gap_point *points, int count) {
    for (int first = 0; first < count; first += MOST_LANES)
        measure_squares(land, points + first, (int)fmin(count - first, MOST_LANES));
    for (int i = 0; i < count; i++)
        points[i].value = sqrt(points[i].value) * land->unit;
}

/* Once the gate has said stop, every point is infinitely high, which ends the descent. */
static void measure(walker *walk, gap_point *points, int count) {
    for (int first = 0; first < count && walk->status == WN_OK; first += MOST_LANES) {
        walk->status = team_yield(walk->team, walk->error);
        measure_squares(walk->land, points + first, (int)fmin(count - first, MOST_LANES));
    }
    for (int i = 0; i < count && walk->status != WN_OK; i++)
        points[i].value = INFINITY;
}

static gap_point moved(gap_point point, int dim, const double *direction, double distance) {
    for (int axis = 0; axis < dim; axis++)
        point.k[axis] += distance * direction[axis];
    return point;
}

/* Moves measured points across the valley to the vertex of a parabola, again and again. */
static void slide(walker *walk, gap_point *points, int count) {
    int sliding[STENCIL];
    for (int i = 0; i < count; i++)
        sliding[i] = i;
    for (int round = 0; round < MOST_SLIDES && count > 0; round++) {
        gap_point sides[STENCIL][2], next[STENCIL];
        double width[STENCIL];
        for (int i = 0; i < count; i++) {
            gap_point here = points[sliding[i]];
            width[i] = fmax(0.01 * sqrt(here.value / walk->steepness), SHORTEST_DIFFERENCE);
            width[i] = fmin(width[i], walk->scale);
            sides[i][0] = moved(here, walk->dim, walk->across, -width[i]);
            sides[i][1] = moved(here, walk->dim, walk->across, width[i]);
        }
        measure(walk, sides[0], 2 * count);
        int moving = 0;
        for (int i = 0; i < count; i++) {
            gap_point here = points[sliding[i]];
            double rise = (sides[i][1].value - sides[i][0].value) / 2;
            double bend = sides[i][1].value + sides[i][0].value - 2 * here.value;
            if (!(bend > 0 && rise * rise > 1e-12 * bend * here.value))
                continue;
            next[moving] = moved(here, walk->dim, walk->across, -width[i] * rise / bend);
            sliding[moving++] = sliding[i];
        }
        measure(walk, next, moving);
        count = 0;
        for (int i = 0; i < moving; i++)
            if (next[i].value < points[sliding[i]].value) {
                points[sliding[i]] = next[i];
                sliding[count++] = sliding[i];
            }
    }
}

static void measure_floor(walker *walk, gap_point *points, int count, bool slides) {
    measure(walk, points, count);
    if (slides)
        slide(walk, points, count);
}

static quadratic expand(walker *walk, bool slides) {
    gap_point points[STENCIL];
    double h = walk->difference, here = walk->at.value, ahead[WN_MAX_DIM];
    int count = 0;
    for (int i = 0; i < walk->dim; i++)
        for (int j = -2; j < i; j++) { /* behind, ahead, and ahead along each earlier axis too */
            points[count] = walk->at;
            points[count].k[i] += j == -2 ? -h : h;
            if (j >= 0)
                points[count].k[j] += h;
            count++;
        }
    measure_floor(walk, points, count, slides);
    quadratic local = {0};
    const gap_point *next = points;
    for (int i = 0; i < walk->dim; i++) {
        double behind = next++->value;
        ahead[i] = next++->value;
        local.slope[i] = (ahead[i] - behind) / (2 * h);
        local.curvature[i][i] = (ahead[i] + behind - 2 * here) / (h * h);
        for (int j = 0; j < i; j++)
            local.curvature[i][j] = local.curvature[j][i] =
                (next++->value - ahead[i] - ahead[j] + here) / (h * h);
    }
    return local;
}

/* In a valley the curvature is nearly of rank one, so its largest row points across. */
static bool find_valley(walker *walk) {
    quadratic local = expand(walk, false);
    int top = 0;
    for (int i = 1; i < walk->dim; i++)
        top = local.curvature[i][i] > local.curvature[top][top] ? i : top;
    double length2 = 0, width = NARROW_VALLEY * walk->scale;
    for (int i = 0; i < walk->dim; i++)
        length2 += local.curvature[top][i] * local.curvature[top][i];
    for (int i = 0; i < walk->dim; i++)
        walk->across[i] = local.curvature[top][i] / sqrt(length2);
    walk->steepness = length2 / local.curvature[top][top];
    return walk->dim > 1 && isfinite(walk->steepness) &&
           walk->at.value < walk->steepness * width * width;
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

/* Returns whether another step is worth it. Differences shrink with the steps, as their error would
 * otherwise keep a zero from being reached. */
static bool move_to(walker *walk, gap_point next) {
    double length = 0, before = walk->at.value;
    for (int i = 0; i < walk->dim; i++)
        length = fmax(length, fabs(next.k[i] - walk->at.k[i]));
    if (next.value < before / 4)
        walk->difference = fmin(walk->difference, fmax(length / 8, 10 * SHORTEST_DIFFERENCE));
    confine(walk->land->lattice, next.k);
    walk->at = next;
    return next.value < (1 - 1e-7) * before && next.value > 1e-31 &&
           sqrt(before) - sqrt(next.value) > walk->land->slack / walk->land->unit;
}

/* Takes one step downhill, and returns whether another is worth it. */
static bool step_down(walker *walk) {
    int dim = walk->dim;
    quadratic local = expand(walk, walk->in_valley);
    double size = 1e-290;
    for (int i = 0; i < dim; i++)
        size += fabs(local.curvature[i][i]) + fabs(local.slope[i]);
    for (int i = 0; i < dim && walk->in_valley; i++) /* the floor's height is level across */
        for (int j = 0; j < dim; j++)
            local.curvature[i][j] += size * walk->across[i] * walk->across[j];
    double damping = 1e-9 * size, step[WN_MAX_DIM] = {0};
    for (int attempt = 0; attempt < MOST_DAMPINGS;) {
        gap_point trials[TRIALS];
        int count = 0, best = 0;
        for (; count < TRIALS && attempt < MOST_DAMPINGS; attempt++) {
            bool usable = damped_step(dim, local, damping, step);
            damping *= damping < 1e-4 * size ? 100 : 4;
            double promised = 0;
            for (int i = 0; i < dim; i++)
                promised -= local.slope[i] * step[i];
            if (usable && promised > 1e-13 * walk->at.value)
                trials[count++] = moved(walk->at, dim, step, 1);
        }
        measure_floor(walk, trials, count, walk->in_valley);
        for (int i = 1; i < count; i++)
            best = trials[i].value < trials[best].value ? i : best;
        if (count > 0 && trials[best].value < walk->at.value)
            return move_to(walk, trials[best]);
    }
    return false;
}

static void walk_down(walker *walk) {
    int steps = 0;
    bool goes_on = true;
    while (goes_on && steps < STEPS_TO_VALLEY) {
        goes_on = step_down(walk);
        steps++;
    }
    /* On a low floor the singular value has few digits, and its differences need longer steps. */
    double noise = DBL_EPSILON / sqrt(walk->at.value + 1e-31);
    walk->difference = fmax(walk->difference, walk->scale * fmin(0.3 * pow(noise, 0.25), 0.01));
    for (; steps < MOST_STEPS && (walk->in_valley = find_valley(walk)); steps++) {
        goes_on = true;
        slide(walk, &walk->at, 1);
        if (!step_down(walk))
            break;
    }
    /* A cone or a flat bottom may have passed for a valley. */
    walk->in_valley = false;
    for (int left = MOST_STEPS; goes_on && left > 0 && step_down(walk); left--)
        continue;
    confine(walk->land->lattice, walk->at.k);
}

/* The start itself is kept unless it is truly beaten, as its momentum may be the rounder number. */
wn_status descent_from_point(gap_point *gap, const landscape *land, gap_point start, double scale,
                             wn_team *team, wn_error *error) {
    int dim = land->lattice->dim;
    walker walk = {.land = land,
                   .dim = dim,
                   .scale = scale,
                   .difference = fmax(DIFFERENCE_STEP * scale, 10 * SHORTEST_DIFFERENCE),
                   .team = team,
                   .error = error};
    confine(land->lattice, start.k);
    gap_point ends[2] = {start, moved(start, dim, NUDGE, scale)};
    confine(land->lattice, ends[1].k);
    measure(&walk, ends, 2);
    walk.at = ends[1];
    walk_down(&walk);
    /* So near a zero, the last digits take shorter differences than the landscape's scale gave. */
    for (int again = 0; again < 3 && walk.at.value < 1e-18 && walk.at.value > 1e-29; again++) {
        walk.scale = fmax(walk.scale / 100, 1e-6);
        walk.difference = fmax(DIFFERENCE_STEP * walk.scale, 10 * SHORTEST_DIFFERENCE);
        walk_down(&walk);
    }
    ends[1] = walk.at;
    for (int i = 0; i < 2; i++) {
        ends[i].value = sqrt(ends[i].value) * land->unit;
        if (ends[i].value < (1 - 1e-12) * gap->value && gap->value > 1e-15 * land->unit)
            *gap = ends[i];
    }
    return walk.status;
}

wn_status descent_from_mesh(gap_point *gap, const landscape *land, const polar_grid *polar,
                            const mesh *nodes, int starts, wn_team *team, wn_error *error) {
    const wn_lattice *lattice = &nodes->lattice;
    peak_list hollows;
    TRY(peaks_find(&hollows, &(relief){lattice, polar->sigma, polar->count, -1}, team, error));
    gap_point symmetric[1 << WN_MAX_DIM] = {0}, start = {0};
    int count = 1 << lattice->dim, lowest = 0;
    for (int index = 0; index < count; index++)
        symmetric_point(lattice->dim, index, symmetric[index].k);
    landscape_measure(land, symmetric, count);
    for (int index = 1; index < count; index++)
        lowest = symmetric[index].value < symmetric[lowest].value ? index : lowest;
    if (symmetric[lowest].value < polar->smallest * polar->scale * (1 - 1e-12))
        TRY(descent_from_point(gap, land, symmetric[lowest], 1, team, error));
    for (int i = 0; i < hollows.count && i < starts && !is_singular(gap->value, land->unit); i++) {
        mesh_momentum(nodes, hollows.site[i], start.k);
        TRY(descent_from_point(gap, land, start, 1, team, error));
    }
    return WN_OK;
}
