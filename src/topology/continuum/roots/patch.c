/* The subspace is analytic except where a root from inside the circle meets one from outside. Such
 * a pair lies at +-kappa from its midpoint, with kappa^2 a smooth function of (u, v). At weak
 * pairing kappa^2 passes almost through zero all along the outline of a Fermi surface. That is a
 * fold. It holds no flux, and to resolve it would take 1 / pairing points.
 *
 * What can hide flux is a place where kappa^2 is small and not linear: a pocket or a neck. A link's
 * channel t gives the ratio t^2 of its two values of kappa^2, whatever their scale. So a patch
 * passes only if along each line every channel is near 1, or else shows kappa^2 to be linear. */
#include "topology/continuum/roots/patch.h"

#include "lattice/matrix.h"
#include "topology/thresholds.h"

#include <math.h>

enum { FIRST_HALF, SECOND_HALF, WHOLE };

static int32_t on_line(const patch_parts *parts, int way, int place, int step) {
    return way == 0 ? parts->points[step][place] : parts->points[place][step];
}

void patch_want_links(patch_parts *parts, atlas *map) {
    for (int way = 0; way < 2; way++)
        for (int place = 0; place < 3; place++)
            for (int link = FIRST_HALF; link <= WHOLE; link++)
                parts->links[way][place][link] =
                    atlas_want_link(map, on_line(parts, way, place, link == SECOND_HALF),
                                    on_line(parts, way, place, link == FIRST_HALF ? 1 : 2));
}

typedef struct {
    int size, rank;
    double strictness;
    const root_point *points[3];
    const root_link *links[3];
} line_view;

static bool is_gentle(const line_view *line, wn_complex channel) {
    double most = GENTLE_CHANNEL / line->strictness;
    return complex_norm2(channel - 1) <= most * most;
}

static wn_complex inverse(wn_complex z) {
    return conj(z) / complex_norm2(z);
}

/* A channel does not tell which end has the larger kappa, so `way` tries both. */
static wn_complex squared(wn_complex channel, int way) {
    wn_complex square = complex_times(channel, channel);
    return way ? inverse(square) : square;
}

/* Whether kappa^2 can be x, 1 and y at the three points, with those on a straight line. */
static bool fits_line(const line_view *line, wn_complex x, wn_complex y) {
    double largest2 = fmax(1, fmax(complex_norm2(x), complex_norm2(y)));
    double most = STRAIGHT_FOLD / line->strictness;
    if (!(complex_norm2(x + y - 2) <= most * most * largest2))
        return false;
    wn_complex ratio = complex_times(y, inverse(x));
    for (int i = 0; i < 2 * line->rank; i++) {
        wn_complex seen = squared(line->links[WHOLE]->channels[i / 2], i % 2);
        if (complex_norm2(complex_times(seen, ratio) - 1) <= SAME_CHANNEL * SAME_CHANNEL)
            return true;
    }
    return false;
}

static bool is_fold(const line_view *line, int half, wn_complex channel) {
    if (!(creal(channel) >= WIDEST_TURN_COSINE * cabs(channel)))
        return false;
    for (int way = 0; way < 2; way++)
        for (int i = 0; i < 2 * line->rank; i++)
            if (fits_line(line, squared(channel, way),
                          squared(line->links[!half]->channels[i / 2], i % 2)))
                return true;
    return false;
}

/* A root may also near the circle by itself, as it does around a small loop of nodes. */
static bool distances_are_alike(const line_view *line, int half) {
    const double *from = point_distances(line->points[half], line->size);
    const double *to = point_distances(line->points[half + 1], line->size);
    double most = 1 + (DISTANCE_RATIO - 1) / line->strictness;
    for (int i = 0; i < line->size; i++)
        if (!(from[i] <= most * to[i] && to[i] <= most * from[i]))
            return false;
    return true;
}

static bool line_is_resolved(const line_view *line) {
    /* A band that is flat along the direction has roots near the circle only on a thin ring. The
     * subspace does not show that ring from outside, but det q does. */
    double bend = line->points[0]->volume + line->points[2]->volume - 2 * line->points[1]->volume;
    if (!(fabs(bend) <= VOLUME_BEND / line->strictness))
        return false;
    for (int half = FIRST_HALF; half <= SECOND_HALF; half++) {
        bool gentle = true;
        for (int i = 0; i < line->rank; i++) {
            wn_complex channel = line->links[half]->channels[i];
            if (is_gentle(line, channel))
                continue;
            if (!is_fold(line, half, channel))
                return false;
            gentle = false;
        }
        if (gentle && !distances_are_alike(line, half))
            return false;
    }
    return true;
}

static wn_complex phase_of(const patch_parts *parts, const atlas *map, int way, int place,
                           int link) {
    return atlas_link(map, parts->links[way][place][link])->phase;
}

static bool add_fluxes(const patch_parts *parts, const atlas *map, patch_flux *found) {
    bool small = true;
    found->flux = 0;
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            wn_complex forth =
                complex_times(phase_of(parts, map, 0, j, i), phase_of(parts, map, 1, i + 1, j));
            wn_complex back =
                complex_times(phase_of(parts, map, 1, i, j), phase_of(parts, map, 0, j + 1, i));
            double flux = carg(complex_times(forth, conj(back)));
            found->flux += flux;

            wn_complex side = complex_times(phase_of(parts, map, i, 2 * j, FIRST_HALF),
                                            phase_of(parts, map, i, 2 * j, SECOND_HALF));
            double sliver = carg(complex_times(side, conj(phase_of(parts, map, i, 2 * j, WHOLE))));
            found->slivers[i][j] = i == j ? sliver : -sliver; /* counterclockwise */
            small &= fabs(flux) <= LARGEST_FLUX && fabs(sliver) <= LARGEST_FLUX;
        }
    return small;
}

bool patch_is_resolved(const patch_parts *parts, const atlas *map, double strictness,
                       patch_flux *found) {
    int size = map->line->size;
    line_view line = {size, point_rank(atlas_point(map, 0), size), strictness, {0}, {0}};
    for (int way = 0; way < 2; way++)
        for (int place = 0; place < 3; place++) {
            for (int step = 0; step < 3; step++) {
                line.points[step] = atlas_point(map, on_line(parts, way, place, step));
                line.links[step] = atlas_link(map, parts->links[way][place][step]);
            }
            if (!line_is_resolved(&line))
                return false;
        }
    return add_fluxes(parts, map, found);
}
