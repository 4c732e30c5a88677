/* W3 as an exact integer for any N, after Shiozaki, arXiv:2403.05291.
 *
 * Each cube gets a cut: an angle that no eigenphase reaches within it. The eigenvectors between the
 * cuts of two neighbouring cubes have a Berry flux through the plaquette between them, and the
 * fluxes add up to -2 pi W. Every overlap determinant enters twice with opposite signs, so the sum
 * is an integer whatever the eigenvectors' phases, and however they mix where eigenvalues coincide.
 */
#include "base/error.h"
#include "lattice/dispatch.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"
#include "topology/estimates/estimates.h"

#include <math.h>
#include <string.h>

typedef struct {
    const grid *unit;
    const wn_complex *centre; /* the field is divided by this constant */
    double *phases;           /* per site: n eigenphases, rising in [-pi, pi] */
    wn_complex *vectors;      /* per site: their eigenvectors, as rows */
    double *cuts;             /* per cube */
    /* Per edge, for each of the four cubes around it: the phase of the overlaps of the eigenvectors
     * below that cube's cut, from the lowest of the four cuts on. */
    float (*overlaps)[3][4];
} spectra;

/* Dividing by the mean gathers the eigenphases of idle bands at zero, which leaves wide gaps. A
 * little of one site is added in case the mean is singular. */
static bool find_centre(const grid *unit, wn_complex *centre) {
    int count = unit->n * unit->n;
    size_t sites = grid_sites(unit), step = 1 + sites / 4096;
    for (int i = 0; i < count; i++)
        centre[i] = 0.01 * (double)sites / (double)step * grid_matrix(unit, 0)[i];
    for (size_t site = 0; site < sites; site += step)
        for (int i = 0; i < count; i++)
            centre[i] += grid_matrix(unit, site)[i];
    double smallest, largest;
    if (!matrix_polar(unit->n, centre, centre, &smallest, &largest))
        return false;
    if (!(smallest > 1e-6 * largest))
        memcpy(centre, grid_matrix(unit, 0), count * sizeof *centre);
    return true;
}

static void store_rising(const spectra *work, size_t site, const wn_complex *values,
                         const wn_complex *vectors) {
    int n = work->unit->n;
    double phase[n];
    for (int i = 0; i < n; i++)
        phase[i] = carg(values[i]);
    for (int i = 0; i < n; i++) {
        size_t rank = site * n;
        for (int j = 0; j < n; j++)
            rank += phase[j] < phase[i] || (phase[j] == phase[i] && j < i);
        work->phases[rank] = phase[i];
        memcpy(work->vectors + rank * n, vectors + i * n, n * sizeof *vectors);
    }
}

/* An item is MOST_LANES sites. */
static void diagonalise(const void *argument, size_t begin, size_t end, tally *found) {
    const spectra *work = argument;
    int n = work->unit->n;
    size_t sites = grid_sites(work->unit);
    wn_complex g[MOST_LANES * n * n], values[MOST_LANES * n];
    for (size_t first = begin * MOST_LANES; first < end * MOST_LANES; first += MOST_LANES) {
        size_t count = sites - first < MOST_LANES ? sites - first : MOST_LANES;
        for (size_t i = 0; i < count; i++)
            matrix_adjoint_times(n, work->centre, grid_matrix(work->unit, first + i),
                                 g + i * n * n);
        found->failed |= !BEST_KERNEL(matrices)->schur(n, count, g, values, g);
        for (size_t i = 0; i < count && !found->failed; i++)
            store_rising(work, first + i, values + i * n, g + i * n * n);
    }
}

/* The rising eigenphases, continued around the circle to any index. */
static double unrolled(int n, const double *phases, int index) {
    int turns = 0;
    for (; index < 0; index += n)
        turns--;
    for (; index >= n; index -= n)
        turns++;
    return phases[index] + 2 * M_PI * turns;
}

static double mismatch(int n, const double *from, const double *to, int shift) {
    double sum = 0;
    for (int i = 0; i < n; i++) {
        double step = unrolled(n, to, i + shift) - from[i];
        sum += step * step;
    }
    return sum;
}

/* The cyclic shift that best matches two sites' eigenphases. Degenerate ones make the mismatch
 * flat in places, so every shift is tried unless the first is clearly the best. */
static int best_shift(int n, const double *from, const double *to) {
    double least = mismatch(n, from, to, 0), drift = 0;
    for (int i = 0; i < n; i++)
        drift += to[i] - from[i];
    int best = 0;
    for (int shift = -n; shift <= n; shift++) {
        double total = drift + 2 * M_PI * shift; /* bounds the mismatch from below */
        if (shift == 0 || total * total >= n * least)
            continue;
        double sum = mismatch(n, from, to, shift);
        if (sum < least) {
            least = sum;
            best = shift;
        }
    }
    return best;
}

/* Returns the cube's margin, or 0 if it has no cut. */
static double choose_cut(const spectra *work, const size_t corner[8], double *cut) {
    int n = work->unit->n, shift[8] = {0};
    const double *phases[8];
    for (int c = 0; c < 8; c++)
        phases[c] = work->phases + corner[c] * n;
    for (int c = 1; c < 8; c++)
        for (int bit = 1; bit <= c; bit <<= 1) {
            if (!(c & bit))
                continue;
            int reached = shift[c ^ bit] + best_shift(n, phases[c ^ bit], phases[c]);
            if (c & (bit - 1) && reached != shift[c])
                return 0; /* det g winds around a face */
            shift[c] = reached;
        }
    double widest = 0;
    for (int i = 0; i < n; i++) {
        double below = -INFINITY, above = INFINITY;
        for (int c = 0; c < 8; c++) {
            below = fmax(below, unrolled(n, phases[c], i + shift[c]));
            above = fmin(above, unrolled(n, phases[c], i + 1 + shift[c]));
        }
        if (above - below > widest) {
            widest = above - below;
            *cut = remainder((above + below) / 2, 2 * M_PI);
        }
    }
    return widest / 2;
}

static void cut_cubes(const void *argument, size_t begin, size_t end, tally *found) {
    const spectra *work = argument;
    for (cursor at = cursor_at(&work->unit->lattice, begin); at.site < end; cursor_next(&at)) {
        size_t corner[8];
        cursor_cube(&at, corner);
        tally_most(found, 0, M_PI - choose_cut(work, corner, &work->cuts[at.site]), at.site);
    }
}

static int count_below(const spectra *work, size_t site, double cut) {
    int n = work->unit->n, count = 0;
    while (count < n && work->phases[site * n + count] < cut)
        count++;
    return count;
}

/* arg det <from|to> over the eigenvectors between two cuts, which hold equally many at both ends.
 */
static double overlap_phase(const spectra *work, size_t from, size_t to, double low, double high) {
    int n = work->unit->n, first = count_below(work, from, low);
    int count = count_below(work, from, high) - first;
    if (count == 0)
        return 0;
    const wn_complex *a = work->vectors + (from * n + first) * n;
    const wn_complex *b = work->vectors + (to * n + count_below(work, to, low)) * n;
    wn_complex overlap[count * count];
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++) {
            wn_complex sum = 0;
            for (int k = 0; k < n; k++)
                sum += complex_times(conj(a[i * n + k]), b[j * n + k]);
            overlap[i * count + j] = sum;
        }
    return carg(matrix_determinant(count, overlap));
}

/* Around an edge along mu, cube 1 lies a step back along mu + 1, cube 2 along mu + 2, and cube 3
 * along both. */
static void overlap_edges(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const spectra *work = argument;
    for (cursor at = cursor_at(&work->unit->lattice, begin); at.site < end; cursor_next(&at))
        for (int mu = 0; mu < 3; mu++) {
            ptrdiff_t u = cursor_offset(&at, (mu + 1) % 3, -1);
            ptrdiff_t v = cursor_offset(&at, (mu + 2) % 3, -1);
            const double *cuts = work->cuts + at.site;
            double cut[4] = {cuts[0], cuts[u], cuts[v], cuts[u + v]}, phase = 0;
            int order[4] = {0};
            for (int c = 1; c < 4; c++) {
                int place = c;
                for (; place > 0 && cut[order[place - 1]] > cut[c]; place--)
                    order[place] = order[place - 1];
                order[place] = c;
            }
            for (int i = 1; i < 4; i++) {
                phase += overlap_phase(work, at.site, at.site + cursor_offset(&at, mu, 1),
                                       cut[order[i - 1]], cut[order[i]]);
                work->overlaps[at.site][mu][order[i]] = (float)phase;
            }
        }
}

/* The plaquette across mu at a site lies between that site's cube and the one a step back. */
static void add_fluxes(const void *argument, size_t begin, size_t end, tally *found) {
    const spectra *work = argument;
    for (cursor at = cursor_at(&work->unit->lattice, begin); at.site < end; cursor_next(&at))
        for (int mu = 0; mu < 3; mu++) {
            int u = (mu + 1) % 3, v = (mu + 2) % 3;
            const float *bottom = work->overlaps[at.site][u], *left = work->overlaps[at.site][v];
            const float *right = work->overlaps[at.site + cursor_offset(&at, u, 1)][v];
            const float *top = work->overlaps[at.site + cursor_offset(&at, v, 1)][u];
            double around = ((double)bottom[0] - bottom[2]) + ((double)right[2] - right[3]) -
                            ((double)top[1] - top[3]) - ((double)left[0] - left[1]);
            double flux = remainder(around, 2 * M_PI);
            found->sum[0] += flux;
            tally_most(found, 0, fabs(flux), at.site);
        }
}

wn_status exact_by_spectral_gaps(exact_count *count, const grid *unit, wn_team *team,
                                 wn_error *error) {
    size_t sites = grid_sites(unit), n = (size_t)unit->n;
    wn_complex centre[n * n];
    SCOPED(scratch_free) double *phases = scratch_alloc(sites * n, sizeof *phases);
    SCOPED(scratch_free) wn_complex *vectors = scratch_alloc(sites * n * n, sizeof *vectors);
    SCOPED(scratch_free) double *cuts = scratch_alloc(sites, sizeof *cuts);
    SCOPED(scratch_free) float(*overlaps)[3][4] = scratch_alloc(sites, sizeof *overlaps);
    if (!phases || !vectors || !cuts || !overlaps || !find_centre(unit, centre))
        return fail_memory(error);
    spectra work = {unit, centre, phases, vectors, cuts, overlaps};
    tally found;
    TRY(sweep((sites + MOST_LANES - 1) / MOST_LANES, grid_lapack_cost(unit), diagonalise, &work,
              NULL, team, error));
    TRY(sweep(sites, 150.0 * (double)n, cut_cubes, &work, &found, team, error));
    *count = (exact_count){.method = EXACT_SPECTRAL_GAPS, .margin = M_PI - found.most[0]};
    if (count->margin < 1e-9)
        return WN_OK;
    TRY(sweep(sites, 200 + 3 * grid_product_cost(unit), overlap_edges, &work, NULL, team, error));
    TRY(sweep(sites, 50, add_fluxes, &work, &found, team, error));
    count->defined = true;
    count->winding = -(int)lround(found.sum[0] / (2 * M_PI));
    count->flux = found.most[0];
    return WN_OK;
}
