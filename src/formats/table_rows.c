/* Finds the rows of a table among its titles, headers and remarks. */
#include "formats/table.h"

#include <complex.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SAMPLED_LINES = 256, SAMPLED_BYTES = 1 << 21, MAX_PREAMBLE = 8, LEAST_PERIODS = 4 };

typedef struct {
    int counts[SAMPLED_LINES]; /* of the first lines of numbers */
    wn_complex firsts[SAMPLED_LINES];
    int size;
} line_sample;

static bool holds_numbers(const text_rows *rows) {
    return rows->kind == ROW_NUMBERS || rows_end_in_remark(rows);
}

static wn_status fail_no_numbers(text_rows *rows, wn_error *error) {
    lines_rewind(&rows->lines);
    bool is_spec = false;
    do {
        TRY(rows_next(rows, error));
        if (rows->kind == ROW_BROKEN && rows->count > 1)
            return rows_fail_broken(rows, error);
        is_spec |= strstr(rows->lines.text, "\"field\"") != NULL;
    } while (rows->kind != ROW_END && rows->lines.number < SAMPLED_LINES);
    if (is_spec)
        return FAIL(error, WN_INVALID,
                    "The file looks like a job in JSON, not like a field. Submit it as a job.");
    return FAIL(
        error, WN_MALFORMED,
        "The file is not in a format that winding reads: as text, it has no rows of "
        "numbers. Save the field as .npy, .npz, HDF5, MATLAB, a text table, nested lists or a "
        "wannier90 file.");
}

static wn_status take_sample(text_rows *rows, line_sample *sample, wn_error *error) {
    sample->size = 0;
    while (sample->size < SAMPLED_LINES &&
           (rows->lines.offset < SAMPLED_BYTES || sample->size < 2 * MAX_PREAMBLE)) {
        TRY(rows_next(rows, error));
        if (rows->kind == ROW_END)
            break;
        if (!holds_numbers(rows))
            continue;
        sample->firsts[sample->size] = rows->values[0];
        sample->counts[sample->size++] = rows->count;
    }
    return sample->size ? WN_OK : fail_no_numbers(rows, error);
}

/* Some Fortran compilers break each row over lines, whose lengths then repeat. Returns the numbers
 * in one period, or 0. */
static int find_wrapping(const line_sample *sample, int *skip) {
    const int *counts = sample->counts;
    for (*skip = 0; *skip < MAX_PREAMBLE; ++*skip)
        for (int period = 1; *skip + LEAST_PERIODS * period <= sample->size; period++) {
            size_t compared = (size_t)(sample->size - *skip - period);
            if (memcmp(counts + *skip, counts + *skip + period, compared * sizeof *counts) != 0)
                continue;
            int sum = 0;
            for (int k = 0; k < period; k++)
                sum += counts[*skip + k];
            return period > 1 && sum <= ROW_MAX_NUMBERS ? sum : 0;
        }
    return 0;
}

static int commonest_count(const line_sample *sample) {
    int best = 0, most = 0;
    for (int k = 0; k < sample->size; k++) {
        int votes = 0;
        for (int other = k; other < sample->size; other++)
            votes += sample->counts[other] == sample->counts[k];
        if (votes > most) {
            most = votes;
            best = sample->counts[k];
        }
    }
    return best;
}

/* True if each row starts with a whole number of its own. */
static bool starts_with_row_numbers(const line_sample *sample, int columns) {
    for (int k = 0; k < sample->size; k++)
        for (int other = 0; other <= k && sample->counts[k] == columns; other++)
            if (other == k ? sample->firsts[k] != floor(creal(sample->firsts[k]))
                           : sample->counts[other] == columns &&
                                 sample->firsts[other] == sample->firsts[k])
                return false;
    return true;
}

/* pandas heads its columns with 0, 1, 2 and so on. */
static bool counts_columns(const text_rows *rows) {
    for (int k = 0; k < rows->count; k++)
        if (rows->values[k] != k)
            return false;
    return rows->marks == 0 && rows->count > 2;
}

/* Before the data there may be sizes, parameters or a title that starts with a number. What is
 * nearly a row must not pass for one of those. */
static bool is_preamble(const table_rows *table) {
    const text_rows *rows = table->rows;
    if (rows->kind == ROW_TEXT || counts_columns(rows))
        return true;
    if (holds_numbers(rows) && rows->count == table->columns)
        return false;
    return 2 * rows->count <= table->columns ||
           rows_integers(rows, 0, rows->count, 1, INT_MAX, NULL);
}

static void quote(table_quote *quoted, const text_lines *lines) {
    const char *text = lines->text + strspn(lines->text, " \t#!%/");
    size_t length = 0;
    for (; *text && length < sizeof quoted->text - sizeof "..."; text++)
        if (!strchr(" \t", *text) || !strchr(" \t", text[1]))
            quoted->text[length++] = *text == '\t' ? ' ' : *text;
    snprintf(quoted->text + length, sizeof "...", "%s", *text ? "..." : "");
    quoted->line = lines->number;
}

/* The last header that names the axes counts, or else the last that names anything. */
static void read_title(table_rows *table, bool numbered) {
    const text_lines *lines = &table->rows->lines;
    table_header *header = &table->candidate;
    if (header_parse(lines->text, table->columns, numbered, header) &&
        (header->names_axes || !table->header.names_axes) &&
        (header->entries || !table->header.entries)) {
        table->header = *header;
        quote(&table->header_text, lines);
    } else if (strpbrk(lines->text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")) {
        quote(&table->other_text, lines);
    }
}

/* `skip` lines of numbers come before a wrapped table. */
static wn_status read_preamble(table_rows *table, int skip, bool numbered, wn_error *error) {
    text_rows *rows = table->rows;
    for (lines_rewind(&rows->lines);; table->preamble++) {
        TRY(rows_next(rows, error));
        bool data = table->wrapped ? holds_numbers(rows) && skip-- == 0 : !is_preamble(table);
        if (data || rows->kind == ROW_END)
            return WN_OK;
        if (rows->kind == ROW_TEXT || (rows->kind == ROW_BROKEN && rows->count == 1))
            read_title(table, numbered);
    }
}

wn_status table_rows_open(table_rows *table, text_rows *rows, wn_error *error) {
    line_sample sample;
    int skip;
    table->rows = rows;
    TRY(take_sample(rows, &sample, error));
    table->columns = find_wrapping(&sample, &skip);
    table->wrapped = table->columns > 0;
    if (!table->wrapped)
        table->columns = commonest_count(&sample);
    return read_preamble(
        table, skip, !table->wrapped && starts_with_row_numbers(&sample, table->columns), error);
}

static void pass_over(table_rows *table, bool noteworthy) {
    const text_rows *rows = table->rows;
    if (noteworthy && table->skipped++ == 0)
        table->first_skipped_line = rows->lines.number;
    if (rows->kind != ROW_NUMBERS && table->doubt.status == WN_OK &&
        rows_resemble_numbers(rows, table->columns))
        rows_fail_broken(rows, &table->doubt);
}

wn_status table_rows_first(table_rows *table, wn_error *error) {
    if (table->array) {
        table->line = 0;
        return table_array_next(table, error);
    }
    lines_rewind(&table->rows->lines);
    table->skipped = 0;
    for (size_t k = 0; k < table->preamble; k++) {
        TRY(rows_next(table->rows, error));
        pass_over(table, table->rows->count > 0);
    }
    return table_rows_next(table, error);
}

static wn_status check_decimal_marks(table_rows *table, wn_error *error) {
    if (table->marks & NUMBER_POINT && !table->point_line)
        table->point_line = table->line;
    if (table->marks & NUMBER_COMMA && !table->comma_line)
        table->comma_line = table->line;
    if (table->point_line && table->comma_line)
        return FAIL(error, WN_MALFORMED,
                    "Line %zu has a comma inside a number, but line %zu has decimal points. Use "
                    "one decimal mark, and no thousands separators.",
                    table->comma_line, table->point_line);
    return WN_OK;
}

static wn_status next_line(table_rows *table, wn_error *error) {
    text_rows *rows = table->rows;
    do {
        TRY(rows_next(rows, error));
        if (rows->kind == ROW_TEXT)
            pass_over(table, !rows->is_comment);
    } while (rows->kind == ROW_TEXT);
    bool whole = holds_numbers(rows) && rows->count == table->columns;
    return rows->kind == ROW_BROKEN && !whole ? rows_fail_broken(rows, error) : WN_OK;
}

wn_status table_rows_next(table_rows *table, wn_error *error) {
    if (table->array)
        return table_array_next(table, error);
    const text_rows *rows = table->rows;
    wn_complex *values = table->header.reordered ? table->as_written : table->values;
    int count = 0;
    table->marks = 0;
    do {
        TRY(next_line(table, error));
        table->line = count ? table->line : rows->lines.number;
        if (count + rows->count <= table->columns)
            memcpy(values + count, rows->values, (size_t)rows->count * sizeof *values);
        count += rows->count;
        table->marks |= rows->marks;
    } while (table->wrapped && count < table->columns && rows->kind != ROW_END);
    table->ended = count == 0;
    if (!table->ended && count != table->columns)
        return FAIL(error, WN_MALFORMED,
                    "The row in line %zu has %d numbers, but the others have %d. Give every cell "
                    "one number, without thousands separators. If that row is the last, the file "
                    "is cut short.",
                    table->line, count, table->columns);
    for (int k = 0; table->header.reordered && k < count - table->header.ignored; k++)
        table->values[k] = values[table->header.order[k]];
    return check_decimal_marks(table, error);
}
