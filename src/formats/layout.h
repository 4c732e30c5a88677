/* Which of an array's axes are the lattice, and which the matrix.
 *
 * A layout is spelled with one letter for each axis of the array: x, y, z, u and v for the lattice,
 * i and j for the row and column, q for the four components of g = q0 + i q.sigma, and c for the
 * real and the imaginary part. */
#ifndef FORMATS_LAYOUT_H
#define FORMATS_LAYOUT_H

#include "formats/array.h"

#include <jansson.h>

#define LAYOUT_LATTICE_LETTERS "xyzuv"

enum {
    LAYOUT_MAX_RANK = WN_MAX_DIM + 3,
    LAYOUT_USUAL = 4,
    LAYOUT_MAX_CANDIDATES = 2 * LAYOUT_USUAL
};

typedef struct {
    char axes[LAYOUT_MAX_RANK + 1];
    bool backwards[WN_MAX_DIM]; /* the array runs against this axis of the lattice */
    wn_lattice lattice; /* may be shorter than the array, whose last slices are then left out */
    int n;
    int lattice_axis[WN_MAX_DIM];     /* positions among the array's axes, */
    int row, column, component, part; /* or -1 */
    int component_at[4];              /* where q0 to q3 are along their axis */
} array_layout;

/* Checks `axes` against the shape. Errors have the pointer "/axes". */
wn_status layout_parse(const array_shape *shape, const char *axes, array_layout *layout,
                       wn_error *error);

/* The usual layouts that fit a shape, even numbers of lattice axes included. Returns their number;
 * if that is 0, `error` says why. */
int layout_candidates(const array_shape *shape, array_layout found[LAYOUT_MAX_CANDIDATES],
                      wn_error *error);

/* True if the matrix indices could be some two of the axes. */
bool layout_is_possible(const array_shape *shape);

/* True for two axes that could be the rows and columns of a table. */
bool layout_may_be_table(const array_shape *shape);

/* Exchanges two letters. Returns `axes`. */
char *layout_swap(char *axes, char a, char b);

/* True where the array has neither a pair of matrix indices nor components. */
bool layout_is_scalar(const array_layout *layout);

/* Picks among the candidates by the data, or fails with the pointer "/axes". */
wn_status layout_choose(const array_file *array, array_layout *layout, json_t *notes,
                        wn_error *error);

/* Whether the matrices are unitary up to a factor, or Hermitian, which no misreading leaves them.
 */
wn_status layout_has_structure(const array_file *array, const array_layout *layout, bool *has,
                               wn_error *error);

/* HDF5 does not record whether its writer listed the axes as C does or, as Julia and Fortran do, in
 * reverse. Fails with the pointer "/axes" where that would change W. */
wn_status layout_check_reversal(const array_file *array, const array_layout *layout, json_t *notes,
                                wn_error *error);

/* States the layout. */
void layout_note(const array_shape *shape, const array_layout *layout, json_t *notes);

#endif
