/* The roots of a pencil at points (u, v), and the links between such points. */
#ifndef TOPOLOGY_LANES_ROOTS_H
#define TOPOLOGY_LANES_ROOTS_H

#include "topology/continuum/roots/pencil.h"

#include <complex.h>
#include <math.h>

/* Arrays whose length depends on the pencil's size follow the struct: see below. */
typedef struct {
    double uv[2];
    int inside;       /* the number of roots with |z| < 1, or -1 if they could not be found */
    double volume;    /* the mean of log |det q| over the unit circle */
    double obliquity; /* |P|^2 - rank in the Frobenius norm, for the projector P below */
    wn_complex data[];
} root_point;

/* Each root z as w = (z + 1) / (z - 1), which is finite also where z is not. */
static inline wn_complex *point_roots(const root_point *point) {
    return (wn_complex *)point->data;
}

/* |1 - |z|^2| / (1 + |z|^2) for each root, rising: near the circle, the distance from it. */
static inline double *point_distances(const root_point *point, int size) {
    return (double *)(point->data + size);
}

/* For each root in turn, the smallest singular value of q on the circle beside it; infinite for a
 * root that is far from it. It is negated where another root may be its cause, so that the root's
 * own is only known to be no less. The solver leaves these to hunt_measure_roots. */
static inline double *point_gaps(const root_point *point, int size) {
    return point_distances(point, size) + size;
}

static inline double root_distance(wn_complex w) {
    return 2 * fabs(creal(w)) / (1 + creal(w) * creal(w) + cimag(w) * cimag(w));
}

/* The subspace of the roots inside the circle, or of those outside if they are fewer: `rank`
 * orthonormal rows R^+, and then rows L^+ such that R L^+ is its spectral projector P. */
static inline wn_complex *point_frames(const root_point *point, int size) {
    return (wn_complex *)point->data + 2 * size;
}

static inline int point_rank(const root_point *point, int size) {
    return 2 * point->inside <= size ? point->inside : size - point->inside;
}

static inline size_t point_bytes(int size) {
    return sizeof(root_point) + sizeof(wn_complex) * size * (size + 2);
}

/* From a point a to a point b with equally many roots inside. The eigenvalues of P_a P_b on the
 * subspace are (2 + t + 1 / t) / 4, and each t is called a channel. It is exp(i angle) for a spinor
 * that turns by that angle. For two roots at +-kappa, one on each side of the circle, it is the
 * ratio of the two points' kappa. */
typedef struct {
    wn_complex phase; /* of det (L_a^+ R_b) / sqrt det (P_a P_b), which reverses with the link */
    wn_complex channels[]; /* `rank` of them, each with |t| >= 1 */
} root_link;

static inline size_t link_bytes(int size) {
    return sizeof(root_link) + sizeof(wn_complex) * (size / 2);
}

/* Up to `lanes` points whose `uv` is set, or links with their ends. */
typedef struct {
    int count;
    root_point *points[8][2]; /* for a point, only the first */
    root_link *links[8];
} root_batch;

/* A solver works on a batch for at most *steps steps of O(size^2) each, which it counts down. It
 * returns whether the batch is done, and is otherwise called again with the same `scratch`. That is
 * aligned to 64 bytes, and starts as zeros. */
typedef bool root_solver(const pencil *line, const root_batch *batch, void *scratch, int *steps);

typedef struct {
    int lanes;
    size_t (*scratch_bytes)(const pencil *line);
    root_solver *solve_points, *solve_links;
} root_kernels;

extern const root_kernels roots_portable, roots_avx2, roots_avx512;

#endif
