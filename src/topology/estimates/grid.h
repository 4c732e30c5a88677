/* The verdict's own copy of a field, as rows of doubles.
 *
 * A field of three axes whose matrices are a fixed phase times q0 + i q.sigma is kept as those four
 * reals, and needs no LAPACK. Any other is kept as its matrices. */
#ifndef TOPOLOGY_GRID_H
#define TOPOLOGY_GRID_H

#include "lattice/sites.h"

typedef struct {
    wn_lattice lattice;
    int n;
    bool quaternion;
    int width;         /* doubles per site; always even */
    wn_complex factor; /* the field is this times the values, which are of order one at most */
    double *values;
} grid;

/* Two doubles, for loops over a row. */
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

static inline double *grid_at(const grid *field, size_t site) {
    return field->values + site * field->width;
}

static inline wn_complex *grid_matrix(const grid *field, size_t site) {
    return (wn_complex *)grid_at(field, site);
}

static inline size_t grid_sites(const grid *field) {
    return wn_lattice_sites(&field->lattice);
}

static inline double row_dot(size_t width, const double *a, const double *b) {
    pair sum = {0};
    for (size_t i = 0; i < width / 2; i++)
        sum += ((const pair *)a)[i] * ((const pair *)b)[i];
    return sum[0] + sum[1];
}

/* Rough times in nanoseconds: of a product of two sites' matrices, and of a decomposition. */
double grid_product_cost(const grid *field);
double grid_lapack_cost(const grid *field);

/* Allocates a grid of the same kind as `like`, not yet filled. Sides may be as short as 1. */
wn_status grid_alloc(grid *field, const grid *like, const wn_lattice *lattice, wn_error *error);
void grid_free(grid *field);

/* Copies a field. A matrix that is not finite is WN_INVALID. */
wn_status grid_import(grid *copy, const wn_field *field, wn_team *team, wn_error *error);

/* The matrix that a row of values stands for, and back. */
void grid_expand(const grid *field, const double *row, wn_complex *matrix);
void grid_contract(const grid *field, const wn_complex *matrix, double *row);

/* The largest singular value of a row, by power iteration: for large n a few percent too low. */
double grid_norm(const grid *field, const double *row);

/* Whether a row f is within a right angle of the unitary g at a site: g^+ f + h.c. is positive. */
bool grid_points_along(const grid *unit, size_t site, const double *f);

/* Allocates `out`, with `rows` sites along `axis`: out(i) = sum_j weights[i][j] in(j). */
wn_status grid_transform(const grid *in, int axis, int rows, const double *weights, grid *out,
                         wn_team *team, wn_error *error);

#endif
