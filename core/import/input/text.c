#include "import/input/text.h"

#include "base/error.h"
#include "import/input/utf8.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    CHUNK_SIZE = 256 * 1024,
    LONGEST_LINE_MB = 64,
    BYTE_ORDER_MARK = 0xfeff,
    DOS_END_OF_FILE = 0x1a,
    RECORD_SEPARATOR = 0x1e, ///< Starts each text of a JSON sequence (RFC 7464).
};

static const char BLANKS[] = " \t\f\v";

/// Where Windows-1252 differs from Latin-1: 0x80 to 0x9f.
static const uint16_t WINDOWS_1252[] = {
    0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
    0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};

sl_status sl_text_open(sl_text_reader *reader, sl_source *source, sl_error *error) {
    *reader = (sl_text_reader){.source = source};
    // No byte grows to more than three, and part of a character may be left from the last chunk.
    size_t raw_size = CHUNK_SIZE + SL_UTF8_LONGEST;
    if (!SL_RESERVE(&reader->raw, raw_size) || !SL_RESERVE(&reader->text, 3 * raw_size + 1)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_source_rewind(source, error);
}

void sl_text_close(sl_text_reader *reader) {
    SL_RELEASE(&reader->raw);
    SL_RELEASE(&reader->text);
    SL_RELEASE(&reader->line);
}

static uint32_t unit_at(const sl_text_reader *reader, size_t offset) {
    uint32_t unit = 0;
    for (size_t i = 0; i < reader->unit_size; i++) {
        size_t byte = reader->big_endian ? i : reader->unit_size - 1 - i;
        unit = unit << 8 | reader->raw.items[offset + byte];
    }
    return unit;
}

/// Every text format starts with a byte-order mark or with ASCII, which shows the encoding.
static void detect_encoding(sl_text_reader *reader) {
    for (reader->unit_size = 4; reader->unit_size > 1; reader->unit_size /= 2) {
        for (int order = 0; order < 2 && reader->raw.count >= reader->unit_size; order++) {
            reader->big_endian = order == 1;
            uint32_t first = unit_at(reader, 0);
            if (first == BYTE_ORDER_MARK || (first >= '\t' && first < 0x7f)) {
                return;
            }
        }
    }
}

static uint32_t take_wide(sl_text_reader *reader) {
    if (reader->raw.count - reader->raw_used < reader->unit_size) {
        reader->raw_used = reader->raw.count;
        return SL_REPLACEMENT_CHARACTER;
    }
    uint32_t code = unit_at(reader, reader->raw_used);
    reader->raw_used += reader->unit_size;
    if (reader->unit_size == 2 && code >> 10 == 0xd800 >> 10 &&
        reader->raw.count - reader->raw_used >= 2) {
        uint32_t low = unit_at(reader, reader->raw_used);
        if (low >> 10 == 0xdc00 >> 10) {
            reader->raw_used += 2;
            return 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
    }
    return code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? SL_REPLACEMENT_CHARACTER : code;
}

static uint32_t take_narrow(sl_text_reader *reader) {
    const uint8_t *bytes = reader->raw.items + reader->raw_used;
    uint32_t code = bytes[0];
    size_t length = sl_utf8_decode(bytes, reader->raw.count - reader->raw_used, &code);
    reader->raw_used += length ? length : 1;
    reader->source->guessed_encoding = reader->source->guessed_encoding || length == 0;
    return length ? code : bytes[0] < 0xa0 ? WINDOWS_1252[bytes[0] - 0x80] : bytes[0];
}

static void put_character(sl_text_reader *reader, uint32_t code) {
    bool second_of_pair = code == '\n' && reader->after_return;
    reader->after_return = code == '\r';
    // Files that were joined end to end have byte-order marks in the middle.
    if (!second_of_pair && code != BYTE_ORDER_MARK && code != DOS_END_OF_FILE) {
        code = code == '\r' ? '\n' : code == RECORD_SEPARATOR ? ' ' : code;
        reader->text.count += sl_utf8_encode(code, reader->text.items + reader->text.count);
    }
}

/// Copies printable ASCII, which is nearly all of any file.
static void copy_plain_run(sl_text_reader *reader, size_t end) {
    const uint8_t *start = reader->raw.items + reader->raw_used;
    size_t length = 0;
    for (size_t most = end - reader->raw_used;
         length < most && start[length] >= ' ' && start[length] < 0x80;) {
        length++;
    }
    memcpy(reader->text.items + reader->text.count, start, length);
    reader->text.count += length;
    reader->raw_used += length;
    reader->after_return = reader->after_return && length == 0;
}

sl_status sl_text_read_chunk(sl_text_reader *reader, sl_error *error) {
    sl_bytes *raw = &reader->raw;
    size_t left = raw->count - reader->raw_used;
    size_t got = 0;
    memmove(raw->items, raw->items + reader->raw_used, left);
    SL_TRY(sl_source_read(reader->source, raw->items + left, CHUNK_SIZE, &got, error));
    raw->count = left + got;
    reader->ended = got < CHUNK_SIZE;
    reader->raw_used = reader->text.count = reader->text_used = 0;
    if (reader->unit_size == 0) {
        detect_encoding(reader);
    }
    size_t end = reader->ended ? raw->count : raw->count - (SL_UTF8_LONGEST - 1);
    while (reader->raw_used < end) {
        if (reader->unit_size == 1) {
            copy_plain_run(reader, end);
        }
        if (reader->raw_used < end) {
            put_character(reader, reader->unit_size == 1 ? take_narrow(reader) : take_wide(reader));
        }
    }
    reader->text.items[reader->text.count] = 0;
    return SL_OK;
}

/// Appends up to the next line end. `found` is false if the text had ended.
static sl_status append_line(sl_text_reader *reader, bool *found, sl_error *error) {
    reader->line_number++;
    for (*found = false;;) {
        const uint8_t *start = reader->text.items + reader->text_used;
        size_t left = reader->text.count - reader->text_used;
        const uint8_t *end = memchr(start, '\n', left);
        size_t length = end ? (size_t)(end - start) : left;
        if (memchr(start, 0, length) || reader->line.count > (size_t)LONGEST_LINE_MB << 20) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "line %" PRIu64 ": the line holds binary data or is over %d MB long",
                           reader->line_number, LONGEST_LINE_MB);
        }
        if (!sl_bytes_append(&reader->line, start, length)) {
            return SL_FAIL_MEMORY(error);
        }
        reader->text_used += length + (end != NULL);
        *found = *found || left > 0;
        if (end || reader->ended) {
            return SL_OK;
        }
        SL_TRY(sl_text_read_chunk(reader, error));
    }
}

sl_status sl_text_read_line(sl_text_reader *reader, char **line, sl_error *error) {
    sl_bytes *text = &reader->line;
    text->count = 0;
    bool found = false;
    for (bool continued = true; continued;) {
        SL_TRY(append_line(reader, &found, error));
        while (text->count > 0 && strchr(BLANKS, text->items[text->count - 1])) {
            text->count--;
        }
        // A comment that ends with a Windows folder does not swallow the next line.
        continued =
            found && text->count > 0 && text->items[text->count - 1] == '\\' && *text->items != '#';
        if (continued) {
            text->items[text->count - 1] = ' ';
        }
    }
    bool ended = !found && text->count == 0;
    if (!SL_PUSH(text, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    *line = ended ? NULL : (char *)text->items + strspn((char *)text->items, BLANKS);
    return SL_OK;
}

char *sl_take_word(char **line) {
    char *word = *line;
    char *end = word + strcspn(word, BLANKS);
    *line = end + strspn(end, BLANKS);
    *end = 0;
    return word;
}

/// Up to 15 digits and a power of ten are both exact, so one division rounds as `strtod` does
/// (Clinger, "How to read floating point numbers accurately"), several times faster.
const char *sl_parse_number(const char *text, double *value) {
    static const double POWERS[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *at = text + (*text == '-' || *text == '+');
    const char *point = NULL;
    uint64_t digits = 0;
    size_t digit_count = 0;
    for (; (*at >= '0' && *at <= '9') || (*at == '.' && !point); at++) {
        if (*at == '.') {
            point = at;
        } else {
            digits = digits * 10 + (uint64_t)(*at - '0');
            digit_count++;
        }
    }
    if (digit_count == 0) {
        return NULL;
    }
    if (digit_count < SL_LENGTH(POWERS) && *at != 'e' && *at != 'E') {
        *value = (*text == '-' ? -1 : 1) * (double)digits / POWERS[point ? at - point - 1 : 0];
        return at;
    }
    char *end = NULL;
    *value = strtod(text, &end);
    return isfinite(*value) ? end : NULL;
}

bool sl_parse_number_word(char *word, double *value) {
    const char *end = sl_parse_number(word, value);
    if (end && *end == ',') {
        word[end - word] = '.';
        end = sl_parse_number(word, value);
    }
    return end && !*end;
}
