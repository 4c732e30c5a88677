/* A proof of the winding number of a finite field. docs/proof.md states the theorem.
 *
 * The zone is covered by boxes on each of which Taylor's theorem shows q to be invertible, also a
 * little way into complex momenta. That bounds the gap from below, and it bounds the error of a
 * rule of integration. The integral is an integer, so an error under 1 / 2 settles which. */
#ifndef TOPOLOGY_PROOF_H
#define TOPOLOGY_PROOF_H

#include "topology/continuum/descent.h"
#include "topology/continuum/finite.h"

#include <winding/verdict.h>

typedef enum {
    PROOF_NOT_TRIED,
    PROOF_DONE,
    PROOF_TOO_LONG,
    PROOF_ROUNDING /* somewhere the gap is too near the rounding of q, or the field's own error */
} proof_outcome;

typedef struct {
    proof_outcome outcome;
    wn_proof found; /* if done */
    double boxes, points;
} proof_report;

/* The limits on the work. They are reckoned from sizes alone, for one core with AVX-512. */
#define PROOF_QUICK_NANOSECONDS 5e8
#define PROOF_MOST_NANOSECONDS 1.2e11

/* `narrowest` is the smallest gap that is known. It only guides the choice of a method. */
wn_status proof_make(proof_report *report, const finite_field *field, const gap_point *narrowest,
                     double nanoseconds, wn_isa isa, wn_team *team, wn_error *error);

#endif
