/* Texts that spell out whole arrays: nested lists, JSON, and Octave's own. Each is read once, and
 * its numbers go to a temporary file. */
#ifndef FORMATS_TEXT_ARRAYS_H
#define FORMATS_TEXT_ARRAYS_H

#include "formats/lines.h"
#include "formats/number.h"
#include "formats/source.h"

/* Both rewind the text. */
wn_status lists_detect(text_lines *lines, bool *found, wn_error *error);
wn_status octave_detect(text_lines *lines, bool *found, wn_error *error);

/* `may_be_table` is set, also on failure, for one list that has not the shape of a field. */
wn_status lists_read(input_source *source, text_lines *lines, bool *may_be_table, wn_error *error);
wn_status octave_read(input_source *source, text_lines *lines, wn_error *error);

/* Writes arrays one after another, as complex numbers until the end shows that one is real. */
enum { WRITER_PENDING = 1 << 12 };
typedef struct {
    int fd;
    size_t written, pending; /* numbers */
    size_t first;            /* of the present array */
    bool is_complex;
    wn_complex values[WRITER_PENDING];
} array_writer;

wn_status writer_open(array_writer *writer, input_source *source, wn_error *error);
wn_status writer_add(array_writer *writer, text_value number, wn_error *error);

/* How many numbers the present array has. */
size_t writer_count(const array_writer *writer);

/* Ends the present array, and fills in all of `array` but its rank, sizes and order. */
wn_status writer_finish(array_writer *writer, array_file *array, wn_error *error);

/* Reads the next of some numbers that blanks part. Returns its end, or NULL if it is none. */
const char *text_scan_number(const char *text, text_value *number);

#endif
