/* Rough needs of a job, for the memory budget, for packing Slurm tasks and for the page's
 * estimate. Times are nanoseconds per site on one core with AVX-512. */
#include "job/plan.h"

#include <math.h>

static const double FIXED_SECONDS = 1e-4, FIXED_BYTES = 4 << 20;

/* Whether the job surely takes the quaternion path. */
static bool is_su2(const job_plan *plan) {
    const field_source *source = &plan->source;
    const bool *open = source->lattice.open;
    bool special = source->kind == SOURCE_WILSON ||
                   (source->kind == SOURCE_RANDOM && source->special && source->noise == 0);
    return special && source->h.n == 2 && !source->h.basis && source->h.energy == 0 &&
           source->lattice.dim == 3 && !open[0] && !open[1] && !open[2] &&
           plan->flow.group != WN_GROUP_U;
}

static double force_evaluations(const job_plan *plan) {
    const wn_flow_options *flow = &plan->flow;
    if (flow->t_end == 0)
        return 0;
    if (flow->integrator == WN_INTEGRATOR_RK3)
        return 3 * (flow->t_end / flow->step + (double)plan->points);
    /* Chebyshev stages grow as the root of the stiffness; the steps as tolerance^(-1/3). */
    double stiffness = flow->t_end / wn_flow_stable_step(&plan->source.lattice, flow->eta);
    return (100 + 20 * sqrt(stiffness)) * cbrt(1e-5 / flow->tolerance);
}

/* A model with no noise is counted by its roots, and perhaps proved. Neither depends on the
 * lattice. The hops of a formula are taken to reach one cell. */
static job_cost cost_between_sites(const job_plan *plan) {
    static const double EIGENPROBLEMS = 2000, MOST_ROOTS = 256, MOST_KEPT_BYTES = 48 << 20;
    const field_source *source = &plan->source;
    int dim = source->lattice.dim;
    if (!plan->verdict || source->noise > 0 || source->kind == SOURCE_RANDOM || dim == 1)
        return (job_cost){0};
    double n = hamiltonian_block_size(&source->h),
           span = fmax(cbrt((double)source->hoppings) - 1, 2);
    double roots = fmin(n * span, MOST_ROOTS), bytes = sizeof(wn_complex) * roots * roots;
    double counting =
        dim == 3 && !is_su2(plan) ? EIGENPROBLEMS * roots * roots * (20 + 2 * roots) : 0;
    double proving = plan->prove == PROVE_NEVER      ? 0
                     : plan->prove == PROVE_IF_QUICK ? fmin(4e5 * n * n * n, 3e8)
                     : dim == 5                      ? 3e10
                                                     : fmin(1e7 * n * n * n, 3e10);
    return (job_cost){.seconds = 1e-9 * (counting + proving),
                      .memory_bytes = fmin(EIGENPROBLEMS * bytes, MOST_KEPT_BYTES) + 200 * bytes};
}

job_cost plan_cost(const job_plan *plan) {
    const field_source *source = &plan->source;
    double sites = (double)wn_lattice_sites(&source->lattice), axes = source->lattice.dim / 3.0;
    double n = hamiltonian_block_size(&source->h), full = source->h.n * source->h.n;
    double copy = sizeof(wn_complex) * n * n, hoppings = (double)source->hoppings;

    double building = 10 + source->formula.code.count * 5 + (hoppings + 5) * full +
                      (source->kind == SOURCE_WILSON ? 0 : 10 * n * n * n);
    double force = is_su2(plan) ? 5 : axes * (20 + 2 * n * n * n);
    double verdict = !plan->verdict ? 0 : is_su2(plan) ? 200 : 600 * n * n;
    double per_site = building + verdict + force * (force_evaluations(plan) + (double)plan->points);

    double working = is_su2(plan) ? 256 : 10 * copy + 32;
    double model = sizeof(wn_complex) * full * hoppings * 2;
    double series = sizeof(wn_point) * (double)plan->points;
    job_cost between = cost_between_sites(plan);
    return (job_cost){
        .seconds = FIXED_SECONDS + between.seconds + 1e-9 * sites * per_site,
        .memory_bytes = FIXED_BYTES + between.memory_bytes + sites * working + model + series,
        .disk_bytes = (double)plan->snapshot_count * sites * (copy + 2 * sizeof(double)),
    };
}
