/* wannier90's _hr.dat, _tb.dat and _wsvec.dat. */
#ifndef FORMATS_WANNIER_H
#define FORMATS_WANNIER_H

#include "formats/hoppings.h"
#include "formats/rows.h"
#include "formats/source.h"

#include <jansson.h>

/* True for a line of text. The first line is free, so it may even start with a number. */
static inline bool wannier_is_title(const text_rows *rows) {
    return rows->kind == ROW_TEXT || (rows->kind == ROW_BROKEN && rows->lines.number == 1);
}

typedef struct {
    bool is_tb;

    /* A list of hoppings without a header. */
    int orbitals; /* 0 for any other file */
    int first_orbital, axes, columns;
    size_t title_line; /* of the last text before the rows, or 0 */
    bool names_orbitals, column_first, imaginary_first;
    int axis_shift[3]; /* from each of the first columns to its axis */
} wannier_form;

/* Fills in the form if the text is a list of hoppings without a header, and rewinds it. */
wn_status wannier_detect_list(text_rows *rows, wannier_form *form, wn_error *error);

/* Reads such a list, an _hr.dat or a _tb.dat from its start. */
wn_status wannier_read(input_source *source, text_rows *rows, const wannier_form *form,
                       wn_error *error);

/* Refuses a model that has lost rows. `declared` is the header's number of lattice vectors, or 0,
 * and `counted` says that it also gave the right number of rows. */
wn_status wannier_check_gaps(const hopping_table *table, size_t declared, bool counted,
                             json_t *notes, wn_error *error);

/* How the rows of a file are ordered. */
typedef enum {
    ROWS_REGULAR, /* by lattice vector, or by pair of orbitals and then by vector */
    ROWS_SHUFFLED
} row_order;

/* Divides each matrix by its weight. The table lists the vectors as they first came in the file. */
wn_status wannier_apply_weights(hopping_table *table, const int *weights, row_order order,
                                json_t *notes, wn_error *error);

/* Checks a _wsvec.dat on its own. */
wn_status wsvec_check(text_rows *rows, json_t *notes, wn_error *error);

/* Spreads each hopping evenly over the vectors R + T that the option `wsvec` lists for it. Errors
 * have the pointer "/wsvec". */
wn_status wsvec_apply(input_source *source, wn_error *error);

#endif
