/* One HDF5 dataset of numbers: its type, its shape and its data. */
#include "formats/names.h"
#include "formats/unpack/hdf5_file.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_number(H5T_class_t type) {
    return type == H5T_FLOAT || type == H5T_INTEGER;
}

/* 0 for a real part, 1 for an imaginary one, otherwise NAME_NONE. */
static int part_named(const char *name) {
    char lower[NAME_SIZE];
    name_lower(lower, name ? name : "");
    return NAME_IS(lower, "r", "re", "re_", "real")                ? 0
           : NAME_IS(lower, "i", "im", "im_", "imag", "imaginary") ? 1
                                                                   : NAME_NONE;
}

static bool is_array_of_two(hid_t stored) {
    hsize_t length;
    if (H5Tget_class(stored) != H5T_ARRAY || H5Tget_array_ndims(stored) != 1 ||
        H5Tget_array_dims2(stored, &length) < 0)
        return false;
    hid_t base = H5Tget_super(stored);
    bool is_pair = length == 2 && is_number(H5Tget_class(base));
    H5Tclose(base);
    return is_pair;
}

/* Doubles or pairs of them, to which libhdf5 converts. Negative if the type is neither. */
static hid_t number_type(hid_t stored) {
    if (is_number(H5Tget_class(stored)))
        return H5Tcopy(H5T_NATIVE_DOUBLE);
    if (is_array_of_two(stored))
        return H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, (hsize_t[]){2});
#if H5_VERSION_GE(2, 0, 0)
    if (H5Tget_class(stored) == H5T_COMPLEX)
        return H5Tcomplex_create(H5T_NATIVE_DOUBLE);
#endif
    if (H5Tget_class(stored) != H5T_COMPOUND || H5Tget_nmembers(stored) != 2)
        return -1;
    hid_t pair = H5Tcreate(H5T_COMPOUND, sizeof(wn_complex));
    bool valid = true;
    for (unsigned member = 0; member < 2; member++) {
        char *name = H5Tget_member_name(stored, member);
        int part = part_named(name);
        /* The same part twice overlaps, which H5Tinsert refuses. */
        valid &= part >= 0 && is_number(H5Tget_member_class(stored, member)) &&
                 H5Tinsert(pair, name, (size_t)part * sizeof(double), H5T_NATIVE_DOUBLE) >= 0;
        H5free_memory(name);
    }
    if (!valid)
        H5Tclose(pair);
    return valid ? pair : -1;
}

/* The same for a tuple of n^2 numbers, whose members Julia names from 1. */
static hid_t tuple_type(hid_t stored, size_t *n) {
    int count = H5Tget_class(stored) == H5T_COMPOUND ? H5Tget_nmembers(stored) : 0;
    *n = count > 0 ? (size_t)lround(sqrt(count)) : 0;
    if (*n < 2 || *n > WN_MAX_N || *n * *n != (size_t)count)
        return -1;
    hid_t first = H5Tget_member_type(stored, 0), number = number_type(first);
    size_t size = number < 0 ? 0 : H5Tget_size(number);
    hid_t tuple = size ? H5Tcreate(H5T_COMPOUND, size * (size_t)count) : -1;
    for (int k = 0; tuple >= 0 && k < count; k++) {
        char name[16];
        snprintf(name, sizeof name, "%d", k + 1);
        if (H5Tget_member_index(stored, name) < 0 || H5Tinsert(tuple, name, k * size, number) < 0) {
            H5Tclose(tuple);
            tuple = -1;
        }
    }
    H5Tclose(number);
    H5Tclose(first);
    return tuple;
}

/* An SMatrix of Julia's StaticArrays holds such a tuple as "data". */
static hid_t static_matrix_type(hid_t stored, size_t *n) {
    if (H5Tget_class(stored) != H5T_COMPOUND || H5Tget_nmembers(stored) != 1 ||
        H5Tget_member_index(stored, "data") != 0)
        return -1;
    hid_t member = H5Tget_member_type(stored, 0), tuple = tuple_type(member, n), matrix = -1;
    if (tuple >= 0) {
        matrix = H5Tcreate(H5T_COMPOUND, H5Tget_size(tuple));
        H5Tinsert(matrix, "data", 0, tuple);
    }
    H5Tclose(tuple);
    H5Tclose(member);
    return matrix;
}

static wn_status check_properties(hid_t properties, hdf5_dataset *set, wn_error *error) {
    H5D_layout_t layout = H5Pget_layout(properties);
    if (layout == H5D_VIRTUAL || H5Pget_external_count(properties) != 0)
        return FAIL(error, WN_INVALID,
                    "Its data are in external storage, and other files are never opened. Save the "
                    "array itself in the file.");
    for (int k = 0; k < H5Pget_nfilters(properties); k++) {
        char name[32] = "";
        H5Z_filter_t filter =
            H5Pget_filter2(properties, (unsigned)k, NULL, NULL, NULL, sizeof name - 1, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return FAIL(error, WN_INVALID,
                        "It is packed with filter %d (%s), a plug-in, and those are never loaded. "
                        "Save it with gzip compression or none.",
                        filter, *name ? name : "unnamed");
    }
    if (layout == H5D_CHUNKED && H5Pget_chunk(properties, set->rank, set->chunk) != set->rank)
        return hdf5_fail(error);
    return WN_OK;
}

wn_status hdf5_open_any(hid_t id, hdf5_dataset *set, wn_error *error) {
    *set = (hdf5_dataset){.id = id, .space = H5Dget_space(id), .memory_type = -1};
    set->rank = H5Sget_simple_extent_ndims(set->space);
    if (set->rank < 0 || set->rank > H5S_MAX_RANK ||
        H5Sget_simple_extent_dims(set->space, set->size, NULL) < 0)
        return hdf5_fail(error);
    array_file *array = &set->array;
    *array = (array_file){.type = 'f', .width = sizeof(double), .column_major = hdf5_reversed};
    array->shape.rank = set->rank;
    for (int axis = 0; axis < set->rank; axis++)
        array->shape.size[hdf5_reversed ? set->rank - 1 - axis : axis] = set->size[axis];
    hid_t properties = H5Dget_create_plist(id);
    wn_status status = properties < 0 ? hdf5_fail(error) : check_properties(properties, set, error);
    H5Pclose(properties);
    return status;
}

wn_status hdf5_open(hid_t id, hdf5_dataset *set, wn_error *error) {
    wn_status status = hdf5_open_any(id, set, error);
    if (status == WN_MALFORMED)
        return status;
    array_shape *shape = &set->array.shape;
    hid_t stored = H5Dget_type(id);
    size_t n = 1;
    set->memory_type = number_type(stored);
    if (set->memory_type < 0 && hdf5_reversed && set->rank > 0) {
        set->memory_type = static_matrix_type(stored, &n);
        set->of_matrices = set->memory_type >= 0;
    }
    H5Tclose(stored);
    if (set->memory_type < 0 && status == WN_OK)
        return FAIL(error, WN_INVALID,
                    "It holds neither real nor complex numbers nor matrices of them, but text, "
                    "records or lists within lists. Save one plain array with all the indices.");
    if (set->memory_type < 0)
        return status;
    if (set->of_matrices)
        *shape = catalogue_matrices_shape(&(array_shape){.rank = 2, .size = {n, n}}, shape);
    shape->is_complex = H5Tget_size(set->memory_type) == n * n * sizeof(wn_complex);
    /* TRIQS marks an array whose last axis is the real and the imaginary part. */
    set->from_triqs = !hdf5_reversed && !shape->is_complex && shape->rank > 1 &&
                      shape->size[shape->rank - 1] == 2 && H5Aexists(id, "__complex__") > 0;
    if (set->from_triqs) {
        shape->rank--;
        shape->is_complex = true;
    }
    return status;
}

void hdf5_close(const hdf5_dataset *set) {
    H5Sclose(set->space);
    H5Tclose(set->memory_type);
}

/* A block of whole chunks, so that each is unpacked once. Returns its size in bytes. */
static size_t choose_block(const hdf5_dataset *set, size_t element, hsize_t *block) {
    size_t bytes = element;
    for (int axis = 0; axis < set->rank; axis++) {
        assert(set->size[axis] > 0);
        hsize_t chunk = set->chunk[axis] ? set->chunk[axis] : 1;
        block[axis] = chunk < set->size[axis] ? chunk : set->size[axis];
        bytes *= block[axis];
    }
    for (int axis = set->rank - 1; axis >= 0 && bytes > 0 && bytes < UNPACK_BLOCK_BYTES; axis--) {
        hsize_t grown = block[axis] * (UNPACK_BLOCK_BYTES / bytes);
        bytes /= block[axis];
        block[axis] = grown < set->size[axis] ? grown : set->size[axis];
        bytes *= block[axis];
    }
    assert(bytes > 0);
    return bytes;
}

/* Counts through the first `rank` axes, the last fastest. False after the end. */
static bool advance(hsize_t *x, const hsize_t *step, const hsize_t *end, int rank) {
    for (int axis = rank - 1; axis >= 0; axis--) {
        x[axis] += step ? step[axis] : 1;
        if (x[axis] < end[axis])
            return true;
        x[axis] = 0;
    }
    return false;
}

static wn_status copy_block(const hdf5_dataset *set, const hsize_t *start, const hsize_t *count,
                            size_t element, char *values, wn_error *error) {
    assert(set->rank >= 1 && set->rank <= H5S_MAX_RANK);
    hid_t memory = H5Screate_simple(set->rank, count, NULL);
    if (H5Sselect_hyperslab(set->space, H5S_SELECT_SET, start, NULL, count, NULL) < 0 ||
        H5Dread(set->id, set->memory_type, memory, set->space, H5P_DEFAULT, values) < 0)
        return hdf5_fail(error);
    H5Sclose(memory);

    int outer = set->rank - 1; /* the axes from here on make one unbroken run in the output */
    size_t run = element * count[outer];
    while (outer > 0 && count[outer] == set->size[outer])
        run *= count[--outer];
    hsize_t x[H5S_MAX_RANK] = {0};
    do {
        size_t index = 0;
        for (int axis = 0; axis < set->rank; axis++)
            index = index * set->size[axis] + start[axis] + x[axis];
        TRY(unpack_write(set->array.offset + index * element, values, run, error));
        values += run;
    } while (advance(x, NULL, count, outer));
    return WN_OK;
}

wn_status hdf5_copy(hid_t id, const char *name, wn_error *error) {
    hdf5_dataset set;
    TRY(hdf5_open(id, &set, error));
    if (set.rank < 1 || array_elements(&set.array.shape) == 0)
        return FAIL(error, WN_INVALID,
                    "\"%.80s\" is empty or a single number, not a field. Save an array of shape "
                    "(Lx, Ly, Lz, N, N).",
                    name);
    TRY(unpack_begin(&set.array, (double)H5Dget_storage_size(set.id), 0, error));
    hsize_t block[H5S_MAX_RANK], start[H5S_MAX_RANK] = {0}, count[H5S_MAX_RANK];
    size_t element = H5Tget_size(set.memory_type);
    double chunk_bytes = (double)element;
    for (int axis = 0; axis < set.rank; axis++)
        chunk_bytes *= (double)set.chunk[axis];
    char *values =
        chunk_bytes > UNPACK_MEMORY_BYTES ? NULL : calloc(1, choose_block(&set, element, block));
    if (!values)
        return FAIL(error, WN_INVALID,
                    "The chunks of \"%.80s\" are too large to unpack. Save it with smaller chunks.",
                    name);
    wn_status status;
    do {
        for (int axis = 0; axis < set.rank; axis++) {
            hsize_t left = set.size[axis] - start[axis];
            count[axis] = left < block[axis] ? left : block[axis];
        }
        status = copy_block(&set, start, count, element, values, error);
    } while (status == WN_OK && advance(start, block, set.size, set.rank));
    free(values);
    return status;
}
