/* Layouts as far as the shape tells them. layout_choice.c looks at the data. */
#include "formats/layout.h"

#include "formats/notes.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

static int position(const char *axes, char letter) {
    const char *at = strchr(axes, letter);
    return at ? (int)(at - axes) : -1;
}

static int side(const array_shape *shape, int axis) {
    return shape->size[axis] > INT_MAX ? INT_MAX : (int)shape->size[axis];
}

bool layout_is_scalar(const array_layout *layout) {
    return layout->component < 0 && (layout->row < 0 || layout->column < 0);
}

/* Fills in the layout. Returns what is wrong with the letters, or NULL. A lone i or j stands for an
 * axis of length 1, since MATLAB has no vectors but rows and columns. */
static const char *assign(const array_shape *shape, const char *axes, array_layout *layout) {
    if (strlen(axes) != (size_t)shape->rank || shape->rank > LAYOUT_MAX_RANK)
        return "it needs one letter for each axis";
    *layout = (array_layout){.row = position(axes, 'i'),
                             .column = position(axes, 'j'),
                             .component = position(axes, 'q'),
                             .part = position(axes, 'c'),
                             .component_at = {0, 1, 2, 3}};
    memcpy(layout->axes, axes, (size_t)shape->rank);
    wn_lattice *lattice = &layout->lattice;
    for (const char *letter = LAYOUT_LATTICE_LETTERS; *letter && strchr(axes, *letter); letter++) {
        layout->lattice_axis[lattice->dim] = position(axes, *letter);
        lattice->size[lattice->dim++] = side(shape, position(axes, *letter));
    }
    int inner = (layout->row >= 0) + (layout->column >= 0) + (layout->component >= 0);
    if (lattice->dim == 0 || lattice->dim + inner + (layout->part >= 0) != shape->rank)
        return "a letter is unknown, repeated or missing";
    if (layout->part >= 0 && (shape->is_complex || shape->size[layout->part] != 2))
        return "c needs real numbers and an axis of length 2";
    if (layout->component >= 0) {
        layout->n = 2;
        return inner > 1 || layout->part >= 0        ? "q excludes i, j and c"
               : shape->size[layout->component] != 4 ? "q needs an axis of length 4"
               : shape->is_complex                   ? "q needs real numbers"
                                                     : NULL;
    }
    layout->n = layout->row < 0 ? 1 : side(shape, layout->row);
    int columns = layout->column < 0 ? 1 : side(shape, layout->column);
    return layout->n == columns ? NULL : "i and j need axes of equal length";
}

/* With `any_parity`, an even number of axes passes if all else is in order. */
static wn_status check_sizes(const array_shape *shape, const array_layout *layout, bool any_parity,
                             wn_error *error) {
    wn_lattice lattice = layout->lattice;
    if (any_parity && lattice.dim % 2 == 0)
        lattice.size[lattice.dim++] = WN_MIN_SIDE;
    wn_error cause;
    wn_status status = wn_lattice_check(&lattice, &cause);
    if (status == WN_OK && (layout->n < 1 || layout->n > WN_MAX_N))
        status = FAIL(&cause, WN_INVALID, "The matrices are %d x %d. N must be from 1 to %d.",
                      layout->n, layout->n, WN_MAX_N);
    for (int axis = 0; status == WN_OK && axis < shape->rank; axis++)
        if (shape->size[axis] >= INT_MAX)
            status = FAIL(&cause, WN_INVALID, "An axis must have fewer than %d sites.", INT_MAX);
    if (status == WN_OK)
        return WN_OK;
    char text[ARRAY_SHAPE_TEXT];
    return FAIL(error, status, "The array has shape %s, taken as \"%s\". %s",
                array_shape_text(text, shape), layout->axes, cause.message);
}

wn_status layout_parse(const array_shape *shape, const char *axes, array_layout *layout,
                       wn_error *error) {
    char text[ARRAY_SHAPE_TEXT];
    const char *fault = assign(shape, axes, layout);
    if (fault)
        return FAIL_AT(error, WN_INVALID, "/axes",
                       "The axes \"%.40s\" do not fit the shape %s: %s. Use x, y, z (then u, v) "
                       "for the lattice, i and j for row and column or q for four SU(2) "
                       "components, and c for real and imaginary part, as in \"xyzij\".",
                       axes, array_shape_text(text, shape), fault);
    return check_sizes(shape, layout, false, error);
}

/* Adds the usual layouts that fit, between a prefix and a suffix that may each be "c". */
static int add_usual(const array_shape *shape, const char *prefix, const char *suffix,
                     array_layout *found, wn_error *error) {
    static const char *const USUAL[LAYOUT_MAX_RANK + 1][LAYOUT_USUAL] = {
        [1] = {"x"},
        [2] = {"ix", "xj", "xy"},
        [3] = {"xij", "ijx", "xyz"},
        [4] = {"xyzq", "qxyz", "xyij", "ijxy"},
        [5] = {"xyzij", "ijxyz", "xyzuv"},
        [6] = {"xyzuij", "ijxyzu"},
        [7] = {"xyzuvij", "ijxyzuv"}};
    bool in_parts = *prefix || *suffix;
    int count = 0, rank = in_parts ? shape->rank - 1 : shape->rank;
    if (rank < 1 || rank > LAYOUT_MAX_RANK || shape->rank > LAYOUT_MAX_RANK)
        return 0;
    for (int k = 0; k < LAYOUT_USUAL && USUAL[rank][k]; k++) {
        char axes[2 * LAYOUT_MAX_RANK];
        snprintf(axes, sizeof axes, "%s%s%s", prefix, USUAL[rank][k], suffix);
        array_layout *layout = &found[count];
        if (assign(shape, axes, layout))
            continue;
        bool bare = layout_is_scalar(layout);
        if (bare && !shape->is_complex && !in_parts)
            continue;
        /* The first layout of a rank is the most usual, so its fault is the one to report. */
        bool telling = !bare && (k == 0 || layout->n < WN_MIN_SIDE);
        count += check_sizes(shape, layout, true, telling ? error : NULL) == WN_OK;
    }
    return count;
}

int layout_candidates(const array_shape *shape, array_layout found[LAYOUT_MAX_CANDIDATES],
                      wn_error *error) {
    char text[ARRAY_SHAPE_TEXT];
    error_format(error, WN_INVALID, "",
                 "The %s array of shape %s is not a field: that needs a square matrix at each "
                 "site of 1, 3 or 5 axes of at least %d sites. Save the shape (Lx, Ly, Lz, N, N) "
                 "or (N, N, Lx, Ly, Lz), or real SU(2) components as (Lx, Ly, Lz, 4).",
                 shape->is_complex ? "complex" : "real", array_shape_text(text, shape),
                 WN_MIN_SIDE);
    int count = add_usual(shape, "", "", found, error);
    if (count > 0)
        return count;
    count = add_usual(shape, "", "c", found, NULL);
    return count + add_usual(shape, "c", "", found + count, NULL);
}

bool layout_may_be_table(const array_shape *shape) {
    return shape->rank == 2 && shape->size[0] > 1 && shape->size[1] > 1 &&
           (shape->size[0] >= WN_MIN_SIDE || shape->size[1] >= WN_MIN_SIDE);
}

char *layout_swap(char *axes, char a, char b) {
    for (char *letter = axes; *letter; letter++)
        *letter = *letter == a ? b : *letter == b ? a : *letter;
    return axes;
}

/* `part` is the axis for the real and the imaginary part, or -1. */
static bool fits_with(const array_shape *shape, int row, int column, int part) {
    char axes[LAYOUT_MAX_RANK + 1] = "";
    const char *letter = LAYOUT_LATTICE_LETTERS "?";
    for (int axis = 0; axis < shape->rank; axis++)
        axes[axis] = axis == row ? 'i' : axis == column ? 'j' : axis == part ? 'c' : *letter++;
    array_layout layout;
    return layout_parse(shape, axes, &layout, NULL) == WN_OK;
}

bool layout_is_possible(const array_shape *shape) {
    for (int row = 0; row < shape->rank && shape->rank <= LAYOUT_MAX_RANK; row++)
        for (int column = 0; column < row; column++)
            for (int part = -1; part < shape->rank; part++)
                if (fits_with(shape, row, column, part))
                    return true;
    return false;
}

void layout_note(const array_shape *shape, const array_layout *layout, json_t *notes) {
    char text[ARRAY_SHAPE_TEXT], meaning[96];
    if (layout->component >= 0)
        sprintf(meaning, "q holds the SU(2) components of g = q0 + i (q1, q2, q3).sigma");
    else if (layout->n == 1)
        sprintf(meaning, "each site holds one number");
    else
        sprintf(meaning, "i is the row and j the column of a %d x %d matrix", layout->n, layout->n);
    NOTE(notes, "Read the shape %s as the axes \"%s\": %s%s.", array_shape_text(text, shape),
         layout->axes, meaning,
         layout->part >= 0 ? ", and c is the real and the imaginary part" : "");
}
