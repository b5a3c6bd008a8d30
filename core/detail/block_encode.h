/// Writes blocks in the geometry encoding that docs/formats.md gives for them.
#ifndef SL_DETAIL_BLOCK_ENCODE_H
#define SL_DETAIL_BLOCK_ENCODE_H

#include "detail/block.h"

/// Appends the blocks, rounded outward to steps of about `step_m`. `error_m` becomes the largest
/// error among them, rounding included. Returns false when out of memory.
bool sl_encode_blocks(const sl_blocks *blocks, double step_m, sl_bytes *out, double *error_m);

#endif
