#include "import/ply/file.h"

#include "base/error.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static sl_status read_type(const char *word, sl_ply_type *type, sl_error *error) {
    static const struct {
        const char *names[2];
        sl_ply_type type;
    } TYPES[] = {
        {{"char", "int8"}, {1, true, false}},    {{"uchar", "uint8"}, {1, false, false}},
        {{"short", "int16"}, {2, true, false}},  {{"ushort", "uint16"}, {2, false, false}},
        {{"int", "int32"}, {4, true, false}},    {{"uint", "uint32"}, {4, false, false}},
        {{"long", "int64"}, {8, true, false}},   {{"ulong", "uint64"}, {8, false, false}},
        {{"float", "float32"}, {4, true, true}}, {{"double", "float64"}, {8, true, true}},
    };
    for (size_t i = 0; i < SL_LENGTH(TYPES); i++) {
        if (!strcasecmp(word, TYPES[i].names[0]) || !strcasecmp(word, TYPES[i].names[1])) {
            *type = TYPES[i].type;
            return SL_OK;
        }
    }
    return SL_FAIL(error, SL_ERROR_FORMAT, "\"%.40s\" is not a type such as float or uchar", word);
}

static sl_status read_property(sl_ply_file *file, char *rest, sl_error *error) {
    if (file->elements.count == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a property comes before any element");
    }
    sl_ply_property property = {0};
    const char *type = sl_take_word(&rest);
    if (strcasecmp(type, "list") == 0) {
        SL_TRY(read_type(sl_take_word(&rest), &property.count_type, error));
        type = sl_take_word(&rest);
    }
    SL_TRY(read_type(type, &property.type, error));
    snprintf(property.name, sizeof property.name, "%s", sl_take_word(&rest));
    file->elements.items[file->elements.count - 1].property_count++;
    return SL_PUSH(&file->properties, property) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_element(sl_ply_file *file, char *rest, sl_error *error) {
    sl_ply_element element = {.first_property = file->properties.count};
    snprintf(element.name, sizeof element.name, "%s", sl_take_word(&rest));
    const char *count = sl_take_word(&rest);
    if (!*count || count[strspn(count, "0123456789")]) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the count \"%.40s\" is not a whole number", count);
    }
    element.count = strtoull(count, NULL, 10);
    return SL_PUSH(&file->elements, element) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_statement(sl_ply_file *file, const char *keyword, char *rest,
                                sl_error *error) {
    if (strcasecmp(keyword, "element") == 0) {
        return read_element(file, rest, error);
    }
    if (strcasecmp(keyword, "property") == 0) {
        return read_property(file, rest, error);
    }
    const char *word = sl_take_word(&rest);
    if (strcasecmp(keyword, "format") == 0) {
        file->big_endian = strcasecmp(word, "binary_big_endian") == 0;
        file->is_binary = file->big_endian || strcasecmp(word, "binary_little_endian") == 0;
        if (!file->is_binary && strcasecmp(word, "ascii") != 0) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the format \"%.40s\" is unknown", word);
        }
    } else if (strcasecmp(word, "TextureFile") == 0) {
        if (!SL_PUSH(&file->images, strdup(rest)) || !file->images.items[file->images.count - 1]) {
            return SL_FAIL_MEMORY(error);
        }
    } else if (*keyword && strcasecmp(keyword, "ply") != 0 && strcasecmp(keyword, "comment") != 0 &&
               strcasecmp(keyword, "obj_info") != 0) {
        sl_report_place(file->text.source->report, "line %" PRIu64, file->text.line_number);
        sl_report_tally(file->text.source->report, "unknown lines of the header ignored");
    }
    return SL_OK;
}

static sl_status read_byte(sl_ply_file *file, uint8_t *byte, sl_error *error) {
    enum {
        CHUNK_SIZE = 1 << 16
    };
    if (file->chunk_used == file->chunk.count) {
        file->chunk_used = 0;
        if (!SL_RESERVE(&file->chunk, CHUNK_SIZE)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_source_read(file->text.source, file->chunk.items, CHUNK_SIZE, &file->chunk.count,
                              error));
        if (file->chunk.count == 0) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the file is cut short");
        }
    }
    *byte = file->chunk.items[file->chunk_used++];
    return SL_OK;
}

/// Goes over the header's lines again as bytes. The body may itself start with a line feed, so a
/// return takes one with it only if the first line's did.
static sl_status find_binary_body(sl_ply_file *file, sl_error *error) {
    file->text.source->guessed_encoding = false;
    SL_TRY(sl_source_rewind(file->text.source, error));
    uint8_t byte = 0;
    bool pairs = false;
    for (uint64_t ended = 0; ended < file->text.line_number;) {
        bool after_return = byte == '\r';
        SL_TRY(read_byte(file, &byte, error));
        pairs = pairs || (after_return && byte == '\n');
        ended += byte == '\r' || (byte == '\n' && !after_return);
    }
    return byte == '\r' && pairs ? read_byte(file, &byte, error) : SL_OK;
}

sl_status sl_ply_open(sl_ply_file *file, sl_source *source, sl_error *error) {
    SL_TRY(sl_text_open(&file->text, source, error));
    for (;;) {
        SL_TRY(sl_text_read_line(&file->text, &file->words, error));
        if (!file->words) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the file is cut short, before end_header");
        }
        const char *keyword = sl_take_word(&file->words);
        if (strcasecmp(keyword, "end_header") == 0) {
            return file->is_binary ? find_binary_body(file, error) : SL_OK;
        }
        sl_status status = read_statement(file, keyword, file->words, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "line %" PRIu64, file->text.line_number);
            return status;
        }
    }
}

void sl_ply_close(sl_ply_file *file) {
    for (size_t i = 0; i < file->images.count; i++) {
        free(file->images.items[i]);
    }
    SL_RELEASE(&file->images);
    SL_RELEASE(&file->elements);
    SL_RELEASE(&file->properties);
    SL_RELEASE(&file->chunk);
    sl_text_close(&file->text);
}

static sl_status read_word(sl_ply_file *file, double *value, sl_error *error) {
    while (!*file->words) {
        SL_TRY(sl_text_read_line(&file->text, &file->words, error));
        if (!file->words) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the file is cut short");
        }
    }
    char *word = sl_take_word(&file->words);
    if (sl_parse_number_word(word, value)) {
        return SL_OK;
    }
    // Normals that could not be computed are common.
    *value = NAN;
    return strcasestr(word, "nan") || strcasestr(word, "inf") || strstr(word, "#IND")
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_FORMAT, "line %" PRIu64 ": \"%.40s\" is not a number",
                         file->text.line_number, word);
}

sl_status sl_ply_read(sl_ply_file *file, sl_ply_type type, double *value, sl_error *error) {
    if (!file->is_binary) {
        return read_word(file, value, error);
    }
    union {
        uint64_t bits;
        double real;
    } wide = {0};
    for (unsigned i = 0; i < type.size; i++) {
        uint8_t byte = 0;
        SL_TRY(read_byte(file, &byte, error));
        wide.bits |= (uint64_t)byte << 8 * (file->big_endian ? type.size - 1 - i : i);
    }
    union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)wide.bits};
    if (type.is_real) {
        *value = type.size == sizeof narrow ? narrow.real : wide.real;
    } else {
        double range = ldexp(1, 8 * type.size);
        *value = (double)wide.bits;
        *value -= type.is_signed && *value >= range / 2 ? range : 0;
    }
    return SL_OK;
}

sl_status sl_ply_end_record(const sl_ply_file *file, sl_error *error) {
    return file->is_binary || !*file->words
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_FORMAT,
                         "line %" PRIu64 ": the values do not match the header's properties",
                         file->text.line_number);
}

sl_status sl_ply_finish(sl_ply_file *file, sl_error *error) {
    while (!file->is_binary && file->words && !*file->words) {
        SL_TRY(sl_text_read_line(&file->text, &file->words, error));
    }
    if (!file->is_binary && file->words) {
        sl_report_warning(file->text.source->report,
                          "ignored line %" PRIu64 " and on, which the header does not count",
                          file->text.line_number);
    }
    return SL_OK;
}
