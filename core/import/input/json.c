#include "import/input/json.h"

#include "base/error.h"
#include "base/parallel.h"
#include "import/input/json_backlog.h"
#include "import/input/json_repair.h"
#include "import/input/text.h"
#include "import/input/utf8.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <yajl_parse.h>

enum {
    /// Real files nest about 10 deep.
    DEEPEST_NESTING = 128,
    /// yajl keeps a token whole. A document in memory has no such limit, as glTF embeds buffers.
    LONGEST_TOKEN_MB = 16,
};

typedef struct parser {
    sl_json_handler *handler;
    sl_status status;
    sl_error *error;
    sl_bytes tape;                ///< The current document, without the items handed over.
    size_t open[DEEPEST_NESTING]; ///< Where on the tape each unfinished container starts.
    size_t depth;
    size_t skipped_depth; ///< Of unfinished containers that are not being kept.
    bool too_deep;
    bool is_whole; ///< An array at the top is a document, and not a run of them.
    bool in_outer_array;
    bool streaming; ///< The member now open is one of the large ones.
    sl_bytes key;   ///< Of the value to come.
    size_t token_size;
    sl_bytes repaired; ///< One chunk.
    sl_bytes strict;   ///< The chunks that yajl gets at once.
    sl_json_repair repair;
    uint64_t line;
    uint64_t column;
} parser;

static int stop(parser *self, sl_status status) {
    self->status = status;
    return status == SL_OK;
}

static bool key_is(const parser *self, const char *key) {
    return key && self->key.count == strlen(key) &&
           memcmp(self->key.items, key, self->key.count) == 0;
}

static bool skipping(const parser *self) {
    return self->skipped_depth > 0 ||
           (self->depth == 2 && self->streaming && self->handler->skip_items);
}

static sl_json *value_at(const parser *self, size_t offset) {
    return (sl_json *)(self->tape.items + offset);
}

/// Closes the value that starts at `offset`, and hands it over if it is an item or a document.
static int finish(parser *self, size_t offset) {
    const sl_json_handler *handler = self->handler;
    if (self->tape.count > UINT32_MAX) {
        return stop(self, SL_FAIL(self->error, SL_ERROR_LIMIT, "a JSON value is over 4 GB"));
    }
    sl_json *value = value_at(self, offset);
    value->size = (uint32_t)(self->tape.count - offset);
    if (self->depth == 0) {
        self->tape.count = 0;
        return stop(self, handler->on_document(handler->context, value, self->error));
    }
    if (self->depth == 2 && self->streaming) {
        self->tape.count = offset;
        const char *member = sl_json_key(value_at(self, self->open[1]));
        return stop(self, handler->on_item(handler->context, member, value, self->error));
    }
    return 1;
}

static bool begin(parser *self, sl_json_type type, const char *text, size_t size) {
    bool ok = sl_json_append_head(&self->tape, type, &self->key, text, size);
    self->key.count = 0;
    return ok || stop(self, SL_FAIL_MEMORY(self->error));
}

static int on_scalar(parser *self, sl_json_type type, const char *text, size_t size) {
    self->token_size = 0;
    size_t offset = self->tape.count;
    return skipping(self) || (begin(self, type, text, size) && finish(self, offset));
}

static int on_open(parser *self, sl_json_type type) {
    self->token_size = 0;
    if (self->depth + self->skipped_depth == DEEPEST_NESTING) {
        self->too_deep = true;
        return 0;
    }
    if (skipping(self)) {
        self->skipped_depth++;
        self->key.count = 0;
        return 1;
    }
    if (self->depth == 0 && type == SL_JSON_ARRAY && !self->in_outer_array && !self->is_whole) {
        self->in_outer_array = true;
        return 1;
    }
    if (self->depth == 1) {
        self->streaming =
            key_is(self, self->handler->streamed[0]) || key_is(self, self->handler->streamed[1]);
    }
    self->open[self->depth++] = self->tape.count;
    return begin(self, type, "", 0);
}

static int on_close(void *context) {
    parser *self = context;
    self->key.count = 0;
    if (self->skipped_depth > 0) {
        self->skipped_depth--;
        return 1;
    }
    if (self->depth == 0) {
        self->in_outer_array = false;
        return 1;
    }
    return finish(self, self->open[--self->depth]);
}

static int on_key(void *context, const unsigned char *text, size_t size) {
    parser *self = context;
    self->key.count = 0;
    return self->skipped_depth > 0 || sl_append_text(&self->key, (const char *)text, size) ||
           stop(self, SL_FAIL_MEMORY(self->error));
}

static int on_null(void *context) {
    return on_scalar(context, SL_JSON_NULL, "null", 4);
}

static int on_boolean(void *context, int value) {
    return on_scalar(context, SL_JSON_BOOLEAN, value ? "true" : "false", value ? 4 : 5);
}

static int on_number(void *context, const char *text, size_t size) {
    return on_scalar(context, SL_JSON_NUMBER, text, size);
}

static int on_string(void *context, const unsigned char *text, size_t size) {
    return on_scalar(context, SL_JSON_STRING, (const char *)text, size);
}

static int on_object(void *context) {
    return on_open(context, SL_JSON_OBJECT);
}

static int on_array(void *context) {
    return on_open(context, SL_JSON_ARRAY);
}

static void advance_place(parser *self, size_t size) {
    const uint8_t *at = self->strict.items;
    const uint8_t *end = at + (size < self->strict.count ? size : self->strict.count);
    for (const uint8_t *next = NULL; (next = memchr(at, '\n', (size_t)(end - at))); at = next + 1) {
        self->line++;
        self->column = 0;
    }
    self->column += (uint64_t)(end - at);
}

static sl_status fail_at_place(const parser *self, sl_status status, const char *cause) {
    return SL_FAIL(self->error, status, "line %" PRIu64 ", column %" PRIu64 ": %s", self->line + 1,
                   self->column ? self->column : 1, cause);
}

static sl_status fail_syntax(const parser *self, yajl_handle yajl, const sl_source *source) {
    unsigned char *text = yajl_get_error(yajl, 0, NULL, 0);
    const char *detail = text ? strstr((char *)text, ": ") : NULL;
    detail = detail ? detail : "";
    char cause[256];
    snprintf(cause, sizeof cause, "not valid JSON%.*s%s", (int)strcspn(detail, ".\n"), detail,
             source->guessed_encoding ? "; the text is not UTF-8, so save it as that" : "");
    yajl_free_error(yajl, text);
    return fail_at_place(self, SL_ERROR_FORMAT, cause);
}

static bool repair_chunk(parser *self, const sl_text_reader *reader) {
    return sl_json_repair_chunk(&self->repair, &reader->text, &self->repaired) &&
           SL_RESERVE(&self->strict, 1) &&
           sl_bytes_append(&self->strict, self->repaired.items, self->repaired.count);
}

/// yajl scans an unfinished token again with each call, so the text for a call grows with it.
static sl_status read_strict(parser *self, sl_text_reader *reader) {
    self->strict.count = 0;
    do {
        SL_TRY(sl_text_read_chunk(reader, self->error));
        if (!repair_chunk(self, reader)) {
            return SL_FAIL_MEMORY(self->error);
        }
    } while (self->is_whole && !reader->ended && self->strict.count < self->token_size);
    return SL_OK;
}

static sl_status parse_strict(parser *self, yajl_handle yajl, const sl_source *source) {
    self->token_size += self->strict.count;
    bool parsed = yajl_parse(yajl, self->strict.items, self->strict.count) == yajl_status_ok;
    SL_TRY(self->status);
    advance_place(self, parsed ? self->strict.count : yajl_get_bytes_consumed(yajl));
    if (self->too_deep) {
        return fail_at_place(self, SL_ERROR_LIMIT, "the JSON nests over 128 deep");
    }
    if (!parsed) {
        return fail_syntax(self, yajl, source);
    }
    if (!self->is_whole && self->token_size > (size_t)LONGEST_TOKEN_MB << 20) {
        return fail_at_place(self, SL_ERROR_LIMIT, "a JSON string or number is over 16 MB");
    }
    return SL_OK;
}

/// One chunk is parsed while the values of the one before it are handed over.
typedef struct pipeline {
    parser *parser;
    yajl_handle yajl;
    const sl_text_reader *reader;
    sl_status parse_status;
    const sl_json_handler *handler;
    sl_json_backlog due;
    sl_status handler_status;
    sl_error *error;
} pipeline;

static void parse_next(void *context) {
    pipeline *line = context;
    parser *self = line->parser;
    self->strict.count = 0;
    line->parse_status = repair_chunk(self, line->reader)
                             ? parse_strict(self, line->yajl, line->reader->source)
                             : SL_FAIL_MEMORY(self->error);
}

static void hand_over(void *context) {
    pipeline *line = context;
    line->handler_status = sl_json_backlog_drain(&line->due, line->handler, line->error);
}

/// Of two errors, it reports the one that comes first in the text.
static sl_status parse_ahead(parser *self, yajl_handle yajl, sl_text_reader *reader) {
    sl_json_handler *handler = self->handler;
    pipeline line = {self, yajl, reader, .handler = handler, .error = self->error};
    sl_json_backlog parsed = {0};
    sl_json_handler keeper = sl_json_backlog_handler(&parsed, handler);
    sl_error parse_error = {0};
    self->handler = &keeper;
    self->error = &parse_error;
    while (!reader->ended && line.parse_status == SL_OK && line.handler_status == SL_OK) {
        line.parse_status = sl_text_read_chunk(reader, &parse_error);
        if (line.parse_status == SL_OK) {
            sl_run_beside(parse_next, hand_over, &line);
            sl_json_backlog drained = line.due;
            line.due = parsed;
            parsed = drained;
        }
    }
    self->handler = handler;
    self->error = line.error;
    if (line.handler_status == SL_OK) {
        hand_over(&line);
    }
    sl_json_backlog_release(&line.due);
    sl_json_backlog_release(&parsed);
    SL_TRY(line.handler_status);
    return line.parse_status == SL_OK
               ? SL_OK
               : SL_FAIL(line.error, line.parse_status, "%s", parse_error.message);
}

static sl_status parse(parser *self, yajl_handle yajl, sl_text_reader *reader) {
    SL_TRY(self->handler->parses_ahead ? parse_ahead(self, yajl, reader) : SL_OK);
    while (!reader->ended) {
        SL_TRY(read_strict(self, reader));
        SL_TRY(parse_strict(self, yajl, reader->source));
    }
    bool in_string = self->repair.context == SL_IN_STRING || self->repair.context == SL_IN_ESCAPE;
    bool complete = !in_string && self->depth == 0 && !self->in_outer_array &&
                    yajl_complete_parse(yajl) == yajl_status_ok;
    SL_TRY(self->status);
    return complete ? SL_OK
                    : fail_at_place(self, SL_ERROR_FORMAT,
                                    "the JSON ends too soon; was the file cut short?");
}

static sl_status read_all(sl_source *source, sl_json_handler *handler, bool is_whole,
                          sl_error *error) {
    static const yajl_callbacks CALLBACKS = {on_null,   on_boolean, NULL,      NULL,
                                             on_number, on_string,  on_object, on_key,
                                             on_close,  on_array,   on_close};
    parser self = {.handler = handler, .error = error, .is_whole = is_whole};
    yajl_handle yajl = yajl_alloc(&CALLBACKS, NULL, &self);
    if (!yajl) {
        return SL_FAIL_MEMORY(error);
    }
    yajl_config(yajl, yajl_allow_multiple_values, !is_whole);
    yajl_config(yajl, yajl_dont_validate_strings, 1); // The text reader has.
    sl_text_reader reader;
    sl_status status = sl_text_open(&reader, source, error);
    if (status == SL_OK) {
        status = parse(&self, yajl, &reader);
    }
    sl_text_close(&reader);
    yajl_free(yajl);
    SL_RELEASE(&self.tape);
    SL_RELEASE(&self.key);
    SL_RELEASE(&self.repaired);
    SL_RELEASE(&self.strict);
    return status;
}

sl_status sl_json_read(sl_source *source, sl_json_handler *handler, sl_error *error) {
    return read_all(source, handler, false, error);
}

static sl_status keep_document(void *tape, const sl_json *document, sl_error *error) {
    return sl_bytes_append(tape, document, document->size) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_json_parse(const void *bytes, size_t size, sl_bytes *tape, const sl_json **root,
                        sl_error *error) {
    // In UTF-16 a last NUL is half of a character, and one of the first two bytes is not ASCII.
    const uint8_t *text = bytes;
    while (size > 2 && !text[size - 1] && text[0] && text[1] && text[0] < 0xfe) {
        size--;
    }
    sl_source source = sl_source_in_memory(bytes, size);
    sl_json_handler handler = {.context = tape, .on_document = keep_document};
    tape->count = 0;
    SL_TRY(read_all(&source, &handler, true, error));
    *root = (const sl_json *)tape->items;
    return SL_OK;
}

/// Returns the closing quote of the string that starts at `text`, or the end of the text.
static const char *find_string_end(const char *text) {
    for (text++; *text && *text != '"'; text++) {
        text += *text == '\\' && text[1];
    }
    return text;
}

bool sl_json_starts_with_member(const char *text, const char *key) {
    text += strspn(text, " \t\n[");
    if (*text != '{') {
        return false;
    }
    size_t length = strlen(key);
    for (int depth = 1; depth > 0 && *text && *++text;) {
        depth += (*text == '{' || *text == '[') - (*text == '}' || *text == ']');
        if (*text == '"') {
            const char *start = text + 1;
            text = find_string_end(text);
            if (depth == 1 && *text && (size_t)(text - start) == length &&
                strncmp(start, key, length) == 0 && text[1 + strspn(text + 1, " \t\n")] == ':') {
                return true;
            }
        }
    }
    return false;
}
