/* A first look at the sites, and then at the model that they came from, if there is one. */
#include "base/error.h"
#include "lattice/matrix.h"
#include "topology/continuum/probe.h"
#include "topology/verdict/inquiry.h"

#include <math.h>
#include <stdlib.h>

/* The exact integer of the submitted lattice is put off if it takes longer, until it is needed. */
static const double QUICK_NANOSECONDS = 3e8;

static void inquiry_free(inquiry *work) {
    grid_free(&work->raw);
    polar_free(&work->polar);
}

/* A few dozen sites tell it well enough for advice on eta. */
static bool looks_special(const grid *unit) {
    size_t sites = grid_sites(unit), step = 1 + sites / 61;
    wn_complex g[unit->n * unit->n];
    for (size_t site = 0; site < sites; site += step) {
        grid_expand(unit, grid_at(unit, site), g);
        if (!is_special(unit->n, determinant_miss2(unit->n, g), SPECIAL_AS_SAVED))
            return false;
    }
    return true;
}

static wn_status look_at_sites(inquiry *work) {
    wn_evidence *found = work->found;
    const polar_grid *polar = &work->polar;
    const wn_lattice *lattice = &found->lattice;
    found->special = looks_special(&polar->unit);
    TRY(links_measure(&found->links, polar, NULL, work->team, work->error));
    double cost = (double)grid_sites(&polar->unit) * grid_lapack_cost(&polar->unit);
    bool quick = lattice->dim == 1 || cost <= QUICK_NANOSECONDS;
    return estimates_make(&found->submitted, &found->ends, &polar->unit,
                          quick ? ESTIMATE_ALL : ESTIMATE_INTEGRALS, work->team, work->error);
}

wn_status inquiry_count(inquiry *work) {
    wn_evidence *found = work->found;
    if (found->submitted.exact.method != EXACT_NONE || found->lattice.dim != 3)
        return WN_OK;
    return estimates_make(&found->submitted, &found->ends, &work->polar.unit, ESTIMATE_ALL,
                          work->team, work->error);
}

wn_status inquiry_follow(inquiry *work, reading *read, const grid *fourier,
                         const wn_function *function, bool exact) {
    continuum field = {.fourier = fourier,
                       .function = function,
                       .gap_only = work->found->seam.found || !work->found->submitted.made,
                       .error = read->basis == BASIS_FUNCTION ? 0 : read->fit.error,
                       .raw = &work->raw,
                       .samples = &work->polar,
                       .links = &work->found->links,
                       .sampled = exact ? &work->found->submitted : NULL};
    return refine(&read->refined, &field, work->team, work->error);
}

/* A function that is a short series is quicker to follow as one, and can hide nothing. */
static wn_status read_function(inquiry *work, const wn_function *function) {
    SCOPED(grid_free) grid fourier = {0};
    wn_evidence *found = work->found;
    found->best = (reading){.basis = BASIS_FUNCTION, .trusted = true};
    TRY(probe_fourier(&fourier, function, work->team, work->error));
    if (fourier.values)
        return inquiry_follow(work, &found->best, &fourier, NULL, true);
    probe_seam(&found->seam, function, &found->lattice);
    return inquiry_follow(work, &found->best, NULL, function, true);
}

static wn_status gather(wn_evidence *found, const wn_field *raw, const wn_function *function,
                        wn_team *team, wn_error *error) {
    SCOPED(inquiry_free) inquiry work = {.found = found, .team = team, .error = error};
    const polar_grid *polar = &work.polar;
    if (function && (function->dim != raw->lattice.dim || function->n != raw->n))
        return FAIL(
            error, WN_INVALID,
            "The function has %d axes and N = %d, but the field has %d and N = %d. Pass the "
            "function that the field was sampled from, or NULL.",
            function->dim, function->n, raw->lattice.dim, raw->n);
    TRY(grid_import(&work.raw, raw, team, error));
    TRY(polar_create(&work.polar, &work.raw, team, error));
    *found = (wn_evidence){.lattice = raw->lattice,
                           .n = raw->n,
                           .smallest = polar->smallest * polar->scale,
                           .largest = polar->largest * polar->scale,
                           .typical = polar->typical * polar->scale,
                           .smallest_site = polar->smallest_site,
                           .singular = polar_is_singular(polar)};
    if (found->singular)
        return WN_OK;
    TRY(look_at_sites(&work));
    return function ? read_function(&work, function) : inquiry_read_samples(&work);
}

wn_status wn_evidence_gather(wn_evidence **evidence, const wn_field *raw,
                             const wn_function *function, wn_team *team, wn_error *error) {
    *evidence = malloc(sizeof **evidence);
    if (!*evidence)
        return fail_memory(error);
    wn_status status = gather(*evidence, raw, function, team, error);
    if (status != WN_OK) {
        free(*evidence);
        *evidence = NULL;
    }
    return status;
}

void wn_evidence_free(wn_evidence *evidence) {
    free(evidence);
}
