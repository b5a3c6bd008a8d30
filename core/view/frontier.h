/// What a pass has yet to look at, nearest first. Distances fall into buckets about 2% wide, so
/// adding and taking cost a few instructions each.
#ifndef SL_VIEW_FRONTIER_H
#define SL_VIEW_FRONTIER_H

#include "view/kernels/kernels.h"

#include <string.h>

enum {
    SL_BUCKET_BITS = 5, ///< In each doubling of distance.
    SL_BUCKETS = 32 << SL_BUCKET_BITS
};

typedef struct sl_prospect {
    sl_patch patch;
    uint32_t number; ///< Of a node, or an object's slot.
    uint32_t is_object;
    uint32_t next; ///< One more than the place of the next in its bucket, or zero.
} sl_prospect;

/// A zeroed one is empty.
typedef struct sl_frontier {
    SL_ARRAY(sl_prospect) prospects;
    uint32_t waiting;
    int32_t bucket; ///< Those before it are empty.
    int32_t first_key;
    uint32_t heads[SL_BUCKETS];
} sl_frontier;

static inline int32_t sl_key_of_distance(float distance_m) {
    int32_t bits = 0;
    memcpy(&bits, &distance_m, sizeof bits);
    return bits >> (23 - SL_BUCKET_BITS);
}

/// Distances under `least_m` are not told apart.
static inline void sl_frontier_reset(sl_frontier *frontier, float least_m) {
    if (frontier->waiting > 0) {
        memset(frontier->heads, 0, sizeof frontier->heads);
    }
    frontier->prospects.count = 0;
    frontier->waiting = 0;
    frontier->bucket = 0;
    frontier->first_key = sl_key_of_distance(least_m);
}

/// There must be room in `prospects`.
static inline void sl_frontier_add(sl_frontier *frontier, sl_prospect prospect, float distance_m) {
    int32_t bucket = sl_key_of_distance(distance_m) - frontier->first_key;
    bucket = bucket < frontier->bucket ? frontier->bucket : bucket;
    bucket = bucket < SL_BUCKETS ? bucket : SL_BUCKETS - 1;
    prospect.next = frontier->heads[bucket];
    frontier->prospects.items[frontier->prospects.count++] = prospect;
    frontier->heads[bucket] = (uint32_t)frontier->prospects.count;
    frontier->waiting++;
}

/// Something must be waiting.
static inline sl_prospect sl_frontier_take(sl_frontier *frontier) {
    while (frontier->heads[frontier->bucket] == 0) {
        frontier->bucket++;
    }
    sl_prospect taken = frontier->prospects.items[frontier->heads[frontier->bucket] - 1];
    frontier->heads[frontier->bucket] = taken.next;
    frontier->waiting--;
    return taken;
}

#endif
