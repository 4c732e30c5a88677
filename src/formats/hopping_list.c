/* Tells a list of hoppings without a header from a table with a row for each entry of a field. Both
 * have rows of whole numbers and then one complex number, as in "R1 R2 R3 m n re im".
 *
 * A field fills a box with sides of at least WN_MIN_SIDE. Hoppings stay near R = 0, leave the box
 * mostly empty, or fade away towards its walls. */
#include "formats/header.h"
#include "formats/matrix.h"
#include "formats/wannier.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Hoppings have faded where their mean square is below this part of the largest near R = 0. */
static const double FADED = 1e-2;

typedef struct {
    int columns, axes;
    size_t rows, zeros;
    int least[3], most[3], least_orbital, most_orbital;
    int reach;           /* the largest |R| on any axis */
    double inner, outer; /* the largest square near R = 0, and the sum of those at `reach` */
    size_t outer_rows;
} list_survey;

/* Spares a large table a whole pass: a model has shown a negative R long before. */
enum { ROWS_TO_NEGATIVE = 1 << 16 };

static bool add_row(list_survey *s, const text_rows *rows) {
    int cell[3] = {0}, orbitals[2], reach = 0, values = rows->marks & NUMBER_COMPLEX ? 1 : 2;
    if (s->rows++ == 0) {
        s->columns = rows->count;
        s->axes = rows->count - 2 - values;
    }
    if (rows->kind != ROW_NUMBERS || rows->count != s->columns || (s->axes != 1 && s->axes != 3) ||
        !rows_integers(rows, 0, s->axes, -HOPPINGS_MAX_REACH, HOPPINGS_MAX_REACH, cell) ||
        !rows_integers(rows, s->axes, 2, 0, HOPPINGS_MAX_CELLS, orbitals))
        return false;
    for (int axis = 0; axis < 3; axis++) {
        s->least[axis] = s->rows == 1 || cell[axis] < s->least[axis] ? cell[axis] : s->least[axis];
        s->most[axis] = s->rows == 1 || cell[axis] > s->most[axis] ? cell[axis] : s->most[axis];
        reach = abs(cell[axis]) > reach ? abs(cell[axis]) : reach;
    }
    s->least_orbital = (int)fmin(s->least_orbital, fmin(orbitals[0], orbitals[1]));
    s->most_orbital = (int)fmax(s->most_orbital, fmax(orbitals[0], orbitals[1]));
    double square = 0;
    for (int k = s->axes + 2; k < rows->count; k++)
        square += modulus_squared(rows->values[k]);
    s->zeros += square == 0;
    s->inner = reach <= 1 ? fmax(s->inner, square) : s->inner;
    if (reach > s->reach) {
        s->reach = reach;
        s->outer = 0;
        s->outer_rows = 0;
    }
    s->outer += reach == s->reach ? square : 0;
    s->outer_rows += reach == s->reach;
    return s->rows < ROWS_TO_NEGATIVE || s->least[0] < 0 || s->least[1] < 0 || s->least[2] < 0;
}

static bool are_hoppings(const list_survey *s) {
    double n = s->most_orbital - s->least_orbital + 1, box = n * n;
    bool around_zero = true, centred = true, negative = false;
    int long_sides = 0, flat_sides = 0;
    for (int axis = 0; axis < 3; axis++) {
        int side = s->most[axis] - s->least[axis] + 1;
        around_zero &= s->least[axis] <= 0 && s->most[axis] >= 0;
        centred &= s->least[axis] == -s->most[axis];
        negative |= s->least[axis] < 0;
        long_sides += side >= WN_MIN_SIDE;
        flat_sides += side == 1;
        box *= side;
    }
    /* Three coordinates of a field of numbers look like a chain's R, m and n. */
    if (!around_zero || (s->axes == 1 && !negative && (long_sides || n >= WN_MIN_SIDE)))
        return false;
    if (!negative)
        return long_sides == 0;
    bool short_chain = centred && flat_sides == 2 && (s->axes == 3 || s->reach < WN_MIN_SIDE);
    bool singular = (double)(s->rows - s->zeros) < box / n;
    return short_chain || singular || (long_sides < 3 && flat_sides < 2) || long_sides == 0 ||
           2 * (double)s->rows < box || s->outer < FADED * s->inner * (double)s->outer_rows / n / n;
}

/* A header such as "R3 R2 R1 col row im re" may give each group of columns another order. */
static void read_names(const text_rows *rows, wannier_form *form) {
    header_column columns[2 * WN_MAX_DIM];
    int count = header_names(rows->lines.text, columns, 2 * WN_MAX_DIM), axes = 0;
    count = count < 2 * WN_MAX_DIM ? count : 2 * WN_MAX_DIM;
    while (axes < count && columns[axes].role == COLUMN_AXIS)
        axes++;
    if (form->names_orbitals && axes == 0)
        return;
    form->title_line = rows->lines.number;
    for (int axis = 0; axes == 3 && axis < 3; axis++) {
        form->axis_shift[axis] = -axis;
        for (int other = 0; other < 3; other++)
            form->axis_shift[axis] += columns[other].key < columns[axis].key;
    }
    for (int k = 0; k + 1 < count; k++) {
        form->imaginary_first |= columns[k].part == 1 && columns[k + 1].part == 0;
        if (columns[k].role != COLUMN_INDEX || columns[k + 1].role != COLUMN_INDEX)
            continue;
        form->names_orbitals = k == 1 || (k == 3 && axes == 3);
        form->column_first = columns[k].key == 1;
    }
}

wn_status wannier_detect_list(text_rows *rows, wannier_form *form, wn_error *error) {
    list_survey survey = {.least_orbital = 1};
    bool fits = true;
    while (fits) {
        TRY(rows_next(rows, error));
        if (rows->kind == ROW_END)
            break;
        if (survey.rows == 0 && wannier_is_title(rows))
            read_names(rows, form);
        else if (!rows->is_comment)
            fits = add_row(&survey, rows);
    }
    lines_rewind(&rows->lines);
    if (!fits || survey.rows < 2 || !are_hoppings(&survey))
        return WN_OK;
    if (survey.axes == 1)
        memset(form->axis_shift, 0, sizeof form->axis_shift);
    form->axes = survey.axes;
    form->columns = survey.columns;
    form->first_orbital = survey.least_orbital;
    form->orbitals = survey.most_orbital - survey.least_orbital + 1;
    return WN_OK;
}
