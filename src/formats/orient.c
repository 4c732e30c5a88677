/* Lets the file's coordinates orient the lattice, since a mirror image has the opposite W. */
#include "formats/meshes.h"
#include "formats/notes.h"

#include <math.h>
#include <string.h>

/* A step runs along one coordinate if it changes the others by less than this part. */
static const double ALIGNED = 1e-3;

/* Printed momenta this close to the usual ones were meant to be those. */
static const double ROUNDED = 2e-3;

int orient_handedness(double rows[WN_MAX_DIM][WN_MAX_DIM], int dim) {
    double volume = 1;
    for (int k = 0; k < dim; k++) {
        double length = 0;
        for (int c = 0; c < dim; c++)
            length = hypot(length, rows[k][c]);
        volume /= length;
    }
    for (int k = 0; k < dim; k++) {
        int best = k;
        for (int i = k + 1; i < dim; i++)
            best = fabs(rows[i][k]) > fabs(rows[best][k]) ? i : best;
        for (int c = 0; c < dim && best != k; c++) {
            double kept = rows[k][c];
            rows[k][c] = rows[best][c];
            rows[best][c] = -kept;
        }
        volume *= rows[k][k];
        for (int i = k + 1; i < dim; i++)
            for (int c = dim - 1; c >= k; c--)
                rows[i][c] -= rows[i][k] / rows[k][k] * rows[k][c];
    }
    return (volume > ALIGNED) - (volume < -ALIGNED);
}

/* The step along an axis of the lattice. In a table with a row for each entry, the matrix indices
 * are among the coordinates: they are passed over. */
static void find_step(const input_source *source, const array_layout *layout, int axis,
                      double step[WN_MAX_DIM], double origin[WN_MAX_DIM]) {
    const source_grid *grid = &source->grid;
    bool has_indices = grid->dim > layout->lattice.dim;
    for (int c = 0, kept = 0; c < grid->dim && kept < layout->lattice.dim; c++) {
        if (has_indices && (c == layout->row || c == layout->column))
            continue;
        origin[kept] = grid->origin[c];
        step[kept++] = grid->step[layout->lattice_axis[axis]][c];
    }
}

/* The one coordinate that a step changes, or -1. */
static int direction_of(const double step[WN_MAX_DIM], int dim) {
    int along = 0;
    for (int c = 1; c < dim; c++)
        along = fabs(step[c]) > fabs(step[along]) ? c : along;
    for (int c = 0; c < dim; c++)
        if (c != along && fabs(step[c]) > ALIGNED * fabs(step[along]))
            return -1;
    return along;
}

static wn_status align(input_source *source, array_layout *layout,
                       double steps[WN_MAX_DIM][WN_MAX_DIM], bool stated, wn_error *error) {
    int dim = layout->lattice.dim;
    char axes[sizeof layout->axes];
    bool backwards[WN_MAX_DIM] = {0};
    memcpy(axes, layout->axes, sizeof axes);
    for (int axis = 0; axis < dim; axis++) {
        int along = direction_of(steps[axis], dim);
        axes[layout->lattice_axis[axis]] = LAYOUT_LATTICE_LETTERS[along];
        backwards[along] = steps[axis][along] < 0;
    }
    if (strcmp(axes, layout->axes) != 0) {
        if (stated) {
            NOTE(source->info->notes,
                 "\"axes\" was followed, though the file's own coordinates say \"%s\".", axes);
            return WN_OK;
        }
        NOTE(source->info->notes, "The file's own coordinates give the order of the axes.");
    }
    TRY(layout_parse(&source->array.shape, axes, layout, error));
    for (int axis = 0; axis < dim; axis++)
        if ((layout->backwards[axis] = backwards[axis]))
            NOTE(source->info->notes, "Reversed the axis %c, along which the file's momenta fall.",
                 LAYOUT_LATTICE_LETTERS[axis]);
    return WN_OK;
}

wn_status orient_layout(input_source *source, array_layout *layout, bool stated, wn_error *error) {
    int dim = layout->lattice.dim;
    const char *frame = source->options.frame;
    double steps[WN_MAX_DIM][WN_MAX_DIM] = {0}, spent[WN_MAX_DIM][WN_MAX_DIM], origin[WN_MAX_DIM];
    bool skew = false;
    if (source->grid.dim == 0)
        return WN_OK;
    for (int axis = 0; axis < dim; axis++) {
        find_step(source, layout, axis, steps[axis], origin);
        skew |= direction_of(steps[axis], dim) < 0;
    }
    memcpy(spent, steps, sizeof spent);
    int handedness = orient_handedness(spent, dim);
    if (handedness == 0)
        source->grid.dim = 0;
    if (handedness == 0 || (frame && strcmp(frame, "lattice") == 0))
        return WN_OK;
    if (!skew)
        return align(source, layout, steps, stated, error);
    layout->backwards[dim - 1] = handedness < 0;
    NOTE(source->info->notes, "The file's momenta form a skew grid, and were taken as Cartesian.%s",
         handedness < 0 ? " The grid is left-handed, so its last axis was reversed." : "");
    if (handedness < 0 && !frame)
        source_assume(source,
                      "W refers to the file's Cartesian k, in which its grid is left-handed.",
                      "frame", "lattice", INPUT_MIRRORS);
    return WN_OK;
}

void orient_find_full_periods(const input_source *source, const array_layout *layout,
                              bool full_period[WN_MAX_DIM]) {
    int dim = layout->lattice.dim;
    for (int axis = 0; axis < dim && source->grid.dim && source->grid.even; axis++) {
        double step[WN_MAX_DIM] = {0}, origin[WN_MAX_DIM];
        find_step(source, layout, axis, step, origin);
        int along = direction_of(step, dim), side = layout->lattice.size[axis];
        double span = along < 0 ? 0 : fabs(step[along]) * (side - 1);
        full_period[axis] = fabs(span - 2 * M_PI) * side < 0.5 && fabs(span - round(span)) > 1e-9;
    }
}

static double snap(double value, double unit) {
    double nearest = round(value / unit) * unit;
    return fabs(value - nearest) < ROUNDED * fmin(unit, 1) ? nearest : value;
}

void orient_report_momenta(const input_source *source, const array_layout *layout) {
    const wn_lattice *lattice = &layout->lattice;
    input_momenta found = {0};
    double origin[WN_MAX_DIM] = {0};
    if (source->grid.dim && !source->grid.even)
        NOTE(source->info->notes, "The file's momenta are not evenly spaced, so k in the results "
                                  "counts the sites evenly, from -pi.");
    if (!source->grid.dim || !source->grid.even)
        return;
    for (int axis = 0; axis < lattice->dim; axis++) {
        double step[WN_MAX_DIM] = {0};
        find_step(source, layout, axis, step, origin);
        int along = direction_of(step, lattice->dim);
        double last = (double)source->array.shape.size[layout->lattice_axis[axis]] - 1;
        double per_radian = (lattice->size[axis] - lattice->open[axis]) / (2 * M_PI);
        for (int c = 0; c < lattice->dim; c++) {
            if (along >= 0 && c != along)
                continue;
            found.origin[c] += layout->backwards[axis] ? last * step[c] : 0;
            found.scale[axis][c] = (layout->backwards[axis] ? -1 : 1) * step[c] * per_radian;
        }
        /* Indices are no momenta. */
        found.known |= along < 0 || fabs(step[along]) != 1;
        found.skew |= along != axis;
    }
    for (int c = 0; c < lattice->dim; c++) {
        found.origin[c] += origin[c];
        if (found.skew || fabs(found.scale[c][c] - 1) > ROUNDED)
            continue;
        found.scale[c][c] = 1;
        found.origin[c] = snap(snap(found.origin[c], M_PI), M_PI / lattice->size[c]);
    }
    source->info->momenta = found;
}

wn_status orient_model(input_source *source, wn_error *error) {
    const char *frame = source->options.frame;
    bool cartesian = frame && strcmp(frame, "cartesian") == 0;
    if (cartesian && source->handedness == 0)
        return FAIL_AT(error, WN_INVALID, "/frame",
                       "The file has no unit cell, so it cannot tell the Cartesian sign. Leave out "
                       "\"frame\", or give the _tb.dat.");
    if (source->handedness >= 0 || source->options.dim == 1)
        return WN_OK;
    NOTE(source->info->notes, "The cell is left-handed, so W in Cartesian k is %s.",
         cartesian ? "found with the third lattice vector reversed"
                   : "the opposite of W along its reciprocal vectors, which is given");
    if (!frame)
        source_assume(source,
                      "W refers to the cell's vectors, which are left-handed, not to "
                      "Cartesian k.",
                      "frame", "cartesian", INPUT_MIRRORS);
    if (!cartesian)
        return WN_OK;
    for (size_t k = 0; k < source->model.count; k++)
        source->model.cells[k][2] *= -1;
    source->info->momenta = (input_momenta){
        .known = true, .origin = {-M_PI, -M_PI, M_PI}, .scale = {{1}, {0, 1}, {0, 0, -1}}};
    return WN_OK;
}
