/* NumPy's .npz: a zip archive of .npy files. */
#include "formats/names.h"
#include "formats/npy.h"
#include "formats/unpack/unpack.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

#define ENDING ".npy"

static zip_t *archive;

typedef struct {
    zip_stat_t facts;
    zip_file_t *file;
    char head[NPY_MAX_HEADER];
    size_t head_size;
    array_file array;
} member;

static wn_status fail_zip(zip_error_t *problem, wn_error *error) {
    return FAIL(error, WN_MALFORMED,
                "The .npz file is cut short or damaged (%s). Save or copy it again.",
                zip_error_strerror(problem));
}

static wn_status open_member(zip_uint64_t index, member *m, wn_error *error) {
    m->file = zip_fopen_index(archive, index, 0);
    if (!m->file || zip_stat_index(archive, index, 0, &m->facts) != 0)
        return fail_zip(zip_get_error(archive), error);
    zip_int64_t got = zip_fread(m->file, m->head, sizeof m->head);
    if (got < 0)
        return fail_zip(zip_file_get_error(m->file), error);
    m->head_size = (size_t)got;
    return npy_parse(m->head, m->head_size, m->facts.size, &m->array, error);
}

/* False for a member that is not named as an array. */
static bool array_name(zip_uint64_t index, char name[CATALOGUE_MAX_NAME]) {
    const char *full = zip_get_name(archive, index, 0), *dot = full ? strrchr(full, '.') : NULL;
    if (!dot || strcmp(dot, ENDING) != 0)
        return false;
    snprintf(name, CATALOGUE_MAX_NAME, "%.*s", (int)(dot - full), full);
    return true;
}

static wn_status list(const char *path, catalogue *arrays, wn_error *error) {
    int code;
    archive = zip_open(path, ZIP_RDONLY, &code);
    if (!archive) {
        zip_error_t problem;
        zip_error_init_with_code(&problem, code);
        return fail_zip(&problem, error);
    }
    zip_uint64_t count = (zip_uint64_t)zip_get_num_entries(archive, 0);
    for (zip_uint64_t index = 0; index < count; index++) {
        char name[CATALOGUE_MAX_NAME];
        if (!array_name(index, name))
            continue;
        member m;
        wn_error fault;
        bool readable = open_member(index, &m, &fault) == WN_OK;
        if (m.file)
            zip_fclose(m.file);
        /* Damage may have hit the field, and then no other array must be taken for it. */
        if (!readable && fault.status == WN_MALFORMED && !arrays->wanted)
            return FAIL(error, WN_MALFORMED, "\"%.80s\" cannot be read. %s", name, fault.message);
        catalogue_add(arrays, catalogue_describe(name, readable ? &m.array.shape : NULL,
                                                 readable ? NULL : &fault));
    }
    if (count > 0 && arrays->count == 0)
        return FAIL(error, WN_INVALID,
                    "This zip archive holds no .npy arrays. If it is a spreadsheet, save the sheet "
                    "as CSV. Otherwise unpack it first.");
    return WN_OK;
}

static zip_uint64_t locate(const catalogue_entry *entry) {
    char full[CATALOGUE_MAX_NAME + sizeof ENDING];
    snprintf(full, sizeof full, "%s" ENDING, entry->name);
    return (zip_uint64_t)zip_name_locate(archive, full, 0);
}

static wn_status extract(const catalogue_entry *entry, wn_error *error) {
    static char block[1 << 20];
    member m;
    TRY(open_member(locate(entry), &m, error));
    TRY(limits_admit(&m.array, (double)m.facts.comp_size, 0, error));
    TRY(unpack_write(0, m.head, m.head_size, error));
    /* The read that meets the end verifies the checksum. */
    for (size_t done = m.head_size; done <= m.facts.size;) {
        zip_int64_t got = zip_fread(m.file, block, sizeof block);
        if (got <= 0)
            return got == 0 ? WN_OK : fail_zip(zip_file_get_error(m.file), error);
        TRY(unpack_write(done, block, (size_t)got, error));
        done += (size_t)got;
    }
    return FAIL(error, WN_MALFORMED, "The .npz file holds more than it declares. Save it again.");
}

/* Names of dimensions come as an array of strings, whose characters take 4 bytes or 1. */
static void read_dimensions(const catalogue_entry *entry, json_t *dimensions) {
    member m = {0};
    (void)open_member(locate(entry), &m, NULL);
    const char *type = memmem(m.head, m.head_size, "'descr': '", strlen("'descr': '"));
    if (!type || m.head_size == sizeof m.head || m.array.offset > m.head_size)
        return;
    type += strlen("'descr': '");
    size_t width = strncmp(type, "<U", 2) == 0 ? 4 : strncmp(type, "|S", 2) == 0 ? 1 : 0;
    size_t length = width ? strtoul(type + 2, NULL, 10) : 0;
    for (size_t at = m.array.offset; length > 0 && length <= (m.head_size - at) / width;) {
        char name[NPY_MAX_HEADER] = "";
        for (size_t k = 0; k < length; k++, at += width)
            name[k] = m.head[at];
        unpack_add_dimensions(dimensions, name);
    }
}

static void describe(const catalogue *arrays, const catalogue_entry *field, unpack_facts *facts) {
    (void)field;
    for (size_t k = 0; k < arrays->count && json_array_size(facts->dimensions) == 0; k++)
        if (name_is_one_of(arrays->entries[k].name, NAMES_OF_DIMENSIONS))
            read_dimensions(&arrays->entries[k], facts->dimensions);
}

const unpacker UNPACK_NPZ = {list, extract, describe};
