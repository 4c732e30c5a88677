/* Two directions start together, and whichever has done less work goes next. A direction can be
 * slow, as when it sees a Fermi surface edge on, so others join as the work grows. */
#include "topology/continuum/roots/count.h"

#include "base/error.h"
#include "topology/continuum/roots/quadtree.h"

#include <math.h>
#include <string.h>

enum { MOST_TREES = 6, MOST_POINTS = 1000000 };

/* Another direction joins when every one at work has solved so many points, or so many times as
 * many as one that has finished. The patience doubles each time. */
enum { FIRST_PATIENCE = 50000, LEAST_PATIENCE = 5000, PATIENCE_BESIDE_FINISHED = 4 };

/* After two counts have differed, three stricter ones must agree. */
static const double SECOND_STRICTNESS = 2;

typedef struct {
    const count_request *request;
    root_report *report;
    gap_hunt hunt;
    pencil plans[DIRECTIONS];
    int planned, started;
    quadtree trees[MOST_TREES];
    double nanoseconds;
} race;

static void race_free(race *run) {
    for (; run->started > 0; run->started--)
        quadtree_free(&run->trees[run->started - 1]);
}

bool roots_agree(const root_report *report, int least) {
    for (int i = 1; i < report->finished; i++)
        if (report->counts[i].winding != report->counts[0].winding)
            return false;
    return report->finished >= least;
}

static double spent_on(const quadtree *tree) {
    return (double)tree->map.work * pencil_nanoseconds(&tree->line);
}

/* The tree that goes next, or NULL if a new one should start. */
static quadtree *choose_tree(race *run, int wanted) {
    quadtree *next = NULL;
    int alive = 0;
    double patience = FIRST_PATIENCE;
    for (quadtree *tree = run->trees; tree < run->trees + run->started; tree++) {
        alive += tree->state != TREE_STUCK;
        if (tree->state == TREE_COUNTED)
            patience = fmax(LEAST_PATIENCE, PATIENCE_BESIDE_FINISHED * (double)tree->map.work);
        if (tree->state == TREE_GROWING && (!next || spent_on(tree) < spent_on(next)))
            next = tree;
    }
    if (run->started == MOST_TREES || run->started == run->planned)
        return next;
    patience = ldexp(patience, run->started > 2 ? run->started - 2 : 0);
    bool slow = next && spent_on(next) > patience * pencil_nanoseconds(&run->plans[run->started]);
    return alive < wanted || slow ? NULL : next;
}

static wn_status grow(race *run, quadtree *tree, wn_team *team, wn_error *error) {
    root_report *report = run->report;
    size_t before = tree->map.work;
    TRY(quadtree_grow(tree, &run->hunt, team, error));
    report->points += tree->map.work - before;
    run->nanoseconds += (double)(tree->map.work - before) * pencil_nanoseconds(&tree->line);
    if (tree->state == TREE_COUNTED) {
        memcpy(report->counts[report->finished].direction, tree->line.direction, 3 * sizeof(int));
        report->counts[report->finished++].winding = tree->winding;
    }
    if (tree->state != TREE_GROWING)
        quadtree_free(tree);
    return WN_OK;
}

/* Goes on until `wanted` counts have finished. */
static wn_status run_until(race *run, int wanted, double strictness, wn_team *team,
                           wn_error *error) {
    root_report *report = run->report;
    while (report->finished < wanted && !hunt_found_zero(&run->hunt)) {
        report->out_of_work =
            report->points > MOST_POINTS || run->nanoseconds > COUNT_MOST_NANOSECONDS;
        quadtree *tree = choose_tree(run, wanted);
        if (report->out_of_work ||
            (!tree && (run->started == MOST_TREES || run->started == run->planned)))
            break;
        if (tree) {
            TRY(grow(run, tree, team, error));
            continue;
        }
        int next = run->started++;
        TRY(quadtree_start(&run->trees[next], &run->plans[next], run->request->field, strictness,
                           run->request->isa, error));
    }
    return WN_OK;
}

static wn_status count_three_axes(race *run, wn_team *team, wn_error *error) {
    root_report *report = run->report;
    const int *known = run->request->known;
    run->planned = pencil_plan_all(run->plans, run->request->field);
    if (known)
        TRY(run_until(run, 1, 1, team, error));
    if (known && report->finished == 1 && report->counts[0].winding == *known)
        return WN_OK;
    TRY(run_until(run, 2, 1, team, error));
    report->out_of_work |= report->finished == run->planned && run->planned < 2;
    if (roots_agree(report, 0))
        return WN_OK;
    root_report differing = *report;
    race_free(run);
    report->finished = 0;
    TRY(run_until(run, MOST_COUNTS, SECOND_STRICTNESS, team, error));
    if (report->finished < MOST_COUNTS) {
        differing.points = report->points;
        *report = differing;
    }
    return WN_OK;
}

/* By the argument principle, det q winds once for each root inside the circle. */
static wn_status wind_determinant(race *run, int axis, bool *found, wn_team *team,
                                  wn_error *error) {
    const finite_field *field = run->request->field;
    SCOPED(pencil_free) pencil line;
    SCOPED(atlas_forget) atlas map = {0};
    pencil_plan(&line, field, (int[]){axis == 0, axis == 1, axis == 2});
    *found = line.size <= LARGEST_PENCIL;
    if (!*found)
        return WN_OK;
    TRY(pencil_fill(&line, field, error));
    atlas_init(&map, &line, run->request->isa);
    atlas_want_point(&map, (key_pair){0}, (double[]){0.61, -1.27});
    TRY(atlas_solve_points(&map, team, error));
    const root_point *point = atlas_point(&map, 0);
    *found = point->inside >= 0;
    run->report->determinant[axis] = point->inside + line.lowest * field->model.n;
    if (*found)
        hunt_offer(&run->hunt, (hunt_start){hunt_beside_roots(&run->hunt, &map, 0), 0.1});
    return WN_OK;
}

wn_status roots_count(root_report *report, gap_point *gap, const count_request *request,
                      wn_team *team, wn_error *error) {
    SCOPED(race_free)
    race run = {.request = request,
                .report = report,
                .hunt = {request->land, request->zero, *gap, .lowest_tried = INFINITY}};
    int dim = request->field->model.dim;
    *report = (root_report){.tried = true, .has_determinant = true};
    for (int axis = 0; axis < dim && report->has_determinant; axis++)
        TRY(wind_determinant(&run, axis, &report->has_determinant, team, error));
    if (dim == 3) {
        TRY(count_three_axes(&run, team, error));
    } else {
        report->points = report->finished = report->has_determinant;
        report->out_of_work = !report->has_determinant;
        report->counts[0].direction[0] = 1;
        report->counts[0].winding = report->determinant[0];
    }
    TRY(hunt_finish(&run.hunt, dim == 3 && report->finished > 0, team, error));
    *gap = run.hunt.gap;
    return WN_OK;
}
