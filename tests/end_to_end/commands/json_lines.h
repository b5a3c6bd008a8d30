/// Reads what a command printed with --json.
#ifndef SL_TESTS_JSON_LINES_H
#define SL_TESTS_JSON_LINES_H

#include "support/process.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <string.h>

/// The lines of a successful run, as an array.
static inline json_t *lines_of(test_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
    json_t *lines = json_array();
    for (const char *at = result.out; *at; at = strchr(at, '\n') + 1) {
        json_t *line = json_loadb(at, strcspn(at, "\n"), 0, NULL);
        cr_assert(json_is_object(line), "not a JSON object: %s", at);
        json_array_append_new(lines, line);
    }
    return lines;
}

static inline json_t *field(json_t *lines, size_t line, const char *name) {
    json_t *value = json_object_get(json_array_get(lines, line), name);
    cr_assert(value, "no field %s in line %zu", name, line);
    return value;
}

static inline void expect_json(json_t *value, const char *expected) {
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    cr_expect_str_eq(text, expected);
    free(text);
}

#endif
