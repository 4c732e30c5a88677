#include "formats/flat.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* What the other axes may be, the most usual first. */
static const char *const INNER[] = {"", "ij", "q", "c", "ijc", "cij", "i", "j"};

bool flat_as_chain(const array_shape *shape, size_t sites, const char *axes, array_layout *chain) {
    char letters[2 * LAYOUT_MAX_RANK] = "";
    if (axes) {
        size_t before = strcspn(axes, LAYOUT_LATTICE_LETTERS);
        snprintf(letters, sizeof letters, "%.*sx%.4s", (int)fmin((double)before, 4), axes,
                 axes + before + strspn(axes + before, LAYOUT_LATTICE_LETTERS));
        return layout_parse(shape, letters, chain, NULL) == WN_OK &&
               (size_t)chain->lattice.size[0] == sites;
    }
    for (int axis = 0; axis < shape->rank; axis++)
        for (size_t k = 0; k < sizeof INNER / sizeof *INNER; k++) {
            if (shape->size[axis] != sites || strlen(INNER[k]) + 1 != (size_t)shape->rank)
                continue;
            /* The parts come last unless they cannot, or the sites lie between them and i. */
            const char *inner = shape->rank == 4 && axis % 2 == 1 && k == 4 ? "cij" : INNER[k];
            snprintf(letters, sizeof letters, "%.*sx%s", axis, inner, inner + axis);
            if (layout_parse(shape, letters, chain, NULL) == WN_OK &&
                (shape->is_complex || !layout_is_scalar(chain) || chain->part >= 0))
                return true;
        }
    return false;
}

void flat_lattice_letters(const char *axes, char letters[LAYOUT_MAX_RANK + 1]) {
    const char *run = axes ? axes + strcspn(axes, LAYOUT_LATTICE_LETTERS) : "";
    snprintf(letters, LAYOUT_MAX_RANK + 1, "%.*s", (int)strspn(run, LAYOUT_LATTICE_LETTERS), run);
}

void flat_spell(const array_layout *chain, const char *letters, char axes[LAYOUT_MAX_RANK + 1]) {
    size_t length = 0;
    for (const char *letter = chain->axes; *letter; letter++)
        for (const char *c = *letter == 'x' ? letters : (char[]){*letter, '\0'}; *c; c++)
            if (length < LAYOUT_MAX_RANK)
                axes[length++] = *c;
    axes[length] = '\0';
}

wn_status flat_restore(array_file *array, const array_layout *chain, const char *letters,
                       const int sides[WN_MAX_DIM], array_layout *layout, wn_error *error) {
    int dim = (int)strlen(letters), at = chain->lattice_axis[0];
    array_shape *shape = &array->shape;
    memmove(shape->size + at + dim, shape->size + at + 1,
            (size_t)(shape->rank - at - 1) * sizeof *shape->size);
    shape->rank += dim - 1;
    char in_memory[LAYOUT_MAX_RANK + 1] = "", axes[LAYOUT_MAX_RANK + 1];
    for (int k = 0; k < dim; k++) {
        in_memory[k] = letters[array->column_major ? dim - 1 - k : k];
        shape->size[at + k] =
            (size_t)sides[strcspn(LAYOUT_LATTICE_LETTERS, (char[]){in_memory[k], 0})];
    }
    flat_spell(chain, in_memory, axes);
    return layout_parse(shape, axes, layout, error);
}
