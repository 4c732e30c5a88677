/* Walking over the sites of a lattice. */
#ifndef LATTICE_SITES_H
#define LATTICE_SITES_H

#include "base/sweep.h"

#include <winding/field.h>

/* A sweep that fills a newly allocated field, which is freed if the sweep is stopped. */
wn_status sites_fill(wn_field *field, double nanoseconds, sweep_body body, const void *argument,
                     wn_team *team, wn_error *error);

/* Moves coordinates on to the next site. Returns the first axis whose coordinate changed. */
static inline int coordinates_next(const wn_lattice *lattice, int x[WN_MAX_DIM]) {
    int axis = lattice->dim - 1;
    for (; axis > 0 && x[axis] + 1 == lattice->size[axis]; axis--)
        x[axis] = 0;
    x[axis]++;
    return axis;
}

/* A site with its coordinates. */
typedef struct {
    const wn_lattice *lattice;
    size_t site;
    int x[WN_MAX_DIM];
    ptrdiff_t stride[WN_MAX_DIM];
} cursor;

cursor cursor_at(const wn_lattice *lattice, size_t site);

static inline void cursor_next(cursor *at) {
    at->site++;
    coordinates_next(at->lattice, at->x);
}

/* How many sites, up to `most`, lie on this line of the last axis before site `end`. */
static inline int cursor_run(const cursor *at, size_t end, int most) {
    int last = at->lattice->dim - 1, count = at->lattice->size[last] - at->x[last];
    count = count < most ? count : most;
    return (size_t)count < end - at->site ? count : (int)(end - at->site);
}

static inline void cursor_skip(cursor *at, int run) {
    at->site += run - 1;
    at->x[at->lattice->dim - 1] += run - 1;
    cursor_next(at);
}

/* What to add to the site's number to move by `steps`, at most once around the axis. */
static inline ptrdiff_t cursor_offset(const cursor *at, int axis, int steps) {
    int size = at->lattice->size[axis], to = at->x[axis] + steps;
    return (to >= size ? steps - size : to < 0 ? steps + size : steps) * at->stride[axis];
}

/* Whether moving by `steps` leaves the lattice through an open end. */
static inline bool cursor_leaves(const cursor *at, int axis, int steps) {
    int to = at->x[axis] + steps;
    return at->lattice->open[axis] && (to < 0 || to >= at->lattice->size[axis]);
}

/* The corners of the cube above a site of three axes. Bit mu of the index is a step along mu. */
static inline void cursor_cube(const cursor *at, size_t corner[8]) {
    corner[0] = at->site;
    for (int axis = 0; axis < 3; axis++) {
        ptrdiff_t step = cursor_offset(at, axis, 1);
        for (int c = 0; c < 1 << axis; c++)
            corner[c | 1 << axis] = corner[c] + step;
    }
}

void site_momentum(const wn_lattice *lattice, size_t site, double k[WN_MAX_DIM]);

#endif
