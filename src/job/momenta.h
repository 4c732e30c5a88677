/* Reporting the gap at the momenta that a file gives its sites. */
#ifndef JOB_MOMENTA_H
#define JOB_MOMENTA_H

#include "job/runner.h"

/* Call it once the last gap is found. It converts that, and the momenta of any evidence. */
wn_status momenta_follow_file(job_runner *run);

/* Where a message names this site as lattice_name_site does, gives it the file's own momenta. */
void momenta_correct_message(const input_momenta *own, const wn_lattice *lattice, size_t site,
                             wn_error *error);

#endif
