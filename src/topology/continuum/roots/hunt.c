#include "topology/continuum/roots/hunt.h"

#include "base/error.h"
#include "lattice/matrices.h"
#include "lattice/matrix.h"
#include "topology/thresholds.h"

#include <math.h>
#include <string.h>

/* Eighteen divisions by nine reach the last digit of a momentum. */
enum { MOST_DIVISIONS = 18 };

static const double PROMISING_DROP = 4;

/* Roots z and 1 / conj(z) come in pairs in many models, and lie beside the same place. */
static bool share_a_place(wn_complex v, wn_complex w) {
    return fabs(fabs(creal(v)) - fabs(creal(w))) + fabs(cimag(v) - cimag(w)) <=
           1e-6 * fabs(creal(v));
}

/* Appends the point's places to the `count` that are there, and returns the new count. */
static int list_places(const pencil *line, const root_point *point, gap_point *places, int count,
                       int *place_of) {
    const wn_complex *roots = point_roots(point);
    double furthest = fmax(TELLING_DISTANCE, 1.001 * point_distances(point, line->size)[0]);
    for (int i = 0; i < line->size; i++) {
        int twin = 0;
        while (twin < i && !share_a_place(roots[twin], roots[i]))
            twin++;
        place_of[i] = twin < i ? place_of[twin] : root_distance(roots[i]) <= furthest ? count : -1;
        if (place_of[i] == count)
            pencil_momentum(line, point->uv, roots[i], places[count++].k);
    }
    return count;
}

/* Away from a root its singular value rises with the slope gap / distance. Where that could still
 * be the smallest beside another root, it shadows that root's own. */
static void store_gaps(const pencil *line, root_point *point, const gap_point *places,
                       const int *place_of) {
    const wn_complex *roots = point_roots(point);
    int along = 3 - line->across[0] - line->across[1];
    for (int i = 0; i < line->size; i++) {
        double gap = place_of[i] < 0 ? INFINITY : places[place_of[i]].value;
        bool shadowed = false;
        for (int j = 0; j < line->size && place_of[i] >= 0 && !shadowed; j++) {
            if (place_of[j] < 0 || places[place_of[j]].value >= gap)
                continue;
            double angle = fabs(places[place_of[i]].k[along] - places[place_of[j]].k[along]);
            angle = angle > M_PI ? 2 * M_PI - angle : angle;
            shadowed =
                places[place_of[j]].value * angle < GAP_RATIO * gap * root_distance(roots[j]);
        }
        point_gaps(point, line->size)[i] = shadowed ? -gap : gap;
    }
}

void hunt_measure_roots(const gap_hunt *hunt, const atlas *map, int32_t first, int count) {
    const pencil *line = map->line;
    gap_point places[count * line->size];
    int place_of[count][line->size], listed = 0;
    for (int i = 0; i < count; i++)
        listed = list_places(line, atlas_point(map, first + i), places, listed, place_of[i]);
    landscape_measure(&hunt->land, places, listed);
    for (int i = 0; i < count; i++)
        store_gaps(line, atlas_point(map, first + i), places, place_of[i]);
}

gap_point hunt_lowest_root(const pencil *line, const root_point *point) {
    const double *gaps = point_gaps(point, line->size);
    int lowest = 0;
    for (int i = 1; i < line->size; i++)
        lowest = fabs(gaps[i]) < fabs(gaps[lowest]) ? i : lowest;
    gap_point place = {.value = gaps[lowest]};
    pencil_momentum(line, point->uv, point_roots(point)[lowest], place.k);
    return place;
}

gap_point hunt_beside_roots(const gap_hunt *hunt, const atlas *map, int32_t point) {
    hunt_measure_roots(hunt, map, point, 1);
    return hunt_lowest_root(map->line, atlas_point(map, point));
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
        int32_t beside = same < MOST_LANES ? same : same - 1;
        hunt_start start = {hunt_beside_roots(hunt, &cuts, beside), hypot(step[0], step[1])};
        if (isfinite(start.at.value))
            TRY(descend(hunt, start, team, error));
    }
    return WN_OK;
}
