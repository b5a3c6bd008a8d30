#include "base/error.h"
#include "commands/commands.h"
#include "commands/editing.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    PIECE_BYTES = 1 << 16,
    /// Far above what a server takes, which is for it to say. This only stops an endless input.
    MOST_FILE_BYTES = 1 << 30,
};

static sl_status read_stream(FILE *file, sl_bytes *bytes, sl_error *error) {
    for (size_t got = PIECE_BYTES; got == PIECE_BYTES; bytes->count += got) {
        if (bytes->count > MOST_FILE_BYTES) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "it is too large to upload");
        }
        if (!SL_RESERVE(bytes, bytes->count + PIECE_BYTES)) {
            return SL_FAIL_MEMORY(error);
        }
        got = fread(bytes->items + bytes->count, 1, PIECE_BYTES, file);
    }
    return ferror(file) ? SL_FAIL(error, SL_ERROR_IO, "cannot read it: %s", strerror(errno))
                        : SL_OK;
}

static sl_status read_file(const char *path, sl_bytes *bytes, sl_error *error) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    sl_status status = file ? read_stream(file, bytes, error)
                            : SL_FAIL(error, SL_ERROR_IO, "cannot open it: %s", strerror(errno));
    if (file && file != stdin) {
        fclose(file);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", path);
    }
    return status;
}

static int run(sl_invocation *invocation) {
    sl_editing editing;
    sl_addition addition = SL_ADDITION_INIT;
    sl_vec3 at = {NAN, NAN, NAN};
    int anchor = 0;
    int up = 0;
    sl_flag flags[] = {
        [SL_EDITING_FLAG_COUNT] = {"at", SL_FLAG_POINT, &at, "X,Y,Z",
                                   "Where its anchor goes (default: where the file has it)", 0, 0,
                                   0},
        {"anchor", SL_FLAG_CHOICE, &anchor, "foot|origin",
         "The middle of its underside (the default), or its own 0,0,0", 0, 0, 0},
        {"heading", SL_FLAG_NUMBER, &addition.heading_degrees, "DEGREES",
         "Turn it clockwise about its anchor, seen from above", -360, 360, 0},
        {"up", SL_FLAG_CHOICE, &up, "y|z", "Its up axis (default: its own, or its format's)", 0, 0,
         0},
        {"scale", SL_FLAG_NUMBER, &addition.scale, "S",
         "Metres in one unit (default: its own, or 1)", 1e-9, 1e9, 0},
        {"id", SL_FLAG_TEXT, &addition.id, "TEXT", "The new feature's id", 0, 0, 0},
        {"attributes", SL_FLAG_TEXT, &addition.attributes, "JSON", "Its attributes, as an object",
         0, 0, 0},
    };
    sl_editing_flags(&editing, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    addition.at = isnan(at.x) ? NULL : &at;
    addition.by_origin = anchor == 2;
    addition.up = (const char *[]){NULL, "y", "z"}[up];
    sl_error error;
    sl_bytes file = {0};
    sl_status status = sl_editing_begin(&editing, invocation->arguments[0], &error);
    status = status == SL_OK ? read_file(invocation->arguments[1], &file, &error) : status;
    if (status == SL_OK) {
        addition.file = file.items;
        addition.file_size = file.count;
        status = sl_remote_add(editing.remote, &addition, &editing.terms, &editing.edit, &error);
    }
    SL_RELEASE(&file);
    return sl_editing_finish(&editing, invocation, status, &error);
}

const sl_command sl_add_command = {
    "add", "URL MODEL [--at X,Y,Z]", "Add a model, or a zip of one, to a served scene", 2, 2, run};
