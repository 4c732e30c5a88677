#include "topology/continuum/fourier.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Writes the first `count` basis functions at k, `stride` apart. */
static void basis(double k, int count, size_t stride, double *values) {
    double cosine = cos(k), sine = sin(k), c = M_SQRT2, s = 0;
    values[0] = 1;
    for (int index = 1; index < count; index++) {
        if (index % 2) {
            double turned = c * cosine - s * sine;
            s = s * cosine + c * sine;
            c = turned;
        }
        values[index * stride] = index % 2 ? c : s;
    }
}

/* Replaces `result` by its transform along one axis. It starts empty, standing for `source`. */
static wn_status transform_again(grid *result, const grid *source, int axis, int rows,
                                 const double *weights, wn_team *team, wn_error *error) {
    SCOPED(grid_free) grid before = *result;
    result->values = NULL;
    return grid_transform(before.values ? &before : source, axis, rows, weights, result, team,
                          error);
}

/* Both directions take the last axis while the data are largest, as its sites are adjacent. */
wn_status fourier_analyse(grid *fourier, const grid *samples, int band, wn_team *team,
                          wn_error *error) {
    fourier->values = NULL;
    for (int axis = samples->lattice.dim - 1; axis >= 0; axis--) {
        int size = samples->lattice.size[axis], count = 2 * band + 1 < size ? 2 * band + 1 : size;
        SCOPED(scratch_free) double *weights = scratch_alloc((size_t)count * size, sizeof(double));
        if (!weights)
            return fail_memory(error);
        for (int j = 0; j < size; j++)
            basis(wn_lattice_momentum(&samples->lattice, axis, j), count, size, weights + j);
        for (int i = 0; i < count * size; i++) /* the Nyquist cosine is +-1 at every site */
            weights[i] /= count % 2 == 0 && i >= (count - 1) * size ? M_SQRT2 * size : size;
        TRY(transform_again(fourier, samples, axis, count, weights, team, error));
    }
    return WN_OK;
}

wn_status fourier_sample(grid *samples, const grid *fourier, const mesh *nodes, wn_team *team,
                         wn_error *error) {
    samples->values = NULL;
    for (int axis = 0; axis < fourier->lattice.dim; axis++) {
        int size = nodes->lattice.size[axis], count = fourier->lattice.size[axis];
        SCOPED(scratch_free) double *weights = scratch_alloc((size_t)count * size, sizeof(double));
        if (!weights)
            return fail_memory(error);
        for (int j = 0; j < size; j++)
            basis(nodes->k[axis][j], count, 1, weights + (size_t)j * count);
        TRY(transform_again(samples, fourier, axis, size, weights, team, error));
    }
    return WN_OK;
}

void fourier_band_above(const grid *fourier, double power, int band[]) {
    int dim = fourier->lattice.dim;
    size_t modes = grid_sites(fourier);
    memset(band, 0, dim * sizeof *band);
    for (cursor at = cursor_at(&fourier->lattice, 0); at.site < modes; cursor_next(&at)) {
        const double *row = grid_at(fourier, at.site);
        if (row_dot(fourier->width, row, row) <= power)
            continue;
        for (int axis = 0; axis < dim; axis++)
            if (mode_number(at.x[axis]) > band[axis])
                band[axis] = mode_number(at.x[axis]);
    }
}

void fourier_power(const grid *fourier, int axis, double *power) {
    size_t modes = grid_sites(fourier);
    memset(power, 0, (fourier_band(fourier, axis) + 1) * sizeof *power);
    for (cursor at = cursor_at(&fourier->lattice, 0); at.site < modes; cursor_next(&at)) {
        const double *row = grid_at(fourier, at.site);
        power[mode_number(at.x[axis])] += row_dot(fourier->width, row, row);
    }
}

wn_status fourier_truncate(grid *shorter, const grid *fourier, const int band[], wn_error *error) {
    wn_lattice lattice = fourier->lattice;
    for (int axis = 0; axis < lattice.dim; axis++)
        lattice.size[axis] = 2 * band[axis] + 1;
    TRY(grid_alloc(shorter, fourier, &lattice, error));
    cursor whole = cursor_at(&fourier->lattice, 0);
    size_t modes = grid_sites(shorter);
    for (cursor at = cursor_at(&lattice, 0); at.site < modes; cursor_next(&at)) {
        size_t from = 0;
        for (int axis = 0; axis < lattice.dim; axis++)
            from += at.x[axis] * whole.stride[axis];
        memcpy(grid_at(shorter, at.site), grid_at(fourier, from), fourier->width * sizeof(double));
    }
    return WN_OK;
}

/* Adds the modes from `axis` on, and returns the coefficients that follow them. */
static const pair *add_modes(const grid *fourier, const pair *coefficients, const double *bases,
                             int axis, double weight, pair *sum) {
    int count = fourier->lattice.size[axis], pairs = fourier->width / 2;
    for (int index = 0; index < count; index++) {
        double product = weight * bases[index];
        if (axis + 1 < fourier->lattice.dim) {
            coefficients = add_modes(fourier, coefficients, bases + count, axis + 1, product, sum);
            continue;
        }
        for (int p = 0; p < pairs; p++)
            sum[p] += product * *coefficients++;
    }
    return coefficients;
}

static void evaluate(const void *self, const double *k, wn_complex *matrix) {
    const grid *fourier = self;
    const wn_lattice *modes = &fourier->lattice;
    int count = modes->size[0];
    for (int axis = 1; axis < modes->dim; axis++)
        count += modes->size[axis];
    double bases[count], row[fourier->width];
    memset(bases, 0, sizeof bases);
    for (int axis = 0, used = 0; axis < modes->dim; used += modes->size[axis++])
        basis(k[axis], modes->size[axis], 1, bases + used);
    memset(row, 0, sizeof row);
    add_modes(fourier, (const pair *)fourier->values, bases, 0, 1, (pair *)row);
    grid_expand(fourier, row, matrix);
}

wn_function fourier_function(const grid *fourier) {
    wn_function function = {
        .dim = fourier->lattice.dim, .n = fourier->n, .evaluate = evaluate, .self = fourier};
    for (int axis = 0; axis < function.dim; axis++)
        if (fourier_band(fourier, axis) > function.harmonics)
            function.harmonics = fourier_band(fourier, axis);
    return function;
}
