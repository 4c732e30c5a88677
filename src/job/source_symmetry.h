/* What a few of a source's matrices tell: the values of "auto", whether the Hamiltonian is
 * Hermitian, and how much broken symmetry may pass. */
#ifndef JOB_SOURCE_SYMMETRY_H
#define JOB_SOURCE_SYMMETRY_H

#include "job/source.h"

/* Allocates UPLOAD_SAMPLES matrices of `field`, or if that is NULL of the source's function. NULL
 * when out of memory. */
wn_complex *source_probe_matrices(const field_source *source, const wn_field *field);

/* Settles "auto" from UPLOAD_SAMPLES matrices, which it destroys, and judges the symmetry on them.
 */
wn_status source_settle_symmetry(field_source *source, wn_complex *matrices, wn_error *error);

bool source_is_hermitian(const field_source *source, const symmetry_samples *samples);

/* `exists` tells whether what was found would be accepted as the chiral operator. */
wn_status source_find_operator(const field_source *source, const symmetry_samples *samples,
                               symmetry_found *found, bool *exists, wn_error *error);

/* New values as the keys `chiral` and `energy` take them. */
json_t *source_operator_json(const symmetry_found *found, int n);
json_t *complex_json(wn_complex z);

/* Sets source->hermitian_samples, for a field of q before any noise. */
wn_status source_keep_if_hermitian(field_source *source, const wn_field *field, wn_team *team,
                                   wn_error *error);

/* An operator that the user could have given. */
typedef struct {
    json_t *chiral; /* new, or NULL if there is none */
    double breaking;
    bool off_centre; /* it needs another energy too */
    bool several;
} missed_chiral;

/* Uses up source->hermitian_samples. */
wn_status source_look_for_chiral(const field_source *source, missed_chiral *missed,
                                 wn_error *error);

#endif
