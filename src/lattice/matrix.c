#include "lattice/matrix.h"

#include <math.h>
#include <string.h>

/* The real and imaginary part of one number. */
typedef double parts __attribute__((vector_size(16), aligned(8), may_alias));

/* Entry (i, k) of the left factor is a[i * row + k * column], conjugated if `sign` is -1. */
__attribute__((always_inline)) static inline void multiply(int n, const wn_complex *a, int row,
                                                           int column, double sign,
                                                           const wn_complex *b,
                                                           wn_complex *product) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            parts straight = {0}, crossed = {0};
            _Pragma("GCC unroll 4") for (int k = 0; k < n; k++) {
                parts right = ((const parts *)b)[k * n + j];
                straight += creal(a[i * row + k * column]) * right;
                crossed += cimag(a[i * row + k * column]) * right;
            }
            ((parts *)product)[i * n + j] = straight + sign * (parts){-crossed[1], crossed[0]};
        }
}

void matrix_product(int n, const wn_complex *a, const wn_complex *b, wn_complex *product) {
    if (n == 4)
        multiply(4, a, 4, 1, 1, b, product);
    else
        multiply(n, a, n, 1, 1, b, product);
}

void matrix_adjoint_times(int n, const wn_complex *a, const wn_complex *b, wn_complex *product) {
    if (n == 4)
        multiply(4, a, 1, 4, -1, b, product);
    else
        multiply(n, a, 1, n, -1, b, product);
}

void matrix_times_adjoint(int n, const wn_complex *a, const wn_complex *b, wn_complex *product) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            wn_complex sum = 0;
            for (int k = 0; k < n; k++)
                sum += complex_times(a[i * n + k], conj(b[j * n + k]));
            product[i * n + j] = sum;
        }
}

static double magnitude(wn_complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

/* Gaussian elimination with row pivoting. At these sizes a call to LAPACK costs more. */
static wn_complex eliminate(int n, wn_complex a[n][n]) {
    wn_complex determinant = 1;
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (magnitude(a[i][k]) > magnitude(a[pivot][k]))
                pivot = i;
        if (a[pivot][k] == 0)
            return 0;
        for (int j = k; j < n && pivot != k; j++) {
            wn_complex moved = a[k][j];
            a[k][j] = a[pivot][j];
            a[pivot][j] = -moved;
        }
        determinant = complex_times(determinant, a[k][k]);
        double norm2 = complex_norm2(a[k][k]);
        wn_complex inverse = isnormal(norm2) ? conj(a[k][k]) / norm2 : 1 / a[k][k];
        for (int i = k + 1; i < n; i++) {
            wn_complex factor = complex_times(a[i][k], inverse);
            for (int j = k + 1; j < n; j++)
                a[i][j] -= complex_times(factor, a[k][j]);
        }
    }
    return determinant;
}

wn_complex matrix_determinant(int n, const wn_complex *a) {
    if (n < 2)
        return n == 1 ? a[0] : 1;
    if (n == 2)
        return complex_times(a[0], a[3]) - complex_times(a[1], a[2]);
    wn_complex copy[n][n];
    memcpy(copy, a, sizeof copy);
    return eliminate(n, copy);
}

double matrix_norm_bound(int n, const wn_complex *a) {
    double largest = 0, squares = 0;
    for (int i = 0; i < n; i++) {
        double row = 0, column = 0;
        for (int j = 0; j < n; j++) {
            row += magnitude(a[i * n + j]);
            column += magnitude(a[j * n + i]);
            squares += complex_norm2(a[i * n + j]);
        }
        largest = fmax(largest, fmax(row, column));
    }
    return isnormal(squares) ? fmin(largest, sqrt(squares)) : largest;
}

double median_of(int count, double *values) {
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && values[j - 1] > values[j]; j--) {
            double moved = values[j];
            values[j] = values[j - 1];
            values[j - 1] = moved;
        }
    return values[count / 2];
}
