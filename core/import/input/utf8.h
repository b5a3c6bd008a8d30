/// Keeps the text that goes into a scene valid UTF-8, and valid JSON.
#ifndef SL_IMPORT_INPUT_UTF8_H
#define SL_IMPORT_INPUT_UTF8_H

#include "base/array.h"

enum {
    SL_UTF8_LONGEST = 4,
    SL_REPLACEMENT_CHARACTER = 0xfffd
};

/// Returns the length of the first character, or 0 if it is not UTF-8. `size` is not 0.
size_t sl_utf8_decode(const uint8_t *text, size_t size, uint32_t *character);

/// Returns the bytes written.
size_t sl_utf8_encode(uint32_t code, uint8_t out[SL_UTF8_LONGEST]);

/// Appends `text`, with U+FFFD for each NUL and each byte that is not UTF-8.
bool sl_append_text(sl_bytes *out, const char *text, size_t size);

/// Appends `text` as a quoted JSON string on one line.
bool sl_append_json_string(sl_bytes *out, const char *text, size_t size);

#endif
