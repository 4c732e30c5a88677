#include "topology/estimates/seam.h"

#include "base/error.h"
#include "topology/estimates/links.h"

#include <math.h>

/* A jump has this many times the third differences of any plane inside, or the second figure if its
 * links are no longer than theirs. */
static const double SEAM_RATIO = 2.5, GENTLE_SEAM_RATIO = 8;

/* It involves this share of the boundary, and is of this relative size. */
static const double SEAM_SPREAD = 0.25, SEAM_FLOOR = 0.01;

/* Sums of squares over a plane of links. */
typedef struct {
    double lines, size, step, jump, jump_squared;
} plane;

typedef struct {
    const grid *raw;
    int axis;
    plane *planes;
} stack;

/* An item is the plane of links from x to x + 1. The third difference across a jump is twice it. */
static void measure_planes(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    static const double FIRST[] = {-1, 1}, THIRD[] = {-0.5, 1.5, -1.5, 0.5};
    const stack *work = argument;
    const grid *raw = work->raw;
    size_t size = (size_t)raw->lattice.size[work->axis], lines = grid_sites(raw) / size;
    cursor at = cursor_at(&raw->lattice, 0);
    size_t stride = (size_t)at.stride[work->axis], skip = 1 + lines / 4096 * 2;
    double row[raw->width];
    for (size_t x = begin; x < end; x++) {
        plane sums = {0};
        at.x[work->axis] = (int)x;
        for (size_t line = 0; line < lines; line += skip) {
            at.site = (line / stride * size + x) * stride + line % stride;
            links_difference(raw, &at, work->axis, -1, THIRD, 4, row);
            double square = row_dot(raw->width, row, row);
            links_difference(raw, &at, work->axis, 0, FIRST, 2, row);
            sums.step += row_dot(raw->width, row, row);
            sums.jump += square;
            sums.jump_squared += square * square;
            sums.size += row_dot(raw->width, grid_at(raw, at.site), grid_at(raw, at.site));
            sums.lines++;
        }
        work->planes[x] = sums;
    }
}

/* A jump shows half as much in the planes on either side, where a kink shows as much in one. A
 * smooth feature that lies on the boundary has tails further in, and no outstanding step. */
static bool ends_in_jump(const plane *planes, size_t size) {
    const plane *seam = &planes[size - 1];
    double inner_jump = 0, inner_step = 0, beside = fmax(planes[0].jump, planes[size - 2].jump);
    for (size_t x = 0; x < size - 1; x++) {
        inner_step = fmax(inner_step, planes[x].step);
        inner_jump = x > 0 && x < size - 2 ? fmax(inner_jump, planes[x].jump) : inner_jump;
    }
    double ratio = seam->step > 2 * inner_step ? SEAM_RATIO : GENTLE_SEAM_RATIO;
    return seam->jump > ratio * ratio * inner_jump && seam->jump > 1.5 * beside &&
           seam->jump * seam->jump >= SEAM_SPREAD * seam->lines * seam->jump_squared;
}

wn_status seam_find(seam_report *report, const grid *raw, wn_team *team, wn_error *error) {
    *report = (seam_report){0};
    for (int axis = 0; axis < raw->lattice.dim; axis++) {
        if (raw->lattice.open[axis])
            continue;
        size_t size = (size_t)raw->lattice.size[axis], lines = grid_sites(raw) / size;
        SCOPED(scratch_free) plane *planes = scratch_alloc(size, sizeof *planes);
        if (!planes)
            return fail_memory(error);
        TRY(sweep(size, fmin((double)lines, 4096) * 5 * raw->width, measure_planes,
                  &(stack){raw, axis, planes}, NULL, team, error));
        if (!ends_in_jump(planes, size))
            continue;
        double jump = sqrt(planes[size - 1].jump / planes[size - 1].size);
        if (jump > fmax(SEAM_FLOOR, report->size))
            *report = (seam_report){true, axis, jump};
    }
    return WN_OK;
}
