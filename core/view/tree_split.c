#include "view/tree_split.h"

static sl_tree_group group_of(sl_tree_piece *pieces, uint32_t count) {
    sl_tree_group group = {pieces, count, pieces[0].extent};
    for (uint32_t i = 1; i < count; i++) {
        group.extent = sl_extent_union(group.extent, pieces[i].extent);
    }
    return group;
}

static uint32_t cut(const sl_tree_group *group) {
    int axis = 0;
    const sl_extent *all = &group->extent;
    for (int i = 1; i < 3; i++) {
        axis = all->max[i] - all->min[i] > all->max[axis] - all->min[axis] ? i : axis;
    }
    uint32_t below = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        sl_tree_piece piece = group->pieces[i];
        if (piece.extent.min[axis] + piece.extent.max[axis] < all->min[axis] + all->max[axis]) {
            group->pieces[i] = group->pieces[below];
            group->pieces[below++] = piece;
        }
    }
    return below < group->count / 8 + 1 || below > group->count - group->count / 8 - 1
               ? group->count / 2
               : below;
}

uint32_t sl_tree_split(sl_tree_piece *pieces, uint32_t count, sl_tree_group groups[SL_TREE_WIDTH]) {
    uint32_t group_count = 1;
    groups[0] = group_of(pieces, count);
    while (group_count < SL_TREE_WIDTH && group_count < count) {
        sl_tree_group *most = groups;
        for (uint32_t i = 1; i < group_count; i++) {
            most = groups[i].count > most->count ? &groups[i] : most;
        }
        if (count > SL_TREE_WIDTH && most->count <= SL_TREE_WIDTH) {
            break;
        }
        uint32_t below = cut(most);
        groups[group_count++] = group_of(most->pieces + below, most->count - below);
        *most = group_of(most->pieces, below);
    }
    return group_count;
}
