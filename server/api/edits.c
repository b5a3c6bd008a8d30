#include "api/edits.h"

#include "api/drafts.h"
#include "api/routes.h"
#include "api/values.h"
#include "base/clock.h"
#include "base/error.h"
#include "import/input/utf8.h"

#include <string.h>
#include <xxhash.h>

enum {
    MOST_KEY_BYTES = 128
};

typedef sl_status drafter(sl_api_call *call, sl_draft *draft, sl_error *error);

static void speak_of_latest(sl_api_call *call) {
    sl_scene_close(call->scene);
    call->scene = sl_scene_retain(sl_history_scene(call->settings->history));
}

/// Stored with the key, so this must not change. The order of parameters does not count.
static uint64_t hash_request(const sl_api_call *call) {
    uint64_t hash = XXH3_64bits(call->route->path, strlen(call->route->path));
    json_t *all = call->parameters;
    for (void *at = json_object_iter(all); at; at = json_object_iter_next(all, at)) {
        const char *name = json_object_iter_key(at);
        const char *value = json_string_value(json_object_iter_value(at));
        hash += XXH3_64bits_withSeed(value, strlen(value), XXH3_64bits(name, strlen(name)));
    }
    return XXH3_64bits_withSeed(call->body.items, call->body.count, hash);
}

/// `earlier` is NULL unless the request is a retry of an edit that was made.
static sl_status read_key(sl_api_call *call, sl_edit *edit, const sl_edit **earlier,
                          sl_error *error) {
    const char *key = sl_parameter(call, "key");
    if (!key) {
        return SL_OK;
    }
    if (!key[0] || strlen(key) > MOST_KEY_BYTES) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"key\" must have 1 to %d bytes", MOST_KEY_BYTES);
    }
    edit->request_hash = hash_request(call);
    *earlier = sl_history_find_key(call->settings->history, key);
    if (*earlier && (*earlier)->request_hash != edit->request_hash) {
        return SL_REFUSE(call, SL_FAULT_KEY_REUSED,
                         "the key \"%s\" was used for another request, which made revision %u", key,
                         (*earlier)->revision);
    }
    edit->key = strdup(key);
    return edit->key ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status check_revision(sl_api_call *call, sl_error *error) {
    uint32_t latest = sl_scene_get_edit(call->scene)->revision;
    uint32_t expected = latest;
    SL_TRY(sl_count_parameter(call, "if_revision", &expected, error));
    return expected == latest ? SL_OK
                              : SL_REFUSE(call, SL_FAULT_STALE_REVISION,
                                          "the scene is at revision %u, not %u", latest, expected);
}

static sl_status commit(sl_api_call *call, sl_edit *edit, const sl_edit **stored, sl_error *error) {
    sl_history *history = call->settings->history;
    sl_scene *revision = NULL;
    edit->time_ms = (int64_t)sl_clock_ms(CLOCK_REALTIME);
    sl_status status = sl_history_try(history, edit, &revision, error);
    if (status != SL_OK) {
        return status == SL_ERROR_LIMIT ? sl_blame(call, SL_FAULT_BAD_REQUEST, status) : status;
    }
    status = sl_history_commit(history, edit, revision, stored, error);
    sl_scene_close(revision);
    speak_of_latest(call);
    return sl_blame(call, SL_FAULT_NOT_STORED, status);
}

static void print_lines(FILE *out, const sl_bytes *text) {
    sl_bytes quoted = {0};
    fputc('[', out);
    for (size_t start = 0; start < text->count;) {
        const char *line = (const char *)text->items + start;
        const char *end = memchr(line, '\n', text->count - start);
        size_t size = end ? (size_t)(end - line) : text->count - start;
        quoted.count = 0;
        if (!sl_append_json_string(&quoted, line, size)) {
            break;
        }
        fprintf(out, "%s%.*s", start ? "," : "", (int)quoted.count, (const char *)quoted.items);
        start += size + 1;
    }
    fputc(']', out);
    SL_RELEASE(&quoted);
}

static sl_status edit_once(sl_api_call *call, drafter *draw_up, sl_draft *draft, FILE *out,
                           sl_error *error) {
    const sl_edit *stored = NULL;
    speak_of_latest(call);
    SL_TRY(read_key(call, &draft->edit, &stored, error));
    bool is_repeat = stored != NULL;
    if (!is_repeat) {
        SL_TRY(check_revision(call, error));
        SL_TRY(draw_up(call, draft, error));
        SL_TRY(commit(call, &draft->edit, &stored, error));
    }
    fputs(",\"edit\":", out);
    sl_print_edit(out, stored);
    fprintf(out, ",\"repeated\":%s,\"warnings\":", is_repeat ? "true" : "false");
    print_lines(out, &draft->warnings);
    return SL_OK;
}

static sl_status answer(sl_api_call *call, drafter *draw_up, FILE *out, sl_error *error) {
    sl_draft draft = {.edit.map = {.x.x = 1, .y.y = 1, .z.z = 1}};
    sl_status status = edit_once(call, draw_up, &draft, out, error);
    sl_edit_release(&draft.edit);
    SL_RELEASE(&draft.warnings);
    return status;
}

sl_status sl_answer_add(sl_api_call *call, FILE *out, sl_error *error) {
    return answer(call, sl_draft_add, out, error);
}

sl_status sl_answer_move(sl_api_call *call, FILE *out, sl_error *error) {
    return answer(call, sl_draft_move, out, error);
}

sl_status sl_answer_remove(sl_api_call *call, FILE *out, sl_error *error) {
    return answer(call, sl_draft_remove, out, error);
}

sl_status sl_answer_undo(sl_api_call *call, FILE *out, sl_error *error) {
    return answer(call, sl_draft_undo, out, error);
}
