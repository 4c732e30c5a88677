/* The steps of source_arrange. */
#ifndef FORMATS_ARRANGE_H
#define FORMATS_ARRANGE_H

#include "formats/source.h"

typedef struct {
    input_source *source;
    array_layout *layout;
    const char *stated;                /* the key `axes`, or NULL */
    char spelled[LAYOUT_MAX_RANK + 1]; /* for a flattened grid, what that key would be */
    bool is_chain;                     /* its coordinates say so */
    wn_error *error;
} arranger;

/* The key `axes`, or else the format's own layout, or else NULL. */
const char *arrange_known_axes(const arranger *a);

/* Applies the key `components`, which must be done before any matrix is copied. */
void arrange_components(const arranger *a, array_layout *layout);

/* Of three axes of length 2 side by side, either end may be the parts. Moves them to the other, or
 * returns false. */
bool arrange_move_parts(const array_layout *layout, char *axes);

/* arrange_flat.c */

/* Sets `done` if the array is a list of sites, and its momenta or "L" make a grid of it. */
wn_status arrange_flat(arranger *a, bool *done);

/* Puts the sites of a chain where its list of momenta says. A list that is a path is no fault. */
wn_status arrange_by_list(arranger *a, const array_layout *chain, bool *applied);

/* A list of sites passes for a chain if its momenta, "L" or its smoothness say that it is one. */
wn_status arrange_check_chain(const arranger *a);

/* arrange_assumptions.c */

wn_status arrange_assumptions(const arranger *a);

#endif
