#include "topology/continuum/mesh.h"

#include "base/error.h"
#include "lattice/sites.h"

#include <math.h>
#include <stdlib.h>

enum { LONGEST_AXIS = 1 << 16, SUBDIVISIONS = 8 };

/* In one round a spacing shrinks by this factor at most. Away from there it grows by this share of
 * the distance, as the length scale does around a small gap. */
static const double STRONGEST_ZOOM = 6, GRADING = 0.7;

wn_status mesh_create(mesh *nodes, const wn_lattice *lattice, double shift, wn_error *error) {
    *nodes = (mesh){.lattice = *lattice};
    for (int axis = 0; axis < lattice->dim; axis++) {
        int size = lattice->size[axis];
        double offset = lattice->open[axis] ? 0 : 2 * M_PI * shift / size;
        nodes->k[axis] = malloc(size * sizeof(double));
        if (!nodes->k[axis])
            return fail_memory(error);
        for (int j = 0; j < size; j++)
            nodes->k[axis][j] = wn_lattice_momentum(lattice, axis, j) + offset;
    }
    return WN_OK;
}

void mesh_free(mesh *nodes) {
    for (int axis = 0; axis < WN_MAX_DIM; axis++) {
        free(nodes->k[axis]);
        nodes->k[axis] = NULL;
    }
}

void mesh_momentum(const mesh *nodes, size_t site, double k[WN_MAX_DIM]) {
    int x[WN_MAX_DIM];
    wn_lattice_coordinates(&nodes->lattice, site, x);
    for (int axis = 0; axis < WN_MAX_DIM; axis++)
        k[axis] = axis < nodes->lattice.dim ? remainder(nodes->k[axis][x[axis]], 2 * M_PI) : 0;
}

static int cell_count(const mesh *nodes, int axis) {
    return nodes->lattice.size[axis] - nodes->lattice.open[axis];
}

static double cell_width(const mesh *nodes, int axis, int j) {
    const double *k = nodes->k[axis];
    return (j + 1 < nodes->lattice.size[axis] ? k[j + 1] : k[0] + 2 * M_PI) - k[j];
}

double mesh_zoom(const mesh *nodes) {
    double zoom = 1;
    for (int axis = 0; axis < nodes->lattice.dim; axis++) {
        double widest = 0, narrowest = INFINITY;
        for (int j = 0; j < cell_count(nodes, axis); j++) {
            widest = fmax(widest, cell_width(nodes, axis, j));
            narrowest = fmin(narrowest, cell_width(nodes, axis, j));
        }
        zoom = fmax(zoom, widest / narrowest);
    }
    return zoom;
}

/* The neighbouring cell; at an open end, the cell itself. */
static int cell_beside(const mesh *nodes, int axis, int j, int way) {
    int cells = cell_count(nodes, axis), beside = j + way;
    return beside >= 0 && beside < cells ? beside
           : nodes->lattice.open[axis]   ? j
                                         : (beside + cells) % cells;
}

static double centre_distance(const mesh *nodes, int axis, int j, int beside) {
    return (cell_width(nodes, axis, j) + cell_width(nodes, axis, beside)) / 2;
}

/* Writes the spacing that each cell along the axis should have at its centre. */
static void wanted_spacings(const mesh *nodes, int axis, const float *changes, double aim,
                            double *wanted) {
    int cells = cell_count(nodes, axis), dim = nodes->lattice.dim;
    size_t sites = wn_lattice_sites(&nodes->lattice);
    size_t stride = (size_t)cursor_at(&nodes->lattice, 0).stride[axis];
    for (size_t first = 0, j = 0; first < sites; first += stride) {
        double most = wanted[j];
        for (size_t site = first; site < first + stride; site++)
            most = changes[site * dim + axis] > most ? changes[site * dim + axis] : most;
        wanted[j] = most;
        j = j + 1 < (size_t)nodes->lattice.size[axis] ? j + 1 : 0;
    }
    for (int j = 0; j < cells; j++)
        wanted[j] =
            cell_width(nodes, axis, j) / fmin(fmax(sqrt(wanted[j]) / aim, 1), STRONGEST_ZOOM);
    for (int way = -1; way <= 1; way += 2)
        for (int step = 0; step < 2 * cells; step++) {
            int j = way > 0 ? step % cells : cells - 1 - step % cells;
            int beside = cell_beside(nodes, axis, j, -way);
            wanted[j] =
                fmin(wanted[j], wanted[beside] + GRADING * centre_distance(nodes, axis, j, beside));
        }
}

/* Returns how many cells of the wanted spacing fill the axis. Unless `planes` is NULL, it also
 * places `count` planes, one every `each` of those cells. */
static double walk_axis(const mesh *nodes, int axis, const double *wanted, double each, int count,
                        double *planes) {
    double filled = 0;
    int placed = 0;
    for (int j = 0; j < cell_count(nodes, axis); j++) {
        double width = cell_width(nodes, axis, j) / SUBDIVISIONS;
        for (int part = 0; part < SUBDIVISIONS; part++) {
            double offset = (part + 0.5 - SUBDIVISIONS / 2.0) * width;
            int beside = cell_beside(nodes, axis, j, offset > 0 ? 1 : -1);
            double spacing = wanted[j] + (wanted[beside] - wanted[j]) * fabs(offset) /
                                             centre_distance(nodes, axis, j, beside);
            for (; planes && placed < count && placed * each <= filled + width / spacing; placed++)
                planes[placed] =
                    nodes->k[axis][j] + part * width + (placed * each - filled) * spacing;
            filled += width / spacing;
        }
    }
    return filled;
}

wn_status mesh_crowd(mesh *next, bool *last, const mesh *nodes, const float *changes, double aim,
                     double budget, wn_error *error) {
    wn_lattice lattice = nodes->lattice;
    size_t longest = 0;
    for (int axis = 0; axis < lattice.dim; axis++)
        longest = (size_t)fmax((double)longest, lattice.size[axis]);
    SCOPED(scratch_free) double *wanted = scratch_alloc(longest * lattice.dim, sizeof *wanted);
    if (!wanted)
        return fail_memory(error);
    double cells[WN_MAX_DIM] = {0}, sites = 1;
    for (int axis = 0; axis < lattice.dim; axis++) {
        wanted_spacings(nodes, axis, changes, aim, wanted + axis * longest);
        cells[axis] = walk_axis(nodes, axis, wanted + axis * longest, 0, 0, NULL);
        sites *= cells[axis];
    }
    *last = sites > budget;
    double thinning = *last ? pow(budget / sites, 1.0 / lattice.dim) : 1;
    for (int axis = 0; axis < lattice.dim; axis++) {
        double count = fmin(ceil(cells[axis] * thinning - 0.3), LONGEST_AXIS);
        *last |= count == LONGEST_AXIS;
        lattice.size[axis] = (int)fmax(count, WN_MIN_SIDE) + lattice.open[axis];
    }
    TRY(mesh_create(next, &lattice, 0, error)); /* which also puts an open axis' last plane */
    for (int axis = 0; axis < lattice.dim; axis++)
        walk_axis(nodes, axis, wanted + axis * longest, cells[axis] / cell_count(next, axis),
                  cell_count(next, axis), next->k[axis]);
    return WN_OK;
}
