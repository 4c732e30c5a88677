#include "topology/estimates/boundary.h"

#include "base/error.h"
#include "lattice/matrix.h"

#include <math.h>
#include <string.h>

typedef struct {
    const grid *unit;
    int axis;
    size_t stride, length; /* in sites: one step along the axis, and from its first to its last */
    /* For closing. The far end is the near one times exp(i angles) in the basis `vectors`. */
    grid *closed;
    const double *angles;
    const wn_complex *vectors;
} open_axis;

static double distance(const grid *unit, size_t a, size_t b) {
    double difference[unit->width];
    for (int i = 0; i < unit->width; i++)
        difference[i] = grid_at(unit, a)[i] - grid_at(unit, b)[i];
    return grid_norm(unit, difference);
}

/* The first site of a line along the axis. */
static size_t line_start(const open_axis *work, size_t line) {
    return line / work->stride * (work->length + work->stride) + line % work->stride;
}

static void compare_ends(const void *argument, size_t begin, size_t end, tally *found) {
    const open_axis *work = argument;
    for (size_t line = begin; line < end; line++) {
        size_t near = line_start(work, line), far = near + work->length;
        tally_most(found, 0, distance(work->unit, near, far), near);
        tally_most(found, 1, distance(work->unit, near, 0), near);
        tally_most(found, 1, distance(work->unit, far, work->length), far);
    }
}

/* An item is a step along the axis. Its slice is multiplied by a constant that undoes that share of
 * the turn from end to end. A path of constants has no winding of its own, and leaves none on ends
 * that are constant. */
static void unturn_slices(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const open_axis *work = argument;
    const grid *unit = work->unit;
    int n = unit->n;
    size_t steps = work->length / work->stride, lines = grid_sites(work->closed) / steps;
    wn_complex back[n * n], g[n * n], turned[n * n];
    for (size_t x = begin; x < end; x++) {
        memset(back, 0, sizeof back);
        for (int k = 0; k < n; k++) {
            const wn_complex *v = work->vectors + k * n;
            wn_complex phase = cexp(-I * work->angles[k] * (double)x / (double)steps);
            for (int i = 0; i < n * n; i++)
                back[i] += complex_times(phase, complex_times(v[i / n], conj(v[i % n])));
        }
        for (size_t line = 0; line < lines; line++) {
            size_t from = line_start(work, line) + x * work->stride;
            double *to = grid_at(work->closed, from - line / work->stride * work->stride);
            grid_expand(unit, grid_at(unit, from), g);
            matrix_product(n, g, back, turned);
            grid_contract(unit, turned, to);
        }
    }
}

/* The eigenphases of near^+ far. They are made to add up to arg det, so that closing the axis adds
 * no turn of the determinant. */
static bool find_turn(const open_axis *work, double *angles, wn_complex *vectors, double *total) {
    const grid *unit = work->unit;
    int n = unit->n, largest = 0, smallest = 0;
    wn_complex near[n * n], far[n * n], turn[n * n], values[n];
    grid_expand(unit, grid_at(unit, 0), near);
    grid_expand(unit, grid_at(unit, work->length), far);
    matrix_adjoint_times(n, near, far, turn);
    if (!matrix_schur(n, turn, values, vectors))
        return false;
    *total = 0;
    for (int i = 0; i < n; i++)
        *total += angles[i] = carg(values[i]);
    while (fabs(*total) > M_PI) {
        for (int i = 0; i < n; i++) {
            largest = angles[i] > angles[largest] ? i : largest;
            smallest = angles[i] < angles[smallest] ? i : smallest;
        }
        angles[*total > 0 ? largest : smallest] -= copysign(2 * M_PI, *total);
        *total -= copysign(2 * M_PI, *total);
    }
    return true;
}

static wn_status close_axis(grid *closed, double *mismatch, const grid *unit, int axis,
                            wn_team *team, wn_error *error) {
    int n = unit->n, steps = unit->lattice.size[axis] - 1;
    double angles[n], total;
    wn_complex vectors[n * n];
    size_t stride = (size_t)cursor_at(&unit->lattice, 0).stride[axis];
    size_t lines = grid_sites(unit) / (steps + 1);
    open_axis work = {unit, axis, stride, stride * steps, closed, angles, vectors};
    tally ends;
    TRY(sweep(lines, 60.0 * unit->width, compare_ends, &work, &ends, team, error));
    if (!find_turn(&work, angles, vectors, &total))
        return fail_memory(error);
    *mismatch = unit->lattice.dim == 1 ? fabs(total) : fmin(ends.most[0], ends.most[1]);
    wn_lattice lattice = unit->lattice;
    lattice.size[axis] = steps;
    lattice.open[axis] = false;
    TRY(grid_alloc(closed, unit, &lattice, error));
    return sweep((size_t)steps, (double)(lines + 3) * (30 + grid_product_cost(unit)), unturn_slices,
                 &work, NULL, team, error);
}

wn_status boundary_close(grid *closed, boundary_report *report, const grid *unit, wn_team *team,
                         wn_error *error) {
    *report = (boundary_report){0};
    closed->values = NULL;
    for (int axis = 0; axis < unit->lattice.dim; axis++) {
        if (!unit->lattice.open[axis])
            continue;
        SCOPED(grid_free) grid before = *closed;
        double mismatch;
        closed->values = NULL;
        TRY(close_axis(closed, &mismatch, before.values ? &before : unit, axis, team, error));
        if (mismatch > report->mismatch)
            *report = (boundary_report){mismatch, axis};
    }
    return WN_OK;
}
