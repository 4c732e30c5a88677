/* A jump across the periodic boundary. */
#ifndef TOPOLOGY_SEAM_H
#define TOPOLOGY_SEAM_H

#include "topology/estimates/grid.h"

typedef struct {
    bool found;
    int axis;
    double size; /* rms, as a share of the matrices' own size */
} seam_report;

wn_status seam_find(seam_report *report, const grid *raw, wn_team *team, wn_error *error);

#endif
