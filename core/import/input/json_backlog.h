/// JSON items and documents that have been parsed, and wait for their handler.
#ifndef SL_IMPORT_INPUT_JSON_BACKLOG_H
#define SL_IMPORT_INPUT_JSON_BACKLOG_H

#include "import/input/json.h"

/// A zeroed one is empty.
typedef struct sl_json_backlog {
    sl_bytes values;
    sl_bytes members; ///< For each value, its member's key and a NUL. A document's is empty.
} sl_json_backlog;

/// A handler that puts in `backlog` what `like` would be given.
sl_json_handler sl_json_backlog_handler(sl_json_backlog *backlog, const sl_json_handler *like);

/// Hands the values over in order, up to the first failure, and empties the backlog.
sl_status sl_json_backlog_drain(sl_json_backlog *backlog, const sl_json_handler *handler,
                                sl_error *error);

void sl_json_backlog_release(sl_json_backlog *backlog);

#endif
