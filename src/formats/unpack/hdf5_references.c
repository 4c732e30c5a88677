/* What lies behind references: the members of Julia's structs and dictionaries, its arrays of
 * matrices, and MATLAB's cells.
 *
 * JLD2 stores a struct as a record with a reference for each array. A dictionary is a record whose
 * member "kvvec" leads to a list of pairs, each a record of "first" and "second". */
#include "formats/unpack/hdf5_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* References may form loops, so both their depth and their number are bounded. */
enum { MAX_DEPTH = 12, MAX_FOLLOWED = 20000, MAX_ELEMENTS = 1000, MAX_RECORD_BYTES = 1 << 14 };

static int followed;

hid_t hdf5_follow(hobj_ref_t address) {
    return address ? H5Rdereference2(hdf5_file, H5P_DEFAULT, H5R_OBJECT, &address) : -1;
}

/* The type in which to read the references and texts of a record, or a negative number if it has
 * neither. The rest is left out, since libhdf5 may be unable to convert it. */
static hid_t outline(hid_t stored, int depth) {
    H5T_class_t kind = H5Tget_class(stored);
    if (kind == H5T_REFERENCE)
        return H5Tequal(stored, H5T_STD_REF_OBJ) > 0 ? H5Tcopy(H5T_STD_REF_OBJ) : -1;
    if (kind == H5T_STRING)
        return H5Tcopy(stored);
    if (kind != H5T_COMPOUND || depth > MAX_DEPTH)
        return -1;
    hid_t record = H5Tcreate(H5T_COMPOUND, MAX_RECORD_BYTES);
    size_t used = 0;
    for (int k = 0; k < H5Tget_nmembers(stored); k++) {
        hid_t member = H5Tget_member_type(stored, (unsigned)k), kept = outline(member, depth + 1);
        char *name = H5Tget_member_name(stored, (unsigned)k);
        if (kept >= 0 && H5Tinsert(record, name, used, kept) >= 0)
            used += H5Tget_size(kept);
        H5free_memory(name);
        H5Tclose(kept);
        H5Tclose(member);
    }
    if (used > 0 && H5Tset_size(record, used) >= 0)
        return record;
    H5Tclose(record);
    return -1;
}

/* All elements of a dataset in the type of its outline, or NULL. The caller frees them. */
static char *read_outline(hid_t id, double most, hid_t *type, size_t *count) {
    hdf5_dataset set;
    hid_t stored = H5Dget_type(id);
    *type = outline(stored, 0);
    H5Tclose(stored);
    bool readable = hdf5_open_any(id, &set, NULL) == WN_OK && *type >= 0 &&
                    array_elements(&set.array.shape) <= most;
    *count = readable ? (size_t)array_elements(&set.array.shape) : 0;
    hdf5_close(&set);
    char *values = *count ? calloc(*count, H5Tget_size(*type)) : NULL;
    if (values && H5Dread(id, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0)
        return values;
    free(values);
    return NULL;
}

/* Copies a text, which may lie behind a reference. False if the value is none. */
static bool read_text(hid_t type, const char *value, char text[CATALOGUE_MAX_NAME], bool follow) {
    if (H5Tget_class(type) == H5T_STRING) {
        const char *start = value;
        size_t size = H5Tget_size(type);
        if (H5Tis_variable_str(type) > 0) {
            memcpy(&start, value, sizeof start);
            size = start ? strlen(start) : 0;
        }
        snprintf(text, CATALOGUE_MAX_NAME, "%.*s", (int)fmin((double)size, CATALOGUE_MAX_NAME),
                 start ? start : "");
        return *text;
    }
    if (!follow || H5Tget_class(type) != H5T_REFERENCE)
        return false;
    hobj_ref_t address;
    memcpy(&address, value, sizeof address);
    hid_t id = hdf5_follow(address), inner_type = -1;
    size_t count;
    char *inner = H5Iget_type(id) == H5I_DATASET ? read_outline(id, 1, &inner_type, &count) : NULL;
    bool found = inner && read_text(inner_type, inner, text, false);
    free(inner);
    H5Tclose(inner_type);
    H5Oclose(id);
    return found;
}

/* The key of a dictionary's pair. False for any other record. */
static bool read_key(hid_t record, const char *value, char key[CATALOGUE_MAX_NAME]) {
    int first = H5Tget_member_index(record, "first");
    if (first < 0 || H5Tget_member_index(record, "second") < 0)
        return false;
    hid_t type = H5Tget_member_type(record, (unsigned)first);
    bool found = read_text(type, value + H5Tget_member_offset(record, (unsigned)first), key, true);
    H5Tclose(type);
    return found;
}

/* A name that is too long stays so, and catalogue_describe says that. */
typedef struct {
    char text[CATALOGUE_MAX_NAME + 1];
} member_name;

static member_name join(const char *parent, size_t length, const char *member) {
    member_name name;
    snprintf(name.text, sizeof name.text, "%.*s%s%.*s", (int)length, parent, *member ? "." : "",
             CATALOGUE_MAX_NAME / 2, member);
    return name;
}

static void add_value(catalogue *arrays, hid_t type, const char *value, const char *name,
                      int depth) {
    if (H5Tget_class(type) == H5T_REFERENCE && followed++ < MAX_FOLLOWED) {
        hobj_ref_t address;
        memcpy(&address, value, sizeof address);
        hid_t id = hdf5_follow(address);
        if (H5Iget_type(id) == H5I_DATASET)
            hdf5_add(arrays, id, name, address, depth + 1);
        H5Oclose(id);
    }
    if (H5Tget_class(type) != H5T_COMPOUND)
        return;
    /* A pair's key takes the place of its number in the list. */
    char key[CATALOGUE_MAX_NAME];
    bool is_pair = read_key(type, value, key);
    const char *dot = strrchr(name, '.');
    bool numbered = dot && dot[1] && !dot[1 + strspn(dot + 1, "0123456789")];
    size_t length = is_pair && numbered ? (size_t)(dot - name) : strlen(name);
    for (int k = 0; k < H5Tget_nmembers(type); k++) {
        hid_t member = H5Tget_member_type(type, (unsigned)k);
        char *label = H5Tget_member_name(type, (unsigned)k);
        if (label && !(is_pair && strcmp(label, "first") == 0))
            add_value(arrays, member, value + H5Tget_member_offset(type, (unsigned)k),
                      join(name, length,
                           is_pair                  ? key
                           : strcmp(label, "kvvec") ? label
                                                    : "")
                          .text,
                      depth);
        H5free_memory(label);
        H5Tclose(member);
    }
}

static void add_contents(catalogue *arrays, hid_t id, const char *name, int depth) {
    hid_t type, space = H5Dget_space(id);
    bool is_list = H5Sget_simple_extent_ndims(space) > 0;
    H5Sclose(space);
    size_t count;
    char *values = read_outline(id, MAX_ELEMENTS, &type, &count);
    for (size_t k = 0; values && k < count; k++) {
        char number[24] = "";
        if (is_list)
            snprintf(number, sizeof number, "%zu", k + 1);
        add_value(arrays, type, values + k * H5Tget_size(type),
                  join(name, strlen(name), number).text, depth);
    }
    free(values);
    H5Tclose(type);
}

/* Opens the matrix behind a reference. Always call close_matrix. */
static bool open_matrix(hobj_ref_t address, hdf5_dataset *matrix) {
    hid_t id = hdf5_follow(address);
    *matrix = (hdf5_dataset){.id = id, .space = -1, .memory_type = -1};
    return H5Iget_type(id) == H5I_DATASET && hdf5_open(id, matrix, NULL) == WN_OK &&
           matrix->rank == 2 && catalogue_is_matrix(&matrix->array.shape);
}

static void close_matrix(const hdf5_dataset *matrix) {
    hdf5_close(matrix);
    H5Oclose(matrix->id);
}

/* True for references of which the first leads to a matrix. They are joined as complex numbers. */
static bool describe_matrices(hid_t id, array_file *array) {
    hdf5_dataset cells, matrix = {.id = -1, .space = -1, .memory_type = -1};
    hid_t stored = H5Dget_type(id), one = H5Screate(H5S_SCALAR);
    hobj_ref_t first = 0;
    bool found =
        hdf5_open_any(id, &cells, NULL) == WN_OK && H5Tequal(stored, H5T_STD_REF_OBJ) > 0 &&
        array_elements(&cells.array.shape) >= WN_MIN_SIDE &&
        H5Sselect_elements(cells.space, H5S_SELECT_SET, 1, (hsize_t[H5S_MAX_RANK]){0}) >= 0 &&
        H5Dread(id, H5T_STD_REF_OBJ, one, cells.space, H5P_DEFAULT, &first) >= 0 &&
        open_matrix(first, &matrix);
    if (found) {
        *array = matrix.array;
        array->shape = catalogue_matrices_shape(&matrix.array.shape, &cells.array.shape);
        array->shape.is_complex = true;
    }
    close_matrix(&matrix);
    hdf5_close(&cells);
    H5Sclose(one);
    H5Tclose(stored);
    return found;
}

/* A list of lists of matrices must not pass for many chains. */
static bool holds_lists_of_matrices(const catalogue *arrays, size_t first) {
    size_t lists = 0;
    for (size_t k = first; k < arrays->count; k++)
        lists += arrays->entries[k].of_matrices;
    return lists >= WN_MIN_SIDE * WN_MIN_SIDE && lists == arrays->count - first;
}

void hdf5_add(catalogue *arrays, hid_t id, const char *name, hobj_ref_t address, int depth) {
    hdf5_dataset set;
    wn_error fault;
    bool readable = hdf5_open(id, &set, &fault) == WN_OK, numeric = set.memory_type >= 0;
    hdf5_close(&set);
    if (!numeric && hdf5_reversed) {
        size_t first = arrays->count, offered = arrays->offered;
        if (describe_matrices(id, &set.array))
            set.of_matrices = readable = numeric = true;
        else if (depth < MAX_DEPTH)
            add_contents(arrays, id, name, depth);
        if (set.rank > 0 && !arrays->wanted && holds_lists_of_matrices(arrays, first)) {
            arrays->count = first;
            arrays->offered = offered;
        }
        if (arrays->offered > offered)
            return;
    }
    catalogue_entry entry =
        catalogue_describe(name, numeric ? &set.array.shape : NULL, readable ? NULL : &fault);
    entry.address = address;
    entry.of_matrices = set.of_matrices;
    catalogue_add(arrays, entry);
}

static bool read_matrix(hobj_ref_t address, size_t n, double *parts) {
    hdf5_dataset matrix;
    bool read = open_matrix(address, &matrix) && matrix.array.shape.size[0] == n &&
                H5Dread(matrix.id, matrix.memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, parts) >= 0;
    for (size_t k = n * n; read && !matrix.array.shape.is_complex && k-- > 0;) {
        parts[2 * k] = parts[k];
        parts[2 * k + 1] = 0;
    }
    close_matrix(&matrix);
    return read;
}

wn_status hdf5_copy_matrices(hid_t id, const catalogue_entry *entry, wn_error *error) {
    static double parts[2 * WN_MAX_N * WN_MAX_N];
    array_file array;
    if (!describe_matrices(id, &array))
        return hdf5_fail(error);
    TRY(unpack_begin(&array, INFINITY, 0, error));
    hid_t type;
    size_t count, n = array.shape.size[0], bytes = n * n * sizeof(wn_complex);
    limits_allow_objects(array_bytes(&array) / (double)bytes);
    hobj_ref_t *cells = (hobj_ref_t *)read_outline(id, INFINITY, &type, &count);
    wn_status status = cells ? WN_OK : hdf5_fail(error);
    for (size_t k = 0; status == WN_OK && k < count; k++)
        status = read_matrix(cells[k], n, parts)
                     ? unpack_write(array.offset + k * bytes, parts, bytes, error)
                     : unpack_fail_unlike(entry->name, k, error);
    free(cells);
    return status;
}
