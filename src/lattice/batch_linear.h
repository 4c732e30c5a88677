/* Linear systems and eigenproblems of a batch. All lanes take the same steps, so a lane that has
 * converged goes on with rotations that change nothing. Entries should be of order one. */
#ifndef LATTICE_BATCH_LINEAR_H
#define LATTICE_BATCH_LINEAR_H

#include "lattice/batch.h"

/* Replaces b, which has n rows of `columns`, by a^-1 b. Of a only the pivots are left, on the
 * diagonal, and their product is det a. A singular lane gives NaN or infinity. */
void KERNEL(batch_solve)(int n, entry *a, int columns, entry *b);

/* Destroys a. */
void KERNEL(batch_invert)(int n, entry *a, entry *inverse);

/* The square of the smallest singular value. Destroys a. */
vec KERNEL(batch_smallest_singular2)(int n, entry *a);

/* A Schur decomposition in progress: rows a rows^+ = t, with t triangular at the end. It is made
 * in steps of O(n^2) work, so that a caller can pause a large one. */
typedef struct {
    int n;
    entry *t;
    entry *rows; /* if NULL, only the diagonal of t means anything */
    vec negligible2;
    int column; /* the next to be brought into Hessenberg form */
    int last;   /* eigenvalues beyond this row are final */
    int sweeps; /* since `last` changed */
    bool failed;
} schur_form;

/* Works in `a`. Entries below `slack` over the norm of a may be dropped, as rounding errors are. */
void KERNEL(schur_begin)(schur_form *form, int n, entry *a, entry *rows, double slack);

/* Returns whether it has ended. */
bool KERNEL(schur_step)(schur_form *form);

/* One pass that moves eigenvalues with sign * real part < 0 to the top. Returns whether they all
 * were there. */
bool KERNEL(schur_sort_step)(schur_form *form, double sign);

#endif
