#include "topology/continuum/roots/lanes_roots.h"

#include "lattice/batch_hoppings.h"
#include "lattice/batch_linear.h"

/* A channel needs only a few digits. */
static const double LINK_SLACK = 1e-4;

typedef enum { STAGE_START, STAGE_SCHUR, STAGE_SORT } stage;

typedef struct {
    stage reached;
    schur_form form;
    vec log_determinant; /* of a point: log |det q|^2 at z = 1 */
    entry overlap;       /* of a link: det (L_a^+ R_b) */
    entry space[];
} progress;

static size_t scratch_bytes(const pencil *line) {
    size_t size = (size_t)line->size, n = (size_t)line->terms.n;
    return sizeof(progress) + sizeof(entry) * (2 * size * size + 2 * n * n + size);
}

/* The sum of the logarithms of `count` factors. One logarithm serves four. */
static vec log_product(int count, const vec *factors) {
    vec sum = vec_all(0), product = vec_all(1);
    for (int i = 0; i < count; i++) {
        product *= factors[i];
        if (i % 4 < 3 && i + 1 < count)
            continue;
        for (int lane = 0; lane < LANES; lane++)
            sum[lane] += log(product[lane]);
        product = vec_all(1);
    }
    return sum;
}

/* Lanes past the batch's end repeat its first item. */
static const root_point *end_in(const root_batch *batch, int lane, int end) {
    return batch->points[lane < batch->count ? lane : 0][end];
}

/* Writes p = sum_j p_j, and beside each other in `tails` the sums b_i over j > i. */
static void sum_coefficients(const pencil *line, const root_batch *batch, entry *p, entry *tails,
                             entry *scratch) {
    const wn_tight_binding *terms = &line->terms;
    int n = terms->n, reach = line->reach[0] > line->reach[1] ? line->reach[0] : line->reach[1];
    entry powers[2 * (reach + 1)];
    waves at = {.dim = 2, .reach = reach, .powers = powers, .first_component = 1};
    for (int axis = 0; axis < 2; axis++) {
        vec angle = vec_all(0);
        for (int lane = 0; lane < LANES; lane++)
            angle[lane] = end_in(batch, lane, 0)->uv[axis];
        waves_set(&at, axis, entry_turn(angle));
    }
    memset(p, 0, sizeof *p * n * n);
    size_t end = terms->count;
    for (int j = line->degree; j >= 0; j--) {
        size_t first = end;
        while (first > 0 && terms->cells[first - 1][0] == j)
            first--;
        batch_hoppings(terms, first, end, &at, 1, scratch);
        end = first;
        for (int i = 0; i < n * n; i++)
            p[i] = entry_plus(p[i], scratch[i]);
        for (int row = 0; row < n && j > 0; row++)
            memcpy(tails + row * line->size + (j - 1) * n, p + row * n, sizeof *p * n);
    }
}

/* The companion pencil A - z B acts on (x, z x, z^2 x, ...). Its Cayley transform 1 + 2 (A - B)^-1
 * B has the eigenvalues w, and is finite although p_0 and p_degree may be singular. Its block (j,
 * i) is -2 p^-1 b_i, plus 1 where i = j and plus 2 where i < j. */
static void start_points(const pencil *line, const root_batch *batch, progress *work) {
    int n = line->terms.n, size = line->size;
    entry *cayley = work->space, *rows = cayley + size * size, *p = rows + size * size;
    entry *tails = rows;
    sum_coefficients(line, batch, p, tails, p + n * n);
    KERNEL(batch_solve)(n, p, size, tails);
    vec pivots[n];
    for (int i = 0; i < n; i++)
        pivots[i] = entry_norm2(p[i * (n + 1)]);
    work->log_determinant = log_product(n, pivots);
    for (int row = 0; row < size; row++) {
        entry *line_of = cayley + row * size;
        for (int column = 0; column < size; column++)
            line_of[column] = entry_scaled(vec_all(-2), tails[row % n * size + column]);
        for (int column = row; column >= 0; column -= n)
            line_of[column].re += column == row ? 1 : 2;
    }
    KERNEL(schur_begin)(&work->form, size, cayley, rows, 0);
}

static int count_inside(const schur_form *form, int lane) {
    int inside = 0;
    for (int i = 0; i < form->n; i++)
        inside += form->t[i * (form->n + 1)].re[lane] < 0;
    return inside;
}

/* With t = [[t11, t12], [0, t22]], the projector is [[1, x], [0, 0]] where t11 x - x t22 = t12.
 * This puts x in the place of t12. */
static void solve_sylvester(const schur_form *form, int rank) {
    int n = form->n;
    entry *t = form->t;
    for (int i = rank - 1; i >= 0; i--) {
        entry *x = t + i * n;
        for (int k = i + 1; k < rank; k++)
            for (int j = rank; j < n; j++)
                x[j] = entry_fma(entry_negated(x[k]), t[k * n + j], x[j]);
        for (int j = rank; j < n; j++) {
            x[j] = entry_times(x[j], entry_inverse(entry_minus(x[i], t[j * (n + 1)])));
            for (int k = j + 1; k < n; k++)
                x[k] = entry_fma(x[j], t[j * n + k], x[k]);
        }
    }
}

static void store_row(const root_batch *batch, int size, int row, const entry *values) {
    wn_complex *rows[LANES];
    for (int lane = 0; lane < LANES; lane++)
        rows[lane] = point_frames(end_in(batch, lane, 0), size) + row * size;
    lanes_get(size, values, rows, batch->count);
}

static void store_frames(const root_batch *batch, const schur_form *form, int rank, entry *left) {
    int size = form->n;
    solve_sylvester(form, rank);
    vec obliquity = vec_all(0);
    for (int i = 0; i < rank; i++)
        obliquity += entries_norm2(size - rank, form->t + i * size + rank);
    for (int lane = 0; lane < batch->count; lane++)
        batch->points[lane][0]->obliquity = obliquity[lane];
    for (int i = 0; i < rank; i++) {
        memcpy(left, form->rows + i * size, sizeof *left * size);
        store_row(batch, size, i, left);
        for (int k = rank; k < size; k++)
            for (int j = 0; j < size; j++)
                left[j] = entry_fma(form->t[i * size + k], form->rows[k * size + j], left[j]);
        store_row(batch, size, rank + i, left);
    }
}

/* By Jensen's formula, each root adds log (max(1, |z|) / |1 - z|) to log |det q| at z = 1. */
static void store_roots(const root_batch *batch, const progress *work) {
    const schur_form *form = &work->form;
    int size = form->n;
    vec factors[size], distances[size];
    for (int i = 0; i < size; i++) {
        entry w = form->t[i * (size + 1)];
        vec away = 2 * vec_abs(w.re), norm = 1 + entry_norm2(w), distance = away / norm;
        factors[i] = 0.25 * (norm + away);
        for (int place = 0; place < i; place++) { /* an insertion sort with no branch */
            vec lesser = vec_min(distance, distances[place]);
            distance = vec_max(distance, distances[place]);
            distances[place] = lesser;
        }
        distances[i] = distance;
    }
    vec volume = 0.5 * (work->log_determinant + log_product(size, factors));
    for (int lane = 0; lane < batch->count; lane++) {
        root_point *point = batch->points[lane][0];
        point->volume = volume[lane];
        point->inside = form->failed || !isfinite(point->volume) ? -1 : count_inside(form, lane);
        for (int i = 0; i < size; i++) {
            point_roots(point)[i] = entry_in_lane(form->t[i * (size + 1)], lane);
            point_distances(point, size)[i] = distances[i][lane];
        }
    }
}

/* Returns whether the Schur form is reached. */
static bool advance_schur(progress *work, int *steps) {
    for (; work->reached == STAGE_SCHUR && *steps > 0; --*steps)
        if (KERNEL(schur_step)(&work->form))
            work->reached = STAGE_SORT;
    return work->reached == STAGE_SORT;
}

/* The first lane sets the rank. Where another differs, the gap closes and no frame is used. */
static bool solve_points(const pencil *line, const root_batch *batch, void *scratch, int *steps) {
    progress *work = scratch;
    int size = line->size;
    if (work->reached == STAGE_START) {
        start_points(line, batch, work);
        work->reached = STAGE_SCHUR;
    }
    if (!advance_schur(work, steps))
        return false;
    int inside = count_inside(&work->form, 0), sign = 2 * inside <= size ? 1 : -1;
    while (!KERNEL(schur_sort_step)(&work->form, sign))
        if (--*steps <= 0)
            return false;
    store_roots(batch, work);
    store_frames(batch, &work->form, sign > 0 ? inside : size - inside,
                 work->space + 2 * size * size);
    work->reached = STAGE_START;
    return true;
}

static void load_rows(const root_batch *batch, int end, int size, int first, int count,
                      entry *rows) {
    const wn_complex *from[LANES];
    for (int lane = 0; lane < LANES; lane++)
        from[lane] = point_frames(end_in(batch, lane, end), size) + first * size;
    lanes_put(count * size, from, rows);
}

/* A square of the overlap: `side` rows of `left` times as many of `right`. */
INLINE void overlap_tile(int side, int size, int rank, const entry *left, const entry *right,
                         entry *overlap) {
    entry sums[2][2] = {0};
    for (int k = 0; k < size; k++)
        UNROLL for (int i = 0; i < side * side; i++) {
            entry a = left[i / side * size + k], b = right[i % side * size + k];
            entry *sum = &sums[i / side][i % side];
            sum->re = vec_fma(a.im, b.im, vec_fma(a.re, b.re, sum->re));
            sum->im = vec_fnma(a.re, b.im, vec_fma(a.im, b.re, sum->im));
        }
    UNROLL for (int i = 0; i < side * side; i++) {
        overlap[i / side * rank + i % side] = sums[i / side][i % side];
    }
}

/* L^+ at one end times R at the other. Of an odd rank, one row and column are computed twice. */
static void overlap_ends(const root_batch *batch, int end, int size, int rank, entry *overlap,
                         entry *scratch) {
    entry *left = scratch, *right = scratch + rank * size;
    load_rows(batch, !end, size, 0, rank, right);
    if (rank == 1) {
        load_rows(batch, end, size, 1, 1, left);
        overlap_tile(1, size, 1, left, right, overlap);
    }
    for (int row = 0; row < rank && rank > 1; row += 2) {
        int i = row + 1 < rank ? row : row - 1;
        load_rows(batch, end, size, rank + i, 2, left);
        for (int column = 0; column < rank; column += 2) {
            int j = column + 1 < rank ? column : column - 1;
            overlap_tile(2, size, rank, left, right + j * size, overlap + i * rank + j);
        }
    }
}

static void store_links(const root_batch *batch, const progress *work) {
    int rank = work->form.n;
    entry phase = work->overlap, one = {vec_all(1), vec_all(0)};
    for (int i = 0; i < rank; i++) {
        entry value = work->form.t[i * (rank + 1)], root = entry_sqrt(value);
        entry other = entry_sqrt(entry_minus(value, one));
        phase = entry_times(phase, entry_inverse(root));
        vec_int opposed = (vec_int)(root.re * other.re + root.im * other.im < 0);
        entry sum = entry_plus(root, entry_select(opposed, entry_negated(other), other));
        for (int lane = 0; lane < batch->count; lane++)
            batch->links[lane]->channels[i] = entry_in_lane(entry_times(sum, sum), lane);
    }
    phase = entry_scaled(1 / vec_sqrt(entry_norm2(phase)), phase);
    for (int lane = 0; lane < batch->count; lane++)
        batch->links[lane]->phase = work->form.failed ? NAN : entry_in_lane(phase, lane);
}

static bool solve_links(const pencil *line, const root_batch *batch, void *scratch, int *steps) {
    progress *work = scratch;
    int size = line->size, rank = point_rank(batch->points[0][0], size);
    if (work->reached == STAGE_START) {
        entry *forth = work->space, *back = forth + rank * rank, *rest = back + rank * rank;
        overlap_ends(batch, 0, size, rank, forth, rest);
        overlap_ends(batch, 1, size, rank, back, rest);
        work->overlap = KERNEL(batch_determinant)(rank, forth, rest);
        KERNEL(batch_product)(rank, forth, back, NULL, rest);
        KERNEL(schur_begin)(&work->form, rank, rest, NULL, LINK_SLACK);
        work->reached = STAGE_SCHUR;
    }
    if (!advance_schur(work, steps))
        return false;
    store_links(batch, work);
    work->reached = STAGE_START;
    return true;
}

const root_kernels KERNEL(roots) = {LANES, scratch_bytes, solve_points, solve_links};
