/* What the parts of a proof share. */
#ifndef TOPOLOGY_ATTEMPT_H
#define TOPOLOGY_ATTEMPT_H

#include "base/sweep.h"
#include "topology/continuum/proof/lanes_proof.h"
#include "topology/continuum/proof/proof.h"

/* The error that a rule of integration may have. The rest of 1 / 2 is left for rounding. */
#define RULE_ERROR 0.45

typedef struct {
    majorant bounds;
    const proof_kernels *kernels;
    double box_nanoseconds, point_nanoseconds; /* as reckoned, so the same on any machine */
    double nanoseconds_left;
    wn_team *team;
    wn_error *error;
} attempt;

/* Scratch space for the kernels, to be freed with free(). NULL marks the tally as failed. */
void *attempt_scratch(const attempt *work, tally *found);

/* A rule of integration along one axis. */
typedef struct {
    int count;
    const wn_complex *waves; /* exp(i k) */
    const double *weights;
} axis_rule;

/* Gathers points until there are enough for the kernel. Starts with zeros for all but the first
 * two members. */
typedef struct {
    const attempt *work;
    void *scratch;
    int count;
    point_batch batch;
    weighted_sum sum;
} point_stream;

/* Adds the points of a product of rules, numbered from `begin` up to `end`. */
void stream_add(point_stream *stream, const axis_rule *rules, size_t begin, size_t end);

/* Adds the stream's sum to the tally, in the slots below. */
void stream_close(point_stream *stream, tally *found);
enum { SUM_VALUE, SUM_ROUNDING, SUM_SIZE, SUM_RULE_ERROR, SUM_POINTS };

/* Fills in W and its whole error from such a tally, and sets the outcome. */
void attempt_conclude(const attempt *work, const tally *sums, proof_report *report);

/* Halving the zone until every box meets a demand. */
typedef struct {
    box_demand demand;
    double most_boxes;
    /* NULL, or called on the team with each run of boxes that were tested, whether they hold or not
     */
    void (*visit)(const void *context, size_t count, const box *boxes, const box_finding *findings,
                  void *scratch, tally *found);
    const void *context;
    double visit_nanoseconds; /* per box */
} cover_plan;

typedef struct {
    proof_outcome outcome; /* PROOF_DONE if the boxes cover the zone */
    double boxes, gap, content[WN_MAX_DIM];
    tally visits;
} cover_report;

/* Takes its time, and that of the points in `visits`, from the attempt. */
wn_status cover_zone(attempt *work, const cover_plan *plan, cover_report *report);

/* Gauss's rule on each box. It gives up at once if it would take over `most_nanoseconds`. */
wn_status prove_by_boxes(attempt *work, double most_nanoseconds, proof_report *report);

/* The trapezoidal rule, for a field that is invertible on a wide strip around the real momenta. */
typedef struct {
    double width[WN_MAX_DIM];
    double nanoseconds; /* a guess at the proof's time */
} strip_plan;

wn_status strip_choose(attempt *work, const double *narrowest_at, double gap, strip_plan *plan);
wn_status prove_on_strip(attempt *work, const strip_plan *plan, proof_report *report);

#endif
