/// The one place where an input's bytes become text. It takes UTF-8, UTF-16 and UTF-32, with or
/// without a byte-order mark, and reads bytes that are not UTF-8 as Windows-1252, which includes
/// Latin-1. It gives valid UTF-8 whose lines all end with '\n'.
#ifndef SL_IMPORT_INPUT_TEXT_H
#define SL_IMPORT_INPUT_TEXT_H

#include "import/input/source.h"

typedef struct sl_text_reader {
    sl_source *source;
    sl_bytes raw;
    size_t raw_used;
    size_t unit_size; ///< Of the encoding, in bytes. 0 before the first chunk.
    bool big_endian;
    bool after_return; ///< The last character was '\r'.
    bool ended;        ///< `text` is the last chunk.
    sl_bytes text;     ///< The current chunk. A NUL follows it.
    size_t text_used;
    sl_bytes line;
    uint64_t line_number; ///< Of the line last read, from 1.
} sl_text_reader;

/// Starts at the source's first byte. Close the reader whether or not this succeeds.
sl_status sl_text_open(sl_text_reader *reader, sl_source *source, sl_error *error);
void sl_text_close(sl_text_reader *reader);

/// Replaces `reader->text` with the next chunk.
sl_status sl_text_read_chunk(sl_text_reader *reader, sl_error *error);

/// Gives the next line, trimmed and joined to the one after if it ends with a backslash, or NULL at
/// the end. The caller may change it.
sl_status sl_text_read_line(sl_text_reader *reader, char **line, sl_error *error);

/// Cuts the first word off `*line`, which then starts at the next. Empty at the end of the line.
char *sl_take_word(char **line);

/// Reads a decimal number, and returns what follows it, or NULL if there is no finite one.
const char *sl_parse_number(const char *text, double *value);

/// Reads a word that is one number, with a decimal point or comma.
bool sl_parse_number_word(char *word, double *value);

#endif
