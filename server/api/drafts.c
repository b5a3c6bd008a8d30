#include "api/drafts.h"

#include "api/values.h"
#include "base/error.h"
#include "edits/selection.h"
#include "edits/upload.h"
#include "geometry/affine.h"

#include <string.h>

enum {
    /// Each takes a revision, whose cost grows with the number before it.
    MOST_FEATURES = 1024,
    /// Attributes are put into answers as they are, and JSON readers have limits of their own.
    DEEPEST_ATTRIBUTES = 32,
};

static const double LEAST_SCALE = 1e-9;
static const double MOST_SCALE = 1e9;

/// Turns clockwise, seen from above, about `from`, and takes that to `to`.
static sl_affine carry(sl_vec3 from, double turn_degrees, sl_vec3 to) {
    double degrees = fmod(turn_degrees, 360);
    double cosine = cos(degrees * M_PI / 180);
    double sine = sin(degrees * M_PI / 180);
    if (fmod(degrees, 90) == 0) { // Walls that were square to the axes stay exactly so.
        cosine = round(cosine);
        sine = round(sine);
    }
    sl_affine map = {{cosine, -sine, 0}, {sine, cosine, 0}, {0, 0, 1}, {0, 0, 0}};
    map.origin = sl_vec3_sub(to, sl_affine_direction(&map, from));
    return map;
}

typedef struct placing {
    bool has_position;
    sl_vec3 position;
    bool by_origin;
    double heading_degrees;
} placing;

/// `chosen` is 0 if the parameter is not given, and otherwise 1 or 2.
static sl_status read_choice(const sl_api_call *call, const char *name, const char *first,
                             const char *second, int *chosen, sl_error *error) {
    const char *word = sl_parameter(call, name);
    if (word && strcasecmp(word, first) != 0 && strcasecmp(word, second) != 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"%s\" must be %s or %s, not \"%s\"", name, first,
                       second, word);
    }
    *chosen = !word ? 0 : strcasecmp(word, first) == 0 ? 1 : 2;
    return SL_OK;
}

static sl_status read_placing(const sl_api_call *call, placing *wanted, sl_error *error) {
    int anchor = 0;
    SL_TRY(read_choice(call, "anchor", "foot", "origin", &anchor, error));
    *wanted = (placing){.has_position = sl_parameter(call, "at"), .by_origin = anchor == 2};
    SL_TRY(sl_point_parameter(call, "at", &wanted->position, error));
    return sl_numbers_parameter(call, "heading", "a number of degrees", &wanted->heading_degrees, 1,
                                error);
}

/// Counts the objects and arrays that are open at once, in text that is known to be JSON.
static int depth_of(const char *json) {
    int deepest = 0;
    int depth = 0;
    for (bool is_quoted = false; *json; json++) {
        is_quoted ^= *json == '"';
        if (is_quoted) {
            json += *json == '\\';
        } else {
            depth += (*json == '{' || *json == '[') - (*json == '}' || *json == ']');
            deepest = depth > deepest ? depth : deepest;
        }
    }
    return deepest;
}

static sl_status read_names(const sl_api_call *call, sl_edit *edit, sl_error *error) {
    const char *id = sl_parameter(call, "id");
    const char *attributes = sl_parameter(call, "attributes");
    edit->id = id ? strdup(id) : NULL;
    if (id && !edit->id) {
        return SL_FAIL_MEMORY(error);
    }
    if (!attributes) {
        return SL_OK;
    }
    json_error_t fault;
    json_t *parsed = json_loads(attributes, JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY, &fault);
    bool is_json = parsed != NULL;
    bool is_object = json_is_object(parsed);
    json_decref(parsed);
    if (!is_object) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"attributes\" must be a JSON object%s%s",
                       is_json ? "" : ": ", is_json ? "" : fault.text);
    }
    if (depth_of(attributes) > DEEPEST_ATTRIBUTES) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"attributes\" may nest %d deep at most",
                       DEEPEST_ATTRIBUTES);
    }
    edit->attributes = strdup(attributes); // As text, so that numbers stay as they were written.
    return edit->attributes ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_model(sl_api_call *call, sl_draft *draft, sl_error *error) {
    int up = 0;
    SL_TRY(read_choice(call, "up", "y", "z", &up, error));
    sl_upload upload = {&call->body, (sl_up_axis)up, 0, &call->settings->is_stopping};
    SL_TRY(sl_numbers_parameter(call, "scale", "a number", &upload.scale, 1, error));
    if (sl_parameter(call, "scale") && (upload.scale < LEAST_SCALE || upload.scale > MOST_SCALE)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"scale\" must be from %g to %g", LEAST_SCALE,
                       MOST_SCALE);
    }
    sl_status status = sl_read_upload(&upload, &draft->edit.model, &draft->warnings, error);
    if (status == SL_ERROR_FORMAT) {
        sl_error_prefix(error, "the model");
        return sl_blame(call, SL_FAULT_BAD_MODEL, status);
    }
    return status;
}

/// What to add to a model's scene coordinates for it to stand where its file says.
static sl_status find_own_shift(const sl_scene_info *model, const sl_scene_info *scene,
                                sl_vec3 *shift, sl_error *error) {
    if (model->crs[0] && strcmp(model->crs, scene->crs) != 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the model's coordinate system is not the scene's; give its position with "
                       "\"at\"");
    }
    // Import recentres only what lies far out, as on a map grid. The rest is in scene coordinates.
    bool is_on_grid = model->crs[0] || model->origin.x != 0 || model->origin.y != 0;
    *shift = is_on_grid ? sl_vec3_sub(model->origin, scene->origin) : model->origin;
    return SL_OK;
}

static sl_status place(const sl_scene_info *model, const sl_scene_info *scene, placing wanted,
                       sl_affine *map, sl_error *error) {
    sl_vec3 anchor =
        wanted.by_origin ? sl_vec3_scale(model->origin, -1) : sl_foot_of(model->bounds);
    if (!wanted.has_position) {
        sl_vec3 shift;
        SL_TRY(find_own_shift(model, scene, &shift, error));
        wanted.position = sl_vec3_add(anchor, shift);
    }
    *map = carry(anchor, wanted.heading_degrees, wanted.position);
    return SL_OK;
}

sl_status sl_draft_add(sl_api_call *call, sl_draft *draft, sl_error *error) {
    sl_edit *edit = &draft->edit;
    edit->kind = SL_EDIT_ADD;
    placing wanted;
    SL_TRY(read_placing(call, &wanted, error));
    SL_TRY(read_names(call, edit, error));
    SL_TRY(read_model(call, draft, error));
    sl_scene *model = NULL;
    SL_TRY(sl_open_model(&edit->model, &model, error));
    sl_status status =
        place(sl_scene_get_info(model), sl_scene_get_info(call->scene), wanted, &edit->map, error);
    sl_scene_close(model);
    return status;
}

static sl_status read_ids(const json_t *list, sl_selector *selector, sl_error *error) {
    bool ok = !list || json_is_array(list);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        const char *id = json_string_value(json_array_get(list, i));
        ok = id != NULL;
        if (ok && !SL_PUSH(&selector->ids, id)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return ok ? SL_OK : SL_FAIL(error, SL_ERROR_ARGUMENT, "\"ids\" must be an array of strings");
}

static sl_status find_features(sl_api_call *call, sl_selector *selector, sl_selection *found,
                               sl_error *error) {
    const json_t *area = json_object_get(call->document, "area");
    double sides[4] = {0};
    selector->has_area = area != NULL;
    SL_TRY(sl_numbers_member(area, "area", sides, SL_LENGTH(sides), error));
    SL_TRY(sl_area_from(sides, &selector->area, error));
    SL_TRY(
        sl_features_member(json_object_get(call->document, "features"), &selector->numbers, error));
    SL_TRY(read_ids(json_object_get(call->document, "ids"), selector, error));
    sl_status status = sl_select(call->scene, selector, MOST_FEATURES, found, error);
    if (status != SL_OK) {
        return status == SL_ERROR_ARGUMENT ? sl_blame(call, SL_FAULT_NOT_FOUND, status) : status;
    }
    if (found->count == 0 && area) {
        return SL_REFUSE(call, SL_FAULT_NOT_FOUND, "no feature has its middle in that area");
    }
    return found->count > 0 ? SL_OK
                            : SL_FAIL(error, SL_ERROR_ARGUMENT,
                                      "say which features, with \"features\", \"ids\" or \"area\"");
}

/// `bounds` is round them all.
static sl_status choose_features(sl_api_call *call, sl_edit *edit, sl_box *bounds,
                                 sl_error *error) {
    sl_selector selector = {0};
    sl_selection found = {0};
    sl_status status = find_features(call, &selector, &found, error);
    *bounds = sl_box_empty();
    for (size_t i = 0; status == SL_OK && i < found.count; i++) {
        *bounds = sl_box_union(*bounds, found.items[i].bounds);
        status = SL_PUSH(&edit->features, found.items[i].feature) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    sl_selection_release(&found);
    sl_selector_release(&selector);
    return status;
}

sl_status sl_draft_move(sl_api_call *call, sl_draft *draft, sl_error *error) {
    SL_TRY(sl_check_members(call->document, "features,ids,area,by,to,turn", error));
    const json_t *by = json_object_get(call->document, "by");
    const json_t *to = json_object_get(call->document, "to");
    const json_t *turn = json_object_get(call->document, "turn");
    if ((by && to) || (!by && !to && !turn)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a move takes either \"by\" or \"to\", or \"turn\" with or without one");
    }
    if (turn && !json_is_number(turn)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"turn\" must be a number of degrees");
    }
    sl_vec3 given = {0, 0, 0};
    SL_TRY(sl_point_member(to ? to : by, to ? "to" : "by", &given, error));
    sl_box bounds;
    SL_TRY(choose_features(call, &draft->edit, &bounds, error));
    sl_vec3 foot = sl_foot_of(bounds);
    draft->edit.kind = SL_EDIT_MOVE;
    draft->edit.map = carry(foot, json_number_value(turn), to ? given : sl_vec3_add(foot, given));
    return SL_OK;
}

sl_status sl_draft_remove(sl_api_call *call, sl_draft *draft, sl_error *error) {
    SL_TRY(sl_check_members(call->document, "features,ids,area", error));
    sl_box bounds;
    draft->edit.kind = SL_EDIT_REMOVE;
    return choose_features(call, &draft->edit, &bounds, error);
}

sl_status sl_draft_undo(sl_api_call *call, sl_draft *draft, sl_error *error) {
    SL_TRY(sl_check_members(call->document, "", error));
    const sl_edit *latest = sl_history_undoable(call->settings->history);
    if (!latest) {
        return SL_REFUSE(call, SL_FAULT_NOTHING_TO_UNDO, "there is no edit left to undo");
    }
    draft->edit.kind = SL_EDIT_UNDO;
    draft->edit.undoes = latest->revision;
    for (size_t i = 0; i < latest->features.count; i++) {
        if (!SL_PUSH(&draft->edit.features, latest->features.items[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
