#include "import/input/utf8.h"

#include <stdio.h>

static const char REPLACEMENT[] = "\xef\xbf\xbd";

size_t sl_utf8_decode(const uint8_t *text, size_t size, uint32_t *character) {
    static const uint32_t LEAST_CODE[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80) {
        *character = text[0];
        return 1;
    }
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    if (text[0] < 0xc0 || text[0] > 0xf4 || length > size) {
        return 0;
    }
    uint32_t code = text[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (text[i] & 0x3fU);
    }
    *character = code;
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < LEAST_CODE[length] || code > 0x10ffff || surrogate ? 0 : length;
}

size_t sl_utf8_encode(uint32_t code, uint8_t out[SL_UTF8_LONGEST]) {
    static const uint8_t LEAD[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (uint8_t)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    out[0] = (uint8_t)(LEAD[length] | code);
    return length;
}

static bool append_escape(sl_bytes *out, uint8_t character) {
    char escape[8];
    int length = character < ' ' ? snprintf(escape, sizeof escape, "\\u%04x", character)
                                 : snprintf(escape, sizeof escape, "\\%c", character);
    return sl_bytes_append(out, escape, (size_t)length);
}

static bool append(sl_bytes *out, const uint8_t *text, size_t size, bool escape) {
    size_t copied = 0;
    for (size_t at = 0; at < size;) {
        uint32_t code = 0;
        size_t length = text[at] < 0x80 ? 1 : sl_utf8_decode(text + at, size - at, &code);
        bool special = escape && (text[at] < ' ' || text[at] == '"' || text[at] == '\\');
        if (length > 0 && text[at] != 0 && !special) {
            at += length;
            continue;
        }
        if (!sl_bytes_append(out, text + copied, at - copied) ||
            !(special ? append_escape(out, text[at])
                      : sl_bytes_append(out, REPLACEMENT, sizeof REPLACEMENT - 1))) {
            return false;
        }
        copied = ++at;
    }
    return sl_bytes_append(out, text + copied, size - copied);
}

bool sl_append_text(sl_bytes *out, const char *text, size_t size) {
    return append(out, (const uint8_t *)text, size, false);
}

bool sl_append_json_string(sl_bytes *out, const char *text, size_t size) {
    return SL_PUSH(out, '"') && append(out, (const uint8_t *)text, size, true) && SL_PUSH(out, '"');
}
