/* Both files have a title, the numbers of orbitals and of lattice vectors, and a weight for each
 * vector. An _hr.dat goes on with rows "R1 R2 R3 m n re im" for <m, 0|H|n, R>.
 *
 * A _tb.dat has the unit cell after its title. For each vector it has a line "R1 R2 R3" and rows
 * "m n re im"; then the same again for the position operator, with three complex numbers.
 *
 * WannierTools' sparse form is an _hr.dat without its zeros, with the number of rows in front. */
#include "formats/wannier.h"

#include "base/complex.h"
#include "formats/meshes.h"
#include "formats/notes.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HR_COLUMNS = 7, TB_COLUMNS = 4, POSITION_COLUMNS = 8, MAX_WEIGHTS = 2 * HOPPINGS_MAX_CELLS };

/* The shortest weight, "1" and a blank, and the shortest row of an _hr.dat. */
enum { LEAST_WEIGHT_BYTES = 2, LEAST_ROW_BYTES = 14 };

typedef struct {
    text_rows *rows;
    wannier_form form;                      /* filled in for every file */
    double vectors[WN_MAX_DIM][WN_MAX_DIM]; /* of a _tb.dat's cell */
    int declared;                           /* lattice vectors */
    int declared_rows;                      /* in the sparse form, or 0 */
    bool third_alone; /* the third number of the header has a line to itself */
    int *weights;
    int weight_count;
    int cell[3]; /* of the rows being read */
    hopping_table table;
    size_t rows_read, previous_cell, cell_changes, cell_steps;
} reader;

static wn_status read_counts(reader *r, wn_error *error) {
    text_rows *rows = r->rows;
    int counts[2] = {0};
    for (int k = r->form.is_tb ? -3 : 0; k < 2;) {
        TRY(rows_next(rows, error));
        if (wannier_is_title(rows))
            continue;
        if (k >= 0 && !rows_integers(rows, 0, 1, 1, INT_MAX, &counts[k]))
            return FAIL(error, WN_MALFORMED, "Line %zu should hold a count.", rows->lines.number);
        for (int c = 0; k < 0 && c < 3; c++)
            r->vectors[k + 3][c] = creal(rows->values[c]);
        k++;
    }
    r->table.model.n = counts[0];
    r->declared = counts[1];
    return WN_OK;
}

static wn_status check_counts(const reader *r, wn_error *error) {
    if ((double)r->declared * LEAST_WEIGHT_BYTES > (double)r->rows->lines.size)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short: it starts as a wannier90 file with %d orbitals and %d "
                    "lattice vectors, which cannot fit its %zu bytes. Save or copy it again.",
                    r->table.model.n, r->declared, r->rows->lines.size);
    return hoppings_check_size(r->table.model.n, r->declared, error);
}

/* In the sparse form the first "weight" is the number of the others, unless there are none. A dense
 * header that happens to be like that has as many weights as it declares. */
static void recognise_sparse(reader *r) {
    if (r->form.is_tb || !r->third_alone || r->weights[0] < 1 ||
        (r->weight_count > 1 && r->weight_count != r->weights[0] + 1))
        return;
    int *n = &r->table.model.n;
    if (r->weight_count == r->declared &&
        (double)*n * *n * r->declared * LEAST_ROW_BYTES <= (double)r->rows->lines.size)
        return;
    r->declared_rows = *n;
    *n = r->declared;
    r->declared = r->weights[0];
    memmove(r->weights, r->weights + 1, (size_t)--r->weight_count * sizeof *r->weights);
}

/* Lines of weights have any length, so only its numbers tell a row of data from one. */
static bool is_first_hopping(const reader *r) {
    const text_rows *rows = r->rows;
    if (rows->count != r->form.columns)
        return false;
    return !rows_integers(rows, 0, rows->count, 1, INT_MAX, NULL) ||
           (rows->marks && r->weight_count >= r->declared);
}

/* Stops on the first row of data. In a _tb.dat, the line before that is its lattice vector. */
static wn_status read_weights(reader *r, wn_error *error) {
    text_rows *rows = r->rows;
    int last_count = 0;
    for (;; r->weight_count += last_count = rows->count) {
        TRY(rows_next_numbers(rows, error));
        if (rows->kind == ROW_END)
            return FAIL(error, WN_MALFORMED,
                        "The file is cut short: it starts as a wannier90 file, but ends before "
                        "the first hopping. Save or copy it again.");
        if (is_first_hopping(r))
            break;
        r->third_alone |= r->weight_count == 0 && rows->count == 1;
        if (r->weight_count + rows->count > MAX_WEIGHTS ||
            !rows_integers(rows, 0, rows->count, -HOPPINGS_MAX_REACH, HOPPINGS_MAX_REACH,
                           r->weights + r->weight_count))
            return FAIL(error, WN_MALFORMED,
                        "The file starts as a wannier90 file, but line %zu holds neither "
                        "degeneracy weights nor a hopping of %d numbers. Correct it.",
                        rows->lines.number, r->form.columns);
    }
    if (r->form.is_tb && last_count != 3)
        return FAIL(error, WN_MALFORMED,
                    "The hoppings from line %zu on have no lattice vector above them. Add it.",
                    rows->lines.number);
    for (int k = 2; r->form.is_tb && k >= 0; k--)
        r->cell[k] = r->weights[--r->weight_count];
    return WN_OK;
}

static wn_status read_cell(reader *r, wn_error *error) {
    int cell[3] = {0};
    if (rows_integers(r->rows, 0, r->form.axes, -HOPPINGS_MAX_REACH, HOPPINGS_MAX_REACH, cell)) {
        for (int k = 0; k < 3; k++)
            r->cell[k + r->form.axis_shift[k]] = cell[k];
        return WN_OK;
    }
    return FAIL(error, WN_MALFORMED,
                "Line %zu should start with a lattice vector: three integers, each within %d of 0.",
                r->rows->lines.number, HOPPINGS_MAX_REACH);
}

static wn_status add_hopping(reader *r, wn_error *error) {
    const text_rows *rows = r->rows;
    size_t line = rows->lines.number, index;
    int n = r->table.model.n, orbitals[2], first = r->form.is_tb ? 0 : r->form.axes;
    int base = r->form.first_orbital, row = r->form.column_first;
    if (!rows_integers(rows, first, 2, base, base + n - 1, orbitals))
        return FAIL(error, WN_MALFORMED,
                    "Line %zu has the orbitals %g and %g, but the header says that they run from 1 "
                    "to %d. Correct one or the other.",
                    line, creal(rows->values[first]), creal(rows->values[first + 1]), n);
    const wn_complex *value = rows->values + first + 2;
    bool in_parts = rows->count == first + 4;
    int real = in_parts && r->form.imaginary_first;
    double re = creal(value[real]), im = in_parts ? creal(value[!real]) : cimag(value[0]);
    if (!isfinite(re) || !isfinite(im) || (in_parts && rows->marks & NUMBER_COMPLEX))
        return FAIL(error, WN_INVALID,
                    "The hopping in line %zu is not a pair of finite real numbers. Correct it.",
                    line);
    TRY(hoppings_place(&r->table, r->cell, &index, error));
    size_t entry = (index * n + orbitals[row] - base) * n + orbitals[!row] - base;
    char name[HOPPING_NAME_SIZE];
    if (!hoppings_mark(&r->table, entry))
        return FAIL(error, WN_INVALID, "Line %zu repeats the hopping for %s. Give each once.", line,
                    hoppings_name(name, &r->table, entry));
    r->table.model.matrices[entry] = CMPLX(re, im);
    r->cell_changes += index != r->previous_cell;
    r->cell_steps += index == r->previous_cell + 1;
    r->previous_cell = index;
    r->rows_read++;
    return WN_OK;
}

static wn_status read_hoppings(reader *r, wn_error *error) {
    text_rows *rows = r->rows;
    size_t positions = 0;
    while (rows->kind != ROW_END) {
        if (rows->count == (r->form.is_tb ? 3 : r->form.columns))
            TRY(read_cell(r, error));
        if (rows->count == r->form.columns && positions == 0)
            TRY(add_hopping(r, error));
        else if (r->form.is_tb && rows->count == POSITION_COLUMNS)
            positions++;
        else if (!r->form.is_tb || rows->count != 3)
            return FAIL(error, WN_MALFORMED,
                        "Line %zu has %d numbers, not %s. If it is the last, the file is cut "
                        "short: save or copy it again.",
                        rows->lines.number, rows->count,
                        !r->form.is_tb ? "the 7 of \"R1 R2 R3 m n re im\""
                        : positions    ? "the 8 of a row of the position operator"
                                       : "the 4 of \"m n re im\"");
        TRY(rows_next_numbers(rows, error));
    }
    if (positions > 0 && positions < r->rows_read)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short: it has %zu of the %zu rows of the position operator. "
                    "Save or copy it again.",
                    positions, r->rows_read);
    return WN_OK;
}

static bool has_equal_weights(const reader *r) {
    for (int k = 1; k < r->weight_count; k++)
        if (r->weights[k] != r->weights[0])
            return false;
    return true;
}

static wn_status check_complete(reader *r, json_t *notes, wn_error *error) {
    int found = (int)r->table.model.count;
    if (r->declared_rows && r->rows_read != (size_t)r->declared_rows)
        return FAIL(error, WN_MALFORMED,
                    "The file has %zu hoppings, but its header, in WannierTools' sparse form, "
                    "declares %d. If it is cut short, save or copy it again.",
                    r->rows_read, r->declared_rows);
    TRY(wannier_check_gaps(&r->table, (size_t)r->declared, r->declared_rows > 0, notes, error));
    if (r->form.orbitals || (r->declared_rows && r->weight_count == 0))
        for (r->declared = found; r->weight_count < found; r->weight_count++)
            r->weights[r->weight_count] = 1;
    if (found < r->declared && !has_equal_weights(r))
        return FAIL(
            error, WN_INVALID,
            "The file has rows for only %d of its %d lattice vectors, so it is unclear which "
            "degeneracy weight belongs to which. Keep one row for each vector, if only of "
            "zeros.",
            found, r->declared);
    if (r->weight_count < found || (found > r->declared && r->weight_count != found))
        return FAIL(error, WN_MALFORMED,
                    "The file has %d lattice vectors, but %d degeneracy weights, and its header "
                    "declares %d. Give one weight for each vector.",
                    found, r->weight_count, r->declared);
    for (int k = 0; k < found; k++)
        if (r->weights[k] < 1)
            return FAIL(error, WN_INVALID, "Degeneracy weight %d is %d. Each must be 1 or more.",
                        k + 1, r->weights[k]);
    if (found > r->declared)
        NOTE(notes, "The header declares %d lattice vectors, but the weights and rows agree on %d.",
             r->declared, found);
    if (r->weight_count > found && found >= r->declared)
        NOTE(notes,
             "The file has %d degeneracy weights for %d lattice vectors. The first %d count.",
             r->weight_count, found, found);
    return WN_OK;
}

/* Stops on the first row of data. */
static wn_status read_header(reader *r, wn_error *error) {
    if (r->form.orbitals) {
        r->table.model.n = r->form.orbitals;
        do
            TRY(rows_next(r->rows, error));
        while (wannier_is_title(r->rows));
        return hoppings_check_size(r->form.orbitals, 1, error);
    }
    r->form.axes = 3;
    r->form.columns = r->form.is_tb ? TB_COLUMNS : HR_COLUMNS;
    r->form.first_orbital = 1;
    TRY(read_counts(r, error));
    TRY(read_weights(r, error));
    recognise_sparse(r);
    return check_counts(r, error);
}

static void note_form(const reader *r, json_t *notes) {
    const wn_tight_binding *model = &r->table.model;
    NOTE(
        notes,
        "Read a %s with %d orbitals and %zu lattice vectors, as H_mn(k) = sum over R of exp(i k.R) "
        "H_mn(R)%s, with k along the reciprocal lattice vectors.",
        r->form.orbitals   ? "list of hoppings \"R m n H_mn(R)\""
        : r->declared_rows ? "sparse _hr.dat"
        : r->form.is_tb    ? "wannier90 _tb.dat"
                           : "wannier90 _hr.dat",
        model->n, model->count, r->form.orbitals ? "" : " / weight(R)");
    if (r->form.names_orbitals)
        NOTE(notes, "The columns were taken by their names in the header.");
    else if (r->form.title_line)
        NOTE(notes,
             "The header in line %zu was not understood in full, so columns were taken in that "
             "order. The names R1 R2 R3 row col re im are understood.",
             r->form.title_line);
}

static wn_status read_model(reader *r, json_t *notes, wn_error *error) {
    const wn_tight_binding *model = &r->table.model;
    TRY(read_header(r, error));
    TRY(read_hoppings(r, error));
    note_form(r, notes);
    TRY(check_complete(r, notes, error));
    bool in_blocks = r->cell_changes < model->count;
    bool in_cycles = r->cell_steps == r->rows_read - (size_t)model->n * model->n;
    return wannier_apply_weights(
        &r->table, r->weights, in_blocks || in_cycles ? ROWS_REGULAR : ROWS_SHUFFLED, notes, error);
}

wn_status wannier_read(input_source *source, text_rows *rows, const wannier_form *form,
                       wn_error *error) {
    reader r = {.rows = rows, .form = *form};
    r.weights = malloc(MAX_WEIGHTS * sizeof *r.weights);
    wn_status status = r.weights ? read_model(&r, source->info->notes, error) : fail_memory(error);
    source->is_sparse = form->orbitals || r.table.model.count < (size_t)r.declared;
    hoppings_finish(&r.table, status == WN_OK ? &source->model : NULL);
    source->handedness = form->is_tb ? orient_handedness(r.vectors, 3) : 0;
    free(r.weights);
    return status;
}
