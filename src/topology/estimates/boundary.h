/* Open axes. W is an integer if each open axis has equal ends, or two ends that are each constant.
 * With one axis only the phases of det g at the two ends need be equal. */
#ifndef TOPOLOGY_BOUNDARY_H
#define TOPOLOGY_BOUNDARY_H

#include "topology/estimates/grid.h"
#include "topology/thresholds.h"

typedef struct {
    double mismatch; /* about the angle by which the worst axis misses both conditions */
    int axis;
} boundary_report;

/* Allocates a periodic grid with the winding number of `unit`, one site shorter along each open
 * axis, or leaves `closed` empty if there is none. It means nothing if the mismatch is large. */
wn_status boundary_close(grid *closed, boundary_report *report, const grid *unit, wn_team *team,
                         wn_error *error);

#endif
