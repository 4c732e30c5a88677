/* Fourier series. One is a grid of coefficients: along each axis, index 0 stands for 1, index
 * 2n - 1 for sqrt 2 cos nk and index 2n for sqrt 2 sin nk. Its band is the largest n. */
#ifndef TOPOLOGY_FOURIER_H
#define TOPOLOGY_FOURIER_H

#include "topology/continuum/mesh.h"
#include "topology/estimates/polar_grid.h"

static inline int mode_number(int index) {
    return (index + 1) / 2;
}

static inline int fourier_band(const grid *fourier, int axis) {
    return mode_number(fourier->lattice.size[axis] - 1);
}

/* Allocates the coefficients of a periodic grid, up to `band` or as far as it has any. The mean
 * square of the samples is the sum of the squares of all coefficients. */
wn_status fourier_analyse(grid *fourier, const grid *samples, int band, wn_team *team,
                          wn_error *error);

/* The smallest band that holds every mode whose squares add up to more than `power`. */
void fourier_band_above(const grid *fourier, double power, int band[]);

/* Writes the power of each mode number along an axis, from 0 to the band. */
void fourier_power(const grid *fourier, int axis, double *power);

/* Allocates a copy without the modes beyond `band`. */
wn_status fourier_truncate(grid *shorter, const grid *fourier, const int band[], wn_error *error);

/* Allocates the series' values on a mesh. */
wn_status fourier_sample(grid *samples, const grid *fourier, const mesh *nodes, wn_team *team,
                         wn_error *error);

/* The series must outlive the function. */
wn_function fourier_function(const grid *fourier);

#endif
