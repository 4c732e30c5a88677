/* Cartesian momenta on a skew lattice, written by nested loops.
 *
 * From one row to the next, the coordinates then change in one of only `dim` ways: by a step of the
 * innermost loop, or by a carry into one further out. The first change that is not the loop's usual
 * one tells its length. */
#include "formats/table.h"

#include <complex.h>
#include <math.h>

/* Changes are the same if they differ by less than this part of the innermost step. */
static const double SAME = 0.05;

typedef struct {
    size_t index, length; /* the latter is 0 until the loop first ends */
    bool started;
    double change[WN_MAX_DIM], step[WN_MAX_DIM];
} loop;

typedef struct {
    int dim;
    loop loops[WN_MAX_DIM]; /* the innermost first */
    double origin[WN_MAX_DIM], previous[WN_MAX_DIM];
} nest;

static bool is_usual_change(const nest *n, const loop *l, const double *k) {
    double off = 0, step = 0;
    for (int c = 0; c < n->dim; c++) {
        off = hypot(off, k[c] - n->previous[c] - l->change[c]);
        step = hypot(step, n->loops[0].change[c]);
    }
    return off < SAME * step;
}

/* Returns false if no loop leads to these coordinates. */
static bool advance(nest *n, const double *k) {
    for (loop *l = n->loops; l < n->loops + n->dim; l++) {
        for (int c = 0; c < n->dim && !l->started; c++)
            l->change[c] = k[c] - n->previous[c];
        l->started = true;
        if (l->length == 0 && !is_usual_change(n, l, k))
            l->length = l->index + 1;
        if (++l->index == l->length) {
            l->index = 0;
            continue;
        }
        for (int c = 0; c < n->dim && l->length == 0; c++)
            l->step[c] = (k[c] - n->origin[c]) / (double)l->index;
        return is_usual_change(n, l, k);
    }
    return false;
}

wn_status table_find_skew(table_rows *table, table_reading *reading, bool *found, wn_error *error) {
    nest n = {.dim = reading->dim};
    *found = false;
    TRY(table_rows_first(table, error));
    for (bool first = true; !table->ended; first = false) {
        double k[WN_MAX_DIM];
        for (int c = 0; c < n.dim; c++) {
            k[c] = creal(table->values[reading->axes[c]]);
            n.origin[c] = first ? k[c] : n.origin[c];
            if (table->values[reading->axes[c]] != k[c])
                return WN_OK;
        }
        if (!first && !advance(&n, k))
            return WN_OK;
        for (int c = 0; c < n.dim; c++)
            n.previous[c] = k[c];
        TRY(table_rows_next(table, error));
    }
    reading->coordinates = (source_grid){.dim = n.dim, .even = true};
    for (int axis = 0; axis < n.dim; axis++) {
        const loop *l = &n.loops[n.dim - 1 - axis];
        reading->sides[axis] = l->index + 1;
        if (l->index + 1 < WN_MIN_SIDE || (axis > 0 && l->index + 1 != l->length))
            return WN_OK;
        reading->coordinates.origin[axis] = n.origin[axis];
        for (int c = 0; c < n.dim; c++)
            reading->coordinates.step[axis][c] = l->step[c];
    }
    *found = reading->in_order = true;
    return WN_OK;
}
