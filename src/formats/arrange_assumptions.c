/* Turns what is still in doubt into assumptions, each with the `axes` of its other side. */
#include "formats/arrange.h"

#include <string.h>

/* Two axes that can change places without a change to "L" or "boundary". */
static bool swap_two_axes(const arranger *a, char *axes) {
    const wn_lattice *lattice = &a->layout->lattice;
    for (int second = 1; second < lattice->dim; second++)
        for (int first = 0; first < second; first++)
            if (lattice->open[first] == lattice->open[second] &&
                (!a->source->options.dim || lattice->size[first] == lattice->size[second]))
                return layout_swap(axes, LAYOUT_LATTICE_LETTERS[first],
                                   LAYOUT_LATTICE_LETTERS[second]);
    return false;
}

static void assume_order(const arranger *a, char *axes) {
    const wn_lattice *lattice = &a->layout->lattice;
    input_source *source = a->source;
    if (*a->spelled && lattice->dim == 3) {
        bool mirrors = lattice->size[0] == lattice->size[2] && lattice->open[0] == lattice->open[2];
        source_assume(source,
                      source->first_axis_fastest ? "The sites are listed with x running fastest."
                                                 : "The sites are listed with z running fastest.",
                      "axes", layout_swap(axes, 'x', 'z'), mirrors ? INPUT_MIRRORS : INPUT_CHANGES);
    } else if (swap_two_axes(a, axes)) {
        source_assume(source, "The lattice's axes come in the order x, y, z.", "axes", axes,
                      INPUT_MIRRORS);
    }
}

wn_status arrange_assumptions(const arranger *a) {
    input_source *source = a->source;
    const array_layout *layout = a->layout;
    const char *spelled = *a->spelled ? a->spelled : layout->axes;
    char axes[LAYOUT_MAX_RANK + 1];
    if (strchr(spelled, 'q') && source->doubts.components && !source->options.components)
        source_assume(source, "The scalar q0 is the first of the four components.", "components",
                      "1230", INPUT_REORDERS);
    if (a->stated)
        return WN_OK;
    if (source->doubts.rows && layout->n > 1 && strchr(spelled, 'i'))
        source_assume(source,
                      source->doubts.header
                          ? "Each matrix is written row by row, as the header was not understood."
                      : strchr(spelled, 'i') < strchr(spelled, 'j')
                          ? "Each matrix is written row by row."
                          : "Each matrix is stored column by column, as by Julia or Fortran.",
                      "axes", layout_swap(memcpy(axes, spelled, sizeof axes), 'i', 'j'),
                      INPUT_TRANSPOSES);
    if (source->doubts.order)
        assume_order(a, memcpy(axes, spelled, sizeof axes));
    bool settled = !arrange_move_parts(layout, memcpy(axes, spelled, sizeof axes)) ||
                   (layout->part >= 0 && *source->dimensions[layout->part]);
    if (!settled)
        TRY(layout_has_structure(&source->array, layout, &settled, a->error));
    if (!settled)
        source_assume(source,
                      strstr(spelled, "ijc")
                          ? "The last axis of length 2 holds the real and the imaginary part."
                          : "The first axis of length 2 holds the real and the imaginary part.",
                      "axes", axes, INPUT_CHANGES);
    return WN_OK;
}
