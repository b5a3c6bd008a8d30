/// Splits by the surface area heuristic, with bins: Wald, "On fast Construction of SAH-based
/// Bounding Volume Hierarchies", 2007. The costliest group is cut in two until each fits in a node
/// or the lanes run out. Lanes that are left over go to single pieces.
#include "view/tree_split.h"

#include <math.h>

enum {
    BIN_COUNT = 16,
    /// A cut is chosen from about this many of a group's pieces.
    SAMPLE_COUNT = 256,
    /// A group that still has most of the pieces when only so many lanes are left is cut by count,
    /// which bounds the tree's depth whatever the boxes.
    LAST_LANES = 2
};

/// A piece is outsized if it has this many times the usual area.
static const float OUTSIZED = 16;

typedef struct bin {
    sl_extent extent;
    uint32_t count;
} bin;

/// Shares out the centres along one axis among the bins.
typedef struct ruler {
    int axis;
    float start;
    float scale;
} ruler;

typedef struct cut {
    ruler along;
    int first_above; ///< A bin.
    float cost;
} cut;

static const sl_extent NOTHING = {{INFINITY, INFINITY, INFINITY},
                                  {-INFINITY, -INFINITY, -INFINITY}};

static sl_tree_group group_of(sl_tree_piece *pieces, uint32_t count) {
    sl_tree_group group = {pieces, count, pieces[0].extent};
    for (uint32_t i = 1; i < count; i++) {
        group.extent = sl_extent_union(group.extent, pieces[i].extent);
    }
    return group;
}

static uint32_t sample_stride(const sl_tree_group *group) {
    return group->count / SAMPLE_COUNT | 1;
}

/// Twice the centre, which sorts the same.
static float center(const sl_tree_piece *piece, int axis) {
    return piece->extent.min[axis] + piece->extent.max[axis];
}

static float position(ruler along, const sl_tree_piece *piece) {
    return (center(piece, along.axis) - along.start) * along.scale;
}

static bin join(bin a, bin b) {
    return (bin){sl_extent_union(a.extent, b.extent), a.count + b.count};
}

static float cost_of(bin side) {
    return sl_extent_area(side.extent) * (float)side.count;
}

static void try_axis(const sl_tree_group *group, int axis, cut *best) {
    uint32_t stride = sample_stride(group);
    float low = INFINITY;
    float high = -INFINITY;
    for (size_t i = 0; i < group->count; i += stride) {
        float at = center(&group->pieces[i], axis);
        low = at < low ? at : low;
        high = at > high ? at : high;
    }
    ruler along = {axis, low, (BIN_COUNT - 0.01F) / (high - low)};
    if (isinf(along.scale)) {
        return;
    }
    bin bins[BIN_COUNT];
    for (int i = 0; i < BIN_COUNT; i++) {
        bins[i] = (bin){NOTHING, 0};
    }
    for (size_t i = 0; i < group->count; i += stride) {
        bin *into = &bins[(int)position(along, &group->pieces[i])];
        *into = join(*into, (bin){group->pieces[i].extent, stride});
    }
    // The first and last bins are never empty.
    float cost_above[BIN_COUNT];
    bin side = {NOTHING, 0};
    for (int i = BIN_COUNT - 1; i > 0; i--) {
        side = join(side, bins[i]);
        cost_above[i] = cost_of(side);
    }
    side = bins[0];
    for (int i = 1; i < BIN_COUNT; i++) {
        float cost = cost_of(side) + cost_above[i];
        *best = cost < best->cost ? (cut){along, i, cost} : *best;
        side = join(side, bins[i]);
    }
}

/// Has no branch, as one would be mispredicted half the time.
static void move_forward(sl_tree_piece *pieces, uint32_t i, uint32_t *front_count, bool goes) {
    sl_tree_piece piece = pieces[i];
    pieces[i] = pieces[*front_count];
    pieces[*front_count] = piece;
    *front_count += goes;
}

/// Returns how many pieces it put in front: none, or all, if their centres are the same.
static uint32_t part_by_place(const sl_tree_group *group) {
    cut best = {.cost = INFINITY};
    for (int axis = 0; axis < 3; axis++) {
        try_axis(group, axis, &best);
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        bool is_below = position(best.along, &group->pieces[i]) < (float)best.first_above;
        move_forward(group->pieces, i, &count, is_below);
    }
    return count;
}

/// Puts in front the outsized pieces that are larger than a child's fair share of the whole, such
/// as sheets of ground among houses, and returns how many. Each would swell any child that took it.
static uint32_t part_by_size(const sl_tree_group *group) {
    // A mean of fourth roots, which the few large pieces barely move.
    float sum = 0;
    float sampled = 0;
    for (size_t i = 0; i < group->count; i += sample_stride(group)) {
        sum += sqrtf(sqrtf(sl_extent_area(group->pieces[i].extent)));
        sampled++;
    }
    float root = sum / sampled;
    float usual_area = root * root * root * root;
    float limit = fmaxf(OUTSIZED * usual_area, sl_extent_area(group->extent) / SL_TREE_WIDTH);
    uint32_t count = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        if (sl_extent_area(group->pieces[i].extent) > limit) {
            move_forward(group->pieces, i, &count, true);
        }
    }
    return count;
}

static void divide(sl_tree_group *group, uint32_t front_count, sl_tree_group *back) {
    *back = group_of(group->pieces + front_count, group->count - front_count);
    *group = group_of(group->pieces, front_count);
}

/// One that has over `half` of the pieces, or else the costliest that overfills a node, or NULL.
static sl_tree_group *next_to_cut(sl_tree_group *groups, uint32_t count, uint32_t half) {
    sl_tree_group *best = NULL;
    float most = -1;
    for (uint32_t i = 0; i < count; i++) {
        if (groups[i].count > half) {
            return &groups[i];
        }
        float cost = cost_of((bin){groups[i].extent, groups[i].count});
        if (groups[i].count > SL_TREE_WIDTH && cost > most) {
            most = cost;
            best = &groups[i];
        }
    }
    return best;
}

/// Of the groups whose pieces can each have a lane, the one that saves most area a lane, or NULL.
static sl_tree_group *next_to_dissolve(sl_tree_group *groups, uint32_t count) {
    sl_tree_group *best = NULL;
    float most = -1;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t lanes = groups[i].count - 1;
        float area = sl_extent_area(groups[i].extent);
        if (lanes > 0 && lanes <= SL_TREE_WIDTH - count && area / (float)lanes > most) {
            most = area / (float)lanes;
            best = &groups[i];
        }
    }
    return best;
}

/// Returns the new number of groups.
static uint32_t dissolve(sl_tree_group *groups, uint32_t count, sl_tree_group *group) {
    for (; group->count > 1; group->count--) {
        groups[count++] = group_of(group->pieces + group->count - 1, 1);
    }
    group->extent = group->pieces[0].extent;
    return count;
}

uint32_t sl_tree_split(sl_tree_piece *pieces, uint32_t count, sl_tree_group groups[SL_TREE_WIDTH]) {
    groups[0] = group_of(pieces, count);
    if (count <= SL_TREE_WIDTH) {
        return dissolve(groups, 1, groups);
    }
    uint32_t group_count = 1;
    uint32_t large_count = part_by_size(groups);
    if (large_count > 0 && large_count < count) {
        divide(groups, large_count, &groups[group_count++]);
    }
    uint32_t half = count - count / 2;
    sl_tree_group *group = NULL;
    while (group_count < SL_TREE_WIDTH && (group = next_to_cut(groups, group_count, half))) {
        uint32_t front_count = part_by_place(group);
        bool is_late = group_count >= SL_TREE_WIDTH - LAST_LANES && group->count > half;
        if (front_count == 0 || front_count == group->count || is_late) {
            front_count = group->count / 2;
        }
        divide(group, front_count, &groups[group_count++]);
    }
    while ((group = next_to_dissolve(groups, group_count))) {
        group_count = dissolve(groups, group_count, group);
    }
    return group_count;
}
