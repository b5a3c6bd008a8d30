#include "import/input/json_value.h"

#include "import/input/text.h"
#include "import/input/utf8.h"

#include <string.h>

static size_t aligned(size_t size) {
    return (size + _Alignof(sl_json) - 1) & ~(_Alignof(sl_json) - 1);
}

static const char *scalar_text(const sl_json *value) {
    return value->text + value->key_size + 1;
}

bool sl_json_append_head(sl_bytes *tape, sl_json_type type, const sl_bytes *key, const char *text,
                         size_t size) {
    // A string grows threefold at most, where its bytes are replaced.
    if (!SL_RESERVE(tape, tape->count + 2 * sizeof(sl_json) + key->count + 3 * size)) {
        return false;
    }
    sl_json *value = (sl_json *)(tape->items + tape->count);
    value->key_size = (uint32_t)key->count;
    value->type = (uint8_t)type;
    if (key->count > 0) {
        memcpy(value->text, key->items, key->count);
    }
    value->text[key->count] = 0;
    tape->count += offsetof(sl_json, text) + key->count + 1;
    if (!(type == SL_JSON_STRING ? sl_append_text(tape, text, size)
                                 : sl_bytes_append(tape, text, size))) {
        return false;
    }
    tape->items[tape->count] = 0;
    tape->count = aligned(tape->count + 1);
    return true;
}

static const sl_json *child_at(const sl_json *parent, size_t offset) {
    return offset < parent->size ? (const sl_json *)((const char *)parent + offset) : NULL;
}

const sl_json *sl_json_first(const sl_json *parent) {
    if (!sl_json_is(parent, SL_JSON_ARRAY) && !sl_json_is(parent, SL_JSON_OBJECT)) {
        return NULL;
    }
    return child_at(parent, aligned(offsetof(sl_json, text) + parent->key_size + 2));
}

const sl_json *sl_json_next(const sl_json *parent, const sl_json *child) {
    if (!child) {
        return NULL;
    }
    return child_at(parent, (size_t)((const char *)child - (const char *)parent) + child->size);
}

const sl_json *sl_json_member(const sl_json *object, const char *key) {
    if (sl_json_is(object, SL_JSON_OBJECT)) {
        SL_JSON_EACH (member, object) {
            if (strcmp(sl_json_key(member), key) == 0) {
                return member;
            }
        }
    }
    return NULL;
}

const char *sl_json_text(const sl_json *value) {
    bool has_text = sl_json_is(value, SL_JSON_STRING) || sl_json_is(value, SL_JSON_NUMBER);
    return has_text ? scalar_text(value) : NULL;
}

bool sl_json_text_is(const sl_json *value, const char *text) {
    const char *own = sl_json_text(value);
    return own && strcasecmp(own, text) == 0;
}

bool sl_json_number(const sl_json *value, double *number) {
    const char *text = sl_json_text(value);
    const char *end = text ? sl_parse_number(text, number) : NULL;
    return end && !*end;
}

bool sl_json_index(const sl_json *value, uint32_t *index) {
    double number = 0;
    if (!sl_json_number(value, &number) || number < 0 || number >= UINT32_MAX ||
        number != (uint32_t)number) {
        return false;
    }
    *index = (uint32_t)number;
    return true;
}

size_t sl_json_numbers(const sl_json *array, double *numbers, size_t most) {
    size_t count = 0;
    SL_JSON_EACH (item, array) {
        if (count == most || array->type != SL_JSON_ARRAY ||
            !sl_json_number(item, &numbers[count])) {
            break;
        }
        count++;
    }
    return count;
}

bool sl_json_write_member(sl_bytes *out, const char *key, const sl_json *value) {
    return sl_append_json_string(out, key, strlen(key)) && SL_PUSH(out, ':') &&
           sl_json_write(out, value);
}

bool sl_json_write(sl_bytes *out, const sl_json *value) {
    bool object = value->type == SL_JSON_OBJECT;
    if (!object && value->type != SL_JSON_ARRAY) {
        const char *text = scalar_text(value);
        return value->type == SL_JSON_STRING ? sl_append_json_string(out, text, strlen(text))
                                             : sl_bytes_append(out, text, strlen(text));
    }
    bool ok = SL_PUSH(out, object ? '{' : '[');
    SL_JSON_EACH (child, value) {
        ok = ok && (child == sl_json_first(value) || SL_PUSH(out, ',')) &&
             (object ? sl_json_write_member(out, sl_json_key(child), child)
                     : sl_json_write(out, child));
    }
    return ok && SL_PUSH(out, object ? '}' : ']');
}
