/* Asking a function at points that no grid has visited. */
#ifndef TOPOLOGY_PROBE_H
#define TOPOLOGY_PROBE_H

#include "topology/continuum/narrow.h"
#include "topology/estimates/links.h"
#include "topology/estimates/seam.h"

/* Steps aside from a removable singularity, such as that of sin(r) / r. Where that does not make
 * the function finite, the matrix is zero. */
void probe_evaluate(const wn_function *function, const double *at, wn_complex *q);

/* The Frobenius norm of (a - b) / unit. */
double probe_separation(int n, const wn_complex *a, const wn_complex *b, double unit);

/* Allocates the function's values on a mesh. */
wn_status probe_sample(grid *samples, const wn_function *function, const mesh *nodes, wn_team *team,
                       wn_error *error);

/* Allocates the coefficients of a function that declares its harmonics. Leaves `fourier` empty if
 * it declares none or too many, or turns out to have more. `uncertainty` is how far apart the two
 * may be. */
wn_status probe_fourier(grid *fourier, double *uncertainty, const wn_function *function,
                        wn_team *team, wn_error *error);

/* Whether the function lies near what its samples suggest: at the landmarks, at the points with
 * k = 0 or pi, and at some hundred others. Cells where it does not get a large value in `changes`.
 */
wn_status probe_between(bool *near, const wn_function *function, const polar_grid *polar,
                        const mesh *nodes, const landmarks *marks, float *changes, wn_team *team,
                        wn_error *error);

/* Compares the function at -pi and pi. */
void probe_seam(seam_report *report, const wn_function *function, const wn_lattice *lattice);

#endif
