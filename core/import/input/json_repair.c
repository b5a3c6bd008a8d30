#include "import/input/json_repair.h"

#include <ctype.h>
#include <string.h>

static const uint8_t NULL_WORD[] = {'n', 'u', 'l', 'l'};

/// These write what stands for the character `c`, and return the new end of the output.
static uint8_t *put_structure(sl_json_repair *self, uint8_t c, uint8_t *out) {
    if (!self->held_minus && (c == ' ' || c == '\n' || c == '\t' || c == '/')) {
        self->context = c == '/' ? SL_AFTER_SLASH : SL_IN_STRUCTURE;
        *out++ = c == '/' ? ' ' : c;
        return out;
    }
    if (self->held_comma && c != ']' && c != '}') {
        *out++ = ',';
    }
    bool word = c == 'N' || c == 'I';
    if (self->held_minus && !word) {
        *out++ = '-';
    }
    self->held_comma = c == ',';
    self->held_minus = c == '-';
    self->context = word ? SL_IN_WORD : c == '"' ? SL_IN_STRING : SL_IN_STRUCTURE;
    if (word) {
        return mempcpy(out, NULL_WORD, sizeof NULL_WORD);
    }
    *out = c;
    return out + (!self->held_comma && !self->held_minus);
}

static uint8_t *put_comment(sl_json_repair *self, uint8_t c, uint8_t *out) {
    *out = c == '\n' ? c : ' ';
    if (self->context == SL_IN_LINE_COMMENT) {
        self->context = c == '\n' ? SL_IN_STRUCTURE : SL_IN_LINE_COMMENT;
    } else if (self->context != SL_AFTER_SLASH) {
        bool closes = self->context == SL_AFTER_STAR && c == '/';
        self->context = closes ? SL_IN_STRUCTURE : c == '*' ? SL_AFTER_STAR : SL_IN_BLOCK_COMMENT;
    } else if (c == '/' || c == '*') {
        self->context = c == '/' ? SL_IN_LINE_COMMENT : SL_IN_BLOCK_COMMENT;
    } else {
        self->context = SL_IN_STRUCTURE;
        *out = '?'; // A lone slash is left for the parser to refuse.
    }
    return out + 1;
}

static uint8_t *put(sl_json_repair *self, uint8_t c, uint8_t *out) {
    switch (self->context) {
    case SL_IN_STRUCTURE:
        return put_structure(self, c, out);
    case SL_IN_WORD:
        return isalpha(c) ? out : put_structure(self, c, out);
    case SL_IN_STRING:
        self->context = c == '"' ? SL_IN_STRUCTURE : c == '\\' ? SL_IN_ESCAPE : SL_IN_STRING;
        break;
    case SL_IN_ESCAPE:
        self->context = SL_IN_STRING;
        break;
    default:
        return put_comment(self, c, out);
    }
    *out = c;
    return out + 1;
}

bool sl_json_repair_chunk(sl_json_repair *repair, const sl_bytes *chunk, sl_bytes *out) {
    if (!SL_RESERVE(out, (chunk->count + 1) * sizeof NULL_WORD)) {
        return false;
    }
    sl_json_repair state = *repair; // A copy that writes through `end` cannot alias.
    uint8_t *end = out->items;
    for (const uint8_t *at = chunk->items, *last = at + chunk->count; at < last; at++) {
        end = put(&state, *at, end);
    }
    *end = 0;
    *repair = state;
    out->count = (size_t)(end - out->items);
    return true;
}
