/* A field that is a finite Fourier series, held as hoppings. The count by roots and the proof take
 * their field in this form. */
#ifndef TOPOLOGY_FINITE_H
#define TOPOLOGY_FINITE_H

#include "lattice/tight_binding.h"
#include "topology/continuum/fourier.h"

/* A field with longer hops is treated as any other function. */
enum { LONGEST_HOP = 256 };

/* Starts as all zeros, which stands for no such field. */
typedef struct {
    wn_tight_binding model; /* one hopping to a cell, and none that is zero */
    double unit;            /* a power of two near the largest entry */
    double error;           /* how far the field may lie from the sum, in the operator norm */
    int reach[WN_MAX_DIM];
    double dispersion[3][3]; /* sum |H_R / unit|^2 R_a R_b, over the first three axes */
} finite_field;

static inline bool finite_exists(const finite_field *field) {
    return field->model.count > 0;
}

wn_status finite_from_model(finite_field *field, const wn_tight_binding *model, wn_error *error);

/* `uncertainty` is the series' own error. Coefficients that are mere rounding are added to it. */
wn_status finite_from_fourier(finite_field *field, const grid *fourier, double uncertainty,
                              wn_error *error);

void finite_free(finite_field *field);

/* A bound on the norm of the derivative along an axis. */
double finite_slope(const finite_field *field, int axis);

/* The Frobenius norm of a hopping, over the unit. */
double finite_hopping_size(const finite_field *field, size_t hopping);

#endif
