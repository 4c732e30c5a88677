/* `verdict.assumes`: the conventions that a file left open, and on which the integer rests. */
#ifndef JOB_ASSUMPTIONS_H
#define JOB_ASSUMPTIONS_H

#include "job/runner.h"

/* Finds what the other side of each convention gives. Call it after runner_prepare. */
wn_status assumptions_weigh(job_runner *run);

/* Adds "assumes" to a verdict that has its final "winding". */
void assumptions_report(const job_runner *run, json_t *verdict);

#endif
