/// Chooses the objects of one message, and writes it.
#ifndef SL_SERVER_BATCH_H
#define SL_SERVER_BATCH_H

#include "scene/mesh.h"
#include "session/holding.h"

typedef struct sl_candidate {
    float importance;
    uint32_t object;
} sl_candidate;

/// Scratch memory that sessions share. Zero it first.
typedef struct sl_batch {
    SL_ARRAY(sl_candidate) chosen; ///< The most important first.
    uint64_t geometry_bytes;       ///< Of those chosen.
    sl_u32s materials;
    sl_u32s columns;
    SL_ARRAY(float) cutoffs;
    sl_bytes geometry;
    sl_u32s members;
    sl_mesh mesh;
} sl_batch;

/// Chooses the most important objects of `set` that the client lacks, moving `next_rank` past
/// those that it holds. The work is bounded, so it may choose none before the set is at an end.
/// Like the calls below, it returns false when out of memory.
bool sl_batch_choose(sl_batch *batch, const sl_ranked_set *set, size_t *next_rank,
                     const sl_holding *holding, const sl_motion *motion);

/// Appends Objects to `out`, or Materials if the client lacks any that they use, and updates
/// `holding`. After Materials, choose again.
bool sl_batch_write(sl_batch *batch, sl_holding *holding, sl_bytes *out);

void sl_batch_release(sl_batch *batch);

#endif
