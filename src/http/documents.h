/* Jobs, scans and uploads as the API shows them. What the store holds as JSON is copied in as it
 * is, since parsing and printing it would cost more than all the rest of a reply. */
#ifndef HTTP_DOCUMENTS_H
#define HTTP_DOCUMENTS_H

#include "http/request.h"
#include "store/uploads.h"

/* By job_state, and then NULL. */
extern const char *const state_names[];

void write_job(request *self, const job_record *job);
void write_scan(request *self, const scan_record *scan);
void write_upload(FILE *out, const upload_record *upload);

/* The members of a row of results, from "t" on, each after a comma. */
void write_summary(FILE *out, const job_summary *summary, bool csv);
#define SUMMARY_COLUMNS "t,W,S,winding,status,error,cause,gap,proved"

/* A value in JSON or in CSV. NULL, NaN and the time 0 are null, or an empty cell. */
void write_text(FILE *out, const char *text, bool csv);
void write_number(FILE *out, double value, bool csv);
void write_time(FILE *out, int64_t milliseconds, bool csv);

/* The values of a JSON object as CSV cells, or its keys, each followed by a comma. */
void write_param_cells(FILE *out, json_t *params, bool keys);

#endif
