/* A job that was running when the daemon died collects strikes, more for stronger evidence, and
 * loses them at its next checkpoint. */
#include "base/clock.h"
#include "base/error.h"
#include "queue/internal.h"
#include "store/flight.h"
#include "store/log.h"
#include "text/text.h"

#include <math.h>
#include <stdlib.h>

enum { FATAL_STRIKES = 300 };

static const struct {
    int deaths; /* of this kind that fail a job */
    const char *reason;
} verdicts[] = {
    [DEATH_UNEXPLAINED] = {100, "The daemon was killed 100 times while this job ran, with no "
                                "checkpoint in between. See the daemon's log, then retry the job."},
    [DEATH_SIGNALLED] = {5, "The daemon crashed again and again while this job ran. See the "
                            "daemon's log, then retry the job."},
    [DEATH_NO_MEMORY] = {3, "The system killed the daemon again and again for want of memory while "
                            "this job ran. Use a smaller lattice, or lower the daemon's --memory."},
    [DEATH_FAULT] = {3, "This job crashed the daemon again and again, so it was given up. Please "
                        "report this as a bug, with the job's spec."}};

static wn_status fail_job(store *data, int64_t id, const char *reason, wn_error *error) {
    pending_job job;
    TRY(store_open_job(data, id, &job, error));
    json_t *outcome = outcome_of_failure(reason);
    char *text = text_json(outcome);
    job_change change = {.id = id,
                         .attempt = job.attempt,
                         .state = JOB_FAILED,
                         .finished = clock_wall_milliseconds(),
                         .outcome = text,
                         .summary = empty_summary(reason)};
    wn_status status = outcome && text ? store_record(data, &change, 1, error) : fail_memory(error);
    free(text);
    json_decref(outcome);
    return status;
}

static void judge(store *data, int64_t job, death_cause cause) {
    wn_error error;
    int sum = 0;
    wn_status status =
        store_strike(data, job, FATAL_STRIKES / verdicts[cause].deaths, &sum, &error);
    if (status == WN_OK && sum >= FATAL_STRIKES) {
        log_line("Job %lld has failed. %s", (long long)job, verdicts[cause].reason);
        status = fail_job(data, job, verdicts[cause].reason, &error);
    } else if (status == WN_OK && sum > 0) {
        log_line("Job %lld was %s, and will run again.", (long long)job,
                 cause == DEATH_UNEXPLAINED ? "interrupted" : "running at a crash");
    }
    if (status != WN_OK)
        log_line("Job %lld was interrupted. %s", (long long)job, error.message);
}

static void settle_casualty(void *data, int64_t job, death_cause cause) {
    if (cause != DEATH_AFTERWARDS)
        judge(data, job, cause);
    store_tidy_job(data, job);
}

wn_status recover_jobs(store *data, wn_error *error) {
    TRY(flight_open(data, settle_casualty, data, error));
    return store_requeue(data, error);
}
