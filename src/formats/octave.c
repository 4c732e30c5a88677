/* The text that Octave's save writes by default.
 *
 * Each variable starts with "# name:" and "# type:". A matrix goes on with "# rows:" and
 * "# columns:" and its numbers row by row; or with "# ndims:", its sizes, and its numbers column by
 * column. A struct gives its "# length:" and a cell array its sizes, and their members follow as
 * variables of their own. */
#include "formats/text_arrays.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 16, TYPE_SIZE = 48, LINES_BEFORE_NAME = 3 };

typedef struct {
    text_lines *lines;
    bool found; /* a line, and not the end */
    wn_error *error;
    array_writer writer;
    catalogue arrays;
    text_value matrix[WN_MAX_N * WN_MAX_N];
} parser;

typedef struct {
    char name[CATALOGUE_MAX_NAME + 1], type[TYPE_SIZE];
    array_shape shape;
    bool column_major;
} variable;

/* The value of a line such as "# rows: 2", or NULL. */
static const char *value_of(const char *line, const char *key) {
    size_t length = strlen(key);
    if (!*line || !strchr("#%", *line) || line[1] != ' ' || strncmp(line + 2, key, length) != 0 ||
        line[2 + length] != ':')
        return NULL;
    return line + 3 + length + strspn(line + 3 + length, " ");
}

/* Octave's first line can be turned off or changed, so the variable's heading tells. */
wn_status octave_detect(text_lines *lines, bool *found, wn_error *error) {
    bool more = true, named = false;
    *found = false;
    for (int k = 0; k <= LINES_BEFORE_NAME && more && !*found; k++) {
        TRY(lines_next(lines, &more, error));
        const char *type = value_of(lines->text, "type");
        *found = named && type &&
                 (strstr(type, "matrix") || strstr(type, "scalar") || strstr(type, "struct") ||
                  strstr(type, "string") || strstr(type, "range") ||
                  NAME_IS(type, "cell", "bool", "function handle"));
        named = value_of(lines->text, "name");
    }
    lines_rewind(lines);
    return WN_OK;
}

static wn_status next_line(parser *p) {
    do
        TRY(lines_next(p->lines, &p->found, p->error));
    while (p->found && !p->lines->text[strspn(p->lines->text, " \t")]);
    return WN_OK;
}

static bool at_variable(const parser *p) {
    return value_of(p->lines->text, "name");
}

static wn_status skip_to_variable(parser *p) {
    while (p->found && !at_variable(p))
        TRY(next_line(p));
    return WN_OK;
}

static wn_status fail_line(const parser *p, const char *wanted) {
    if (!p->found)
        return fail_cut_short(p->error);
    return FAIL(p->error, WN_MALFORMED,
                "The Octave file is cut short or damaged: line %zu should hold %s. Save it again.",
                p->lines->number, wanted);
}

static bool parse_count(const char **text, size_t *count) {
    char *end;
    *text += strspn(*text, " ");
    if (!is_digit(**text))
        return false;
    *count = strtoull(*text, &end, 10);
    *text = end;
    return true;
}

static wn_status read_count(parser *p, const char *key, size_t *count) {
    const char *text = value_of(p->lines->text, key);
    return text && parse_count(&text, count) ? next_line(p) : fail_line(p, "a size");
}

static wn_status read_shape(parser *p, variable *v) {
    size_t rank = 2;
    v->column_major = value_of(p->lines->text, "ndims");
    if (!v->column_major) {
        v->shape.rank = 2;
        TRY(read_count(p, "rows", &v->shape.size[0]));
        return read_count(p, "columns", &v->shape.size[1]);
    }
    TRY(read_count(p, "ndims", &rank));
    const char *text = p->lines->text;
    for (; (size_t)v->shape.rank < rank; v->shape.rank++)
        if (rank > ARRAY_MAX_RANK || !parse_count(&text, &v->shape.size[v->shape.rank]))
            return fail_line(p, "the sizes of an array");
    return next_line(p);
}

static wn_status read_heading(parser *p, const char *parent, variable *v) {
    const char *name = value_of(p->lines->text, "name");
    *v = (variable){0};
    if (!name)
        return fail_line(p, "the name of a variable");
    snprintf(v->name, sizeof v->name, "%.*s%s%.*s", CATALOGUE_MAX_NAME / 2, parent,
             *parent ? "." : "", CATALOGUE_MAX_NAME / 2 - 1, name);
    TRY(next_line(p));
    const char *type = value_of(p->lines->text, "type");
    if (!type)
        return fail_line(p, "the type of a variable");
    type += strncmp(type, "global ", strlen("global ")) == 0 ? strlen("global ") : 0;
    snprintf(v->type, sizeof v->type, "%s", type);
    return next_line(p);
}

static bool is_full_matrix(const variable *v) {
    return NAME_IS(v->type, "matrix", "complex matrix", "float matrix", "float complex matrix");
}

/* Reads a matrix's numbers to the writer, or to `p->matrix`. */
static wn_status read_numbers(parser *p, const variable *v, bool to_writer) {
    double total = array_elements(&v->shape);
    for (size_t count = 0; (double)count < total;) {
        if (!p->found || at_variable(p))
            return fail_line(p, "more numbers");
        for (const char *at = p->lines->text + strspn(p->lines->text, " \t"); *at; count++) {
            text_value number;
            if ((double)count >= total || !(at = text_scan_number(at, &number)))
                return fail_line(p, "the numbers of a matrix");
            if (to_writer)
                TRY(writer_add(&p->writer, number, p->error));
            else
                p->matrix[count] = number;
        }
        TRY(next_line(p));
    }
    return WN_OK;
}

/* linspace gives a matrix, but a:h:b stays a range. Short ones may be momenta. */
static wn_status read_range(parser *p, variable *v) {
    text_value ends[3];
    TRY(next_line(p));
    const char *at = p->lines->text + strspn(p->lines->text, " ");
    for (int k = 0; k < 3; k++)
        if (!(at = text_scan_number(at, &ends[k])))
            return fail_line(p, "a range");
    double base = (double)ends[0].value, step = (double)ends[2].value;
    double count = floor(((double)ends[1].value - base) / step + 1e-9) + 1;
    /* A few bytes must not fill the disk. */
    double room = (double)p->lines->size - (double)(p->writer.written + p->writer.pending);
    v->shape = (array_shape){.rank = 2, .size = {1, count > 0 && count < room ? (size_t)count : 0}};
    for (size_t k = 0; k < v->shape.size[1]; k++)
        TRY(writer_add(&p->writer, (text_value){base + (double)k * step, 0}, p->error));
    return WN_OK;
}

static wn_status read_variable(parser *p, const char *parent, int depth, bool listed);
static wn_status read_body(parser *p, variable *v, int depth, bool listed);

/* Joins the cells column by column, for as long as they are matrices of one size. */
static wn_status read_cells(parser *p, variable *v, int depth, bool *joined) {
    TRY(read_shape(p, v));
    array_shape first = {0};
    double total = array_elements(&v->shape);
    *joined = total > 1;
    for (size_t k = 0; (double)k < total; k++) {
        variable cell;
        TRY(read_heading(p, "", &cell));
        if (!is_full_matrix(&cell)) {
            *joined = false;
            TRY(read_body(p, &cell, depth + 1, false));
            continue;
        }
        TRY(read_shape(p, &cell));
        first = k == 0 ? cell.shape : first;
        size_t n = cell.shape.size[0];
        *joined &= catalogue_is_matrix(&cell.shape) && n == first.size[0];
        if (*joined)
            TRY(read_numbers(p, &cell, false));
        for (size_t e = 0; *joined && e < n * n; e++)
            TRY(writer_add(&p->writer, p->matrix[cell.column_major ? e : e % n * n + e / n],
                           p->error));
        TRY(skip_to_variable(p));
    }
    v->shape = catalogue_matrices_shape(&first, &v->shape);
    v->column_major = true;
    return WN_OK;
}

static wn_status read_struct(parser *p, variable *v, int depth, bool listed) {
    size_t length = 0;
    if (value_of(p->lines->text, "ndims"))
        TRY(read_shape(p, v));
    TRY(read_count(p, "length", &length));
    for (size_t k = 0; k < length; k++)
        TRY(read_variable(p, v->name, depth + 1, listed));
    return WN_OK;
}

/* What is not `listed` lies inside a cell, and is only passed over. */
static wn_status read_body(parser *p, variable *v, int depth, bool listed) {
    bool numeric = false, is_cell = strcmp(v->type, "cell") == 0;
    if (depth > MAX_DEPTH)
        return FAIL(p->error, WN_INVALID,
                    "The structs and cells are nested more than %d deep. Save the field alone.",
                    MAX_DEPTH);
    if (NAME_IS(v->type, "scalar struct", "struct"))
        return read_struct(p, v, depth, listed);
    if (is_cell) {
        TRY(read_cells(p, v, depth, &numeric));
    } else if (listed && is_full_matrix(v)) {
        TRY(read_shape(p, v));
        TRY(read_numbers(p, v, numeric = true));
    } else if (listed && (numeric = NAME_IS(v->type, "range", "double_range"))) {
        TRY(read_range(p, v));
    }
    array_file array = {.shape = v->shape, .column_major = v->column_major};
    TRY(writer_finish(&p->writer, &array, p->error));
    wn_error fault = {WN_INVALID,
                      "It is neither a full array nor a cell array of full matrices of one size. "
                      "Save one, with cell2mat, full or double as needed.",
                      ""};
    bool harmless = numeric || strstr(v->type, "scalar") || strstr(v->type, "string");
    catalogue_entry entry = catalogue_describe(v->name, NULL, harmless ? NULL : &fault);
    if (numeric) {
        entry.array = array;
        entry.of_matrices = is_cell;
    }
    if (listed)
        catalogue_add(&p->arrays, entry);
    return skip_to_variable(p);
}

static wn_status read_variable(parser *p, const char *parent, int depth, bool listed) {
    variable v;
    TRY(read_heading(p, parent, &v));
    return read_body(p, &v, depth, listed);
}

static wn_status read_file(parser *p, input_source *source) {
    TRY(writer_open(&p->writer, source, p->error));
    TRY(next_line(p));
    TRY(skip_to_variable(p));
    while (p->found)
        TRY(read_variable(p, "", 0, true));
    source->first_axis_fastest = true;
    return source_take_catalogue(source, &p->arrays, p->error);
}

wn_status octave_read(input_source *source, text_lines *lines, wn_error *error) {
    parser *p = calloc(1, sizeof *p);
    if (!p)
        return fail_memory(error);
    p->lines = lines;
    p->error = error;
    p->arrays.wanted = source->options.dataset;
    wn_status status = read_file(p, source);
    catalogue_free(&p->arrays);
    free(p);
    return status;
}
