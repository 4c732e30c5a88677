#include "models/hamiltonian.h"

#include "base/error.h"
#include "base/sweep.h"
#include "base/team.h"
#include "lattice/matrix.h"
#include "lattice/tight_binding.h"

#include <assert.h>
#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Relative to the largest entry: room for numbers printed to six decimals, and their sums. */
static const double TOLERANCE = 1e-4;

/* The larger of the real and imaginary parts, which cannot overflow. NaN counts as infinite. */
static void keep_largest(double *largest, wn_complex z) {
    double re = fabs(creal(z)), im = fabs(cimag(z));
    double size = isnan(re + im) ? INFINITY : re > im ? re : im;
    if (size > *largest)
        *largest = size;
}

/* Pivoted Gram-Schmidt on the columns of the projector (1 + sign gamma) / 2, also against the
 * `done` rows already in the basis. A diagonal operator keeps the orbitals in their order. */
static void add_eigenspace(int n, const wn_complex *gamma, double sign, wn_complex *basis,
                           int done) {
    wn_complex columns[n][n];
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            columns[j][i] = ((i == j) + sign * gamma[i * n + j]) / 2;
    for (int row = 0; row < done + n / 2; row++) {
        wn_complex *vector = basis + row * n;
        double longest = 0;
        for (int j = 0; j < n && row >= done; j++) {
            double norm = 0;
            for (int i = 0; i < n; i++)
                norm += complex_norm2(columns[j][i]);
            if (norm <= longest * 1.001)
                continue;
            longest = norm;
            for (int i = 0; i < n; i++)
                vector[i] = columns[j][i] / sqrt(norm);
        }
        for (int j = 0; j < n; j++) {
            wn_complex overlap = 0;
            for (int i = 0; i < n; i++)
                overlap += conj(vector[i]) * columns[j][i];
            for (int i = 0; i < n; i++)
                columns[j][i] -= overlap * vector[i];
        }
    }
}

wn_status hamiltonian_set_chiral(hamiltonian *h, const wn_complex *gamma, wn_error *error) {
    int n = h->n;
    assert(n > 0);
    double trace = 0, residual = 0;
    for (int i = 0; i < n; i++) {
        trace += creal(gamma[i * n + i]);
        for (int j = 0; j < n; j++) {
            wn_complex square = -(i == j);
            for (int l = 0; l < n; l++)
                square += gamma[i * n + l] * gamma[l * n + j];
            keep_largest(&residual, square);
            keep_largest(&residual, gamma[i * n + j] - conj(gamma[j * n + i]));
        }
    }
    if (residual > TOLERANCE)
        return FAIL(error, WN_INVALID,
                    "The chiral operator must be Hermitian and square to 1, but misses by %.2g. "
                    "Normalise it; if it squares to -1, multiply it by i.",
                    residual);
    int positive = (int)lround((n + trace) / 2);
    if (2 * positive != n)
        return FAIL(
            error, WN_INVALID,
            "The eigenspaces of the chiral operator differ in size: %d of +1 and %d of -1. "
            "Then q is not square, and the Hamiltonian has flat bands at zero energy. Its other "
            "bands can still have an integer invariant, but winding does not compute that one.",
            positive, n - positive);
    h->basis = calloc((size_t)n * (size_t)n, sizeof *h->basis);
    if (!h->basis)
        return fail_memory(error);
    add_eigenspace(n, gamma, 1, h->basis, 0);
    add_eigenspace(n, gamma, -1, h->basis, n / 2);
    return WN_OK;
}

void hamiltonian_free(hamiltonian *h) {
    free(h->basis);
    h->basis = NULL;
}

void hamiltonian_negate_chiral(hamiltonian *h) {
    for (int i = 0, count = h->n * h->n / 2; i < count; i++) {
        wn_complex moved = h->basis[i];
        h->basis[i] = h->basis[count + i];
        h->basis[count + i] = moved;
    }
}

/* out = (B^* in)^+ for the basis B; done twice, that is the change of basis. B is mostly zeros. */
static void project_and_adjoin(const hamiltonian *h, const wn_complex *in, wn_complex *out) {
    int n = h->n;
    memset(out, 0, sizeof *out * n * n);
    for (int a = 0; a < n; a++)
        for (int i = 0; i < n; i++) {
            wn_complex weight = h->basis[a * n + i];
            if (weight == 0)
                continue;
            for (int j = 0; j < n; j++)
                out[j * n + a] += complex_times(weight, conj(in[i * n + j]));
        }
}

static void measure_residual(const hamiltonian *h, const wn_complex *turned, wn_complex *dropped,
                             hamiltonian_residual *residual) {
    int n = h->n, half = n / 2;
    bool any = false;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            wn_complex entry = turned[i * n + j], skew = (entry - conj(turned[j * n + i])) / 2;
            bool commutes = (i < half) == (j < half);
            keep_largest(&residual->scale, entry);
            keep_largest(&residual->hermitian, skew);
            if (commutes)
                keep_largest(&residual->chiral, entry);
            dropped[i * n + j] = commutes ? entry : h->two_blocks ? 0 : skew;
            any |= dropped[i * n + j] != 0;
        }
    if (any)
        residual->departure = fmax(residual->departure, matrix_norm_bound(n, dropped));
}

void hamiltonian_reduce(const hamiltonian *h, wn_complex *matrix, hamiltonian_residual *residual) {
    int n = h->n, half = n / 2;
    for (int i = 0; i < n; i++)
        matrix[i * n + i] -= h->energy;
    if (!h->basis)
        return;
    wn_complex halfway[n * n], turned[n * n];
    project_and_adjoin(h, matrix, halfway);
    project_and_adjoin(h, halfway, turned);
    if (residual)
        measure_residual(h, turned, halfway, residual);
    for (int i = 0; i < half; i++)
        for (int j = 0; j < half; j++) {
            wn_complex upper = turned[i * n + half + j], lower = turned[(half + j) * n + i];
            matrix[i * half + j] = h->two_blocks ? upper : (upper + conj(lower)) / 2;
        }
}

wn_status hamiltonian_reduce_field(const hamiltonian *h, wn_field *field,
                                   hamiltonian_residual *residual, wn_team *team, wn_error *error) {
    if (!h->basis && h->energy == 0)
        return WN_OK;
    int n = hamiltonian_block_size(h);
    size_t sites = wn_lattice_sites(&field->lattice);
    size_t full = (size_t)h->n * (size_t)h->n, block = (size_t)n * (size_t)n;
    for (size_t site = 0; site < sites; site++) {
        if (site * full % 65536 < full)
            TRY(team_yield(team, error));
        hamiltonian_reduce(h, field->data + site * full, residual);
        memmove(field->data + site * block, field->data + site * full, block * sizeof(wn_complex));
    }
    field->n = n;
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a field has sites
    wn_complex *shrunk = realloc(field->data, sites * block * sizeof *shrunk);
    if (shrunk)
        field->data = shrunk;
    return WN_OK;
}

/* Each hopping gives half of its upper block to its own cell, and half of the adjoint of its lower
 * block to the opposite cell. The energy is one more hopping. */
wn_status hamiltonian_reduce_model(const hamiltonian *h, const wn_tight_binding *model,
                                   wn_tight_binding *q, wn_error *error) {
    SCOPED(wn_tight_binding_free) wn_tight_binding parts = {0};
    int n = h->n, half = hamiltonian_block_size(h);
    size_t count = model->count;
    TRY(wn_tight_binding_alloc(&parts, model->dim, half, h->basis ? 2 * count : count + 1, error));
    memcpy(parts.cells, model->cells, count * sizeof *model->cells);
    if (!h->basis) {
        memcpy(parts.matrices, model->matrices, count * n * n * sizeof(wn_complex));
        for (int i = 0; i < n; i++)
            tight_binding_matrix(&parts, count)[i * (n + 1)] = -h->energy;
        return tight_binding_merge(q, &parts, error);
    }
    double share = h->two_blocks ? 1 : 0.5;
    wn_complex halfway[n * n], turned[n * n];
    for (size_t hopping = 0; hopping < count; hopping++) {
        project_and_adjoin(h, tight_binding_matrix(model, hopping), halfway);
        project_and_adjoin(h, halfway, turned);
        for (int axis = 0; axis < model->dim; axis++)
            parts.cells[count + hopping][axis] = (int)-(long long)model->cells[hopping][axis];
        for (int i = 0; i < half; i++)
            for (int j = 0; j < half; j++) {
                tight_binding_matrix(&parts, hopping)[i * half + j] =
                    share * turned[i * n + half + j];
                tight_binding_matrix(&parts, count + hopping)[i * half + j] =
                    (1 - share) * conj(turned[(half + j) * n + i]);
            }
    }
    return tight_binding_merge(q, &parts, error);
}

double hamiltonian_tolerance(double scale, double rounding) {
    return fmax(TOLERANCE * scale, fmin(rounding, 100 * TOLERANCE * scale));
}

bool hamiltonian_is_broken(const hamiltonian *h, const hamiltonian_residual *residual,
                           double rounding) {
    return fmax(residual->chiral, h->two_blocks ? 0 : residual->hermitian) >
           hamiltonian_tolerance(residual->scale, rounding);
}

wn_status hamiltonian_judge(const hamiltonian *h, const hamiltonian_residual *residual,
                            double rounding, double leeway, wn_error *error) {
    double allowed = hamiltonian_tolerance(residual->scale, rounding);
    if (isinf(residual->scale))
        return FAIL(error, WN_INVALID,
                    "The Hamiltonian is not finite at every momentum. Check it for a division by "
                    "zero.");
    if (!hamiltonian_is_broken(h, residual, rounding) || residual->departure <= leeway)
        return WN_OK;
    if (residual->chiral <= allowed)
        return FAIL(error, WN_INVALID,
                    "The Hamiltonian is not Hermitian at every momentum: the residual is up to "
                    "%.2g, and %.2g is allowed. Check it.",
                    residual->hermitian, allowed);
    return FAIL(error, WN_INVALID,
                "The Hamiltonian%s does not anticommute with the chiral operator: the residual is "
                "%.2g, and %.2g is allowed. Check the operator and the order of the orbitals, and "
                "give the Fermi level as \"energy\". Each of the two keys can be \"auto\".",
                h->two_blocks ? " is not Hermitian, and" : "", residual->departure,
                fmax(allowed, leeway));
}

static void evaluate_block(const void *self, const double *k, wn_complex *q) {
    const hamiltonian_block *block = self;
    int n = hamiltonian_block_size(block->h);
    wn_complex matrix[block->h->n * block->h->n];
    block->full.evaluate(block->full.self, k, matrix);
    hamiltonian_reduce(block->h, matrix, NULL);
    memcpy(q, matrix, sizeof *q * n * n);
}

wn_function hamiltonian_block_function(const hamiltonian_block *block) {
    if (!block->h->basis && block->h->energy == 0)
        return block->full;
    return (wn_function){.dim = block->full.dim,
                         .n = hamiltonian_block_size(block->h),
                         .evaluate = evaluate_block,
                         .self = block,
                         .harmonics = block->full.harmonics};
}
