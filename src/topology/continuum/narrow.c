/* A narrow feature leaves at most a faint tail on the sites around it. A sixth difference lifts
 * that out of the smooth background. From its peaks a compass search climbs the distance between
 * the function and the polynomial through the nearest sites, which is greatest at the feature's
 * core. */
#include "topology/continuum/narrow.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/matrix.h"
#include "topology/continuum/probe.h"
#include "topology/estimates/links.h"

#include <math.h>
#include <string.h>

enum { ORDER = 6, HALVINGS = 8, MOST_MOVES = 30 };

typedef struct {
    const wn_function *function;
    const grid *raw;
    const mesh *nodes;
    double *roughness; /* per site */
} terrain;

/* A place in units of the spacing, and the distance there. */
typedef struct {
    double x[WN_MAX_DIM], distance;
} foothold;

static void measure_roughness(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const terrain *work = argument;
    for (cursor at = cursor_at(&work->raw->lattice, begin); at.site < end; cursor_next(&at))
        work->roughness[at.site] = links_central_difference(work->raw, &at, ORDER);
}

/* Adds `weight` times Lagrange's polynomial over the axes from `axis` on. */
static void interpolate(const grid *raw, const double *x, int axis, size_t site, double weight,
                        double *sum) {
    if (axis == raw->lattice.dim) {
        for (int i = 0; i < raw->width; i++)
            sum[i] += weight * grid_at(raw, site)[i];
        return;
    }
    int size = raw->lattice.size[axis], first = (int)floor(x[axis]) + 1 - ORDER / 2;
    if (raw->lattice.open[axis])
        first = (int)fmin(fmax(first, 0), size - ORDER);
    for (int i = 0; i < ORDER; i++) {
        double above = weight, below = 1;
        for (int j = 0; j < ORDER; j++) {
            above *= j == i ? 1 : x[axis] - first - j;
            below *= j == i ? 1 : i - j;
        }
        interpolate(raw, x, axis + 1, site * size + (first + i + 2 * size) % size, above / below,
                    sum);
    }
}

static void momentum_of(const mesh *nodes, const double *x, double k[WN_MAX_DIM]) {
    for (int axis = 0; axis < WN_MAX_DIM; axis++) {
        const double *planes = nodes->k[axis];
        k[axis] = axis < nodes->lattice.dim ? planes[0] + x[axis] * (planes[1] - planes[0]) : 0;
        k[axis] = fabs(k[axis]) > M_PI ? remainder(k[axis], 2 * M_PI) : k[axis];
    }
}

/* Moves `best` to `trial` if that is higher. */
static bool try_foothold(const terrain *work, foothold trial, foothold *best) {
    const grid *raw = work->raw;
    for (int axis = 0; axis < raw->lattice.dim; axis++)
        if (raw->lattice.open[axis] &&
            (trial.x[axis] <= 0 || trial.x[axis] >= raw->lattice.size[axis] - 1))
            return false;
    double k[WN_MAX_DIM], row[raw->width];
    wn_complex q[raw->n * raw->n], expected[raw->n * raw->n];
    momentum_of(work->nodes, trial.x, k);
    probe_evaluate(work->function, k, q);
    memset(row, 0, sizeof row);
    interpolate(raw, trial.x, 0, 0, 1, row);
    grid_expand(raw, row, expected);
    trial.distance = probe_separation(raw->n, q, expected, cabs(raw->factor));
    if (trial.distance <= best->distance)
        return false;
    *best = trial;
    return true;
}

static foothold climb(const terrain *work, size_t site) {
    int dim = work->raw->lattice.dim;
    cursor start = cursor_at(&work->raw->lattice, site);
    foothold best = {.distance = -1};
    for (int cell = 0; cell < 1 << dim; cell++) {
        foothold centre = {0};
        for (int axis = 0; axis < dim; axis++)
            centre.x[axis] = start.x[axis] + (cell >> axis & 1) - 0.5;
        try_foothold(work, centre, &best);
    }
    for (int halvings = 2, moves = 0; halvings <= HALVINGS && moves < MOST_MOVES; moves++) {
        bool moved = false;
        for (int way = 0; way < 2 * dim; way++) {
            foothold trial = best;
            int axis = way / 2;
            trial.x[axis] += ldexp(way % 2 ? 1 : -1, -halvings);
            if (fabs(trial.x[axis] - start.x[axis]) <= 2)
                moved |= try_foothold(work, trial, &best);
        }
        halvings += !moved;
    }
    return best;
}

wn_status narrow_find(landmarks *marks, const wn_function *function, const grid *raw,
                      const mesh *nodes, wn_team *team, wn_error *error) {
    size_t sites = grid_sites(raw);
    SCOPED(scratch_free) double *roughness = scratch_alloc(sites, sizeof *roughness);
    if (!roughness)
        return fail_memory(error);
    terrain work = {function, raw, nodes, roughness};
    peak_list peaks;
    TRY(sweep(sites, 30.0 * raw->width, measure_roughness, &work, NULL, team, error));
    TRY(peaks_find(&peaks, &(relief){&raw->lattice, roughness, 1, 1}, team, error));
    for (int i = 0; i < peaks.count; i++) {
        TRY(team_yield(team, error));
        foothold top = climb(&work, peaks.site[i]);
        momentum_of(nodes, top.x, marks->k[marks->count++]);
    }
    return WN_OK;
}
