/* A tight-binding model in the making, whose matrices are found by their lattice vector. */
#ifndef FORMATS_HOPPINGS_H
#define FORMATS_HOPPINGS_H

#include "lattice/tight_binding.h"

#include <stdint.h>

/* The entries, of all matrices together, take 80 MB. */
enum { HOPPINGS_MAX_ENTRIES = 5000000, HOPPINGS_MAX_CELLS = 100000, HOPPINGS_MAX_REACH = 1000000 };

/* Starts as all zeros but for `model.n`. */
typedef struct {
    wn_tight_binding model;
    size_t capacity;
    uint32_t *slots; /* a hash table of 2 * capacity indices, each plus 1 */
    uint8_t *marks;  /* a bit for each entry */
} hopping_table;

/* Refuses a model past the limits. */
wn_status hoppings_check_size(int n, double cells, wn_error *error);

/* Takes over a model, and leaves it empty. */
wn_status hoppings_adopt(hopping_table *table, wn_tight_binding *model, wn_error *error);

bool hoppings_find(const hopping_table *table, const int cell[3], size_t *index);

/* The same, but adds a matrix of zeros for a new vector. */
wn_status hoppings_place(hopping_table *table, const int cell[3], size_t *index, wn_error *error);

/* Entries are numbered as in `model.matrices`. Marking returns false if it was done before. */
bool hoppings_mark(hopping_table *table, size_t entry);
bool hoppings_is_marked(const hopping_table *table, size_t entry);
bool hoppings_find_unmarked(const hopping_table *table, size_t *entry);

/* Such as "R = (1, 0, -1), orbitals 1 and 2". Returns `text`. */
enum { HOPPING_NAME_SIZE = 96 };
char *hoppings_name(char text[HOPPING_NAME_SIZE], const hopping_table *table, size_t entry);

/* Frees the table, and moves its model to `model` unless that is NULL. */
void hoppings_finish(hopping_table *table, wn_tight_binding *model);

#endif
