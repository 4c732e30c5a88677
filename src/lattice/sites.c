#include "lattice/sites.h"

wn_status sites_fill(wn_field *field, double nanoseconds, sweep_body body, const void *argument,
                     wn_team *team, wn_error *error) {
    wn_status status =
        sweep(wn_lattice_sites(&field->lattice), nanoseconds, body, argument, NULL, team, error);
    if (status != WN_OK)
        wn_field_free(field);
    return status;
}

cursor cursor_at(const wn_lattice *lattice, size_t site) {
    cursor at = {.lattice = lattice, .site = site};
    wn_lattice_coordinates(lattice, site, at.x);
    ptrdiff_t stride = 1;
    for (int axis = lattice->dim - 1; axis >= 0; axis--) {
        at.stride[axis] = stride;
        stride *= lattice->size[axis];
    }
    return at;
}

void site_momentum(const wn_lattice *lattice, size_t site, double k[WN_MAX_DIM]) {
    cursor at = cursor_at(lattice, site);
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        k[axis] = axis < lattice->dim ? wn_lattice_momentum(lattice, axis, at.x[axis]) : 0;
}
