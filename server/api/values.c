#include "api/values.h"

#include "base/error.h"
#include "cli/points.h"
#include "geometry/affine.h"

#include <string.h>

bool sl_is_listed(const char *word, size_t size, const char *list,
                  int (*compare)(const char *, const char *, size_t)) {
    while (*list) {
        size_t length = strcspn(list, ",");
        if (length == size && size > 0 && compare(list, word, size) == 0) {
            return true;
        }
        list += length + (list[length] == ',');
    }
    return false;
}

const char *sl_parameter(const sl_api_call *call, const char *name) {
    return json_string_value(json_object_get(call->parameters, name));
}

sl_status sl_require_parameter(const sl_api_call *call, const char *name, sl_error *error) {
    return sl_parameter(call, name)
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_ARGUMENT, "the parameter \"%s\" is missing", name);
}

sl_status sl_numbers_parameter(const sl_api_call *call, const char *name, const char *form,
                               double *values, size_t count, sl_error *error) {
    const char *text = sl_parameter(call, name);
    if (text && !sl_parse_numbers(text, values, count)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"%s\" must be %s, not \"%s\"", name, form, text);
    }
    return SL_OK;
}

sl_status sl_point_parameter(const sl_api_call *call, const char *name, sl_vec3 *point,
                             sl_error *error) {
    double xyz[] = {point->x, point->y, point->z};
    SL_TRY(sl_numbers_parameter(call, name, "X,Y,Z", xyz, SL_LENGTH(xyz), error));
    *point = sl_vec3_from(xyz);
    return SL_OK;
}

sl_status sl_count_parameter(const sl_api_call *call, const char *name, uint32_t *count,
                             sl_error *error) {
    const char *text = sl_parameter(call, name);
    if (!text) {
        return SL_OK;
    }
    unsigned long long value = strtoull(text, NULL, 10);
    if (!text[0] || text[strspn(text, "0123456789")] || value > UINT32_MAX) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "\"%s\" must be a whole number from 0 to %u, not \"%s\"", name, UINT32_MAX,
                       text);
    }
    *count = (uint32_t)value;
    return SL_OK;
}

sl_status sl_check_members(json_t *object, const char *known, sl_error *error) {
    if (!json_is_object(object)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "it must be an object with %s", known);
    }
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *name = json_object_iter_key(at);
        if (!sl_is_listed(name, strlen(name), known, strncmp)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no member \"%s\"; it takes %s", name,
                           known[0] ? known : "none");
        }
    }
    return SL_OK;
}

sl_status sl_numbers_member(const json_t *value, const char *name, double *values, size_t count,
                            sl_error *error) {
    for (size_t i = 0; value && i < count; i++) {
        if (json_array_size(value) != count || !json_is_number(json_array_get(value, i))) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "\"%s\" must be an array of %zu numbers", name,
                           count);
        }
        values[i] = json_number_value(json_array_get(value, i));
    }
    return SL_OK;
}

sl_status sl_point_member(const json_t *value, const char *name, sl_vec3 *point, sl_error *error) {
    double xyz[] = {point->x, point->y, point->z};
    SL_TRY(sl_numbers_member(value, name, xyz, SL_LENGTH(xyz), error));
    *point = sl_vec3_from(xyz);
    return SL_OK;
}

sl_status sl_features_member(const json_t *list, sl_u32s *features, sl_error *error) {
    bool ok = !list || json_is_array(list);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        double number = json_number_value(item);
        ok = json_is_number(item) && number >= 0 && number <= UINT32_MAX && number == floor(number);
        if (ok && !SL_PUSH(features, (uint32_t)number)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return ok ? SL_OK
              : SL_FAIL(
                    error, SL_ERROR_ARGUMENT,
                    "\"features\" must be an array of feature numbers, which are not source ids");
}

sl_status sl_area_from(const double sides[4], sl_box *area, sl_error *error) {
    if (sides[0] > sides[2] || sides[1] > sides[3]) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "\"area\" must be the least X, least Y, greatest X and greatest Y");
    }
    *area = (sl_box){{sides[0], sides[1], 0}, {sides[2], sides[3], 0}};
    return SL_OK;
}
