#include "formats/text_arrays.h"

#include <complex.h>
#include <string.h>

enum { SMALL_TEXT_BYTES = 1 << 19 };

wn_status writer_open(array_writer *writer, input_source *source, wn_error *error) {
    return source_open_scratch(source, source->size <= SMALL_TEXT_BYTES, &writer->fd, error);
}

static wn_status flush(array_writer *writer, wn_error *error) {
    size_t size = sizeof *writer->values, count = writer->pending;
    writer->pending = 0;
    writer->written += count;
    return write_at(writer->fd, (writer->written - count) * size, writer->values, count * size,
                    error);
}

wn_status writer_add(array_writer *writer, text_value number, wn_error *error) {
    writer->is_complex |= (number.marks & NUMBER_COMPLEX) != 0;
    writer->values[writer->pending++] = number.value;
    return writer->pending == WRITER_PENDING ? flush(writer, error) : WN_OK;
}

size_t writer_count(const array_writer *writer) {
    return writer->written + writer->pending - writer->first;
}

/* Moves the real parts together, at the start of the array's place. */
static wn_status drop_imaginary_parts(array_writer *writer, wn_error *error) {
    size_t start = writer->first * sizeof(wn_complex), total = writer_count(writer);
    for (size_t done = 0; done < total; done += WRITER_PENDING) {
        size_t count = total - done < WRITER_PENDING ? total - done : WRITER_PENDING;
        double reals[WRITER_PENDING];
        TRY(read_at(writer->fd, start + done * sizeof(wn_complex), writer->values,
                    count * sizeof(wn_complex), error));
        for (size_t k = 0; k < count; k++)
            reals[k] = creal(writer->values[k]);
        TRY(write_at(writer->fd, start + done * sizeof *reals, reals, count * sizeof *reals,
                     error));
    }
    return WN_OK;
}

wn_status writer_finish(array_writer *writer, array_file *array, wn_error *error) {
    TRY(flush(writer, error));
    if (!writer->is_complex)
        TRY(drop_imaginary_parts(writer, error));
    array->shape.is_complex = writer->is_complex;
    array->type = 'f';
    array->width = sizeof(double);
    array->offset = writer->first * sizeof(wn_complex);
    array->fd = writer->fd;
    writer->first = writer->written;
    writer->is_complex = false;
    return WN_OK;
}

static bool ends_number(const char *end) {
    bool sum_goes_on = end[0] == ' ' && (end[1] == '+' || end[1] == '-') && end[2] == ' ';
    return (!*end || *end == ' ' || *end == '\t') && !sum_goes_on;
}

const char *text_scan_number(const char *text, text_value *number) {
    const char *end = number_scan(text, false, number);
    /* NumPy pads a short real part, as in "1.  +2.5j". */
    if (end && *end == ' ' && (end[1] == '+' || end[1] == '-') &&
        !(number->marks & NUMBER_COMPLEX)) {
        text_value rest;
        const char *further = number_scan(end + 1, false, &rest);
        if (further && further[-1] == 'j' && creal(rest.value) == 0) {
            *number = (text_value){number->value + rest.value, NUMBER_COMPLEX};
            end = further;
        }
    }
    if (!end || !ends_number(end))
        end = number_scan_exact(text, number);
    return end && ends_number(end) ? end + strspn(end, " \t") : NULL;
}
