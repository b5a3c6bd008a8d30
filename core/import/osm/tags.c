#include "import/osm/tags.h"

#include "import/geojson/properties.h"

#include <math.h>

size_t sl_tags_size(const char *tags) {
    const char *key = tags;
    while (*key) {
        key = sl_tags_next(sl_tags_next(key));
    }
    return (size_t)(key - tags) + 1;
}

const char *sl_tag(const char *tags, const char *key) {
    while (*tags && strcmp(tags, key) != 0) {
        tags = sl_tags_next(sl_tags_next(tags));
    }
    return *tags ? sl_tags_next(tags) : "";
}

bool sl_tag_is(const char *tags, const char *key, const char *values) {
    const char *value = sl_tag(tags, key);
    size_t length = strlen(value);
    while (length > 0 && *values) {
        size_t own = strcspn(values, " ");
        if (own == length && strncasecmp(values, value, length) == 0) {
            return true;
        }
        values += own + (values[own] == ' ');
    }
    return false;
}

bool sl_tag_is_set(const char *tags, const char *key) {
    return *sl_tag(tags, key) && !sl_tag_is(tags, key, "no");
}

double sl_tag_number(const char *tags, const char *key, double least, double most) {
    double value = 0;
    bool valid = sl_parse_length(sl_tag(tags, key), 1, &value);
    return valid && value >= least && value <= most ? value : NAN;
}

static bool append_value(sl_bytes *tape, sl_json_type type, const char *key, const char *text) {
    size_t start = tape->count;
    const sl_bytes name = {.items = (uint8_t *)key, .count = strlen(key)};
    if (!sl_json_append_head(tape, type, &name, text, strlen(text))) {
        return false;
    }
    ((sl_json *)(tape->items + start))->size = (uint32_t)(tape->count - start);
    return true;
}

bool sl_tags_to_json(const char *tags, sl_bytes *tape) {
    tape->count = 0;
    bool ok = append_value(tape, SL_JSON_OBJECT, "", "");
    for (const char *key = tags; ok && *key; key = sl_tags_next(sl_tags_next(key))) {
        ok = append_value(tape, SL_JSON_STRING, key, sl_tags_next(key));
    }
    if (ok) {
        ((sl_json *)tape->items)->size = (uint32_t)tape->count;
    }
    return ok;
}
