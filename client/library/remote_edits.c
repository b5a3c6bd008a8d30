#include "base/options.h"
#include "library/remote.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/random.h>

static sl_edit_kind kind_named(const char *name) {
    static const char *const NAMES[] = {[SL_EDIT_ADD] = "add",
                                        [SL_EDIT_MOVE] = "move",
                                        [SL_EDIT_REMOVE] = "remove",
                                        [SL_EDIT_UNDO] = "undo"};
    for (sl_edit_kind kind = SL_EDIT_ADD; name && kind <= SL_EDIT_UNDO; kind++) {
        if (strcmp(name, NAMES[kind]) == 0) {
            return kind;
        }
    }
    return SL_EDIT_NONE;
}

/// Returns NULL on a value of another form.
static sl_remote_edit *read_edit(sl_remote *remote, const json_t *value) {
    sl_remote_edit *edit = sl_remote_lend(remote, 1, sizeof *edit);
    if (!edit) {
        return NULL;
    }
    edit->kind = kind_named(json_string_value(json_object_get(value, "kind")));
    edit->time_s = json_number_value(json_object_get(value, "time"));
    edit->warnings = "";
    sl_count_from_json(json_object_get(value, "undoes"), &edit->undoes);
    bool ok = sl_count_from_json(json_object_get(value, "revision"), &edit->revision) &&
              sl_box_from_json(json_object_get(value, "bounds"), &edit->bounds) &&
              sl_ids_from_json(remote, json_object_get(value, "features"), &edit->features,
                               &edit->feature_count);
    return ok ? edit : NULL;
}

sl_status sl_remote_list_edits(sl_remote *remote, uint32_t after,
                               const sl_remote_edit *const **edits, size_t *count,
                               sl_error *error) {
    sl_remote_request request = {.route = "edits"};
    sl_request_set_query(&request, "after", json_integer(after));
    SL_TRY(sl_remote_send(remote, &request, error));
    const json_t *list = json_object_get(remote->answer, "edits");
    const sl_remote_edit **read = sl_remote_lend(remote, json_array_size(list), sizeof(void *));
    bool ok = read && json_is_array(list);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        read[i] = read_edit(remote, json_array_get(list, i));
        ok = read[i] && read[i]->revision > (i > 0 ? read[i - 1]->revision : after);
    }
    *edits = read;
    *count = ok ? json_array_size(list) : 0;
    return ok ? SL_OK : sl_remote_fail_answer(remote, error);
}

static const char *join_lines(sl_remote *remote, const json_t *lines) {
    // The answer's text is longer than the lines in it.
    char *text = sl_remote_lend(remote, remote->text.count, 1);
    char *end = text;
    for (size_t i = 0; text && i < json_array_size(lines); i++) {
        const char *line = json_string_value(json_array_get(lines, i));
        end = line ? stpcpy(stpcpy(end, line), "\n") : end;
    }
    return text ? text : "";
}

static sl_status state_terms(sl_remote_request *request, const sl_edit_terms *given,
                             sl_error *error) {
    sl_edit_terms terms = SL_EDIT_TERMS_INIT;
    SL_TRY(sl_options_adopt(&terms, sizeof terms, given, error));
    uint64_t random[2] = {0};
    if (!terms.key && getentropy(random, sizeof random) != 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot make a random key: %s", strerror(errno));
    }
    sl_request_set_query(request, "key",
                         terms.key
                             ? json_string(terms.key)
                             : json_sprintf("%016" PRIx64 "%016" PRIx64, random[0], random[1]));
    if (terms.if_revision) {
        sl_request_set_query(request, "if_revision", json_integer(*terms.if_revision));
    }
    return SL_OK;
}

static sl_status send_edit(sl_remote *remote, sl_remote_request *request,
                           const sl_edit_terms *terms, const sl_remote_edit **edit,
                           sl_error *error) {
    sl_status status = state_terms(request, terms, error);
    if (status != SL_OK) {
        json_decref(request->query);
        json_decref(request->document);
        return status;
    }
    SL_TRY(sl_remote_send(remote, request, error));
    sl_remote_edit *read = read_edit(remote, json_object_get(remote->answer, "edit"));
    if (!read) {
        return sl_remote_fail_answer(remote, error);
    }
    read->warnings = join_lines(remote, json_object_get(remote->answer, "warnings"));
    read->is_repeat = json_is_true(json_object_get(remote->answer, "repeated"));
    if (edit) {
        *edit = read;
    }
    return SL_OK;
}

static void set_text(sl_remote_request *request, const char *name, const char *text) {
    if (text) {
        sl_request_set_query(request, name, json_string(text));
    }
}

/// A parameter may hold no line break, and in JSON a tab is allowed in just the same places.
static void set_attributes(sl_remote_request *request, const char *attributes) {
    char *line = attributes ? strdup(attributes) : NULL;
    for (char *at = line; at && (at = strpbrk(at, "\r\n"));) {
        *at = '\t';
    }
    set_text(request, "attributes", line ? line : attributes);
    free(line);
}

sl_status sl_remote_add(sl_remote *remote, const sl_addition *addition, const sl_edit_terms *terms,
                        const sl_remote_edit **edit, sl_error *error) {
    sl_addition own = SL_ADDITION_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, addition, error));
    if (!own.file || own.file_size == 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the model's file is empty");
    }
    sl_remote_request request = {
        .route = "edits/add", .file = own.file, .file_size = own.file_size};
    if (own.at) {
        sl_request_set_query(&request, "at", sl_point_to_json(*own.at));
    }
    if (own.scale != 0) {
        sl_request_set_query(&request, "scale", json_real(own.scale));
    }
    sl_request_set_query(&request, "heading", json_real(own.heading_degrees));
    set_text(&request, "anchor", own.by_origin ? "origin" : NULL);
    set_text(&request, "up", own.up);
    set_text(&request, "id", own.id);
    set_attributes(&request, own.attributes);
    return send_edit(remote, &request, terms, edit, error);
}

static sl_status name_targets(sl_remote_request *request, const sl_targets *given,
                              sl_error *error) {
    sl_targets targets = SL_TARGETS_INIT;
    SL_TRY(sl_options_adopt(&targets, sizeof targets, given, error));
    json_t *numbers = json_array();
    json_t *ids = json_array();
    for (size_t i = 0; i < targets.number_count; i++) {
        request->is_unsound |=
            json_array_append_new(numbers, json_integer(targets.numbers[i])) != 0;
    }
    for (size_t i = 0; i < targets.id_count; i++) {
        request->is_unsound |= json_array_append_new(ids, json_string(targets.ids[i])) != 0;
    }
    sl_request_set_member(request, "features", numbers);
    sl_request_set_member(request, "ids", ids);
    if (targets.area) {
        sl_request_set_member(request, "area", sl_area_to_json(*targets.area));
    }
    return SL_OK;
}

/// `how` is "by" or "to".
static sl_status move(sl_remote *remote, const sl_targets *targets, const char *how, sl_vec3 point,
                      double turn_degrees, const sl_edit_terms *terms, const sl_remote_edit **edit,
                      sl_error *error) {
    sl_remote_request request = {.route = "edits/move"};
    SL_TRY(name_targets(&request, targets, error));
    sl_request_set_member(&request, how, sl_point_to_json(point));
    sl_request_set_member(&request, "turn", json_real(turn_degrees));
    return send_edit(remote, &request, terms, edit, error);
}

sl_status sl_remote_move_by(sl_remote *remote, const sl_targets *targets, sl_vec3 offset,
                            double turn_degrees, const sl_edit_terms *terms,
                            const sl_remote_edit **edit, sl_error *error) {
    return move(remote, targets, "by", offset, turn_degrees, terms, edit, error);
}

sl_status sl_remote_move_to(sl_remote *remote, const sl_targets *targets, sl_vec3 foot,
                            double turn_degrees, const sl_edit_terms *terms,
                            const sl_remote_edit **edit, sl_error *error) {
    return move(remote, targets, "to", foot, turn_degrees, terms, edit, error);
}

sl_status sl_remote_remove(sl_remote *remote, const sl_targets *targets, const sl_edit_terms *terms,
                           const sl_remote_edit **edit, sl_error *error) {
    sl_remote_request request = {.route = "edits/remove"};
    SL_TRY(name_targets(&request, targets, error));
    return send_edit(remote, &request, terms, edit, error);
}

sl_status sl_remote_undo(sl_remote *remote, const sl_edit_terms *terms, const sl_remote_edit **edit,
                         sl_error *error) {
    sl_remote_request request = {.route = "edits/undo", .document = json_object()};
    request.is_unsound = !request.document;
    return send_edit(remote, &request, terms, edit, error);
}
