/* W and S. Both are traces, so the current J = g (D g)^+ - h.c. = -g H g^+ serves in place of H. */
#include "lattice/general.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/batch_difference.h"
#include "lattice/sites.h"

#include <math.h>

typedef struct {
    const general_engine *self;
    const entry *g;
    size_t slots, pieces;
    double *action, *winding;
} measurement;

/* tr a b for a skew-Hermitian a. */
INLINE entry trace_of_product(int n, const entry *a, const entry *b) {
    entry total = {0};
    for (int i = 0; i < n * n; i++) {
        total.re -= a[i].re * b[i].re + a[i].im * b[i].im;
        total.im += a[i].im * b[i].re - a[i].re * b[i].im;
    }
    return total;
}

/* For skew-Hermitian matrices, b a = (a b)^+. */
static void commutator(int n, const entry *a, const entry *b, entry *c) {
    KERNEL(batch_product)(n, a, b, NULL, c);
    batch_skew(n, c, c);
}

/* W_d = (-1)^m m! / ((2 pi i)^(m+1) d!) eps tr A_1 .. A_d, with d = 2 m + 1 and A = -J / 4. The
 * trace is cyclic, which puts J_1 first and gives a factor d. */
INLINE vec winding_density(int n, int dim, const entry *currents, entry *scratch) {
    size_t stride = batch_stride(n);
    const entry *j[WN_MAX_DIM];
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        j[axis] = currents + axis * stride;
    vec total = vec_all(0);
    if (dim == 1) {
        for (int i = 0; i < n; i++)
            total += j[0][i * n + i].im;
        return total * (-1 / (8 * M_PI));
    }
    entry *product = scratch, *left = scratch + stride, *right = left + stride;
    if (dim == 3) {
        KERNEL(batch_product)(n, j[1], j[2], NULL, product);
        return trace_of_product(n, j[0], product).re * (-6 / (64 * 24 * M_PI * M_PI));
    }
    /* The other four make anticommutators of commutators, one for each way to pair them. */
    static const int PAIRINGS[3][4] = {{1, 2, 3, 4}, {1, 3, 4, 2}, {1, 4, 2, 3}};
    for (int i = 0; i < 3; i++) {
        commutator(n, j[PAIRINGS[i][0]], j[PAIRINGS[i][1]], left);
        commutator(n, j[PAIRINGS[i][2]], j[PAIRINGS[i][3]], right);
        KERNEL(batch_product)(n, left, right, i > 0 ? product : NULL, product);
    }
    return trace_of_product(n, j[0], product).im * (10 / (1024 * 480 * M_PI * M_PI * M_PI));
}

typedef struct {
    vec action, winding;
} densities;

/* Along each axis one pass gives S, and W takes a second if its stencil differs. */
INLINE densities measure_slot(int n, const general_engine *self, const entry *g,
                              const int position[WN_MAX_DIM], entry *scratch) {
    entry *factor = scratch + DIFFERENCE_SCRATCH * batch_stride(n);
    entry *currents = factor + batch_stride(n);
    vec norm2 = vec_all(0), action_weight = vec_all(1), winding_weight = vec_all(1);
    for (int mu = 0; mu < self->layout.dim; mu++) {
        const lane_row *rows[] = {lanes_row(self->flow[mu], position[mu]),
                                  lanes_row(self->measure[mu], position[mu])};
        line_view view = {g, self->layout.axis[mu].stride * n * n};
        entry *current = currents + mu * batch_stride(n), small_y[SMALL_N * SMALL_N];
        entry *y = is_small(n) ? small_y : current;
        difference d;
        for (int pass = 0; pass <= self->measures_apart; pass++) {
            if (pass == 1 && rows[0]->central && rows[1]->central)
                difference_reweigh(&d, rows[1]);
            else
                d = difference_at(n, rows[pass], view, general_zeros(self), scratch);
            batch_times_difference(n, g, &d, y, factor);
            batch_skew(n, y, current);
            if (pass == 0)
                norm2 += batch_symmetric_norm2(n, current);
        }
        action_weight *= lanes_of_doubles(rows[0]->weight);
        winding_weight *= lanes_of_doubles(rows[1]->weight);
    }
    return (densities){action_weight * norm2 * (1. / 16),
                       winding_weight * winding_density(n, self->layout.dim, currents, scratch)};
}

static void store_densities(const measurement *work, const int position[WN_MAX_DIM],
                            const densities *found) {
    const lane_layout *layout = &work->self->layout;
    for (int lane = 0; lane < LANES; lane++) {
        size_t site = 0;
        bool padding = false;
        for (int mu = 0; mu < layout->dim; mu++) {
            int64_t x = lanes_coordinate(&layout->axis[mu], position[mu], lane);
            site = site * layout->axis[mu].size + x;
            padding |= x >= layout->axis[mu].size;
        }
        if (work->action && !padding)
            work->action[site] = found->action[lane];
        if (work->winding && !padding)
            work->winding[site] = found->winding[lane];
    }
}

/* The positions of the slots, as the sites of a lattice. */
static wn_lattice lattice_of_slots(const lane_layout *layout) {
    wn_lattice slots = {.dim = layout->dim};
    for (int mu = 0; mu < layout->dim; mu++)
        slots.size[mu] = layout->axis[mu].slots;
    return slots;
}

static void measure_piece(void *argument, size_t index, int thread) {
    const measurement *work = argument;
    const general_engine *self = work->self;
    int n = self->base.setup.n, position[WN_MAX_DIM] = {0};
    size_t first = index * self->piece_slots;
    size_t end = index + 1 < work->pieces ? first + self->piece_slots : work->slots;
    wn_lattice slots = lattice_of_slots(&self->layout);
    wn_lattice_coordinates(&slots, first, position);
    densities total = {0};
    for (size_t i = first; i < end; i++, coordinates_next(&slots, position)) {
        const entry *g = work->g;
        for (int mu = 0; mu < slots.dim; mu++)
            g += position[mu] * self->layout.axis[mu].stride * n * n;
        densities found =
            WITH_CONSTANT_N(n, measure_slot, self, g, position, general_scratch(self, thread));
        total.action += found.action;
        total.winding += found.winding;
        if (work->action || work->winding)
            store_densities(work, position, &found);
    }
    self->piece_sums[index] = vec_total(total.action);
    self->piece_sums[work->pieces + index] = vec_total(total.winding);
}

wn_status KERNEL(general_measure)(engine *base, const double *g, wn_point *point, double *action,
                                  double *winding, wn_error *error) {
    const general_engine *self = (general_engine *)base;
    wn_lattice slots = lattice_of_slots(&self->layout);
    measurement work = {.self = self, .g = (const entry *)g, .slots = wn_lattice_sites(&slots)};
    work.pieces = (work.slots + self->piece_slots - 1) / self->piece_slots;
    work.action = action;
    work.winding = winding;
    TRY(team_run(base->setup.team, work.pieces, work.pieces > 1, measure_piece, &work, error));
    point->S = general_total(self->piece_sums, work.pieces);
    point->W = general_total(self->piece_sums + work.pieces, work.pieces);
    return WN_OK;
}
