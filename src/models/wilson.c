/* The Wilson map xi_0 + i xi.gamma, with xi_0 = m - d + sum cos k and xi_mu = sin k_mu. */
#include "models/wilson.h"

#include "base/error.h"
#include "lattice/sites.h"
#include "models/noise.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <winding/models.h>

typedef struct {
    wn_field *field;
    double m, noise;
    uint64_t seed;
    wn_complex *phase[WN_MAX_DIM]; /* exp(i k) along each axis */
} sampling;

static int matrix_size(int dim) {
    return 1 << (dim / 2);
}

/* scalar + i xi.sigma, in a 2 x 2 corner of a matrix with n columns. */
static void put_quaternion(double scalar, const double *xi, int n, wn_complex *corner) {
    corner[0] = __builtin_complex(scalar, xi[2]);
    corner[1] = __builtin_complex(xi[1], xi[0]);
    corner[n] = __builtin_complex(-xi[1], xi[0]);
    corner[n + 1] = __builtin_complex(scalar, -xi[2]);
}

/* On five axes gamma is x.x, x.y, x.z, y.1 and z.1, as Kronecker products of Pauli matrices. */
static void put_matrix(int dim, const double *xi, wn_complex *matrix) {
    if (dim == 1) {
        matrix[0] = __builtin_complex(xi[0], xi[1]);
    } else if (dim == 3) {
        put_quaternion(xi[0], xi + 1, 2, matrix);
    } else {
        matrix[0] = matrix[5] = __builtin_complex(xi[0], xi[5]);
        matrix[10] = matrix[15] = __builtin_complex(xi[0], -xi[5]);
        matrix[1] = matrix[4] = matrix[11] = matrix[14] = 0;
        put_quaternion(xi[4], xi + 1, 4, matrix + 2);
        put_quaternion(-xi[4], xi + 1, 4, matrix + 8);
    }
}

static void fill(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const sampling *work = argument;
    const wn_lattice *lattice = &work->field->lattice;
    int dim = lattice->dim, entries = work->field->n * work->field->n, x[WN_MAX_DIM];
    wn_lattice_coordinates(lattice, first, x);
    for (size_t site = first; site < end; site++, coordinates_next(lattice, x)) {
        double xi[WN_MAX_DIM + 1] = {work->m - dim}, drawn[4];
        for (int axis = 0; axis < dim; axis++) {
            xi[0] += creal(work->phase[axis][x[axis]]);
            xi[axis + 1] = cimag(work->phase[axis][x[axis]]);
        }
        for (int i = 0; work->noise != 0 && i <= dim; i++) {
            if (i % 4 == 0)
                noise_draw(work->seed, NOISE_WILSON, site, i / 4, drawn);
            xi[i] += work->noise * drawn[i % 4];
        }
        put_matrix(dim, xi, work->field->data + site * entries);
    }
}

wn_status wn_model_wilson(wn_field *field, const wn_lattice *lattice, double m, double noise,
                          uint64_t seed, wn_team *team, wn_error *error) {
    *field = (wn_field){0};
    TRY(wn_lattice_check(lattice, error));
    TRY(noise_check(noise, error));
    if (!isfinite(m))
        return FAIL(error, WN_INVALID, "The mass m is %g. Give a finite number.", m);
    TRY(wn_field_alloc(field, lattice, matrix_size(lattice->dim), error));
    sampling work = {.field = field, .m = m, .noise = noise, .seed = seed};
    size_t momenta = lattice->size[0];
    for (int axis = 1; axis < lattice->dim; axis++)
        momenta += lattice->size[axis];
    wn_complex *phases = malloc(momenta * sizeof *phases), *next = phases;
    if (!phases) {
        wn_field_free(field);
        return fail_memory(error);
    }
    for (int axis = 0; axis < lattice->dim; axis++) {
        work.phase[axis] = next;
        for (int j = 0; j < lattice->size[axis]; j++) {
            double k = wn_lattice_momentum(lattice, axis, j);
            *next++ = __builtin_complex(cos(k), sin(k));
        }
    }
    wn_status status = sites_fill(field, 10.0 * lattice->dim, fill, &work, team, error);
    free(phases);
    return status;
}

static void evaluate(int dim, const double *m, const double *k, wn_complex *matrix) {
    double xi[WN_MAX_DIM + 1] = {*m - dim};
    for (int axis = 0; axis < dim; axis++) {
        xi[0] += cos(k[axis]);
        xi[axis + 1] = sin(k[axis]);
    }
    put_matrix(dim, xi, matrix);
}

static void evaluate_1(const void *m, const double *k, wn_complex *matrix) {
    evaluate(1, m, k, matrix);
}

static void evaluate_3(const void *m, const double *k, wn_complex *matrix) {
    evaluate(3, m, k, matrix);
}

static void evaluate_5(const void *m, const double *k, wn_complex *matrix) {
    evaluate(5, m, k, matrix);
}

wn_function wilson_function(int dim, const double *m) {
    return (wn_function){.dim = dim,
                         .n = matrix_size(dim),
                         .evaluate = dim == 1   ? evaluate_1
                                     : dim == 3 ? evaluate_3
                                                : evaluate_5,
                         .self = m,
                         .harmonics = 1};
}
