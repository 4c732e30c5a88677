/* Looking for the smallest singular value of a function. */
#ifndef TOPOLOGY_DESCENT_H
#define TOPOLOGY_DESCENT_H

#include "topology/continuum/fourier.h"

typedef struct {
    double value;
    double k[WN_MAX_DIM];
} gap_point;

typedef struct {
    wn_function function;
    const wn_lattice *lattice; /* tells which axes are open */
    double unit;               /* the matrices' rough size, which keeps squares in range */
    double slack;              /* a descent ends when a step gains less; 0 for all digits */
} landscape;

/* Fills in the smallest singular value at each point's momentum; infinite where there is none. */
void landscape_measure(const landscape *land, gap_point *points, int count);

/* Both lower `gap` if a descent finds less. Start with an infinite value. */

/* From one point, around which the landscape has no feature much narrower than `scale`, except for
 * the width of a valley. */
wn_status descent_from_point(gap_point *gap, const landscape *land, gap_point start, double scale,
                             wn_team *team, wn_error *error);

/* From the deepest `starts` hollows of `polar` on its mesh, and the best of the points with k = 0
 * or pi. */
wn_status descent_from_mesh(gap_point *gap, const landscape *land, const polar_grid *polar,
                            const mesh *nodes, int starts, wn_team *team, wn_error *error);

/* The index-th of the 2^dim points with k = 0 or -pi. */
void symmetric_point(int dim, int index, double k[WN_MAX_DIM]);

#endif
