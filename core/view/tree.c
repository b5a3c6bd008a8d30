/// Changes to a tree, after Aila, "SurRender Umbra", 2000, chapter 4.
///
/// An item that moves is given a temporal bounding volume: a box round where it is likely to be
/// for some steps to come. Until it leaves that, a move costs one comparison. Then it climbs to
/// the first node that holds its new volume, and waits there for a view to come by.
#include "view/tree_inside.h"

/// A volume lasts for this many steps at a steady velocity, unless that would take the item over
/// `REACH_SIZES` times its own size, which would have it looked at from far away.
static const double STEPS_AHEAD = 32;
static const double REACH_SIZES = 2;
/// The share of the way ahead that is added on all sides, for an item that turns.
static const double SWAY = 0.125;

sl_tree *sl_tree_create(void) {
    sl_tree *tree = calloc(1, sizeof *tree);
    if (!tree || !SL_RESERVE(&tree->branches, 1)) {
        free(tree);
        return NULL;
    }
    sl_tree_clear(tree);
    return tree;
}

void sl_tree_clear(sl_tree *tree) {
    tree->branches.items[SL_TREE_ROOT] =
        (sl_tree_branch){.parent = SL_NO_NODE, .first_waiting = SL_NO_ENTRY};
    tree->branches.count = 1;
    tree->entries.count = 0;
    tree->spare_entry = SL_NO_ENTRY;
    tree->spare_branch = SL_NO_NODE;
}

void sl_tree_destroy(sl_tree *tree) {
    if (tree) {
        SL_RELEASE(&tree->entries);
        SL_RELEASE(&tree->branches);
        SL_RELEASE(&tree->pieces);
        free(tree);
    }
}

uint32_t sl_tree_root(const sl_tree *tree) {
    return tree->branches.items[SL_TREE_ROOT].population > 0 ? SL_TREE_ROOT : SL_NO_NODE;
}

sl_box sl_lane_box(const sl_tree *tree, const sl_tree_node *node, uint32_t lane) {
    sl_vec3 origin = sl_tree_origin(tree);
    sl_vec3 min = {node->min[0][lane], node->min[1][lane], node->min[2][lane]};
    sl_vec3 max = {node->max[0][lane], node->max[1][lane], node->max[2][lane]};
    return (sl_box){sl_vec3_add(origin, min), sl_vec3_add(origin, max)};
}

sl_vec3 sl_tree_origin(const sl_tree *tree) {
    return tree->origin;
}

bool sl_tree_reserve(sl_tree *tree, size_t count) {
    size_t wanted = tree->branches.items[SL_TREE_ROOT].population + count;
    return wanted < SL_IN_LANE && SL_RESERVE(&tree->entries, wanted);
}

uint32_t sl_tree_add(sl_tree *tree, uint32_t item, const sl_box *box) {
    uint32_t entry = tree->spare_entry;
    if (entry == SL_NO_ENTRY) {
        entry = (uint32_t)tree->entries.count++;
    } else {
        tree->spare_entry = tree->entries.items[entry].next;
    }
    tree->entries.items[entry] = (sl_tree_entry){.volume = *box, .item = item};
    sl_tree_enlist(tree, SL_TREE_ROOT, entry);
    tree->branches.items[SL_TREE_ROOT].population++;
    tree->branches.items[SL_TREE_ROOT].changes++;
    return entry;
}

static uint32_t lane_of_entry(const sl_tree_branch *branch, uint32_t entry) {
    uint32_t lane = 0;
    while (branch->entries[lane] != entry || !sl_lane_has_item(&branch->node, lane)) {
        lane++;
    }
    return lane;
}

/// The last lane takes its place.
static void close_lane(sl_tree_branch *branch, uint32_t lane) {
    sl_tree_node *node = &branch->node;
    uint32_t last = --node->count;
    uint32_t is_item = sl_lane_has_item(node, last);
    sl_lane_set_extent(node, lane, sl_lane_extent(node, last));
    node->children[lane] = node->children[last];
    branch->entries[lane] = branch->entries[last];
    node->item_lanes =
        (uint16_t)(((node->item_lanes & ~(1U << lane)) | is_item << lane) & ~(1U << last));
}

/// Takes an entry out of its lane or list, and out of the count of each node below `stop`.
static void withdraw(sl_tree *tree, uint32_t number, uint32_t stop) {
    sl_tree_entry *entries = tree->entries.items;
    sl_tree_branch *branches = tree->branches.items;
    const sl_tree_entry *entry = &entries[number];
    sl_tree_branch *home = &branches[entry->home];
    if (entry->previous == SL_IN_LANE) {
        close_lane(home, lane_of_entry(home, number));
    } else {
        bool is_first = entry->previous == SL_NO_ENTRY;
        *(is_first ? &home->first_waiting : &entries[entry->previous].next) = entry->next;
        if (entry->next != SL_NO_ENTRY) {
            entries[entry->next].previous = entry->previous;
        }
        home->waiting_count--;
    }
    for (uint32_t node = entry->home; node != stop;) {
        sl_tree_branch *branch = &branches[node];
        uint32_t parent = branch->parent;
        branch->changes++;
        branch->loose = true;
        if (--branch->population == 0 && node != SL_TREE_ROOT) {
            close_lane(&branches[parent], sl_lane_of_child(&branches[parent].node, node));
            sl_tree_spare_branch(tree, node);
        }
        node = parent;
    }
}

void sl_tree_remove(sl_tree *tree, uint32_t entry) {
    withdraw(tree, entry, SL_NO_NODE);
    tree->entries.items[entry].next = tree->spare_entry;
    tree->spare_entry = entry;
}

static double longest_part(sl_vec3 v) {
    return sl_max(fabs(v.x), sl_max(fabs(v.y), fabs(v.z)));
}

/// Each side of the box is taken to go on as it went, which serves for turning and growing too.
static sl_box predict_volume(const sl_box *from, const sl_box *to) {
    sl_box step = {sl_vec3_sub(to->min, from->min), sl_vec3_sub(to->max, from->max)};
    double step_m = sl_max(longest_part(step.min), longest_part(step.max));
    double reach_m = REACH_SIZES * sl_box_longest_side(*to);
    double steps = step_m * STEPS_AHEAD <= reach_m ? STEPS_AHEAD : floor(reach_m / step_m);
    sl_box ahead = {sl_vec3_add(to->min, sl_vec3_scale(step.min, steps)),
                    sl_vec3_add(to->max, sl_vec3_scale(step.max, steps))};
    return sl_box_grow(sl_box_union(*to, ahead), SWAY * steps * step_m);
}

static bool extent_holds(const sl_extent *outer, const sl_extent *inner) {
    bool holds = true;
    for (int axis = 0; axis < 3; axis++) {
        holds &= outer->min[axis] <= inner->min[axis] && outer->max[axis] >= inner->max[axis];
    }
    return holds;
}

bool sl_tree_move(sl_tree *tree, uint32_t entry, const sl_box *from, const sl_box *to) {
    sl_tree_entry *moved = &tree->entries.items[entry];
    if (sl_box_holds(moved->volume, *to)) {
        return false;
    }
    moved->volume = predict_volume(from, to);
    sl_extent extent = sl_tree_extent(tree, &moved->volume);
    sl_tree_branch *branches = tree->branches.items;
    uint32_t node = moved->home;
    while (node != SL_TREE_ROOT && !extent_holds(&branches[node].extent, &extent)) {
        node = branches[node].parent;
    }
    if (node != moved->home || moved->previous == SL_IN_LANE) {
        withdraw(tree, entry, node);
        sl_tree_enlist(tree, node, entry);
        branches[node].changes++;
    }
    branches[node].loose = true;
    return true;
}

void sl_tree_expire(sl_tree *tree, uint32_t entry, const sl_box *box) {
    sl_tree_entry *expired = &tree->entries.items[entry];
    sl_tree_branch *home = &tree->branches.items[expired->home];
    expired->volume = *box;
    home->loose = true;
    if (expired->previous == SL_IN_LANE) {
        sl_lane_set_extent(&home->node, lane_of_entry(home, entry), sl_tree_extent(tree, box));
    }
}

/// The recursion is as deep as the tree, which is balanced.
static bool find_under(sl_tree *tree, uint32_t number, const sl_extent *extent, sl_u32s *items) {
    const sl_tree_node *node = sl_tree_open(tree, number);
    if (!node) {
        return false;
    }
    uint32_t below[SL_TREE_WIDTH];
    uint32_t below_count = 0;
    for (uint32_t lane = 0; lane < node->count; lane++) {
        bool touches = true;
        for (int axis = 0; axis < 3; axis++) {
            touches &= node->min[axis][lane] <= extent->max[axis] &&
                       node->max[axis][lane] >= extent->min[axis];
        }
        if (touches && !sl_lane_has_item(node, lane)) {
            below[below_count++] = node->children[lane];
        } else if (touches && !SL_PUSH(items, node->children[lane])) {
            return false;
        }
    }
    for (uint32_t i = 0; i < below_count; i++) {
        if (!find_under(tree, below[i], extent, items)) {
            return false;
        }
    }
    return true;
}

bool sl_tree_find(sl_tree *tree, sl_box box, sl_u32s *items) {
    sl_tree_settle(tree);
    sl_extent extent = sl_tree_extent(tree, &box);
    return find_under(tree, SL_TREE_ROOT, &extent, items);
}
