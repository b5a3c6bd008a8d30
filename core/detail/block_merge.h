/// Puts one block in the place of several neighbours, wherever the error allows.
#ifndef SL_DETAIL_BLOCK_MERGE_H
#define SL_DETAIL_BLOCK_MERGE_H

#include "detail/block.h"

/// Those that remain keep their order. Returns false when out of memory.
bool sl_merge_blocks(sl_blocks *blocks, double most_error_m);

#endif
