/// Reads JSON of any size in the memory of its largest item.
///
/// An input is a run of documents, or one array of them. The items of a document's large members
/// are handed over one by one as they are parsed, and the rest of the document when it ends.
#ifndef SL_IMPORT_INPUT_JSON_H
#define SL_IMPORT_INPUT_JSON_H

#include "import/input/json_value.h"
#include "import/input/source.h"

typedef struct sl_json_handler {
    void *context;
    const char *streamed[2]; ///< The keys of the large members. They reach `on_document` empty.
    sl_status (*on_item)(void *context, const char *member, const sl_json *item, sl_error *error);
    sl_status (*on_document)(void *context, const sl_json *document, sl_error *error);
    bool skip_items; ///< A callback may set this once it has seen enough items.
    /// Whether another thread parses the next chunk meanwhile. The callbacks still come on the
    /// caller's, and must not set `skip_items`.
    bool parses_ahead;
} sl_json_handler;

/// Values last until their callback returns. A syntax error names the line and column.
sl_status sl_json_read(sl_source *source, sl_json_handler *handler, sl_error *error);

/// Parses one document in memory, which blanks or NULs may pad. `root` lasts until `tape` changes.
sl_status sl_json_parse(const void *bytes, size_t size, sl_bytes *tape, const sl_json **root,
                        sl_error *error);

/// Whether the first document has a member named `key`, as far as `text` goes.
bool sl_json_starts_with_member(const char *text, const char *key);

#endif
