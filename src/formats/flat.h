/* A grid that was saved as one list of sites. */
#ifndef FORMATS_FLAT_H
#define FORMATS_FLAT_H

#include "formats/layout.h"

/* Reads an array as a chain of `sites` sites, if one of its axes is that long and the others hold
 * a site's numbers. `axes` may be NULL, and may have several lattice letters in a row. */
bool flat_as_chain(const array_shape *shape, size_t sites, const char *axes, array_layout *chain);

/* Copies the lattice letters of `axes`, which may be NULL. */
void flat_lattice_letters(const char *axes, char letters[LAYOUT_MAX_RANK + 1]);

/* The chain's letters, with these in place of x. */
void flat_spell(const array_layout *chain, const char *letters, char axes[LAYOUT_MAX_RANK + 1]);

/* Splits the chain's axis into the lattice's, which `letters` lists from the slowest to the
 * fastest. */
wn_status flat_restore(array_file *array, const array_layout *chain, const char *letters,
                       const int sides[WN_MAX_DIM], array_layout *layout, wn_error *error);

/* Finds the sides, the fastest last, if the chain's data look like those of a flattened grid. Those
 * that it cannot tell are 0, and for a true chain all are. */
wn_status flat_detect(const array_file *array, const array_layout *chain, int sides[3],
                      wn_error *error);

#endif
