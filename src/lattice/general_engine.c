/* The general engine's set-up, and its operations that need no neighbours. */
#include "lattice/general.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/sites.h"

#include <stdlib.h>

static void general_free(engine *base) {
    general_engine *self = (general_engine *)base;
    for (int axis = 0; axis < WN_MAX_DIM; axis++) {
        free(self->flow[axis]);
        free(self->adjoint[axis]);
        free(self->measure[axis]);
    }
    free(self->piece_sums);
    engine_register_free(self->scratch);
    engine_register_free(self->spare[0]);
    engine_register_free(self->spare[1]);
    free(self);
}

/* Where the first double of a site's matrix lies in a register. The others follow LANES apart. */
static size_t place_of(const general_engine *self, const int x[WN_MAX_DIM]) {
    size_t slot = 0, lane = 0, n = self->base.setup.n;
    for (int mu = 0; mu < self->layout.dim; mu++) {
        const lane_axis *axis = &self->layout.axis[mu];
        slot += x[mu] % axis->slots * axis->stride;
        lane += x[mu] / axis->slots * axis->lane_step;
    }
    return slot * 2 * n * n * LANES + lane;
}

static void general_put(const engine *base, double *to, size_t first, size_t count,
                        const wn_complex *matrices) {
    int x[WN_MAX_DIM], n = base->setup.n;
    wn_lattice_coordinates(&base->setup.lattice, first, x);
    for (size_t i = 0; i < count; i++, coordinates_next(&base->setup.lattice, x))
        lane_put(n, matrices + i * n * n, to + place_of((const general_engine *)base, x));
}

static void general_get(const engine *base, const double *from, size_t first, size_t count,
                        wn_complex *matrices) {
    int x[WN_MAX_DIM], n = base->setup.n;
    wn_lattice_coordinates(&base->setup.lattice, first, x);
    for (size_t i = 0; i < count; i++, coordinates_next(&base->setup.lattice, x))
        lane_get(n, from + place_of((const general_engine *)base, x), matrices + i * n * n);
}

INLINE entry add_terms(entry total, const engine_sum *sum, int terms, size_t i) {
    UNROLL for (int k = 0; k < terms; k++) {
        const entry *term = (const entry *)sum->term[k] + i;
        total = (entry){total.re + sum->weight[k] * term->re, total.im + sum->weight[k] * term->im};
    }
    return total;
}

void KERNEL(general_add_sum)(const entry *start, const engine_sum *sum, size_t first, size_t count,
                             entry *out) {
    const engine_sum own = *sum;
    for (size_t i = 0; i < count; i++) {
        entry total = start ? start[i] : (entry){0};
        out[i] = own.count == ENGINE_MAX_TERMS ? add_terms(total, &own, ENGINE_MAX_TERMS, first + i)
                                               : add_terms(total, &own, own.count, first + i);
    }
}

typedef struct {
    const general_engine *self;
    const engine_sum *sum;
    entry *out;
    bool reunitarise;
} combination;

static size_t piece_end(const general_engine *self, size_t index) {
    return index + 1 < self->pieces ? (index + 1) * self->piece_slots : self->layout.slots;
}

static void combine_piece(void *argument, size_t index, int thread) {
    const combination *work = argument;
    const general_engine *self = work->self;
    int n = self->base.setup.n;
    for (size_t slot = index * self->piece_slots; slot < piece_end(self, index); slot++) {
        entry *g = work->out + slot * n * n;
        KERNEL(general_add_sum)(NULL, work->sum, slot * n * n, n * n, g);
        if (work->reunitarise)
            KERNEL(batch_reunitarise)
        (n, g, self->base.setup.special, general_scratch(self, thread));
    }
}

static wn_status general_combine(engine *base, double *out, const engine_sum *sum, bool reunitarise,
                                 wn_error *error) {
    const general_engine *self = (general_engine *)base;
    combination work = {self, sum, (entry *)out, reunitarise};
    return team_run(base->setup.team, self->pieces, self->pieces > (reunitarise ? 2 : 16),
                    combine_piece, &work, error);
}

static void norm_piece(void *argument, size_t index, int thread) {
    const combination *work = argument;
    const general_engine *self = work->self;
    int n = self->base.setup.n;
    entry *x = general_scratch(self, thread);
    vec total = vec_all(0);
    for (size_t slot = index * self->piece_slots; slot < piece_end(self, index); slot++) {
        KERNEL(general_add_sum)(NULL, work->sum, slot * n * n, n * n, x);
        total += entries_norm2(n * n, x);
    }
    self->piece_sums[index] = vec_total(total);
}

static wn_status general_norm_squared(engine *base, const engine_sum *sum, double *total,
                                      wn_error *error) {
    const general_engine *self = (general_engine *)base;
    combination work = {.self = self, .sum = sum};
    TRY(team_run(base->setup.team, self->pieces, self->pieces > 16, norm_piece, &work, error));
    *total = general_total(self->piece_sums, self->pieces);
    return WN_OK;
}

static const engine_ops GENERAL_OPS = {.free = general_free,
                                       .put = general_put,
                                       .get = general_get,
                                       .rk3_stage = KERNEL(general_rk3_stage),
                                       .force_stage = KERNEL(general_force_stage),
                                       .combine = general_combine,
                                       .norm_squared = general_norm_squared,
                                       .measure = KERNEL(general_measure)};

static bool spread_stencils(general_engine *self) {
    const engine_setup *setup = &self->base.setup;
    self->measures_apart = setup->eta != setup->measure_eta;
    for (int axis = 0; axis < setup->lattice.dim; axis++) {
        stencil d;
        stencil_init(&d, setup->lattice.size[axis], setup->lattice.open[axis], setup->eta);
        self->flow[axis] = lanes_spread(&self->layout, axis, &d, false);
        self->adjoint[axis] = lanes_spread(&self->layout, axis, &d, true);
        stencil_init(&d, d.size, d.open, setup->measure_eta);
        self->measure[axis] = lanes_spread(&self->layout, axis, &d, false);
        if (!self->flow[axis] || !self->adjoint[axis] || !self->measure[axis])
            return false;
    }
    return true;
}

static bool allocate_scratch(general_engine *self) {
    const engine_setup *setup = &self->base.setup;
    int line = 0;
    for (int axis = 0; axis < setup->lattice.dim; axis++)
        if (general_line_is_short(self, axis) && line < self->layout.axis[axis].slots)
            line = self->layout.axis[axis].slots;
    self->scratch_entries = (SLOT_SCRATCH + line) * batch_stride(setup->n);
    size_t entries = batch_stride(setup->n) + self->scratch_entries * team_threads(setup->team);
    self->scratch = engine_register_alloc(entries * 2 * LANES);

    size_t slot_cost = general_product_cost(setup->n) * (2 * setup->lattice.dim + 1);
    self->piece_slots = 1 + PIECE_COST / slot_cost;
    self->pieces = (self->layout.slots + self->piece_slots - 1) / self->piece_slots;
    self->piece_sums = malloc(2 * self->pieces * sizeof *self->piece_sums);
    return self->scratch && self->piece_sums;
}

wn_status KERNEL(general_engine)(engine **created, const engine_setup *setup, wn_error *error) {
    general_engine *self = calloc(1, sizeof *self);
    if (!self)
        return fail_memory(error);
    self->layout = lanes_lay_out(&setup->lattice, LANES);
    self->base = (engine){.ops = &GENERAL_OPS,
                          .setup = *setup,
                          .name = "un-" KERNEL_ISA,
                          .register_doubles = self->layout.slots * setup->n * setup->n * 2 * LANES,
                          .stored_entries = setup->n * setup->n};
    if (!spread_stencils(self) || !allocate_scratch(self)) {
        general_free(&self->base);
        return fail_memory(error);
    }
    *created = &self->base;
    return WN_OK;
}
