/* The two things that a proof asks of q: bounds on a box of momenta, and the winding density. All
 * sizes are in the field's unit, and all norms are operator norms unless stated. */
#ifndef TOPOLOGY_LANES_PROOF_H
#define TOPOLOGY_LANES_PROOF_H

#include "lattice/matrices.h"

/* What holds at every momentum. */
typedef struct {
    const wn_tight_binding *model;
    double factor;                          /* 1 over the unit */
    int reach;                              /* the largest |R_a|, */
    double axis_reach[WN_MAX_DIM];          /* the same for each axis, */
    double path_reach;                      /* and the largest sum of them */
    double moments[WN_MAX_DIM][WN_MAX_DIM]; /* at least sum |H_R| |R_a| |R_b| */
    double density_factor; /* |density| <= this times the product of |q^-1 d_a q| */
    double field_error;    /* between the field and the sum */
    /* Rounding in q, and in d_a q. Each includes that of the momentum, and of multiplying by an
     * inverse Y from the left, per unit of |Y|. */
    double value_rounding, slope_rounding[WN_MAX_DIM];
} majorant;

/* In turns, where halving is exact. */
typedef struct {
    double centre[WN_MAX_DIM], half[WN_MAX_DIM];
} box;

/* Let Y be the computed inverse of q at the centre of a box. The stray of a region is a bound on
 * how far the Hermitian part of Y q falls below 1 there. If it is under 1, then |q^-1| is at most
 * |Y| / (1 - stray), however far q turns.
 *
 * The region has one momentum at a time complex. With h its half width, that either keeps to the
 * ellipse with half axes `stretch` h and the smaller `swell` h, or has a real part up to `stretch`
 * h and an imaginary part up to `strip`. */
typedef struct {
    double stretch, swell, strip[WN_MAX_DIM];
    double share; /* of the room that the strip leaves, which the box's width may take */
} box_demand;

enum { BOX_HOLDS = -1, BOX_HOPELESS = -2 };

typedef struct {
    int advice;              /* BOX_HOLDS, BOX_HOPELESS if no size will do, or the axis to halve */
    double rate[WN_MAX_DIM]; /* at least |Y d_a q| at the centre */
    double gap;              /* if it holds: at most the smallest singular value on the box, */
    double content[WN_MAX_DIM]; /* and at least its volume times |density|, with k_a complex */
} box_finding;

/* exp(i k) along each axis, and a weight, for MOST_LANES points. */
typedef struct {
    double cosine[WN_MAX_DIM][MOST_LANES], sine[WN_MAX_DIM][MOST_LANES], weight[MOST_LANES];
} point_batch;

typedef struct {
    double value;
    double rounding; /* bounds the error that the inverses and derivatives bring into `value` */
    double size;     /* bounds the sum of the terms' sizes, for the rounding of products and sums */
} weighted_sum;

/* `scratch` is aligned to 64 bytes. */
typedef struct {
    size_t (*scratch_bytes)(int n);
    void (*test_boxes)(const majorant *bounds, const box_demand *demand, size_t count,
                       const box *boxes, box_finding *findings, void *scratch);
    void (*add_densities)(const majorant *bounds, const point_batch *points, weighted_sum *sum,
                          void *scratch);
} proof_kernels;

extern const proof_kernels proof_portable, proof_avx2, proof_avx512;

#endif
