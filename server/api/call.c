#include "api/call.h"

#include "api/routes.h"
#include "base/error.h"
#include "import/input/utf8.h"

#include <string.h>

static const struct {
    const char *status;
    const char *code;
} FAULTS[] = {
    [SL_FAULT_NONE] = {"200 OK", ""},
    [SL_FAULT_BAD_REQUEST] = {"400 Bad Request", "bad_request"},
    [SL_FAULT_EDITING_OFF] = {"403 Forbidden", "editing_off"},
    [SL_FAULT_FOREIGN_ORIGIN] = {"403 Forbidden", "foreign_origin"},
    [SL_FAULT_NO_ROUTE] = {"404 Not Found", "no_route"},
    [SL_FAULT_NOT_FOUND] = {"404 Not Found", "not_found"},
    [SL_FAULT_WRONG_METHOD] = {"405 Method Not Allowed", "wrong_method"},
    [SL_FAULT_STALE_REVISION] = {"409 Conflict", "stale_revision"},
    [SL_FAULT_KEY_REUSED] = {"409 Conflict", "key_reused"},
    [SL_FAULT_NOTHING_TO_UNDO] = {"409 Conflict", "nothing_to_undo"},
    [SL_FAULT_NO_GEOREFERENCE] = {"409 Conflict", "no_georeference"},
    [SL_FAULT_LENGTH_REQUIRED] = {"411 Length Required", "length_required"},
    [SL_FAULT_TOO_LARGE] = {"413 Content Too Large", "too_large"},
    [SL_FAULT_WRONG_CONTENT_TYPE] = {"415 Unsupported Media Type", "wrong_content_type"},
    [SL_FAULT_BAD_MODEL] = {"422 Unprocessable Content", "bad_model"},
    [SL_FAULT_INTERNAL] = {"500 Internal Server Error", "internal"},
    [SL_FAULT_BUSY] = {"503 Service Unavailable", "busy"},
    [SL_FAULT_NOT_STORED] = {"507 Insufficient Storage", "not_stored"},
};

const char *sl_fault_status(sl_fault fault) {
    return FAULTS[fault].status;
}

void sl_api_call_settle(sl_api_call *call, sl_status status) {
    if (status == SL_OK || call->fault != SL_FAULT_NONE) {
        return;
    }
    switch (status) {
    case SL_ERROR_ARGUMENT:
        call->fault = SL_FAULT_BAD_REQUEST;
        break;
    case SL_ERROR_LIMIT:
        call->fault = SL_FAULT_TOO_LARGE;
        break;
    case SL_ERROR_CANCELLED:
        call->fault = SL_FAULT_BUSY;
        break;
    default:
        call->fault = SL_FAULT_INTERNAL;
    }
}

static sl_status parse_body(sl_api_call *call, sl_error *error) {
    if (call->route->body != SL_BODY_JSON) {
        return SL_OK;
    }
    json_error_t fault;
    call->document = call->body.count == 0
                         ? json_object()
                         : json_loadb((const char *)call->body.items, call->body.count,
                                      JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    if (!call->document) {
        return call->body.count == 0
                   ? SL_FAIL_MEMORY(error)
                   : SL_FAIL(error, SL_ERROR_ARGUMENT, "the body is not JSON: line %d: %s",
                             fault.line, fault.text);
    }
    return json_is_object(call->document)
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_ARGUMENT, "the body must be a JSON object");
}

/// The revision is known last, as an edit changes it, and is printed first, for people to see.
static sl_status wrap_answer(sl_api_call *call, const char *members, sl_error *error) {
    int size = call->route->is_bare ? asprintf(&call->answer, "%s", members)
                                    : asprintf(&call->answer, "{\"revision\":%u%s}\n",
                                               sl_scene_get_edit(call->scene)->revision, members);
    if (size < 0) {
        call->answer = NULL;
        return SL_FAIL_MEMORY(error);
    }
    call->answer_size = (size_t)size;
    return SL_OK;
}

void sl_api_call_run(sl_api_call *call) {
    sl_error *error = &call->error;
    char *members = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&members, &size);
    sl_status status = out ? parse_body(call, error) : SL_FAIL_MEMORY(error);
    status = status == SL_OK ? call->route->handle(call, out, error) : status;
    bool is_whole = out && !ferror(out);
    is_whole = out && fclose(out) == 0 && is_whole;
    if (status == SL_OK) {
        status = is_whole ? wrap_answer(call, members, error) : SL_FAIL_MEMORY(error);
    }
    free(members);
    json_decref(call->document);
    call->document = NULL;
    sl_api_call_settle(call, status);
}

bool sl_api_call_describe_fault(const sl_api_call *call, sl_bytes *out) {
    char start[128];
    int size =
        snprintf(start, sizeof start, "{\"revision\":%u,\"error\":{\"code\":\"%s\",\"message\":",
                 sl_scene_get_edit(call->scene)->revision, FAULTS[call->fault].code);
    return sl_bytes_append(out, start, (size_t)size) &&
           sl_append_json_string(out, call->error.message, strlen(call->error.message)) &&
           sl_bytes_append(out, "}}\n", 3);
}
