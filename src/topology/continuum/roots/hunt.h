/* The search for the gap from the roots. A root near the unit circle marks a point of a Fermi
 * surface, where a lattice has no site. The lowest such points are starts for descents. */
#ifndef TOPOLOGY_HUNT_H
#define TOPOLOGY_HUNT_H

#include "topology/continuum/descent.h"
#include "topology/continuum/roots/atlas.h"

enum { HUNT_STARTS = 8 };

typedef struct {
    gap_point at;
    double scale; /* the size of the patch that it came from */
} hunt_start;

typedef struct {
    landscape land;
    double zero; /* a gap up to this is closed */
    gap_point gap;
    int count;
    hunt_start starts[HUNT_STARTS]; /* far apart, and not yet tried */
    double lowest_tried;
} gap_hunt;

static inline bool hunt_found_zero(const gap_hunt *hunt) {
    return hunt->gap.value <= hunt->zero;
}

/* Fills in point_gaps for a few consecutive points, which share the vector lanes. It only reads
 * `hunt`. */
void hunt_measure_roots(const gap_hunt *hunt, const atlas *map, int32_t first, int count);

/* The place of the lowest of those. */
gap_point hunt_lowest_root(const pencil *line, const root_point *point);

/* Both in turn. */
gap_point hunt_beside_roots(const gap_hunt *hunt, const atlas *map, int32_t point);

void hunt_offer(gap_hunt *hunt, hunt_start start);

/* Descends from the lowest start if that is far below all tried before. So a zero is found early,
 * and before the mesh has spent its work on a line of them. */
wn_status hunt_follow_lead(gap_hunt *hunt, wn_team *team, wn_error *error);

/* Descends from the starts. On a `resolved` mesh no hollow is far deeper than its start, so high
 * ones are left out. */
wn_status hunt_finish(gap_hunt *hunt, bool resolved, wn_team *team, wn_error *error);

/* Closes in on the zero between two points of an atlas with different numbers of roots inside. */
wn_status hunt_crossing(gap_hunt *hunt, const atlas *map, int32_t one, int32_t other, wn_team *team,
                        wn_error *error);

#endif
