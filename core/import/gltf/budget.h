/// Bounds what one input may expand to, through instancing, references and compression.
///
/// Work is counted in triangles, or their worth, before it is done. Each file with new contents
/// adds to what is allowed, so a large input is never refused for its size.
#ifndef SL_IMPORT_GLTF_BUDGET_H
#define SL_IMPORT_GLTF_BUDGET_H

#include "base/map.h"
#include "import/input/source.h"

/// What other things cost, in triangles, going by their time and memory.
enum {
    SL_BYTES_A_TRIANGLE = 8,
    SL_COST_OF_PLACEMENT = 16, ///< A node, an instance or a tile.
    SL_COST_OF_FILE = 1024,
};

/// A zeroed one is unspent.
typedef struct sl_budget {
    uint64_t bytes_read;
    uint64_t spent;
    sl_map contents_seen;
} sl_budget;

sl_status sl_budget_spend(sl_budget *budget, uint64_t triangles, sl_error *error);

/// Reads a whole source, and adds it to the budget.
sl_status sl_budget_read(sl_budget *budget, sl_source *source, sl_bytes *bytes, sl_error *error);

/// Opens and reads what `owner` refers to. Close `source` whether or not this succeeds.
sl_status sl_budget_fetch(sl_budget *budget, const sl_source *owner, const char *uri,
                          sl_source *source, sl_bytes *bytes, sl_error *error);

void sl_budget_release(sl_budget *budget);

#endif
