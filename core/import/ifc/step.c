#include "import/ifc/step.h"

#include "base/error.h"
#include "import/input/text.h"
#include "import/input/utf8.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum {
    /// Real files are walked over some 5 to 20 times.
    WORK_PER_BYTE = 400,
    BASE_WORK = 1 << 25,
    LOOKUP_WORK = 16,
};

typedef struct scanner {
    sl_step *step;
    size_t start; ///< Of the statement in hand.
    uint64_t line;
    int64_t depth;
    uint8_t last;
    bool in_string;
    bool in_comment;
    bool is_ifc;
    bool ended;
} scanner;

static sl_status end_statement(scanner *self, sl_error *error) {
    sl_step *step = self->step;
    step->text.items[step->text.count++] = 0;
    const char *text = (const char *)step->text.items + self->start;
    if (*text != '#') {
        self->is_ifc =
            self->is_ifc || (!strncmp(text, "FILE_SCHEMA", 11) && strcasestr(text, "IFC"));
        self->ended = self->ended || strcmp(text, "END-ISO-10303-21") == 0;
        step->text.count = self->start;
        return SL_OK;
    }
    if (!self->is_ifc) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "this is a STEP file whose FILE_SCHEMA is not IFC; export it from its CAD "
                       "program as glTF, OBJ or STL");
    }
    char *end = NULL;
    uint64_t id = strtoull(text + 1, &end, 10);
    if (*end != '=' || self->depth != 0 || step->text.items[step->text.count - 2] != ')') {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "line %" PRIu64 ": \"%.40s\" is not an entity like #1=IFCWALL(...);",
                       self->line, text);
    }
    uint64_t start = sl_step_key(step, end + 1);
    self->start = step->text.count;
    return sl_map_put(&step->start_of_id, id, start) && SL_PUSH(&step->entities, start)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// The text has room for the byte.
static sl_status scan_byte(scanner *self, uint8_t byte, sl_error *error) {
    sl_bytes *text = &self->step->text;
    uint8_t last = self->last;
    self->last = byte;
    self->line += byte == '\n';
    if (self->in_comment) {
        self->in_comment = last != '*' || byte != '/';
        self->last = self->in_comment ? byte : 0;
    } else if (self->in_string) {
        self->in_string = byte != '\'';
        text->items[text->count] = byte;
        text->count += byte != '\n' && byte != 0;
    } else if (last == '/' && byte == '*') {
        self->in_comment = true;
        self->last = 0;
        text->count--;
    } else if (byte == ';') {
        return end_statement(self, error);
    } else if (byte > ' ') {
        self->in_string = byte == '\'';
        self->depth += (byte == '(') - (byte == ')');
        text->items[text->count++] = (uint8_t)toupper(byte);
    }
    return SL_OK;
}

static sl_status scan(sl_step *step, sl_text_reader *reader, sl_error *error) {
    scanner self = {.step = step, .line = 1};
    while (!reader->ended && !self.ended) {
        SL_TRY(sl_text_read_chunk(reader, error));
        if (!SL_RESERVE(&step->text, step->text.count + reader->text.count)) {
            return SL_FAIL_MEMORY(error);
        }
        for (size_t i = 0; i < reader->text.count && !self.ended; i++) {
            SL_TRY(scan_byte(&self, reader->text.items[i], error));
        }
    }
    step->work_left = BASE_WORK + WORK_PER_BYTE * (int64_t)step->text.count;
    return self.ended ? SL_OK
                      : SL_FAIL(error, SL_ERROR_FORMAT,
                                "line %" PRIu64 ": the file is cut short, before END-ISO-10303-21;",
                                self.line);
}

sl_status sl_step_read(sl_step *step, sl_source *source, sl_error *error) {
    sl_text_reader reader;
    sl_status status = sl_text_open(&reader, source, error);
    if (status == SL_OK) {
        status = scan(step, &reader, error);
    }
    sl_text_close(&reader);
    return status;
}

void sl_step_release(sl_step *step) {
    SL_RELEASE(&step->text);
    SL_RELEASE(&step->entities);
    sl_map_release(&step->start_of_id);
}

const char *sl_step_follow(sl_step *step, const char *value) {
    if (!value || *value == '$' || *value == '*' || step->work_left <= 0) {
        return NULL;
    }
    if (*value != '#') {
        return value;
    }
    step->work_left -= LOOKUP_WORK;
    const uint64_t *start = sl_map_find(&step->start_of_id, strtoull(value + 1, NULL, 10));
    step->dangling_count += !start;
    return start ? (const char *)step->text.items + *start : NULL;
}

int sl_step_type_length(const char *entity) {
    enum {
        LONGEST_TYPE = 100
    };
    int length = 0;
    while (length < LONGEST_TYPE && (isupper((uint8_t)entity[length]) || entity[length] == '_' ||
                                     (length > 0 && isdigit((uint8_t)entity[length])))) {
        length++;
    }
    return length;
}

const char *sl_step_next(sl_step *step, const char *item) {
    const char *at = item;
    bool in_string = false;
    for (size_t depth = 0; *at && (in_string || depth > 0 || (*at != ',' && *at != ')')); at++) {
        in_string = in_string != (*at == '\'');
        if (!in_string) {
            depth += (size_t)((*at == '(') - (*at == ')'));
        }
    }
    step->work_left -= at - item + 1;
    return *at == ',' && step->work_left > 0 ? at + 1 : NULL;
}

const char *sl_step_at(sl_step *step, const char *list, size_t index) {
    list = sl_step_follow(step, list);
    const char *open = list ? list + sl_step_type_length(list) : "";
    const char *item = open[0] == '(' && open[1] != ')' ? open + 1 : NULL;
    for (; item && index > 0; index--) {
        item = sl_step_next(step, item);
    }
    return item;
}

const char *sl_step_get(sl_step *step, const char *list, size_t index) {
    return sl_step_follow(step, sl_step_at(step, list, index));
}

bool sl_step_is(sl_step *step, const char *value, const char *types) {
    const char *entity = sl_step_follow(step, value);
    size_t own = entity ? (size_t)sl_step_type_length(entity) : 0;
    for (const char *type = types; own > 0 && *type; type += strspn(type, " *")) {
        size_t length = strcspn(type, " *");
        if ((type[length] == '*' ? own >= length : own == length) &&
            !memcmp(entity, type, length)) {
            return true;
        }
        type += length;
    }
    return false;
}

bool sl_step_says(const char *value, const char *word) {
    return value && strncasecmp(value, word, strlen(word)) == 0;
}

double sl_step_number(const char *value, double otherwise) {
    int length = value ? sl_step_type_length(value) : 0;
    double number = 0;
    bool known = value && (length == 0 || value[length++] == '(') &&
                 sl_parse_number(value + length, &number);
    return known ? number : otherwise;
}

static bool take_hex(const char **at, size_t digit_count, uint32_t *code) {
    char digits[9] = "";
    for (size_t i = 0; i < digit_count; i++) {
        if (!isxdigit((uint8_t)(*at)[i])) {
            return false;
        }
        digits[i] = (*at)[i];
    }
    *code = (uint32_t)strtoul(digits, NULL, 16);
    *at += digit_count;
    return true;
}

static bool put_code(sl_bytes *out, uint32_t code) {
    uint8_t bytes[SL_UTF8_LONGEST];
    bool valid = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return sl_bytes_append(out, bytes,
                           sl_utf8_encode(valid ? code : SL_REPLACEMENT_CHARACTER, bytes));
}

/// Reads what follows \X2\ or \X4\, up to and with \X0\.
static bool put_wide_run(sl_bytes *out, const char **at, size_t digit_count) {
    bool ok = true;
    for (uint32_t code = 0, low = 0; ok && take_hex(at, digit_count, &code);) {
        if (code >> 10 == 0xd800 >> 10 && take_hex(at, digit_count, &low)) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
        ok = put_code(out, code);
    }
    *at += strncmp(*at, "\\X0\\", 4) == 0 ? 4 : 0;
    return ok;
}

/// Copies one character, or decodes one escape.
static bool put_next(sl_bytes *out, const char **at) {
    const char *from = *at;
    const char *after_x = from + (strncmp(from, "\\X\\", 3) == 0 ? 3 : 0);
    uint32_t code = 0;
    if (strncmp(from, "\\X2\\", 4) == 0 || strncmp(from, "\\X4\\", 4) == 0) {
        *at += 4;
        return put_wide_run(out, at, from[2] == '2' ? 4 : 8);
    }
    if (after_x > from && take_hex(&after_x, 2, &code)) {
        *at = after_x;
        return put_code(out, code);
    }
    if (strncmp(from, "\\S\\", 3) == 0 && from[3] >= ' ' && from[3] != '\'' && from[3] < 0x7f) {
        *at += 4;
        return put_code(out, (uint32_t)from[3] + 0x80);
    }
    if (strncmp(from, "\\PA\\", 4) == 0) { // Selects Latin-1, which is the default.
        *at += 4;
        return true;
    }
    *at += (*from == '\'' || *from == '\\') && from[1] == *from ? 2 : 1;
    return SL_PUSH(out, (uint8_t)*from);
}

bool sl_step_text(sl_step *step, const char *value, sl_bytes *out) {
    out->count = 0;
    bool ok = true;
    for (const char *at = value && *value == '\'' && step->work_left > 0 ? value + 1 : "";
         ok && *at && (*at != '\'' || at[1] == '\'');) {
        ok = put_next(out, &at);
    }
    step->work_left -= (int64_t)out->count;
    return ok && SL_PUSH(out, 0);
}
