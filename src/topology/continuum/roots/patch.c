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

enum { FIRST_DIAGONAL = 6 };

static int32_t on_line(const patch_parts *parts, int line, int step) {
    return line < 3                ? parts->points[step][line]
           : line < FIRST_DIAGONAL ? parts->points[line - 3][step]
                                   : parts->points[step][line == FIRST_DIAGONAL ? step : 2 - step];
}

static int first_line(patch_state state) {
    return state == PATCH_NEW ? 0 : state == PATCH_FOLDED ? FIRST_DIAGONAL : PATCH_LINES;
}

static int end_line(patch_state state) {
    return state == PATCH_NEW ? FIRST_DIAGONAL : PATCH_LINES;
}

void patch_want_links(patch_parts *parts, patch_state state, atlas *map) {
    for (int line = first_line(state); line < end_line(state); line++)
        for (int link = FIRST_HALF; link <= WHOLE; link++)
            parts->links[line][link] =
                atlas_want_link(map, on_line(parts, line, link == SECOND_HALF),
                                on_line(parts, line, link == FIRST_HALF ? 1 : 2));
}

typedef struct {
    int size, rank;
    double strictness;
    bool is_diagonal;
    const root_point *points[3];
    const root_link *links[3];
} line_view;

static bool is_gentle(const line_view *line, wn_complex channel) {
    double most = (line->is_diagonal ? GENTLE_DIAGONAL : GENTLE_CHANNEL) / line->strictness;
    return complex_norm2(channel - 1) <= most * most;
}

static wn_complex inverse(wn_complex z) {
    return conj(z) / complex_norm2(z);
}

/* The ratio of the two ends' kappa^2, or its inverse: a channel does not tell which. The spinors
 * turn along a fold, which adds to the channel's phase. Where pairing is weak the ratio is real, so
 * the `plain` reading drops a phase that is small. */
static wn_complex ratio_of(wn_complex channel, bool plain) {
    wn_complex square = complex_times(channel, channel);
    double size = complex_norm2(channel);
    return plain && fabs(creal(square)) > PLAIN_COSINE * size ? copysign(size, creal(square))
                                                              : square;
}

/* Writes the values that kappa^2 can have at the end of a half line, if it is 1 in the middle, and
 * returns their number. The projector's obliquity grows as 1 / |kappa^2|. Where that accounts for
 * the link's largest channel, it tells the direction too. */
static int end_values(const line_view *line, int half, int index, bool plain, wn_complex *values) {
    const wn_complex *channels = line->links[half]->channels;
    double size2 = complex_norm2(channels[index]), largest2 = 0;
    for (int i = 0; i < line->rank; i++)
        largest2 = fmax(largest2, complex_norm2(channels[i]));
    double growth = line->points[2 * half]->obliquity / line->points[1]->obliquity;
    bool tells = size2 * size2 >= largest2 && size2 >= 2;
    int count = 0;
    if (!(tells && growth * growth > largest2))
        values[count++] = ratio_of(channels[index], plain);
    if (!(tells && growth * growth * largest2 < 1))
        values[count++] = inverse(ratio_of(channels[index], plain));
    return count;
}

/* Whether kappa^2 can be x, 1 and y at the three points, with those on a straight line. */
static bool fits_line(const line_view *line, wn_complex x, wn_complex y, bool plain) {
    double largest2 = fmax(1, fmax(complex_norm2(x), complex_norm2(y)));
    double most = STRAIGHT_FOLD / line->strictness;
    if (!(complex_norm2(x + y - 2) <= most * most * largest2))
        return false;
    wn_complex expected = complex_times(y, inverse(x));
    for (int i = 0; i < 2 * line->rank; i++) {
        wn_complex seen = ratio_of(line->links[WHOLE]->channels[i / 2], plain);
        wn_complex quotient = complex_times(i % 2 ? inverse(seen) : seen, expected);
        if (creal(quotient) * SAME_RATIO >= 1 && creal(inverse(quotient)) * SAME_RATIO >= 1)
            return true;
    }
    return false;
}

/* Whether a channel of one half has a partner in the other half with which it is linear. */
static bool is_fold(const line_view *line, int half, int index) {
    wn_complex channel = line->links[half]->channels[index], x[2], y[2];
    if (!(creal(channel) >= WIDEST_TURN_COSINE * sqrt(complex_norm2(channel))))
        return false;
    for (int plain = 1; plain >= 0; plain--) {
        int x_count = end_values(line, half, index, plain, x);
        for (int partner = 0; partner < line->rank; partner++) {
            int y_count = end_values(line, !half, partner, plain, y);
            for (int i = 0; i < x_count * y_count; i++)
                if (fits_line(line, x[i % x_count], y[i / x_count], plain))
                    return true;
        }
    }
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

/* Two roots on the same side of the circle can meet too, which leaves the subspace as it is. That
 * is how a neck looks from outside when the pairing points along it. The gap beside those roots
 * falls with kappa, so each must have its like at the other end. Roots further from the circle than
 * the link is long cannot reach it there. */
static bool gaps_have_partners(const line_view *line, const root_point *from,
                               const root_point *to) {
    const double *mine = point_gaps(from, line->size), *theirs = point_gaps(to, line->size);
    double length = 0;
    for (int i = 0; i < 2; i++) {
        double step = fabs(from->uv[i] - to->uv[i]);
        length += step > M_PI ? 2 * M_PI - step : step;
    }
    double near = length < NEAR_ROOT ? length : NEAR_ROOT;
    double most = 1 + (GAP_RATIO - 1) / line->strictness;
    for (int i = 0; i < line->size; i++) {
        bool found = mine[i] < 0 || root_distance(point_roots(from)[i]) > near;
        for (int j = 0; j < line->size && !found; j++)
            found =
                (theirs[j] < 0 || mine[i] <= most * theirs[j]) && fabs(theirs[j]) <= most * mine[i];
        if (!found)
            return false;
    }
    return true;
}

static bool roots_are_alike(const line_view *line, int half) {
    const root_point *from = line->points[half], *to = line->points[half + 1];
    return distances_are_alike(line, half) && gaps_have_partners(line, from, to) &&
           gaps_have_partners(line, to, from);
}

static patch_state judge_line(const line_view *line) {
    /* A band that is flat along the direction has roots near the circle only on a thin ring. The
     * subspace does not show that ring from outside, but det q does. */
    double bend = line->points[0]->volume + line->points[2]->volume - 2 * line->points[1]->volume;
    if (!line->is_diagonal && !(fabs(bend) <= VOLUME_BEND / line->strictness))
        return PATCH_UNRESOLVED;
    patch_state state = PATCH_RESOLVED;
    for (int half = FIRST_HALF; half <= SECOND_HALF; half++) {
        bool gentle = true;
        for (int i = 0; i < line->rank; i++) {
            if (is_gentle(line, line->links[half]->channels[i]))
                continue;
            if (!is_fold(line, half, i))
                return PATCH_UNRESOLVED;
            gentle = false;
            state = PATCH_FOLDED;
        }
        if (gentle && !line->is_diagonal && !roots_are_alike(line, half))
            return PATCH_UNRESOLVED;
    }
    return state;
}

/* `way` is 0 along u and 1 along v, and `place` counts across. */
static wn_complex phase_of(const patch_parts *parts, const atlas *map, int way, int place,
                           int link) {
    return atlas_link(map, parts->links[3 * way + place][link])->phase;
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

/* A neck can have kappa^2 = u v, which is linear on every row and column. */
patch_state patch_judge(const patch_parts *parts, patch_state state, const atlas *map,
                        double strictness, patch_flux *found) {
    int size = map->line->size;
    line_view view = {.size = size,
                      .rank = point_rank(atlas_point(map, 0), size),
                      .strictness = strictness,
                      .is_diagonal = state == PATCH_FOLDED};
    bool folded = false;
    for (int line = first_line(state); line < end_line(state); line++) {
        for (int step = 0; step < 3; step++) {
            view.points[step] = atlas_point(map, on_line(parts, line, step));
            view.links[step] = atlas_link(map, parts->links[line][step]);
        }
        patch_state of_line = judge_line(&view);
        if (of_line == PATCH_UNRESOLVED)
            return PATCH_UNRESOLVED;
        folded |= of_line == PATCH_FOLDED;
    }
    if (state != PATCH_NEW)
        return state == PATCH_FOLDED ? PATCH_RESOLVED : state;
    return !add_fluxes(parts, map, found) ? PATCH_UNRESOLVED
           : folded                       ? PATCH_FOLDED
                                          : PATCH_RESOLVED;
}
