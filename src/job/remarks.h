/* What a run knows of its source that the verdict's evidence does not, as that sees only q. */
#ifndef JOB_REMARKS_H
#define JOB_REMARKS_H

#include "job/runner.h"

/* Fills in run->evidence->told. */
wn_status remarks_tell_evidence(job_runner *run);

/* Notes on the Hamiltonian, and on a period that is shorter than the zone. */
wn_status remarks_add_notes(job_runner *run);

#endif
