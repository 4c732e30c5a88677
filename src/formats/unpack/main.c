/* winding-unpack FORMAT FILE [DATASET]
 *
 * Copies the field of an .npz, HDF5 or MATLAB file, and the momenta beside it, to an open file as
 * one .npy after another, and reports in JSON. It is a program of its own so that a damaged file
 * can crash, hang or exhaust nothing else. */
#include "config.h"
#include "formats/notes.h"
#include "formats/npy.h"
#include "formats/unpack/unpack.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *format;
    const unpacker *reader;
} READERS[] = {
#ifdef HAVE_LIBZIP
    {"npz", &UNPACK_NPZ},
#endif
#ifdef HAVE_HDF5
    {"hdf5", &UNPACK_HDF5},
    {"jld2", &UNPACK_HDF5_REVERSED},
    {"mat73", &UNPACK_HDF5_REVERSED},
#endif
#ifdef HAVE_MATIO
    {"mat", &UNPACK_MATLAB},
#endif
    {NULL, NULL}};

typedef struct {
    json_t *notes, *datasets, *arrays;
    unpack_facts facts;
} findings;

/* Where the present .npy starts in the output, and how far it has come. */
static size_t start, end;

wn_status unpack_write(size_t offset, const void *bytes, size_t size, wn_error *error) {
    end = start + offset + size > end ? start + offset + size : end;
    return write_at(UNPACK_ARRAY_FD, start + offset, bytes, size, error);
}

wn_status unpack_begin(array_file *array, double stored, double memory, wn_error *error) {
    TRY(limits_admit(array, stored, memory, error));
    char header[NPY_MAX_HEADER];
    array->offset = npy_format_header(header, array);
    return unpack_write(0, header, array->offset, error);
}

void unpack_add_dimensions(json_t *dimensions, const char *text) {
    static const char SEPARATORS[] = " ,;:()[]'\"";
    text += strspn(text, SEPARATORS);
    do {
        size_t length = strcspn(text, SEPARATORS);
        NOTE(dimensions, "%.*s", (int)length, text);
        text += length + strspn(text + length, SEPARATORS);
    } while (*text && json_array_size(dimensions) <= ARRAY_MAX_RANK);
}

wn_status unpack_fail_unlike(const char *name, size_t index, wn_error *error) {
    return FAIL(error, WN_INVALID,
                "Element %zu of \"%.80s\", counted from 1, is missing or is not a full matrix of "
                "the first one's size. Give every site such a matrix.",
                index + 1, name);
}

static wn_status copy(const unpacker *reader, int role, const catalogue_entry *entry,
                      findings *found, wn_error *error) {
    start = end;
    TRY(reader->extract(entry, error));
    wn_error name; /* its message is always valid UTF-8 */
    error_format(&name, WN_OK, "", "%s", entry->name);
    json_array_append_new(found->arrays,
                          json_pack(UNPACK_ARRAY_FORMAT, "role", role, "name", name.message,
                                    "start", (json_int_t)start, "size", (json_int_t)(end - start),
                                    "of_matrices", entry->of_matrices));
    return WN_OK;
}

static wn_status copy_chosen(const unpacker *reader, const catalogue *arrays, findings *found,
                             wn_error *error) {
    const catalogue_entry *chosen[CHOSEN_ROLES];
    TRY(catalogue_choose(arrays, chosen, found->datasets, found->notes, error));
    for (int role = 0; role < CHOSEN_ROLES; role++) {
        wn_error cause;
        if (!chosen[role] || copy(reader, role, chosen[role], found, &cause) == WN_OK)
            continue;
        if (role < CHOSEN_MESHES || (cause.status != WN_INVALID && cause.status != WN_MALFORMED))
            return FAIL_AT(error, cause.status, cause.pointer, "%s", cause.message);
        NOTE(found->notes, "The momenta \"%.80s\" could not be read, so they were not used.",
             chosen[role]->name);
    }
    if (reader->describe)
        reader->describe(arrays, chosen[CHOSEN_FIELD], &found->facts);
    return WN_OK;
}

static wn_status unpack(const char *format, const char *path, catalogue *arrays, findings *found,
                        wn_error *error) {
    const unpacker *reader = NULL;
    for (int k = 0; READERS[k].format; k++)
        if (strcmp(READERS[k].format, format) == 0)
            reader = READERS[k].reader;
    if (!reader)
        return FAIL(error, WN_IO, UNPACK_PROGRAM " is from another build. Install winding again.");
    TRY(limits_start(path, error));
    TRY(reader->list(path, arrays, error));
    return copy_chosen(reader, arrays, found, error);
}

int main(int argc, char **argv) {
    if (argc < 3 || fcntl(UNPACK_REPORT_FD, F_GETFD) < 0) {
        fputs(UNPACK_PROGRAM " is run by winding and windingd, not by hand.\n", stderr);
        return 2;
    }
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);

    catalogue arrays = {.wanted = argv[3]};
    findings found = {json_array(), json_array(), json_array(), {.dimensions = json_array()}};
    wn_error error = {0};
    wn_status status = unpack(argv[1], argv[2], &arrays, &found, &error);
    json_t *report = json_pack(UNPACK_REPORT_FORMAT, "status", (int)status, "message",
                               error.message, "pointer", error.pointer, "notes", found.notes,
                               "datasets", found.datasets, "arrays", found.arrays, "dimensions",
                               found.facts.dimensions, "in_c_order", found.facts.in_c_order);
    /* The libraries' exit handlers would go through a damaged file once more. */
    _exit(json_dumpfd(report, UNPACK_REPORT_FD, JSON_COMPACT) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}
