#include "http/documents.h"

#include "http/snapshots.h"
#include "text/text.h"

#include <math.h>
#include <string.h>

const char *const state_names[] = {"queued", "running", "done", "failed", "cancelled", NULL};

void write_text(FILE *out, const char *text, bool csv) {
    json_t *value = text ? json_string(text) : NULL;
    if (csv)
        text_csv_cell(out, value);
    else
        text_json_write(out, value, false);
    json_decref(value);
}

void write_number(FILE *out, double value, bool csv) {
    char text[TEXT_NUMBER_SIZE];
    fputs(isfinite(value) ? text_number(text, value) : csv ? "" : "null", out);
}

void write_time(FILE *out, int64_t milliseconds, bool csv) {
    char text[TEXT_NUMBER_SIZE];
    write_text(out, milliseconds ? text_time(text, milliseconds) : NULL, csv);
}

void write_param_cells(FILE *out, json_t *params, bool keys) {
    const char *key;
    json_t *value;
    json_object_foreach (params, key, value) {
        if (keys)
            write_text(out, key, true);
        else
            text_csv_cell(out, value);
        fputc(',', out);
    }
}

/* Starts the next member of an object, or the next cell. */
static FILE *next(FILE *out, const char *key, bool csv) {
    fputc(',', out);
    if (!csv) {
        fputc('"', out);
        fputs(key, out);
        fputs("\":", out);
    }
    return out;
}

static FILE *member(FILE *out, const char *key) {
    return next(out, key, false);
}

void write_summary(FILE *out, const job_summary *summary, bool csv) {
    write_number(next(out, "t", csv), summary->t, csv);
    write_number(next(out, "W", csv), summary->W, csv);
    write_number(next(out, "S", csv), summary->S, csv);
    write_number(next(out, "winding", csv), summary->winding, csv);
    write_text(next(out, "status", csv), summary->status, csv);
    write_text(next(out, "error", csv), summary->error, csv);
    write_text(next(out, "cause", csv), summary->cause, csv);
    write_number(next(out, "gap", csv), summary->gap, csv);
    fputs(summary->proved ? "true" : "false", next(out, "proved", csv));
}

static void write_opening(FILE *out, int64_t id, job_state state, const char *owner,
                          const item_labels *labels) {
    fprintf(out, "{\"id\":%lld,\"state\":\"%s\"", (long long)id, state_names[state]);
    write_text(member(out, "owner"), owner, false);
    write_text(member(out, "name"), labels->name, false);
    fputs(labels->tags ? labels->tags : "[]", member(out, "tags"));
    write_text(member(out, "comment"), labels->comment, false);
}

/* Rounded down, so that only what has ended shows 1. */
static void write_progress(FILE *out, const queue_view *view) {
    write_number(member(out, "progress"), floor(view->progress * 1e4) / 1e4, false);
    write_number(member(out, "seconds_left"), ceil(view->seconds_left * 10) / 10, false);
}

void write_job(request *self, const job_record *job) {
    FILE *out = self->out;
    queue_view view;
    queue_view_job(self->server->options.queue, job, &view);
    write_opening(out, job->row.id, job->row.state, job->owner, &job->labels);
    write_number(member(out, "scan"), job->row.scan ? (double)job->row.scan : NAN, false);
    fputs(job->row.params ? job->row.params : "null", member(out, "params"));
    fputs(job->spec, member(out, "spec"));
    write_progress(out, &view);
    write_text(member(out, "waiting"), *view.waiting ? view.waiting : NULL, false);
    write_time(member(out, "created"), job->created, false);
    write_time(member(out, "started"), job->started, false);
    write_time(member(out, "finished"), job->finished, false);
    fprintf(member(out, "points"), "%lld", (long long)job->points);

    json_t *times = snapshots_ready(self->server->options.store, job);
    if (times)
        text_json_write(member(out, "snapshots"), times, false);
    else
        fputs("[]", member(out, "snapshots"));
    json_decref(times);

    fputc(',', out);
    fputs(job->outcome ? job->outcome + 1
                       : "\"result\":null,\"stats\":null,\"notes\":[],\"error\":null}",
          out);
}

void write_scan(request *self, const scan_record *scan) {
    FILE *out = self->out;
    queue_view view;
    queue_view_scan(self->server->options.queue, scan, &view);
    write_opening(out, scan->id, scan->state, scan->owner, &scan->labels);
    fputs(scan->spec, member(out, "spec"));
    fprintf(out, ",\"size\":%lld,\"counts\":", (long long)scan->size);
    for (int state = 0; state < JOB_STATES; state++)
        fprintf(out, "%c\"%s\":%lld", state ? ',' : '{', state_names[state],
                (long long)scan->counts[state]);
    fputc('}', out);
    write_progress(out, &view);
    write_time(member(out, "created"), scan->created, false);
    write_time(member(out, "finished"), scan->finished, false);
    fputc('}', out);
}

void write_upload(FILE *out, const upload_record *upload) {
    fprintf(out, "{\"id\":%lld", (long long)upload->id);
    write_text(member(out, "name"), upload->name, false);
    write_text(member(out, "owner"), upload->owner, false);
    fprintf(member(out, "bytes"), "%lld", (long long)upload->bytes);
    write_time(member(out, "created"), upload->created, false);
    fputc(',', out);
    fputs(upload->description + 1, out);
}
