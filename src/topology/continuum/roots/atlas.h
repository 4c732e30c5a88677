/* The points and links of a pencil's mesh that have been worked out. They are asked for by their
 * place, computed together on the team, and may be forgotten to save memory. */
#ifndef TOPOLOGY_ATLAS_H
#define TOPOLOGY_ATLAS_H

#include "base/key_table.h"
#include "topology/continuum/roots/lanes_roots.h"

#include <winding/flow.h>

typedef struct {
    key_table places;
    char *records;
    size_t stride;
    int32_t capacity, solved;
} atlas_shelf;

typedef struct {
    const pencil *line;
    const root_kernels *kernels;
    atlas_shelf points, links; /* a link's place is the pair of its points' numbers */
    bool out_of_memory;
    size_t work; /* the points solved so far, forgotten ones too */
} atlas;

void atlas_init(atlas *map, const pencil *line, wn_isa isa);

/* Drops all points and links. The atlas can be used again, and needs no other freeing. */
void atlas_forget(atlas *map);

/* Both return a number, which is usable once the next solve has succeeded. */
int32_t atlas_want_point(atlas *map, key_pair place, const double uv[2]);
int32_t atlas_want_link(atlas *map, int32_t from, int32_t to);

wn_status atlas_solve_points(atlas *map, wn_team *team, wn_error *error);

/* All points must have equally many roots inside. */
wn_status atlas_solve_links(atlas *map, wn_team *team, wn_error *error);

static inline root_point *atlas_point(const atlas *map, int32_t number) {
    return (root_point *)(map->points.records + number * map->points.stride);
}

static inline root_link *atlas_link(const atlas *map, int32_t number) {
    return (root_link *)(map->links.records + number * map->links.stride);
}

#endif
