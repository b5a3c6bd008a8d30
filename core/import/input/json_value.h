/// A parsed JSON value: one block of memory with no pointers, in which a container's children
/// follow it. Every function takes NULL, or a value of the wrong type, as a missing value.
#ifndef SL_IMPORT_INPUT_JSON_VALUE_H
#define SL_IMPORT_INPUT_JSON_VALUE_H

#include "base/array.h"

typedef enum sl_json_type {
    SL_JSON_NULL,
    SL_JSON_BOOLEAN,
    SL_JSON_NUMBER,
    SL_JSON_STRING,
    SL_JSON_ARRAY,
    SL_JSON_OBJECT,
} sl_json_type;

typedef struct sl_json {
    uint32_t size; ///< In bytes, with padding and children.
    uint32_t key_size;
    uint8_t type;
    char text[]; ///< The key, then a scalar's text, each with a NUL. Both are valid UTF-8.
} sl_json;

#define SL_JSON_EACH(child, parent)                                                                \
    for (const sl_json *child = sl_json_first(parent); /* NOLINT(bugprone-macro-parentheses) */    \
         (child); (child) = sl_json_next((parent), (child)))

static inline bool sl_json_is(const sl_json *value, sl_json_type type) {
    return value ? value->type == type : type == SL_JSON_NULL;
}

/// Empty unless the value is a member of an object.
static inline const char *sl_json_key(const sl_json *value) {
    return value->text;
}

/// Starts a value at the end of `tape`. The caller adds any children, and then sets its size.
bool sl_json_append_head(sl_bytes *tape, sl_json_type type, const sl_bytes *key, const char *text,
                         size_t size);

const sl_json *sl_json_first(const sl_json *parent);
/// NULL after the last child, and after NULL.
const sl_json *sl_json_next(const sl_json *parent, const sl_json *child);
const sl_json *sl_json_member(const sl_json *object, const char *key);

/// A string's text, or a number's as it was written. NULL for anything else.
const char *sl_json_text(const sl_json *value);
bool sl_json_text_is(const sl_json *value, const char *text);

/// Takes a finite number, or a string that is one.
bool sl_json_number(const sl_json *value, double *number);

/// Takes a whole number below `UINT32_MAX`.
bool sl_json_index(const sl_json *value, uint32_t *index);

/// Reads the numbers at the start of an array, `most` at most, and returns how many.
size_t sl_json_numbers(const sl_json *array, double *numbers, size_t most);

/// Appends the value as JSON on one line, or the same after its key and a colon.
bool sl_json_write(sl_bytes *out, const sl_json *value);
bool sl_json_write_member(sl_bytes *out, const char *key, const sl_json *value);

#endif
