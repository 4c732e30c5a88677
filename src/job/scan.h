/* A scan: one job per point of a product of values. */
#ifndef JOB_SCAN_H
#define JOB_SCAN_H

#include "job/spec.h"

enum { SCAN_MAX_JOBS = 1000000, SCAN_MAX_KEYS = 16 };

typedef struct scan_plan scan_plan;

/* Checks the scan's own keys and expands its ranges; scan_plan_job checks each point. The request
 * is copied. */
wn_status scan_plan_create(scan_plan **plan, const json_t *request, wn_error *error);
void scan_plan_free(scan_plan *plan);

/* Chooses what all points must share: see scan_symmetry.h. Call it before scan_plan_job. */
wn_status scan_plan_settle(scan_plan *plan, job_uploads *uploads, wn_error *error);

size_t scan_plan_size(const scan_plan *plan);

/* A new object with the varied keys of one point: {"field.m": 3}. The last key runs fastest. */
json_t *scan_plan_params(const scan_plan *plan, size_t index);

/* job_check for one point. The error names the point, and points into the scan's request. */
wn_status scan_plan_job(const scan_plan *plan, size_t index, job_uploads *uploads, json_t **spec,
                        job_cost *cost, wn_error *error);

#endif
