#include "job/momenta.h"

#include "topology/verdict/evidence.h"

#include <math.h>
#include <string.h>

wn_status momenta_follow_file(job_runner *run) {
    field_source *source = &run->plan.source;
    const input_momenta *own = &source->momenta;
    if (!own->known || !run->has_gap)
        return WN_OK;
    double k[WN_MAX_DIM] = {0}, scale[WN_MAX_DIM] = {0};
    for (int c = 0; c < run->lattice.dim; c++) {
        scale[c] = own->scale[c][c];
        k[c] = own->origin[c];
        for (int axis = 0; axis < run->lattice.dim; axis++)
            k[c] += own->scale[axis][c] * (run->gap_momentum[axis] + M_PI);
    }
    memcpy(run->gap_momentum, k, sizeof k);
    if (run->evidence && !own->skew)
        evidence_set_origin(run->evidence, own->origin, scale);
    if (!run->evidence || !own->skew)
        return WN_OK;
    return source_note(source, &run->error,
                       "The gap is given at the file's own momenta. The reason and the evidence "
                       "count k along the axes of the grid instead, each from -pi.");
}
