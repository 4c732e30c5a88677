#include "topology/continuum/roots/hunt.h"

#include "base/error.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"

#include <math.h>
#include <string.h>

/* Eighteen divisions by nine reach the last digit of a momentum. */
enum { MOST_DIVISIONS = 18 };

/* A root at a greater distance from the circle says little about where q is small on it. */
static const double TELLING_DISTANCE = 0.8;

static const double PROMISING_DROP = 4;

gap_point hunt_beside_roots(const gap_hunt *hunt, const pencil *line, const root_point *point) {
    gap_point places[line->size], lowest = {.value = INFINITY};
    double nearest = point_distances(point, line->size)[0];
    int count = 0;
    for (int i = 0; i < line->size; i++) {
        wn_complex w = point_roots(point)[i];
        if (2 * fabs(creal(w)) <= fmax(TELLING_DISTANCE, 1.001 * nearest) * (1 + complex_norm2(w)))
            pencil_momentum(line, point->uv, w, places[count++].k);
    }
    landscape_measure(&hunt->land, places, count);
    for (int i = 0; i < count; i++)
        lowest = places[i].value < lowest.value ? places[i] : lowest;
    return lowest;
}

static bool are_near(const hunt_start *a, const hunt_start *b) {
    double reach = 1.5 * fmax(a->scale, b->scale);
    for (int axis = 0; axis < 3; axis++)
        if (fabs(remainder(a->at.k[axis] - b->at.k[axis], 2 * M_PI)) > reach)
            return false;
    return true;
}

/* The starts are kept in rising order. */
void hunt_offer(gap_hunt *hunt, hunt_start start) {
    hunt_start *starts = hunt->starts;
    if (!(start.at.value <
          (hunt->count == HUNT_STARTS ? starts[HUNT_STARTS - 1].at.value : INFINITY)))
        return;
    int place = 0;
    for (; place < hunt->count && starts[place].at.value <= start.at.value; place++)
        if (are_near(&starts[place], &start))
            return;
    hunt_start higher[HUNT_STARTS];
    int count = hunt->count - place;
    memcpy(higher, starts + place, count * sizeof *higher);
    starts[place] = start;
    hunt->count = place + 1;
    for (int i = 0; i < count && hunt->count < HUNT_STARTS; i++)
        if (!are_near(&higher[i], &start))
            starts[hunt->count++] = higher[i];
}

static wn_status descend(gap_hunt *hunt, hunt_start start, wn_team *team, wn_error *error) {
    hunt->lowest_tried = fmin(hunt->lowest_tried, start.at.value);
    return descent_from_point(&hunt->gap, &hunt->land, start.at, start.scale, team, error);
}

wn_status hunt_follow_lead(gap_hunt *hunt, wn_team *team, wn_error *error) {
    if (hunt->count == 0 || hunt->starts[0].at.value * PROMISING_DROP >= hunt->lowest_tried)
        return WN_OK;
    return descend(hunt, hunt->starts[0], team, error);
}

wn_status hunt_finish(gap_hunt *hunt, bool resolved, wn_team *team, wn_error *error) {
    for (int i = 0; i < hunt->count && !hunt_found_zero(hunt); i++)
        if (!resolved || hunt->starts[i].at.value < PROMISING_DROP * hunt->gap.value)
            TRY(descend(hunt, hunt->starts[i], team, error));
    hunt->count = 0;
    return WN_OK;
}

wn_status hunt_crossing(gap_hunt *hunt, const atlas *map, int32_t one, int32_t other, wn_team *team,
                        wn_error *error) {
    SCOPED(atlas_forget) atlas cuts = {0};
    atlas_init(&cuts, map->line, WN_ISA_AUTO);
    int inside = atlas_point(map, one)->inside;
    double from[2], step[2];
    for (int i = 0; i < 2; i++) {
        from[i] = atlas_point(map, one)->uv[i];
        step[i] = atlas_point(map, other)->uv[i] - from[i];
    }
    for (int division = 0; division < MOST_DIVISIONS && !hunt_found_zero(hunt); division++) {
        atlas_forget(&cuts);
        for (int i = 0; i < 2; i++)
            step[i] /= MOST_LANES + 1;
        for (int cut = 1; cut <= MOST_LANES; cut++)
            atlas_want_point(&cuts, (key_pair){cut, 0},
                             (double[]){from[0] + cut * step[0], from[1] + cut * step[1]});
        TRY(atlas_solve_points(&cuts, team, error));
        int same = 0;
        while (same < MOST_LANES && atlas_point(&cuts, same)->inside == inside)
            same++;
        for (int i = 0; i < 2; i++)
            from[i] += same * step[i];
        const root_point *beside = atlas_point(&cuts, same < MOST_LANES ? same : same - 1);
        hunt_start start = {hunt_beside_roots(hunt, map->line, beside), hypot(step[0], step[1])};
        if (isfinite(start.at.value))
            TRY(descend(hunt, start, team, error));
    }
    return WN_OK;
}
