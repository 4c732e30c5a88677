/* The arrays of a file that holds several, and the choice of the field among them. */
#ifndef FORMATS_CATALOGUE_H
#define FORMATS_CATALOGUE_H

#include "formats/array.h"

#include <jansson.h>
#include <stdint.h>

enum { CATALOGUE_MAX_NAME = 512 };

typedef struct {
    char name[CATALOGUE_MAX_NAME];
    array_file array; /* of rank 0 if it holds no numbers; a reader need set only the shape */
    wn_error fault;   /* why it cannot be read, unless its status is WN_OK */
    uint64_t address; /* the reader's own way to find it again, or 0 */
    bool of_matrices; /* joined from an array of matrices, whose indices come first */
} catalogue_entry;

/* Starts as all zeros but for `wanted`. Its memory is bounded. */
typedef struct {
    const char *wanted; /* or NULL */
    catalogue_entry *entries;
    size_t count, capacity, offered;
    bool out_of_memory;
} catalogue;

/* An entry to fill in further. `shape` is NULL for what is no array of numbers, and `fault` for
 * what can be read. */
catalogue_entry catalogue_describe(const char *name, const array_shape *shape,
                                   const wn_error *fault);
void catalogue_add(catalogue *arrays, catalogue_entry entry);
void catalogue_free(catalogue *arrays);

/* The shape of an array of n x n matrices, as (n, n, ...), without its axes of length 1. */
array_shape catalogue_matrices_shape(const array_shape *matrix, const array_shape *cells);

/* True for a square matrix that is small enough for a field. */
bool catalogue_is_matrix(const array_shape *shape);

/* What each chosen array is: the field or its real part, its imaginary part, or momenta. */
enum { CHOSEN_FIELD, CHOSEN_IMAGINARY, CHOSEN_MESHES, CHOSEN_ROLES = CHOSEN_MESHES + WN_MAX_DIM };

/* Roles that nothing fills are NULL. `datasets` receives the names of all that could be a field. */
wn_status catalogue_choose(const catalogue *arrays, const catalogue_entry *chosen[CHOSEN_ROLES],
                           json_t *datasets, json_t *notes, wn_error *error);

/* Fills in the meshes, once the field is chosen. */
void catalogue_find_meshes(const catalogue *arrays, const catalogue_entry *chosen[CHOSEN_ROLES]);

/* How much an array's shape looks like a field's. A table, or real numbers in pairs, are faint. A
 * mesh, (L, L, L), could be a chain of L x L matrices, and any complex vector a chain of numbers:
 * those are weak. */
typedef enum { FIT_NONE, FIT_FAINT, FIT_WEAK, FIT_STRONG, FIT_LEVELS } array_fit;
array_fit catalogue_fit(const array_shape *shape);

/* True if the key `dataset` names this array. "/run/g" and "run.g" both name run/g. */
bool catalogue_names(const char *wanted, size_t length, const char *name);

#endif
