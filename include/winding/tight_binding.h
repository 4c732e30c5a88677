/* Tight-binding models: q(k) = sum over R of exp(i k.R) H_R.
 *
 * Such a model is a finite Fourier series, so its winding number can be counted at any scale and
 * often proved: see wn_evidence_of_model in verdict.h. */
#ifndef WINDING_TIGHT_BINDING_H
#define WINDING_TIGHT_BINDING_H

#include <winding/field.h>

/* The struct may wrap a caller's arrays. Hoppings to the same cell add up. */
typedef struct {
    int dim; /* 1, 3 or 5; further components of a cell are ignored */
    int n;
    size_t count;
    int (*cells)[WN_MAX_DIM]; /* R, one per matrix */
    wn_complex *matrices;     /* entry (i, j) of hopping h is matrices[(h * n + i) * n + j] */
} wn_tight_binding;

/* Allocates `count` hoppings of zeros. wn_tight_binding_free leaves the model empty, and accepts an
 * empty one. */
WN_API wn_status wn_tight_binding_alloc(wn_tight_binding *model, int dim, int n, size_t count,
                                        wn_error *error);
WN_API void wn_tight_binding_free(wn_tight_binding *model);

/* Refuses an even dimension, matrices past WN_MAX_N, and entries that are not finite. */
WN_API wn_status wn_tight_binding_check(const wn_tight_binding *model, wn_error *error);

/* The model as a function, which borrows it. wn_evidence_gather knows such a function, and takes
 * the hoppings from it. */
WN_API wn_function wn_tight_binding_function(const wn_tight_binding *model);

/* Allocates `q` for a Hamiltonian H. If `chiral` is NULL, q = H - energy. Otherwise `chiral` is an
 * n x n operator that anticommutes with the Hermitian H - energy, and q is the block of that with
 * rows in the operator's +1 eigenspace. A Hamiltonian without the symmetry is WN_INVALID. */
WN_API wn_status wn_tight_binding_block(wn_tight_binding *q, const wn_tight_binding *hamiltonian,
                                        const wn_complex *chiral, wn_complex energy,
                                        wn_error *error);

#endif
