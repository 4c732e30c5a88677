/* Undoing a unitarisation.
 *
 * Near a small gap the polar factor g of a short series f has features that no lattice resolves.
 * Yet g^+ f is Hermitian, which is a linear condition on the coefficients of f. With T f the part
 * of f that breaks it, conjugate gradients minimise <|T f|^2> + (<g, f> - 1)^2, where the second
 * term only sets the scale. */
#include "base/error.h"
#include "lattice/matrix.h"
#include "topology/continuum/fit.h"

#include <math.h>

enum { MOST_STEPS = 150, BIAS_ROUNDS = 3 };
static const double TOLERANCE = 1e-8, MOST_NANOSECONDS = 3e9;

static double step_cost(const grid *unit, int band) {
    return 2 * grid_product_cost(unit) + (2 * band + 1.0) * unit->width;
}

double fit_rescale_redundancy(const grid *unit, int band) {
    double sites = (double)grid_sites(unit), unknowns = unit->width;
    for (int axis = 0; axis < unit->lattice.dim; axis++) {
        if (2 * band + 1 >= unit->lattice.size[axis])
            return 0;
        unknowns *= 2 * band + 1;
    }
    if (MOST_STEPS * sites * step_cost(unit, band) > MOST_NANOSECONDS)
        return 0;
    return sites * (unit->quaternion ? 3 : unit->n * unit->n) / unknowns;
}

typedef struct {
    const grid *unit;
    grid *f;
    double sign; /* -1 leaves T f, and +1 leaves f - T f */
} projection;

/* f becomes (f + sign g f^+ g) / 2. */
static void project(const void *argument, size_t begin, size_t end, tally *found) {
    const projection *work = argument;
    int n = work->unit->n;
    wn_complex inner[n * n], mirrored[n * n];
    for (size_t site = begin; site < end; site++) {
        double *f = grid_at(work->f, site), *mirror = (double *)mirrored;
        const double *g = grid_at(work->unit, site);
        found->sum[0] += work->sign > 0 && !grid_points_along(work->unit, site, f);
        if (work->unit->quaternion) {
            double along = row_dot(4, g, f);
            for (int i = 0; i < 4; i++)
                mirror[i] = 2 * along * g[i] - f[i];
        } else {
            matrix_adjoint_times(n, (wn_complex *)f, (const wn_complex *)g, inner);
            matrix_product(n, (const wn_complex *)g, inner, mirrored);
        }
        for (int i = 0; i < work->unit->width; i++)
            f[i] = (f[i] + work->sign * mirror[i]) / 2;
    }
}

static double dot(const grid *a, const grid *b) {
    return row_dot(grid_sites(a) * a->width, a->values, b->values);
}

/* y = keep y + add x */
static void update(grid *y, double keep, double add, const grid *x) {
    for (size_t i = 0, count = grid_sites(y) * y->width; i < count; i++)
        y->values[i] = keep * y->values[i] + add * x->values[i];
}

typedef struct {
    const grid *unit;
    int band;
    mesh nodes;
    grid pull; /* the series p of the term (<p, f> - 1)^2 */
    grid solution;
    wn_team *team;
    wn_error *error;
} problem;

static void problem_free(problem *work) {
    mesh_free(&work->nodes);
    grid_free(&work->pull);
    grid_free(&work->solution);
}

static wn_status apply(const problem *work, const grid *unit, grid *f, double sign, tally *found) {
    return sweep(grid_sites(unit), 3 * grid_product_cost(unit), project,
                 &(projection){unit, f, sign}, found, work->team, work->error);
}

static wn_status solve(problem *work) {
    SCOPED(grid_free) grid residual = {0}, direction = {0};
    int band = work->band, bands[WN_MAX_DIM] = {band, band, band, band, band};
    grid_free(&work->solution);
    TRY(fourier_truncate(&work->solution, &work->pull, bands, work->error));
    TRY(fourier_truncate(&residual, &work->pull, bands, work->error));
    TRY(fourier_truncate(&direction, &work->pull, bands, work->error));
    update(&work->solution, 0, 0, &work->pull);
    double left = dot(&residual, &residual), goal = TOLERANCE * TOLERANCE * left;
    for (int step = 0; step < MOST_STEPS && left > goal; step++) {
        SCOPED(grid_free) grid defect = {0}, image = {0};
        TRY(fourier_sample(&defect, &direction, &work->nodes, work->team, work->error));
        TRY(apply(work, work->unit, &defect, -1, NULL));
        TRY(fourier_analyse(&image, &defect, band, work->team, work->error));
        update(&image, 1, dot(&work->pull, &direction), &work->pull);
        double curvature = dot(&direction, &image), before = left;
        if (!(curvature > 0))
            break;
        update(&work->solution, 1, left / curvature, &direction);
        update(&residual, 1, -left / curvature, &image);
        left = dot(&residual, &residual);
        update(&direction, left / before, 1, &residual);
    }
    return WN_OK;
}

/* Allocates the part of T f that lies along f. Noise gives it a mean, and the part across f none.
 */
static wn_status find_bias(const problem *work, grid *bias) {
    SCOPED(polar_free) polar_grid polar = {0};
    TRY(fourier_sample(bias, &work->solution, &work->nodes, work->team, work->error));
    TRY(polar_create(&polar, bias, work->team, work->error));
    TRY(apply(work, work->unit, bias, -1, NULL));
    return apply(work, &polar.unit, bias, 1, NULL);
}

/* Noise turns g most where f is small, so least squares shrink f there and close its gap. The mean
 * of T f is the force that does so. With that mean as p, the term that sets the scale pushes back
 * by the same amount. */
static wn_status remove_bias(problem *work) {
    SCOPED(grid_free) grid bias = {0};
    TRY(find_bias(work, &bias));
    grid_free(&work->pull);
    TRY(fourier_analyse(&work->pull, &bias, work->band, work->team, work->error));
    double overlap = dot(&work->pull, &work->solution);
    if (!(overlap > 0))
        return WN_OK;
    update(&work->pull, 1 / overlap, 0, &work->solution);
    return solve(work);
}

wn_status fit_rescale(grid *rescaled, double *overturned, const grid *unit, int band, bool noisy,
                      wn_team *team, wn_error *error) {
    SCOPED(problem_free) problem work = {.unit = unit, .band = band, .team = team, .error = error};
    TRY(mesh_create(&work.nodes, &unit->lattice, 0, error));
    TRY(fourier_analyse(&work.pull, unit, band, team, error));
    TRY(solve(&work));
    for (int round = 0; noisy && round < BIAS_ROUNDS; round++)
        TRY(remove_bias(&work));
    tally found;
    TRY(fourier_sample(rescaled, &work.solution, &work.nodes, team, error));
    TRY(apply(&work, unit, rescaled, 1, &found));
    *overturned = found.sum[0] / (double)grid_sites(unit);
    if (!noisy)
        return WN_OK;
    SCOPED(grid_free) grid bias = {0};
    TRY(find_bias(&work, &bias));
    update(rescaled, 1, 1, &bias);
    return WN_OK;
}

wn_status fit_rescale_spread(double *spread, const grid *unit, int band, wn_team *team,
                             wn_error *error) {
    SCOPED(problem_free) problem work = {.unit = unit, .band = band, .team = team, .error = error};
    TRY(mesh_create(&work.nodes, &unit->lattice, 0, error));
    TRY(fourier_analyse(&work.pull, unit, band, team, error));
    TRY(solve(&work));
    SCOPED(grid_free) grid first = work.solution;
    work.solution.values = NULL;
    size_t count = grid_sites(&first) * first.width;
    double size = sqrt(dot(&work.pull, &work.pull) / (double)count);
    for (size_t i = 0; i < count; i++) /* a disturbance with no pattern, as large as the pull */
        work.pull.values[i] += 3 * size * remainder((double)(i * i % 1009) * M_SQRT2, 1);
    TRY(solve(&work));
    update(&work.solution, dot(&first, &first) / dot(&first, &work.solution), -1, &first);
    *spread = sqrt(dot(&work.solution, &work.solution));
    return WN_OK;
}
