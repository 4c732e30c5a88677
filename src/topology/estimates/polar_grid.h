/* A grid taken apart as unitary times positive. */
#ifndef TOPOLOGY_POLAR_GRID_H
#define TOPOLOGY_POLAR_GRID_H

#include "topology/estimates/grid.h"

typedef struct {
    grid unit;
    int count;     /* singular values per site: n, or 1 for quaternions */
    double *sigma; /* rising */
    double scale;  /* the unit of `sigma` and of the three values below */
    double smallest, largest;
    size_t smallest_site, largest_site;
    double typical; /* the mean over sites of the smallest */
} polar_grid;

/* Singular matrices are no error: they show in `smallest`. */
wn_status polar_create(polar_grid *polar, const grid *raw, wn_team *team, wn_error *error);
void polar_free(polar_grid *polar);

/* Whether some matrix is singular but for rounding. */
bool polar_is_singular(const polar_grid *polar);

#endif
