#include "topology/continuum/fit.h"

#include "base/error.h"

#include <math.h>

/* These bound the cost: the longest axis, the modes that are looked at, and those that are kept. */
enum { LONGEST_AXIS = 4096, ANALYSED_BAND = 32, LONGEST_BAND = 24 };

/* Shares of the typical smallest singular value: a mode that counts as empty, and the most that all
 * such modes may add up to. Files in single precision or with six decimals stay below both. */
static const double EMPTY_MODE = 1e-6, NO_REST = 1e-4;

/* Of the largest singular value: a mode that is empty in double precision. That is tried first, as
 * a weak pairing may reach further than the hopping. */
static const double ROUNDED_MODE = 1e-14;

/* Unless the series ends, waves of fewer than three sites are left in the rest, to judge it by. */
static const double KEPT_SHARE_OF_AXIS = 0.35;

static const double SMALL_REST = 0.3;

/* A spectrum falls if its last mode has at most this share of its strongest wave's power. */
static const double LAST_MODE_SHARE = 0.15;

/* The chances that noise passes for a mode, and for a localised rest. */
static const double FALSE_MODE = 1e-6, FALSE_PEAK = 1e-4;

/* A series ends abruptly if its last modes have this many times the power that could be seen. */
static const double ABRUPT_POWER = 12;

/* With fewer real numbers in the rest, white noise could pass for a series by chance. */
static const double FEWEST_FOR_NOISE = 60, FEWEST_FOR_SMALL = 16;

bool fit_is_possible(const wn_lattice *lattice) {
    for (int axis = 0; axis < lattice->dim; axis++)
        if (lattice->open[axis] || lattice->size[axis] > LONGEST_AXIS)
            return false;
    return true;
}

bool fit_has_room(const fit_report *report, const wn_lattice *lattice, int per_mode, int spare) {
    for (int axis = 0; axis < lattice->dim; axis++)
        if (lattice->size[axis] < per_mode * report->band[axis] + spare)
            return false;
    return true;
}

static int at_most(int value, int limit) {
    return value < limit ? value : limit;
}

/* The fewest real components that noise is taken to have, and so the most that its power varies. */
static int noise_components(const grid *field) {
    return field->n == 1 ? 2 : 4;
}

/* The multiple of the mean power that noise exceeds with a given `chance`. */
static double outlier_ratio(const grid *field, double chance) {
    double exponent = -log(chance);
    return noise_components(field) == 2 ? exponent : (exponent + log(4 + exponent)) / 2;
}

/* The power per mode of white noise that has the geometric mean of the modes beyond `band`. A few
 * strong modes, or a falling spectrum, lift the arithmetic `mean` above it. */
static double noise_floor(const grid *all, const int band[], double *mean) {
    size_t count = grid_sites(all);
    double logarithms = 0, product = 1, sum = 0, outside = 0;
    for (cursor at = cursor_at(&all->lattice, 0); at.site < count; cursor_next(&at)) {
        bool beyond = false;
        for (int axis = 0; axis < all->lattice.dim; axis++)
            beyond |= at.x[axis] > 2 * band[axis];
        if (!beyond)
            continue;
        double power = row_dot(all->width, grid_at(all, at.site), grid_at(all, at.site));
        sum += power;
        outside++;
        product *= power + 1e-100; /* one logarithm serves many factors */
        if (product < 1e-200 || product > 1e200) {
            logarithms += log(product);
            product = 1;
        }
    }
    *mean = sum / outside;
    double geometric = exp((logarithms + log(product)) / outside);
    return geometric / (noise_components(all) == 2 ? 0.561 : 0.763);
}

static bool choose_ending_band(const grid *all, const wn_lattice *lattice, double empty,
                               int band[]) {
    fourier_band_above(all, empty * empty, band);
    for (int axis = 0; axis < lattice->dim; axis++)
        if (2 * band[axis] + 1 >= lattice->size[axis] || band[axis] > LONGEST_BAND)
            return false;
    return true;
}

/* Keeps the modes that stand above the noise. Returns whether the others are flat. */
static bool choose_band_above_noise(const grid *all, const wn_lattice *lattice,
                                    fit_report *report) {
    int widest[WN_MAX_DIM] = {0}, strong[WN_MAX_DIM] = {0}, *band = report->band, total = 0;
    for (int axis = 0; axis < lattice->dim; axis++) {
        int size = lattice->size[axis];
        widest[axis] = at_most((size - 3) / 2, at_most(KEPT_SHARE_OF_AXIS * size, LONGEST_BAND));
    }
    double mean, floor = noise_floor(all, widest, &mean);
    double threshold = floor * outlier_ratio(all, FALSE_MODE / (double)grid_sites(all));
    fourier_band_above(all, threshold, band);
    fourier_band_above(all, ABRUPT_POWER * threshold, strong);
    bool flat = mean < 1.35 * floor, abrupt = true;
    for (int axis = 0; axis < lattice->dim; axis++) {
        flat &= band[axis] <= widest[axis];
        band[axis] = at_most(band[axis], widest[axis]);
        abrupt &= strong[axis] == band[axis];
        total += band[axis];
    }
    report->ends_abruptly = flat && abrupt && total > 0;
    return flat;
}

typedef struct {
    const grid *raw, *fitted;
    const polar_grid *polar;
} comparison;

static void compare_sites(const void *argument, size_t begin, size_t end, tally *found) {
    const comparison *work = argument;
    const grid *raw = work->raw;
    double rest[raw->width];
    for (size_t site = begin; site < end; site++) {
        const double *fitted = grid_at(work->fitted, site);
        for (int p = 0; p < raw->width / 2; p++)
            ((pair *)rest)[p] = ((pair *)grid_at(raw, site))[p] - ((const pair *)fitted)[p];
        double size = grid_norm(raw, rest), sigma = work->polar->sigma[site * work->polar->count];
        found->sum[0] += size * size;
        found->sum[1] += size >= sigma && !grid_points_along(&work->polar->unit, site, fitted);
        tally_most(found, 0, size, site);
        tally_most(found, 1, size / sigma, site);
    }
}

/* Fills in the sizes of the rest, with the largest of them as the error. */
static wn_status measure_rest(fit_report *report, const grid *fourier, const grid *raw,
                              const polar_grid *polar, wn_team *team, wn_error *error) {
    SCOPED(mesh_free) mesh nodes = {0};
    SCOPED(grid_free) grid fitted = {0};
    TRY(mesh_create(&nodes, &raw->lattice, 0, error));
    TRY(fourier_sample(&fitted, fourier, &nodes, team, error));
    size_t sites = grid_sites(raw);
    tally found;
    TRY(sweep(sites, raw->quaternion ? 5 : 25.0 * raw->width, compare_sites,
              &(comparison){raw, &fitted, polar}, &found, team, error));
    report->rms = sqrt(found.sum[0] / (double)sites);
    report->error = report->largest = found.most[0];
    report->peak = found.most[1];
    report->peak_site = found.where[1];
    report->overturned = found.sum[1] / (double)sites;
    report->localised =
        report->error > report->rms * sqrt(outlier_ratio(raw, FALSE_PEAK / (double)sites));
    return WN_OK;
}

wn_status fit_fourier(grid *fourier, fit_report *report, const grid *raw, const polar_grid *polar,
                      wn_team *team, wn_error *error) {
    SCOPED(grid_free) grid all = {0};
    TRY(fourier_analyse(&all, raw, ANALYSED_BAND, team, error));
    *report = (fit_report){0};
    bool ends =
        choose_ending_band(&all, &raw->lattice, ROUNDED_MODE * polar->largest, report->band) ||
        choose_ending_band(&all, &raw->lattice, EMPTY_MODE * polar->typical, report->band);
    bool flat = !ends && choose_band_above_noise(&all, &raw->lattice, report);
    TRY(fourier_truncate(fourier, &all, report->band, error));
    TRY(measure_rest(report, fourier, raw, polar, team, error));

    double kept = (double)grid_sites(fourier), dropped = (double)grid_sites(raw) - kept;
    int components = noise_components(raw);
    if (ends && report->error <= NO_REST * polar->typical) {
        report->rest = REST_NONE;
        report->ends_abruptly = true;
    } else if (flat && !report->localised && dropped * components >= FEWEST_FOR_NOISE) {
        report->rest = REST_NOISE;
        report->error = report->rms * sqrt(kept / dropped / components); /* one standard error */
    } else if (report->peak <= (report->localised ? NARROW_REST : SMALL_REST) &&
               dropped * components >= FEWEST_FOR_SMALL) {
        report->rest = REST_SMALL;
    }
    return WN_OK;
}

static bool spectrum_falls(const grid *fourier, int axis) {
    int last = fourier_band(fourier, axis);
    double power[last + 1], strongest = 0;
    fourier_power(fourier, axis, power);
    for (int n = 1; n < last; n++)
        strongest = fmax(strongest, power[n]);
    return power[last] <= LAST_MODE_SHARE * strongest + EMPTY_MODE * power[0];
}

wn_status fit_interpolant(grid *fourier, bool *falls, const grid *raw, wn_team *team,
                          wn_error *error) {
    SCOPED(grid_free) grid all = {0};
    TRY(fourier_analyse(&all, raw, LONGEST_BAND, team, error));
    *falls = true;
    for (int axis = 0; axis < raw->lattice.dim; axis++)
        *falls &= spectrum_falls(&all, axis);
    int band[WN_MAX_DIM] = {0};
    for (int axis = 0; axis < raw->lattice.dim; axis++)
        band[axis] = (all.lattice.size[axis] - 1) / 2;
    return fourier_truncate(fourier, &all, band, error);
}
