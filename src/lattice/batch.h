/* A batch is LANES complex n x n matrices, one in each lane, as n * n row-major entries. Functions
 * that are INLINE turn into straight code where n is a constant: see WITH_CONSTANT_N. */
#ifndef LATTICE_BATCH_H
#define LATTICE_BATCH_H

#include "lattice/simd.h"

#include <stddef.h>
#include <string.h>
#include <winding/field.h>

typedef struct {
    vec re, im;
} entry;

/* Calls function(n, ...), in a copy of its own for each n up to SMALL_N. */
enum { SMALL_N = 4 };
#define WITH_CONSTANT_N(n, function, ...)                                                          \
    ((n) == 1   ? function(1, __VA_ARGS__)                                                         \
     : (n) == 2 ? function(2, __VA_ARGS__)                                                         \
     : (n) == 3 ? function(3, __VA_ARGS__)                                                         \
     : (n) == 4 ? function(4, __VA_ARGS__)                                                         \
                : function(n, __VA_ARGS__))

/* Whether this is one of those copies, where a row or a column fits in registers. */
INLINE bool is_small(int n) {
    return __builtin_constant_p(n) && n <= SMALL_N;
}

/* Before a loop over a row or a column. */
#define UNROLL_ROW _Pragma("GCC unroll 4")

INLINE entry entry_conj(entry a) {
    return (entry){a.re, -a.im};
}

INLINE entry entry_negated(entry a) {
    return (entry){-a.re, -a.im};
}

INLINE entry entry_plus(entry a, entry b) {
    return (entry){a.re + b.re, a.im + b.im};
}

INLINE entry entry_minus(entry a, entry b) {
    return (entry){a.re - b.re, a.im - b.im};
}

INLINE entry entry_scaled(vec factor, entry a) {
    return (entry){factor * a.re, factor * a.im};
}

INLINE entry entry_select(vec_int mask, entry chosen, entry otherwise) {
    return (entry){vec_select(mask, chosen.re, otherwise.re),
                   vec_select(mask, chosen.im, otherwise.im)};
}

INLINE entry entry_all(wn_complex z) {
    return (entry){vec_all(__real__ z), vec_all(__imag__ z)};
}

INLINE wn_complex entry_in_lane(entry a, int lane) {
    double re = a.re[lane], im = a.im[lane];
    return __builtin_complex(re, im);
}

INLINE entry entry_times(entry a, entry b) {
    return (entry){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* a b + c */
INLINE entry entry_fma(entry a, entry b, entry c) {
    return (entry){vec_fnma(a.im, b.im, vec_fma(a.re, b.re, c.re)),
                   vec_fma(a.im, b.re, vec_fma(a.re, b.im, c.im))};
}

/* The sum of a[k] conj(b[k]) over k < n. */
INLINE entry row_times_conj(int n, const entry *a, const entry *b) {
    entry sum = {a[0].re * b[0].re, a[0].im * b[0].re};
    UNROLL_ROW for (int k = 0; k < n; k++) {
        if (k > 0)
            sum = (entry){vec_fma(a[k].re, b[k].re, sum.re), vec_fma(a[k].im, b[k].re, sum.im)};
        sum = (entry){vec_fma(a[k].im, b[k].im, sum.re), vec_fnma(a[k].re, b[k].im, sum.im)};
    }
    return sum;
}

/* Row i of a skew-Hermitian matrix, of which it reads one triangle, times a column of another. */
INLINE entry skew_row_times(int n, const entry *skew, int i, const entry *column) {
    vec diagonal = skew[i * n + i].im;
    entry sum = {-(diagonal * column[i * n].im), diagonal * column[i * n].re};
    UNROLL_ROW for (int k = 0; k < n; k++) {
        entry a = k < i ? skew[i * n + k] : skew[k * n + i], b = column[k * n];
        if (k < i)
            sum = entry_fma(a, b, sum);
        if (k > i)
            sum = (entry){vec_fnma(a.im, b.im, vec_fnma(a.re, b.re, sum.re)),
                          vec_fma(a.im, b.re, vec_fnma(a.re, b.im, sum.im))};
    }
    return sum;
}

INLINE vec entry_norm2(entry a) {
    return a.re * a.re + a.im * a.im;
}

INLINE entry entry_inverse(entry a) {
    return entry_scaled(1 / entry_norm2(a), entry_conj(a));
}

/* The root whose real part is not negative. */
INLINE entry entry_sqrt(entry a) {
    vec larger = vec_sqrt(0.5 * (vec_sqrt(entry_norm2(a)) + vec_abs(a.re)) + 1e-300);
    vec smaller = 0.5 * a.im / larger;
    entry turned = {vec_abs(smaller), vec_select((vec_int)(a.im < 0), -larger, larger)};
    return entry_select((vec_int)(a.re < 0), turned, (entry){larger, smaller});
}

INLINE vec entries_norm2(int count, const entry *a) {
    vec re = vec_all(0), im = vec_all(0);
    for (int i = 0; i < count; i++) {
        re += a[i].re * a[i].re;
        im += a[i].im * a[i].im;
    }
    return re + im;
}

/* The first LANES values of an array. */
INLINE vec lanes_of_doubles(const double *values) {
    vec lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

INLINE vec_int lanes_of_integers(const int64_t *values) {
    vec_int lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

/* Copy a matrix to and from one lane. `lane` points at that lane's first double in a batch. */
INLINE void lane_put(int n, const wn_complex *matrix, double *lane) {
    UNROLL_ROW for (int i = 0; i < 2 * n * n; i++) lane[i * LANES] = ((const double *)matrix)[i];
}

INLINE void lane_get(int n, const double *lane, wn_complex *matrix) {
    UNROLL_ROW for (int i = 0; i < 2 * n * n; i++)((double *)matrix)[i] = lane[i * LANES];
}

/* Copy `count` adjacent complex numbers from or to an array of its own for each lane. */
INLINE void lanes_put(int count, const wn_complex *const arrays[LANES], entry *batch) {
    int i = 0;
    for (; i + LANES / 2 <= count; i += LANES / 2) {
        vec rows[LANES];
        UNROLL for (int lane = 0; lane < LANES; lane++) {
            rows[lane] = lanes_of_doubles((const double *)(arrays[lane] + i));
        }
        vec_transpose(rows);
        UNROLL for (int j = 0; j < LANES / 2; j++) {
            batch[i + j] = (entry){rows[2 * j], rows[2 * j + 1]};
        }
    }
    for (; i < count; i++)
        for (int lane = 0; lane < LANES; lane++) {
            ((double *)(batch + i))[lane] = __real__ arrays[lane][i];
            ((double *)(batch + i))[LANES + lane] = __imag__ arrays[lane][i];
        }
}

/* Only the first `lanes` arrays are written. */
INLINE void lanes_get(int count, const entry *batch, wn_complex *const arrays[LANES], int lanes) {
    int i = 0;
    for (; i + LANES / 2 <= count && lanes == LANES; i += LANES / 2) {
        vec rows[LANES];
        UNROLL for (int j = 0; j < LANES / 2; j++) {
            rows[2 * j] = batch[i + j].re;
            rows[2 * j + 1] = batch[i + j].im;
        }
        vec_transpose(rows);
        UNROLL for (int lane = 0; lane < LANES; lane++) {
            memcpy(arrays[lane] + i, &rows[lane], sizeof(vec));
        }
    }
    for (; i < count; i++)
        for (int lane = 0; lane < lanes; lane++)
            arrays[lane][i] = entry_in_lane(batch[i], lane);
}

/* c = a b + addend, where `addend` may be NULL or c. */
void KERNEL(batch_product)(int n, const entry *a, const entry *b, const entry *addend, entry *c);

/* c = a b at half the cost, for a product that is known to be Hermitian. */
void KERNEL(batch_hermitian_product)(int n, const entry *a, const entry *b, entry *c);

/* out = exp(i h) g for a Hermitian h of any size, which is destroyed. */
enum { ROTATE_SCRATCH = 7 };
void KERNEL(batch_rotate)(int n, entry *h, const entry *g, entry *out, entry *scratch);

/* With one batch of scratch. */
entry KERNEL(batch_determinant)(int n, const entry *g, entry *scratch);

/* Moves matrices that are near U(n), or SU(n), into it. Zero matrices stay as they are. */
enum { REUNITARISE_SCRATCH = 3 };
void KERNEL(batch_reunitarise)(int n, entry *g, bool special, entry *scratch);

/* Scratch batches lie this many entries apart. The gap keeps them from sharing cache sets. */
INLINE size_t batch_stride(int n) {
    return (size_t)n * n + (n % 2 == 0);
}

INLINE void batch_identity(int n, entry *a) {
    for (int i = 0; i < n * n; i++)
        a[i] = (entry){0};
    for (int i = 0; i < n; i++)
        a[i * (n + 1)].re = vec_all(1);
}

INLINE void batch_adjoint(int n, const entry *restrict a, entry *restrict adjoint) {
    for (int i = 0; i < n; i++) {
        UNROLL_ROW for (int j = 0; j < n; j++) adjoint[j * n + i] = entry_conj(a[i * n + j]);
    }
}

/* c = a b^+, with one batch of scratch. */
INLINE void batch_times_adjoint(int n, const entry *a, const entry *b, entry *restrict c,
                                entry *scratch) {
    if (!is_small(n)) {
        batch_adjoint(n, b, scratch);
        KERNEL(batch_product)(n, a, scratch, NULL, c);
        return;
    }
    UNROLL_ROW for (int j = 0; j < n; j++) {
        UNROLL_ROW for (int i = 0; i < n; i++) c[i * n + j] =
            row_times_conj(n, a + i * n, b + j * n);
    }
}

/* a - a^+; `skew` may be a. */
INLINE void batch_skew(int n, const entry *a, entry *skew) {
    UNROLL_ROW for (int i = 0; i < n; i++) {
        skew[i * n + i] = (entry){vec_all(0), a[i * n + i].im + a[i * n + i].im};
        UNROLL_ROW for (int j = 0; j < i; j++) {
            entry lower = a[i * n + j], upper = a[j * n + i];
            skew[i * n + j] = (entry){lower.re - upper.re, lower.im + upper.im};
            skew[j * n + i] = (entry){upper.re - lower.re, lower.im + upper.im};
        }
    }
}

/* tr a^2 of a Hermitian matrix, or -tr a^2 of a skew-Hermitian one. */
INLINE vec batch_symmetric_norm2(int n, const entry *a) {
    vec total = vec_all(0);
    UNROLL_ROW for (int i = 0; i < n; i++) {
        vec row = vec_all(0);
        UNROLL_ROW for (int j = 0; j < i; j++) row += entry_norm2(a[i * n + j]);
        total += 2 * row + entry_norm2(a[i * n + i]);
    }
    return total;
}

#endif
