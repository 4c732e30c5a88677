/* Pauli strings are tried one by one. Any other operator is the sign of a matrix X for which
 * sum |H X + X H|^2 is least, which is an eigenproblem. In the eigenbasis of one H, X links only
 * eigenvalues that nearly add up to 0, and that keeps the unknowns few. */
#include "models/symmetry.h"

#include "base/error.h"
#include "base/sweep.h"
#include "lattice/matrix.h"
#include "models/formula_matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_UNKNOWNS = 320 };

/* As a share of the largest entry. */
static const double ROUNDING = 1e-14;

/* Operators count as equally good within this factor, and then the simpler one is taken. No more is
 * allowed, since weak pairing is all that tells the chiral operator from its neighbours. */
static const double AS_GOOD = 4;

wn_complex symmetry_centre(const symmetry_samples *samples) {
    wn_complex sum = 0;
    for (int i = 0; i < samples->count * samples->n; i++)
        sum += samples->matrices[i * samples->n + i % samples->n] / (samples->count * samples->n);
    return sum;
}

void symmetry_measure(const symmetry_samples *samples, double *scale, double *skew) {
    int n = samples->n;
    *scale = *skew = 0;
    for (const wn_complex *h = samples->matrices; h < samples->matrices + samples->count * n * n;
         h += n * n)
        for (int i = 0; i < n * n; i++) {
            *scale = fmax(*scale, matrix_is_finite(1, h + i) ? cabs(h[i]) : INFINITY);
            *skew = fmax(*skew, cabs(h[i] - conj(h[i % n * n + i / n])) / 2);
        }
}

double symmetry_usual_gap(const symmetry_samples *samples) {
    int n = samples->n;
    double gaps[samples->count], largest;
    wn_complex unitary[n * n];
    for (int j = 0; j < samples->count; j++) {
        const wn_complex *h = samples->matrices + j * n * n;
        if (!matrix_is_finite(n, h) || !matrix_polar(n, h, unitary, &gaps[j], &largest))
            gaps[j] = 0;
    }
    return median_of(samples->count, gaps);
}

/* The Hermitian and anti-Hermitian parts of the samples as Hermitian matrices, over their scale. */
typedef struct {
    int n, count;
    double scale;
    wn_complex *parts;
} generators;

static void generators_free(generators *set) {
    free(set->parts);
}

static wn_status take_apart(generators *set, const symmetry_samples *samples, wn_error *error) {
    int n = samples->n;
    double skew;
    symmetry_measure(samples, &set->scale, &skew);
    set->n = n;
    set->count = skew > ROUNDING * set->scale ? 2 * samples->count : samples->count;
    set->parts = scratch_alloc((size_t)set->count * n * n, sizeof *set->parts);
    if (!set->parts)
        return fail_memory(error);
    for (int j = 0; j < set->count; j++) {
        const wn_complex *h = samples->matrices + j % samples->count * n * n;
        for (int i = 0; i < n * n; i++) {
            wn_complex here = h[i] / set->scale, mirror = conj(h[i % n * n + i / n]) / set->scale;
            set->parts[j * n * n + i] =
                (j < samples->count ? here + mirror : I * (here - mirror)) / 2;
        }
    }
    return WN_OK;
}

static double breaking_of(const generators *set, const wn_complex *gamma) {
    int n = set->n;
    double largest = 0;
    wn_complex left[n * n], right[n * n];
    for (int j = 0; j < set->count; j++) {
        matrix_product(n, gamma, set->parts + j * n * n, left);
        matrix_product(n, left, gamma, right);
        for (int i = 0; i < n * n; i++)
            right[i] = (right[i] + set->parts[j * n * n + i]) / 2;
        largest = fmax(largest, matrix_norm_bound(n, right));
    }
    return largest;
}

/* Stops early once it is above `enough`. */
static double pauli_breaking(const generators *set, const char *pauli, double enough) {
    int n = set->n, column[n];
    wn_complex factor[n], part[n * n];
    double largest = 0;
    for (int row = 0; row < n; row++)
        factor[row] = pauli_entry(pauli, row, &column[row]);
    for (int j = 0; j < set->count && largest <= enough; j++) {
        const wn_complex *h = set->parts + j * n * n;
        for (int a = 0; a < n; a++)
            for (int b = 0; b < n; b++) {
                wn_complex phase = complex_times(factor[a], conj(factor[b]));
                part[a * n + b] =
                    (h[a * n + b] + complex_times(phase, h[column[a] * n + column[b]])) / 2;
            }
        largest = fmax(largest, matrix_norm_bound(n, part));
    }
    return largest;
}

/* Returns the number of factors that are not the identity. */
static int spell_pauli(int code, int n, char pauli[PAULI_TEXT]) {
    int length = 0, weight = 0;
    for (int size = 1; size < n; size *= 2, code /= 4) {
        pauli[length++] = "0zyx"[code % 4];
        weight += code % 4 != 0;
    }
    pauli[length] = '\0';
    return weight;
}

/* Returns the least breaking. */
static double find_paulis(symmetry_found *found, const generators *set) {
    int n = set->n;
    char pauli[PAULI_TEXT];
    double least = INFINITY;
    if (n & (n - 1))
        return least;
    for (int code = 1; code < n * n; code++) {
        spell_pauli(code, n, pauli);
        least = fmin(least, pauli_breaking(set, pauli, least));
    }
    double allowed = AS_GOOD * least + ROUNDING;
    for (int weight = 1; 1 << weight <= n; weight++)
        for (int code = 1; code < n * n && found->pauli_count < MOST_PAULI_OPERATORS; code++)
            if (spell_pauli(code, n, pauli) == weight &&
                pauli_breaking(set, pauli, allowed) <= allowed)
                memcpy(found->paulis[found->pauli_count++], pauli, sizeof pauli);
    return least;
}

typedef struct {
    double mismatch;
    int row, column;
} unknown;

static int by_mismatch(const void *first, const void *second) {
    const unknown *a = first, *b = second;
    if (a->mismatch != b->mismatch)
        return a->mismatch < b->mismatch ? -1 : 1;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

/* Weights with no pattern. */
static double generic(int index) {
    return 1 + remainder((index + 1) * M_SQRT2, 1);
}

/* Writes the eigenvectors of a mixture of the generators as rows, and the entries of X by how well
 * they suit it. */
static bool choose_basis(const generators *set, wn_complex *basis, unknown *unknowns) {
    int n = set->n;
    wn_complex mixture[n * n];
    double values[n];
    memset(mixture, 0, sizeof mixture);
    for (int i = 0; i < set->count * n * n; i++)
        mixture[i % (n * n)] += generic(i / (n * n)) * set->parts[i];
    if (!matrix_hermitian_eigen(n, mixture, values, basis))
        return false;
    for (int i = 0; i < n * n; i++)
        unknowns[i] = (unknown){fabs(values[i / n] + values[i % n]), i / n, i % n};
    qsort(unknowns, (size_t)n * n, sizeof *unknowns, by_mismatch);
    for (int i = 0; i < n * n; i++)
        basis[i] = conj(basis[i]);
    return true;
}

/* The quadratic form sum |H X + X H|^2 in the first `count` unknowns. */
static void fill_form(const generators *set, const wn_complex *basis, const unknown *unknowns,
                      int count, wn_complex *form) {
    int n = set->n;
    wn_complex h[n * n], square[n * n];
    for (int j = 0; j < set->count; j++) {
        matrix_product(n, basis, set->parts + j * n * n, square);
        matrix_times_adjoint(n, square, basis, h);
        matrix_product(n, h, h, square);
        for (int i = 0; i < count * count; i++) {
            int a = unknowns[i / count].row, b = unknowns[i / count].column;
            int c = unknowns[i % count].row, d = unknowns[i % count].column;
            form[i] += 2 * complex_times(h[a * n + c], h[d * n + b]) +
                       (b == d ? square[a * n + c] : 0) + (a == c ? square[d * n + b] : 0);
        }
    }
}

/* Replaces x by the sign of its Hermitian part, with its first large entry in the right half plane
 * or, failing that, the lower one. */
static bool take_sign(int n, wn_complex *x) {
    wn_complex hermitian[n * n], vectors[n * n];
    double values[n], largest = 0;
    for (int i = 0; i < n * n; i++)
        hermitian[i] = x[i] + conj(x[i % n * n + i / n]);
    if (!matrix_hermitian_eigen(n, hermitian, values, vectors))
        return false;
    for (int i = 0; i < n * n; i++) {
        x[i] = 0;
        for (int k = 0; k < n; k++)
            x[i] += copysign(1, values[k]) * vectors[k * n + i / n] * conj(vectors[k * n + i % n]);
        largest = i < n ? fmax(largest, cabs(x[i])) : largest;
    }
    int first = 0;
    while (cabs(x[first]) < 0.3 * largest)
        first++;
    double sign = fabs(creal(x[first])) > 0.01 * largest ? creal(x[first]) : -cimag(x[first]);
    for (int i = 0; i < n * n && sign < 0; i++)
        x[i] = -x[i];
    return true;
}

static wn_status find_general(symmetry_found *found, const generators *set, wn_error *error) {
    int n = set->n, count = n * n < MOST_UNKNOWNS ? n * n : MOST_UNKNOWNS, solutions = 1;
    size_t entries = (size_t)count * count;
    SCOPED(scratch_free) wn_complex *form = scratch_alloc(2 * entries, sizeof *form);
    SCOPED(scratch_free) unknown *unknowns = scratch_alloc((size_t)n * n, sizeof *unknowns);
    wn_complex basis[n * n], x[n * n], halfway[n * n];
    double values[count];
    found->gamma = scratch_alloc((size_t)n * n, sizeof *found->gamma);
    if (!form || !unknowns || !found->gamma || !choose_basis(set, basis, unknowns))
        return fail_memory(error);
    fill_form(set, basis, unknowns, count, form);
    wn_complex *vectors = form + entries;
    if (!matrix_hermitian_eigen(count, form, values, vectors))
        return fail_memory(error);
    double allowed = AS_GOOD * AS_GOOD * fabs(values[0]) + ROUNDING * values[count - 1];
    while (solutions < count && values[solutions] <= allowed)
        solutions++;
    found->several = solutions > 1;
    memset(x, 0, sizeof x);
    for (int s = 0; s < solutions; s++)
        for (int i = 0; i < count; i++)
            x[unknowns[i].row * n + unknowns[i].column] +=
                (generic(s) + I * generic(s + count)) * vectors[s * count + i];
    matrix_adjoint_times(n, basis, x, halfway);
    matrix_product(n, halfway, basis, found->gamma);
    return take_sign(n, found->gamma) ? WN_OK : fail_memory(error);
}

/* Two sublattices: the orbitals get signs along the strongest links first. Sets that no link joins
 * each start with +1. */
static void colour_orbitals(const generators *set, wn_complex *gamma) {
    int n = set->n, sign[n];
    double strength[n * n];
    memset(sign, 0, sizeof sign);
    memset(strength, 0, sizeof strength);
    memset(gamma, 0, sizeof *gamma * n * n);
    for (int i = 0; i < set->count * n * n; i++)
        strength[i % (n * n)] += complex_norm2(set->parts[i]);
    for (int done = 0; done < n; done++) {
        int next = 0, colour = 1;
        double strongest = ROUNDING * ROUNDING;
        while (sign[next])
            next++;
        for (int i = 0; i < n * n; i++)
            if (sign[i / n] && !sign[i % n] && strength[i] > strongest) {
                strongest = strength[i];
                next = i % n;
                colour = -sign[i / n];
            }
        gamma[next * (n + 1)] = sign[next] = colour;
    }
}

wn_status symmetry_find(symmetry_found *found, const symmetry_samples *samples, wn_error *error) {
    SCOPED(generators_free) generators set = {0};
    int n = samples->n;
    *found = (symmetry_found){.breaking = INFINITY};
    TRY(take_apart(&set, samples, error));
    if (n <= 1 || !isnormal(set.scale))
        return WN_OK;
    double pauli = find_paulis(found, &set);
    found->several = found->pauli_count > 1;
    found->breaking = pauli * set.scale;
    if (pauli <= ROUNDING)
        return WN_OK;

    // NOLINTNEXTLINE(clang-analyzer-core.VLASize): n is above 1
    wn_complex signs[n * n];
    colour_orbitals(&set, signs);
    TRY(find_general(found, &set, error));
    double general = breaking_of(&set, found->gamma), diagonal = breaking_of(&set, signs);
    if (pauli <= AS_GOOD * fmin(general, diagonal) + ROUNDING) {
        found->several = found->pauli_count > 1;
        return WN_OK;
    }
    found->pauli_count = 0;
    found->is_diagonal = diagonal <= AS_GOOD * general + ROUNDING;
    found->breaking = (found->is_diagonal ? diagonal : general) * set.scale;
    if (found->is_diagonal)
        memcpy(found->gamma, signs, sizeof signs);
    return WN_OK;
}

void symmetry_free(symmetry_found *found) {
    free(found->gamma);
    found->gamma = NULL;
}
