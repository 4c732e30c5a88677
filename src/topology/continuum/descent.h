/* Looking for the smallest singular value of a function. */
#ifndef TOPOLOGY_DESCENT_H
#define TOPOLOGY_DESCENT_H

#include "topology/continuum/fourier.h"

typedef struct {
    double value;
    double k[WN_MAX_DIM];
} gap_point;

/* Lowers `gap` if a descent finds less, from the deepest hollows of `polar` on its mesh or from the
 * best of the points with k = 0 or pi. Start with an infinite value. A descent ends when it gains
 * less than `slack`, which is 0 for all digits. */
wn_status descent_lower_gap(gap_point *gap, const wn_function *function, const polar_grid *polar,
                            const mesh *nodes, double slack, wn_team *team, wn_error *error);

/* The index-th of the 2^dim points with k = 0 or -pi. */
void symmetric_point(int dim, int index, double k[WN_MAX_DIM]);

#endif
