/* Tries a source at a few points, so that a wrong model is refused at submission. The symmetries
 * are checked again at every site when the field is built. */
#include "base/sweep.h"
#include "job/probe.h"
#include "job/source_symmetry.h"

#include <complex.h>
#include <stdlib.h>

enum { PROBES = UPLOAD_SAMPLES };

/* The largest change of an entry, relative to the largest entry. The run names any NaN. */
static double change_over_period(const wn_function *function, double *k, int axis) {
    int entries = function->n * function->n;
    wn_complex here[entries], there[entries];
    function->evaluate(function->self, k, here);
    k[axis] += 2 * M_PI;
    function->evaluate(function->self, k, there);
    double change = 0, scale = 0;
    for (int i = 0; i < entries; i++) {
        wn_complex step = there[i] - here[i];
        change = fmax(change, fabs(creal(step)) + fabs(cimag(step)));
        scale = fmax(scale, fabs(creal(here[i])) + fabs(cimag(here[i])));
    }
    return change / scale;
}

/* The summand that changes most from k, which has gone on by one period, to where it came from. */
static const formula_summand *find_culprit(const formula_matrix *matrix, double *k, int axis) {
    wn_complex there[matrix->code.count], here[matrix->code.count];
    const formula_summand *culprit = matrix->summands;
    program_run(&matrix->code, k, there);
    k[axis] -= 2 * M_PI;
    program_run(&matrix->code, k, here);
    for (const formula_summand *next = culprit; next < matrix->summands + matrix->count; next++)
        if (cabs(there[next->node] - here[next->node]) >
            cabs(there[culprit->node] - here[culprit->node]))
            culprit = next;
    return culprit;
}

static wn_status refuse_period(const key_reader *field, const formula_matrix *matrix, double *k,
                               int axis) {
    const formula_summand *culprit = find_culprit(matrix, k, axis);
    const json_t *terms = key_get(field, "terms"), *text;
    int row = culprit->entry / matrix->n, column = culprit->entry % matrix->n;
    char place[64];
    if (terms) {
        text = json_object_get(json_array_get(terms, culprit->term), "times");
        snprintf(place, sizeof place, "term %d", culprit->term + 1);
    } else {
        text = json_array_get(json_array_get(key_get(field, "matrix"), row), column);
        snprintf(place, sizeof place, "the entry in row %d and column %d", row + 1, column + 1);
    }
    return KEY_FAIL(
        field, terms ? "terms" : "matrix",
        "The formula is not periodic in k%c (axis %d): %s, \"%.200s\", changes when that "
        "grows by 2 pi. Write it in Bloch form with whole lattice vectors, or make the "
        "axis \"open\" in \"boundary\".",
        "xyz45"[axis], axis, place, json_is_string(text) ? json_string_value(text) : "");
}

static wn_status check_periodic(const key_reader *field, const field_source *source) {
    wn_function function = source_full_function(source);
    for (int axis = 0; axis < source->lattice.dim; axis++)
        for (int probe = 0; probe < PROBES && !source->lattice.open[axis]; probe++) {
            double k[WN_MAX_DIM];
            probe_momentum(probe, k);
            if (probe % 2) /* across the edge of the zone */
                k[axis] = -M_PI + 1e-3 * k[axis];
            /* The margin lets 3.14159 stand for pi. */
            if (change_over_period(&function, k, axis) > 1e-4)
                return refuse_period(field, &source->formula, k, axis);
        }
    return WN_OK;
}

wn_status source_sample(const key_reader *field, job_uploads *uploads, const field_source *source,
                        wn_complex **matrices) {
    bool is_file = source->kind == SOURCE_ARRAY || source->kind == SOURCE_HOPPING;
    int count = PROBES;
    *matrices = NULL;
    if (source->kind == SOURCE_RANDOM)
        return WN_OK;
    *matrices = is_file
                    ? scratch_alloc((size_t)PROBES * source->h.n * source->h.n, sizeof **matrices)
                    : source_probe_matrices(source, NULL);
    if (!*matrices)
        return fail_memory(field->error);
    if (is_file)
        TRY(key_result(field, "upload",
                       job_uploads_sample(uploads, source->path, &source->input, *matrices, &count,
                                          field->error)));
    if (count == 0) {
        free(*matrices);
        *matrices = NULL;
    }
    return WN_OK;
}

wn_status source_probe(const key_reader *field, job_uploads *uploads, field_source *source) {
    if (source->kind == SOURCE_FORMULA)
        TRY(check_periodic(field, source));
    source->symmetry_settled =
        !source->h.basis && source->chiral != CHIRAL_AUTO && !source->automatic_energy;
    /* A file is tried off the axis, where a chain along it need not have the symmetry. */
    bool is_file_s_chain =
        source->kind == SOURCE_HOPPING && source->lattice.dim == 1 && !source->h.basis;
    if (source->symmetry_settled || is_file_s_chain)
        return WN_OK;
    SCOPED(scratch_free) wn_complex *matrices = NULL;
    TRY(source_sample(field, uploads, source, &matrices));
    return matrices ? source_settle_symmetry(source, matrices, field->error) : WN_OK;
}
