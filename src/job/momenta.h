/* Reporting the gap at the momenta that a file gives its sites. */
#ifndef JOB_MOMENTA_H
#define JOB_MOMENTA_H

#include "job/runner.h"

/* Call it once the last gap is found. It converts that, and the momenta of any evidence. */
wn_status momenta_follow_file(job_runner *run);

#endif
