/* JSON as users send it, taken as a job and as a scan. */
#include "formats/fuzz/fuzz.h"
#include "job/scan.h"
#include "text/text.h"

#include <string.h>

/* A checked spec, once printed and read back, passes the check unchanged. */
static void require_stable(json_t *spec) {
    char *text = text_json(spec);
    json_t *parsed, *again;
    require(text && text_json_parse(text, strlen(text), &parsed, NULL) == WN_OK);
    require(job_check(parsed, NULL, &again, NULL, NULL) == WN_OK);
    char *text_again = text_json(again);
    require(text_again && strcmp(text, text_again) == 0);
    free(text);
    free(text_again);
    json_decref(parsed);
    json_decref(again);
    json_decref(spec);
}

static wn_status check_scan(const json_t *request, json_t **spec, wn_error *error) {
    scan_plan *plan;
    wn_status status = scan_plan_create(&plan, request, error);
    if (status != WN_OK)
        return status;
    require(scan_plan_size(plan) > 0 && scan_plan_size(plan) <= SCAN_MAX_JOBS);
    json_decref(scan_plan_params(plan, 0));
    status = scan_plan_settle(plan, NULL, error);
    if (status == WN_OK)
        status = scan_plan_job(plan, scan_plan_size(plan) - 1, NULL, spec, NULL, error);
    scan_plan_free(plan);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    json_t *request, *spec;
    job_cost cost;
    wn_error error;
    wn_status status = text_json_parse((const char *)data, size, &request, &error);
    if (status == WN_OK)
        status = json_object_get(request, "vary") ? check_scan(request, &spec, &error)
                                                  : job_check(request, NULL, &spec, &cost, &error);
    if (status == WN_OK)
        require_stable(spec);
    else
        require_refusal(status, &error);
    json_decref(request);
    return 0;
}
