#include "job/momenta.h"

#include "lattice/unitarise.h"
#include "topology/verdict/evidence.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double ROUNDING = 1e-12;

static void convert(const input_momenta *own, int dim, double k[WN_MAX_DIM]) {
    double converted[WN_MAX_DIM] = {0};
    for (int c = 0; c < dim; c++) {
        converted[c] = own->origin[c];
        for (int axis = 0; axis < dim; axis++)
            converted[c] += own->scale[axis][c] * (k[axis] + M_PI);
    }
    memcpy(k, converted, sizeof converted);
}

void momenta_correct_message(const input_momenta *own, const wn_lattice *lattice, size_t site,
                             wn_error *error) {
    char name[SITE_NAME_SIZE], momenta[SITE_NAME_SIZE];
    lattice_name_site(lattice, site, name);
    const char *at = own->known && error ? strstr(error->message, name) : NULL;
    if (!at)
        return;
    int x[WN_MAX_DIM], kept = (int)(at - error->message + (strrchr(name, '(') - name));
    double k[WN_MAX_DIM] = {0};
    wn_lattice_coordinates(lattice, site, x);
    for (int axis = 0; axis < lattice->dim; axis++)
        k[axis] = wn_lattice_momentum(lattice, axis, x[axis]);
    convert(own, lattice->dim, k);
    for (int axis = 0, used = 0; axis < lattice->dim; axis++)
        used += sprintf(momenta + used, "%s%.4g", axis ? ", " : "",
                        fabs(k[axis]) < ROUNDING ? 0 : k[axis]);
    error_format(error, error->status, error->pointer, "%.*s(%s)%s", kept, error->message, momenta,
                 at + strlen(name));
}

wn_status momenta_follow_file(job_runner *run) {
    field_source *source = &run->plan.source;
    const input_momenta *own = &source->momenta;
    if (!own->known || !run->has_gap)
        return WN_OK;
    double scale[WN_MAX_DIM];
    for (int c = 0; c < WN_MAX_DIM; c++)
        scale[c] = own->scale[c][c];
    convert(own, run->lattice.dim, run->gap_momentum);
    if (run->evidence && !own->skew)
        evidence_set_origin(run->evidence, own->origin, scale);
    if (!run->evidence || !own->skew)
        return WN_OK;
    return source_note(source, &run->error,
                       "The gap is given at the file's own momenta. The reason and the evidence "
                       "count k along the axes of the grid instead, each from -pi.");
}
