/* A job's spec as typed values. */
#ifndef JOB_PLAN_H
#define JOB_PLAN_H

#include "job/source.h"
#include "job/spec.h"

#include <winding/flow.h>

typedef enum { PROVE_NEVER, PROVE_IF_QUICK, PROVE_ALWAYS } prove_choice;

typedef struct {
    field_source source;
    wn_flow_options flow; /* with no `flow` key: t_end 0, and the measuring eta */
    bool automatic_eta;
    double measure_every;
    size_t points;     /* in the whole series */
    double *snapshots; /* rising */
    size_t snapshot_count;
    bool verdict;
    prove_choice prove;
} job_plan;

/* Reads a request into `plan`, which borrows from it, and into the empty object `filled`, which
 * may be NULL. Always call plan_free. */
wn_status plan_read(job_plan *plan, const json_t *request, job_uploads *uploads, json_t *filled,
                    wn_error *error);
void plan_free(job_plan *plan);

/* When point `index` of the series is measured. */
double plan_time(const job_plan *plan, size_t index);

job_cost plan_cost(const job_plan *plan);

#endif
