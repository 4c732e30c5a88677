/* Reading jobs and scans, and changing their labels. */
#ifndef STORE_ITEMS_H
#define STORE_ITEMS_H

#include "store/store.h"

#include <math.h>
#include <winding/flow.h>

/* What tables show of a job. Numbers that it lacks are NaN. */
typedef struct {
    double t, W, S, winding, gap;
    const char *status, *cause, *error;
    bool proved;
} job_summary;

static inline job_summary empty_summary(const char *error) {
    return (job_summary){.t = NAN, .W = NAN, .S = NAN, .winding = NAN, .gap = NAN, .error = error};
}

/* Times are milliseconds since 1970, or 0. */
typedef struct {
    int64_t id, scan, revision;
    job_state state;
    const char *params; /* JSON, or NULL */
    job_summary summary;
} job_row;

typedef struct {
    job_row row;
    const char *owner;
    item_labels labels;
    int64_t created, started, finished, points;
    double progress, cost_seconds;
    const char *spec, *snapshots, *outcome; /* JSON; the last two may be NULL */
} job_record;

typedef struct {
    int64_t id, revision, first_job, size;
    job_state state; /* queued, running or done */
    const char *owner, *spec;
    item_labels labels;
    int64_t counts[JOB_STATES];
    int64_t created, finished;
    double cost_seconds, cost_seconds_open;
} scan_record;

/* What is needed to decide on a request for a job or a scan. */
typedef struct {
    bool found;
    job_state state;
    char owner[80];
    int64_t scan; /* of a job, or the scan itself */
    int64_t first_job, last_job, revision;
    double cost_seconds;
} item_head;

/* A visitor returns false to stop. */
typedef bool (*job_visitor)(void *context, const job_record *job);
typedef bool (*scan_visitor)(void *context, const scan_record *scan);
typedef bool (*row_visitor)(void *context, const job_row *row);

wn_status store_head(store *self, item_kind kind, int64_t id, item_head *head, wn_error *error);

/* These visit nothing if there is no such item. */
wn_status store_job(store *self, int64_t id, job_visitor visit, void *context, wn_error *error);
wn_status store_scan(store *self, int64_t id, scan_visitor visit, void *context, wn_error *error);

wn_status store_jobs(store *self, const item_filter *filter, job_visitor visit, void *context,
                     wn_error *error);
wn_status store_scans(store *self, const item_filter *filter, scan_visitor visit, void *context,
                      wn_error *error);

/* The jobs from `first` to `last`, in order. */
wn_status store_rows(store *self, int64_t first, int64_t last, row_visitor visit, void *context,
                     wn_error *error);

/* A scan's jobs that come after (`revision`, `job`) in that order, up to revision `until`. */
wn_status store_changed_rows(store *self, int64_t scan, int64_t revision, int64_t job,
                             int64_t until, row_visitor visit, void *context, wn_error *error);

typedef struct {
    wn_point *points; /* grown as needed; the caller frees it */
    size_t count, capacity;
} point_list;

/* Replaces the list with a job's series, less its first `skip` points. */
wn_status store_series(store *self, int64_t job, size_t skip, point_list *series, wn_error *error);

/* Visits each user who has jobs left to run, in order of name. */
typedef void (*load_visitor)(void *context, const char *owner, int64_t queued, int64_t running);
wn_status store_load(store *self, load_visitor visit, void *context, wn_error *error);

/* Sets the labels whose flag is set. */
typedef struct {
    item_labels labels;
    bool name, tags, comment;
} label_change;

wn_status store_relabel(store *self, item_kind kind, int64_t id, const label_change *change,
                        wn_error *error);

#endif
