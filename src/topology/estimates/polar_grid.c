#include "topology/estimates/polar_grid.h"

#include "base/error.h"
#include "lattice/batch_polar.h"
#include "lattice/dispatch.h"
#include "lattice/matrix.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const grid *raw;
    const polar_grid *polar;
} decomposition;

static bool decompose(int n, const wn_complex *q, wn_complex *unit, double *sigma) {
    if (n <= 2)
        return matrix_polar(n, q, unit, &sigma[0], &sigma[n - 1]);
    wn_complex left[n * n], right[n * n];
    double falling[n];
    if (!matrix_svd(n, q, left, falling, right))
        return false;
    matrix_product(n, left, right, unit);
    for (int i = 0; i < n; i++)
        sigma[i] = falling[n - 1 - i];
    return true;
}

static bool decompose_together(const decomposition *work, size_t first) {
    int n = work->raw->n;
    polar_values values;
    if (!BEST_KERNEL(batch_polar)(n, grid_matrix(work->raw, first),
                                  grid_matrix(&work->polar->unit, first), false, &values))
        return false;
    for (int i = 0; i < POLAR_MATRICES; i++) {
        double *sigma = work->polar->sigma + (first + i) * n;
        for (int k = 0; k < n; k++) {
            int place = k;
            for (; place > 0 && sigma[place - 1] > values.singular[k][i]; place--)
                sigma[place] = sigma[place - 1];
            sigma[place] = values.singular[k][i];
        }
    }
    return true;
}

static void decompose_matrices(const void *argument, size_t begin, size_t end, tally *found) {
    const decomposition *work = argument;
    const grid *raw = work->raw;
    bool batched = false, has_kernel = raw->n > 2 && raw->n <= POLAR_MOST_N;
    for (size_t site = begin; site < end && !found->failed; site++) {
        double *sigma = work->polar->sigma + site * raw->n;
        if ((site - begin) % POLAR_MATRICES == 0)
            batched = has_kernel && site + POLAR_MATRICES <= end && decompose_together(work, site);
        found->failed = !batched && !decompose(raw->n, grid_matrix(raw, site),
                                               grid_matrix(&work->polar->unit, site), sigma);
        found->sum[0] += sigma[0];
        tally_most(found, 0, 1 / sigma[0], site);
        tally_most(found, 1, sigma[raw->n - 1], site);
    }
}

static void normalise_quaternions(const void *argument, size_t begin, size_t end, tally *found) {
    const decomposition *work = argument;
    const pair *q = (const pair *)work->raw->values;
    pair *unit = (pair *)work->polar->unit.values;
    double *sigma = work->polar->sigma;
    tally local = {0};
    for (size_t site = begin; site < end; site++) {
        pair low = q[2 * site], high = q[2 * site + 1], squares = low * low + high * high;
        double length = sqrt(squares[0] + squares[1]), inverse = 1 / (length + 1e-300);
        sigma[site] = length;
        unit[2 * site] = inverse * low;
        unit[2 * site + 1] = inverse * high;
        local.sum[0] += length;
        tally_most(&local, 0, inverse, site);
        tally_most(&local, 1, length, site);
    }
    *found = local;
}

wn_status polar_create(polar_grid *polar, const grid *raw, wn_team *team, wn_error *error) {
    size_t sites = grid_sites(raw);
    *polar = (polar_grid){.count = raw->quaternion ? 1 : raw->n};
    TRY(grid_alloc(&polar->unit, raw, &raw->lattice, error));
    polar->scale = cabs(raw->factor);
    polar->unit.factor = raw->factor / polar->scale;
    polar->sigma = malloc(sites * polar->count * sizeof(double));
    if (!polar->sigma)
        return fail_memory(error);
    decomposition work = {raw, polar};
    tally found;
    TRY(sweep(sites, grid_lapack_cost(raw) / (raw->n > 2 && raw->n <= POLAR_MOST_N ? 10 : 1),
              raw->quaternion ? normalise_quaternions : decompose_matrices, &work, &found, team,
              error));
    polar->smallest_site = found.where[0];
    polar->smallest = polar->sigma[found.where[0] * polar->count];
    polar->largest_site = found.where[1];
    polar->largest = found.most[1];
    polar->typical = found.sum[0] / (double)sites;
    return WN_OK;
}

void polar_free(polar_grid *polar) {
    grid_free(&polar->unit);
    free(polar->sigma);
    polar->sigma = NULL;
}

bool polar_is_singular(const polar_grid *polar) {
    return is_singular(polar->smallest, polar->largest);
}
