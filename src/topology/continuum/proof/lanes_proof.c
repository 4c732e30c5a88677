/* Nothing here trusts an inverse. Y is just some matrix, and how well it inverts q is measured. A
 * NaN fails every test. */
#include "topology/continuum/proof/lanes_proof.h"

#include "lattice/batch_hoppings.h"
#include "lattice/batch_linear.h"

/* Covers the rounding of the bounds themselves. Each takes far fewer than 1e6 operations, and none
 * loses digits to cancellation beside its final size. */
static const double SAFETY = 1 + 1e-9;

/* With less room than this leaves, the boxes would be too many. */
static const double MOST_LEAST_STRAY = 0.9;

enum { SPARE_MATRICES = 7, MATRICES = 2 + WN_MAX_DIM + SPARE_MATRICES };

/* At one momentum in each lane. */
typedef struct {
    entry *inverse;             /* Y */
    entry *current[WN_MAX_DIM]; /* Y d_a q */
    entry *spare;               /* SPARE_MATRICES of them */
    vec defect;                 /* the Frobenius norm of Y q - 1, as computed */
} jet;

static size_t scratch_bytes(int n) {
    return sizeof(entry) * MATRICES * n * n;
}

INLINE void multiply(int n, const entry *a, const entry *b, entry *c) {
    if (!is_small(n) || n > 2) {
        KERNEL(batch_product)(n, a, b, NULL, c);
        return;
    }
    UNROLL for (int i = 0; i < n * n; i++) {
        const entry *row = a + i / n * n, *column = b + i % n;
        entry first = entry_times(row[0], column[0]);
        c[i] = n == 1 ? first : entry_fma(row[1], column[n], first);
    }
}

/* Writes q and then each d_a q. */
INLINE void sum_with_slopes(int n, const majorant *bounds, const waves *at, entry *sums) {
    const wn_tight_binding *model = bounds->model;
    for (int i = 0; i < (model->dim + 1) * n * n; i++)
        sums[i] = (entry){0};
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        const int *cell = model->cells[hopping];
        const wn_complex *hop = model->matrices + hopping * n * n;
        entry phase = waves_phase(at, cell, bounds->factor);
        for (int axis = -1; axis < model->dim; axis++) {
            if (axis >= 0 && cell[axis] == 0)
                continue;
            entry factor =
                axis < 0 ? phase : entry_scaled(vec_all(cell[axis]), (entry){-phase.im, phase.re});
            entry *sum = sums + (axis + 1) * n * n;
            UNROLL_ROW for (int i = 0; i < n * n; i++) {
                sum[i] = entry_fma(factor, entry_all(hop[i]), sum[i]);
            }
        }
    }
}

INLINE jet jet_at(int n, const majorant *bounds, const waves *at, entry *scratch) {
    int dim = bounds->model->dim, entries = n * n;
    jet made = {.inverse = scratch, .spare = scratch + (2 + WN_MAX_DIM) * entries};
    entry *q = made.spare, *copy = scratch + entries;
    sum_with_slopes(n, bounds, at, q);
    memcpy(copy, q, sizeof *q * entries);
    KERNEL(batch_invert)(n, copy, made.inverse);
    multiply(n, made.inverse, q, copy);
    for (int i = 0; i < n; i++)
        copy[i * (n + 1)].re -= 1;
    made.defect = vec_sqrt(entries_norm2(entries, copy));
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        made.current[axis] = scratch + (2 + axis) * entries;
    for (int axis = 0; axis < dim; axis++)
        multiply(n, made.inverse, q + (1 + axis) * entries, made.current[axis]);
    return made;
}

/* No eigenvalue of a a^+ exceeds their mean by more than sqrt(n - 1) standard deviations. This is
 * exact for n = 2, and for a multiple of a unitary matrix. */
INLINE vec norm_bound(int n, const entry *a) {
    vec mean = entries_norm2(n * n, a) / n, spread = vec_all(0);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            entry product = row_times_conj(n, a + i * n, a + j * n);
            spread += j < i ? 2 * entry_norm2(product) : (product.re - mean) * (product.re - mean);
        }
    return SAFETY * vec_sqrt(mean + vec_sqrt(spread * ((n - 1.0) / n)));
}

/* Of (a + sign a^+) / 2. The last term allows for the rounding of that sum. */
INLINE vec part_bound(int n, const entry *a, double sign, vec whole, entry *part) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            part[i * n + j] = (entry){a[i * n + j].re + sign * a[j * n + i].re,
                                      a[i * n + j].im - sign * a[j * n + i].im};
    return 0.5 * norm_bound(n, part) + (SAFETY - 1) * whole;
}

/* What Taylor's theorem needs of a box's centre. All are upper bounds. */
typedef struct {
    vec inverse; /* |Y| */
    vec defect;  /* |Y q - 1|, for any q that the field may be */
    /* The norms of Y d_a q, of its Hermitian part, and of the rest. A real step along k_a moves the
     * Hermitian part of Y q by the second, and an imaginary step by the third. */
    vec rate[WN_MAX_DIM], growing[WN_MAX_DIM], turning[WN_MAX_DIM];
} centre_bounds;

/* Where each momentum is within reach[a] of the centre, in the complex plane. Returns a bound on
 * the terms of Y q beyond the linear ones, and writes bounds on |Y d_a q|. With x = sum |R_a|
 * reach[a] below 2, exp x - 1 <= x / (1 - x / 2) and exp x - 1 - x <= x^2 / 2 / (1 - x / 3). */
INLINE vec remainder_within(const majorant *bounds, const centre_bounds *centre, const vec *reach,
                            vec *rates) {
    int dim = bounds->model->dim;
    vec by_axes = vec_all(0), widest = vec_all(0), square = vec_all(0);
    for (int a = 0; a < dim; a++) {
        by_axes += bounds->axis_reach[a] * reach[a];
        widest = bounds->axis_reach[a] > 0 ? vec_max(reach[a], widest) : widest;
    }
    vec x = vec_min(by_axes, bounds->path_reach * widest), growth = centre->inverse / (1 - 0.5 * x);
    for (int a = 0; a < dim; a++) {
        vec bend = vec_all(0);
        for (int b = 0; b < dim; b++)
            bend += bounds->moments[a][b] * reach[b];
        square += reach[a] * bend;
        rates[a] = centre->rate[a] + growth * bend;
    }
    return vec_select((vec_int)(x < 1.9), centre->inverse * square / (2 - x * (2.0 / 3)),
                      vec_all(INFINITY));
}

typedef struct {
    vec_int holds, hopeless;
    vec axis, gap, content[WN_MAX_DIM];
} lane_findings;

INLINE lane_findings judge(const majorant *bounds, const box_demand *demand,
                           const centre_bounds *centre, const vec *half) {
    int dim = bounds->model->dim;
    lane_findings found = {.holds = ~(vec_int){0}};
    vec reach[WN_MAX_DIM] = {0}, rates[WN_MAX_DIM], volume = vec_all(bounds->density_factor);
    vec remainder = remainder_within(bounds, centre, half, rates), linear = centre->defect;
    vec blame[WN_MAX_DIM] = {0}, most = vec_all(-1);
    for (int a = 0; a < dim; a++) {
        volume *= 2 * half[a];
        linear += half[a] * centre->growing[a];
        blame[a] = half[a] * vec_select((vec_int)(remainder < INFINITY),
                                        centre->growing[a] + (rates[a] - centre->rate[a]) +
                                            demand->swell * centre->turning[a],
                                        vec_all(bounds->axis_reach[a]));
        found.axis = vec_select((vec_int)(blame[a] > most), vec_all(a), found.axis);
        most = vec_max(blame[a], most);
    }
    found.gap = (1 - SAFETY * (linear + remainder)) / (SAFETY * centre->inverse);
    for (int a = 0; a < dim; a++) {
        vec strip = vec_all(demand->strip[a]), along = demand->stretch * half[a];
        vec real = along * centre->growing[a],
            imaginary = demand->swell * half[a] * centre->turning[a];
        vec complex_part =
            vec_sqrt(real * real + imaginary * imaginary) + strip * centre->turning[a];
        for (int b = 0; b < dim; b++)
            reach[b] = b == a ? vec_sqrt(along * along + strip * strip) : half[b];
        vec stray = SAFETY * (linear + (complex_part - half[a] * centre->growing[a]) +
                              remainder_within(bounds, centre, reach, rates));
        /* Roughly what would be left of the stray if the box shrank to a point. */
        vec least = centre->defect + strip * centre->turning[a] +
                    strip * strip * centre->inverse * bounds->moments[a][a] /
                        (2 - strip * (bounds->axis_reach[a] * 2 / 3));
        found.hopeless |= ~(vec_int)(least < MOST_LEAST_STRAY);
        found.holds &=
            (vec_int)(stray < least + demand->share * (1 - least)) & (vec_int)(stray < 0.999);
        vec amplification = 1 / (1 - stray);
        found.content[a] = SAFETY * volume;
        for (int b = 0; b < dim; b++)
            found.content[a] *= rates[b] * amplification;
    }
    return found;
}

INLINE void test_lanes(int n, const majorant *bounds, const box_demand *demand, int count,
                       const box *boxes, box_finding *findings, entry *scratch) {
    int dim = bounds->model->dim;
    entry powers[dim * (bounds->reach + 1)];
    waves at = {.dim = dim, .reach = bounds->reach, .powers = powers};
    vec half[WN_MAX_DIM] = {0};
    for (int axis = 0; axis < dim; axis++) {
        vec centre = vec_all(0);
        for (int lane = 0; lane < count; lane++) {
            centre[lane] = boxes[lane].centre[axis];
            half[axis][lane] = boxes[lane].half[axis];
        }
        half[axis] *= 2 * M_PI * SAFETY;
        waves_set(&at, axis, entry_turn(2 * M_PI * centre));
    }
    jet here = jet_at(n, bounds, &at, scratch);
    centre_bounds centre = {.inverse = norm_bound(n, here.inverse)};
    centre.defect = here.defect + centre.inverse * (bounds->value_rounding + bounds->field_error);
    for (int axis = 0; axis < dim; axis++) {
        const entry *current = here.current[axis];
        vec rounding = centre.inverse * bounds->slope_rounding[axis], rate = norm_bound(n, current);
        centre.rate[axis] = rate + rounding;
        centre.growing[axis] = part_bound(n, current, 1, rate, here.spare) + rounding;
        centre.turning[axis] = part_bound(n, current, -1, rate, here.spare) + rounding;
    }
    lane_findings found = judge(bounds, demand, &centre, half);
    for (int lane = 0; lane < count; lane++) {
        findings[lane].advice = found.holds[lane]      ? BOX_HOLDS
                                : found.hopeless[lane] ? BOX_HOPELESS
                                                       : (int)found.axis[lane];
        findings[lane].gap = found.gap[lane];
        for (int axis = 0; axis < dim; axis++) {
            findings[lane].rate[axis] = centre.rate[axis][lane];
            findings[lane].content[axis] = found.content[axis][lane];
        }
    }
}

static void test_boxes(const majorant *bounds, const box_demand *demand, size_t count,
                       const box *boxes, box_finding *findings, void *scratch) {
    int n = bounds->model->n;
    for (size_t first = 0; first < count; first += LANES) {
        int lanes = count - first < LANES ? (int)(count - first) : LANES;
        if (n == 2)
            test_lanes(2, bounds, demand, lanes, boxes + first, findings + first, scratch);
        else
            test_lanes(n, bounds, demand, lanes, boxes + first, findings + first, scratch);
    }
}

/* a b + sign b a, with one matrix of scratch. */
INLINE void bracket(int n, const entry *a, const entry *b, double sign, entry *c, entry *scratch) {
    multiply(n, a, b, c);
    multiply(n, b, a, scratch);
    UNROLL_ROW for (int i = 0; i < n * n; i++) {
        c[i] = (entry){c[i].re + sign * scratch[i].re, c[i].im + sign * scratch[i].im};
    }
}

INLINE entry trace_of_product(int n, const entry *a, const entry *b) {
    entry sum = {0};
    for (int i = 0; i < n; i++) {
        entry row = entry_times(a[i * n], b[i]);
        UNROLL_ROW for (int j = 1; j < n; j++) row = entry_fma(a[i * n + j], b[j * n + i], row);
        sum = entry_plus(sum, row);
    }
    return sum;
}

/* The same forms as in estimates/integral.c, with q^-1 dq for A. */
INLINE vec density(int n, int dim, const jet *here) {
    entry *const *a = here->current, *f = here->spare, *g = f + n * n, *both = g + n * n;
    entry *scratch = both + n * n;
    vec sum = vec_all(0);
    if (dim == 1) {
        for (int i = 0; i < n; i++)
            sum += a[0][i * (n + 1)].im;
        return sum * (1 / (2 * M_PI));
    }
    if (dim == 3) {
        bracket(n, a[1], a[2], -1, f, scratch);
        return trace_of_product(n, a[0], f).re * (1 / (8 * M_PI * M_PI));
    }
    for (int turn = 0; turn < 3; turn++) {
        bracket(n, a[1], a[2 + turn], -1, f, scratch);
        bracket(n, a[2 + (turn + 1) % 3], a[2 + (turn + 2) % 3], -1, g, scratch);
        bracket(n, f, g, 1, both, scratch);
        sum += trace_of_product(n, a[0], both).im;
    }
    return sum * (-1 / (96 * M_PI * M_PI * M_PI));
}

/* If |Y q - 1| <= d < 1 / 2, the true q^-1 d_a q is within 2 (d |Y d_a q| + its rounding) of the
 * computed Y d_a q. Frobenius norms stand in for operator norms here. */
INLINE void add_lanes(int n, const majorant *bounds, const point_batch *points, int first,
                      weighted_sum *sum, entry *scratch) {
    int dim = bounds->model->dim;
    entry powers[dim * (bounds->reach + 1)];
    waves at = {.dim = dim, .reach = bounds->reach, .powers = powers};
    for (int axis = 0; axis < dim; axis++)
        waves_set(&at, axis,
                  (entry){lanes_of_doubles(points->cosine[axis] + first),
                          lanes_of_doubles(points->sine[axis] + first)});
    jet here = jet_at(n, bounds, &at, scratch);
    vec inverse = vec_sqrt(entries_norm2(n * n, here.inverse));
    vec defect = here.defect + inverse * bounds->value_rounding;
    vec weight = lanes_of_doubles(points->weight + first);
    vec computed = weight * bounds->density_factor, possible = computed;
    for (int axis = 0; axis < dim; axis++) {
        vec rate = vec_sqrt(entries_norm2(n * n, here.current[axis]));
        computed *= rate;
        possible *= rate + 2 * SAFETY * (defect * rate + inverse * bounds->slope_rounding[axis]);
    }
    vec rounding = vec_select((vec_int)(defect < 0.49), possible - computed, vec_all(INFINITY));
    sum->value += vec_total(weight * density(n, dim, &here));
    sum->rounding += vec_total(rounding);
    sum->size += vec_total(possible);
}

static void add_densities(const majorant *bounds, const point_batch *points, weighted_sum *sum,
                          void *scratch) {
    int n = bounds->model->n;
    for (int first = 0; first < MOST_LANES; first += LANES) {
        if (n == 2)
            add_lanes(2, bounds, points, first, sum, scratch);
        else if (n == 4)
            add_lanes(4, bounds, points, first, sum, scratch);
        else
            add_lanes(n, bounds, points, first, sum, scratch);
    }
}

const proof_kernels KERNEL(proof) = {scratch_bytes, test_boxes, add_densities};
