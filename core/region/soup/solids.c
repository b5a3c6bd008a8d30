/// Tells rock from air, where the way that faces turn leaves no doubt. No eye is in rock, and one
/// there would see the backs of all the caves for miles.
#include "base/groups.h"
#include "region/soup/draft.h"

/// A face is felt from this far off, as a share of the padding: just outside its pad.
static const double FEELING_SHARE = 1.2;

/// A space with this much wall, mostly turned one way, is not joined to one turned the other way.
static const double TELLING_AREA_M2 = 4;
static const double TELLING_SHARE = 0.75;

/// Some faces are felt through others at sharp creases, so no space is quite pure.
static const double PURE_SHARE = 0.98;
/// The seams of a cave, as a share of its walls. A door is more.
static const double MOST_LEAK_SHARE = 0.002;

/// A closed mesh may be a room that is inside out. It is taken for rock only if there are caves in
/// it that people could walk in, with this share of its walls.
static const double NARROWEST_CAVE_M = 2;
static const double SHORTEST_CAVE_M = 6;
static const double LEAST_CAVE_SHARE = 0.1;

enum {
    /// A room this many portals from a seam may be air that was joined to the wrong side.
    SEAM_STEPS = 2
};

typedef struct feeler {
    sl_rooms_draft *draft;
    bool is_front;
    uint32_t object;
    size_t first; ///< Of the tile's object facings.
} feeler;

static void feel(void *context, uint32_t room, const sl_facet *facet) {
    const feeler *self = context;
    sl_rooms_draft *draft = self->draft;
    sl_facing *facing = &draft->facings.items[room];
    double area_m2 = sl_facet_area(facet);
    *(self->is_front ? &facing->front_m2 : &facing->back_m2) += area_m2;
    sl_object_facing own = {room, self->object, (float)(self->is_front ? area_m2 : -area_m2)};
    for (size_t i = self->first; i < draft->object_facings.count; i++) {
        sl_object_facing *known = &draft->object_facings.items[i];
        if (known->room == room && known->object == own.object) {
            known->balance_m2 += own.balance_m2;
            return;
        }
    }
    draft->ok = draft->ok && SL_PUSH(&draft->object_facings, own);
}

void sl_measure_facings(sl_rooms_draft *draft, sl_box tile) {
    while (draft->ok && draft->facings.count < draft->partition.rooms.count) {
        draft->ok = SL_PUSH(&draft->facings, (sl_facing){0});
    }
    const sl_draft_tile *leaf = &draft->tiles.items[draft->tiles.count - 1];
    size_t first = draft->object_facings.count;
    for (size_t i = 0; draft->ok && i < 2 * (size_t)leaf->occluder_count; i++) {
        const sl_soup_triangle *triangle =
            &draft->triangles.items[draft->occluders.items[leaf->first_occluder + i / 2]];
        feeler self = {draft, i % 2, triangle->object, first};
        sl_facet facet;
        sl_facet_set_triangle(&facet, triangle);
        sl_vec3 *at = facet.corners;
        sl_vec3 normal = sl_triangle_normal(at);
        double step = (self.is_front ? 1 : -1) * FEELING_SHARE * draft->pads.padding_m /
                      sl_vec3_length(normal);
        for (int corner = 0; corner < 3; corner++) {
            at[corner] = sl_vec3_add(at[corner], sl_vec3_scale(normal, step));
        }
        sl_facet_clip_to_box(&facet, tile);
        sl_partition_approach(&draft->partition, leaf->top, &facet, 0, feel, &self);
    }
}

/// Rooms that open into each other.
typedef struct space {
    sl_facing facing;
    sl_box bounds;
    double leak_m2;
    bool has_door; ///< Some leak is no seam of a space inside it.
    bool is_solid;
} space;

typedef struct sorter {
    sl_rooms_draft *draft;
    sl_u32s groups;
    SL_ARRAY(space) spaces; ///< By the room that stands for each.
    sl_u32s caves;
    sl_u64s order; ///< Of the portals.
} sorter;

static space *space_of(sorter *self, uint32_t room) {
    return &self->spaces.items[sl_groups_find(&self->groups, room)];
}

static double opening_m2(const sl_rooms_draft *draft, const sl_link_record *portal) {
    double area = 1;
    for (uint32_t axis = 0; axis < 3; axis++) {
        double width = (double)portal->box[3 + axis] - portal->box[axis] - 2 * draft->detour_m;
        area *= axis == portal->face / 2 ? 1 : sl_max(width, 0);
    }
    return area;
}

/// 1 for fronts and -1 for backs, if they have `share` of at least `area_m2`.
static int side_of(sl_facing facing, double share, double area_m2) {
    double all = facing.front_m2 + facing.back_m2;
    return all > area_m2 ? (facing.front_m2 >= share * all) - (facing.back_m2 >= share * all) : 0;
}

/// Joins rooms by their widest portals first, as Kruskal would, so a seam is met when the spaces on
/// its two sides have grown enough to be told apart.
static void join_rooms(sorter *self) {
    const sl_rooms_draft *draft = self->draft;
    for (size_t i = 0; i < draft->portals.count; i++) {
        double narrowness = sl_clamp(
            1e6 * (100 - log2(opening_m2(draft, &draft->portals.items[i].record))), 0, UINT32_MAX);
        self->order.items[i] = (uint64_t)narrowness << 32 | i;
    }
    SL_SORT(&self->order, sl_compare_u64);
    for (size_t i = 0; i < self->order.count; i++) {
        const sl_draft_link *portal = &draft->portals.items[(uint32_t)self->order.items[i]];
        space *a = space_of(self, portal->room);
        space *b = space_of(self, portal->record.target);
        if (a != b && side_of(a->facing, TELLING_SHARE, TELLING_AREA_M2) *
                              side_of(b->facing, TELLING_SHARE, TELLING_AREA_M2) >=
                          0) {
            space both = {
                {a->facing.front_m2 + b->facing.front_m2, a->facing.back_m2 + b->facing.back_m2},
                .bounds = sl_box_union(a->bounds, b->bounds)};
            sl_groups_join(&self->groups, portal->room, portal->record.target);
            *space_of(self, portal->room) = both;
        }
    }
}

static void measure_leaks(sorter *self) {
    const sl_rooms_draft *draft = self->draft;
    for (size_t i = 0; i < draft->portals.count; i++) {
        const sl_draft_link *portal = &draft->portals.items[i];
        space *a = space_of(self, portal->room);
        space *b = space_of(self, portal->record.target);
        // Even a pinhole is a leak.
        double leak_m2 =
            a == b ? 0 : opening_m2(draft, &portal->record) + draft->detour_m * draft->detour_m;
        a->leak_m2 += leak_m2;
        b->leak_m2 += leak_m2;
    }
}

static bool is_pure(const space *own, int side) {
    return side_of(own->facing, PURE_SHARE, TELLING_AREA_M2) == side &&
           own->leak_m2 <= MOST_LEAK_SHARE * (own->facing.front_m2 + own->facing.back_m2);
}

static void find_doors(sorter *self) {
    for (size_t i = 0; i < 2 * self->draft->portals.count; i++) {
        const sl_draft_link *portal = &self->draft->portals.items[i / 2];
        space *own = space_of(self, i % 2 ? portal->room : portal->record.target);
        const space *other = space_of(self, i % 2 ? portal->record.target : portal->room);
        own->has_door |=
            own != other && !(is_pure(other, 1) && sl_box_holds(own->bounds, other->bounds));
    }
}

static bool is_roomy(const space *own, sl_box scene) {
    sl_vec3 size = sl_box_size(own->bounds);
    return sl_box_holds(scene, own->bounds) &&
           sl_min(size.z, sl_min(size.x, size.y)) >= NARROWEST_CAVE_M &&
           sl_max(size.x, size.y) >= SHORTEST_CAVE_M;
}

static bool has_caves(const sorter *self, const space *own) {
    double caves_m2 = 0;
    for (size_t i = 0; i < self->caves.count; i++) {
        const space *cave = &self->spaces.items[self->caves.items[i]];
        caves_m2 += sl_box_holds(own->bounds, cave->bounds) ? cave->facing.front_m2 : 0;
    }
    return caves_m2 >= LEAST_CAVE_SHARE * own->facing.back_m2;
}

/// Rock has nothing standing in it: no object that mostly turns its front to it.
static bool spare_furnished(sorter *self) {
    const sl_rooms_draft *draft = self->draft;
    size_t object_count = (size_t)draft->triangles.items[draft->triangles.count - 1].object + 1;
    double *balances_m2 = calloc(object_count, sizeof *balances_m2);
    for (size_t i = 0; balances_m2 && i < draft->object_facings.count; i++) {
        const sl_object_facing *own = &draft->object_facings.items[i];
        balances_m2[own->object] += space_of(self, own->room)->is_solid ? own->balance_m2 : 0;
    }
    for (size_t i = 0; balances_m2 && i < draft->object_facings.count; i++) {
        const sl_object_facing *own = &draft->object_facings.items[i];
        space_of(self, own->room)->is_solid &=
            !(own->balance_m2 > 0 && balances_m2[own->object] > 0);
    }
    bool ok = balances_m2 != NULL;
    free(balances_m2);
    return ok;
}

/// Returns false when out of memory.
static bool judge_spaces(sorter *self, sl_box scene, bool solid_outside) {
    join_rooms(self);
    measure_leaks(self);
    find_doors(self);
    bool ok = true;
    for (uint32_t room = 0; ok && room < self->spaces.count; room++) {
        const space *own = &self->spaces.items[room];
        ok = own != space_of(self, room) || !is_pure(own, 1) || !is_roomy(own, scene) ||
             SL_PUSH(&self->caves, room);
    }
    for (uint32_t room = 0; room < self->spaces.count; room++) {
        space *own = &self->spaces.items[room];
        own->is_solid = own == space_of(self, room) && is_pure(own, -1) && !own->has_door &&
                        (solid_outside || (is_roomy(own, scene) && has_caves(self, own)));
    }
    return ok && (solid_outside || spare_furnished(self));
}

/// Each pass clears the rooms next to those that the last one left clear.
static void spare_seams(sl_rooms_draft *draft) {
    enum {
        CLEARED = 1 << 8
    };
    for (int step = 0; step < SEAM_STEPS; step++) {
        for (size_t i = 0; i < draft->portals.count; i++) {
            uint32_t *a = &draft->flags.items[draft->portals.items[i].room];
            uint32_t *b = &draft->flags.items[draft->portals.items[i].record.target];
            *a |= *a && !*b ? CLEARED : 0;
            *b |= *b && !*a ? CLEARED : 0;
        }
        for (size_t room = 0; room < draft->facings.count; room++) {
            draft->flags.items[room] =
                draft->flags.items[room] & CLEARED ? 0 : draft->flags.items[room];
        }
    }
}

bool sl_find_solids(sl_rooms_draft *draft, sl_box bounds, bool solid_outside) {
    size_t count = draft->facings.count;
    sorter self = {.draft = draft};
    draft->ok = sl_groups_reset(&self.groups, count) && SL_RESIZE(&draft->flags, count) &&
                SL_RESIZE(&self.spaces, count) && SL_RESIZE(&self.order, draft->portals.count);
    for (size_t room = 0; draft->ok && room < count; room++) {
        draft->flags.items[room] = 0;
        self.spaces.items[room] =
            (space){draft->facings.items[room], .bounds = draft->partition.rooms.items[room]};
    }
    draft->ok =
        draft->ok && judge_spaces(&self, sl_box_grow(bounds, 3 * draft->detour_m), solid_outside);
    bool found = false;
    for (uint32_t room = 0; draft->ok && room < count; room++) {
        const space *own = space_of(&self, room);
        if (own->is_solid) {
            draft->flags.items[room] =
                own->leak_m2 > 0 ? SL_ROOM_IN_LEAKY_SOLID : SL_ROOM_IN_SEALED_SOLID;
            found = true;
        }
    }
    if (found) {
        spare_seams(draft);
    }
    SL_RELEASE(&self.groups);
    SL_RELEASE(&self.spaces);
    SL_RELEASE(&self.caves);
    SL_RELEASE(&self.order);
    return found;
}
