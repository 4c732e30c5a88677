/* A winding number belongs to a continuous field, and samples have one only as far as they fix the
 * field between them. Each reading here is one way in which they may. READINGS lists them in order.
 * A reading runs only if what stands so far leaves it something to add, and its candidate then
 * takes the place of that. */
#include "base/error.h"
#include "topology/verdict/inquiry.h"
#include "topology/verdict/rule.h"

#include <math.h>

/* What all readings start from. */
typedef struct {
    bool periodic;  /* a Fourier series can be fitted, */
    grid fourier;   /* this is it, */
    fit_report fit; /* and this is how well it fits */
    bool flattened; /* the matrices were unitary, perhaps before noise was added */
    bool coherent;  /* neighbours are alike */
    bool settled;   /* the reading that stands leaves no doubt that another could remove */
} first_fit;

typedef struct {
    bool offered;
    reading read;
} candidate;

static void first_fit_free(first_fit *first) {
    grid_free(&first->fourier);
}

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
    return fit_has_room(report, &work->found->lattice, 2, 3) &&
           has_sides(work, FEWEST_FOURIER_SITES);
}

static bool is_smooth(const inquiry *work) {
    return work->found->links.change <= RESOLVED_CHANGE;
}

static bool is_noisy_fourier(const fit_report *report) {
    return report->rest == REST_NOISE && report->ends_abruptly;
}

static bool marks_narrow_feature(const wn_evidence *found, const fit_report *report) {
    return report->localised &&
           report->peak > fmin(NARROW_REST, NARROW_SHARE * found->links.change);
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

/* Unitarising makes a small gap into a narrow feature, and what the lattice sees of that can pass
 * for a rest. So can the tail of a series that sinks into noise. Such a series is not believed if
 * it sees more than its lattice does. */
static wn_status read_fourier_and_rest(inquiry *work, const first_fit *first, candidate *made) {
    const fit_report *report = &first->fit;
    spike_report spike = {.found = marks_narrow_feature(work->found, report)};
    if (report->rest == REST_SMALL && !spike.found)
        TRY(links_find_spike(&spike, &work->raw, &work->polar, NULL, work->team, work->error));
    bool sinks = report->rest == REST_NOISE && !report->ends_abruptly;
    bool suspect = sinks || first->flattened, resolves = true;
    if (suspect)
        TRY(lattice_resolves(work, &first->fourier, &resolves));
    if (spike.found || !resolves)
        return WN_OK;
    bool trusted = has_sides(work, suspect ? FEWEST_SMOOTH_SITES : FEWEST_FOURIER_SITES);
    *made = (candidate){true, {.basis = BASIS_FOURIER, .trusted = trusted, .fit = *report}};
    return inquiry_follow(work, &made->read, &first->fourier, NULL, false);
}

/* A short series that stands clear of white noise. */
static wn_status read_noisy_fourier(inquiry *work, const first_fit *first, candidate *made) {
    return is_noisy_fourier(&first->fit) ? read_fourier_and_rest(work, first, made) : WN_OK;
}

/* Sites so close that nothing is likely to lie between them. */
static wn_status read_smooth_samples(inquiry *work, const first_fit *first, candidate *made) {
    wn_evidence *found = work->found;
    if (found->best.trusted || !is_smooth(work) || !first->coherent)
        return WN_OK;
    TRY(links_find_spike(&found->spike, &work->polar.unit, NULL, NULL, work->team, work->error));
    if (marks_narrow_feature(found, &first->fit))
        found->spike = (spike_report){true, first->fit.peak_site};
    bool trusted = !found->spike.found && has_sides(work, FEWEST_SMOOTH_SITES);
    *made = (candidate){true, {.basis = BASIS_SAMPLES, .trusted = trusted}};
    return trusted ? inquiry_count(work) : WN_OK;
}

/* A series that fades into a small rest, or into noise. */
static wn_status read_fading_fourier(inquiry *work, const first_fit *first, candidate *made) {
    bool fades = first->fit.rest != REST_UNEXPLAINED && !is_noisy_fourier(&first->fit);
    return fades && !first->settled ? read_fourier_and_rest(work, first, made) : WN_OK;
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

static wn_status follow_rescaled(inquiry *work, reading *read, const grid *fourier) {
    if (read->fit.rest != REST_NONE || read->fit.overturned > 0)
        return inquiry_follow(work, read, fourier, NULL, false);
    SCOPED(finite_free) finite_field field = {0};
    TRY(finite_from_fourier(&field, fourier, read->fit.error, work->error));
    return inquiry_follow_finite(work, read, &field, fourier);
}

/* A Hamiltonian with a further symmetry is one of many with the same flattened form, such as an
 * insulator at any doping that stays off the sites. They need not have the same integer. */
static wn_status distrust_unless_unique(inquiry *work, int band, candidate *made) {
    double spread;
    TRY(fit_rescale_spread(&spread, &work->polar.unit, band, work->team, work->error));
    made->read.trusted &= spread <= SAME_RESCALING * made->read.refined.gap.value;
    return WN_OK;
}

/* Two series of band b with the same directions on 4 b + 1 sites have them everywhere; on fewer
 * sites one may stand in for another. */
static wn_status find_rescaling(inquiry *work, candidate *made) {
    SCOPED(grid_free) grid fourier = {0};
    for (int band = 1; band <= SHORT_BAND; band++) {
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
        *made = (candidate){true, {.basis = BASIS_RESCALED, .trusted = trusted, .fit = report}};
        TRY(follow_rescaled(work, &made->read, &fourier));
        made->read.refined.typical = typical;
        bool delicate = made->read.refined.gap.value < SMALL_GAP * typical && !fourier.quaternion;
        if (work->found->flattened || (made->read.finite && delicate))
            TRY(distrust_unless_unique(work, band, made));
        break;
    }
    return WN_OK;
}

/* The polar factors of a short series. Only an exact fit overrules a reading that has answered. */
static wn_status read_rescaled(inquiry *work, const first_fit *first, candidate *made) {
    const wn_evidence *found = work->found;
    bool answered = first->settled || (found->best.basis == BASIS_FOURIER && !first->flattened);
    bool telling = found->flattened || (first->flattened && first->fit.rest != REST_NOISE &&
                                        first->fit.peak > TELLING_REST);
    if (!first->periodic || found->links.rough_share >= NOISE_ROUGH_SHARE || (answered && !telling))
        return WN_OK;
    TRY(find_rescaling(work, made));
    made->offered &= !answered || (made->read.trusted && made->read.fit.rest == REST_NONE);
    return WN_OK;
}

/* The series through all samples: a last guess. */
static wn_status read_interpolant(inquiry *work, const first_fit *first, candidate *made) {
    SCOPED(grid_free) grid fourier = {0};
    wn_evidence *found = work->found;
    if (found->best.basis != BASIS_SAMPLES || found->best.trusted || !first->coherent)
        return WN_OK;
    TRY(inquiry_count(work));
    if (!first->periodic)
        return WN_OK;
    TRY(fit_interpolant(&fourier, &made->offered, &work->raw, work->team, work->error));
    found->aliased = !made->offered;
    if (found->aliased)
        return WN_OK;
    made->read = (reading){.basis = BASIS_INTERPOLANT};
    TRY(inquiry_follow(work, &made->read, &fourier, NULL, false));
    made->read.fit = first->fit;
    return WN_OK;
}

static wn_status (*const READINGS[])(inquiry *, const first_fit *, candidate *) = {
    read_noisy_fourier, read_smooth_samples, read_fading_fourier, read_rescaled, read_interpolant};

/* A series that ends leaves nothing for the other readings to add, unless it is the long series of
 * a flattened Hamiltonian. */
static wn_status read_exact_fourier(inquiry *work, const first_fit *first) {
    bool smooth = is_smooth(work) && has_sides(work, FEWEST_SMOOTH_SITES);
    reading *read = &work->found->best;
    *read = (reading){.basis = BASIS_FOURIER,
                      .trusted = smooth || sees_end(work, &first->fit),
                      .fit = first->fit};
    finite_field *field = &work->found->hoppings;
    TRY(finite_from_fourier(field, &first->fourier, first->fit.error, work->error));
    TRY(inquiry_follow_finite(work, read, field, &first->fourier));
    candidate made = {0};
    if (rule_doubts_flattening(work->found))
        TRY(find_rescaling(work, &made));
    if (made.offered && made.read.trusted && made.read.finite) {
        *read = made.read;
        finite_free(field);
    }
    return WN_OK;
}

wn_status inquiry_read_samples(inquiry *work) {
    wn_evidence *found = work->found;
    SCOPED(first_fit_free) first_fit first = {.periodic = fit_is_possible(&found->lattice)};
    if (first.periodic)
        TRY(fit(work, &first.fourier, &first.fit, &work->raw, &work->polar));
    if (first.fit.rest == REST_NONE)
        return read_exact_fourier(work, &first);
    if (work->gap_only)
        return WN_OK;
    if (first.fit.rest != REST_NOISE)
        TRY(seam_find(&found->seam, &work->raw, work->team, work->error));
    if (found->seam.found || !found->submitted.made)
        return found->seam.size < SMALL_JUMP ? inquiry_count(work) : WN_OK;

    double noise = first.fit.rest == REST_NOISE ? 2 * first.fit.largest : 0;
    first.flattened = found->largest < FLAT_SPREAD * found->smallest + noise;
    first.coherent = rule_is_coherent(found);
    for (size_t i = 0; i < sizeof READINGS / sizeof *READINGS; i++) {
        candidate made = {0};
        TRY(READINGS[i](work, &first, &made));
        if (made.offered)
            found->best = made.read;
        first.settled = rule_is_settled(found);
    }
    return WN_OK;
}
