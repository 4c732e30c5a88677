/* Moving batches within the unitary group, and back into it. */
#include "lattice/batch.h"

#include <math.h>
#include <string.h>

enum { MOST_POWERS = ROTATE_SCRATCH - 1, MOST_HALVINGS = 64 };

/* The series of cos h - 1 and of sin(h) / h - 1, from the term in h^2 on. */
static const double COSINE[MOST_POWERS] = {-1. / 2,    1. / 24,       -1. / 720,
                                           1. / 40320, -1. / 3628800, 1. / 479001600};
static const double SINE[MOST_POWERS] = {-1. / 6,     1. / 120,       -1. / 5040,
                                         1. / 362880, -1. / 39916800, 1. / 6227020800};

/* With m + 1 of those terms the error stays below 1e-17 while tr h^4 is at most REACH[m]. It must
 * be less than rounding, because it always has the same sign. */
static const double REACH[MOST_POWERS] = {2.4e-16, 3.7e-10, 6.3e-7, 6.6e-5, 1.6e-3, 1.8e-2};

static void scale(int n, entry *a, double factor) {
    for (int i = 0; i < n * n; i++)
        a[i] = (entry){a[i].re * factor, a[i].im * factor};
}

/* Replaces the first of the powers h^2, h^4, ... by cos h - 1, and fills `sine` with sin(h) / h. */
INLINE void sum_series(int n, entry *powers, int count, entry *sine) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            entry c = {0}, s = {0};
            for (int m = count - 1; m >= 0; m--) {
                entry power = powers[m * batch_stride(n) + i * n + j];
                c = (entry){c.re + COSINE[m] * power.re, c.im + COSINE[m] * power.im};
                s = (entry){s.re + SINE[m] * power.re, s.im + SINE[m] * power.im};
            }
            s.re += i == j ? 1.0 : 0.0;
            powers[i * n + j] = c;
            sine[j * n + i] = entry_conj(s);
            sine[i * n + j] = s;
        }
}

/* All factors of the series are Hermitian and commute, so each product costs half. A large h is
 * halved first and the result squared. Keeping exp(i h) - 1 saves the digits of a small one. */
INLINE void rotate(int n, entry *h, const entry *g, entry *out, entry *scratch) {
    size_t stride = batch_stride(n);
    entry *square = scratch, *series = scratch + MOST_POWERS * stride;
    KERNEL(batch_hermitian_product)(n, h, h, square);
    vec size = batch_symmetric_norm2(n, square);
    int halvings = 0, count = 1;
    for (; halvings < MOST_HALVINGS && vec_any_greater(size, vec_all(REACH[MOST_POWERS - 1]));
         halvings++)
        size *= 1. / 16;
    if (halvings > 0) {
        scale(n, h, ldexp(1, -halvings));
        scale(n, square, ldexp(1, -2 * halvings));
    }
    for (; count < MOST_POWERS && vec_any_greater(size, vec_all(REACH[count - 1])); count++) {
        entry *power = scratch + count * stride;
        KERNEL(batch_hermitian_product)(n, square, power - stride, power);
    }
    sum_series(n, scratch, count, series);

    entry *cosine = scratch, *change = scratch + stride;
    KERNEL(batch_hermitian_product)(n, h, series, change);
    UNROLL_ROW for (int i = 0; i < n; i++) {
        UNROLL_ROW for (int j = 0; j <= i; j++) {
            entry c = cosine[i * n + j], s = change[i * n + j];
            change[j * n + i] = (entry){c.re + s.im, s.re - c.im};
            change[i * n + j] = (entry){c.re - s.im, s.re + c.im};
        }
    }
    for (; halvings > 0; halvings--) {
        memcpy(series, change, sizeof *change * n * n);
        scale(n, change, 2);
        KERNEL(batch_product)(n, series, series, change, change);
    }
    KERNEL(batch_product)(n, change, g, g, out);
}

void KERNEL(batch_rotate)(int n, entry *h, const entry *g, entry *out, entry *scratch) {
    WITH_CONSTANT_N(n, rotate, h, g, out, scratch);
}

static void remove_phase(int n, entry *g, entry *scratch) {
    entry det = KERNEL(batch_determinant)(n, g, scratch), factor;
    vec angle = det.im * (1 + det.im * det.im * (1. / 6)) * (-1.0 / n);
    factor = (entry){1 - angle * angle * 0.5, angle * (1 - angle * angle * (1. / 6))};
    if (vec_any_greater(entry_norm2((entry){det.re - 1, det.im}), vec_all(1e-8)))
        for (int lane = 0; lane < LANES; lane++) {
            double exact = -atan2(det.im[lane], det.re[lane]) / n;
            factor.re[lane] = cos(exact);
            factor.im[lane] = sin(exact);
        }
    for (int i = 0; i < n * n; i++)
        g[i] = entry_times(factor, g[i]);
}

static void add_to_diagonal(int n, entry *a, vec value) {
    for (int i = 0; i < n; i++)
        a[i * n + i].re += value;
}

/* Newton-Schulz steps, g += g (1 - g^+ g) / 2, each of which squares the defect. */
void KERNEL(batch_reunitarise)(int n, entry *g, bool special, entry *scratch) {
    entry *adjoint = scratch, *defect = adjoint + batch_stride(n), *old = defect + batch_stride(n);
    vec empty = vec_select((vec_int)(entries_norm2(n, g) == 0), vec_all(1), vec_all(0));
    add_to_diagonal(n, g, empty);
    for (int step = 0; step < 8; step++) {
        batch_adjoint(n, g, adjoint);
        KERNEL(batch_hermitian_product)(n, adjoint, g, defect);
        add_to_diagonal(n, defect, vec_all(-1));
        vec size = batch_symmetric_norm2(n, defect);
        scale(n, defect, -0.5);
        memcpy(old, g, sizeof *g * n * n);
        KERNEL(batch_product)(n, old, defect, old, g);
        if (!vec_any_greater(size, vec_all(1e-16)))
            break;
    }
    if (special)
        remove_phase(n, g, scratch);
    add_to_diagonal(n, g, -empty);
}
