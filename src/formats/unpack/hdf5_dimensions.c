/* The names of a dataset's dimensions: its labels, a list in an attribute, or the dimension scales
 * that netCDF and xarray attach. */
#include "formats/names.h"
#include "formats/unpack/hdf5_file.h"

#include <string.h>

enum { MAX_TEXT = 256 };

/* The number of elements in an attribute, or 0 if there are too many for dimensions. */
static size_t count_elements(hid_t attribute) {
    hssize_t count = H5Sget_simple_extent_npoints(H5Aget_space(attribute));
    return count > 0 && count <= H5S_MAX_RANK ? (size_t)count : 0;
}

static void read_strings(hid_t attribute, json_t *dimensions) {
    static char fixed[H5S_MAX_RANK][MAX_TEXT];
    char *varying[H5S_MAX_RANK] = {0};
    size_t count = count_elements(attribute);
    hid_t stored = H5Aget_type(attribute), type = H5Tcopy(H5T_C_S1);
    if (count == 0 || H5Tget_class(stored) != H5T_STRING)
        return;
    bool varies = H5Tis_variable_str(stored) > 0;
    H5Tset_size(type, varies ? H5T_VARIABLE : MAX_TEXT);
    H5Tset_cset(type, H5Tget_cset(stored));
    if (H5Aread(attribute, type, varies ? (void *)varying : fixed) < 0)
        return;
    for (size_t k = 0; k < count; k++)
        unpack_add_dimensions(dimensions, !varies ? fixed[k] : varying[k] ? varying[k] : "");
}

static void read_scales(hid_t attribute, json_t *dimensions) {
    hvl_t scales[H5S_MAX_RANK];
    size_t count = count_elements(attribute);
    if (count == 0 || H5Aread(attribute, H5Tvlen_create(H5T_STD_REF_OBJ), scales) < 0)
        return;
    for (size_t k = 0; k < count; k++) {
        char path[CATALOGUE_MAX_NAME] = "";
        if (scales[k].len > 0)
            H5Iget_name(hdf5_follow(*(hobj_ref_t *)scales[k].p), path, sizeof path);
        const char *slash = strrchr(path, '/');
        unpack_add_dimensions(dimensions, slash ? slash + 1 : path);
    }
}

void hdf5_find_dimensions(hid_t id, json_t *dimensions) {
    for (const char *const *key = NAMES_OF_DIMENSIONS; *key; key++)
        if (json_array_size(dimensions) == 0 && H5Aexists(id, *key) > 0)
            read_strings(H5Aopen(id, *key, H5P_DEFAULT), dimensions);
    if (json_array_size(dimensions) == 0 && H5Aexists(id, "DIMENSION_LIST") > 0)
        read_scales(H5Aopen(id, "DIMENSION_LIST", H5P_DEFAULT), dimensions);
    /* A note on the whole file may serve instead. */
    if (json_array_size(dimensions) == 0 && id != hdf5_file)
        hdf5_find_dimensions(hdf5_file, dimensions);
}
