/* HDF5, which JLD2 and MATLAB 7.3 files also are. Nothing outside the file is ever opened: only
 * hard links are followed, external and virtual storage is refused, and plug-ins are off. */
#ifndef FORMATS_UNPACK_HDF5_FILE_H
#define FORMATS_UNPACK_HDF5_FILE_H

#include "formats/unpack/unpack.h"

#include <hdf5.h>

/* hdf5.c */

extern hid_t hdf5_file;
extern bool hdf5_reversed; /* its writer lists the axes in reverse, as Julia and MATLAB do */

/* Explains the library's last failure. */
void hdf5_explain(wn_error *error);
static inline wn_status hdf5_fail(wn_error *error) {
    wn_error cause;
    hdf5_explain(&cause);
    return FAIL(error, cause.status == WN_INVALID ? WN_INVALID : WN_MALFORMED, "%s", cause.message);
}

/* hdf5_dataset.c */

typedef struct {
    hid_t id, space, memory_type; /* the last is negative unless it holds numbers */
    int rank;
    hsize_t size[H5S_MAX_RANK], chunk[H5S_MAX_RANK]; /* as stored: the last axis runs fastest */
    array_file array;
    bool of_matrices, from_triqs;
} hdf5_dataset;

/* Finds the shape, and refuses storage that is not read. Always call hdf5_close. */
wn_status hdf5_open_any(hid_t id, hdf5_dataset *set, wn_error *error);

/* The same, and refuses all but numbers. */
wn_status hdf5_open(hid_t id, hdf5_dataset *set, wn_error *error);
void hdf5_close(const hdf5_dataset *set);

wn_status hdf5_copy(hid_t id, const char *name, wn_error *error);

/* hdf5_references.c */

/* Adds a dataset, or what its references lead to. `address` is the reference to it, or 0. */
void hdf5_add(catalogue *arrays, hid_t id, const char *name, hobj_ref_t address, int depth);

/* The object behind a reference, or a negative number. */
hid_t hdf5_follow(hobj_ref_t address);

/* Joins the matrices that an array of references leads to. */
wn_status hdf5_copy_matrices(hid_t id, const catalogue_entry *entry, wn_error *error);

/* hdf5_dimensions.c */

/* Adds the names of a dataset's dimensions, in the order in which they are stored. */
void hdf5_find_dimensions(hid_t id, json_t *dimensions);

#endif
