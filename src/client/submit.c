/* The commands that create something on the server: submit, scan and upload. */
#include "client/commands.h"
#include "client/item.h"
#include "client/report.h"
#include "client/request.h"
#include "client/sources.h"
#include "client/values.h"
#include "formats/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static exit_code send_file(remote *server, const char *name, json_t **upload) {
    char path[PATH_MAX];
    wn_error error;
    FILE *file = NULL;
    if (source_find(name, path, &error) != WN_OK)
        complain("%s", error.message);
    else if (!(file = fopen(path, "rbe")))
        complain("Could not read %s: %s.", name, strerror(errno));
    if (!file)
        return CODE_BAD_INPUT;

    const char *slash = strrchr(name, '/');
    char *label = harmless_copy(slash ? slash + 1 : name, false);
    json_t *query = must(json_pack("{s:s}", "name", label));
    remote_request request = {"POST", "uploads", .query = query, .upload = file, .creates = true};
    exit_code code = remote_call(server, &request, upload);
    json_decref(query);
    free(label);
    fclose(file);
    return code;
}

typedef struct {
    remote *server;
    json_t *ids; /* of the files sent so far, by name */
    exit_code code;
} sending;

static json_t *replace_by_upload(const char *name, void *context) {
    sending *files = context;
    json_t *upload = NULL;
    if (files->code == CODE_OK && !json_object_get(files->ids, name))
        files->code = send_file(files->server, name, &upload);
    if (upload) {
        json_object_set(files->ids, name, value_at(upload, "id"));
        remark("Uploaded %s as u%lld.", name, integer_at(upload, "id"));
    }
    json_decref(upload);
    return files->code == CODE_OK ? json_incref(json_object_get(files->ids, name)) : json_null();
}

/* Files that no job came to use would fill the server's disk unseen. */
static void take_back(const sending *files) {
    const char *name;
    json_t *id;
    json_object_foreach (files->ids, name, id) {
        item upload = item_make(ITEM_UPLOAD, json_integer_value(id));
        if (remote_call(files->server, &(remote_request){"DELETE", .path = upload.path}, NULL) ==
            CODE_OK)
            remark("Removed %s again.", upload.id);
    }
}

static exit_code announce(remote *server, item_kind kind, const json_t *created,
                          const arguments *given) {
    item target = item_make(kind, integer_at(created, "id"));
    if (option_given(given, "wait") || option_given(given, "csv") ||
        option_given(given, "strict") || option_given(given, "timeout")) {
        remark("Submitted %s %s.", kind == ITEM_JOB ? "job" : "scan", target.id);
        return item_wait(server, &target, given);
    }
    if (option_given(given, "json")) {
        print_json(created);
    } else {
        puts(target.id);
        if (console_columns(stderr))
            remark("Submitted. `winding wait %s` follows it.", target.id);
    }
    return CODE_OK;
}

/* The server cannot see the model's folder. */
static void mention_wsvec(const char *model) {
    char wsvec[PATH_MAX];
    if (input_find_wsvec(model, wsvec))
        remark("%s lies beside the model, and is not applied. To apply it, give it as --wsvec.",
               wsvec);
}

static exit_code send_request(json_t *request, const arguments *given) {
    bool scan = request_is_scan(request), dry = option_given(given, "dry-run");
    option_positive(given, "timeout", 1); /* a bad one must not surface after the job exists */
    const json_t *field = value_at(request, scan ? "job.field" : "field");
    if (!value_at(field, "wsvec") && !json_object_get(value_at(request, "vary"), "field.wsvec"))
        mention_wsvec(string_at(field, "upload"));
    sending files = {remote_open(given), must(json_object()), CODE_OK};
    sources_replace(request, replace_by_upload, &files);

    json_t *query = dry ? must(json_pack("{s:b}", "dry_run", true)) : NULL, *reply = NULL;
    remote_request post = {"POST", scan ? "scans" : "jobs", query, request, .creates = !dry};
    exit_code code = files.code == CODE_OK ? remote_call(files.server, &post, &reply) : files.code;
    if (code == CODE_BAD_INPUT || (dry && code == CODE_OK))
        take_back(&files);
    if (code == CODE_OK && dry)
        (option_given(given, "json") ? print_json : report_estimate)(reply);
    else if (code == CODE_OK)
        code = announce(files.server, scan ? ITEM_SCAN : ITEM_JOB, reply, given);
    json_decref(reply);
    json_decref(query);
    json_decref(files.ids);
    remote_close(files.server);
    return code;
}

static exit_code submit(const arguments *given) {
    json_t *request = request_build(given);
    if (given->command == &command_scan && !request_is_scan(request))
        die(CODE_BAD_INPUT, "A scan needs something to vary, such as --vary m=0..6:0.5.");
    exit_code code = CODE_OK;
    if (option_given(given, "print-spec"))
        print_json(request);
    else
        code = send_request(request, given);
    json_decref(request);
    return code;
}

static exit_code upload_files(const arguments *given) {
    remote *server = remote_open(given);
    exit_code code = CODE_OK, latest = CODE_OK;
    for (int k = 0; k < given->word_count && latest != CODE_UNAVAILABLE; k++) {
        json_t *upload = NULL;
        latest = send_file(server, given->words[k], &upload);
        code = first_failure(code, latest);
        if (given->word_count == 1)
            mention_wsvec(given->words[k]);
        item target = item_make(ITEM_UPLOAD, integer_at(upload, "id"));
        if (upload && option_given(given, "quiet") && !option_given(given, "json"))
            puts(target.id);
        else if (upload)
            item_print(server, &target, upload, given);
        json_decref(upload);
    }
    remote_close(server);
    return code;
}

static const option_group submit_options = {
    "Submitting", (const option_spec[]){
                      {.name = "wait", .letter = 'w', .help = "wait for the result, and print it"},
                      {0},
                  }};

#define SUBMIT_OPTIONS                                                                             \
    REQUEST_OPTIONS, &submit_options, &timeout_options, &checking_options, &result_options,        \
        &strict_options, &server_options

const command command_submit = {
    .name = "submit",
    .summary = "send a job to the server",
    .synopsis = "[FILE]...",
    .max_words = ANY_NUMBER,
    .description =
        "Sends a job or a scan to the server, and prints its ID. It takes the same files\n"
        "and flags as `winding run`, and uploads the local files that they name.\n"
        "--csv, --strict and --timeout imply --wait.\n"
        "\n"
        "  winding submit field.npy --wait\n"
        "  winding submit job.json --name 'second try'\n"
        "  winding submit --model wilson --L 10 --m 1 --t-end 2 --wait\n",
    .groups = {SUBMIT_OPTIONS},
    .run = submit,
};

const command command_scan = {
    .name = "scan",
    .summary = "send a scan over parameters to the server",
    .synopsis = "[FILE]...",
    .max_words = ANY_NUMBER,
    .description =
        "Sends one job for each combination of the --vary values, and prints the scan's\n"
        "ID. Ranges include both ends. --csv, --strict and --timeout imply --wait.\n"
        "\n"
        "  winding scan --model wilson --L 10 --t-end 2 --vary m=-1..7:0.1 --wait\n"
        "  winding scan job.json --vary flow.eta=-10,-20 --vary seed=1..15\n"
        "  winding scan samples/*.npy --csv\n",
    .groups = {SUBMIT_OPTIONS},
    .run = submit,
};

const command command_upload = {
    .name = "upload",
    .summary = "send files to the server, and see how they are read",
    .synopsis = "FILE...",
    .min_words = 1,
    .max_words = ANY_NUMBER,
    .description = "Stores files on the server, for any number of jobs to use with --upload ID.\n"
                   "With --quiet it prints only the IDs.\n",
    .groups = {&json_options, &server_options},
    .run = upload_files,
};
