/* Gives the verdict on fields from standard input, one line of JSON each, with the processor time
 * that it took. A field is a job as one line of JSON, which is answered with its whole result. Or
 * it is a line "DIM N SIZE...", with a negative size for an open axis, and then its matrices as
 * complex doubles. Or it is a tight-binding model: a line "model DIM N COUNT EFFORT", its cells as
 * five ints each, and its matrices. The effort is that of the proof, or -1 for none. */
#include "base/error.h"
#include "base/machine.h"
#include "base/sweep.h"
#include "job/run.h"
#include "job/spec.h"
#include "job/verdict_json.h"
#include "lattice/matrix.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

static wn_status read_field(wn_field *field, char *header, wn_error *error) {
    wn_lattice lattice = {.dim = (int)strtol(header, &header, 10)};
    int n = (int)strtol(header, &header, 10);
    for (int axis = 0; axis < lattice.dim && axis < WN_MAX_DIM; axis++) {
        int size = (int)strtol(header, &header, 10);
        lattice.size[axis] = abs(size);
        lattice.open[axis] = size < 0;
    }
    TRY(wn_field_alloc(field, &lattice, n, error));
    size_t sites = wn_lattice_sites(&lattice);
    if (fread(field->data, sizeof(wn_complex) * n * n, sites, stdin) != sites)
        return FAIL(error, WN_MALFORMED, "The input ends within a field.");
    return WN_OK;
}

static wn_status examine_model(json_t **result, char *header, wn_error *error) {
    long numbers[4];
    for (int i = 0; i < 4; i++)
        numbers[i] = strtol(header, &header, 10);
    SCOPED(wn_tight_binding_free) wn_tight_binding model = {0};
    TRY(wn_tight_binding_alloc(&model, (int)numbers[0], (int)numbers[1], numbers[2], error));
    if (fread(model.cells, sizeof *model.cells, model.count, stdin) != model.count ||
        fread(model.matrices, sizeof(wn_complex) * model.n * model.n, model.count, stdin) !=
            model.count)
        return FAIL(error, WN_MALFORMED, "The input ends within a model.");
    wn_evidence *evidence;
    TRY(wn_evidence_of_model(&evidence, &model, NULL, error));
    wn_status status =
        numbers[3] < 0 ? WN_OK : wn_evidence_prove(evidence, (wn_effort)numbers[3], NULL, error);
    *result = json_pack("{s:o}", "verdict", verdict_json(evidence));
    wn_evidence_free(evidence);
    return status;
}

static wn_status examine_field(json_t **result, const wn_field *field, wn_error *error) {
    wn_evidence *evidence;
    TRY(wn_evidence_gather(&evidence, field, NULL, NULL, error));
    *result = json_pack("{s:o}", "verdict", verdict_json(evidence));
    wn_evidence_free(evidence);
    return WN_OK;
}

static wn_status run_job(json_t **result, const char *line, wn_error *error) {
    json_t *request = json_loads(line, 0, NULL), *spec = NULL, *outcome = NULL;
    wn_status status = job_check(request, NULL, &spec, NULL, error);
    if (status == WN_OK)
        job_run(spec, &(job_host){0}, &outcome);
    *result = json_incref(json_object_get(outcome, "result"));
    if (status == WN_OK && !json_is_object(*result))
        status =
            FAIL(error, WN_INVALID, "%s", json_string_value(json_object_get(outcome, "error")));
    json_decref(request);
    json_decref(spec);
    json_decref(outcome);
    return status;
}

static wn_status answer(char *line, wn_error *error) {
    wn_field field = {0};
    json_t *result = NULL;
    wn_status status = line[0] == '{' || line[0] == 'm' ? WN_OK : read_field(&field, line, error);
    clock_t start = clock();
    if (line[0] == 'm')
        status = examine_model(&result, line + strlen("model"), error);
    else if (status == WN_OK)
        status = field.data ? examine_field(&result, &field, error) : run_job(&result, line, error);
    if (status == WN_OK) {
        json_object_set_new(result, "seconds",
                            json_real((double)(clock() - start) / CLOCKS_PER_SEC));
        text_json_write(stdout, result, false);
        putchar('\n');
        fflush(stdout);
    }
    json_decref(result);
    wn_field_free(&field);
    return status;
}

int main(void) {
    matrix_use_one_thread();
    machine_keep_freed_memory();
    static char line[1 << 16];
    wn_error error;
    while (fgets(line, sizeof line, stdin))
        if (answer(line, &error) != WN_OK) {
            fprintf(stderr, "%s\n", error.message);
            return EXIT_FAILURE;
        }
    return EXIT_SUCCESS;
}
