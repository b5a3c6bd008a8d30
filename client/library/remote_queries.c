#include "base/error.h"
#include "library/remote.h"

#include <float.h>
#include <string.h>

static sl_solver_kind solver_named(const char *name) {
    for (sl_solver_kind kind = SL_SOLVER_CITY; kind <= SL_SOLVER_SAMPLED; kind++) {
        if (strcmp(name, sl_solver_kind_name(kind)) == 0) {
            return kind;
        }
    }
    return SL_SOLVER_AUTOMATIC;
}

static bool read_info(json_t *answer, sl_scene_info *info) {
    const char *id = "";
    const char *solver = "";
    json_int_t sizes[3] = {0};
    int truths[2] = {0};
    json_t *start = json_object_get(answer, "start");
    bool ok = json_unpack(answer, "{ss ss ss ss ss sI sI sI sF sF sb sb}", "id", &id, "solver",
                          &solver, "name", &info->name, "crs", &info->crs, "credit", &info->credit,
                          "triangles", &sizes[0], "geometry_bytes", &sizes[1], "texture_bytes",
                          &sizes[2], "smallest_gap", &info->smallest_gap_m, "cell_size",
                          &info->cell_size_m, "has_solids", &truths[0], "indoors", &truths[1]) == 0;
    info->id = strtoull(id, NULL, 16);
    info->solver = solver_named(solver);
    info->triangle_count = (uint64_t)sizes[0];
    info->geometry_bytes = (uint64_t)sizes[1];
    info->texture_bytes = (uint64_t)sizes[2];
    info->has_solids = truths[0];
    info->is_indoors = truths[1];
    return ok && sl_count_from_json(json_object_get(answer, "objects"), &info->object_count) &&
           sl_count_from_json(json_object_get(answer, "features"), &info->feature_count) &&
           sl_count_from_json(json_object_get(answer, "materials"), &info->material_count) &&
           sl_count_from_json(json_object_get(answer, "textures"), &info->texture_count) &&
           sl_box_from_json(json_object_get(answer, "bounds"), &info->bounds) &&
           sl_point_from_json(json_object_get(answer, "origin"), &info->origin) &&
           sl_point_from_json(json_object_get(start, "eye"), &info->start_eye) &&
           sl_point_from_json(json_object_get(start, "look"), &info->start_look);
}

sl_status sl_remote_get_info(sl_remote *remote, const sl_scene_info **info, sl_error *error) {
    SL_TRY(sl_remote_send(remote, &(sl_remote_request){.route = "scene"}, error));
    sl_scene_info *read = sl_remote_lend(remote, 1, sizeof *read);
    *info = read;
    return read && read_info(remote->answer, read) ? SL_OK : sl_remote_fail_answer(remote, error);
}

sl_status sl_remote_find_pvs(sl_remote *remote, sl_vec3 eye, const uint32_t **objects,
                             size_t *count, sl_box *cell, sl_error *error) {
    sl_remote_request request = {.route = "pvs"};
    sl_request_set_query(&request, "at", sl_point_to_json(eye));
    SL_TRY(sl_remote_send(remote, &request, error));
    return sl_ids_from_json(remote, json_object_get(remote->answer, "objects"), objects, count) &&
                   (!cell || sl_box_from_json(json_object_get(remote->answer, "cell"), cell))
               ? SL_OK
               : sl_remote_fail_answer(remote, error);
}

static json_t *box_to_json(sl_box box) {
    return json_pack("{soso}", "min", sl_point_to_json(box.min), "max", sl_point_to_json(box.max));
}

sl_status sl_remote_test_sight(sl_remote *remote, const sl_box *from, const sl_box *to,
                               size_t count, bool *may_see, sl_error *error) {
    sl_remote_request request = {.route = "sight"};
    json_t *pairs = json_array();
    for (size_t i = 0; i < count; i++) {
        json_t *pair = json_pack("{soso}", "from", box_to_json(from[i]), "to", box_to_json(to[i]));
        request.is_unsound |= json_array_append_new(pairs, pair) != 0;
        may_see[i] = true;
    }
    sl_request_set_member(&request, "pairs", pairs);
    SL_TRY(sl_remote_send(remote, &request, error));
    const json_t *verdicts = json_object_get(remote->answer, "may_see");
    if (json_array_size(verdicts) != count) {
        return sl_remote_fail_answer(remote, error);
    }
    for (size_t i = 0; i < count; i++) {
        may_see[i] = !json_is_false(json_array_get(verdicts, i));
    }
    return SL_OK;
}

/// All 17 digits would turn a height of 29.2 into 29.199999999999999, so they are a last resort.
static size_t plainest_format(const json_t *value) {
    const size_t plain = JSON_COMPACT | JSON_REAL_PRECISION(DBL_DIG);
    char *text = json_dumps(value, plain);
    json_t *read_back = text ? json_loads(text, JSON_ALLOW_NUL, NULL) : NULL;
    bool is_exact = json_equal(value, read_back);
    json_decref(read_back);
    free(text);
    return is_exact ? plain : JSON_COMPACT;
}

/// Returns NULL on a value of another form.
static const sl_remote_feature *read_feature(sl_remote *remote, const json_t *value) {
    const json_t *attributes = json_object_get(value, "attributes");
    json_t *bounds = json_object_get(value, "bounds");
    size_t format = plainest_format(attributes);
    size_t size = json_dumpb(attributes, NULL, 0, format);
    char *text = sl_remote_lend(remote, size, 1);
    sl_remote_feature *feature = sl_remote_lend(remote, 1, sizeof *feature);
    if (!text || !feature || json_dumpb(attributes, text, size, format) == 0) {
        return NULL;
    }
    feature->attributes = text;
    feature->id = json_string_value(json_object_get(value, "id"));
    bool ok = feature->id &&
              sl_count_from_json(json_object_get(value, "feature"), &feature->number) &&
              (!bounds || sl_box_from_json(bounds, &feature->bounds)) &&
              sl_ids_from_json(remote, json_object_get(value, "objects"), &feature->objects,
                               &feature->object_count);
    return ok ? feature : NULL;
}

static sl_status get_numbered(sl_remote *remote, const char *kind, uint32_t number,
                              sl_error *error) {
    char route[sizeof "features/4294967295"];
    snprintf(route, sizeof route, "%s/%u", kind, number);
    return sl_remote_send(remote, &(sl_remote_request){.route = route}, error);
}

sl_status sl_remote_get_feature(sl_remote *remote, uint32_t number,
                                const sl_remote_feature **feature, sl_error *error) {
    SL_TRY(get_numbered(remote, "features", number, error));
    *feature = read_feature(remote, remote->answer);
    return *feature ? SL_OK : sl_remote_fail_answer(remote, error);
}

sl_status sl_remote_get_object_feature(sl_remote *remote, uint32_t object, uint32_t *number,
                                       sl_error *error) {
    SL_TRY(get_numbered(remote, "objects", object, error));
    const json_t *feature = json_object_get(remote->answer, "feature");
    *number = SL_NO_FEATURE;
    return !feature || sl_count_from_json(feature, number) ? SL_OK
                                                           : sl_remote_fail_answer(remote, error);
}

static sl_status find_features(sl_remote *remote, const char *name, json_t *value,
                               const sl_remote_feature *const **features, size_t *count,
                               sl_error *error) {
    sl_remote_request request = {.route = "features"};
    sl_request_set_query(&request, name, value);
    SL_TRY(sl_remote_send(remote, &request, error));
    const json_t *list = json_object_get(remote->answer, "features");
    const sl_remote_feature **read = sl_remote_lend(remote, json_array_size(list), sizeof(void *));
    bool ok = read && json_is_array(list);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        read[i] = read_feature(remote, json_array_get(list, i));
        ok = read[i] != NULL;
    }
    *features = read;
    *count = ok ? json_array_size(list) : 0;
    return ok ? SL_OK : sl_remote_fail_answer(remote, error);
}

sl_status sl_remote_find_id(sl_remote *remote, const char *id,
                            const sl_remote_feature *const **features, size_t *count,
                            sl_error *error) {
    return find_features(remote, "id", json_string(id), features, count, error);
}

sl_status sl_remote_find_area(sl_remote *remote, sl_box area,
                              const sl_remote_feature *const **features, size_t *count,
                              sl_error *error) {
    return find_features(remote, "area", sl_area_to_json(area), features, count, error);
}
