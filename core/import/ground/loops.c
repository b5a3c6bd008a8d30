#include "import/ground/loops.h"

#include "base/error.h"
#include "region/proxy/terrain.h"
#include "scene/draft.h"

typedef struct link {
    uint32_t ends[2];
    uint32_t next[2]; ///< Another link at each end, or `NONE`.
    bool has_side;    ///< The ground is known to be on its left.
    bool used;
} link;

typedef struct network {
    sl_welder joints;
    sl_u32s first_link; ///< At each joint.
    SL_ARRAY(link) links;
    sl_map numbers;
    sl_u32s path;
    sl_u32s place_in_path;  ///< For each joint.
    SL_ARRAY(double) votes; ///< For each step: 1 with the ground on its left, -1 on its right.
} network;

static const uint32_t NONE = UINT32_MAX;

static bool add_joint(network *n, sl_vec3 position, uint32_t *joint) {
    return sl_weld(&n->joints, sl_quantise(position, SL_DECIMALS_MOST), joint) &&
           (*joint < n->first_link.count ||
            (SL_PUSH(&n->first_link, NONE) && SL_PUSH(&n->place_in_path, NONE)));
}

/// A border with no clear side comes once in each direction.
static bool add_link(network *n, const sl_rim *border) {
    link added = {.has_side = true};
    if (!add_joint(n, border->from, &added.ends[0]) || !add_joint(n, border->to, &added.ends[1])) {
        return false;
    }
    const uint64_t *twin = sl_map_find(&n->numbers, (uint64_t)added.ends[1] << 32 | added.ends[0]);
    if (twin) {
        n->links.items[*twin].has_side = false;
        return true;
    }
    for (int i = 0; i < 2; i++) {
        added.next[i] = n->first_link.items[added.ends[i]];
        n->first_link.items[added.ends[i]] = (uint32_t)n->links.count;
    }
    return sl_map_put(&n->numbers, (uint64_t)added.ends[0] << 32 | added.ends[1], n->links.count) &&
           SL_PUSH(&n->links, added);
}

/// Prefers a link that leads away from the joint, so that holes which touch stay apart.
static link *take_link(network *n, uint32_t joint) {
    link *found = NULL;
    for (uint32_t at = n->first_link.items[joint]; at != NONE;) {
        link *next = &n->links.items[at];
        found =
            !next->used && (!found || (next->has_side && next->ends[0] == joint)) ? next : found;
        at = next->next[next->ends[1] == joint];
    }
    return found;
}

/// Cuts the path from `first` on off as a loop, turned so that most of it has the ground on its
/// left.
static bool close_loop(network *n, size_t first, sl_rings *loops) {
    double vote = 0;
    for (size_t i = first; i < n->path.count; i++) {
        vote += n->votes.items[i];
        n->place_in_path.items[n->path.items[i]] = NONE;
    }
    bool ok = true;
    for (size_t i = first; ok && i < n->path.count; i++) {
        uint32_t joint = n->path.items[vote >= 0 ? i : n->path.count - 1 - (i - first)];
        ok =
            SL_PUSH(&loops->points, sl_unquantise(n->joints.points.items[joint], SL_DECIMALS_MOST));
    }
    n->path.count = n->votes.count = first;
    return ok && sl_rings_close(loops);
}

static bool walk_from(network *n, uint32_t joint, sl_rings *loops) {
    bool ok = true;
    for (link *next = NULL; ok && (next = take_link(n, joint));) {
        bool forward = next->ends[0] == joint;
        next->used = true;
        n->place_in_path.items[joint] = (uint32_t)n->path.count;
        ok =
            SL_PUSH(&n->path, joint) && SL_PUSH(&n->votes, next->has_side * (forward ? 1.0 : -1.0));
        joint = next->ends[forward];
        ok = ok && (n->place_in_path.items[joint] == NONE ||
                    close_loop(n, n->place_in_path.items[joint], loops));
    }
    // What is left of the path ended in a crack, and is no loop.
    for (size_t i = 0; i < n->path.count; i++) {
        n->place_in_path.items[n->path.items[i]] = NONE;
    }
    n->path.count = n->votes.count = 0;
    return ok;
}

static bool trace_loops(const sl_rims *borders, sl_rings *loops) {
    network n = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < borders->count; i++) {
        ok = add_link(&n, &borders->items[i]);
    }
    for (uint32_t joint = 0; ok && joint < n.first_link.count; joint++) {
        ok = walk_from(&n, joint, loops);
    }
    sl_welder_release(&n.joints);
    SL_RELEASE(&n.first_link);
    SL_RELEASE(&n.links);
    sl_map_release(&n.numbers);
    SL_RELEASE(&n.path);
    SL_RELEASE(&n.place_in_path);
    SL_RELEASE(&n.votes);
    return ok;
}

sl_status sl_find_ground_loops(const sl_builder *builder, sl_rings *loops, sl_error *error) {
    sl_u32s order = {0};
    sl_terrain *terrain = calloc(1, sizeof *terrain);
    bool ok = terrain != NULL;
    for (uint32_t i = 0; ok && i < sl_builder_object_count(builder); i++) {
        ok = SL_PUSH(&order, i);
    }
    const sl_proxy_source source = {builder, order.items, builder->colors.items, -INFINITY, 0, 1};
    ok = ok && sl_terrain_build(terrain, &source) && trace_loops(&terrain->borders, loops);
    if (terrain) {
        sl_terrain_release(terrain);
    }
    free(terrain);
    SL_RELEASE(&order);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}
