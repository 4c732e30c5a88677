/* Hestenes' one-sided Jacobi method. Rotations J of pairs of rows make the rows of J q orthogonal.
 * Their lengths are then the singular values, and J^+ times the unit rows is the polar factor. A
 * call to LAPACK costs twenty times as much at these sizes. */
#include "lattice/batch_polar.h"

#include "lattice/batch_linear.h"

#include <float.h>

enum { MOST_ENTRIES = POLAR_MOST_N * POLAR_MOST_N, MOST_SWEEPS = 30 };

/* Squared lengths of rows whose products neither overflow nor lose digits. */
static const double SHORTEST2 = 1e-100, LONGEST2 = 1e100;

/* Keeps a row that is zero but for rounding from being turned for ever. */
static const double VANISHING2 = 1e-280;

/* Squared: the ratio of singular values below which a matrix counts as nearly singular, and the
 * cosine below which two rows are orthogonal. */
static const double NEARLY_SINGULAR2 = 1e-20, ORTHOGONAL2 = 4 * DBL_EPSILON * DBL_EPSILON;

INLINE bool all_lanes(vec_int holds) {
    return !vec_any(~holds);
}

INLINE void rotate_rows(int n, entry *upper, entry *lower, vec cosine, entry sine) {
    UNROLL_ROW for (int k = 0; k < n; k++) {
        entry a = upper[k], b = lower[k];
        upper[k] = entry_fma((entry){-sine.re, -sine.im}, b, (entry){cosine * a.re, cosine * a.im});
        lower[k] = entry_fma(entry_conj(sine), a, (entry){cosine * b.re, cosine * b.im});
    }
}

/* Makes rows i and j orthogonal by the smaller of two angles. Returns false if they already were.
 */
INLINE bool orthogonalise(int n, entry *q, entry *rotation, int i, int j) {
    entry *upper = q + i * n, *lower = q + j * n, overlap = row_times_conj(n, upper, lower);
    vec upper2 = entries_norm2(n, upper), lower2 = entries_norm2(n, lower);
    vec overlap2 = entry_norm2(overlap),
        negligible = ORTHOGONAL2 * n * upper2 * lower2 + VANISHING2;
    if (!vec_any_greater(overlap2, negligible))
        return false;
    vec half_gap = 0.5 * (lower2 - upper2), root = vec_sqrt(half_gap * half_gap + overlap2);
    vec denominator = half_gap + vec_select((vec_int)(half_gap < 0), -root, root);
    vec scale = 1 / vec_sqrt(denominator * denominator + overlap2);
    vec_int turns = (vec_int)(overlap2 > negligible);
    vec cosine = vec_select(turns, denominator * scale, vec_all(1));
    scale = vec_select(turns, scale, vec_all(0));
    entry sine = {overlap.re * scale, overlap.im * scale};
    rotate_rows(n, upper, lower, cosine, sine);
    if (rotation)
        rotate_rows(n, rotation + i * n, rotation + j * n, cosine, sine);
    return true;
}

/* Returns the number of sweeps that rotated anything. `rotation` may be NULL. */
INLINE int orthogonalise_all(int n, entry *q, entry *rotation) {
    if (rotation)
        batch_identity(n, rotation);
    int sweeps = 0;
    for (bool rotated = true; rotated && sweeps < MOST_SWEEPS; sweeps += rotated) {
        rotated = false;
        for (int i = 0; i < n; i++)
            for (int j = i + 1; j < n; j++)
                rotated |= orthogonalise(n, q, rotation, i, j);
    }
    return sweeps;
}

INLINE bool rows_are_moderate(int n, const entry *q) {
    vec_int moderate = ~(vec_int){0};
    for (int i = 0; i < n; i++) {
        vec length2 = entries_norm2(n, q + i * n);
        moderate &= (vec_int)(length2 > SHORTEST2) & (vec_int)(length2 < LONGEST2);
    }
    return all_lanes(moderate);
}

typedef struct {
    vec smallest, largest, phase2, singular[POLAR_MOST_N];
} lane_values;

/* Replaces q by its polar factor. */
INLINE bool polar(int n, entry *q, bool wants_phase, lane_values *values) {
    entry rotation[MOST_ENTRIES], scratch[REUNITARISE_SCRATCH * (MOST_ENTRIES + 1)];
    if (!rows_are_moderate(n, q))
        return false;
    int sweeps = orthogonalise_all(n, q, rotation);
    vec smallest = vec_all(DBL_MAX), largest = vec_all(0);
    for (int i = 0; i < n; i++) {
        vec length = vec_sqrt(entries_norm2(n, q + i * n)), scale = 1 / length;
        smallest = vec_min(length, smallest);
        largest = vec_max(length, largest);
        values->singular[i] = length;
        UNROLL_ROW for (int k = i * n; k < i * n + n; k++) {
            q[k] = (entry){q[k].re * scale, q[k].im * scale};
        }
    }
    if (sweeps == MOST_SWEEPS ||
        !all_lanes((vec_int)(smallest * smallest > NEARLY_SINGULAR2 * largest * largest)))
        return false;
    if (sweeps > 0) {
        batch_adjoint(n, rotation, scratch);
        memcpy(rotation, q, sizeof *q * n * n);
        KERNEL(batch_product)(n, scratch, rotation, NULL, q);
        KERNEL(batch_reunitarise)(n, q, false, scratch); /* takes out the rotations' rounding */
    }
    entry determinant = {vec_all(1), vec_all(0)};
    if (wants_phase)
        determinant = KERNEL(batch_determinant)(n, q, scratch);
    values->smallest = smallest;
    values->largest = largest;
    values->phase2 = entry_norm2((entry){determinant.re - 1, determinant.im});
    return true;
}

INLINE bool polar_of_all(int n, const wn_complex *raw, wn_complex *unitary, bool wants_phase,
                         polar_values *values) {
    entry batches[POLAR_MATRICES / LANES][MOST_ENTRIES];
    for (int i = 0; i < POLAR_MATRICES; i++)
        lane_put(n, raw + i * n * n, (double *)batches[i / LANES] + i % LANES);
    for (int i = 0; i < POLAR_MATRICES; i += LANES) {
        lane_values found;
        if (!polar(n, batches[i / LANES], wants_phase, &found))
            return false;
        memcpy(values->smallest + i, &found.smallest, sizeof(vec));
        memcpy(values->largest + i, &found.largest, sizeof(vec));
        memcpy(values->phase2 + i, &found.phase2, sizeof(vec));
        for (int k = 0; k < n; k++)
            memcpy(values->singular[k] + i, &found.singular[k], sizeof(vec));
    }
    for (int i = 0; i < POLAR_MATRICES; i++)
        lane_get(n, (double *)batches[i / LANES] + i % LANES, unitary + i * n * n);
    return true;
}

/* Only 2 x 2, the commonest case, earns a copy of its own. */
bool KERNEL(batch_polar)(int n, const wn_complex *raw, wn_complex *unitary, bool wants_phase,
                         polar_values *values) {
    return n == 2 ? polar_of_all(2, raw, unitary, wants_phase, values)
                  : polar_of_all(n, raw, unitary, wants_phase, values);
}

INLINE vec smallest_singular2(int n, entry *a) {
    orthogonalise_all(n, a, NULL);
    vec smallest = entries_norm2(n, a);
    for (int i = 1; i < n; i++)
        smallest = vec_min(entries_norm2(n, a + i * n), smallest);
    return smallest + 0 * entries_norm2(n * n, a); /* NaN if any entry is not finite */
}

vec KERNEL(batch_smallest_singular2)(int n, entry *a) {
    return n == 2 ? smallest_singular2(2, a) : smallest_singular2(n, a);
}
