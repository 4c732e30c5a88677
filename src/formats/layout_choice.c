/* Lets the data choose where several layouts fit a shape.
 *
 * Read the wrong way, a field's "matrices" are cuts through the lattice and its "lattice" runs over
 * matrix indices. Such matrices are not unitary, and such a lattice is not smooth. */
#include "formats/matrix.h"
#include "formats/notes.h"
#include "formats/sites.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLED_SITES = 48 };

/* Roughness is sum |a - b|^2 / sum (|a|^2 + |b|^2) over neighbours: 0 for a constant, 1 for
 * noise. A layout loses to a smooth one if it is rough, and at least twice as rough. */
static const double SMOOTH = 0.5, ROUGH = 0.6;

typedef enum { UNITARY, SMOOTHEST, HERMITIAN, INVERTIBLE, TESTS } layout_test;

static const char *const VERDICTS[TESTS] = {
    "its matrices are unitary, up to a factor", "it varies smoothly from site to site",
    "its matrices are Hermitian", "its matrices are invertible"};

typedef struct {
    array_layout layout;
    bool passes[TESTS];
    double roughness; /* along its roughest lattice axis */
} candidate;

/* Tests the matrices at scattered sites. Non-finite ones are left for sites_check to name. */
static wn_status sample_matrices(const array_file *array, const array_layout *layout,
                                 bool passes[TESTS], wn_error *error) {
    int n = layout->n;
    wn_complex *matrix = malloc(sizeof *matrix * n * n);
    if (!matrix)
        return fail_memory(error);
    /* A number, or four components, is always a multiple of a unitary matrix: ask for norm 1. */
    bool by_norm = n == 1 || layout->component >= 0;
    int seen = 0, unitary = 0, hermitian = 0, invertible = 0;
    uint64_t random = 1;
    wn_status status = WN_OK;
    for (int k = 0; k < SAMPLED_SITES && status == WN_OK; k++) {
        site_box site;
        for (int axis = 0; axis < layout->lattice.dim; axis++) {
            random = random * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX */
            site.start[axis] = (int)((random >> 33) % (uint64_t)layout->lattice.size[axis]);
            site.count[axis] = 1;
        }
        status = sites_read(array, layout, &site, matrix, error);
        double scale = status == WN_OK ? matrix_scale_squared(matrix, n) : 0;
        if (!isfinite(scale) || scale == 0)
            continue;
        seen++;
        unitary += by_norm ? fabs(scale - 1) < 1e-3 : matrix_is_unitary(matrix, n);
        hermitian += !by_norm && matrix_is_hermitian(matrix, n);
        invertible += matrix_smallest_pivot(matrix, n) > 1e-6 * sqrt(scale);
    }
    /* Where a gap closes, the matrix is rounding noise: allow for a few such sites. */
    int most = seen - seen / 8;
    passes[UNITARY] = seen > SAMPLED_SITES / 2 && unitary >= most;
    passes[HERMITIAN] = seen > SAMPLED_SITES / 2 && hermitian >= most;
    passes[INVERTIBLE] = invertible > 0;
    free(matrix);
    return status;
}

/* The middle of the array, cut down to one block. Returns the number of elements. */
static size_t central_box(const array_shape *shape, array_box *box) {
    array_shape part = *shape;
    while (array_elements(&part) > SITES_BLOCK_ENTRIES) {
        int longest = 0;
        for (int axis = 1; axis < part.rank; axis++)
            longest = part.size[axis] > part.size[longest] ? axis : longest;
        part.size[longest] -= 1 + part.size[longest] / 16;
    }
    size_t elements = 1;
    for (int axis = shape->rank - 1; axis >= 0; axis--) {
        box->start[axis] = (shape->size[axis] - part.size[axis]) / 2;
        box->count[axis] = part.size[axis];
        box->stride[axis] = elements;
        elements *= part.size[axis];
    }
    return elements;
}

static wn_status measure_roughness(const array_file *array, double roughness[LAYOUT_MAX_RANK],
                                   wn_error *error) {
    array_box box = {0};
    size_t elements = central_box(&array->shape, &box);
    wn_complex *values = malloc(elements * sizeof *values);
    wn_status status = values ? array_read(array, &box, values, error) : fail_memory(error);
    for (int axis = 0; status == WN_OK && axis < array->shape.rank; axis++) {
        size_t stride = box.stride[axis], line = stride * box.count[axis];
        double difference = 0, size = 0;
        for (size_t start = 0; start < elements; start += line)
            for (size_t k = start; k + stride < start + line; k++) {
                double both = modulus_squared(values[k]) + modulus_squared(values[k + stride]);
                if (isfinite(both)) {
                    difference += modulus_squared(values[k] - values[k + stride]);
                    size += both;
                }
            }
        roughness[axis] = size > 0 ? difference / size : 0;
    }
    free(values);
    return status;
}

/* Tests each layout. Bare numbers count as a field only if they look like one. */
static wn_status examine(const array_file *array, const array_layout *layouts, int *count,
                         candidate *candidates, wn_error *error) {
    double roughness[LAYOUT_MAX_RANK] = {0};
    TRY(measure_roughness(array, roughness, error));
    int kept = 0;
    for (int k = 0; k < *count; k++) {
        candidate *c = &candidates[kept];
        *c = (candidate){.layout = layouts[k]};
        TRY(sample_matrices(array, &c->layout, c->passes, error));
        for (int axis = 0; axis < c->layout.lattice.dim; axis++)
            c->roughness = fmax(c->roughness, roughness[c->layout.lattice_axis[axis]]);
        kept += !layout_is_scalar(&c->layout) || c->layout.lattice.dim % 2 == 0 ||
                c->passes[UNITARY] || c->roughness < SMOOTH;
    }
    *count = kept;
    return WN_OK;
}

/* Keeps those that pass, unless none does. */
static void narrow(candidate *candidates, int *count, layout_test test) {
    if (test == SMOOTHEST) {
        double least = INFINITY;
        for (int k = 0; k < *count; k++)
            least = fmin(least, candidates[k].roughness);
        for (int k = 0; k < *count; k++)
            candidates[k].passes[test] =
                least < SMOOTH && candidates[k].roughness < fmax(ROUGH, 2 * least);
    }
    int kept = 0;
    for (int k = 0; k < *count; k++)
        if (candidates[k].passes[test])
            candidates[kept++] = candidates[k];
    *count = kept ? kept : *count;
}

static wn_status fail_undecided(const array_shape *shape, const candidate *candidates, int count,
                                wn_error *error) {
    char text[ARRAY_SHAPE_TEXT], choices[LAYOUT_MAX_CANDIDATES * 40] = "";
    for (int k = 0, used = 0; k < count; k++)
        if (candidates[k].layout.lattice.dim % 2 == 1)
            used += sprintf(choices + used, "%s\"%.8s\" (N = %d)", used ? " or " : "",
                            candidates[k].layout.axes, candidates[k].layout.n);
    return FAIL_AT(error, WN_INVALID, "/axes",
                   "The shape %s can be read in more than one way, and the data do not tell which "
                   "is meant. Give \"axes\": %s.",
                   array_shape_text(text, shape), choices);
}

static wn_status choose(const array_file *array, array_layout *layout, json_t *notes,
                        wn_error *error) {
    const array_shape *shape = &array->shape;
    array_layout layouts[LAYOUT_MAX_CANDIDATES];
    wn_error cause;
    int count = layout_candidates(shape, layouts, &cause);
    if (count == 0 && layout_is_possible(shape))
        return FAIL_AT(error, WN_INVALID, "/axes",
                       "%s If the matrix indices are elsewhere in the shape, give \"axes\", such "
                       "as \"xijyz\".",
                       cause.message);
    if (count == 0)
        return FAIL(error, cause.status, "%s", cause.message);
    if (count == 1 && !layout_is_scalar(&layouts[0]))
        return layout_parse(shape, layouts[0].axes, layout, error);

    candidate candidates[LAYOUT_MAX_CANDIDATES];
    char text[ARRAY_SHAPE_TEXT];
    TRY(examine(array, layouts, &count, candidates, error));
    if (count == 0 && shape->rank > 2)
        return FAIL(error, WN_INVALID,
                    "%s If each site holds one number, add two axes of length 1.", cause.message);
    if (count == 0)
        return FAIL(error, WN_INVALID,
                    "The array of shape %s is not a field: it has no pair of matrix indices, and "
                    "its numbers jump from one to the next. If they are 1 x 1 matrices, save them "
                    "with a shape such as (1, 1, L).",
                    array_shape_text(text, shape));
    for (layout_test test = 0; test < TESTS && count > 1; test++) {
        narrow(candidates, &count, test);
        if (count == 1)
            NOTE(notes, "Several layouts fit the shape. The data chose \"%s\": only then %s.",
                 candidates[0].layout.axes, VERDICTS[test]);
    }
    for (int k = 0; count > 1 && k < count; k++)
        if (candidates[k].layout.lattice.dim % 2 == 1)
            return fail_undecided(shape, candidates, count, error);
    return layout_parse(shape, candidates[0].layout.axes, layout, error);
}

/* True for a shape such as (Lx, Ly, Lz, N^2), or the same with 2 N^2 real numbers. */
static bool may_hold_flat_matrices(const array_shape *shape) {
    double entries = shape->rank == 4 ? (double)shape->size[3] / (shape->is_complex ? 1 : 2) : 0;
    return entries > 1 && sqrt(entries) == floor(sqrt(entries));
}

wn_status layout_choose(const array_file *array, array_layout *layout, json_t *notes,
                        wn_error *error) {
    wn_status status = choose(array, layout, notes, error);
    if (status != WN_INVALID || !error || *error->pointer || !may_hold_flat_matrices(&array->shape))
        return status;
    return FAIL(error, status,
                "%s If the last axis holds a matrix's entries in a row, reshape the array to (Lx, "
                "Ly, Lz, N, N%s).",
                error->message, array->shape.is_complex ? "" : ", 2");
}

wn_status layout_has_structure(const array_file *array, const array_layout *layout, bool *has,
                               wn_error *error) {
    bool passes[TESTS];
    TRY(sample_matrices(array, layout, passes, error));
    *has = passes[UNITARY] || passes[HERMITIAN];
    return WN_OK;
}

/* Reversing all axes transposes each matrix and reverses the lattice axes. Each of these multiplies
 * W by (-1)^(d (d - 1) / 2), so W stays. But components are not transposed; the transpose of a
 * Hamiltonian holds the conjugate of q, not its transpose; and an open axis changes place. */
wn_status layout_check_reversal(const array_file *array, const array_layout *layout, json_t *notes,
                                wn_error *error) {
    const wn_lattice *lattice = &layout->lattice;
    bool passes[TESTS];
    TRY(sample_matrices(array, layout, passes, error));
    const char *effect = layout->component >= 0 ? "flips the sign of W for SU(2) components"
                         : passes[HERMITIAN]    ? "flips the sign of W for a chiral Hamiltonian"
                                                : NULL;
    for (int axis = 0; axis < lattice->dim; axis++)
        if (lattice->open[axis] != lattice->open[lattice->dim - 1 - axis])
            effect = "decides which axis is open";

    char reversed[LAYOUT_MAX_RANK + 1] = "", text[ARRAY_SHAPE_TEXT];
    memcpy(reversed, layout->axes, sizeof reversed);
    for (int axis = 0; axis < lattice->dim; axis++)
        reversed[layout->lattice_axis[axis]] = LAYOUT_LATTICE_LETTERS[lattice->dim - 1 - axis];
    if (layout->row >= 0 && layout->column >= 0) {
        reversed[layout->row] = 'j';
        reversed[layout->column] = 'i';
    }
    if (effect)
        return FAIL_AT(error, WN_INVALID, "/axes",
                       "HDF5 does not record its writer's index order, which %s. For the stored "
                       "shape %s, give \"axes\": \"%s\" if Python or C wrote the file, \"%s\" if "
                       "Julia, Fortran or MATLAB did.",
                       effect, array_shape_text(text, &array->shape), layout->axes, reversed);
    if (layout->n > 1 || lattice->dim > 1)
        NOTE(notes,
             "If Julia, Fortran or MATLAB wrote this HDF5 file, its axes are \"%s\". W and S are "
             "the same either way.",
             reversed);
    return WN_OK;
}
