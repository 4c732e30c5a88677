/* How many copies of a model's own period fill the zone. Both give 1 for a model that is constant
 * along some direction, which has no shortest period. */
#ifndef MODELS_PERIOD_H
#define MODELS_PERIOD_H

#include <winding/tight_binding.h>

/* Exact: the volume of a cell of the lattice that the hops span. */
long long period_copies_of_model(const wn_tight_binding *model);

/* Tries periods along each axis, and by half a diagonal. */
long long period_copies_of_function(const wn_function *function, const wn_lattice *lattice);

#endif
