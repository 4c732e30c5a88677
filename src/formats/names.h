/* What the names of columns, dimensions and arrays mean. All take names in lower case. */
#ifndef FORMATS_NAMES_H
#define FORMATS_NAMES_H

#include <stdbool.h>

enum { NAME_SIZE = 40, NAME_NONE = -1 };

/* The attributes, or arrays, in which people name the dimensions. The list ends with NULL. */
extern const char *const NAMES_OF_DIMENSIONS[];

/* Copies the start of a name in lower case. Returns `lower`. */
char *name_lower(char lower[NAME_SIZE], const char *name);

/* True if the name is in the list, which ends with NULL. */
bool name_is_one_of(const char *name, const char *const *words);
#define NAME_IS(name, ...) name_is_one_of(name, (const char *const[]){__VA_ARGS__, NULL})

/* For x, k_y, "kz (1/a)" or k1, a number that ascends from axis to axis; otherwise NAME_NONE. All
 * axes share the prefix of the first, which `stem` remembers. It starts empty. */
int name_axis(const char *name, char stem[NAME_SIZE]);

/* 0 for a matrix's row and 1 for its column; otherwise NAME_NONE. */
int name_matrix_index(const char *name);

/* 0 for a real part and 1 for an imaginary one, as in Re(g11), g11_im, img11 or g11r; otherwise
 * NAME_NONE. `label` receives the name's other letters and digits. */
int name_part(const char *name, bool has_indices, char label[NAME_SIZE]);

/* True if two names, in any case, differ only as g_re and g_im do. */
bool names_are_parts(const char *real, const char *imaginary);

/* For an array of one momentum, such as run/KX or ky_grid, the same as name_axis. NAME_ALL_AXES for
 * one of whole vectors, such as kpoints. Takes a path in any case. */
enum { NAME_ALL_AXES = 100 };
int name_mesh(const char *path, char stem[NAME_SIZE]);

#endif
