#include "topology/continuum/gap.h"

#include "base/error.h"
#include "topology/continuum/descent.h"
#include "topology/continuum/fit.h"
#include "topology/continuum/probe.h"

#include <math.h>
#include <string.h>

enum { FEWEST_SITES = 8, MOST_SITES = 16 };

/* A coarse lattice can miss a hollow altogether, so a function is also searched from a mesh with
 * four sites to its shortest wave. */
static wn_status search_finer_mesh(gap_point *gap, const wn_function *function, wn_lattice lattice,
                                   wn_team *team, wn_error *error) {
    SCOPED(mesh_free) mesh nodes = {0};
    SCOPED(grid_free) grid samples = {0};
    SCOPED(polar_free) polar_grid polar = {0};
    double wanted = function->harmonics ? 4.0 * function->harmonics : INFINITY;
    int side = (int)fmin(fmax(wanted, FEWEST_SITES), lattice.dim == 1 ? 1024 : MOST_SITES);
    bool coarse = false;
    for (int axis = 0; axis < lattice.dim; axis++) {
        coarse |= lattice.size[axis] < side;
        lattice.size[axis] = side;
    }
    if (!coarse || lattice.dim == 5)
        return WN_OK;
    TRY(mesh_create(&nodes, &lattice, 0, error));
    TRY(probe_sample(&samples, function, &nodes, team, error));
    TRY(polar_create(&polar, &samples, team, error));
    return descent_lower_gap(gap, function, &polar, &nodes, 0, team, error);
}

wn_status gap_find(const wn_field *raw, const wn_function *function, double *value,
                   double k[WN_MAX_DIM], wn_team *team, wn_error *error) {
    SCOPED(grid_free) grid copy = {0}, fourier = {0};
    SCOPED(polar_free) polar_grid polar = {0};
    SCOPED(mesh_free) mesh nodes = {0};
    TRY(grid_import(&copy, raw, team, error));
    TRY(polar_create(&polar, &copy, team, error));
    gap_point gap = {.value = polar.smallest * polar.scale};
    site_momentum(&raw->lattice, polar.smallest_site, gap.k);
    wn_function interpolant;
    if (!function && fit_is_possible(&raw->lattice) && !polar_is_singular(&polar)) {
        fit_report fit;
        TRY(fit_fourier(&fourier, &fit, &copy, &polar, team, error));
        interpolant = fourier_function(&fourier);
        function = fit.rest == REST_NONE ? &interpolant : NULL;
    }
    if (function && !polar_is_singular(&polar)) {
        TRY(mesh_create(&nodes, &raw->lattice, 0, error));
        TRY(descent_lower_gap(&gap, function, &polar, &nodes, 0, team, error));
        TRY(search_finer_mesh(&gap, function, raw->lattice, team, error));
    }
    *value = gap.value;
    memcpy(k, gap.k, sizeof gap.k);
    return WN_OK;
}
