#include "region/soup/partition.h"

#include "base/groups.h"

enum {
    DEEPEST_CUT = 64,
    /// Triangles that all cross each other would make a number of pieces that grows as their cube.
    MOST_PIECES = 512
};

/// What is this near a cut, as a share of its distance from the origin, lies in it but for
/// rounding. Any more, and a thin piece between two cuts could pass through a wall without being
/// cut by it.
static const double NEAR_SHARE = 1e-13;

typedef struct cutter {
    sl_partition *partition;
    const sl_pads *pads;
    sl_box tile;
    double near_m;
    sl_plane path[DEEPEST_CUT]; ///< The part in hand is behind all these.
    bool ok;
} cutter;

static sl_plane plane_of_largest(const cutter *self, size_t first, size_t end) {
    const sl_fragment *fragments = self->partition->fragments.items;
    size_t best = first;
    double largest = 0;
    for (size_t i = first; i < end; i++) {
        double area = sl_facet_area(&fragments[i].facet);
        best = area > largest ? i : best;
        largest = sl_max(largest, area);
    }
    return self->pads->list.items[fragments[best].pad].plane;
}

/// Appends what lies behind `plane` of the fragments from `first` to `end`.
static void pass_down(cutter *self, size_t first, size_t end, sl_plane plane) {
    sl_partition *partition = self->partition;
    self->ok = self->ok && SL_RESERVE(&partition->fragments, end + (end - first));
    partition->fragments.count = end;
    plane.offset -= self->near_m;
    for (size_t i = first; self->ok && i < end; i++) {
        const sl_fragment *whole = &partition->fragments.items[i];
        sl_fragment *part = &partition->fragments.items[partition->fragments.count];
        sl_sides sides = sl_facet_split(&whole->facet, plane, &part->facet, NULL);
        if (sides == SL_BACK) {
            part->facet = whole->facet;
        }
        part->pad = whole->pad;
        partition->fragments.count += sides != SL_FRONT;
    }
}

static void join_pieces(void *context, uint32_t piece, uint32_t other, const sl_facet *facet) {
    cutter *self = context;
    sl_partition *partition = self->partition;
    sl_box bounds = sl_facet_bounds(facet);
    partition->pieces.items[piece] = sl_box_union(partition->pieces.items[piece], bounds);
    partition->pieces.items[other] = sl_box_union(partition->pieces.items[other], bounds);
    if (sl_groups_find(&partition->groups, piece) != sl_groups_find(&partition->groups, other) &&
        sl_pads_leave_open(self->pads, facet)) {
        sl_groups_join(&partition->groups, piece, other);
    }
}

/// Cuts by the fragments from `first` on. Until the tile is done, its pieces stand in for rooms.
static uint32_t cut(cutter *self, size_t first, int depth) {
    sl_partition *partition = self->partition;
    size_t end = partition->fragments.count;
    uint32_t number = (uint32_t)partition->cuts.count;
    if (first == end || depth == DEEPEST_CUT || partition->pieces.count >= MOST_PIECES ||
        !self->ok) {
        uint32_t piece = (uint32_t)partition->pieces.count;
        self->ok = self->ok && SL_PUSH(&partition->pieces, sl_box_empty()) &&
                   SL_PUSH(&partition->groups, piece);
        return SL_PART_IS_ROOM | piece;
    }
    sl_cut made = {.plane = plane_of_largest(self, first, end)};
    self->ok = SL_PUSH(&partition->cuts, made);
    for (int side = 0; side < 2; side++) {
        self->path[depth] = side ? sl_plane_reversed(made.plane) : made.plane;
        pass_down(self, first, end, self->path[depth]);
        made.parts[side] = cut(self, end, depth + 1);
    }
    if (self->ok) {
        partition->cuts.items[number] = made;
        sl_facet between;
        sl_facet_set_section(&between, made.plane, self->tile);
        for (int i = 0; i < depth; i++) {
            sl_facet_clip(&between, self->path[i]);
        }
        sl_partition_share(partition, made.parts[0], made.parts[1], &between, join_pieces, self);
    }
    return number;
}

/// A piece's corners lie on its cuts, or are the tile's.
static void add_tile_corners(const cutter *self, uint32_t top) {
    sl_partition *partition = self->partition;
    sl_box tile = self->tile;
    for (int i = 0; i < 8; i++) {
        sl_vec3 corner = {i & 1 ? tile.max.x : tile.min.x, i & 2 ? tile.max.y : tile.min.y,
                          i & 4 ? tile.max.z : tile.min.z};
        uint32_t part = top;
        while (!(part & SL_PART_IS_ROOM)) {
            const sl_cut *above = &partition->cuts.items[part];
            part = above->parts[sl_plane_height(above->plane, corner) > 0];
        }
        sl_box *bounds = &partition->pieces.items[part & ~SL_PART_IS_ROOM];
        *bounds = sl_box_add_point(*bounds, corner);
    }
}

/// Puts rooms in place of pieces, and drops the cuts that have one room on both sides. The cuts
/// that stay are written from `*kept` on, which never overtakes those being read.
static uint32_t settle(cutter *self, uint32_t part, size_t *kept) {
    sl_partition *partition = self->partition;
    if (part & SL_PART_IS_ROOM) {
        uint32_t piece = part & ~SL_PART_IS_ROOM;
        uint32_t *room = &partition->room_of_group.items[sl_groups_find(&partition->groups, piece)];
        if (*room == UINT32_MAX) {
            *room = (uint32_t)partition->rooms.count;
            partition->rooms.items[partition->rooms.count++] = sl_box_empty();
        }
        sl_box *bounds = &partition->rooms.items[*room];
        *bounds = sl_box_union(*bounds, partition->pieces.items[piece]);
        return SL_PART_IS_ROOM | *room;
    }
    sl_cut own = partition->cuts.items[part];
    size_t number = (*kept)++;
    own.parts[0] = settle(self, own.parts[0], kept);
    own.parts[1] = settle(self, own.parts[1], kept);
    if (own.parts[0] == own.parts[1]) {
        *kept = number;
        return own.parts[0];
    }
    partition->cuts.items[number] = own;
    return (uint32_t)number;
}

bool sl_partition_tile(sl_partition *partition, sl_box tile, const sl_pads *pads, uint32_t *top) {
    cutter self = {.partition = partition, .pads = pads, .tile = tile};
    self.near_m = NEAR_SHARE * (1 + sl_vec3_length(tile.min) + sl_vec3_length(tile.max));
    partition->fragments.count = partition->pieces.count = partition->groups.count = 0;
    self.ok = SL_RESERVE(&partition->fragments, pads->list.count);
    for (uint32_t i = 0; self.ok && i < pads->list.count; i++) {
        sl_fragment *fragment = &partition->fragments.items[partition->fragments.count];
        fragment->pad = i;
        sl_pad_middle(pads, &pads->list.items[i], sl_box_grow(tile, -self.near_m),
                      &fragment->facet);
        partition->fragments.count += fragment->facet.count > 0;
    }
    size_t kept = partition->cuts.count;
    *top = cut(&self, 0, 0);
    size_t piece_count = partition->pieces.count;
    if (!self.ok || partition->cuts.count >= SL_PART_IS_ROOM ||
        partition->rooms.count + piece_count >= SL_PART_IS_ROOM ||
        !SL_RESIZE(&partition->room_of_group, piece_count) ||
        !SL_RESERVE(&partition->rooms, partition->rooms.count + piece_count)) {
        return false;
    }
    for (size_t i = 0; i < piece_count; i++) {
        partition->room_of_group.items[i] = UINT32_MAX;
    }
    add_tile_corners(&self, *top);
    *top = settle(&self, *top, &kept);
    partition->cuts.count = kept;
    return true;
}

void sl_partition_release(sl_partition *partition) {
    SL_RELEASE(&partition->cuts);
    SL_RELEASE(&partition->rooms);
    SL_RELEASE(&partition->fragments);
    SL_RELEASE(&partition->pieces);
    SL_RELEASE(&partition->groups);
    SL_RELEASE(&partition->room_of_group);
}

void sl_partition_share(const sl_partition *partition, uint32_t part, uint32_t other_part,
                        const sl_facet *facet, sl_shared_facet_visitor *visit, void *context) {
    if (facet->count == 0) {
        return;
    }
    if (part & other_part & SL_PART_IS_ROOM) {
        visit(context, part & ~SL_PART_IS_ROOM, other_part & ~SL_PART_IS_ROOM, facet);
        return;
    }
    bool first = !(part & SL_PART_IS_ROOM);
    const sl_cut *own = &partition->cuts.items[first ? part : other_part];
    sl_facet halves[2];
    sl_sides sides = sl_facet_split(facet, own->plane, &halves[0], &halves[1]);
    for (int side = 0; side < 2; side++) {
        if (sides & (side ? SL_FRONT : SL_BACK)) {
            sl_partition_share(partition, first ? own->parts[side] : part,
                               first ? other_part : own->parts[side],
                               sides == SL_BOTH_SIDES ? &halves[side] : facet, visit, context);
        }
    }
}

void sl_partition_approach(const sl_partition *partition, uint32_t part, const sl_facet *facet,
                           double reach_m, sl_near_facet_visitor *visit, void *context) {
    if (part & SL_PART_IS_ROOM) {
        visit(context, part & ~SL_PART_IS_ROOM, facet);
        return;
    }
    const sl_cut *own = &partition->cuts.items[part];
    for (int side = 0; side < 2; side++) {
        sl_plane limit = side ? sl_plane_reversed(own->plane) : own->plane;
        limit.offset += reach_m;
        sl_facet near;
        sl_sides sides = sl_facet_split(facet, limit, &near, NULL);
        if (sides != SL_FRONT) {
            sl_partition_approach(partition, own->parts[side], sides == SL_BACK ? facet : &near,
                                  reach_m, visit, context);
        }
    }
}
