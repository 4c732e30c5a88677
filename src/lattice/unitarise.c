/* The polar factors of a whole field. */
#include "lattice/unitarise.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/batch_polar.h"
#include "lattice/dispatch.h"
#include "lattice/matrix.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static const size_t NO_SITE = SIZE_MAX;

typedef struct {
    double smallest, largest;
    double phase2; /* the largest |det g - 1|^2 */
    size_t smallest_site, largest_site, non_finite_site, failed_site;
} findings;

typedef struct {
    const wn_field *raw;
    wn_complex *unitary;
    size_t sites, sites_per_piece;
    findings *pieces;
    polar_kernel *kernel; /* NULL for large matrices */
} unitarisation;

void lattice_name_site(const wn_lattice *lattice, size_t site, char name[SITE_NAME_SIZE]) {
    int x[WN_MAX_DIM], used = 0;
    wn_lattice_coordinates(lattice, site, x);
    for (int axis = 0; axis < lattice->dim; axis++)
        used += snprintf(name + used, SITE_NAME_SIZE - used, axis ? ", %d" : "site (%d", x[axis]);
    for (int axis = 0; axis < lattice->dim; axis++)
        used += snprintf(name + used, SITE_NAME_SIZE - used, axis ? ", %.4g" : "), k = (%.4g",
                         wn_lattice_momentum(lattice, axis, x[axis]));
    snprintf(name + used, SITE_NAME_SIZE - used, ")");
}

static size_t piece_end(const unitarisation *work, size_t index) {
    size_t end = (index + 1) * work->sites_per_piece;
    return end < work->sites ? end : work->sites;
}

static bool all_special(const findings *found, int n) {
    return is_special(n, found->phase2, SPECIAL_AS_SAVED);
}

static findings nothing_found(void) {
    return (findings){.smallest = INFINITY, .non_finite_site = NO_SITE, .failed_site = NO_SITE};
}

static void note_site(findings *found, size_t site, double smallest, double largest,
                      double phase2) {
    if (smallest < found->smallest) {
        found->smallest = smallest;
        found->smallest_site = site;
    }
    if (largest > found->largest) {
        found->largest = largest;
        found->largest_site = site;
    }
    if (phase2 > found->phase2)
        found->phase2 = phase2;
}

static bool unitarise_site(int n, const wn_complex *q, wn_complex *g, size_t site,
                           findings *found) {
    double smallest, largest;
    if (!matrix_is_finite(n, q)) {
        found->non_finite_site = site;
        return false;
    }
    if (!matrix_polar(n, q, g, &smallest, &largest)) {
        found->failed_site = site;
        return false;
    }
    note_site(found, site, smallest, largest, all_special(found, n) ? determinant_miss2(n, g) : 0);
    return true;
}

/* Up to POLAR_MATRICES sites: together if the kernel takes them, otherwise one by one. */
static bool unitarise_sites(const unitarisation *work, size_t first, size_t count,
                            findings *found) {
    int n = work->raw->n;
    const wn_complex *q = work->raw->data + first * n * n;
    wn_complex *g = work->unitary + first * n * n;
    polar_values values;
    if (work->kernel && count == POLAR_MATRICES &&
        work->kernel(n, q, g, all_special(found, n), &values)) {
        for (int i = 0; i < POLAR_MATRICES; i++)
            note_site(found, first + i, values.smallest[i], values.largest[i], values.phase2[i]);
        return true;
    }
    for (size_t i = 0; i < count; i++)
        if (!unitarise_site(n, q + i * n * n, g + i * n * n, first + i, found))
            return false;
    return true;
}

static void unitarise_piece(void *argument, size_t index, int thread) {
    (void)thread;
    const unitarisation *work = argument;
    findings found = nothing_found();
    size_t site = index * work->sites_per_piece, end = piece_end(work, index);
    for (; site < end; site += POLAR_MATRICES)
        if (!unitarise_sites(work, site, end - site < POLAR_MATRICES ? end - site : POLAR_MATRICES,
                             &found))
            break;
    work->pieces[index] = found;
}

static void remove_phase_piece(void *argument, size_t index, int thread) {
    (void)thread;
    const unitarisation *work = argument;
    int n = work->raw->n;
    for (size_t site = index * work->sites_per_piece; site < piece_end(work, index); site++) {
        wn_complex *g = work->unitary + site * n * n;
        double angle = -carg(matrix_determinant(n, g)) / n;
        wn_complex factor = __builtin_complex(1 - angle * angle / 2, angle); /* below 2e-6 */
        for (int i = 0; i < n * n; i++)
            g[i] = complex_times(factor, g[i]);
    }
}

static findings merge(const findings *pieces, size_t count) {
    findings all = nothing_found();
    for (size_t index = 0; index < count; index++) {
        const findings *piece = &pieces[index];
        if (piece->smallest < all.smallest) {
            all.smallest = piece->smallest;
            all.smallest_site = piece->smallest_site;
        }
        if (piece->largest > all.largest) {
            all.largest = piece->largest;
            all.largest_site = piece->largest_site;
        }
        all.phase2 = fmax(all.phase2, piece->phase2);
        if (all.non_finite_site == NO_SITE)
            all.non_finite_site = piece->non_finite_site;
        if (all.failed_site == NO_SITE)
            all.failed_site = piece->failed_site;
    }
    return all;
}

double field_usual_size(const wn_field *field) {
    enum { SITES = 31 };
    double sizes[SITES], sites = (double)wn_lattice_sites(&field->lattice);
    for (int i = 0; i < SITES; i++) {
        size_t site = (size_t)(fmod((i + 1) * M_SQRT2, 1) * sites);
        sizes[i] = matrix_norm_bound(field->n, field->data + site * field->n * field->n);
    }
    return median_of(SITES, sizes);
}

static wn_status judge(const wn_lattice *lattice, const findings *found, double usual,
                       wn_error *error) {
    char name[SITE_NAME_SIZE];
    if (found->non_finite_site != NO_SITE) {
        lattice_name_site(lattice, found->non_finite_site, name);
        return FAIL(error, WN_INVALID,
                    "The matrix at %s is not finite: it holds NaN or infinity. Look for a "
                    "division by zero or an overflow where the field is made.",
                    name);
    }
    if (found->failed_site != NO_SITE) {
        lattice_name_site(lattice, found->failed_site, name);
        return FAIL(error, WN_NO_MEMORY,
                    "LAPACK could not decompose the matrix at %s. Free some memory and try again.",
                    name);
    }
    if (!is_singular(found->smallest, found->largest))
        return WN_OK;
    if (field_has_pole(found->smallest, found->largest, usual)) {
        lattice_name_site(lattice, found->largest_site, name);
        return FAIL(
            error, WN_SINGULAR,
            "The matrix at %s is of size %.2g, where others are about %.2g: the field has a "
            "pole there. Multiply it by a factor that keeps it finite and does not wind.",
            name, found->largest, usual);
    }
    lattice_name_site(lattice, found->smallest_site, name);
    return FAIL(error, WN_SINGULAR,
                "The matrix at %s is singular: its smallest singular value is %.3g, while the "
                "field's largest is %.3g. The gap closes there, so there is no winding number: "
                "this is a nodal phase or a transition.",
                name, found->smallest, found->largest);
}

static wn_status unitarise(const wn_field *raw, wn_complex *unitary, wn_polar_report *report,
                           wn_team *team, wn_error *error) {
    int n = raw->n;
    double usual = field_usual_size(raw); /* before the matrices are overwritten */
    unitarisation work = {.raw = raw, .unitary = unitary, .sites = wn_lattice_sites(&raw->lattice)};
    work.kernel = n <= POLAR_MOST_N ? BEST_KERNEL(batch_polar) : NULL;
    work.sites_per_piece =
        work.kernel ? POLAR_MATRICES * (8192 / (n * n * n)) : 1 + 8192 / (n * n * (1 + n / 16));
    size_t count = (work.sites + work.sites_per_piece - 1) / work.sites_per_piece;
    work.pieces = malloc(count * sizeof *work.pieces);
    if (!work.pieces)
        return fail_memory(error);
    wn_status status = team_run(team, count, true, unitarise_piece, &work, error);
    findings found = merge(work.pieces, status == WN_OK ? count : 0);
    free(work.pieces);
    TRY(status);
    if (report)
        *report = (wn_polar_report){.deviation = fmax(found.largest - 1, 1 - found.smallest),
                                    .smallest = found.smallest,
                                    .smallest_site = found.smallest_site,
                                    .largest = found.largest,
                                    .special = all_special(&found, n)};
    TRY(judge(&raw->lattice, &found, usual, error));
    if (!all_special(&found, n) || sqrt(found.phase2) <= 4 * n * DBL_EPSILON)
        return WN_OK;
    return team_run(team, count, true, remove_phase_piece, &work, error);
}

wn_status field_unitarise_in_place(wn_field *field, wn_polar_report *report, wn_team *team,
                                   wn_error *error) {
    return unitarise(field, field->data, report, team, error);
}

wn_status wn_field_unitarise(const wn_field *raw, wn_field *unitary, wn_polar_report *report,
                             wn_team *team, wn_error *error) {
    wn_field result;
    wn_status status = wn_field_alloc(&result, &raw->lattice, raw->n, error);
    if (status == WN_OK)
        status = unitarise(raw, result.data, report, team, error);
    if (status != WN_OK)
        wn_field_free(&result);
    *unitary = result;
    return status;
}
