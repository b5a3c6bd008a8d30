/// Covers one object with a few blocks.
#ifndef SL_DETAIL_BLOCK_FIT_H
#define SL_DETAIL_BLOCK_FIT_H

#include "detail/block.h"
#include "detail/columns.h"

typedef struct sl_fit_request {
    const sl_mesh *mesh;
    const uint32_t *colors; ///< For each material.
    bool is_building;       ///< Then it is solid under its roofs, even with no floor.
    bool is_grounded;       ///< Its lowest point is on or in the ground.
    double most_error_m;    ///< A very large object may get more.
} sl_fit_request;

/// Appends to `blocks`. `scratch` starts zeroed. Returns false when out of memory.
bool sl_fit_blocks(const sl_fit_request *request, sl_columns *scratch, sl_blocks *blocks);

#endif
