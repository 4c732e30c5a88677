/* Tells the text formats apart by their first lines of numbers. */
#include "formats/table.h"
#include "formats/text_arrays.h"
#include "formats/wannier.h"

#include <fnmatch.h>
#include <limits.h>
#include <string.h>

enum { OPENING_ROWS = 5 };

/* One letter for each of the first rows:
 *   c  a count        3  three counts        v  three other numbers     s  R, m and n
 *   h  a hopping      w  several counts      ?  anything else */
static char classify(const text_rows *rows) {
    bool counts = rows_integers(rows, 0, rows->count, 1, INT_MAX, NULL);
    bool indexed = rows_integers(rows, 0, 3, INT_MIN, INT_MAX, NULL) &&
                   rows_integers(rows, 3, 2, 1, INT_MAX, NULL);
    if (rows->count == 1)
        return counts ? 'c' : '?';
    if (rows->count == 3)
        return counts ? '3' : 'v';
    if (indexed && rows->count == 5)
        return 's';
    return counts ? 'w' : indexed && rows->count == 7 ? 'h' : '?';
}

static wn_status read_opening(text_rows *rows, char opening[OPENING_ROWS + 1], wn_error *error) {
    for (int k = 0; k < OPENING_ROWS;) {
        TRY(rows_next(rows, error));
        if (rows->kind == ROW_END)
            break;
        if (!wannier_is_title(rows))
            opening[k++] = classify(rows);
    }
    lines_rewind(&rows->lines);
    return WN_OK;
}

static wn_status read_rows(input_source *source, text_rows *rows, wn_error *error) {
    input_info *info = source->info;
    char opening[OPENING_ROWS + 1] = "";
    TRY(read_opening(rows, opening, error));
    if (fnmatch("sc[3v]*", opening, 0) == 0) {
        info->kind = INPUT_WSVEC;
        info->format = "wsvec";
        return wsvec_check(rows, info->notes, error);
    }
    wannier_form form = {.is_tb = fnmatch("[3v][3v][3v]cc", opening, 0) == 0};
    bool has_header =
        form.is_tb || fnmatch("cc[c3wsh]*", opening, 0) == 0 || strcmp(opening, "cc") == 0;
    if (!has_header)
        TRY(wannier_detect_list(rows, &form, error));
    if (!has_header && !form.orbitals)
        return table_read(source, rows, error);
    info->kind = INPUT_HOPPING;
    info->format = form.is_tb ? "tb" : "hr";
    return wannier_read(source, rows, &form, error);
}

/* Lists whose shape is no field's may still hold the rows of a table. */
static wn_status read_lists(input_source *source, text_rows *rows, wn_error *error) {
    wn_error as_lists = {0}, as_table;
    bool may_be_table = false;
    source->info->format = "lists";
    if (lists_read(source, &rows->lines, &may_be_table, &as_lists) == WN_OK && !may_be_table)
        return WN_OK;
    if (may_be_table) {
        lines_rewind(&rows->lines);
        wn_status status = table_read_with_coordinates(source, rows, &as_table);
        if (status == WN_OK) {
            source->info->format = "table";
            return WN_OK;
        }
        if (as_lists.status == WN_OK && (status == WN_INVALID || status == WN_MALFORMED))
            return WN_OK;
        if (status != WN_INVALID && status != WN_MALFORMED)
            as_lists = as_table;
    }
    return FAIL_AT(error, as_lists.status, as_lists.pointer, "%s", as_lists.message);
}

static wn_status read_any(input_source *source, text_rows *rows, wn_error *error) {
    bool is_lists, is_octave;
    TRY(lists_detect(&rows->lines, &is_lists, error));
    if (is_lists)
        return read_lists(source, rows, error);
    TRY(octave_detect(&rows->lines, &is_octave, error));
    if (!is_octave)
        return read_rows(source, rows, error);
    source->info->format = "octave";
    return octave_read(source, &rows->lines, error);
}

wn_status source_read_text(input_source *source, wn_error *error) {
    text_rows *rows;
    wn_status status = rows_open(&rows, source->fd, source->size, source->team, error);
    if (status == WN_OK)
        status = read_any(source, rows, error);
    rows_close(rows);
    return status;
}
