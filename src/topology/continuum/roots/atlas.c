#include "topology/continuum/roots/atlas.h"

#include "base/error.h"
#include "base/team.h"
#include "lattice/dispatch.h"

#include <stdlib.h>
#include <string.h>

static const double PIECE_NANOSECONDS = 1e6, WORTH_SHARING_NANOSECONDS = 2e5;

void atlas_init(atlas *map, const pencil *line, wn_isa isa) {
    *map = (atlas){.line = line,
                   .kernels = KERNEL_FOR(isa == WN_ISA_AUTO ? wn_isa_best() : isa, roots),
                   .points.stride = point_bytes(line->size),
                   .links.stride = link_bytes(line->size)};
}

static void shelf_clear(atlas_shelf *shelf) {
    key_table_free(&shelf->places);
    free(shelf->records);
    *shelf = (atlas_shelf){.stride = shelf->stride};
}

void atlas_forget(atlas *map) {
    shelf_clear(&map->points);
    shelf_clear(&map->links);
}

static int32_t shelf_add(atlas *map, atlas_shelf *shelf, key_pair place) {
    if (shelf->places.count == shelf->capacity && !map->out_of_memory) {
        int32_t capacity = shelf->capacity + shelf->capacity / 2 + 32;
        char *records = realloc(shelf->records, capacity * shelf->stride);
        map->out_of_memory = !records;
        shelf->records = records ? records : shelf->records;
        shelf->capacity = records ? capacity : shelf->capacity;
    }
    int32_t number = map->out_of_memory ? -1 : key_table_add(&shelf->places, place);
    map->out_of_memory = number < 0;
    return number;
}

int32_t atlas_want_point(atlas *map, key_pair place, const double uv[2]) {
    int32_t number = shelf_add(map, &map->points, place);
    if (number >= map->points.solved)
        memcpy(atlas_point(map, number)->uv, uv, 2 * sizeof *uv);
    return number;
}

int32_t atlas_want_link(atlas *map, int32_t from, int32_t to) {
    return shelf_add(map, &map->links, (key_pair){from, to});
}

/* A worker takes every `workers`-th batch. Which items share a batch depends only on their numbers,
 * so the bits do not depend on the workers. */
typedef struct {
    const atlas *map;
    const atlas_shelf *shelf;
    root_solver *solver;
    int workers, steps;
    char *scratch;
    size_t scratch_bytes;
    int32_t *next; /* per worker: the first item of its batch */
} solving;

static root_batch batch_from(const solving *work, int32_t first) {
    const atlas *map = work->map;
    root_batch batch = {0};
    for (; batch.count < map->kernels->lanes && first < work->shelf->places.count; first++) {
        root_point **ends = batch.points[batch.count];
        if (work->shelf == &map->points) {
            ends[0] = atlas_point(map, first);
        } else {
            ends[0] = atlas_point(map, (int32_t)map->links.places.keys[first].first);
            ends[1] = atlas_point(map, (int32_t)map->links.places.keys[first].second);
            batch.links[batch.count] = atlas_link(map, first);
        }
        batch.count++;
    }
    return batch;
}

static void work_a_while(void *argument, size_t worker, int thread) {
    (void)thread;
    const solving *work = argument;
    void *scratch = work->scratch + worker * work->scratch_bytes;
    int32_t next = work->next[worker];
    for (int steps = work->steps; steps > 0 && next < work->shelf->places.count;) {
        root_batch batch = batch_from(work, next);
        if (work->solver(work->map->line, &batch, scratch, &steps))
            next += work->workers * work->map->kernels->lanes;
    }
    work->next[worker] = next;
}

static wn_status solve(atlas *map, atlas_shelf *shelf, root_solver *solver, wn_team *team,
                       wn_error *error) {
    enum { ALIGNMENT = 64, CLEARED_BYTES = 64 };
    int lanes = map->kernels->lanes, size = map->line->size;
    int32_t wanted = shelf->places.count - shelf->solved, batches = (wanted + lanes - 1) / lanes;
    if (map->out_of_memory)
        return fail_memory(error);
    if (wanted == 0)
        return WN_OK;
    bool share = wanted * pencil_nanoseconds(map->line) > 2 * WORTH_SHARING_NANOSECONDS;
    int workers = !share ? 1 : batches < team_threads(team) ? batches : team_threads(team);
    size_t bytes = (map->kernels->scratch_bytes(map->line) / ALIGNMENT + 1) * ALIGNMENT;
    SCOPED(scratch_free) char *scratch = aligned_alloc(ALIGNMENT, workers * bytes);
    SCOPED(scratch_free) int32_t *next = scratch_alloc(workers, sizeof *next);
    if (!scratch || !next)
        return fail_memory(error);
    for (int worker = 0; worker < workers; worker++) {
        next[worker] = shelf->solved + worker * lanes;
        memset(scratch + worker * bytes, 0, CLEARED_BYTES);
    }
    int steps = 1 + (int)(PIECE_NANOSECONDS / (100 + 4.0 * size * size));
    solving work = {map, shelf, solver, workers, steps, scratch, bytes, next};
    for (int worker = 0; worker < workers; worker++)
        while (next[worker] < shelf->places.count)
            TRY(team_run(team, workers, true, work_a_while, &work, error));
    shelf->solved = shelf->places.count;
    return WN_OK;
}

wn_status atlas_solve_points(atlas *map, wn_team *team, wn_error *error) {
    map->work += map->points.places.count - map->points.solved;
    return solve(map, &map->points, map->kernels->solve_points, team, error);
}

wn_status atlas_solve_links(atlas *map, wn_team *team, wn_error *error) {
    if (!map->out_of_memory && point_rank(atlas_point(map, 0), map->line->size) == 0) {
        for (; map->links.solved < map->links.places.count; map->links.solved++)
            atlas_link(map, map->links.solved)->phase = 1;
    }
    return solve(map, &map->links, map->kernels->solve_links, team, error);
}
