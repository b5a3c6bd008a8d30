/// Turns the JSON that scripts and text editors leave into the JSON of RFC 8259: comments and
/// trailing commas go, and `NaN` and `Infinity`, which Python writes, become `null`. Lines stay.
#ifndef SL_IMPORT_INPUT_JSON_REPAIR_H
#define SL_IMPORT_INPUT_JSON_REPAIR_H

#include "base/array.h"

typedef enum sl_json_context {
    SL_IN_STRUCTURE,
    SL_IN_STRING,
    SL_IN_ESCAPE,
    SL_IN_WORD,
    SL_AFTER_SLASH,
    SL_IN_LINE_COMMENT,
    SL_IN_BLOCK_COMMENT,
    SL_AFTER_STAR,
} sl_json_context;

/// Carries over from one chunk to the next. A zeroed one starts a text.
typedef struct sl_json_repair {
    sl_json_context context;
    bool held_comma; ///< These are not written until what follows shows that they belong.
    bool held_minus;
} sl_json_repair;

/// Replaces `out` with the repaired chunk, and a NUL after it. Returns false when out of memory.
bool sl_json_repair_chunk(sl_json_repair *repair, const sl_bytes *chunk, sl_bytes *out);

#endif
