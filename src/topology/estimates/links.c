#include "topology/estimates/links.h"

#include "base/error.h"
#include "lattice/dispatch.h"
#include "lattice/matrices.h"

#include <math.h>

/* The fourth difference of a smooth field is below its links, and at a kink it is twice them. The
 * tail of a hidden skyrmion gives three times, and a lone site six. Spikes of less than a
 * thousandth of a radian pass, and up to a hundredth if there are too many to be one feature. */
static const double SPIKE_RATIO = 2.5, SPIKE_FLOOR = 0.005, NOISE_FLOOR = 0.05, ONE_FEATURE = 12;

double chord_to_angle(double chord) {
    return 2 * asin(fmin(chord / 2, 1));
}

void links_demand(float *changes, int dim, size_t site, double factor) {
    float least = (float)pow(factor * RESOLVED_CHANGE, 2);
    for (int axis = 0; axis < dim; axis++)
        changes[site * dim + axis] = fmaxf(changes[site * dim + axis], least);
}

static inline double distance2(const grid *field, size_t from, size_t to) {
    const pair *a = (const pair *)grid_at(field, from), *b = (const pair *)grid_at(field, to);
    if (field->quaternion) {
        pair sum = (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
        return sum[0] + sum[1];
    }
    pair difference[field->width / 2];
    for (int p = 0; p < field->width / 2; p++)
        difference[p] = a[p] - b[p];
    double norm = grid_norm(field, (const double *)difference);
    return norm * norm;
}

static double norm_cost(const grid *field) {
    return field->quaternion ? 3 : 20.0 * field->width;
}

typedef struct {
    const grid *field;
    const polar_grid *polar;
    float *changes;
} survey;

/* distance2 for up to MOST_LANES sites in a row. */
static void distances2(const grid *field, size_t first, int count, ptrdiff_t offset,
                       double *squares) {
    int entries = field->n * field->n;
    wn_complex differences[count * entries];
    for (int i = 0; i < count * entries; i++)
        differences[i] = grid_matrix(field, first)[i] - grid_matrix(field, first + offset)[i];
    BEST_KERNEL(matrices)->largest_singular2(field->n, count, differences, squares);
}

/* The links along one axis, from `count` sites in a row to those `offset` further. */
__attribute__((always_inline)) static inline void measure_run(const survey *work, bool quaternion,
                                                              size_t first, int count, int axis,
                                                              ptrdiff_t offset, tally *found) {
    const polar_grid *polar = work->polar;
    int dim = polar->unit.lattice.dim, ranks = quaternion ? 1 : polar->count, rough = 0;
    bool batched = !quaternion && polar->unit.n > 2 && count > 1;
    double squares[MOST_LANES];
    for (size_t site = first; site < first + count; site++) {
        size_t lane = (site - first) % MOST_LANES;
        if (batched && lane == 0)
            distances2(&polar->unit, site, (int)fmin((double)(first + count - site), MOST_LANES),
                       offset, squares);
        const double *a = polar->sigma + site * ranks, *b = a + offset * ranks;
        double chord2 = batched ? squares[lane] : distance2(&polar->unit, site, site + offset);
        double stretch2 = 0;
        for (int i = 0; i < ranks; i++) {
            double ratio = (a[i] - b[i]) * (a[i] - b[i]) / (a[i] * b[i] + 1e-300);
            stretch2 = ratio > stretch2 ? ratio : stretch2;
        }
        tally_most(found, 0, chord2, site * dim + axis);
        tally_most(found, 1, chord2 + stretch2, site * dim + axis);
        rough += chord2 > 2;
        found->sum[1] += chord2;
        if (work->changes)
            work->changes[site * dim + axis] = (float)(stretch2 < 1e6 ? chord2 + stretch2 : 1e6);
    }
    found->sum[0] += rough;
}

static void measure_sites(const void *argument, size_t begin, size_t end, tally *found) {
    const survey *work = argument;
    const grid *unit = &work->polar->unit;
    int last = unit->lattice.dim - 1;
    tally local = {0};
    for (cursor at = cursor_at(&unit->lattice, begin); at.site < end;) {
        int before_wrap = unit->lattice.size[last] - 1 - at.x[last];
        int count = cursor_run(&at, end, before_wrap > 0 ? before_wrap : 1);
        for (int axis = 0; axis <= last; axis++) {
            ptrdiff_t offset = cursor_offset(&at, axis, 1);
            if (cursor_leaves(&at, axis, 1))
                continue;
            if (unit->quaternion)
                measure_run(work, true, at.site, count, axis, offset, &local);
            else
                measure_run(work, false, at.site, count, axis, offset, &local);
        }
        cursor_skip(&at, count);
    }
    *found = local;
}

wn_status links_measure(link_report *report, const polar_grid *polar, float *changes, wn_team *team,
                        wn_error *error) {
    int dim = polar->unit.lattice.dim;
    size_t sites = grid_sites(&polar->unit);
    tally found;
    TRY(sweep(sites, dim * norm_cost(&polar->unit), measure_sites,
              &(survey){.polar = polar, .changes = changes}, &found, team, error));
    *report = (link_report){.chord = sqrt(found.most[0]),
                            .site = found.where[0] / dim,
                            .axis = (int)(found.where[0] % dim),
                            .change = sqrt(found.most[1]),
                            .rms_chord = sqrt(found.sum[1] / (double)(sites * dim)),
                            .rough_share = found.sum[0] / (double)(sites * dim)};
    return WN_OK;
}

void links_difference(const grid *field, const cursor *at, int axis, int first,
                      const double *weights, int count, double *result) {
    for (int i = 0; i < field->width; i++)
        result[i] = 0;
    for (int i = 0; i < count; i++) {
        const pair *row = (pair *)grid_at(field, at->site + cursor_offset(at, axis, first + i));
        for (int p = 0; p < field->width / 2; p++)
            ((pair *)result)[p] += weights[i] * row[p];
    }
}

double links_central_difference(const grid *field, const cursor *at, int order) {
    static const double FOURTH[] = {1, -4, 6, -4, 1}, SIXTH[] = {1, -6, 15, -20, 15, -6, 1};
    double largest = 0, second = 0, row[field->width];
    for (int axis = 0; axis < field->lattice.dim; axis++) {
        if (cursor_leaves(at, axis, -order / 2) || cursor_leaves(at, axis, order / 2))
            continue;
        links_difference(field, at, axis, -order / 2, order == 4 ? FOURTH : SIXTH, order + 1, row);
        double norm = grid_norm(field, row);
        second = fmax(second, fmin(largest, norm));
        largest = fmax(largest, norm);
    }
    return field->lattice.dim == 1 ? largest : second;
}

static bool has_link_above(const grid *field, const cursor *at, double size) {
    static const int FROM[] = {0, -1, 1, -2};
    for (int i = 0; i < 4; i++)
        for (int axis = 0; axis < field->lattice.dim; axis++)
            if (!cursor_leaves(at, axis, FROM[i]) && !cursor_leaves(at, axis, FROM[i] + 1) &&
                distance2(field, at->site + cursor_offset(at, axis, FROM[i]),
                          at->site + cursor_offset(at, axis, FROM[i] + 1)) > size * size)
                return true;
    return false;
}

static void find_spikes(const void *argument, size_t begin, size_t end, tally *found) {
    const survey *work = argument;
    const grid *field = work->field;
    int dim = field->lattice.dim;
    for (cursor at = cursor_at(&field->lattice, begin); at.site < end; cursor_next(&at)) {
        double scale = work->polar ? work->polar->sigma[at.site * work->polar->count] : 1;
        double excess = links_central_difference(field, &at, 4) - SPIKE_FLOOR * scale;
        if (excess <= 0 || has_link_above(field, &at, excess / SPIKE_RATIO))
            continue;
        tally_most(found, 0, excess / scale, at.site);
        found->sum[0]++;
        excess -= NOISE_FLOOR * scale;
        found->sum[1] += excess > 0 && !has_link_above(field, &at, excess / SPIKE_RATIO);
        if (work->changes)
            links_demand(work->changes, dim, at.site, 2);
    }
}

wn_status links_find_spike(spike_report *report, const grid *field, const polar_grid *sigma,
                           float *changes, wn_team *team, wn_error *error) {
    tally found;
    TRY(sweep(grid_sites(field), field->lattice.dim * (15 + 2 * norm_cost(field)), find_spikes,
              &(survey){field, sigma, changes}, &found, team, error));
    *report = (spike_report){found.sum[1] > 0 || (found.sum[0] > 0 && found.sum[0] <= ONE_FEATURE),
                             found.where[0]};
    return WN_OK;
}
