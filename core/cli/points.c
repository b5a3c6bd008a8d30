#include "cli/points.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char PADDING[] = " \t\"";
static const char PUNCTUATION[] = " \t\",;";

bool sl_parse_numbers(const char *text, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *number = text + strspn(text, PADDING);
        if (i > 0 && (*number == ',' || *number == ';')) {
            number += 1 + strspn(number + 1, PADDING);
        }
        char *end = NULL;
        values[i] = strtod(number, &end);
        if (end == number || (i > 0 && number == text) || !isfinite(values[i])) {
            return false;
        }
        text = end;
    }
    return !text[strspn(text, PUNCTUATION)];
}

bool sl_parse_point(const char *text, sl_vec3 *point) {
    double values[3] = {0};
    bool parsed = sl_parse_numbers(text, values, 3);
    *point = (sl_vec3){values[0], values[1], values[2]};
    return parsed;
}

static bool is_heading(const char *line) {
    for (const char *axis = "xyz"; *axis; axis++) {
        line += strspn(line, PUNCTUATION);
        if (strncasecmp(line++, axis, 1) != 0) {
            return false;
        }
    }
    return true;
}

/// Points are ASCII, so dropping byte-order marks and zero bytes reads UTF-8 and UTF-16 alike.
static sl_status read_ascii(FILE *file, sl_bytes *text, sl_error *error) {
    for (int byte = getc(file); byte != EOF; byte = getc(file)) {
        bool in_mark = text->count == 0 && byte >= 0x80;
        if (byte != 0 && !in_mark && !SL_PUSH(text, (uint8_t)byte)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (ferror(file)) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot read: %s", strerror(errno));
    }
    return SL_PUSH(text, 0) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status parse_lines(char *text, sl_points *points, sl_error *error) {
    size_t first = points->count;
    for (size_t number = 1; *text; number++) {
        char *line = text;
        char *end = line + strcspn(line, "\r\n");
        text = end + (end[0] != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        char start = line[strspn(line, PUNCTUATION)];
        if (start == '\0' || start == '#' || (points->count == first && is_heading(line))) {
            continue;
        }
        sl_vec3 point;
        if (!sl_parse_point(line, &point)) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "line %zu: \"%.60s\" is not a position X,Y,Z",
                           number, line);
        }
        if (!SL_PUSH(points, point)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (points->count == first) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "there are no points; write one X,Y,Z a line");
    }
    return SL_OK;
}

sl_status sl_read_points(const char *path, sl_points *points, sl_error *error) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!file) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: cannot open: %s", path, strerror(errno));
    }
    sl_bytes text = {0};
    sl_status status = read_ascii(file, &text, error);
    if (status == SL_OK) {
        status = parse_lines((char *)text.items, points, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", path);
    }
    SL_RELEASE(&text);
    if (file != stdin) {
        fclose(file);
    }
    return status;
}
