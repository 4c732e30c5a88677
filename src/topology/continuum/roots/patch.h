/* A square of 3 x 3 points: whether it resolves the subspace, and its Berry flux. */
#ifndef TOPOLOGY_PATCH_H
#define TOPOLOGY_PATCH_H

#include "topology/continuum/roots/atlas.h"

enum { PATCH_LINES = 8 };

/* Numbers in an atlas. The lines through three points are three along u, three along v, and the
 * diagonals. Each has the links from first to middle, from middle to last, and from first to last.
 */
typedef struct {
    int32_t points[3][3]; /* [along u][along v] */
    int32_t links[PATCH_LINES][3];
} patch_parts;

typedef struct {
    double flux;
    /* [way][low or high side]: the part of the flux that lies between that side's middle point and
     * the straight link, which is all that a coarser neighbour sees of the side. */
    double slivers[2][2];
} patch_flux;

typedef enum {
    PATCH_NEW,
    PATCH_FOLDED, /* its rows and columns show a fold, which its diagonals must confirm */
    PATCH_RESOLVED,
    PATCH_UNRESOLVED
} patch_state;

/* Asks for the links that the next judgement needs. */
void patch_want_links(patch_parts *parts, patch_state state, atlas *map);

/* Takes a patch one step further, and fills in the flux of a new one. `strictness` is 1 for the
 * usual tests, and more for stricter ones. */
patch_state patch_judge(const patch_parts *parts, patch_state state, const atlas *map,
                        double strictness, patch_flux *found);

#endif
