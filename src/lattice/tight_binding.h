#ifndef LATTICE_TIGHT_BINDING_H
#define LATTICE_TIGHT_BINDING_H

#include <winding/tight_binding.h>

/* The model behind a function from wn_tight_binding_function; NULL for any other function. */
const wn_tight_binding *tight_binding_of(const wn_function *function);

/* The longest hop along an axis. */
int tight_binding_reach(const wn_tight_binding *model, int axis);

/* Allocates a copy with one hopping to a cell, in the order of the cells. */
wn_status tight_binding_merge(wn_tight_binding *merged, const wn_tight_binding *model,
                              wn_error *error);

static inline wn_complex *tight_binding_matrix(const wn_tight_binding *model, size_t hopping) {
    return model->matrices + hopping * model->n * model->n;
}

#endif
