/* Inside the child program. It reads one file and exits, so it leaves clean-up to the system. */
#ifndef FORMATS_UNPACK_UNPACK_H
#define FORMATS_UNPACK_UNPACK_H

#include "formats/catalogue.h"
#include "formats/unpack/report.h"

#include <jansson.h>

/* How much a reader holds at a time, where the format lets it choose. */
enum { UNPACK_BLOCK_BYTES = 16 << 20 };

/* What the libraries may allocate. They unpack a chunk whole, even where it overhangs the array. */
enum { UNPACK_MEMORY_BYTES = 1 << 30 };

/* Deflate cannot shrink anything by more than 1032. */
enum { UNPACK_MAX_RATIO = 1100 };

/* What a file says of its field, beside the numbers. */
typedef struct {
    json_t *dimensions; /* a name for each axis, or none */
    bool in_c_order;    /* its writer lists the axes as C does */
} unpack_facts;

/* Adds one name, or each of several as in "kz, ky, kx, row, col". */
void unpack_add_dimensions(json_t *dimensions, const char *text);

typedef struct {
    /* Opens the file and adds all that it holds. */
    wn_status (*list)(const char *path, catalogue *arrays, wn_error *error);
    /* Writes one of the listed arrays as .npy, with unpack_write. */
    wn_status (*extract)(const catalogue_entry *entry, wn_error *error);
    /* May be NULL. */
    void (*describe)(const catalogue *arrays, const catalogue_entry *field, unpack_facts *facts);
} unpacker;

/* The second is for Julia and MATLAB, which list their axes in reverse. */
extern const unpacker UNPACK_HDF5, UNPACK_HDF5_REVERSED, UNPACK_MATLAB, UNPACK_NPZ;

/* Sets the limits for reading a file of this size. */
wn_status limits_start(const char *path, wn_error *error);

/* Refuses an array that cannot come from `stored` bytes, or is past a limit. Otherwise allows time
 * for writing it, and `memory` bytes more. */
wn_status limits_admit(const array_file *array, double stored, double memory, wn_error *error);

/* Allows time for opening this many objects, as far as the file can hold them. */
void limits_allow_objects(double count);

/* Admits the array, and writes the header, which sets `array->offset`. */
wn_status unpack_begin(array_file *array, double stored, double memory, wn_error *error);

/* Writes at an offset within the .npy that is being extracted. */
wn_status unpack_write(size_t offset, const void *bytes, size_t size, wn_error *error);

/* Refuses an array of matrices in which one is missing, or unlike the first. */
wn_status unpack_fail_unlike(const char *name, size_t index, wn_error *error);

#endif
