/* One scan uses one chiral operator, or none, throughout. Left to themselves, a point with a
 * further symmetry could choose another, and a non-Hermitian model could pass for a Hamiltonian at
 * the one point where it is Hermitian. */
#ifndef JOB_SCAN_SYMMETRY_H
#define JOB_SCAN_SYMMETRY_H

#include "job/uploads.h"

/* Takes a list of some of the scan's jobs. Sets `chiral` to a new value for that key in all jobs,
 * or to NULL if they are to stay as they are. A job that is not valid is passed over. */
wn_status scan_choose_chiral(const json_t *jobs, job_uploads *uploads, json_t **chiral,
                             wn_error *error);

#endif
