/* What the reader of each format works on. */
#ifndef FORMATS_SOURCE_H
#define FORMATS_SOURCE_H

#include "formats/catalogue.h"
#include "formats/input.h"
#include "formats/layout.h"
#include "formats/names.h"

/* An unpacked array, up to three attempts to read it as a table, and its list of momenta applied.
 */
enum { SOURCE_MAX_SCRATCH = 8 };

/* Momenta that were saved beside the field. */
typedef struct {
    array_file array;
    char name[NAME_SIZE];
    bool all_axes; /* it holds whole vectors, not one coordinate */
} source_mesh;

/* The file's coordinates of the sites, if they are known. */
typedef struct {
    int dim;   /* how many coordinates, or 0 */
    bool even; /* otherwise the steps give only directions */
    double origin[WN_MAX_DIM];
    double step[LAYOUT_MAX_RANK][WN_MAX_DIM]; /* along each axis of the array */
} source_grid;

/* What the file leaves open, of what its layout could get wrong. */
typedef struct {
    bool order;      /* of the lattice axes */
    bool rows;       /* or columns first */
    bool components; /* which of the four is q0 */
    bool sides;      /* a list of sites that cannot pass for a chain without "L" */
    bool header;     /* a table's was not understood */
} source_doubts;

typedef struct {
    const char *path;
    int fd;
    size_t size;
    input_options options;
    wn_team *team;
    input_info *info;
    int scratch[SOURCE_MAX_SCRATCH], scratch_count; /* temporary files */

    /* Set by the readers of arrays. */
    array_file array;               /* in `fd` or in a temporary file */
    char axes[LAYOUT_MAX_RANK + 1]; /* the layout, where the format fixes it */
    bool may_be_reversed;           /* see layout_check_reversal */
    bool first_axis_fastest;        /* in its writer's language, such as Julia or MATLAB */
    char dimensions[LAYOUT_MAX_RANK][NAME_SIZE]; /* their names in lower case, or empty */
    bool of_matrices; /* joined from an array of matrices, which names the first two */
    source_mesh meshes[WN_MAX_DIM];
    int mesh_count;
    source_grid grid;
    source_doubts doubts;
    bool took_parts; /* the option `parts` applies to the file */

    /* Set by the reader of tight-binding models. */
    wn_tight_binding model;
    bool is_sparse; /* lattice vectors without hoppings may have been left out */
    int handedness; /* of the cell: 1, -1, or 0 if the file has none */
} input_source;

/* Opens a regular file that is not empty. */
wn_status source_open_file(const char *path, int *fd, size_t *size, wn_error *error);

/* Opens a temporary file. It has no name, unless `name` is given, and then the caller removes it.
 */
wn_status temporary_open(int *fd, char name[PATH_MAX], wn_error *error);

/* Opens a temporary file that lasts as long as the source. A small one may stay in memory. */
wn_status source_open_scratch(input_source *source, bool small, int *fd, wn_error *error);

/* Gives the source one of the arrays that catalogue_choose picked, in the order of their roles. */
wn_status source_take_array(input_source *source, int role, const catalogue_entry *entry,
                            wn_error *error);

/* The same for all of them, where the catalogue's arrays are ready to be read. */
wn_status source_take_catalogue(input_source *source, const catalogue *arrays, wn_error *error);

/* Records a convention that the file left open. `that` and `key` are literals. */
void source_assume(input_source *source, const char *that, const char *key, const char *otherwise,
                   input_effect effect);

/* gzip.c. Unpacking replaces `fd` by a file from temporary_open. */
bool gzip_detect(int fd);
wn_status gzip_unpack(int *fd, size_t *size, char name[PATH_MAX], wn_team *team, wn_error *error);

/* Sets `source->info->format` from the first bytes: "table" for any text. */
wn_status source_detect(input_source *source, wn_error *error);

/* Has the child program copy the field of an .npz, HDF5 or MATLAB file to a temporary file. */
wn_status source_unpack(input_source *source, const char *path, wn_error *error);

/* Reads any of the text formats, and corrects the kind and the format. */
wn_status source_read_text(input_source *source, wn_error *error);

/* Finds the layout of the array that was read, and fills in what `source->info` says of it. */
wn_status source_arrange(input_source *source, array_layout *layout, wn_error *error);

#endif
