#include "topology/estimates/estimates.h"

#include "base/error.h"
#include "lattice/matrix.h"
#include "lattice/unitarise.h"
#include "topology/estimates/polar_grid.h"

#include <math.h>
#include <winding/verdict.h>

typedef struct {
    const grid *unit;
    int axis;
} line;

/* The eigenphases of a link add up to the step of arg det g, even where that step exceeds pi. */
static void add_link_phases(const void *argument, size_t begin, size_t end, tally *found) {
    const line *work = argument;
    const grid *unit = work->unit;
    int n = unit->n;
    size_t size = (size_t)unit->lattice.size[work->axis];
    size_t stride = (size_t)cursor_at(&unit->lattice, 0).stride[work->axis];
    wn_complex link[n * n], values[n];
    for (size_t x = begin; x < end; x++) {
        matrix_adjoint_times(n, grid_matrix(unit, x * stride),
                             grid_matrix(unit, (x + 1) % size * stride), link);
        values[0] = link[0];
        if (n > 1 && !matrix_schur(n, link, values, NULL)) {
            found->failed = true;
            return;
        }
        for (int i = 0; i < n; i++)
            found->sum[0] += carg(values[i]);
    }
}

/* Along the line through the first site. */
static wn_status determinant_winding(int *winding, const grid *unit, int axis, wn_team *team,
                                     wn_error *error) {
    tally found = {0};
    if (!unit->quaternion)
        TRY(sweep((size_t)unit->lattice.size[axis], grid_lapack_cost(unit), add_link_phases,
                  &(line){unit, axis}, &found, team, error));
    *winding = (int)lround(found.sum[0] / (2 * M_PI));
    return WN_OK;
}

wn_status exact_winding(exact_count *count, const grid *unit, wn_team *team, wn_error *error) {
    *count = (exact_count){0};
    if (unit->lattice.dim == 1) {
        *count = (exact_count){.method = EXACT_DETERMINANT, .defined = true};
        return determinant_winding(&count->winding, unit, 0, team, error);
    }
    if (unit->lattice.dim != 3)
        return WN_OK;
    return (unit->quaternion ? exact_by_degree : exact_by_spectral_gaps)(count, unit, team, error);
}

wn_status estimates_make(estimates *found, boundary_report *ends, const grid *unit,
                         estimate_scope scope, wn_team *team, wn_error *error) {
    SCOPED(grid_free) grid closed = {0};
    *found = (estimates){.lattice = unit->lattice};
    TRY(boundary_close(&closed, ends, unit, team, error));
    if (ends->mismatch > BOUNDARY_NEARLY_CLOSED)
        return WN_OK;
    unit = closed.values ? &closed : unit;
    found->made = true;
    for (int axis = 0; axis < unit->lattice.dim; axis++)
        TRY(determinant_winding(&found->determinant[axis], unit, axis, team, error));
    derivative_kind kind = scope == ESTIMATE_REFINED ? DERIVATIVE_UNEVEN : DERIVATIVE_FOURIER;
    TRY(winding_integral(&found->spectral, unit, kind, team, error));
    if (scope != ESTIMATE_REFINED)
        TRY(winding_integral(&found->paper, unit, DERIVATIVE_PAPER, team, error));
    return scope == ESTIMATE_INTEGRALS ? WN_OK : exact_winding(&found->exact, unit, team, error);
}

bool estimates_agree(const estimates *found, double tolerance) {
    return found->exact.defined && fabs(found->spectral - found->exact.winding) <= tolerance;
}

/* The polar factors of a caller's field, with its open axes closed. */
static wn_status closed_unit(grid *unit, const wn_field *field, wn_team *team, wn_error *error) {
    SCOPED(grid_free) grid raw = {0};
    SCOPED(polar_free) polar_grid polar = {0};
    TRY(grid_import(&raw, field, team, error));
    TRY(polar_create(&polar, &raw, team, error));
    if (polar_is_singular(&polar)) {
        char name[SITE_NAME_SIZE];
        lattice_name_site(&field->lattice, polar.smallest_site, name);
        return FAIL(error, WN_SINGULAR,
                    "The matrix at %s is singular, so there is no winding number.", name);
    }
    boundary_report ends;
    TRY(boundary_close(unit, &ends, &polar.unit, team, error));
    if (ends.mismatch > BOUNDARY_CLOSED)
        return FAIL(error, WN_INVALID,
                    "The ends of open axis %d are neither constant nor equal, so W is no integer. "
                    "Use wn_measure for the Wess-Zumino-Witten term.",
                    ends.axis);
    if (!unit->values) {
        *unit = polar.unit;
        polar.unit.values = NULL;
    }
    return WN_OK;
}

wn_status wn_winding_exact(const wn_field *field, bool *defined, int *winding, wn_team *team,
                           wn_error *error) {
    SCOPED(grid_free) grid unit = {0};
    exact_count count;
    TRY(closed_unit(&unit, field, team, error));
    TRY(exact_winding(&count, &unit, team, error));
    *defined = count.defined;
    *winding = count.winding;
    return WN_OK;
}

wn_status wn_winding_spectral(const wn_field *field, double *winding, wn_team *team,
                              wn_error *error) {
    SCOPED(grid_free) grid unit = {0};
    TRY(closed_unit(&unit, field, team, error));
    return winding_integral(winding, &unit, DERIVATIVE_FOURIER, team, error);
}
