#include "base/error.h"
#include "base/team.h"
#include "lattice/dispatch.h"
#include "lattice/matrix.h"
#include "topology/continuum/proof/attempt.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A strip that turns out too wide somewhere is narrowed by this factor, and tried again. */
static const double NARROWING = 0.7;

/* No eigenvalue of a a^+ exceeds its largest absolute row sum, or its trace. */
static double norm_bound(const finite_field *field, size_t hopping, wn_complex *scratch) {
    int n = field->model.n;
    wn_complex *a = scratch, *square = scratch + n * n;
    for (int i = 0; i < n * n; i++)
        a[i] = tight_binding_matrix(&field->model, hopping)[i] / field->unit;
    matrix_times_adjoint(n, a, a, square);
    double largest = 0;
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++)
            sum += sqrt(complex_norm2(square[i * n + j]));
        largest = fmax(largest, sum);
    }
    return fmin(sqrt(largest), finite_hopping_size(field, hopping)) * (1 + 1e-9);
}

/* Each step of a hop adds at most 16 epsilon to the error of its phase: from the momentum, its sine
 * and cosine, and one product. Sums over hoppings and products of matrices add the rest. The last
 * constant covers underflow. */
static wn_status find_majorant(majorant *bounds, const finite_field *field, wn_team *team,
                               wn_error *error) {
    static const double DENSITY_FACTORS[] = {
        [1] = 1 / (2 * M_PI), [3] = 1 / (4 * M_PI * M_PI), [5] = 1 / (4 * M_PI * M_PI * M_PI)};
    const wn_tight_binding *model = &field->model;
    int dim = model->dim, n = model->n;
    wn_complex scratch[2 * n * n];
    *bounds = (majorant){.model = model,
                         .factor = 1 / field->unit,
                         .density_factor = n * DENSITY_FACTORS[dim],
                         .field_error = field->error / field->unit,
                         .value_rounding = 1e-70};
    for (int a = 0; a < dim; a++) {
        bounds->axis_reach[a] = field->reach[a];
        bounds->reach = field->reach[a] > bounds->reach ? field->reach[a] : bounds->reach;
    }
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        const int *cell = model->cells[hopping];
        double norm = norm_bound(field, hopping, scratch), steps = 0;
        for (int a = 0; a < dim; a++)
            steps += abs(cell[a]);
        double rounding = finite_hopping_size(field, hopping) * DBL_EPSILON *
                          (16 * steps + 2.0 * (double)model->count + 4 * n * n + 16);
        bounds->path_reach = fmax(bounds->path_reach, steps);
        bounds->value_rounding += rounding;
        for (int a = 0; a < dim; a++) {
            bounds->slope_rounding[a] += rounding * abs(cell[a]);
            for (int b = 0; b < dim; b++)
                bounds->moments[a][b] += norm * abs(cell[a]) * abs(cell[b]);
        }
        TRY(team_yield(team, error));
    }
    return WN_OK;
}

static void reckon_costs(attempt *work) {
    const wn_tight_binding *model = work->bounds.model;
    double dim = model->dim, n = model->n, sums = 0;
    for (size_t hopping = 0; hopping < model->count; hopping++)
        for (int axis = -1; axis < model->dim; axis++)
            sums += axis < 0 || model->cells[hopping][axis] != 0;
    double product = 0.09 * n * n * n, jet = sums * (0.3 + 0.12 * n * n) + (dim + 3) * product;
    work->point_nanoseconds = 2 * dim + jet + (dim == 5 ? 18 : dim - 1) * product;
    work->box_nanoseconds = 30 * dim + jet + 3 * dim * product;
}

/* Boxes are tried for as long as the strip would take, and the strip only then. */
wn_status proof_make(proof_report *report, const finite_field *field, const gap_point *narrowest,
                     double nanoseconds, wn_isa isa, wn_team *team, wn_error *error) {
    attempt work = {.kernels = KERNEL_FOR(isa == WN_ISA_AUTO ? wn_isa_best() : isa, proof),
                    .nanoseconds_left = nanoseconds,
                    .team = team,
                    .error = error};
    strip_plan strip;
    TRY(find_majorant(&work.bounds, field, team, error));
    reckon_costs(&work);
    TRY(strip_choose(&work, narrowest->k, narrowest->value / field->unit, &strip));
    TRY(prove_by_boxes(&work, fmin(strip.nanoseconds, work.nanoseconds_left), report));
    while (report->outcome == PROOF_TOO_LONG && strip.nanoseconds <= work.nanoseconds_left) {
        TRY(prove_on_strip(&work, &strip, report));
        if (report->outcome != PROOF_ROUNDING)
            break;
        for (int axis = 0; axis < field->model.dim; axis++) {
            strip.width[axis] *= NARROWING;
            strip.nanoseconds /= NARROWING;
        }
        TRY(prove_by_boxes(&work, fmin(strip.nanoseconds, work.nanoseconds_left), report));
    }
    report->found.gap *= field->unit;
    return WN_OK;
}
