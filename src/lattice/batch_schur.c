/* The QR algorithm with Wilkinson's shifts, built from rotations of adjacent rows.
 *
 * The shift is subtracted explicitly. An implicit one would be lost at a zero below the diagonal,
 * and each lane has those in other places. */
#include "lattice/batch_linear.h"

#include <float.h>

/* After so many sweeps without a new eigenvalue, a shift is chosen otherwise, or all is given up.
 */
enum { STALLED_SWEEPS = 12, MOST_SWEEPS = 300 };

/* Stands in for a zero whose phase is needed. Its fourth power is still a normal number. */
static const double TINY = 1e-70;

/* The matrix [[cosine, sine], [-conj sine, cosine]]. */
typedef struct {
    vec cosine;
    entry sine;
} rotation;

/* The one that takes (a, b) to (r, 0). */
INLINE rotation rotation_clearing(entry a, entry b) {
    a.re = vec_select((vec_int)(entry_norm2(a) < TINY * TINY), vec_all(TINY), a.re);
    vec a2 = entry_norm2(a), scale = 1 / vec_sqrt(a2 * (a2 + entry_norm2(b)));
    return (rotation){a2 * scale, entry_scaled(scale, entry_times(a, entry_conj(b)))};
}

INLINE void rotate_pair(vec cosine, entry sine, entry *first, entry *second) {
    entry a = *first, b = *second;
    *first = entry_fma(sine, b, entry_scaled(cosine, a));
    *second = entry_fma((entry){-sine.re, sine.im}, a, entry_scaled(cosine, b));
}

/* Rows i and i + 1 of t from the left, between two columns, and the same rows of the basis. */
INLINE void rotate_rows(const schur_form *form, rotation g, int i, int from, int end) {
    int n = form->n;
    entry *t = form->t + i * n;
    for (int j = from; j < end; j++)
        rotate_pair(g.cosine, g.sine, t + j, t + n + j);
    if (!form->rows)
        return;
    entry *basis = form->rows + i * n;
    for (int j = 0; j < n; j++)
        rotate_pair(g.cosine, g.sine, basis + j, basis + n + j);
}

/* Columns i and i + 1 of t from the right, between two rows. */
INLINE void rotate_columns(const schur_form *form, rotation g, int i, int from, int end) {
    int n = form->n;
    for (entry *t = form->t + from * n + i; from < end; from++, t += n)
        rotate_pair(g.cosine, entry_conj(g.sine), t, t + 1);
}

/* Applies turns[first], ..., in steps of `way`, from the right. Going row by row keeps to adjacent
 * memory, and four rows at a time keep the processor busy. A row of a `triangular` t starts at its
 * diagonal. */
INLINE void rotate_all_columns(const schur_form *form, const rotation *turns, int low, int high,
                               int way, bool triangular, int from, int end) {
    for (int row = from; row < end; row += 4) {
        int stop = row + 4 < end ? row + 4 : end;
        int start = triangular && row - 1 > low ? row - 1 : low;
        for (int i = way > 0 ? start : high - 1; i >= start && i < high; i += way)
            rotate_columns(form, turns[i], i, row, triangular && i + 2 < stop ? i + 2 : stop);
    }
}

static void clear_column(const schur_form *form, int column) {
    int n = form->n;
    entry *t = form->t;
    rotation turns[n];
    for (int i = n - 2; i > column; i--) {
        turns[i] = rotation_clearing(t[i * n + column], t[(i + 1) * n + column]);
        rotate_rows(form, turns[i], i, column, n);
        t[(i + 1) * n + column] = (entry){0};
    }
    rotate_all_columns(form, turns, column + 1, n - 1, -1, false, 0, n);
}

/* Drops the entry to the left of the diagonal where it is negligible. Returns whether that is so
 * in all lanes. */
INLINE bool splits_above(const schur_form *form, int row) {
    entry *left = form->t + row * form->n + row - 1;
    vec size2 = entry_norm2(*left);
    *left = entry_select((vec_int)(size2 > form->negligible2), *left, (entry){0});
    return !vec_any_greater(size2, form->negligible2);
}

/* The eigenvalue of the last 2 x 2 block that is nearer to its last entry. */
INLINE entry next_shift(const schur_form *form) {
    int n = form->n;
    const entry *corner = form->t + (form->last - 1) * (n + 1);
    entry d = corner[n + 1], coupling = entry_times(corner[1], corner[n]);
    if (form->sweeps % STALLED_SWEEPS == 0)
        return entry_fma((entry){vec_all(0.6), vec_all(0.45)}, corner[n], d);
    entry half = entry_scaled(vec_all(0.5), entry_minus(corner[0], d));
    entry root = entry_sqrt(entry_fma(half, half, coupling));
    vec_int opposed = (vec_int)(half.re * root.re + half.im * root.im < 0);
    entry sum = entry_plus(half, entry_select(opposed, entry_negated(root), root));
    sum.re += TINY;
    return entry_minus(d, entry_times(coupling, entry_inverse(sum)));
}

static void qr_sweep(const schur_form *form, int first) {
    int n = form->n, last = form->last;
    entry *t = form->t, shift = next_shift(form);
    rotation turns[n];
    for (int i = first; i <= last; i++)
        t[i * (n + 1)] = entry_minus(t[i * (n + 1)], shift);
    for (int i = first; i < last; i++) {
        turns[i] = rotation_clearing(t[i * n + i], t[(i + 1) * n + i]);
        rotate_rows(form, turns[i], i, i, form->rows ? n : last + 1);
        t[(i + 1) * n + i] = (entry){0};
    }
    rotate_all_columns(form, turns, first, last, 1, true, form->rows ? 0 : first, last + 1);
    for (int i = first; i <= last; i++)
        t[i * (n + 1)] = entry_plus(t[i * (n + 1)], shift);
}

void KERNEL(schur_begin)(schur_form *form, int n, entry *a, entry *rows, double slack) {
    vec norm2 = entries_norm2(n * n, a) + TINY;
    *form = (schur_form){.n = n, .t = a, .rows = rows, .last = n - 1};
    form->negligible2 = DBL_EPSILON * DBL_EPSILON * norm2 + slack * slack / norm2;
    if (rows)
        batch_identity(n, rows);
}

bool KERNEL(schur_step)(schur_form *form) {
    if (form->column + 2 < form->n) {
        clear_column(form, form->column++);
        return false;
    }
    for (; form->last > 0 && splits_above(form, form->last); form->last--)
        form->sweeps = 0;
    form->failed = ++form->sweeps > MOST_SWEEPS;
    if (form->last <= 0 || form->failed)
        return true;
    int first = form->last - 1;
    while (first > 0 && !splits_above(form, first))
        first--;
    qr_sweep(form, first);
    return false;
}

bool KERNEL(schur_sort_step)(schur_form *form, double sign) {
    int n = form->n;
    bool sorted = true;
    for (int i = 0; i + 1 < n; i++) {
        entry *corner = form->t + i * (n + 1), upper = corner[0], lower = corner[n + 1];
        vec_int swap = (vec_int)(sign * upper.re >= 0) & (vec_int)(sign * lower.re < 0);
        if (!vec_any(swap))
            continue;
        /* The eigenvector of `lower` becomes the first vector of the pair. */
        rotation g = rotation_clearing(entry_select(swap, corner[1], (entry){vec_all(1), {0}}),
                                       entry_select(swap, entry_minus(lower, upper), (entry){0}));
        rotate_rows(form, g, i, i, n);
        rotate_columns(form, g, i, 0, i + 2);
        corner[0] = entry_select(swap, lower, upper);
        corner[n + 1] = entry_select(swap, upper, lower);
        corner[n] = (entry){0};
        sorted = false;
    }
    return sorted;
}
