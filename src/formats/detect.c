/* Tells the formats apart by their first bytes. */
#include "base/error.h"
#include "config.h"
#include "formats/npy.h"
#include "formats/source.h"

#include <string.h>

#ifndef HAVE_LIBZIP
#define HAVE_LIBZIP 0
#endif
#ifndef HAVE_HDF5
#define HAVE_HDF5 0
#endif
#ifndef HAVE_MATIO
#define HAVE_MATIO 0
#endif

#define HDF5_MAGIC "\x89HDF\r\n\x1a\n"
#define TAR_MAGIC "ustar"
#define STARTS_WITH(head, magic) (memcmp(head, magic, sizeof(magic) - 1) == 0)

enum { MATLAB_HEADER = 128, MATLAB_VERSION_AT = 124, HDF5_SMALLEST_USER_BLOCK = 512 };
enum { TAR_MAGIC_AT = 257 };

typedef enum {
    NPY,
    NPZ,
    HDF5,
    JLD2,
    MAT,
    MAT73,
    TABLE,
    HR,
    TB,
    WSVEC,
    LISTS,
    OCTAVE,
    FORMAT_COUNT
} format_id;

static const struct {
    const char *name;
    bool built;
    const char *library;
} FORMATS[FORMAT_COUNT] = {[NPY] = {"npy", true, NULL},
                           [NPZ] = {"npz", HAVE_LIBZIP, "libzip"},
                           [HDF5] = {"hdf5", HAVE_HDF5, "libhdf5"},
                           [JLD2] = {"jld2", HAVE_HDF5, "libhdf5"},
                           [MAT] = {"mat", HAVE_MATIO, "libmatio"},
                           [MAT73] = {"mat73", HAVE_HDF5, "libhdf5"},
                           [TABLE] = {"table", true, NULL},
                           [HR] = {"hr", true, NULL},
                           [TB] = {"tb", true, NULL},
                           [WSVEC] = {"wsvec", true, NULL},
                           [LISTS] = {"lists", true, NULL},
                           [OCTAVE] = {"octave", true, NULL}};

/* Files that people bring by mistake. */
static const struct {
    const char *magic, *advice;
} FOREIGN[] = {
    {"\x1f\x8b", "compressed with gzip twice. Unpack it first"},
    {"BZh9", "compressed with bzip2. Unpack it first"},
    {"\xfd\x37zXZ", "compressed with xz. Unpack it first"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd. Unpack it first"},
    {"\x80\x04\x95", "a Python pickle, which is never loaded. Save the array with numpy.save"},
    {"\x80\x05\x95", "a Python pickle, which is never loaded. Save the array with numpy.save"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"},
    {"Octave-1-", "in Octave's binary format. Save it with save -v7 or save -text"},
    {"CDF\x01", "in netCDF's classic format. Save it as netCDF-4, which is HDF5"},
    {"CDF\x02", "in netCDF's classic format. Save it as netCDF-4, which is HDF5"},
    {"7JL", "from Julia's serialize. Save the array with JLD2 or NPZ"},
    {"PAR1\x15", "a Parquet table. Save it as CSV"},
    {"(*This is a Wolfram Language binary", "a Wolfram .mx file. Save the list with Put"},
    {"(*This is a Mathematica binary", "a Wolfram .mx file. Save the list with Put"},
    {"version https://git-lfs", "a Git LFS pointer, not the data. Fetch it with git lfs pull"}};

json_t *input_formats(void) {
    json_t *names = json_array();
    for (int k = 0; k < FORMAT_COUNT; k++)
        if (FORMATS[k].built)
            json_array_append_new(names, json_string(FORMATS[k].name));
    return names;
}

/* HDF5 starts at 0, or after a user block of 512, 1024, 2048, ... bytes. */
static bool is_hdf5(const input_source *source) {
    char head[sizeof HDF5_MAGIC - 1];
    for (size_t at = 0; at < source->size; at = at ? 2 * at : HDF5_SMALLEST_USER_BLOCK)
        if (read_at(source->fd, at, head, sizeof head, NULL) == WN_OK &&
            STARTS_WITH(head, HDF5_MAGIC))
            return true;
    return false;
}

static bool is_tar(const input_source *source) {
    char magic[sizeof TAR_MAGIC - 1];
    return read_at(source->fd, TAR_MAGIC_AT, magic, sizeof magic, NULL) == WN_OK &&
           STARTS_WITH(magic, TAR_MAGIC);
}

static format_id identify(const input_source *source, const char *head) {
    const char *version = head + MATLAB_VERSION_AT; /* a 16-bit number, then the byte order */
    if (STARTS_WITH(head, NPY_MAGIC))
        return NPY;
    if (STARTS_WITH(head, "PK\3\4") || STARTS_WITH(head, "PK\5\6"))
        return NPZ;
    if (STARTS_WITH(version, "\0\2IM") || STARTS_WITH(version, "\2\0MI"))
        return MAT73;
    if (STARTS_WITH(version, "\0\1IM") || STARTS_WITH(version, "\1\0MI"))
        return MAT;
    if (STARTS_WITH(head, "HDF5-based Julia Data Format") ||
        STARTS_WITH(head, "Julia data file (HDF5)"))
        return JLD2;
    return is_hdf5(source) ? HDF5 : TABLE;
}

wn_status source_detect(input_source *source, wn_error *error) {
    char head[MATLAB_HEADER] = {0};
    TRY(read_at(source->fd, 0, head, source->size < sizeof head ? source->size : sizeof head,
                error));
    format_id format = identify(source, head);
    for (size_t k = 0; format == TABLE && k < sizeof FOREIGN / sizeof *FOREIGN; k++)
        if (strncmp(head, FOREIGN[k].magic, strlen(FOREIGN[k].magic)) == 0)
            return FAIL(error, WN_INVALID, "The file is %s.", FOREIGN[k].advice);
    if (format == TABLE && is_tar(source))
        return FAIL(error, WN_INVALID, "The file is a tar archive. Unpack it first.");
    if (source->size < MATLAB_HEADER && STARTS_WITH(head, "MATLAB "))
        return fail_cut_short(error);
    source->info->format = FORMATS[format].name;
    if (!FORMATS[format].built)
        return FAIL(error, WN_INVALID,
                    "This build cannot read %s files. Save the array as .npy or as a text table, "
                    "or build winding again with %s installed.",
                    FORMATS[format].name, FORMATS[format].library);
    return WN_OK;
}
