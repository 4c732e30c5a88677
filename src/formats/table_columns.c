/* Finds which columns are coordinates: those whose distinct values span a grid with as many points
 * as the table has rows, and that leave a matrix's worth of columns. Constant columns before or
 * after the matrix are parameters. */
#include "formats/matrix.h"
#include "formats/table.h"

#include <math.h>

/* With sites missing or doubled, the rows and the grid's points may differ by this factor. */
static const double MAX_MISMATCH = 4;

enum { MAX_PARAMETERS_AFTER = 8 };

typedef struct {
    table_rows *table;
    const table_grid *grid;
    int columns;
} chooser;

static int root_of(int square) {
    int n = (int)lround(sqrt(square));
    return n * n == square && n <= WN_MAX_N ? n : 0;
}

static bool is_constant(const table_axis *axis) {
    return axis->count == 1 && !axis->unfit;
}

/* Sets `n` to 0 if that many columns cannot be a matrix. */
static void size_matrix(const chooser *c, table_reading *r) {
    const table_header *header = &c->table->header;
    bool is_complex = c->grid->is_complex;
    if (r->entries < 1 || (r->entries == 1 && !is_complex) ||
        (header->entries && r->entries != header->entries))
        return;
    if (header->form == ENTRIES_HALF) {
        r->form = ENTRIES_HALF;
        r->in_pairs = r->entries == 4;
        r->n = r->in_pairs != is_complex ? 2 : 0;
        return;
    }
    r->in_pairs = !is_complex && r->entries % 2 == 0 && root_of(r->entries / 2);
    r->n = root_of(r->in_pairs ? r->entries / 2 : r->entries);
}

/* The matrix takes the columns from `first_entry` on, but for `after`. Of those before it, the
 * ones in `mask` that vary are the coordinates. */
static table_reading try_reading(const chooser *c, bool numbered, int first_entry, int after,
                                 unsigned mask) {
    table_reading r = {.numbered = numbered,
                       .first_entry = first_entry,
                       .entries = c->columns - first_entry - after,
                       .left_out = after};
    double points = 1, rows = (double)c->grid->rows;
    for (int k = numbered; k < first_entry && r.entries > 0; k++) {
        const table_axis *axis = &c->grid->columns[k];
        if (is_constant(axis) || !(mask >> k & 1)) {
            r.left_out++;
            continue;
        }
        if (r.dim == TABLE_MAX_COORDINATES)
            return r;
        r.axes[r.dim++] = k;
        points *= axis->unfit ? INFINITY : axis->too_many ? rows : (double)axis->count;
    }
    size_matrix(c, &r);
    if (r.dim > WN_MAX_DIM && r.n != 1)
        r.n = 0;
    r.mismatch = fmax(points / rows, rows / points);
    return r;
}

static bool has_even_sides(const chooser *c, const table_reading *r) {
    for (int k = 0; k < r->dim; k++) {
        const table_axis *axis = &c->grid->columns[r->axes[k]];
        if (axis->count < (k < 3 ? WN_MIN_SIDE : 2) || table_axis_check(axis, "", NULL) != WN_OK)
            return false;
    }
    return true;
}

static bool may_be_numbered(const table_grid *grid) {
    const table_axis *numbers = &grid->columns[0];
    return !numbers->unfit && (numbers->too_many || 2 * numbers->count > grid->rows) &&
           numbers->values[0] == floor(numbers->values[0]);
}

/* Whether the last row, so read, is unitary or Hermitian, as no shifted row is. Four real numbers
 * on three axes are SU(2) components, which always pass. */
static bool has_structure(const chooser *c, table_reading r) {
    if (r.n == 2 && r.dim == 3 && !r.in_pairs && !c->grid->is_complex)
        return true;
    wn_complex *matrix = c->table->as_written; /* free between the passes */
    for (int blocks = 0; r.n > 1 && blocks <= r.in_pairs; blocks++) {
        r.in_blocks = blocks;
        table_entries(&r, &c->table->header, c->grid->last, matrix);
        if (matrix_is_unitary(matrix, r.n) || matrix_is_hermitian(matrix, r.n))
            return true;
    }
    return false;
}

/* Among readings that fit the grid equally well. One that uses every column is best, unless it has
 * real matrices without structure: those are more likely complex ones beside a parameter. */
static int merit(const chooser *c, const table_reading *r) {
    bool is_complex = r->in_pairs || c->grid->is_complex, structured = has_structure(c, *r);
    if (r->left_out == 0 && (is_complex || structured))
        return 4;
    return is_complex ? 2 + structured : r->left_out == 0;
}

/* `rivalled` tells that another reading is as good, with the matrix in other columns. */
static table_reading find_best(const chooser *c, bool numbered, bool *rivalled) {
    table_reading best = {.mismatch = MAX_MISMATCH};
    for (int after = 0; after <= c->grid->constant_end && after <= MAX_PARAMETERS_AFTER; after++)
        for (int first = numbered + 1; first <= TABLE_LEADING; first++) {
            table_reading r = try_reading(c, numbered, first, after, ~0U);
            /* Row numbers look like a chain's coordinate, so a whole grid must follow them. */
            if (r.n == 0 || r.dim == 0 || r.mismatch > best.mismatch ||
                (numbered && !(r.mismatch < 2 && has_even_sides(c, &r))) ||
                (after > 0 && (c->table->header.entries || r.mismatch > 1)))
                continue;
            int gain = r.mismatch < best.mismatch ? 1
                       : best.n                   ? merit(c, &r) - merit(c, &best)
                                                  : -1;
            if (gain > 0)
                best = r;
            *rivalled = gain == 0 ? *rivalled || r.n == best.n : gain < 0 && *rivalled;
        }
    return best;
}

/* Where the header names the matrix, and axes that span the grid, no other column matters. */
static bool find_named(const chooser *c, table_reading *r) {
    const table_header *header = &c->table->header;
    if (!header->entries || !header->names_axes)
        return false;
    *r = try_reading(c, false, c->columns - header->entries, 0, header->named);
    r->numbered = !(header->named & 1) && may_be_numbered(c->grid);
    r->left_out -= r->numbered;
    return r->n > 0 && r->dim > 0 && r->mismatch == 1;
}

static wn_status adopt_axes(const table_grid *grid, table_reading *r, wn_error *error) {
    r->coordinates = (source_grid){.dim = r->dim < WN_MAX_DIM ? r->dim : WN_MAX_DIM, .even = true};
    for (int k = 0; k < r->dim; k++) {
        const table_axis *axis = &grid->columns[r->axes[k]];
        TRY(table_axis_check(axis, table_axis_name(k), error));
        r->sides[k] = axis->count;
        if (k >= WN_MAX_DIM)
            continue;
        r->coordinates.origin[k] = axis->values[0];
        r->coordinates.step[k][k] =
            (axis->values[axis->count - 1] - axis->values[0]) / (double)(axis->count - 1);
    }
    return WN_OK;
}

static wn_status find_skew(const chooser *c, table_reading *r, bool *found, wn_error *error) {
    *found = false;
    for (int numbered = 0; numbered <= may_be_numbered(c->grid); numbered++)
        for (int first = numbered + 2; first <= TABLE_LEADING && !*found; first++) {
            table_reading skew = try_reading(c, numbered, first, 0, ~0U);
            if (skew.n > 0 && skew.dim > 1 && skew.dim <= WN_MAX_DIM)
                TRY(table_find_skew(c->table, &skew, found, error));
            if (*found)
                *r = skew;
        }
    return WN_OK;
}

/* Programs often print a site's indices and then its momenta. */
static wn_status find_after_indices(const chooser *c, table_reading *r, bool *found,
                                    wn_error *error) {
    for (int dim = 3; dim <= WN_MAX_DIM && !*found; dim += 2) {
        unsigned indices = (1U << dim) - 1;
        table_reading by_index = try_reading(c, false, 2 * dim, 0, indices);
        if (by_index.n == 0 || by_index.dim != dim || by_index.mismatch > 1)
            continue;
        *r = try_reading(c, false, 2 * dim, 0, ~indices);
        *found = r->dim == dim && r->mismatch == 1 && adopt_axes(c->grid, r, NULL) == WN_OK;
        if (!*found && r->dim == dim)
            TRY(table_find_skew(c->table, r, found, error));
    }
    return WN_OK;
}

/* True for coordinates that are one grid, or the same twice, but for a few rows. */
static bool is_near_grid(const chooser *c, const table_reading *r) {
    bool long_sides = r->n > 0 && r->dim % 2 == 1;
    for (int k = 0; k < r->dim && k < 3; k++)
        long_sides &= c->grid->columns[r->axes[k]].count >= WN_MIN_SIDE;
    return long_sides && (r->mismatch < 1.5 || r->mismatch == 2);
}

/* True if the first columns are a whole grid, whatever follows them. */
static bool starts_with_grid(const chooser *c) {
    for (int numbered = 0; numbered < 2; numbered++)
        for (int dim = 1; dim <= WN_MAX_DIM; dim++) {
            table_reading r = try_reading(c, numbered, numbered + dim, 0, ~0U);
            if (r.dim > 0 && r.mismatch == 1 && has_even_sides(c, &r) && (r.dim > 1 || !numbered))
                return true;
        }
    return false;
}

/* Real matrices other than components are left out: too many other things have 9 or 16 columns. */
static bool find_without_coordinates(const chooser *c, table_reading *r) {
    const table_header *header = &c->table->header;
    if (header->names_axes || c->grid->rows < WN_MIN_SIDE || starts_with_grid(c))
        return false;
    for (int first = 0; first < TABLE_LEADING && first < c->columns; first++) {
        *r = try_reading(c, false, first, 0, ~0U);
        if (r->dim > 0)
            return false;
        r->in_order = true;
        r->sides[0] = c->grid->rows;
        if (r->n > 0 && (r->in_pairs || c->grid->is_complex || r->n == 2 || header->entries))
            return true;
    }
    return false;
}

static wn_status fail_no_grid(const chooser *c, wn_error *error) {
    bool columns_fit = false;
    for (int dim = 1; dim <= TABLE_MAX_COORDINATES; dim += 2)
        columns_fit |= try_reading(c, false, dim, 0, 0).n > 0;
    return FAIL(error, WN_INVALID,
                "The table, of %zu rows with %d %s numbers each, is not a field: %s. Each row "
                "needs the 1, 3 or 5 coordinates of its site, and then the N x N matrix row by "
                "row, as N^2 complex or 2 N^2 real numbers, with N at most %d. A list of hoppings "
                "has just the columns R1 R2 R3 m n re im.%s",
                c->grid->rows, c->columns, c->grid->is_complex ? "complex" : "real",
                columns_fit ? "a column is missing, or its first columns do not form a grid"
                            : "that number of columns does not fit",
                WN_MAX_N, columns_fit ? " " TABLE_SKEW_ADVICE : "");
}

wn_status table_choose_reading(table_rows *table, const table_grid *grid, bool needs_coordinates,
                               table_reading *reading, wn_error *error) {
    chooser c = {table, grid, table->columns - table->header.ignored};
    *reading = (table_reading){0};
    if (grid->rows == 0)
        return fail_no_grid(&c, error);
    if (find_named(&c, reading))
        return adopt_axes(grid, reading, error);
    bool rivalled = false, found;
    table_reading best =
        may_be_numbered(grid) ? find_best(&c, true, &rivalled) : (table_reading){0};
    if (best.n == 0)
        best = find_best(&c, false, &rivalled);
    *reading = best;
    if (best.n == 0 || best.mismatch > 1 || adopt_axes(grid, reading, NULL) != WN_OK) {
        TRY(find_skew(&c, reading, &found, error));
        TRY(find_after_indices(&c, reading, &found, error));
        if (found || (!needs_coordinates && !is_near_grid(&c, &best) &&
                      find_without_coordinates(&c, reading)))
            return WN_OK;
    }
    *reading = best;
    if (best.n == 0)
        return fail_no_grid(&c, error);
    if (rivalled && best.mismatch == 1)
        return FAIL(error, WN_INVALID,
                    "The table has constant columns at both ends of its matrix, so it is unclear "
                    "which are parameters. Remove those, or add a header such as \"kx ky kz m "
                    "Re(g11) Im(g11) ...\".");
    return adopt_axes(grid, reading, error);
}
