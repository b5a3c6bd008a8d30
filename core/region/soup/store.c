/// Turns a draft into records, less what no sightline from an eye can come to.
#include "region/soup/draft.h"

void sl_store_box(const sl_rooms_draft *draft, sl_box box, float stored[6]) {
    box = sl_box_grow(box, draft->detour_m);
    for (int axis = 0; axis < 3; axis++) {
        stored[axis] = sl_float_down(sl_along(box.min, axis));
        stored[3 + axis] = sl_float_up(sl_along(box.max, axis));
    }
}

static bool is_kept(const sl_u32s *numbers, uint32_t room) {
    return numbers->items[room + 1] > numbers->items[room];
}

static bool leads_anywhere(const sl_rooms_draft *draft, const sl_draft_link *portal) {
    return !(draft->flags.items[portal->room] & SL_ROOM_IN_SEALED_SOLID);
}

/// Gives each room, and one more, the count of those before it that are kept. A room with no portal
/// and no face turned to it is deep in a solid, or is a sliver inside the pads.
static bool number_rooms(const sl_rooms_draft *draft, sl_u32s *numbers) {
    size_t count = draft->facings.count;
    if (!SL_PUSH(numbers, 0) || !SL_RESIZE(numbers, count + 1)) {
        return false;
    }
    for (size_t room = 0; room < count; room++) {
        numbers->items[room + 1] =
            draft->facings.items[room].front_m2 + draft->facings.items[room].back_m2 > 0;
    }
    for (size_t i = 0; i < draft->portals.count; i++) {
        const sl_draft_link *portal = &draft->portals.items[i];
        numbers->items[portal->room + 1] |= leads_anywhere(draft, portal);
        numbers->items[portal->record.target + 1] |= leads_anywhere(draft, portal);
    }
    for (size_t room = 0; room < count; room++) {
        numbers->items[room + 1] += numbers->items[room];
    }
    return true;
}

static bool store_tiles(const sl_rooms_draft *draft, const sl_u32s *numbers, sl_rooms *out) {
    bool ok = SL_RESIZE(&out->tiles, draft->tiles.count);
    for (size_t i = 0; ok && i < draft->tiles.count; i++) {
        const sl_draft_tile *tile = &draft->tiles.items[i];
        sl_tile_record *record = &out->tiles.items[i];
        *record = (sl_tile_record){
            .axis = (uint32_t)tile->axis, .first = tile->upper, .lower_end = 0, .upper_end = 0};
        if (tile->axis == SL_TILE_LEAF) {
            record->first = numbers->items[tile->first_room];
            record->room_count =
                numbers->items[tile->first_room + tile->room_count] - record->first;
        } else {
            record->lower_end = sl_float_up(tile->split + draft->detour_m);
            record->upper_end = sl_float_down(tile->split - draft->detour_m);
        }
    }
    return ok;
}

/// Steps a room's `place` by `step`, and if that is backward, puts `record` there.
static void put(sl_rooms *out, uint32_t *place, int step, sl_link_record record) {
    *place += (uint32_t)step;
    if (step < 0) {
        out->links.items[*place] = record;
    }
}

/// With a `step` of 1 this counts each room's links. With -1 it puts them before their ends.
static void place_links(const sl_rooms_draft *draft, const sl_u32s *numbers, int step,
                        sl_rooms *out) {
    sl_room_record *rooms = out->rooms.items;
    for (size_t i = 0; i < draft->portals.count; i++) {
        const sl_draft_link *portal = &draft->portals.items[i];
        uint32_t lower = numbers->items[portal->room];
        uint32_t upper = numbers->items[portal->record.target];
        sl_link_record record = portal->record;
        if (leads_anywhere(draft, portal)) {
            record.target = upper;
            put(out, &rooms[lower].first_portal, step, record);
            record.target = lower;
            record.face--;
            put(out, &rooms[upper].first_portal, step, record);
        }
    }
    for (size_t i = 0; i < draft->objects.count; i++) {
        const sl_draft_link *link = &draft->objects.items[i];
        if (is_kept(numbers, link->room)) {
            put(out, &rooms[numbers->items[link->room]].first_object, step, link->record);
        }
    }
}

static bool store_rooms(const sl_rooms_draft *draft, const sl_u32s *numbers, sl_rooms *out) {
    bool ok = 2 * draft->portals.count + draft->objects.count < UINT32_MAX;
    for (uint32_t room = 0; ok && room < draft->facings.count; room++) {
        sl_room_record record = {.flags = draft->flags.items[room]};
        sl_store_box(draft, draft->partition.rooms.items[room], record.box);
        ok = !is_kept(numbers, room) || SL_PUSH(&out->rooms, record);
    }
    if (!ok || !SL_PUSH(&out->rooms, (sl_room_record){0})) {
        return false;
    }
    place_links(draft, numbers, 1, out);
    uint32_t end = 0;
    for (size_t i = 0; i < out->rooms.count; i++) {
        end = out->rooms.items[i].first_portal += end;
        end = out->rooms.items[i].first_object += end;
    }
    if (!SL_RESIZE(&out->links, end)) {
        return false;
    }
    place_links(draft, numbers, -1, out);
    return true;
}

bool sl_store_rooms(const sl_rooms_draft *draft, sl_rooms *rooms) {
    sl_u32s numbers = {0};
    bool ok = number_rooms(draft, &numbers) && store_tiles(draft, &numbers, rooms) &&
              store_rooms(draft, &numbers, rooms);
    SL_RELEASE(&numbers);
    return ok;
}
