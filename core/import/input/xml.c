#include "import/input/xml.h"

#include "base/error.h"
#include "import/input/text.h"

#include <errno.h>
#include <expat.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    /// expat keeps a tag or a comment whole, and scans it again for each chunk.
    LONGEST_TAG_MB = 16,
    LEGACY_CHUNK_SIZE = 64 * 1024,
};

static const char BLANKS[] = " \t\n";

typedef struct parser {
    XML_Parser expat;
    sl_xml_handler *handler;
    sl_status status;
    sl_error *error;
    size_t depth;
    size_t tag_size;      ///< Bytes since the last event, to within a chunk.
    uint64_t blank_lines; ///< Before the declaration, where XML allows none and people leave some.
} parser;

static const char *local_name(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *sl_xml_attribute(const sl_xml_element *element, const char *name) {
    for (const char *const *pair = element->attributes; *pair; pair += 2) {
        if (strcmp(local_name(pair[0]), name) == 0 && strncmp(pair[0], "xmlns:", 6) != 0) {
            return pair[1];
        }
    }
    return NULL;
}

bool sl_xml_root_is(const char *text, const char *name) {
    text += strspn(text, BLANKS);
    while (text && text[0] == '<' && (text[1] == '?' || text[1] == '!')) {
        text = strncmp(text, "<!--", 4) == 0 ? strstr(text, "-->") : text + 1;
        text = text ? strchr(text, '<') : NULL;
    }
    if (!text || *text++ != '<') {
        return false;
    }
    const char *end = text + strcspn(text, " \t\n/>");
    const char *colon = memchr(text, ':', (size_t)(end - text));
    text = colon ? colon + 1 : text;
    return (size_t)(end - text) == strlen(name) && strncmp(text, name, strlen(name)) == 0;
}

static uint64_t current_line(const parser *self) {
    return XML_GetCurrentLineNumber(self->expat) + self->blank_lines;
}

static bool is_running(const parser *self) {
    return self->status == SL_OK && !self->handler->stop;
}

static void end_event(parser *self, sl_status status) {
    self->tag_size = 0;
    self->status = status;
    if (status != SL_OK) {
        sl_error_prefix(self->error, "line %" PRIu64, current_line(self));
    }
    if (!is_running(self)) {
        XML_StopParser(self->expat, XML_FALSE);
    }
}

static void on_start(void *context, const char *name, const char **attributes) {
    parser *self = context;
    sl_xml_handler *handler = self->handler;
    if (!is_running(self)) {
        return;
    }
    handler->line = current_line(self);
    sl_xml_element element = {local_name(name), name, attributes};
    end_event(self, ++self->depth > SL_XML_DEEPEST
                        ? SL_FAIL(self->error, SL_ERROR_LIMIT, "the XML nests over %d deep",
                                  SL_XML_DEEPEST)
                        : handler->on_start(handler->context, &element, self->error));
}

static void on_end(void *context, const char *name) {
    parser *self = context;
    const sl_xml_handler *handler = self->handler;
    if (is_running(self)) {
        self->depth--;
        end_event(self, handler->on_end
                            ? handler->on_end(handler->context, local_name(name), self->error)
                            : SL_OK);
    }
}

static void on_text(void *context, const char *text, int size) {
    parser *self = context;
    const sl_xml_handler *handler = self->handler;
    if (is_running(self)) {
        end_event(self, handler->on_text
                            ? handler->on_text(handler->context, text, (size_t)size, self->error)
                            : SL_OK);
    }
}

static void refuse_entity(void *context, const char *name, int is_parameter) {
    (void)is_parameter;
    parser *self = context;
    if (is_running(self)) {
        end_event(self, SL_FAIL(self->error, SL_ERROR_UNSUPPORTED,
                                "the XML has the entity \"%.60s\", and entities are never "
                                "resolved; if you trust the file, expand them with xmllint --noent",
                                name));
    }
}

static void on_entity(void *context, const char *name, int is_parameter, const char *value,
                      int size, const char *base, const char *system, const char *public_id,
                      const char *notation) {
    (void)value, (void)size, (void)base, (void)system, (void)public_id, (void)notation;
    refuse_entity(context, name, is_parameter);
}

static sl_status feed(parser *self, const char *text, size_t size, bool last) {
    self->tag_size += size;
    if (XML_Parse(self->expat, text, (int)size, last) == XML_STATUS_OK || !is_running(self)) {
        return self->status == SL_OK && self->tag_size > (size_t)LONGEST_TAG_MB << 20
                   ? SL_FAIL(self->error, SL_ERROR_LIMIT,
                             "line %" PRIu64 ": an XML tag or comment is over %d MB",
                             current_line(self), LONGEST_TAG_MB)
                   : self->status;
    }
    enum XML_Error code = XML_GetErrorCode(self->expat);
    if (code == XML_ERROR_NO_MEMORY) {
        return SL_FAIL_MEMORY(self->error);
    }
    bool cut = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN ||
               code == XML_ERROR_UNCLOSED_CDATA_SECTION || code == XML_ERROR_PARTIAL_CHAR;
    return SL_FAIL(self->error, SL_ERROR_FORMAT, "line %" PRIu64 ", column %" PRIu64 ": %s%s",
                   current_line(self), (uint64_t)XML_GetCurrentColumnNumber(self->expat) + 1,
                   cut ? "the XML ends too soon; was the file cut short?" : "not valid XML: ",
                   cut ? "" : XML_ErrorString(code));
}

/// The encoding that the declaration names, or empty text.
static void find_declared_encoding(const char *text, char name[32]) {
    const char *end = strncmp(text, "<?xml", 5) == 0 ? strchr(text, '>') : NULL;
    const char *key = end ? memmem(text, (size_t)(end - text), "encoding", 8) : NULL;
    if (!key || sscanf(key, "encoding%*[ \t\n=\"']%31[-A-Za-z0-9_]", name) != 1) {
        name[0] = 0;
    }
}

static sl_status parse_legacy(parser *self, sl_source *source, iconv_t converter,
                              const char *encoding) {
    char raw[LEGACY_CHUNK_SIZE];
    char text[LEGACY_CHUNK_SIZE];
    size_t left = 0;
    SL_TRY(sl_source_rewind(source, self->error));
    for (bool ended = false; !ended && is_running(self);) {
        size_t got = 0;
        // A quarter, as no character grows to more than four bytes.
        unsigned wanted = (unsigned)(sizeof raw / 4 - left);
        SL_TRY(sl_source_read(source, (uint8_t *)raw + left, wanted, &got, self->error));
        ended = got < wanted;
        left += got;
        char *from = raw;
        char *to = text;
        size_t room = sizeof text;
        bool broken = iconv(converter, &from, &left, &to, &room) == (size_t)-1 && errno != EINVAL;
        SL_TRY(feed(self, text, sizeof text - room, ended && !broken));
        if (broken && is_running(self)) {
            return SL_FAIL(self->error, SL_ERROR_FORMAT,
                           "line %" PRIu64 ": the text is not %s, as it says; save it as UTF-8",
                           current_line(self), encoding);
        }
        memmove(raw, from, left);
    }
    return SL_OK;
}

static sl_status parse_text(parser *self, sl_text_reader *reader) {
    size_t start = strspn((char *)reader->text.items, BLANKS);
    for (size_t i = 0; i < start; i++) {
        self->blank_lines += reader->text.items[i] == '\n';
    }
    for (;; start = 0) {
        SL_TRY(feed(self, (char *)reader->text.items + start, reader->text.count - start,
                    reader->ended));
        if (reader->ended || !is_running(self)) {
            return SL_OK;
        }
        SL_TRY(sl_text_read_chunk(reader, self->error));
    }
}

/// Editors change a file's encoding and leave its declaration. So what is plainly Unicode is read
/// as that, and the declaration says only what other bytes are.
static sl_status parse(parser *self, sl_text_reader *reader) {
    SL_TRY(sl_text_read_chunk(reader, self->error));
    sl_source *source = reader->source;
    char encoding[32];
    find_declared_encoding((char *)reader->text.items, encoding);
    bool legacy = encoding[0] && strncasecmp(encoding, "UTF", 3) != 0 &&
                  !strcasestr(encoding, "ASCII") && reader->unit_size == 1 &&
                  reader->raw.items[0] == '<';
    bool western = strcasecmp(encoding, "ISO-8859-1") == 0 || strstr(encoding, "1252") ||
                   strcasecmp(encoding, "latin1") == 0;
    bool plainly_unicode = false;
    for (size_t i = 0; legacy && !source->guessed_encoding && i < reader->raw.count; i++) {
        plainly_unicode = plainly_unicode || reader->raw.items[i] >= 0x80;
    }
    bool converts = legacy && !western && !plainly_unicode;
    iconv_t converter = converts ? iconv_open("UTF-8", encoding) : NULL;
    converts = converts && (intptr_t)converter != -1;
    sl_status status =
        converts ? parse_legacy(self, source, converter, encoding) : parse_text(self, reader);
    if (converts) {
        iconv_close(converter);
    }
    source->guessed_encoding = source->guessed_encoding && !converts && !western;
    return status;
}

sl_status sl_xml_read(sl_source *source, sl_xml_handler *handler, sl_error *error) {
    parser self = {.expat = XML_ParserCreate("UTF-8"), .handler = handler, .error = error};
    if (!self.expat) {
        return SL_FAIL_MEMORY(error);
    }
    XML_SetUserData(self.expat, &self);
    XML_SetElementHandler(self.expat, on_start, on_end);
    XML_SetCharacterDataHandler(self.expat, on_text);
    XML_SetEntityDeclHandler(self.expat, on_entity);
    XML_SetSkippedEntityHandler(self.expat, refuse_entity);
    sl_text_reader reader;
    sl_status status = sl_text_open(&reader, source, error);
    if (status == SL_OK) {
        status = parse(&self, &reader);
    }
    sl_text_close(&reader);
    XML_ParserFree(self.expat);
    return status;
}
