#include "topology/continuum/probe.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/matrix.h"
#include "topology/continuum/descent.h"

#include <math.h>
#include <string.h>

enum { SCATTERED_POINTS = 200, SEAM_POINTS = 16, SERIES_POINTS = 8, MOST_HARMONICS = 256 };

static const double MOST_SERIES_BYTES = 32 << 20;

/* Shares of the matrices' size. */
static const double ROUNDING = 1e-14, EQUAL = 1e-10, SEAM_TOLERANCE = 0.01;

/* How much further a function may be from its series than at the points where they are compared. */
static const double UNSEEN_FACTOR = 4;

/* Between resolved links the chord strays from the arc by 0.3 at most. */
static const double NEAR = 0.5;

/* A function's time is unknown; this keeps pieces short for a long formula. */
static double evaluation_cost(const wn_function *function) {
    return 200.0 * function->n * function->n;
}

void probe_evaluate(const wn_function *function, const double *at, wn_complex *q) {
    function->evaluate(function->self, at, q);
    if (matrix_is_finite(function->n, q))
        return;
    double k[WN_MAX_DIM] = {0};
    for (int axis = 0; axis < function->dim; axis++)
        k[axis] = at[axis] - copysign(1e-7 * (axis + 1), at[axis]);
    function->evaluate(function->self, k, q);
    if (!matrix_is_finite(function->n, q))
        memset(q, 0, sizeof *q * function->n * function->n);
}

/* Kronecker's sequence: multiples of square roots of primes, which fill the zone evenly. */
static void scattered_point(int index, double k[WN_MAX_DIM]) {
    static const double PRIMES[WN_MAX_DIM] = {2, 3, 5, 7, 11};
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        k[axis] = 2 * M_PI * remainder((index + 1) * sqrt(PRIMES[axis]), 1);
}

static void cursor_momentum(const mesh *nodes, const cursor *at, double *k) {
    for (int axis = 0; axis < nodes->lattice.dim; axis++) {
        k[axis] = nodes->k[axis][at->x[axis]];
        k[axis] -= k[axis] > M_PI ? 2 * M_PI : 0;
    }
}

typedef struct {
    const wn_function *function;
    const mesh *nodes;
    wn_complex *values;
} sampling;

static void sample_sites(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const sampling *work = argument;
    int n = work->function->n;
    double k[WN_MAX_DIM] = {0};
    for (cursor at = cursor_at(&work->nodes->lattice, begin); at.site < end; cursor_next(&at)) {
        cursor_momentum(work->nodes, &at, k);
        probe_evaluate(work->function, k, work->values + at.site * n * n);
    }
}

wn_status probe_sample(grid *samples, const wn_function *function, const mesh *nodes, wn_team *team,
                       wn_error *error) {
    SCOPED(wn_field_free) wn_field field = {0};
    TRY(wn_field_alloc(&field, &nodes->lattice, function->n, error));
    TRY(sweep(wn_lattice_sites(&field.lattice), evaluation_cost(function), sample_sites,
              &(sampling){function, nodes, field.data}, NULL, team, error));
    return grid_import(samples, &field, team, error);
}

double probe_separation(int n, const wn_complex *a, const wn_complex *b, double unit) {
    double sum = 0, inverse = 1 / unit;
    for (int i = 0; i < n * n; i++)
        sum += complex_norm2(inverse * (a[i] - b[i]));
    return sqrt(sum);
}

/* The largest distance between the two at a few points, in the series' unit. */
static double discrepancy(const wn_function *function, const grid *fourier) {
    wn_function sum = fourier_function(fourier);
    wn_complex q[function->n * function->n], expected[function->n * function->n];
    double largest = 0;
    for (int i = 0; i < SERIES_POINTS; i++) {
        double k[WN_MAX_DIM];
        scattered_point(i, k);
        probe_evaluate(function, k, q);
        sum.evaluate(sum.self, k, expected);
        largest = fmax(largest, probe_separation(function->n, q, expected, cabs(fourier->factor)));
    }
    return largest;
}

wn_status probe_fourier(grid *fourier, double *uncertainty, const wn_function *function,
                        wn_team *team, wn_error *error) {
    SCOPED(mesh_free) mesh nodes = {0};
    SCOPED(grid_free) grid samples = {0}, all = {0};
    int harmonics = function->harmonics, band[WN_MAX_DIM];
    double modes = pow(2.0 * harmonics + 2, function->dim);
    fourier->values = NULL;
    if (harmonics < 1 || harmonics > MOST_HARMONICS ||
        modes * sizeof(wn_complex) * function->n * function->n > MOST_SERIES_BYTES)
        return WN_OK;
    wn_lattice lattice = {.dim = function->dim};
    for (int axis = 0; axis < lattice.dim; axis++)
        lattice.size[axis] = 2 * harmonics + 2;
    TRY(mesh_create(&nodes, &lattice, 0, error));
    TRY(probe_sample(&samples, function, &nodes, team, error));
    TRY(fourier_analyse(&all, &samples, harmonics, team, error));
    fourier_band_above(&all, ROUNDING * ROUNDING, band);
    TRY(fourier_truncate(fourier, &all, band, error));
    double seen = discrepancy(function, fourier);
    *uncertainty = UNSEEN_FACTOR * seen * cabs(fourier->factor);
    if (!(seen <= EQUAL))
        grid_free(fourier);
    return WN_OK;
}

/* The cell that holds k, and how far along each of its edges k lies. */
static cursor locate(const mesh *nodes, const double *k, double *share) {
    cursor at = cursor_at(&nodes->lattice, 0);
    for (int axis = 0; axis < nodes->lattice.dim; axis++) {
        const double *planes = nodes->k[axis];
        int size = nodes->lattice.size[axis], cells = size - nodes->lattice.open[axis], x = 0;
        double place = k[axis] < planes[0] ? k[axis] + 2 * M_PI : k[axis];
        while (x + 1 < cells && planes[x + 1] <= place)
            x++;
        double next = x + 1 < size ? planes[x + 1] : planes[0] + 2 * M_PI;
        share[axis] = (place - planes[x]) / (next - planes[x]);
        at.x[axis] = x;
        at.site += x * at.stride[axis];
    }
    return at;
}

/* Compares the polar factor with the multilinear mean of the cell's corners, and the smallest
 * singular value with the least of theirs. */
static bool is_near(const wn_function *function, const polar_grid *polar, const cursor *cell,
                    const double *k, const double *share) {
    const grid *unit = &polar->unit;
    int n = unit->n, dim = unit->lattice.dim;
    double mean[unit->width], least = INFINITY, smallest, largest;
    memset(mean, 0, sizeof mean);
    for (int corner = 0; corner < 1 << dim; corner++) {
        size_t site = cell->site;
        double weight = 1;
        for (int axis = 0; axis < dim; axis++) {
            site += cursor_offset(cell, axis, corner >> axis & 1);
            weight *= corner >> axis & 1 ? share[axis] : 1 - share[axis];
        }
        for (int i = 0; i < unit->width; i++)
            mean[i] += weight * grid_at(unit, site)[i];
        least = fmin(least, polar->sigma[site * polar->count]);
    }
    wn_complex q[n * n], expected[n * n];
    probe_evaluate(function, k, q);
    if (!matrix_polar(n, q, q, &smallest, &largest) || smallest < NEAR * least * polar->scale)
        return false;
    grid_expand(unit, mean, expected);
    for (int i = 0; i < n * n; i++)
        q[i] -= expected[i];
    return grid_norm(&(grid){.n = n, .width = 2 * n * n}, (double *)q) <= NEAR;
}

wn_status probe_between(bool *near, const wn_function *function, const polar_grid *polar,
                        const mesh *nodes, const landmarks *marks, float *changes, wn_team *team,
                        wn_error *error) {
    int dim = function->dim, symmetric = 1 << dim, count = marks->count;
    *near = true;
    for (int i = 0; i < count + symmetric + SCATTERED_POINTS; i++) {
        double k[WN_MAX_DIM], share[WN_MAX_DIM] = {0};
        if (i < count)
            memcpy(k, marks->k[i], sizeof k);
        else if (i < count + symmetric)
            symmetric_point(dim, i - count, k);
        else
            scattered_point(i, k);
        TRY(team_yield(team, error));
        cursor cell = locate(nodes, k, share);
        if (is_near(function, polar, &cell, k, share))
            continue;
        *near = false;
        links_demand(changes, dim, cell.site, 3);
    }
    return WN_OK;
}

void probe_seam(seam_report *report, const wn_function *function, const wn_lattice *lattice) {
    int n = function->n;
    wn_complex first[n * n], last[n * n], zero[n * n];
    memset(zero, 0, sizeof zero);
    *report = (seam_report){0};
    for (int axis = 0; axis < lattice->dim; axis++) {
        double squares = 0;
        for (int i = 0; i < SEAM_POINTS && !lattice->open[axis]; i++) {
            double k[WN_MAX_DIM], unit = 1e-300;
            scattered_point(i, k);
            k[axis] = -M_PI;
            probe_evaluate(function, k, first);
            k[axis] = M_PI;
            probe_evaluate(function, k, last);
            for (int j = 0; j < n * n; j++)
                unit = fmax(unit, fmax(cabs(first[j]), cabs(last[j])));
            double size = fmax(probe_separation(n, first, zero, unit), 1);
            squares += pow(probe_separation(n, first, last, unit) / size, 2);
        }
        double jump = sqrt(squares / SEAM_POINTS);
        if (jump > fmax(SEAM_TOLERANCE, report->size))
            *report = (seam_report){true, axis, jump};
    }
}
