/* NumPy's .npy format, versions 1 to 3, as described in numpy.lib.format. */
#ifndef FORMATS_NPY_H
#define FORMATS_NPY_H

#include "formats/array.h"

#include <stdio.h>

#define NPY_MAGIC "\x93NUMPY"

/* No header that we accept is longer. */
enum { NPY_MAX_HEADER = 4096 };

/* Writes doubles, or complex doubles, in C order. */
wn_status npy_write(FILE *file, const void *data, bool is_complex, int rank, const size_t *shape,
                    wn_error *error);

/* The header alone. Returns its length. `array->offset` and `array->fd` are not used. */
size_t npy_format_header(char header[NPY_MAX_HEADER], const array_file *array);

/* Reads the header of the .npy that takes `size` bytes from `start` on in an open file, and checks
 * that the data are all there. The array borrows `fd`, whose position does not move. */
wn_status npy_open_part(int fd, size_t start, size_t size, array_file *array, wn_error *error);

/* The same for the whole file. */
wn_status npy_open(int fd, array_file *array, wn_error *error);

/* The same, for a file of `file_size` bytes whose first `size` bytes are given. */
wn_status npy_parse(const char *bytes, size_t size, size_t file_size, array_file *array,
                    wn_error *error);

#endif
