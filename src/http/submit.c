/* Creating jobs and scans. */
#include "http/handlers.h"
#include "http/labels.h"
#include "job/scan.h"
#include "text/text.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* A scan is checked and stored a batch at a time, so its size does not show in memory. */
enum { BATCH_JOBS = 2000, BATCH_BYTES = 2 << 20 };

/* About what the database needs for a job, beside its spec. */
#define STORED_JOB_BYTES 1024.0

typedef struct {
    request *request;
    json_t *body;
    bool dry_run;
    item_origin origin;
    item_receipt receipt;

    size_t jobs;
    job_cost total; /* but the memory of the largest job */
} submission;

static wn_status pack_job(const json_t *spec, new_job *job, wn_error *error) {
    const json_t *field = json_object_get(spec, "field");
    job->uploads[0] = json_integer_value(json_object_get(field, "upload"));
    job->uploads[1] = json_integer_value(json_object_get(field, "wsvec"));
    label_change labels;
    wn_status status = labels_read(spec, &labels, error);
    job->labels = labels.labels;
    job->spec = text_json(spec);
    return job->spec ? status : fail_memory(error);
}

static void free_job(new_job *job) {
    free((char *)job->spec);
    free((char *)job->params);
    labels_free(&job->labels);
    *job = (new_job){0};
}

static wn_status check_disk(const submission *self, double bytes) {
    char needed[TEXT_NUMBER_SIZE], left[TEXT_NUMBER_SIZE];
    double free_bytes = store_free_bytes(self->request->server->options.store);
    if (self->dry_run || bytes <= free_bytes)
        return WN_OK;
    return FAIL(&self->request->error, WN_NO_SPACE,
                "This needs about %s on the server's disk, which has %s free. Ask for fewer "
                "snapshots or jobs, or delete old ones.",
                text_bytes(needed, bytes), text_bytes(left, free_bytes));
}

static wn_status submit_job(submission *self) {
    const http_options *options = &self->request->server->options;
    wn_error *error = &self->request->error;
    json_t *spec;
    new_job job = {0};
    TRY(job_check(self->body, queue_uploads(options->queue), &spec, &job.cost, error));
    self->jobs = 1;
    self->total = job.cost;
    wn_status status = queue_admit(options->queue, job.cost.seconds, job.cost.memory_bytes, error);
    if (status == WN_OK)
        status = check_disk(self, job.cost.disk_bytes);
    if (status == WN_OK)
        status = pack_job(spec, &job, error);
    if (status == WN_OK && !self->dry_run) {
        status = store_add_job(options->store, &self->origin, &job, &self->receipt, error);
        if (status == WN_OK && self->receipt.kind == RECEIPT_NEW)
            queue_announce(options->queue, self->origin.owner, 0, job.cost.seconds);
    }
    free_job(&job);
    json_decref(spec);
    return status;
}

typedef struct {
    submission *submission;
    scan_plan *plan;
    new_scan scan;
    size_t largest; /* the point that needs the most memory */
    new_job batch[BATCH_JOBS];
    size_t count, bytes; /* of the batch */
} scan_intake;

static wn_status check_point(scan_intake *self) {
    submission *whole = self->submission;
    wn_error *error = &whole->request->error;
    new_job *job = &self->batch[self->count++];
    size_t index = whole->jobs++;
    json_t *spec = NULL;
    TRY(scan_plan_job(self->plan, index, queue_uploads(whole->request->server->options.queue),
                      whole->dry_run ? NULL : &spec, &job->cost, error));
    whole->total.seconds += job->cost.seconds;
    whole->total.disk_bytes += job->cost.disk_bytes;
    if (job->cost.memory_bytes > whole->total.memory_bytes) {
        whole->total.memory_bytes = job->cost.memory_bytes;
        self->largest = index;
    }
    if (whole->dry_run)
        return WN_OK;
    json_t *params = scan_plan_params(self->plan, index);
    job->params = params ? text_json(params) : NULL;
    wn_status status = job->params ? pack_job(spec, job, error) : fail_memory(error);
    self->bytes += status == WN_OK ? strlen(job->spec) : 0;
    json_decref(params);
    json_decref(spec);
    return status;
}

/* Where a scan runs depends on its whole cost, so until that is known either place will do. */
static wn_status check_memory(const scan_intake *self) {
    const submission *whole = self->submission;
    const queue *jobs = whole->request->server->options.queue;
    bool complete = whole->jobs == (size_t)self->scan.size;
    wn_error cause;
    if (queue_admit(jobs, whole->total.seconds, whole->total.memory_bytes, &cause) == WN_OK ||
        (!complete && queue_admit(jobs, 1e300, whole->total.memory_bytes, NULL) == WN_OK))
        return WN_OK;
    json_t *params = scan_plan_params(self->plan, self->largest);
    char *point = text_json(params);
    error_format(&whole->request->error, WN_INVALID, "/job/field",
                 "At point %zu of %lld, %.300s: %s", self->largest + 1, (long long)self->scan.size,
                 point ? point : "", cause.message);
    free(point);
    json_decref(params);
    return WN_INVALID;
}

static wn_status take_batch(scan_intake *self) {
    submission *whole = self->submission;
    request *asked = whole->request;
    const http_options *options = &asked->server->options;
    while (whole->jobs < (size_t)self->scan.size && self->count < BATCH_JOBS &&
           self->bytes < BATCH_BYTES) {
        if (queue_stopping(options->queue))
            return FAIL(&asked->error, WN_STOPPED,
                        "The server is stopping. Submit the scan again when it is back.");
        TRY(check_point(self));
    }
    TRY(check_memory(self));
    if (whole->dry_run) {
        bool abandoned =
            whole->jobs < (size_t)self->scan.size && connection_peer_left(asked->connection);
        return abandoned ? FAIL(&asked->error, WN_STOPPED, "The client has left.") : WN_OK;
    }
    double each = (double)self->bytes / (double)self->count + STORED_JOB_BYTES;
    TRY(check_disk(whole,
                   whole->total.disk_bytes + each * (double)(self->scan.size - self->scan.added)));
    return store_add_scan_jobs(options->store, &whole->origin, &self->scan, self->batch,
                               self->count, &whole->receipt, &asked->error);
}

static wn_status take_scan(scan_intake *self) {
    submission *whole = self->submission;
    wn_error *error = &whole->request->error;
    TRY(scan_plan_create(&self->plan, whole->body, error));
    self->scan.size = (int64_t)scan_plan_size(self->plan);
    if (self->scan.size > BATCH_JOBS)
        TRY(request_claim(whole->request, QUOTA_LARGE_SCANS, 1));
    TRY(scan_plan_settle(self->plan, queue_uploads(whole->request->server->options.queue), error));
    label_change labels;
    wn_status status = labels_read(whole->body, &labels, error);
    self->scan.labels = labels.labels;
    json_t *spec = json_pack("{s:O, s:O}", "job", json_object_get(whole->body, "job"), "vary",
                             json_object_get(whole->body, "vary"));
    self->scan.spec = spec ? text_json(spec) : NULL;
    json_decref(spec);
    if (!self->scan.spec)
        return fail_memory(error);
    while (status == WN_OK && whole->jobs < (size_t)self->scan.size &&
           whole->receipt.kind == RECEIPT_NEW) {
        status = take_batch(self);
        for (self->bytes = 0; self->count > 0;)
            free_job(&self->batch[--self->count]);
    }
    return status;
}

static wn_status submit_scan(submission *self) {
    const http_options *options = &self->request->server->options;
    scan_intake *intake = calloc(1, sizeof *intake);
    if (!intake)
        return fail_memory(&self->request->error);
    intake->submission = self;
    wn_status status = take_scan(intake);
    new_scan *scan = &intake->scan;
    if (scan->added > 0 && scan->added == scan->size)
        queue_announce(options->queue, self->origin.owner, scan->id, scan->cost_seconds);
    else
        store_abandon_scan(options->store, scan);
    free((char *)scan->spec);
    labels_free(&scan->labels);
    scan_plan_free(intake->plan);
    free(intake);
    return status;
}

/* The digest is of the parsed request, so that its layout does not matter. */
static wn_status find_earlier(submission *self) {
    request *asked = self->request;
    TRY(request_origin(asked, &self->origin));
    if (!self->origin.key || self->dry_run)
        return WN_OK;
    char *text = text_json(self->body);
    if (!text)
        return fail_memory(&asked->error);
    crypto_generichash(self->origin.digest, sizeof self->origin.digest, (unsigned char *)text,
                       strlen(text), NULL, 0);
    free(text);
    return store_find_request(asked->server->options.store, asked->kind, &self->origin,
                              &self->receipt, &asked->error);
}

static wn_status post(request *self, wn_status (*submit)(submission *)) {
    submission made = {.request = self};
    double seconds;
    TRY(query_flag(self, "dry_run", &made.dry_run));
    TRY(read_wait(self, !made.dry_run, &seconds));
    TRY(request_json(self, &made.body));
    wn_status status = find_earlier(&made);
    if (status == WN_OK && made.receipt.kind == RECEIPT_NEW)
        status = submit(&made);
    json_decref(made.body);
    request_drop_claims(self);
    TRY(status);
    if (made.dry_run)
        return reply_json(self,
                          json_pack("{s:I, s:o, s:o, s:o}", "jobs", (json_int_t)made.jobs,
                                    "seconds", text_json_number(made.total.seconds), "memory_bytes",
                                    text_json_number(ceil(made.total.memory_bytes)), "disk_bytes",
                                    text_json_number(ceil(made.total.disk_bytes))));
    TRY(request_accept(self, &made.receipt));
    return reply_item(self, seconds);
}

wn_status post_job(request *self) {
    return post(self, submit_job);
}

wn_status post_scan(request *self) {
    return post(self, submit_scan);
}
