#include "api/queries.h"

#include "api/describe.h"
#include "api/values.h"
#include "base/error.h"
#include "cli/points.h"
#include "cli/print.h"
#include "edits/selection.h"
#include "geometry/affine.h"

#include <sightline/probe.h>

/// They keep one request's time and answer small.
enum {
    MOST_FEATURES = 4096,
    MOST_PAIRS = 4096,
    MOST_EDITS = 1000,
};

static const char *truth(bool value) {
    return value ? "true" : "false";
}

sl_status sl_answer_openapi(sl_api_call *call, FILE *out, sl_error *error) {
    (void)call;
    (void)error;
    fputs((const char *)sl_openapi_document, out);
    return SL_OK;
}

sl_status sl_answer_scene(sl_api_call *call, FILE *out, sl_error *error) {
    (void)error;
    const sl_region_options *region = &call->settings->region;
    sl_scene_info served = *sl_scene_get_info(call->scene);
    served.solver = region->solver ? region->solver : served.solver;
    served.cell_size_m = region->cell_size_m > 0 ? region->cell_size_m : served.cell_size_m;
    if (region->smallest_gap_m >= 0) {
        served.smallest_gap_m = region->smallest_gap_m;
    }
    fprintf(out, ",\"editable\":%s,\"georeferenced\":%s,", truth(call->settings->may_edit),
            truth(served.crs[0]));
    sl_describe_scene(out, &served);
    return SL_OK;
}

sl_status sl_answer_pvs(sl_api_call *call, FILE *out, sl_error *error) {
    (void)error;
    fputs(",\"cell\":", out);
    sl_print_json_box(out, call->cell.bounds);
    fprintf(out, ",\"approximate\":%s,\"objects\":[",
            truth(sl_is_approximate(call->scene, &call->settings->region)));
    // A set that has outlived a removal may still name what was removed.
    const char *comma = "";
    for (size_t i = 0; i < call->set->count; i++) {
        if (sl_scene_has_object(call->scene, call->set->ids[i])) {
            fprintf(out, "%s%u", comma, call->set->ids[i]);
            comma = ",";
        }
    }
    fputc(']', out);
    return SL_OK;
}

static void print_feature(FILE *out, const sl_scene *scene, const sl_selected *found) {
    sl_describe_feature(out, scene, found->feature);
    fputs(",\"objects\":", out);
    sl_print_json_ids(out, found->objects.items, found->objects.count);
    if (found->objects.count > 0) {
        fputs(",\"bounds\":", out);
        sl_print_json_box(out, found->bounds);
    }
}

static sl_status look_up(sl_api_call *call, sl_selector *selector, sl_selection *found,
                         sl_error *error) {
    selector->takes_removed = true;
    sl_status status = sl_select(call->scene, selector, MOST_FEATURES, found, error);
    return status == SL_ERROR_ARGUMENT ? sl_blame(call, SL_FAULT_NOT_FOUND, status) : status;
}

sl_status sl_answer_features(sl_api_call *call, FILE *out, sl_error *error) {
    const char *id = sl_parameter(call, "id");
    sl_selector selector = {.ids = {&id, id ? 1 : 0, 0}, .has_area = sl_parameter(call, "area")};
    if (selector.has_area == (id != NULL)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "give either \"id\" or \"area\"");
    }
    double sides[4] = {0};
    SL_TRY(sl_numbers_parameter(call, "area", "X0,Y0,X1,Y1", sides, SL_LENGTH(sides), error));
    SL_TRY(sl_area_from(sides, &selector.area, error));
    sl_selection found = {0};
    sl_status status = look_up(call, &selector, &found, error);
    fputs(",\"features\":[", out);
    for (size_t i = 0; status == SL_OK && i < found.count; i++) {
        fputs(i ? ",{" : "{", out);
        print_feature(out, call->scene, &found.items[i]);
        fputc('}', out);
    }
    fputc(']', out);
    sl_selection_release(&found);
    return status;
}

sl_status sl_answer_feature(sl_api_call *call, FILE *out, sl_error *error) {
    uint32_t feature = 0;
    SL_TRY(sl_count_parameter(call, "feature", &feature, error));
    sl_selection found = {0};
    sl_status status = look_up(call, &(sl_selector){.numbers = {&feature, 1, 0}}, &found, error);
    if (status == SL_OK) {
        fputc(',', out);
        print_feature(out, call->scene, &found.items[0]);
    }
    sl_selection_release(&found);
    return status;
}

sl_status sl_answer_object(sl_api_call *call, FILE *out, sl_error *error) {
    uint32_t object = 0;
    SL_TRY(sl_count_parameter(call, "object", &object, error));
    if (!sl_scene_has_object(call->scene, object)) {
        bool was = object < sl_scene_get_info(call->scene)->object_count;
        return SL_REFUSE(call, SL_FAULT_NOT_FOUND, "object %u %s", object,
                         was ? "has been removed by an edit" : "is not in the scene");
    }
    fputc(',', out);
    sl_describe_object(out, call->scene, object);
    return SL_OK;
}

static sl_status box_parameter(const sl_api_call *call, const char *name, sl_box *box,
                               sl_error *error) {
    SL_TRY(sl_require_parameter(call, name, error));
    if (sl_parse_point(sl_parameter(call, name), &box->min)) {
        box->max = box->min;
        return SL_OK;
    }
    double corners[6] = {0};
    SL_TRY(sl_numbers_parameter(call, name, "X,Y,Z or X0,Y0,Z0,X1,Y1,Z1", corners,
                                SL_LENGTH(corners), error));
    *box = (sl_box){sl_vec3_from(corners), sl_vec3_from(corners + 3)};
    return SL_OK;
}

sl_status sl_answer_sight(sl_api_call *call, FILE *out, sl_error *error) {
    sl_box from;
    sl_box to;
    SL_TRY(box_parameter(call, "from", &from, error));
    SL_TRY(box_parameter(call, "to", &to, error));
    sl_probe *probe = NULL;
    SL_TRY(sl_probe_create(&call->settings->region, &probe, error));
    bool may_see = true;
    sl_status status = sl_probe_test(probe, call->scene, from, to, &may_see, error);
    sl_probe_destroy(probe);
    fprintf(out, ",\"may_see\":%s", truth(may_see));
    return status;
}

static sl_status read_box(const json_t *pair, const char *name, sl_box *box, sl_error *error) {
    json_t *value = json_object_get(pair, name);
    *box = (sl_box){0};
    if (json_is_array(value)) {
        SL_TRY(sl_point_member(value, name, &box->min, error));
        box->max = box->min;
        return SL_OK;
    }
    if (json_object_size(value) != 2 || sl_check_members(value, "min,max", NULL) != SL_OK) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "\"%s\" must be [x, y, z], or {\"min\": [x, y, z], \"max\": [x, y, z]}",
                       name);
    }
    SL_TRY(sl_point_member(json_object_get(value, "min"), "min", &box->min, error));
    return sl_point_member(json_object_get(value, "max"), "max", &box->max, error);
}

static sl_status test_pair(const sl_api_call *call, sl_probe *probe, json_t *pair, bool *may_see,
                           sl_error *error) {
    if (call->settings->is_stopping) {
        return SL_FAIL(error, SL_ERROR_CANCELLED, "the server is stopping");
    }
    sl_box from;
    sl_box to;
    SL_TRY(sl_check_members(pair, "from,to", error));
    SL_TRY(read_box(pair, "from", &from, error));
    SL_TRY(read_box(pair, "to", &to, error));
    return sl_probe_test(probe, call->scene, from, to, may_see, error);
}

sl_status sl_answer_sights(sl_api_call *call, FILE *out, sl_error *error) {
    SL_TRY(sl_check_members(call->document, "pairs", error));
    const json_t *pairs = json_object_get(call->document, "pairs");
    if (!json_is_array(pairs)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"pairs\" must be an array");
    }
    if (json_array_size(pairs) > MOST_PAIRS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "there are %zu pairs, and a request may have %d",
                       json_array_size(pairs), MOST_PAIRS);
    }
    sl_probe *probe = NULL;
    sl_status status = sl_probe_create(&call->settings->region, &probe, error);
    fputs(",\"may_see\":[", out);
    for (size_t i = 0; status == SL_OK && i < json_array_size(pairs); i++) {
        bool may_see = true;
        status = test_pair(call, probe, json_array_get(pairs, i), &may_see, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "pairs[%zu]", i);
        }
        fprintf(out, "%s%s", i ? "," : "", truth(may_see));
    }
    fputc(']', out);
    sl_probe_destroy(probe);
    return status;
}

sl_status sl_answer_edits(sl_api_call *call, FILE *out, sl_error *error) {
    uint32_t after = 0;
    uint32_t limit = MOST_EDITS;
    SL_TRY(sl_count_parameter(call, "after", &after, error));
    SL_TRY(sl_count_parameter(call, "limit", &limit, error));
    if (limit < 1 || limit > MOST_EDITS) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"limit\" must be from 1 to %d", MOST_EDITS);
    }
    fputs(",\"edits\":", out);
    bool more = sl_history_print(call->settings->history, out, after,
                                 sl_scene_get_edit(call->scene)->revision, limit);
    fprintf(out, ",\"more\":%s", truth(more));
    return SL_OK;
}
