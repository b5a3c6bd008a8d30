#include "api/attributes.h"

#include "api/values.h"
#include "base/error.h"

#include <string.h>

/// They keep one request's time and answer small.
enum {
    MOST_FEATURES = 4096,
    MOST_NAMES = 64,
    MOST_ATTRIBUTE_MIB = 32,
};

static sl_status check_names(const json_t *names, sl_error *error) {
    bool ok = !names || (json_is_array(names) && json_array_size(names) <= MOST_NAMES);
    for (size_t i = 0; ok && i < json_array_size(names); i++) {
        ok = json_is_string(json_array_get(names, i));
    }
    return ok ? SL_OK
              : SL_FAIL(error, SL_ERROR_ARGUMENT, "\"names\" must be an array of up to %d strings",
                        MOST_NAMES);
}

static sl_status check_features(sl_api_call *call, const sl_u32s *features, sl_error *error) {
    if (features->count > MOST_FEATURES) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "there are %zu features, and a request may have %d",
                       features->count, MOST_FEATURES);
    }
    uint32_t count = sl_scene_get_info(call->scene)->feature_count;
    size_t bytes = 0;
    for (size_t i = 0; i < features->count; i++) {
        if (features->items[i] >= count) {
            return SL_REFUSE(call, SL_FAULT_NOT_FOUND, "there is no feature %u: the scene has %u",
                             features->items[i], count);
        }
        bytes += strlen(sl_scene_feature_attributes(call->scene, features->items[i]));
        if (bytes > (size_t)MOST_ATTRIBUTE_MIB << 20) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "these features have over %d MiB of attributes; ask for fewer",
                           MOST_ATTRIBUTE_MIB);
        }
    }
    return SL_OK;
}

/// The length of the JSON value that `text` starts with, and of any space round it.
static size_t value_size(const char *text) {
    size_t size = 0;
    int depth = 0;
    for (bool is_quoted = false; text[size]; size++) {
        char next = text[size];
        is_quoted ^= next == '"';
        if (is_quoted) {
            size += next == '\\' && text[size + 1];
        } else if (depth == 0 && strchr(",:}", next)) {
            break;
        } else {
            depth += (next == '{' || next == '[') - (next == '}' || next == ']');
        }
    }
    return size;
}

static bool is_named(const char *quoted, size_t size, const json_t *names) {
    json_t *name = json_loadb(quoted, size, JSON_DECODE_ANY, NULL);
    bool is_found = false;
    for (size_t i = 0; !is_found && i < json_array_size(names); i++) {
        is_found = json_equal(name, json_array_get(names, i));
    }
    json_decref(name);
    return is_found;
}

/// Members are copied as text. A JSON library would round or refuse some numbers.
static void print_named(FILE *out, const char *object, const json_t *names) {
    const char *comma = "";
    fputc('{', out);
    for (const char *at = strchr(object, '{'); at && (*at == '{' || *at == ',');) {
        const char *member = at + 1;
        size_t name_size = value_size(member);
        if (member[name_size] != ':') {
            break;
        }
        size_t size = name_size + 1 + value_size(member + name_size + 1);
        if (is_named(member, name_size, names)) {
            fprintf(out, "%s%.*s", comma, (int)size, member);
            comma = ",";
        }
        at = member + size;
    }
    fputc('}', out);
}

sl_status sl_answer_attributes(sl_api_call *call, FILE *out, sl_error *error) {
    SL_TRY(sl_check_members(call->document, "features,names", error));
    const json_t *numbers = json_object_get(call->document, "features");
    const json_t *names = json_object_get(call->document, "names");
    if (!numbers) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "say which features, with \"features\"");
    }
    SL_TRY(check_names(names, error));
    sl_u32s features = {0};
    sl_status status = sl_features_member(numbers, &features, error);
    status = status == SL_OK ? check_features(call, &features, error) : status;
    fputs(",\"attributes\":[", out);
    for (size_t i = 0; status == SL_OK && i < features.count; i++) {
        const char *all = sl_scene_feature_attributes(call->scene, features.items[i]);
        fputs(i ? "," : "", out);
        if (names) {
            print_named(out, all, names);
        } else {
            fputs(all, out);
        }
    }
    fputc(']', out);
    SL_RELEASE(&features);
    return status;
}
