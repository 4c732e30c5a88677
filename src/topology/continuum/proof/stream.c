/* Weighted sums of the winding density. */
#include "topology/continuum/proof/attempt.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

void *attempt_scratch(const attempt *work, tally *found) {
    size_t bytes = work->kernels->scratch_bytes(work->bounds.model->n);
    void *scratch = aligned_alloc(64, (bytes / 64 + 1) * 64);
    found->failed |= !scratch;
    return scratch;
}

static void flush(point_stream *stream) {
    const attempt *work = stream->work;
    work->kernels->add_densities(&work->bounds, &stream->batch, &stream->sum, stream->scratch);
    stream->count = 0;
}

void stream_add(point_stream *stream, const axis_rule *rules, size_t begin, size_t end) {
    int dim = stream->work->bounds.model->dim, x[WN_MAX_DIM] = {0};
    point_batch *batch = &stream->batch;
    size_t rest = begin;
    for (int axis = dim - 1; axis >= 0 && rest > 0; rest /= rules[axis--].count)
        x[axis] = (int)(rest % rules[axis].count);
    for (size_t point = begin; point < end; point++) {
        double weight = 1;
        for (int axis = 0; axis < dim; axis++) {
            batch->cosine[axis][stream->count] = creal(rules[axis].waves[x[axis]]);
            batch->sine[axis][stream->count] = cimag(rules[axis].waves[x[axis]]);
            weight *= rules[axis].weights[x[axis]];
        }
        batch->weight[stream->count++] = weight;
        if (stream->count == MOST_LANES)
            flush(stream);
        for (int axis = dim - 1; axis >= 0 && ++x[axis] == rules[axis].count; axis--)
            x[axis] = 0;
    }
}

void stream_close(point_stream *stream, tally *found) {
    point_batch *batch = &stream->batch;
    for (int lane = stream->count; lane < MOST_LANES && stream->count > 0; lane++) {
        for (int axis = 0; axis < WN_MAX_DIM; axis++) { /* a point at which q is invertible */
            batch->cosine[axis][lane] = batch->cosine[axis][0];
            batch->sine[axis][lane] = batch->sine[axis][0];
        }
        batch->weight[lane] = 0;
    }
    if (stream->count > 0)
        flush(stream);
    found->sum[SUM_VALUE] += stream->sum.value;
    found->sum[SUM_ROUNDING] += stream->sum.rounding;
    found->sum[SUM_SIZE] += stream->sum.size;
}

/* A term is rounded in its matrix products, in its weight, and once for each addition that follows.
 * The sums of bounds are rounded in the same way. */
void attempt_conclude(const attempt *work, const tally *sums, proof_report *report) {
    const wn_tight_binding *model = work->bounds.model;
    double operations = 8.0 * model->dim * model->n + 1000 + sums->sum[SUM_POINTS];
    double share = DBL_EPSILON * operations;
    report->points = sums->sum[SUM_POINTS];
    report->found.W = sums->sum[SUM_VALUE];
    report->found.error = (1 + share) * (sums->sum[SUM_RULE_ERROR] + sums->sum[SUM_ROUNDING] +
                                         share * sums->sum[SUM_SIZE]);
    report->outcome = report->found.error < 0.5 ? PROOF_DONE : PROOF_ROUNDING;
}
