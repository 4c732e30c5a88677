/* From the meanings of a header's names to the order of the columns. */
#include "formats/header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_columns(const void *left, const void *right) {
    const header_column *a = left, *b = right;
    if (a->role != b->role)
        return (int)a->role - (int)b->role;
    int differences[] = {a->key - b->key, a->repeat - b->repeat, (a->part == 1) - (b->part == 1)};
    for (int k = 0; a->role < COLUMN_OTHER && k < 3; k++)
        if (differences[k] != 0)
            return differences[k];
    return a->position - b->position;
}

static void sort_columns(header_column *columns, int count) {
    qsort(columns, (size_t)count, sizeof *columns, compare_columns);
    for (int k = 1; k < count; k++) {
        const header_column *before = &columns[k - 1];
        header_column *c = &columns[k];
        if (c->role == before->role && c->key == before->key &&
            (c->part == 1) == (before->part == 1))
            c->repeat = before->repeat + 1;
    }
    qsort(columns, (size_t)count, sizeof *columns, compare_columns);
}

static bool is_matrix(int count) {
    int n = (int)lround(sqrt(count)), half = (int)lround(sqrt(count / 2.0));
    return count > 1 && (n * n == count || 2 * half * half == count);
}

/* True if the sorted entries have their parts in turn, each exactly once. */
static bool come_in_pairs(const header_column *entries, int count) {
    for (int k = 0; k < count; k++)
        if (entries[k].part != k % 2 || entries[k].key != entries[k - k % 2].key)
            return false;
    return count % 2 == 0;
}

/* True if the indices of every `stride`th of the sorted entries run through a square, row by row.
 */
static bool fill_square(const header_column *entries, int count, int stride) {
    int n = (int)lround(sqrt((double)count / stride));
    for (int k = 0; k < n * n && n * n * stride == count; k++)
        if (entries[k * stride].key - entries->key != k / n * HEADER_MAX_INDEX + k % n)
            return false;
    return entries->has_indices && n * n * stride == count;
}

/* Where two entries of a 2 x 2 matrix belong. One must be on the diagonal, and one off it. */
static bool place_halves(const header_column *a, const header_column *b, int halves[2]) {
    const int keys[2] = {a->key, b->key};
    int base = a->key < HEADER_MAX_INDEX || a->key % HEADER_MAX_INDEX == 0 ? 0 : 1, diagonal = 0;
    for (int k = 0; k < 2; k++) {
        int row = keys[k] / HEADER_MAX_INDEX - base, column = keys[k] % HEADER_MAX_INDEX - base;
        if (row < 0 || row > 1 || column < 0 || column > 1)
            return false;
        halves[k] = 2 * row + column;
        diagonal += row == column;
    }
    return diagonal == 1;
}

/* Says what the sorted entries are, and returns false if they are no whole matrix. */
static bool describe_entries(const header_column *entries, int count, table_header *header) {
    int indexed = 0, components = 0;
    for (int k = 0; k < count; k++) {
        indexed += entries[k].has_indices;
        components += entries[k].is_component;
    }
    if (count == 0 || indexed % count != 0 || components % count != 0)
        return false;
    bool in_pairs = come_in_pairs(entries, count);
    int stride = in_pairs ? 2 : 1;
    bool placed =
        count == 2 * stride && indexed && place_halves(entries, entries + stride, header->halves);
    if (placed || (in_pairs && count == 4 && !indexed)) {
        header->form = ENTRIES_HALF;
        header->names_places = placed;
    } else if (is_matrix(count)) {
        header->form = components ? ENTRIES_COMPONENTS : ENTRIES_MATRIX;
        header->names_places = components || fill_square(entries, count, stride);
    } else {
        return false;
    }
    header->names_parts = in_pairs;
    return true;
}

/* Sorts the axes and indices, and the entries, among the places that they have. If the matrix is
 * named in full, it goes after the other columns, but before the extra ones. The names head the
 * columns from `first` on. */
static void arrange(header_column *columns, int count, int first, table_header *header) {
    int totals[COLUMN_ROLES] = {0}, *order = header->order + first;
    for (int k = 0; k < count; k++) {
        columns[k].position = order[k];
        totals[columns[k].role]++;
    }
    int entries = totals[COLUMN_ENTRY], leading = count - entries - totals[COLUMN_EXTRA];
    header_column *sorted = columns + count;
    memcpy(sorted, columns, (size_t)count * sizeof *sorted);
    sort_columns(sorted, count);
    bool whole = first + leading <= TABLE_LEADING &&
                 describe_entries(sorted + leading - totals[COLUMN_OTHER], entries, header);
    for (int k = 0, axis = 0, place = 0; k < count; k++) {
        column_role role = columns[k].role;
        if (role < COLUMN_ENTRY && first + place < TABLE_LEADING)
            header->named |= 1U << (first + place);
        if (!whole || role < COLUMN_ENTRY || role == COLUMN_OTHER)
            order[place++] = role < COLUMN_ENTRY ? sorted[axis++].position : columns[k].position;
    }
    for (int k = leading; whole && k < count; k++)
        order[k] = sorted[k < leading + entries ? k - totals[COLUMN_OTHER] : k].position;
    header->entries = whole ? entries : 0;
    header->ignored = whole ? totals[COLUMN_EXTRA] : 0;
    header->names_axes = totals[COLUMN_AXIS] > 0;
    header->names_indices = totals[COLUMN_INDEX] > 0;
}

/* "kx ky kz g11 g21 g12 g22" may head eight columns of parts. Returns the number of other names in
 * front, or -1 if that is not the case. */
static int share_names(header_column *columns, int names, int count, table_header *header) {
    int entries = count - names, leading = names - entries;
    if (entries < 2 || leading < 0 || entries > WN_MAX_N * WN_MAX_N)
        return -1;
    for (int k = 0; k < names; k++) {
        columns[k].position = k - leading;
        if ((columns[k].role == COLUMN_ENTRY) != (k >= leading) || columns[k].part != NAME_NONE)
            return -1;
    }
    header_column *sorted = columns + names;
    memcpy(sorted, columns + leading, (size_t)entries * sizeof *sorted);
    sort_columns(sorted, entries);
    if (!fill_square(sorted, entries, 1) &&
        !(entries == 2 && sorted->has_indices && place_halves(sorted, sorted + 1, header->halves)))
        return -1;
    for (int k = 0; k < entries; k++)
        header->entry_at[k] = sorted[k].position;
    header->form = entries == 2 ? ENTRIES_HALF : ENTRIES_MATRIX;
    header->shared_names = header->names_places = true;
    return leading;
}

/* Where the names do not match the columns, only those of axes and indices in front can be placed.
 * A parameter or two may come before three axes, but a title's words may not. */
static int count_axes_in_front(const header_column *columns, int count) {
    int first = 0;
    while (first < count && columns[first].role == COLUMN_OTHER &&
           !strpbrk(columns[first].name, ":="))
        first++;
    int end = first;
    while (end < count && columns[end].role < COLUMN_ENTRY)
        end++;
    return first == 0 || (first <= 2 && end - first >= 3) ? end : 0;
}

static bool is_polar(const header_column *column) {
    static const char *const WORDS[] = {"abs", "arg", "phase", "angle", "modulus", "magnitude"};
    for (size_t k = 0; k < sizeof WORDS / sizeof *WORDS; k++)
        if (strstr(column->name, WORDS[k]))
            return column->part == NAME_NONE;
    return false;
}

/* True if the last name, or the last of the matrix's, stands for a modulus or a phase. */
static bool ends_in_polar(const header_column *columns, int names, const table_header *header) {
    while (header->entries && columns[names - 1].role != COLUMN_ENTRY)
        names--;
    /* A title may well end in "phase". */
    return names > 1 && is_polar(&columns[names - 1]) &&
           (header->names_axes || is_polar(&columns[names - 2]));
}

bool header_parse(const char *line, int count, bool numbered, table_header *header) {
    header_column *columns = calloc(2 * (size_t)count, sizeof *columns);
    if (!columns)
        return false;
    *header = (table_header){.halves = {0, 1}};
    for (int k = 0; k < count; k++)
        header->order[k] = k;
    int names = header_names(line, columns, count);
    /* pandas and R leave the column of row numbers without a name. */
    int unnamed =
        names == count - 1 && (numbered || strchr(",;\t", *line) || strncmp(line, "\"\"", 2) == 0);
    bool fits = names + unnamed == count;
    int placed = fits ? names : names < count ? share_names(columns, names, count, header) : -1;
    if (placed < 0)
        placed = count_axes_in_front(columns, names < count ? names : count);
    int understood = placed;
    while (understood > 0 && columns[understood - 1].role >= COLUMN_ENTRY)
        understood--;
    bool informative = header->shared_names;
    for (int k = 0; k < placed; k++)
        informative |= columns[k].role < COLUMN_OTHER;
    arrange(columns, placed, unnamed, header);
    if (header->shared_names)
        header->entries = count - placed;
    header->surplus = names > count ? names - count : 0;
    header->has_unknown = !header->entries && understood < names;
    header->names_polar = fits && names > 0 && ends_in_polar(columns, names, header);
    for (int k = 0; k < count; k++)
        header->reordered |= header->order[k] != k;
    free(columns);
    return informative || header->names_polar;
}
