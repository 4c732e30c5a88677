/* The degree of a map to the 3-sphere. Each cube is cut into six tetrahedra, one per order of the
 * axes, and those whose image covers one generic point are counted with their orientation. */
#include "base/error.h"
#include "topology/estimates/estimates.h"

#include <math.h>
#include <stdint.h>

/* Any direction with no symmetry will do. */
static const double TARGET[4] = {-0.5772156649, 0.3183098862, 0.6931471806, 0.2937423134};

typedef struct {
    const grid *unit;
    uint8_t *signs; /* per site: bit i is set where component i of turn() is positive */
} search;

/* Multiplies by the conjugate of the target, which takes the target to (1, 0, 0, 0). */
static inline void turn(const double *q, double *v) {
    const double *p = TARGET;
    v[0] = p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3];
    v[1] = p[0] * q[1] - p[1] * q[0] - p[2] * q[3] + p[3] * q[2];
    v[2] = p[0] * q[2] + p[1] * q[3] - p[2] * q[0] - p[3] * q[1];
    v[3] = p[0] * q[3] - p[1] * q[2] + p[2] * q[1] - p[3] * q[0];
}

static void mark_signs(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const search *work = argument;
    for (size_t site = begin; site < end; site++) {
        double v[4];
        turn(grid_at(work->unit, site), v);
        work->signs[site] = (v[0] > 0) | (v[1] > 0) << 1 | (v[2] > 0) << 2 | (v[3] > 0) << 3;
    }
}

static double transverse_volume(const double *a, const double *b, const double *c) {
    return a[1] * (b[2] * c[3] - b[3] * c[2]) + a[2] * (b[3] * c[1] - b[1] * c[3]) +
           a[3] * (b[1] * c[2] - b[2] * c[1]);
}

/* The orientation of a tetrahedron if its cone holds (1, 0, 0, 0), else 0. Volumes up to `flat` are
 * rounding errors, whose signs mean nothing. */
static int covering(const double *a, const double *b, const double *c, const double *d,
                    double flat) {
    double weight[4] = {transverse_volume(b, c, d), -transverse_volume(a, c, d),
                        transverse_volume(a, b, d), -transverse_volume(a, b, c)};
    double volume = weight[0] * a[0] + weight[1] * b[0] + weight[2] * c[0] + weight[3] * d[0];
    int sign = volume > 0 ? 1 : -1;
    for (int i = 0; i < 4; i++)
        if (sign * weight[i] <= flat)
            return 0;
    return sign;
}

static int cube_degree(const grid *unit, const size_t corner[8]) {
    double v[8][4], reach2 = 0;
    for (int c = 0; c < 8; c++) {
        turn(grid_at(unit, corner[c]), v[c]);
        double distance2 = v[c][1] * v[c][1] + v[c][2] * v[c][2] + v[c][3] * v[c][3];
        reach2 = distance2 > reach2 ? distance2 : reach2;
    }
    int degree = 0;
    double flat = 1e-14 * reach2;
    for (int axis = 0; axis < 3; axis++) {
        int first = 1 << axis, even = 1 << (axis + 1) % 3, odd = 1 << (axis + 2) % 3;
        degree += covering(v[0], v[first], v[first | even], v[7], flat);
        degree -= covering(v[0], v[first], v[first | odd], v[7], flat);
    }
    return degree;
}

static void count_cubes(const void *argument, size_t begin, size_t end, tally *found) {
    const search *work = argument;
    for (cursor at = cursor_at(&work->unit->lattice, begin); at.site < end; cursor_next(&at)) {
        size_t corner[8];
        cursor_cube(&at, corner);
        unsigned some = 0, all = 15;
        _Pragma("GCC unroll 8") for (int c = 0; c < 8; c++) {
            some |= work->signs[corner[c]];
            all &= work->signs[corner[c]];
        }
        if (some == 15 && all <= 1) /* all three transverse components change sign */
            found->sum[0] += cube_degree(work->unit, corner);
    }
}

wn_status exact_by_degree(exact_count *count, const grid *unit, wn_team *team, wn_error *error) {
    size_t sites = grid_sites(unit);
    SCOPED(scratch_free) uint8_t *signs = scratch_alloc(sites, 1);
    if (!signs)
        return fail_memory(error);
    search work = {unit, signs};
    tally found;
    TRY(sweep(sites, 4, mark_signs, &work, NULL, team, error));
    TRY(sweep(sites, 15, count_cubes, &work, &found, team, error));
    *count = (exact_count){.method = EXACT_DEGREE, .defined = true, .winding = (int)found.sum[0]};
    return WN_OK;
}
