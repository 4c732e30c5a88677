/* The integral of tr (g^-1 dg)^d over the sites, with A = (g^+ dg - h.c.) / 2:
 *
 *     W1 = sum Im tr A / 2 pi,     W3 = sum tr A_1 [A_2, A_3] / 8 pi^2,
 *     W5 = -sum Im tr A_1 ({F_23, F_45} - {F_24, F_35} + {F_25, F_34}) / 96 pi^3,  F = [A, A].
 *
 * Derivatives are per step, so the sites need not be evenly spaced in momentum. */
#include "base/error.h"
#include "lattice/matrix.h"
#include "topology/estimates/estimates.h"

#include <math.h>
#include <string.h>

/* On longer axes a central difference of order 24 stands in for the Fourier derivative. They agree
 * to 1e-4 on any wave of four sites or more. */
enum { LONGEST_FOURIER_AXIS = 64, CENTRAL_REACH = 12, UNEVEN_REACH = 5 };

/* Quaternions are differentiated in runs of this many sites along the last axis. */
enum { RUN = 64 };

/* df(x) = sum_d weight[d - 1] (f(x + d) - f(x - d)) */
typedef struct {
    int reach;
    double weight[LONGEST_FOURIER_AXIS / 2];
} stencil;

typedef struct {
    const grid *unit;
    stencil stencils[WN_MAX_DIM];
} integral;

static stencil make_stencil(derivative_kind kind, int size) {
    if (kind == DERIVATIVE_PAPER)
        return (stencil){2, {2.0 / 3, -1.0 / 12}};
    bool central = size > (kind == DERIVATIVE_UNEVEN ? 2 * UNEVEN_REACH + 2 : LONGEST_FOURIER_AXIS);
    int central_reach = kind == DERIVATIVE_UNEVEN ? UNEVEN_REACH : CENTRAL_REACH;
    stencil made = {.reach = central ? central_reach : (size - 1) / 2};
    double binomials = 1;
    for (int d = 1; d <= made.reach; d++) {
        double angle = M_PI * d / size;
        double fourier = M_PI / size / (size % 2 ? sin(angle) : tan(angle));
        binomials *= (made.reach - d + 1.0) / (made.reach + d);
        made.weight[d - 1] = (d % 2 ? 1 : -1) * (central ? binomials / d : fourier);
    }
    return made;
}

/* Differentiates `pairs` pairs of values, whose neighbours lie `ahead` and `behind` by so many. */
static void differentiate(const stencil *rule, const pair *here, const ptrdiff_t *ahead,
                          const ptrdiff_t *behind, int pairs, pair *derivative) {
    int p = 0;
    for (; p + 4 <= pairs; p += 4) {
        pair sum[4] = {{0}};
        for (int d = 0; d < rule->reach; d++)
            _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++) sum[i] +=
                rule->weight[d] * (here[ahead[d] + p + i] - here[behind[d] + p + i]);
        _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++) derivative[p + i] = sum[i];
    }
    for (; p < pairs; p++) {
        pair sum = {0};
        for (int d = 0; d < rule->reach; d++)
            sum += rule->weight[d] * (here[ahead[d] + p] - here[behind[d] + p]);
        derivative[p] = sum;
    }
}

/* At `count` sites that follow each other along a later axis. */
static void differentiate_sites(const integral *work, const cursor *at, int axis, int count,
                                pair *derivative) {
    const stencil *rule = &work->stencils[axis];
    int pairs = work->unit->width / 2;
    ptrdiff_t ahead[LONGEST_FOURIER_AXIS / 2], behind[LONGEST_FOURIER_AXIS / 2];
    for (int d = 0; d < rule->reach; d++) {
        ahead[d] = cursor_offset(at, axis, d + 1) * pairs;
        behind[d] = cursor_offset(at, axis, -d - 1) * pairs;
    }
    differentiate(rule, (const pair *)grid_at(work->unit, at->site), ahead, behind, count * pairs,
                  derivative);
}

/* Along a run of quaternions itself, from a copy that is padded with its neighbours. */
static void differentiate_run(const integral *work, const cursor *at, int count, pair *derivative) {
    const stencil *rule = &work->stencils[2];
    ptrdiff_t ahead[LONGEST_FOURIER_AXIS / 2], behind[LONGEST_FOURIER_AXIS / 2];
    pair padded[RUN + LONGEST_FOURIER_AXIS][2];
    for (int i = -rule->reach; i < count + rule->reach; i++)
        memcpy(padded[rule->reach + i], grid_at(work->unit, at->site + cursor_offset(at, 2, i)),
               sizeof *padded);
    for (int d = 0; d < rule->reach; d++)
        behind[d] = -(ahead[d] = 2 * (d + 1));
    differentiate(rule, (const pair *)padded + 2 * rule->reach, ahead, behind, 2 * count,
                  derivative);
}

static inline pair swapped(pair a) {
    return (pair){a[1], a[0]};
}

/* By Laplace's expansion in the minors of (a, b) and of (c, d), two at a time. */
static inline double determinant(const pair *a, const pair *b, const pair *c, const pair *d) {
    pair ab_02_13 = a[0] * b[1] - a[1] * b[0], cd_02_13 = c[0] * d[1] - c[1] * d[0];
    pair ab_03_12 = a[0] * swapped(b[1]) - swapped(a[1]) * b[0];
    pair cd_03_12 = c[0] * swapped(d[1]) - swapped(c[1]) * d[0];
    pair ab_01 = a[0] * swapped(b[0]), ab_23 = a[1] * swapped(b[1]);
    pair cd_01 = c[0] * swapped(d[0]), cd_23 = c[1] * swapped(d[1]);
    pair sum = ab_03_12 * swapped(cd_03_12) - ab_02_13 * swapped(cd_02_13) +
               ab_01 * (cd_23 - swapped(cd_23)) + ab_23 * (cd_01 - swapped(cd_01));
    return sum[0] + sum[1];
}

static void add_quaternions(const void *argument, size_t begin, size_t end, tally *found) {
    const integral *work = argument;
    const wn_lattice *lattice = &work->unit->lattice;
    pair x[2 * RUN], y[2 * RUN], z[2 * RUN];
    double sum = 0;
    for (cursor at = cursor_at(lattice, begin); at.site < end;) {
        int count = cursor_run(&at, end, RUN);
        const pair *q = (const pair *)grid_at(work->unit, at.site);
        differentiate_sites(work, &at, 0, count, x);
        differentiate_sites(work, &at, 1, count, y);
        differentiate_run(work, &at, count, z);
        for (int i = 0; i < 2 * count; i += 2)
            sum += determinant(q + i, x + i, y + i, z + i);
        cursor_skip(&at, count);
    }
    found->sum[0] = sum / (2 * M_PI * M_PI);
}

/* a b - (a b)^+, which is the commutator if both are anti-Hermitian. */
static void commutator(int n, const wn_complex *a, const wn_complex *b, wn_complex *result) {
    wn_complex product[n * n];
    matrix_product(n, a, b, product);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            result[i * n + j] = product[i * n + j] - conj(product[j * n + i]);
}

static wn_complex trace_of_product(int n, const wn_complex *a, const wn_complex *b) {
    wn_complex sum = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            sum += complex_times(a[i * n + j], b[j * n + i]);
    return sum;
}

static double density(int dim, int n, wn_complex a[][n * n]) {
    wn_complex f[n * n], other[n * n], product[n * n];
    double sum = 0;
    if (dim == 1) {
        for (int i = 0; i < n; i++)
            sum += cimag(a[0][i * n + i]);
        return sum / (2 * M_PI);
    }
    if (dim == 3) {
        commutator(n, a[1], a[2], f);
        return creal(trace_of_product(n, a[0], f)) / (8 * M_PI * M_PI);
    }
    for (int turn = 0; turn < 3; turn++) { /* the two orders in {F, F} give equal parts */
        commutator(n, a[1], a[2 + turn], f);
        commutator(n, a[2 + (turn + 1) % 3], a[2 + (turn + 2) % 3], other);
        matrix_product(n, f, other, product);
        sum += 2 * cimag(trace_of_product(n, a[0], product));
    }
    return -sum / (96 * M_PI * M_PI * M_PI);
}

static void add_matrices(const void *argument, size_t begin, size_t end, tally *found) {
    const integral *work = argument;
    const grid *unit = work->unit;
    int n = unit->n, dim = unit->lattice.dim;
    wn_complex a[dim][n * n], derivative[n * n];
    for (cursor at = cursor_at(&unit->lattice, begin); at.site < end; cursor_next(&at)) {
        for (int axis = 0; axis < dim; axis++) {
            differentiate_sites(work, &at, axis, 1, (pair *)derivative);
            matrix_adjoint_times(n, grid_matrix(unit, at.site), derivative, a[axis]);
            for (int i = 0; i < n; i++)
                for (int j = 0; j <= i; j++) {
                    wn_complex part = (a[axis][i * n + j] - conj(a[axis][j * n + i])) / 2;
                    a[axis][i * n + j] = part;
                    a[axis][j * n + i] = -conj(part);
                }
        }
        found->sum[0] += density(dim, n, a);
    }
}

wn_status winding_integral(double *winding, const grid *unit, derivative_kind kind, wn_team *team,
                           wn_error *error) {
    integral work = {.unit = unit};
    double cost = 0;
    for (int axis = 0; axis < unit->lattice.dim; axis++) {
        work.stencils[axis] = make_stencil(kind, unit->lattice.size[axis]);
        cost += 2 * grid_product_cost(unit) + 0.4 * work.stencils[axis].reach * unit->width;
    }
    tally found;
    TRY(sweep(grid_sites(unit), cost, unit->quaternion ? add_quaternions : add_matrices, &work,
              &found, team, error));
    *winding = found.sum[0];
    return WN_OK;
}
