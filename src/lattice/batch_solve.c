/* Gaussian elimination, where each lane pivots by itself. */
#include "lattice/batch_linear.h"

/* One row changes its sign, which keeps the determinant. */
INLINE void exchange(int count, entry *upper, entry *lower, vec_int lanes) {
    for (int j = 0; j < count; j++) {
        entry up = upper[j], down = lower[j];
        upper[j] = entry_select(lanes, down, up);
        lower[j] = entry_select(lanes, entry_negated(up), down);
    }
}

INLINE void add_row(int count, entry factor, const entry *from, entry *to) {
    for (int j = 0; j < count; j++)
        to[j] = entry_fma(factor, from[j], to[j]);
}

INLINE void solve(int n, entry *a, int columns, entry *b) {
    for (int k = 0; k < n; k++) {
        entry *top = a + k * n;
        for (int i = k + 1; i < n; i++) {
            /* A pivot within a factor of two of the best serves as well, and spares exchanges. */
            vec rival = entry_norm2(a[i * n + k]), enough = 4 * entry_norm2(top[k]);
            if (!vec_any_greater(rival, enough))
                continue;
            exchange(n - k, top + k, a + i * n + k, (vec_int)(rival > enough));
            exchange(columns, b + k * columns, b + i * columns, (vec_int)(rival > enough));
        }
        entry inverse = entry_inverse(top[k]);
        for (int j = k + 1; j < n; j++)
            top[j] = entry_times(inverse, top[j]);
        for (int j = k * columns; j < (k + 1) * columns; j++)
            b[j] = entry_times(inverse, b[j]);
        for (int i = k + 1; i < n; i++) {
            entry factor = entry_negated(a[i * n + k]);
            add_row(n - k - 1, factor, top + k + 1, a + i * n + k + 1);
            add_row(columns, factor, b + k * columns, b + i * columns);
        }
    }
    for (int i = n - 2; i >= 0 && columns > 0; i--)
        for (int k = i + 1; k < n; k++)
            add_row(columns, entry_negated(a[i * n + k]), b + k * columns, b + i * columns);
}

void KERNEL(batch_solve)(int n, entry *a, int columns, entry *b) {
    solve(n, a, columns, b);
}

void KERNEL(batch_invert)(int n, entry *a, entry *inverse) {
    if (n == 2) {
        entry factor = entry_inverse(KERNEL(batch_determinant)(2, a, NULL));
        inverse[0] = entry_times(factor, a[3]);
        inverse[1] = entry_times(entry_negated(factor), a[1]);
        inverse[2] = entry_times(entry_negated(factor), a[2]);
        inverse[3] = entry_times(factor, a[0]);
        return;
    }
    batch_identity(n, inverse);
    if (n == 4)
        solve(4, a, 4, inverse);
    else
        solve(n, a, n, inverse);
}

entry KERNEL(batch_determinant)(int n, const entry *g, entry *scratch) {
    if (n == 2)
        return entry_fma(g[0], g[3], entry_times(g[1], entry_negated(g[2])));
    memcpy(scratch, g, sizeof *g * n * n);
    solve(n, scratch, 0, scratch);
    entry product = {vec_all(1), vec_all(0)};
    for (int k = 0; k < n; k++)
        product = entry_times(product, scratch[k * n + k]);
    return product;
}
