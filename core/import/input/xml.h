/// Reads XML of any size as a stream of events, in any encoding. Nothing outside the document is
/// read, and a document that declares entities is refused.
#ifndef SL_IMPORT_INPUT_XML_H
#define SL_IMPORT_INPUT_XML_H

#include "import/input/source.h"

/// Text is UTF-8, and lasts until the callback returns.
typedef struct sl_xml_element {
    const char *name; ///< Without its prefix.
    const char *qualified_name;
    const char *const *attributes; ///< Qualified names and values in turn, then NULL.
} sl_xml_element;

/// `on_end` and `on_text` may be NULL. A callback's error gets the line put before it.
typedef struct sl_xml_handler {
    void *context;
    sl_status (*on_start)(void *context, const sl_xml_element *element, sl_error *error);
    sl_status (*on_end)(void *context, const char *name, sl_error *error);
    /// One run of text may come in several pieces, with no NUL after them.
    sl_status (*on_text)(void *context, const char *text, size_t size, sl_error *error);
    bool stop;     ///< A callback may set this once it has seen enough.
    uint64_t line; ///< Where the last element started, from 1.
} sl_xml_handler;

enum {
    /// Real files nest about 25 deep.
    SL_XML_DEEPEST = 256
};

/// Starts at the source's first byte.
sl_status sl_xml_read(sl_source *source, sl_xml_handler *handler, sl_error *error);

/// The value of the attribute with this name, whatever its prefix, or NULL.
const char *sl_xml_attribute(const sl_xml_element *element, const char *name);

/// Whether `text` starts an XML document whose root has this name, whatever its prefix.
bool sl_xml_root_is(const char *text, const char *name);

#endif
