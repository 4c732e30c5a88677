/* W, S and the force of a field that does not move. */
#include "base/error.h"
#include "flow/float_mode.h"
#include "flow/state.h"
#include "lattice/matrix.h"
#include "lattice/sites.h"

#include <string.h>

typedef struct {
    const wn_field *field;
    wn_field *force;
} division;

static wn_status flow_at_rest(wn_flow **flow, const wn_field *field, double eta, wn_group group,
                              wn_team *team, wn_error *error) {
    wn_flow_options options = wn_flow_defaults();
    options.eta = options.measure_eta = eta;
    options.t_end = 0;
    options.group = group;
    return wn_flow_create(flow, field, &options, team, error);
}

wn_status wn_measure(const wn_field *field, double eta, wn_point *point, wn_team *team,
                     wn_error *error) {
    wn_flow *flow;
    TRY(flow_at_rest(&flow, field, eta, WN_GROUP_AUTO, team, error));
    wn_status status = wn_flow_measure(flow, point, error);
    wn_flow_free(flow);
    return status;
}

/* The engines give Z g. */
static void divide_by_field(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const division *work = argument;
    int n = work->field->n;
    wn_complex z[n * n];
    for (size_t site = first; site < end; site++) {
        wn_complex *force = work->force->data + site * n * n;
        matrix_times_adjoint(n, force, work->field->data + site * n * n, z);
        memcpy(force, z, sizeof z);
    }
}

static wn_status get_force(wn_flow *flow, wn_field *force, wn_error *error) {
    TRY(flow_need_register(flow, &flow->force, error));
    TRY(flow_stage(flow, flow->force, flow->field, 1, (engine_sum){0}, error));
    return engine_get_field(flow->engine, flow->force, force, error);
}

wn_status wn_force(const wn_field *field, double eta, wn_group group, wn_field *force,
                   wn_team *team, wn_error *error) {
    *force = (wn_field){0};
    wn_flow *flow;
    TRY(flow_at_rest(&flow, field, eta, group, team, error));
    float_mode callers = float_mode_enter();
    wn_status status = get_force(flow, force, error);
    division work = {field, force};
    if (status == WN_OK)
        status = sites_fill(force, 2.0 * field->n * field->n * field->n, divide_by_field, &work,
                            team, error);
    float_mode_leave(callers);
    wn_flow_free(flow);
    return status;
}
