/// The work that a tree puts off until a node is opened.
///
/// A few items that wait are handed to the lanes that suit them best. A node that has changed much
/// and lost its shape takes back all that is under it, and is split afresh: one level only, as the
/// levels below may never be seen. That takes changes in proportion to its population, so each
/// change pays a constant share.
#include "base/prefetch.h"
#include "view/tree_inside.h"

enum {
    /// A node's shape is reviewed when one in so many of its items has come or gone.
    REVIEW_SHARE = 4,
    /// The origin is the median of so many items, which a stray one cannot drag away.
    ORIGIN_SAMPLES = 15
};

/// A node is split afresh when its lanes overlap this much more than they did.
static const float WORST_DECAY = 1.2F;

static sl_extent extent_of_lanes(const sl_tree_node *node) {
    sl_extent extent = sl_lane_extent(node, 0);
    for (uint32_t lane = 1; lane < node->count; lane++) {
        extent = sl_extent_union(extent, sl_lane_extent(node, lane));
    }
    return extent;
}

static float overlap_of_lanes(const sl_tree_node *node) {
    float sum = 0;
    for (uint32_t lane = 0; lane < node->count; lane++) {
        sum += sl_extent_area(sl_lane_extent(node, lane));
    }
    return sum / (sl_extent_area(extent_of_lanes(node)) + FLT_MIN);
}

/// Whether the node has doubled or halved, is lopsided (a split leaves no child over half), has
/// levels that it no longer needs, or has lanes that have spread over each other.
static bool is_out_of_shape(const sl_tree *tree, const sl_tree_branch *branch) {
    const sl_tree_node *node = &branch->node;
    uint64_t population = branch->population;
    if (2 * (uint64_t)branch->waiting_count > population ||
        population > 2 * (uint64_t)branch->split_population ||
        2 * population < branch->split_population) {
        return true;
    }
    bool has_nodes = false;
    for (uint32_t lane = 0; lane < node->count; lane++) {
        if (!sl_lane_has_item(node, lane)) {
            has_nodes = true;
            if (tree->branches.items[node->children[lane]].population > population * 5 / 8) {
                return true;
            }
        }
    }
    return has_nodes && (population <= SL_TREE_WIDTH ||
                         overlap_of_lanes(node) > WORST_DECAY * branch->split_overlap);
}

/// Moves all that is in the lanes of `node`, and under them, to the list of `top`.
static void take_back(sl_tree *tree, uint32_t node, uint32_t top) {
    sl_tree_branch *branch = &tree->branches.items[node];
    for (uint32_t lane = 0; lane < branch->node.count; lane++) {
        if (sl_lane_has_item(&branch->node, lane)) {
            sl_tree_enlist(tree, top, branch->entries[lane]);
            continue;
        }
        uint32_t child = branch->node.children[lane];
        for (uint32_t entry = tree->branches.items[child].first_waiting; entry != SL_NO_ENTRY;) {
            uint32_t next = tree->entries.items[entry].next;
            sl_tree_enlist(tree, top, entry);
            entry = next;
        }
        take_back(tree, child, top);
        sl_tree_spare_branch(tree, child);
    }
    branch->node.count = 0;
    branch->node.item_lanes = 0;
}

static void review(sl_tree *tree, uint32_t node) {
    sl_tree_branch *branch = &tree->branches.items[node];
    if (branch->changes > branch->population / REVIEW_SHARE) {
        branch->changes = 0;
        if (is_out_of_shape(tree, branch)) {
            take_back(tree, node, node);
        }
    }
}

static double median(double *values, size_t count) {
    for (size_t i = 1; i < count; i++) {
        for (size_t j = i; j > 0 && values[j - 1] > values[j]; j--) {
            double lower = values[j];
            values[j] = values[j - 1];
            values[j - 1] = lower;
        }
    }
    return values[count / 2];
}

void sl_tree_settle(sl_tree *tree) {
    review(tree, SL_TREE_ROOT);
    const sl_tree_branch *root = &tree->branches.items[SL_TREE_ROOT];
    // The origin is free to move only while there are no lanes, which are measured from it.
    if (root->node.count > 0 || root->population == 0) {
        return;
    }
    double parts[3][ORIGIN_SAMPLES] = {0};
    size_t count = 0;
    for (uint32_t entry = root->first_waiting; entry != SL_NO_ENTRY && count < ORIGIN_SAMPLES;
         entry = tree->entries.items[entry].next) {
        sl_vec3 center = sl_box_center(tree->entries.items[entry].volume);
        parts[0][count] = center.x;
        parts[1][count] = center.y;
        parts[2][count++] = center.z;
    }
    tree->origin =
        (sl_vec3){median(parts[0], count), median(parts[1], count), median(parts[2], count)};
}

static void put_item(sl_tree *tree, uint32_t node, uint32_t lane, const sl_tree_piece *piece) {
    sl_tree_branch *branch = &tree->branches.items[node];
    sl_tree_entry *entry = &tree->entries.items[piece->entry];
    entry->home = node;
    entry->previous = SL_IN_LANE;
    branch->entries[lane] = piece->entry;
    branch->node.children[lane] = entry->item;
    branch->node.item_lanes |= (uint16_t)(1U << lane);
    sl_lane_set_extent(&branch->node, lane, piece->extent);
}

/// Puts a new node in a lane, where the group's pieces wait. Room must have been made for it.
static void put_group(sl_tree *tree, uint32_t node, uint32_t lane, const sl_tree_group *group) {
    sl_tree_branch *branches = tree->branches.items;
    uint32_t child = tree->spare_branch;
    if (child == SL_NO_NODE) {
        child = (uint32_t)tree->branches.count++;
    } else {
        tree->spare_branch = branches[child].parent;
    }
    branches[child] = (sl_tree_branch){.parent = node,
                                       .first_waiting = SL_NO_ENTRY,
                                       .population = group->count,
                                       .extent = group->extent};
    for (uint32_t i = 0; i < group->count; i++) {
        sl_tree_enlist(tree, child, group->pieces[i].entry);
    }
    branches[node].node.children[lane] = child;
    branches[node].node.item_lanes &= (uint16_t) ~(1U << lane);
    sl_lane_set_extent(&branches[node].node, lane, group->extent);
}

static void split(sl_tree *tree, uint32_t node) {
    sl_tree_branch *branch = &tree->branches.items[node];
    sl_tree_group groups[SL_TREE_WIDTH];
    uint32_t count = sl_tree_split(tree->pieces.items, branch->population, groups);
    for (uint32_t lane = 0; lane < count; lane++) {
        if (groups[lane].count == 1) {
            put_item(tree, node, lane, groups[lane].pieces);
        } else {
            put_group(tree, node, lane, &groups[lane]);
        }
    }
    branch->node.count = (uint16_t)count;
    branch->changes = 0;
    branch->split_population = branch->population;
    branch->split_overlap = overlap_of_lanes(&branch->node);
}

/// The lane in which a box adds the least area: `count` for a new one. Joining an item adds all of
/// a new node. Ties go to each lane in turn, as `turn` counts up, so that equal boxes spread out.
static uint32_t choose_lane(const sl_tree_node *node, sl_extent extent, uint32_t turn) {
    float before[SL_TREE_WIDTH];
    float after[SL_TREE_WIDTH];
    for (uint32_t lane = 0; lane < SL_TREE_WIDTH; lane++) {
        before[lane] = sl_extent_area(sl_lane_extent(node, lane));
        after[lane] = sl_extent_area(sl_extent_union(sl_lane_extent(node, lane), extent));
    }
    uint32_t best = node->count;
    float least = node->count < SL_TREE_WIDTH ? sl_extent_area(extent) : INFINITY;
    for (uint32_t i = 0; i < SL_TREE_WIDTH; i++) {
        uint32_t lane = (i + turn) % SL_TREE_WIDTH;
        float added = after[lane] - (sl_lane_has_item(node, lane) ? 0 : before[lane]);
        if (lane < node->count && added < least) {
            least = added;
            best = lane;
        }
    }
    return best;
}

static void hand_down(sl_tree *tree, uint32_t number, const sl_tree_piece *piece) {
    sl_tree_branch *branch = &tree->branches.items[number];
    sl_tree_node *node = &branch->node;
    uint32_t lane = choose_lane(node, piece->extent, piece->entry);
    if (lane == node->count) {
        put_item(tree, number, node->count++, piece);
        return;
    }
    sl_extent joined = sl_extent_union(sl_lane_extent(node, lane), piece->extent);
    if (sl_lane_has_item(node, lane)) {
        sl_tree_piece pair[2] = {*piece, {sl_lane_extent(node, lane), branch->entries[lane]}};
        put_group(tree, number, lane, &(sl_tree_group){pair, 2, joined});
        return;
    }
    sl_tree_branch *child = &tree->branches.items[node->children[lane]];
    sl_tree_enlist(tree, node->children[lane], piece->entry);
    child->population++;
    child->changes++;
    child->extent = joined;
    sl_lane_set_extent(node, lane, joined);
}

static bool empty_list(sl_tree *tree, uint32_t node) {
    uint32_t count = tree->branches.items[node].waiting_count;
    // Each lane gets at most one new node.
    if (!SL_RESERVE(&tree->pieces, count) ||
        !SL_RESERVE(&tree->branches, tree->branches.count + SL_TREE_WIDTH)) {
        return false;
    }
    sl_tree_branch *branch = &tree->branches.items[node];
    for (uint32_t i = 0; i < count; i++) {
        const sl_tree_entry *entry = &tree->entries.items[branch->first_waiting];
        tree->pieces.items[i] =
            (sl_tree_piece){sl_tree_extent(tree, &entry->volume), branch->first_waiting};
        branch->first_waiting = entry->next;
    }
    branch->waiting_count = 0;
    if (branch->node.count == 0) {
        split(tree, node);
        return true;
    }
    for (uint32_t i = 0; i < count; i++) {
        hand_down(tree, node, &tree->pieces.items[i]);
    }
    return true;
}

/// Draws a node's box in to its lanes. Its parent follows when that is next opened.
static void tighten(sl_tree *tree, uint32_t node) {
    sl_tree_branch *branch = &tree->branches.items[node];
    sl_tree_branch *parent = &tree->branches.items[branch->parent];
    branch->extent = extent_of_lanes(&branch->node);
    branch->loose = false;
    sl_lane_set_extent(&parent->node, sl_lane_of_child(&parent->node, node), branch->extent);
    parent->loose = true;
}

void sl_tree_prefetch(const sl_tree *tree, uint32_t node) {
    sl_prefetch(&tree->branches.items[node], offsetof(sl_tree_branch, entries));
}

const sl_tree_node *sl_tree_open(sl_tree *tree, uint32_t node) {
    review(tree, node);
    if (tree->branches.items[node].waiting_count > 0 && !empty_list(tree, node)) {
        return NULL;
    }
    if (tree->branches.items[node].loose && node != SL_TREE_ROOT) {
        tighten(tree, node);
    }
    return &tree->branches.items[node].node;
}
