/// Disjoint sets of the numbers from 0, kept as an array of parents.
#ifndef SL_BASE_GROUPS_H
#define SL_BASE_GROUPS_H

#include "base/array.h"

/// Puts each of `count` numbers in a set of its own. Returns false when out of memory.
static inline bool sl_groups_reset(sl_u32s *parents, size_t count) {
    if (!SL_RESIZE(parents, count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        parents->items[i] = (uint32_t)i;
    }
    return true;
}

/// The member that stands for the set.
static inline uint32_t sl_groups_find(sl_u32s *parents, uint32_t member) {
    uint32_t *parent = parents->items;
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static inline void sl_groups_join(sl_u32s *parents, uint32_t a, uint32_t b) {
    uint32_t root = sl_groups_find(parents, a);
    parents->items[sl_groups_find(parents, b)] = root;
}

#endif
