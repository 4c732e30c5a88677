#include "formats/meshes.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* Only so much of a long axis is looked at. */
enum { MAX_LINE = 1 << 18 };

enum { PIECE = 512 }; /* sites in one read */

/* Steps are even if they differ by less than this part. */
static const double EVEN = 0.05;

static coordinate view_of(const array_file *array) {
    return (coordinate){.array = array, .along = {-1, -1, -1, -1, -1}, .component_axis = -1};
}

/* The one axis that is longer than 1, or -1. */
static int vector_axis(const array_shape *shape) {
    for (int axis = 0; axis < shape->rank; axis++)
        if ((double)shape->size[axis] == array_elements(shape))
            return axis;
    return -1;
}

/* How many of the lattice's axes come before this one in the array. */
static int place_of(const array_layout *layout, int axis) {
    int place = 0;
    for (int other = 0; other < layout->lattice.dim; other++)
        place += layout->lattice_axis[other] < layout->lattice_axis[axis];
    return place;
}

/* A mesh has the lattice's axes from `first` on, or the field's own axes. Those along which it does
 * not vary may have length 1. */
static bool match_mesh(coordinate *c, const array_layout *layout, int first, bool as_field) {
    const array_shape *shape = &c->array->shape;
    double matched = c->component_axis < 0 ? 1 : (double)shape->size[c->component_axis];
    for (int axis = 0; axis < layout->lattice.dim; axis++) {
        int at = as_field ? layout->lattice_axis[axis] : first + place_of(layout, axis);
        bool varies = at < shape->rank && shape->size[at] == (size_t)layout->lattice.size[axis];
        c->along[axis] = varies ? at : -1;
        matched *= varies ? layout->lattice.size[axis] : 1;
    }
    return matched == array_elements(shape);
}

/* A vector goes to an axis of its length that is still free, and to its own if it can. */
static bool match_vector(coordinate *c, const array_layout *layout, int own, unsigned *taken) {
    int at = vector_axis(&c->array->shape), dim = layout->lattice.dim;
    *c = view_of(c->array);
    for (int k = 0; at >= 0 && k < dim; k++) {
        int axis = (own + k) % dim;
        if ((dim > 1 && *taken >> axis & 1) ||
            c->array->shape.size[at] != (size_t)layout->lattice.size[axis])
            continue;
        *taken |= 1U << axis;
        c->along[axis] = at;
        return true;
    }
    return false;
}

static bool has_distinct_sides(const wn_lattice *lattice) {
    for (int axis = 0; axis < lattice->dim; axis++)
        for (int other = 0; other < axis; other++)
            if (lattice->size[axis] == lattice->size[other])
                return false;
    return true;
}

/* Whole vectors have their components along the last axis or the first. */
static site_coordinates match_whole_vectors(const array_file *array, const array_layout *layout) {
    const array_shape *shape = &array->shape;
    int dim = layout->lattice.dim;
    for (int first = 0; first < 2 && shape->rank == dim + 1; first++) {
        site_coordinates found = {.settle_order = true};
        coordinate c = view_of(array);
        c.component_axis = first ? 0 : dim;
        size_t count = shape->size[c.component_axis];
        if (count > WN_MAX_DIM || (dim > 1 && count != (size_t)dim) ||
            !match_mesh(&c, layout, first, false))
            continue;
        for (; c.component < count; c.component++)
            found.each[found.count++] = c;
        return found;
    }
    return (site_coordinates){0};
}

site_coordinates meshes_match(const input_source *source, const array_layout *layout) {
    const source_mesh *meshes = source->meshes;
    int dim = layout->lattice.dim;
    bool shared = source->mesh_count == 1 && meshes->all_axes;
    if (shared && vector_axis(&meshes->array.shape) < 0)
        return match_whole_vectors(&meshes->array, layout);
    site_coordinates found = {.count = shared ? dim : source->mesh_count, .settle_order = true};
    unsigned taken = 0;
    for (int k = 0; k < found.count; k++) {
        coordinate *c = &found.each[k];
        *c = view_of(&meshes[shared ? 0 : k].array);
        int rank = c->array->shape.rank;
        if (!shared && dim > 1 && rank >= dim &&
            (match_mesh(c, layout, 0, false) || match_mesh(c, layout, 0, true)))
            continue;
        if (!match_vector(c, layout, k, &taken))
            return (site_coordinates){0};
        found.settle_order = !shared && has_distinct_sides(&layout->lattice);
    }
    return dim == 1 || found.count == dim ? found : (site_coordinates){0};
}

size_t meshes_list_length(const input_source *source) {
    const array_shape *shape = &source->meshes->array.shape;
    if (source->mesh_count > 1)
        return vector_axis(shape) < 0 ? 0 : (size_t)array_elements(shape);
    if (source->mesh_count == 0 || shape->rank != 2 || vector_axis(shape) >= 0)
        return 0;
    return shape->size[0] > shape->size[1] ? shape->size[0] : shape->size[1];
}

/* Reads whole vectors, which lie together in the file, and keeps one component. */
static wn_status read_piece(const coordinate *from, int along, size_t first, size_t count,
                            wn_complex *values, size_t stride, wn_error *error) {
    wn_complex vectors[PIECE * WN_MAX_DIM];
    const array_shape *shape = &from->array->shape;
    size_t components = from->component_axis < 0 ? 1 : shape->size[from->component_axis];
    array_box box = {0};
    for (int k = 0; k < shape->rank; k++) {
        box.start[k] = k == along ? first : 0;
        box.count[k] = k == along ? count : k == from->component_axis ? components : 1;
        box.stride[k] = k == along ? components : 1;
    }
    TRY(array_read(from->array, &box, vectors, error));
    for (size_t k = 0; k < count; k++)
        values[k * stride] = vectors[(along < 0 ? 0 : k * components) + from->component];
    return WN_OK;
}

wn_status coordinate_read(const coordinate *from, int axis, size_t first, size_t count,
                          wn_complex *values, size_t stride, wn_error *error) {
    for (size_t done = 0; done < count; done += PIECE)
        TRY(read_piece(from, from->along[axis], first + done,
                       count - done < PIECE ? count - done : PIECE, values + done * stride, stride,
                       error));
    return WN_OK;
}

static double median_of_three(double a, double b, double c) {
    return fmax(fmin(a, b), fmin(fmax(a, b), c));
}

/* The mean step of at least four values. One jump is allowed, as in the order of an FFT, and is
 * left out. */
static double measure_line(const wn_complex *k, size_t count, bool *even, size_t *jumps,
                           size_t *turns) {
    double usual = median_of_three(creal(k[1] - k[0]), creal(k[2] - k[1]), creal(k[3] - k[2]));
    double rounding = 1e-6 * (fabs(creal(k[0])) + 1), sum = 0;
    size_t against = 0, runs = 0;
    bool followed = true;
    for (size_t j = 1; j < count; j++) {
        double step = creal(k[j] - k[j - 1]);
        bool follows = fabs(usual) < rounding ? fabs(step) < rounding : step * usual > 0;
        against += !follows;
        runs += followed && !follows;
        followed = follows;
        sum += follows ? step : 0;
        *even &= !follows || fabs(step - usual) < EVEN * fabs(usual) + rounding;
    }
    *jumps = against > *jumps ? against : *jumps;
    *turns = runs > *turns ? runs : *turns;
    return sum / fmax((double)(count - 1 - against), 1);
}

wn_status meshes_measure(const site_coordinates *coordinates, const array_layout *layout,
                         source_grid *grid, size_t *turns, wn_error *error) {
    wn_complex *line = malloc(MAX_LINE * sizeof *line);
    wn_status status = line ? WN_OK : fail_memory(error);
    *grid = (source_grid){.even = true};
    size_t jumps = *turns = 0;
    bool finite = true;
    for (int c = 0; c < coordinates->count; c++)
        for (int axis = 0; status == WN_OK && axis < layout->lattice.dim; axis++) {
            size_t count = (size_t)fmin(layout->lattice.size[axis], MAX_LINE);
            status = coordinate_read(&coordinates->each[c], axis, 0, count, line, 1, error);
            if (status != WN_OK)
                break;
            double step = measure_line(line, count, &grid->even, &jumps, turns);
            grid->origin[c] = creal(line[0]);
            grid->step[layout->lattice_axis[axis]][c] = step;
            finite &= isfinite(step + grid->origin[c]);
        }
    grid->dim = finite && jumps <= 1 ? coordinates->count : 0;
    free(line);
    return status;
}
