#include "formats/dimensions.h"

#include "formats/notes.h"

#include <stdio.h>
#include <string.h>

static const char UNKNOWN = '?';

static char inner_letter(const char *name) {
    int index = name_matrix_index(name);
    if (index != NAME_NONE)
        return "ij"[index];
    if (NAME_IS(name, "c", "complex", "reim", "re_im", "re/im", "ri", "real_imag", "part", "parts"))
        return 'c';
    return NAME_IS(name, "q", "component", "components", "quaternion") ? 'q' : UNKNOWN;
}

/* Returns the number of lattice axes that are named. */
static int spell(const input_source *source, char *axes) {
    int rank = source->array.shape.rank, keys[LAYOUT_MAX_RANK], named = 0;
    char stem[NAME_SIZE] = "";
    for (int axis = 0; axis < rank; axis++) {
        keys[axis] = name_axis(source->dimensions[axis], stem);
        named += keys[axis] != NAME_NONE;
    }
    for (int axis = 0; axis < rank; axis++) {
        int before = 0;
        for (int other = 0; other < rank; other++)
            before += keys[other] != NAME_NONE && keys[other] < keys[axis];
        axes[axis] = keys[axis] == NAME_NONE ? inner_letter(source->dimensions[axis])
                     : before < WN_MAX_DIM   ? LAYOUT_LATTICE_LETTERS[before]
                                             : UNKNOWN;
    }
    return named;
}

/* Gives the unknown axes these letters in turn, but for those that are named. */
static bool complete(const input_source *source, const char *named, const char *letters,
                     array_layout *layout) {
    char axes[LAYOUT_MAX_RANK + 1] = "";
    for (int axis = 0; named[axis]; axis++) {
        while (*letters && strchr(named, *letters))
            letters++;
        axes[axis] = named[axis] == UNKNOWN && *letters ? *letters++ : named[axis];
    }
    return layout_parse(&source->array.shape, axes, layout, NULL) == WN_OK;
}

static bool has_names(const input_source *source, char listing[LAYOUT_MAX_RANK * (NAME_SIZE + 2)]) {
    bool any = false;
    for (int axis = 0, used = 0; axis < LAYOUT_MAX_RANK; axis++)
        if (*source->dimensions[axis]) {
            used += sprintf(listing + used, "%s%s", any ? ", " : "", source->dimensions[axis]);
            any = true;
        }
    return any;
}

/* One word such as "zyxij" is a layout itself. */
static bool spelled_out(input_source *source, array_layout *layout) {
    if (source->array.shape.rank < 2 || *source->dimensions[1] ||
        layout_parse(&source->array.shape, source->dimensions[0], layout, NULL) != WN_OK)
        return false;
    source->doubts.order = source->may_be_reversed = false;
    return true;
}

static bool named_in_turn(input_source *source, array_layout *layout) {
    int rank = source->array.shape.rank;
    char axes[LAYOUT_MAX_RANK + 1] = "";
    if (rank > LAYOUT_MAX_RANK || (rank < LAYOUT_MAX_RANK && *source->dimensions[rank]))
        return false;
    int named = spell(source, axes);
    const char *row = strchr(axes, 'i'), *column = strchr(axes, 'j');
    if (named > 0) {
        if (!complete(source, axes, "ijc", layout) && !complete(source, axes, "q", layout) &&
            !complete(source, axes, "c", layout))
            return false;
        source->doubts.order = false;
        source->may_be_reversed &= !(row && column);
        return true;
    }
    if (!row || !column || !complete(source, axes, LAYOUT_LATTICE_LETTERS, layout))
        return false;
    /* Whoever lists the column before the row lists z before x. */
    if (source->may_be_reversed && column < row)
        complete(source, axes, &"vuzyx"[WN_MAX_DIM - layout->lattice.dim], layout);
    source->may_be_reversed = false;
    return true;
}

bool dimensions_find_layout(input_source *source, array_layout *layout) {
    char listing[LAYOUT_MAX_RANK * (NAME_SIZE + 2)];
    if (!has_names(source, listing))
        return false;
    bool found = spelled_out(source, layout) || named_in_turn(source, layout);
    if (source->of_matrices)
        NOTE(source->info->notes, "Joined its matrices into one array, with their indices first.");
    else
        NOTE(source->info->notes, "The file names the array's dimensions %s%s.", listing,
             found ? "" : ", which gives no layout. Names such as kx, ky, kz, row and col would");
    return found;
}
