/* A square of 3 x 3 points: whether it resolves the subspace, and its Berry flux. */
#ifndef TOPOLOGY_PATCH_H
#define TOPOLOGY_PATCH_H

#include "topology/continuum/roots/atlas.h"

/* Numbers in an atlas. A line runs along u (way 0) or v (way 1) through three points, and has the
 * links from first to middle, from middle to last, and from first to last. */
typedef struct {
    int32_t points[3][3];   /* [along u][along v] */
    int32_t links[2][3][3]; /* [way][place across][link] */
} patch_parts;

typedef struct {
    double flux;
    /* [way][low or high side]: the part of the flux that lies between that side's middle point and
     * the straight link, which is all that a coarser neighbour sees of the side. */
    double slivers[2][2];
} patch_flux;

/* Asks for the links between the points. */
void patch_want_links(patch_parts *parts, atlas *map);

/* `strictness` is 1 for the usual tests, and more for stricter ones. */
bool patch_is_resolved(const patch_parts *parts, const atlas *map, double strictness,
                       patch_flux *found);

#endif
