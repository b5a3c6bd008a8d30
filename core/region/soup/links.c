/// Links each room to the rooms that it opens into, and to the objects that it touches.
#include "region/soup/draft.h"

/// NULL when out of memory.
static sl_box *open_link(sl_rooms_draft *draft, uint32_t room, uint32_t target) {
    for (size_t i = draft->open_links.count; i-- > 0;) {
        sl_open_link *link = &draft->open_links.items[i];
        if (link->room == room && link->target == target) {
            return &link->box;
        }
    }
    draft->ok =
        draft->ok && SL_PUSH(&draft->open_links, (sl_open_link){sl_box_empty(), room, target});
    return draft->ok ? &draft->open_links.items[draft->open_links.count - 1].box : NULL;
}

static void close_links(sl_rooms_draft *draft, sl_draft_links *links, uint32_t face) {
    for (size_t i = 0; draft->ok && i < draft->open_links.count; i++) {
        const sl_open_link *open = &draft->open_links.items[i];
        sl_draft_link link = {.record = {.target = open->target, .face = face}, .room = open->room};
        sl_store_box(draft, open->box, link.record.box);
        draft->ok = sl_box_is_empty(open->box) || SL_PUSH(links, link);
    }
    draft->open_links.count = 0;
}

typedef struct toucher {
    sl_rooms_draft *draft;
    uint32_t object;
} toucher;

static void touch(void *context, uint32_t room, const sl_facet *facet) {
    const toucher *self = context;
    sl_box *box = open_link(self->draft, room, self->object);
    if (box) {
        *box = sl_box_union(*box, sl_facet_bounds(facet));
    }
}

void sl_link_objects(sl_rooms_draft *draft, sl_box tile, size_t first) {
    toucher self = {.draft = draft};
    for (size_t i = first; i < draft->lists.count; i++) {
        const sl_soup_triangle *triangle = &draft->triangles.items[draft->lists.items[i]];
        if (triangle->object != self.object) {
            close_links(draft, &draft->objects, 0);
        }
        self.object = triangle->object;
        sl_facet facet;
        sl_facet_set_triangle(&facet, triangle);
        sl_facet_clip_to_box(&facet, sl_box_grow(tile, draft->detour_m));
        sl_partition_approach(&draft->partition, draft->tiles.items[draft->tiles.count - 1].top,
                              &facet, draft->detour_m, touch, &self);
    }
    close_links(draft, &draft->objects, 0);
}

static void open_portal(void *context, uint32_t room, uint32_t other_room, const sl_facet *facet) {
    sl_rooms_draft *draft = context;
    sl_box *box = open_link(draft, room, other_room);
    if (box) {
        sl_pads_bound_opening(&draft->pads, facet, box);
    }
}

static void link_leaves(sl_rooms_draft *draft, const sl_draft_tile *lower,
                        const sl_draft_tile *upper, sl_box face, int axis) {
    // Every pad that reaches the face is near both.
    const sl_draft_tile *simpler = lower->occluder_count < upper->occluder_count ? lower : upper;
    draft->pads.list.count = 0;
    for (size_t i = 0; draft->ok && i < simpler->occluder_count; i++) {
        uint32_t triangle = draft->occluders.items[simpler->first_occluder + i];
        draft->ok = sl_pads_add(&draft->pads, &draft->triangles.items[triangle], face);
    }
    sl_facet facet;
    sl_facet_set_rectangle(&facet, face, axis);
    sl_partition_share(&draft->partition, lower->top, upper->top, &facet, open_portal, draft);
    close_links(draft, &draft->portals, 2 * (uint32_t)axis + 1);
}

void sl_link_tiles(sl_rooms_draft *draft, uint32_t lower, uint32_t upper, sl_box face, int axis) {
    const sl_draft_tile *tiles = draft->tiles.items;
    bool in_lower = tiles[lower].axis != SL_TILE_LEAF;
    uint32_t number = in_lower ? lower : upper;
    const sl_draft_tile *tile = &tiles[number];
    if (tile->axis == SL_TILE_LEAF) {
        link_leaves(draft, &tiles[lower], &tiles[upper], face, axis);
        return;
    }
    for (int side = 0; side < 2; side++) {
        sl_box part = face;
        bool touches = side == in_lower;
        if (tile->axis != axis) {
            double low = sl_along(face.min, tile->axis);
            double high = sl_along(face.max, tile->axis);
            sl_vec3 *end = side ? &part.min : &part.max;
            *end = sl_moved_along(*end, tile->axis, sl_clamp(tile->split, low, high));
            touches = side ? tile->split < high : tile->split > low;
        }
        uint32_t child = side ? tile->upper : number + 1;
        if (touches) {
            sl_link_tiles(draft, in_lower ? child : lower, in_lower ? upper : child, part, axis);
        }
    }
}
