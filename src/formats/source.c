/* The files behind a source, and what its readers tell it. */
#include "formats/source.h"

#include "base/error.h"
#include "base/files.h"

#include <assert.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

wn_status source_open_file(const char *path, int *fd, size_t *size, wn_error *error) {
    struct stat file;
    *fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (*fd < 0 || fstat(*fd, &file) != 0)
        return fail_errno(error, "open the file");
    *size = (size_t)file.st_size;
    if (!S_ISREG(file.st_mode))
        return FAIL(error, WN_INVALID, "This is not a regular file. Save the data to one.");
    if (*size == 0)
        return FAIL(error, WN_MALFORMED, "The file is empty. Save or copy it again.");
    return WN_OK;
}

wn_status temporary_open(int *fd, char name[PATH_MAX], wn_error *error) {
    /* /tmp comes last, because it is often held in memory. */
    const char *const folders[] = {getenv("TMPDIR"), "/var/tmp", "/tmp"};
    for (size_t k = 0; k < sizeof folders / sizeof *folders; k++) {
        char path[PATH_MAX];
        if (!folders[k] || !*folders[k] ||
            path_format(path, NULL, "%s/winding-XXXXXX", folders[k]) != WN_OK ||
            (*fd = mkostemp(path, O_CLOEXEC)) < 0)
            continue;
        if (name)
            memcpy(name, path, sizeof path);
        else
            unlink(path);
        return WN_OK;
    }
    return fail_errno(error, "create a temporary file in TMPDIR, /var/tmp or /tmp");
}

wn_status source_open_scratch(input_source *source, bool small, int *fd, wn_error *error) {
    assert(source->scratch_count < SOURCE_MAX_SCRATCH);
    *fd = small ? memfd_create("winding", MFD_CLOEXEC) : -1;
    if (*fd < 0)
        TRY(temporary_open(fd, NULL, error));
    source->scratch[source->scratch_count++] = *fd;
    return WN_OK;
}

static wn_status join_parts(array_file *real, const array_file *imaginary, wn_error *error) {
    if (real->type != imaginary->type || real->width != imaginary->width ||
        real->swapped != imaginary->swapped || real->column_major != imaginary->column_major ||
        real->shape.is_complex || array_bytes(real) != array_bytes(imaginary))
        return FAIL(error, WN_INVALID,
                    "The real and the imaginary part differ in type or in memory order. Save one "
                    "complex array.");
    real->shape.is_complex = real->apart = true;
    real->imaginary = imaginary->offset;
    return WN_OK;
}

wn_status source_take_array(input_source *source, int role, const catalogue_entry *entry,
                            wn_error *error) {
    if (role == CHOSEN_IMAGINARY)
        return join_parts(&source->array, &entry->array, error);
    if (role == CHOSEN_FIELD) {
        source->array = entry->array;
        if (entry->of_matrices) {
            source->of_matrices = true;
            snprintf(source->dimensions[0], NAME_SIZE, "row");
            snprintf(source->dimensions[1], NAME_SIZE, "column");
        }
    } else if (source->mesh_count < WN_MAX_DIM) {
        char stem[NAME_SIZE] = "";
        source_mesh *mesh = &source->meshes[source->mesh_count++];
        mesh->array = entry->array;
        mesh->all_axes = name_mesh(entry->name, stem) == NAME_ALL_AXES;
        snprintf(mesh->name, sizeof mesh->name, "%.*s", NAME_SIZE - 1, entry->name);
    }
    return WN_OK;
}

wn_status source_take_catalogue(input_source *source, const catalogue *arrays, wn_error *error) {
    const catalogue_entry *chosen[CHOSEN_ROLES];
    source->info->datasets = json_array();
    TRY(catalogue_choose(arrays, chosen, source->info->datasets, source->info->notes, error));
    for (int role = 0; role < CHOSEN_ROLES; role++)
        if (chosen[role])
            TRY(source_take_array(source, role, chosen[role], error));
    return WN_OK;
}

void source_assume(input_source *source, const char *that, const char *key, const char *otherwise,
                   input_effect effect) {
    input_info *info = source->info;
    if (info->assumption_count == INPUT_MAX_ASSUMPTIONS)
        return;
    input_assumption *assumed = &info->assumed[info->assumption_count++];
    *assumed = (input_assumption){.that = that, .key = key, .effect = effect};
    snprintf(assumed->otherwise, sizeof assumed->otherwise, "%s", otherwise);
}
