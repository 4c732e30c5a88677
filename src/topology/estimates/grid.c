#include "topology/estimates/grid.h"

#include "base/error.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"
#include "lattice/unitarise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The share of the largest entry that is put down to rounding. */
static const double QUATERNION_TOLERANCE = 1e-14;

double grid_product_cost(const grid *field) {
    double n = field->n;
    return field->quaternion ? 3 : 10 + n * n * n;
}

double grid_lapack_cost(const grid *field) {
    double n = field->n;
    return field->quaternion ? 5 : n == 1 ? 30 : n * n * (500 + 20 * n);
}

wn_status grid_alloc(grid *field, const grid *like, const wn_lattice *lattice, wn_error *error) {
    grid made = *like;
    made.lattice = *lattice;
    made.width = like->quaternion ? 4 : 2 * like->n * like->n;
    made.values = malloc(wn_lattice_sites(lattice) * made.width * sizeof(double));
    *field = made;
    return made.values ? WN_OK : fail_memory(error);
}

void grid_free(grid *field) {
    free(field->values);
    field->values = NULL;
}

typedef struct {
    const wn_field *field;
    const grid *copy;
    wn_complex inverse; /* of the copy's factor */
} copying;

static void find_largest(const void *argument, size_t begin, size_t end, tally *found) {
    const wn_field *field = argument;
    int width = 2 * field->n * field->n;
    for (size_t site = begin; site < end; site++) {
        const double *row = (const double *)field->data + site * width;
        double largest = 0, zero = 0;
        for (int i = 0; i < width; i++) {
            largest = fabs(row[i]) > largest ? fabs(row[i]) : largest;
            zero += 0 * row[i];
        }
        tally_most(found, 0, largest, site);
        tally_most(found, 1, zero != 0, site);
    }
}

static void read_quaternion(const wn_complex *matrix, double *row) {
    row[0] = creal(matrix[0]);
    row[1] = cimag(matrix[1]);
    row[2] = creal(matrix[1]);
    row[3] = cimag(matrix[0]);
}

static void copy_quaternions(const void *argument, size_t begin, size_t end, tally *found) {
    const copying *work = argument;
    for (size_t site = begin; site < end; site++) {
        wn_complex q[4];
        for (int i = 0; i < 4; i++)
            q[i] = complex_times(work->inverse, work->field->data[4 * site + i]);
        read_quaternion(q, grid_at(work->copy, site));
        double defect = complex_norm2(q[3] - conj(q[0])) + complex_norm2(q[2] + conj(q[1]));
        tally_most(found, 0, defect, site);
    }
}

static void copy_matrices(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const copying *work = argument;
    size_t count = (size_t)work->copy->width / 2;
    for (size_t i = begin * count; i < end * count; i++)
        grid_matrix(work->copy, 0)[i] = creal(work->inverse) * work->field->data[i];
}

/* The phase that makes a matrix a quaternion, if any does. */
static wn_complex quaternion_phase(const wn_complex *matrix, double scale) {
    wn_complex q[4] = {matrix[0] / scale, matrix[1] / scale, matrix[2] / scale, matrix[3] / scale};
    wn_complex determinant = matrix_determinant(2, q);
    return determinant == 0 ? 1 : csqrt(determinant / cabs(determinant));
}

wn_status grid_import(grid *copy, const wn_field *field, wn_team *team, wn_error *error) {
    *copy = (grid){.n = field->n};
    TRY(wn_lattice_check(&field->lattice, error));
    if (field->n < 1 || field->n > WN_MAX_N)
        return FAIL(error, WN_INVALID, "The matrices are %d x %d. N must be from 1 to %d.",
                    field->n, field->n, WN_MAX_N);
    size_t sites = wn_lattice_sites(&field->lattice);
    double cost = 2.0 * field->n * field->n;
    tally found;
    TRY(sweep(sites, cost, find_largest, field, &found, team, error));
    if (found.most[1] > 0) {
        char name[SITE_NAME_SIZE];
        lattice_name_site(&field->lattice, found.where[1], name);
        return FAIL(error, WN_INVALID, "The matrix at %s holds NaN or infinity.", name);
    }
    double scale = isnormal(found.most[0]) ? ldexp(1, ilogb(found.most[0])) : 1;
    if (field->n == 2 && field->lattice.dim == 3) {
        wn_complex phase = quaternion_phase(field->data + 4 * found.where[0], scale);
        grid kind = {.n = 2, .quaternion = true, .factor = phase * scale};
        copying work = {field, copy, conj(phase) / scale};
        TRY(grid_alloc(copy, &kind, &field->lattice, error));
        TRY(sweep(sites, cost, copy_quaternions, &work, &found, team, error));
        if (sqrt(found.most[0]) <= QUATERNION_TOLERANCE)
            return WN_OK;
        grid_free(copy);
    }
    grid kind = {.n = field->n, .factor = scale};
    copying work = {field, copy, 1 / scale};
    TRY(grid_alloc(copy, &kind, &field->lattice, error));
    return sweep(sites, cost, copy_matrices, &work, NULL, team, error);
}

void grid_expand(const grid *field, const double *row, wn_complex *matrix) {
    if (field->quaternion) {
        double entries[8] = {row[0], row[3], row[2], row[1], -row[2], row[1], row[0], -row[3]};
        memcpy(matrix, entries, sizeof entries);
    } else {
        memcpy(matrix, row, field->width * sizeof *row);
    }
    for (int i = 0; i < field->n * field->n; i++)
        matrix[i] = complex_times(field->factor, matrix[i]);
}

void grid_contract(const grid *field, const wn_complex *matrix, double *row) {
    wn_complex inverse = 1 / field->factor, q[field->n * field->n];
    for (int i = 0; i < field->n * field->n; i++)
        q[i] = complex_times(inverse, matrix[i]);
    if (field->quaternion)
        read_quaternion(q, row);
    else
        memcpy(row, q, sizeof q);
}

static double power_iteration(int n, const wn_complex *a) {
    wn_complex v[n], next[n];
    for (int i = 0; i < n; i++)
        v[i] = matrices_power_start(i);
    double estimate = 0;
    for (int step = 0; step < POWER_STEPS; step++) {
        double image2 = 0;
        memset(next, 0, sizeof next);
        for (int i = 0; i < n; i++) {
            wn_complex image = 0;
            for (int j = 0; j < n; j++)
                image += complex_times(a[i * n + j], v[j]);
            for (int j = 0; j < n; j++)
                next[j] += complex_times(conj(a[i * n + j]), image);
            image2 += complex_norm2(image);
        }
        double next2 = row_dot(2 * (size_t)n, (double *)next, (double *)next);
        if (next2 < 1e-200)
            return 0;
        estimate = next2 / image2;
        double shrink = 1 / sqrt(next2);
        for (int j = 0; j < n; j++)
            v[j] = shrink * next[j];
    }
    return sqrt(estimate);
}

double grid_norm(const grid *field, const double *row) {
    double square = row_dot(field->width, row, row);
    if (field->quaternion || field->n == 1)
        return sqrt(square);
    if (field->n > 2)
        return power_iteration(field->n, (const wn_complex *)row);
    double product2 = complex_norm2(matrix_determinant(2, (const wn_complex *)row));
    return sqrt((square + sqrt(fmax(square * square - 4 * product2, 0))) / 2);
}

/* By Cholesky's method. */
bool grid_points_along(const grid *unit, size_t site, const double *f) {
    if (unit->quaternion)
        return row_dot(4, grid_at(unit, site), f) > 0;
    int n = unit->n;
    wn_complex a[n * n];
    matrix_adjoint_times(n, grid_matrix(unit, site), (const wn_complex *)f, a);
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            wn_complex entry = a[i * n + j] + conj(a[j * n + i]);
            for (int k = 0; k < j; k++)
                entry -= complex_times(a[i * n + k], conj(a[j * n + k]));
            if (i == j && !(creal(entry) > 0))
                return false;
            a[i * n + j] = i == j ? sqrt(creal(entry)) : entry / creal(a[j * n + j]);
        }
    return true;
}

typedef struct {
    const double *in, *weights;
    double *out;
    int rows, columns;
    size_t pairs; /* in one slice of the later axes */
} transform;

static inline void combine(const pair *in, size_t stride, const double *weights, int columns,
                           int count, pair *out) {
    pair sum[4] = {{0}};
    for (int j = 0; j < columns; j++, in += stride)
        _Pragma("GCC unroll 4") for (int p = 0; p < count; p++) sum[p] += weights[j] * in[p];
    _Pragma("GCC unroll 4") for (int p = 0; p < count; p++) out[p] = sum[p];
}

/* An item is one slice of the output. */
static void transform_slices(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const transform *work = argument;
    size_t pairs = work->pairs;
    int columns = work->columns, row = (int)(begin % work->rows);
    const pair *in = (const pair *)work->in + begin / work->rows * columns * pairs;
    for (size_t item = begin; item < end; item++) {
        const double *weights = work->weights + (size_t)row * columns;
        pair *out = (pair *)work->out + item * pairs;
        size_t p = 0;
        for (; p + 4 <= pairs; p += 4)
            combine(in + p, pairs, weights, columns, 4, out + p);
        for (; p + 2 <= pairs; p += 2)
            combine(in + p, pairs, weights, columns, 2, out + p);
        if (p < pairs)
            combine(in + p, pairs, weights, columns, 1, out + p);
        if (++row == work->rows) {
            row = 0;
            in += columns * pairs;
        }
    }
}

wn_status grid_transform(const grid *in, int axis, int rows, const double *weights, grid *out,
                         wn_team *team, wn_error *error) {
    wn_lattice lattice = in->lattice;
    lattice.size[axis] = rows;
    TRY(grid_alloc(out, in, &lattice, error));
    size_t inner = (size_t)cursor_at(&lattice, 0).stride[axis];
    transform work = {in->values,           weights, out->values, rows, in->lattice.size[axis],
                      inner * in->width / 2};
    return sweep(grid_sites(out) / inner, 0.3 * (double)work.pairs * work.columns, transform_slices,
                 &work, NULL, team, error);
}
