#include "formats/npy.h"

#include "base/error.h"
#include "formats/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAGIC_SIZE = sizeof NPY_MAGIC - 1, ALIGNMENT = 64 };

static const bool LITTLE_ENDIAN_HOST = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

size_t npy_format_header(char header[NPY_MAX_HEADER], const array_file *array) {
    const array_shape *shape = &array->shape;
    int prefix = MAGIC_SIZE + 4, length = prefix;
    length += sprintf(
        header + length, "{'descr': '%c%c%d', 'fortran_order': %s, 'shape': (",
        LITTLE_ENDIAN_HOST != array->swapped ? '<' : '>', shape->is_complex ? 'c' : array->type,
        array->width * (shape->is_complex ? 2 : 1), array->column_major ? "True" : "False");
    for (int axis = 0; axis < shape->rank; axis++)
        length += sprintf(header + length, "%s%zu", axis ? ", " : "", shape->size[axis]);
    length += sprintf(header + length, "%s), }", shape->rank == 1 ? "," : "");
    length += sprintf(header + length, "%*s\n", ALIGNMENT - 1 - length % ALIGNMENT, "");

    const unsigned char version_and_size[] = {1, 0, (length - prefix) & 0xFF,
                                              (length - prefix) >> 8};
    memcpy(header, NPY_MAGIC, MAGIC_SIZE);
    memcpy(header + MAGIC_SIZE, version_and_size, sizeof version_and_size);
    return (size_t)length;
}

wn_status npy_write(FILE *file, const void *data, bool is_complex, int rank, const size_t *shape,
                    wn_error *error) {
    array_file array = {
        .shape = {.rank = rank, .is_complex = is_complex}, .type = 'f', .width = sizeof(double)};
    memcpy(array.shape.size, shape, (size_t)rank * sizeof *shape);
    char header[NPY_MAX_HEADER];
    size_t length = npy_format_header(header, &array), size = (size_t)array_bytes(&array);
    if (fwrite(header, 1, length, file) != length || fwrite(data, 1, size, file) != size)
        return fail_errno(error, "write an array");
    return WN_OK;
}

static wn_status fail_header(wn_error *error, const char *key) {
    return FAIL(error, WN_MALFORMED,
                "The .npy header has no valid '%s'. Save the array again with numpy.save.", key);
}

static const char *skip_spaces(const char *text) {
    return text + strspn(text, " \t");
}

/* The header is a Python dict. Returns where the value of `key` starts, or an empty string. */
static const char *find_value(const char *header, const char *key) {
    const char *at = strstr(header, key);
    if (!at)
        return "";
    at += strlen(key);
    if (*at != '\'' && *at != '"')
        return "";
    at = skip_spaces(at + 1);
    return *at == ':' ? skip_spaces(at + 1) : "";
}

/* Records such as [('re', '<f8'), ('im', '<f8')] are complex numbers. */
static wn_status parse_records(const char *text, array_file *array, wn_error *error) {
    char names[2][NAME_SIZE], types[2][4], lower[NAME_SIZE], end = '\0';
    if (sscanf(text, "[('%30[^']', '%3[^']'), ('%30[^']', '%3[^']')%c", names[0], types[0],
               names[1], types[1], &end) != 5 ||
        end != ']' || strcmp(types[0], types[1]) != 0 ||
        !NAME_IS(types[0], "<f4", "<f8", ">f4", ">f8") ||
        !NAME_IS(name_lower(lower, names[0]), "r", "re", "real") ||
        !names_are_parts(names[0], names[1]))
        return FAIL(error, WN_INVALID,
                    "The array holds records with named fields, other than re and then im. Save a "
                    "plain complex array.");
    array->swapped = *types[0] == (LITTLE_ENDIAN_HOST ? '>' : '<');
    array->shape.is_complex = true;
    array->type = 'f';
    array->width = types[0][2] - '0';
    return WN_OK;
}

static wn_status parse_type(const char *text, array_file *array, wn_error *error) {
    if (*text == '[')
        return parse_records(text, array, error);
    if (*text != '\'' && *text != '"')
        return fail_header(error, "descr");
    const char *name = ++text;
    array->swapped = *text == (LITTLE_ENDIAN_HOST ? '>' : '<');
    text += *text && strchr("<>|=", *text);
    if (*text == 'O')
        return FAIL(error, WN_INVALID,
                    "The array holds Python objects, which are never unpickled. Save "
                    "numpy.array(values, dtype=complex).");
    if (!isalpha((unsigned char)*text))
        return fail_header(error, "descr");
    long size = strtol(text + 1, NULL, 10);
    array->shape.is_complex = *text == 'c';
    array->type = *text == 'c' ? 'f' : *text;
    bool integer = array->type == 'i' || array->type == 'u';
    for (int width = integer ? 1 : 4; width <= 8 && (integer || array->type == 'f'); width *= 2)
        if (size == (array->shape.is_complex ? 2 * width : width)) {
            array->width = width;
            return WN_OK;
        }
    return FAIL(error, WN_INVALID,
                "The array's type is '%.*s', not single or double precision. Save "
                "array.astype(complex).",
                (int)strcspn(name, "'\""), name);
}

static wn_status parse_shape(const char *text, array_shape *shape, wn_error *error) {
    if (*text != '(')
        return fail_header(error, "shape");
    for (text = skip_spaces(text + 1); *text != ')';) {
        if (!isdigit((unsigned char)*text) || shape->rank == ARRAY_MAX_RANK)
            return fail_header(error, "shape");
        char *end;
        shape->size[shape->rank++] = strtoull(text, &end, 10);
        text = skip_spaces(end + (*end == 'L')); /* Python 2's long integers */
        if (*text == ',')
            text = skip_spaces(text + 1);
        else if (*text != ')')
            return fail_header(error, "shape");
    }
    return WN_OK;
}

static wn_status check_size(const array_file *array, size_t file_size, wn_error *error) {
    char shape[ARRAY_SHAPE_TEXT];
    size_t present = file_size - array->offset;
    if (array_bytes(array) > (double)present)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short: an array of shape %s takes %.15g bytes, but only %zu "
                    "follow the header. Save or copy it again.",
                    array_shape_text(shape, &array->shape), array_bytes(array), present);
    if (array_bytes(array) < (double)present)
        return FAIL(error, WN_MALFORMED,
                    "The file has %.15g more bytes than its array of shape %s. Save one array to "
                    "a file, or use numpy.savez, and copy it as binary.",
                    (double)present - array_bytes(array), array_shape_text(shape, &array->shape));
    return WN_OK;
}

wn_status npy_parse(const char *bytes, size_t size, size_t file_size, array_file *array,
                    wn_error *error) {
    *array = (array_file){.fd = -1};
    if (size < MAGIC_SIZE || memcmp(bytes, NPY_MAGIC, MAGIC_SIZE) != 0)
        return FAIL(error, WN_MALFORMED, "This is not a .npy array. Save it with numpy.save.");
    const unsigned char *version = (const unsigned char *)bytes + MAGIC_SIZE;
    size_t start = MAGIC_SIZE + 6, length = 0;
    if (size >= start) {
        if (version[0] < 1 || version[0] > 3)
            return fail_header(error, "version");
        start -= version[0] == 1 ? 2 : 0;
        for (size_t i = start; i-- > MAGIC_SIZE + 2;)
            length = length << 8 | (unsigned char)bytes[i];
    }
    array->offset = start + length;
    if (array->offset > file_size)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short within its .npy header. Save or copy it again.");
    if (array->offset > size || length >= NPY_MAX_HEADER)
        return fail_header(error, "length");

    char header[NPY_MAX_HEADER];
    memcpy(header, bytes + start, length);
    header[length] = '\0';
    TRY(parse_type(find_value(header, "descr"), array, error));
    const char *order = find_value(header, "fortran_order");
    array->column_major = strncmp(order, "True", 4) == 0;
    if (!array->column_major && strncmp(order, "False", 5) != 0)
        return fail_header(error, "fortran_order");
    TRY(parse_shape(find_value(header, "shape"), &array->shape, error));
    return check_size(array, file_size, error);
}

wn_status npy_open_part(int fd, size_t start, size_t size, array_file *array, wn_error *error) {
    char bytes[NPY_MAX_HEADER];
    size_t head = size < NPY_MAX_HEADER ? size : NPY_MAX_HEADER;
    TRY(read_at(fd, start, bytes, head, error));
    TRY(npy_parse(bytes, head, size, array, error));
    array->fd = fd;
    array->offset += start;
    return WN_OK;
}

wn_status npy_open(int fd, array_file *array, wn_error *error) {
    struct stat file;
    if (fstat(fd, &file) != 0)
        return fail_errno(error, "read the file");
    return npy_open_part(fd, 0, (size_t)file.st_size, array, error);
}
