/* The gap of a field: its smallest singular value, followed between the grid points. */
#ifndef TOPOLOGY_GAP_H
#define TOPOLOGY_GAP_H

#include <winding/field.h>

/* The verdict's own search, without the rest of the verdict. `function` is what `raw` was sampled
 * from, or NULL. Without one, the search leaves the grid only if the samples are a short Fourier
 * series. Momenta lie in [-pi, pi]. wn_evidence_gap gives the same without a second search. */
wn_status gap_find(const wn_field *raw, const wn_function *function, double *value,
                   double k[WN_MAX_DIM], wn_team *team, wn_error *error);

#endif
