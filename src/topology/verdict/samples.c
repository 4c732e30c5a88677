/* A winding number belongs to a continuous field, and samples have one only as far as they fix the
 * field between them. So this tries one reading of the samples after another, until one can be
 * trusted. */
#include "base/error.h"
#include "topology/verdict/inquiry.h"

#include <math.h>

enum { WIDEST_RESCALING = 4 };

/* Per axis, for samples to count as smooth without a series that ends. */
enum { FEWEST_SMOOTH_SITES = 7 };

/* Unitary samples whose rest is larger may be a short series that has more to tell. */
static const double TELLING_REST = 0.02;

/* However faint, a localised rest is a narrow feature if it is this share of the roughest link. */
static const double NARROW_SHARE = 0.2;

/* Conditions per unknown that a rescaling needs if it fits exactly, and if it does not. */
static const double EXACT_REDUNDANCY = 1.25, NOISY_REDUNDANCY = 2;

/* A rescaled series is less certain than its rest suggests: the rest shows only errors of
 * direction, while the gap is a length. */
static const double RESCALED_ERROR = 2.5;

static wn_status fit(inquiry *work, grid *fourier, fit_report *report, const grid *raw,
                     const polar_grid *polar) {
    TRY(fit_fourier(fourier, report, raw, polar, work->team, work->error));
    report->error *= polar->scale;
    report->rms *= polar->scale;
    report->largest *= polar->scale;
    return WN_OK;
}

static bool has_sides(const inquiry *work, int least) {
    return fit_has_room(&(fit_report){0}, &work->found->lattice, 0, least);
}

/* Whether a whole empty mode follows the series. The Nyquist mode shows only its cosine. */
static bool sees_end(const inquiry *work, const fit_report *report) {
    return fit_has_room(report, &work->found->lattice, 2, 3) && has_sides(work, 5);
}

/* Leaves the rest unexplained unless the rescaled samples are a series of this band. */
static wn_status rescale(inquiry *work, int band, bool noisy, grid *fourier, fit_report *report,
                         double *typical) {
    SCOPED(grid_free) grid rescaled = {0};
    SCOPED(polar_free) polar_grid polar = {0};
    double overturned;
    grid_free(fourier);
    *report = (fit_report){0};
    TRY(fit_rescale(&rescaled, &overturned, &work->polar.unit, band, noisy, work->team,
                    work->error));
    TRY(polar_create(&polar, &rescaled, work->team, work->error));
    if (overturned > MOST_OVERTURNED || polar_is_singular(&polar))
        return WN_OK;
    TRY(fit(work, fourier, report, &rescaled, &polar));
    for (int axis = 0; axis < rescaled.lattice.dim; axis++)
        if (report->band[axis] > band && (noisy || report->rest != REST_NOISE))
            report->rest = REST_UNEXPLAINED;
    report->error *= RESCALED_ERROR;
    report->overturned = fmax(report->overturned, overturned);
    *typical = polar.typical * polar.scale;
    return WN_OK;
}

/* Changes nothing unless a rescaling explains the samples. Two series of band b with the same
 * directions on 4 b + 1 sites have them everywhere; on fewer sites one may stand in for another. */
static wn_status read_rescaled(inquiry *work) {
    SCOPED(grid_free) grid fourier = {0};
    reading *read = &work->found->best;
    for (int band = 1; band <= WIDEST_RESCALING; band++) {
        double redundancy = fit_rescale_redundancy(&work->polar.unit, band), typical = 0;
        if (redundancy < EXACT_REDUNDANCY)
            break;
        fit_report report;
        TRY(rescale(work, band, false, &fourier, &report, &typical));
        if (report.rest != REST_NONE && redundancy < NOISY_REDUNDANCY)
            break;
        if (report.rest == REST_NOISE)
            TRY(rescale(work, band, true, &fourier, &report, &typical));
        bool trusted = report.ends_abruptly && sees_end(work, &report) &&
                       fit_has_room(&report, &work->found->lattice, 4, 1);
        if (report.rest != REST_NONE && !(report.rest == REST_NOISE && trusted))
            continue;
        *read = (reading){.basis = BASIS_RESCALED, .trusted = trusted, .fit = report};
        TRY(inquiry_follow(work, read, &fourier, NULL, false));
        read->refined.typical = typical;
        break;
    }
    return WN_OK;
}

static bool marks_narrow_feature(const wn_evidence *found, const fit_report *report) {
    return report->localised &&
           report->peak > fmin(NARROW_REST, NARROW_SHARE * found->links.change);
}

static wn_status read_smooth_samples(inquiry *work, const fit_report *report) {
    wn_evidence *found = work->found;
    TRY(links_find_spike(&found->spike, &work->polar.unit, NULL, NULL, work->team, work->error));
    if (marks_narrow_feature(found, report))
        found->spike = (spike_report){true, report->peak_site};
    found->best = (reading){.basis = BASIS_SAMPLES,
                            .trusted = !found->spike.found && has_sides(work, FEWEST_SMOOTH_SITES)};
    return found->best.trusted ? inquiry_count(work) : WN_OK;
}

static wn_status lattice_resolves(inquiry *work, const grid *fourier, bool *resolves) {
    SCOPED(mesh_free) mesh nodes = {0};
    SCOPED(grid_free) grid values = {0};
    SCOPED(polar_free) polar_grid polar = {0};
    link_report links;
    TRY(mesh_create(&nodes, &work->found->lattice, 0, work->error));
    TRY(fourier_sample(&values, fourier, &nodes, work->team, work->error));
    TRY(polar_create(&polar, &values, work->team, work->error));
    TRY(links_measure(&links, &polar, NULL, work->team, work->error));
    *resolves = links.change <= RESOLVED_CHANGE;
    return WN_OK;
}

/* Whether the matrices were unitary, perhaps before noise was added. */
static bool is_flattened(const wn_evidence *found, const fit_report *report) {
    double noise = report->rest == REST_NOISE ? 2 * report->largest : 0;
    return found->largest < 1.01 * found->smallest + noise;
}

/* Unitarising makes a small gap into a narrow feature, and what the lattice sees of that can pass
 * for a rest. So can the tail of a series that sinks into noise. Such a series is not believed if
 * it sees more than its lattice does. */
static wn_status read_fourier_and_rest(inquiry *work, const grid *fourier,
                                       const fit_report *report) {
    reading *read = &work->found->best;
    spike_report spike = {.found = marks_narrow_feature(work->found, report)};
    if (report->rest == REST_SMALL && !spike.found)
        TRY(links_find_spike(&spike, &work->raw, &work->polar, NULL, work->team, work->error));
    bool sinks = report->rest == REST_NOISE && !report->ends_abruptly;
    bool suspect = sinks || is_flattened(work->found, report), resolves = true;
    if (suspect)
        TRY(lattice_resolves(work, fourier, &resolves));
    if (spike.found || !resolves)
        return WN_OK;
    *read = (reading){.basis = BASIS_FOURIER, .fit = *report};
    read->trusted = has_sides(work, suspect ? FEWEST_SMOOTH_SITES : 5);
    return inquiry_follow(work, read, fourier, NULL, false);
}

static wn_status read_interpolant(inquiry *work, const fit_report *report) {
    SCOPED(grid_free) grid fourier = {0};
    reading *read = &work->found->best;
    bool falls;
    TRY(fit_interpolant(&fourier, &falls, &work->raw, work->team, work->error));
    work->found->aliased = !falls;
    if (!falls)
        return WN_OK;
    *read = (reading){.basis = BASIS_INTERPOLANT};
    TRY(inquiry_follow(work, read, &fourier, NULL, false));
    read->fit = *report;
    return WN_OK;
}

static bool is_reliable(const wn_evidence *found) {
    ruling ruled = rule_decide(found);
    return ruled.doubt == DOUBT_NONE || ruled.doubt == DOUBT_FIVE_AXES;
}

wn_status inquiry_read_samples(inquiry *work) {
    SCOPED(grid_free) grid fourier = {0};
    wn_evidence *found = work->found;
    fit_report report = {0};
    bool periodic = fit_is_possible(&found->lattice);
    if (periodic)
        TRY(fit(work, &fourier, &report, &work->raw, &work->polar));
    if (report.rest == REST_NONE) {
        bool smooth =
            found->links.change <= RESOLVED_CHANGE && has_sides(work, FEWEST_SMOOTH_SITES);
        found->best = (reading){
            .basis = BASIS_FOURIER, .trusted = smooth || sees_end(work, &report), .fit = report};
        return inquiry_follow(work, &found->best, &fourier, NULL, true);
    }
    if (report.rest != REST_NOISE)
        TRY(seam_find(&found->seam, &work->raw, work->team, work->error));
    if (found->seam.found || !found->submitted.made)
        return found->seam.size < SMALL_JUMP ? inquiry_count(work) : WN_OK;

    bool noisy_fourier = report.rest == REST_NOISE && report.ends_abruptly;
    if (noisy_fourier)
        TRY(read_fourier_and_rest(work, &fourier, &report));
    if (!found->best.trusted && found->links.change <= RESOLVED_CHANGE && rule_is_coherent(found))
        TRY(read_smooth_samples(work, &report));
    if (!noisy_fourier && !is_reliable(found) && report.rest != REST_UNEXPLAINED)
        TRY(read_fourier_and_rest(work, &fourier, &report));

    /* Only an exact rescaling overrules a reading that has settled the matter. */
    bool flattened = is_flattened(found, &report);
    bool settled = is_reliable(found) || (found->best.basis == BASIS_FOURIER && !flattened);
    bool telling = flattened && report.rest != REST_NOISE && report.peak > TELLING_REST;
    reading before = found->best;
    if (periodic && found->links.rough_share < NOISE_ROUGH_SHARE && (!settled || telling))
        TRY(read_rescaled(work));
    if (settled && !(found->best.trusted && found->best.fit.rest == REST_NONE))
        found->best = before;
    if (found->best.basis != BASIS_SAMPLES || found->best.trusted || !rule_is_coherent(found))
        return WN_OK;
    TRY(inquiry_count(work));
    return periodic ? read_interpolant(work, &report) : WN_OK;
}
