#include "base/error.h"
#include "commands/commands.h"
#include "commands/editing.h"
#include "library/remote.h"

#include <time.h>

enum {
    /// Enough for a time in milliseconds, and for any position in micrometres.
    JSON_DIGITS = 15
};

static void print_json_line(const sl_remote *remote, size_t index) {
    const json_t *edit = json_array_get(json_object_get(remote->answer, "edits"), index);
    json_dumpf(edit, stdout, JSON_COMPACT | JSON_REAL_PRECISION(JSON_DIGITS));
    putchar('\n');
}

static void print_line(const sl_remote_edit *edit) {
    time_t seconds = edit->time_s >= 0 && edit->time_s <= UINT32_MAX ? (time_t)edit->time_s : 0;
    struct tm parts;
    char text[32];
    strftime(text, sizeof text, "%F %TZ", gmtime_r(&seconds, &parts));
    printf("%s  ", text);
    sl_print_edit_line(edit);
}

static sl_status list(sl_remote *remote, uint32_t after, bool json, sl_error *error) {
    for (size_t count = 1; count > 0;) {
        const sl_remote_edit *const *edits = NULL;
        SL_TRY(sl_remote_list_edits(remote, after, &edits, &count, error));
        for (size_t i = 0; i < count; i++) {
            after = edits[i]->revision;
            if (json) {
                print_json_line(remote, i);
            } else {
                print_line(edits[i]);
            }
        }
    }
    if (sl_remote_revision(remote) == 0) {
        fputs("The scene has no edits.\n", stderr);
    }
    return SL_OK;
}

static int run(sl_invocation *invocation) {
    uint64_t after = 0;
    bool json = false;
    const sl_flag flags[] = {
        {"after", SL_FLAG_COUNT, &after, "N", "Only those after this revision", 0, UINT32_MAX, 0},
        {"json", SL_FLAG_SWITCH, &json, NULL, "Print one JSON object a line", 0, 0, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    sl_error error;
    sl_remote *remote = NULL;
    sl_status status = sl_remote_create(invocation->arguments[0], NULL, &remote, &error);
    status = status == SL_OK ? list(remote, (uint32_t)after, json, &error) : status;
    sl_remote_destroy(remote);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_edits_command = {
    "edits", "URL [--json]", "List the edits of a served scene", 1, 1, run};
