#include "edits/history.h"

#include "base/error.h"
#include "cli/print.h"
#include "edits/log.h"
#include "scene/scene.h"

#include <inttypes.h>
#include <pthread.h>
#include <string.h>

struct sl_history {
    sl_edit_log *log; ///< NULL unless it is to be written.
    sl_scene *scene;
    sl_u32s standing;     ///< The indices of the edits that can be undone, the latest last.
    pthread_mutex_t lock; ///< Held to change `edits`, and by other threads to read it.
    SL_ARRAY(sl_edit) edits;
};

/// So that nothing can fail once an edit is on disk.
static sl_status make_room(sl_history *history, sl_error *error) {
    pthread_mutex_lock(&history->lock);
    bool ok = SL_RESERVE(&history->edits, history->edits.count + 1) &&
              SL_RESERVE(&history->standing, history->standing.count + 1);
    pthread_mutex_unlock(&history->lock);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static const sl_edit *adopt(sl_history *history, sl_edit *edit, const sl_scene *revision) {
    if (edit->kind != SL_EDIT_UNDO) {
        history->standing.items[history->standing.count++] = (uint32_t)history->edits.count;
    } else if (history->standing.count > 0) {
        history->standing.count--;
    }
    SL_RELEASE(&edit->model);
    pthread_mutex_lock(&history->lock);
    sl_edit *kept = &history->edits.items[history->edits.count++];
    *kept = *edit;
    pthread_mutex_unlock(&history->lock);
    *edit = (sl_edit){0};
    sl_scene_close(history->scene);
    history->scene = sl_scene_retain(revision);
    return kept;
}

static sl_status check_follows(const sl_history *history, const sl_edit *edit, sl_error *error) {
    uint64_t id = sl_scene_get_info(history->scene)->id;
    uint32_t revision = sl_scene_get_edit(history->scene)->revision;
    if (edit->revision - edit->features.count != revision) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the edit log is damaged: what follows revision %u is missing; restore it "
                       "from a copy",
                       revision);
    }
    if (edit->scene_before != id) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "these are the edits of another scene (%016" PRIx64 ", not %016" PRIx64
                       "); put that scene back, move the log away, or pass --original",
                       edit->scene_before, id);
    }
    return SL_OK;
}

static sl_status replay_edit(sl_history *history, sl_edit *edit, sl_error *error) {
    SL_TRY(check_follows(history, edit, error));
    SL_TRY(make_room(history, error));
    uint32_t number = edit->revision;
    uint64_t promised = edit->scene_after;
    sl_scene *revision = NULL;
    sl_status status = sl_edit_apply(edit, history->scene, &revision, error);
    if (status == SL_OK && edit->scene_after != promised) {
        status =
            SL_FAIL(error, SL_ERROR_FORMAT, "it does not give the scene that it gave at first");
    }
    if (status == SL_OK) {
        adopt(history, edit, revision);
    } else {
        sl_error_prefix(error, "revision %u", number);
    }
    sl_scene_close(revision);
    return status;
}

static sl_status replay(sl_history *history, sl_error *error) {
    sl_status status = SL_OK;
    for (bool more = history->log; more && status == SL_OK;) {
        sl_edit edit = {0};
        status = sl_edit_log_read(history->log, sl_scene_get_edit(history->scene)->revision, &edit,
                                  error);
        more = status == SL_OK && edit.kind != SL_EDIT_NONE;
        status = more ? replay_edit(history, &edit, error) : status;
        if (more && status != SL_OK) {
            sl_error_prefix(error, "%s", sl_edit_log_path(history->log));
        }
        sl_edit_release(&edit);
    }
    return status;
}

sl_status sl_history_open(const char *scene_path, const sl_scene *scene, bool to_write,
                          sl_history **history, sl_error *error) {
    sl_history *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    pthread_mutex_init(&made->lock, NULL);
    made->scene = sl_scene_retain(scene);
    sl_status status = sl_edit_log_open(scene_path, to_write, &made->log, error);
    status = status == SL_OK ? replay(made, error) : status;
    if (status != SL_OK) {
        sl_history_close(made);
        return status;
    }
    if (!to_write) {
        sl_edit_log_close(made->log);
        made->log = NULL;
    }
    *history = made;
    return SL_OK;
}

void sl_history_close(sl_history *history) {
    if (!history) {
        return;
    }
    for (size_t i = 0; i < history->edits.count; i++) {
        sl_edit_release(&history->edits.items[i]);
    }
    SL_RELEASE(&history->edits);
    SL_RELEASE(&history->standing);
    sl_scene_close(history->scene);
    sl_edit_log_close(history->log);
    pthread_mutex_destroy(&history->lock);
    free(history);
}

const sl_scene *sl_history_scene(const sl_history *history) {
    return history->scene;
}

const sl_edit *sl_history_find_key(const sl_history *history, const char *key) {
    for (size_t i = 0; i < history->edits.count; i++) {
        const sl_edit *edit = &history->edits.items[i];
        if (edit->key && strcmp(edit->key, key) == 0) {
            return edit;
        }
    }
    return NULL;
}

const sl_edit *sl_history_undoable(const sl_history *history) {
    const sl_u32s *standing = &history->standing;
    return standing->count ? &history->edits.items[standing->items[standing->count - 1]] : NULL;
}

sl_status sl_history_try(sl_history *history, sl_edit *edit, sl_scene **revision, sl_error *error) {
    // The server's own check may not be over, and an edit of a damaged copy must not be kept.
    SL_TRY(sl_scene_check_once(history->scene, NULL, error));
    SL_TRY(make_room(history, error));
    return sl_edit_apply(edit, history->scene, revision, error);
}

sl_status sl_history_commit(sl_history *history, sl_edit *edit, const sl_scene *revision,
                            const sl_edit **stored, sl_error *error) {
    SL_TRY(sl_edit_log_append(history->log, edit, error));
    *stored = adopt(history, edit, revision);
    return SL_OK;
}

static void print_text_field(FILE *out, const char *name, const char *text) {
    if (text) {
        fprintf(out, ",\"%s\":", name);
        sl_print_json_string(out, text);
    }
}

void sl_print_edit(FILE *out, const sl_edit *edit) {
    fprintf(out, "{\"revision\":%u,\"kind\":\"%s\",\"time\":%.3f,\"features\":", edit->revision,
            sl_edit_kind_word(edit->kind), (double)edit->time_ms / 1e3);
    sl_print_json_ids(out, edit->features.items, edit->features.count);
    fputs(",\"bounds\":", out);
    sl_print_json_box(out, edit->bounds);
    if (edit->kind == SL_EDIT_UNDO) {
        fprintf(out, ",\"undoes\":%u", edit->undoes);
    }
    print_text_field(out, "id", edit->id);
    print_text_field(out, "key", edit->key);
    fputc('}', out);
}

bool sl_history_print(sl_history *history, FILE *out, uint32_t after, uint32_t last, size_t limit) {
    if (!history) {
        fputs("[]", out);
        return false;
    }
    size_t found = 0;
    fputc('[', out);
    pthread_mutex_lock(&history->lock);
    for (size_t i = 0; i < history->edits.count && found <= limit; i++) {
        const sl_edit *edit = &history->edits.items[i];
        if (edit->revision > after && edit->revision <= last && ++found <= limit) {
            fputs(found > 1 ? "," : "", out);
            sl_print_edit(out, edit);
        }
    }
    pthread_mutex_unlock(&history->lock);
    fputc(']', out);
    return found > limit;
}
