#include "view/zones/guests.h"

#include "view/zones/portals.h"

/// NULL when out of memory.
static sl_slot_record *record_of(sl_guests *guests, uint32_t slot) {
    while (guests->records.count <= slot) {
        if (!SL_PUSH(&guests->records, (sl_slot_record){0})) {
            return NULL;
        }
    }
    return &guests->records.items[slot];
}

bool sl_guests_mark_pane(sl_guests *guests, uint32_t slot) {
    sl_slot_record *record = record_of(guests, slot);
    if (record) {
        record->is_pane = true;
    }
    return record != NULL;
}

void sl_guests_unmark_pane(sl_guests *guests, uint32_t slot) {
    if (slot < guests->records.count) {
        guests->records.items[slot].is_pane = false;
    }
}

static bool list_change(sl_guests *guests, uint32_t slot) {
    sl_slot_record *record = record_of(guests, slot);
    if (!record || (!record->has_changed && !SL_PUSH(&guests->changed_slots, slot))) {
        return false;
    }
    record->has_changed = true;
    return true;
}

void sl_guests_note_object(sl_world *world, uint32_t slot) {
    sl_guests *guests = &world->portals->guests;
    guests->all_changed = guests->all_changed || !list_change(guests, slot);
}

void sl_guests_note_door(sl_world *world, const uint32_t zones[2], sl_box bounds) {
    sl_guests *guests = &world->portals->guests;
    guests->all_changed =
        guests->all_changed || guests->changed_doorways.count >= sl_world_slot_count(world) ||
        !SL_PUSH(&guests->changed_doorways, (sl_doorway){{zones[0], zones[1]}, bounds});
}

/// Lists as changed the objects that touch `box` in a zone, its own and its guests.
static bool list_changes_in(sl_world *world, uint32_t zone, sl_box box) {
    sl_guests *guests = &world->portals->guests;
    sl_tree *own = sl_world_tree(world, zone);
    guests->scratch.count = 0;
    bool has_room =
        (!own || sl_tree_find(own, box, &guests->scratch)) &&
        sl_tree_find(sl_portals_zone(world->portals, zone)->guests, box, &guests->scratch);
    for (size_t i = 0; has_room && i < guests->scratch.count; i++) {
        has_room = list_change(guests, guests->scratch.items[i]);
    }
    return has_room;
}

/// Turns the other kinds of change into changed slots.
static bool list_all_changes(sl_world *world) {
    sl_guests *guests = &world->portals->guests;
    bool has_room = true;
    for (uint32_t slot = 0; guests->all_changed && slot < sl_world_slot_count(world); slot++) {
        has_room = has_room && list_change(guests, slot);
    }
    for (size_t i = 0; !guests->all_changed && i < guests->changed_doorways.count; i++) {
        const sl_doorway *doorway = &guests->changed_doorways.items[i];
        has_room = has_room && list_changes_in(world, doorway->zones[0], doorway->bounds) &&
                   list_changes_in(world, doorway->zones[1], doorway->bounds);
    }
    guests->changed_doorways.count = 0;
    guests->all_changed = !has_room;
    return has_room;
}

static void end_stays(sl_guests *guests, sl_slot_record *record) {
    while (record->first_stay) {
        uint32_t number = record->first_stay;
        sl_stay *stay = &guests->stays.items[number - 1];
        sl_tree_remove(stay->tree, stay->entry);
        record->first_stay = stay->next;
        stay->next = guests->first_spare_stay;
        guests->first_spare_stay = number;
    }
}

static bool begin_stay(sl_guests *guests, uint32_t slot, sl_tree *tree, const sl_box *bounds) {
    if (!sl_tree_reserve(tree, 1) ||
        (!guests->first_spare_stay && !SL_PUSH(&guests->stays, (sl_stay){0}))) {
        return false;
    }
    uint32_t number =
        guests->first_spare_stay ? guests->first_spare_stay : (uint32_t)guests->stays.count;
    sl_stay *stay = &guests->stays.items[number - 1];
    sl_slot_record *record = &guests->records.items[slot];
    guests->first_spare_stay = stay->next;
    *stay = (sl_stay){tree, sl_tree_add(tree, slot, bounds), record->first_stay};
    record->first_stay = number;
    return true;
}

static bool lodge(sl_world *world, uint32_t slot) {
    sl_portals *portals = world->portals;
    sl_guests *guests = &portals->guests;
    const sl_body *body = sl_world_body(world, slot);
    end_stays(guests, &guests->records.items[slot]);
    // A child is looked for wherever its parent is seen.
    if (!body->tree || body->parent != SL_NO_SLOT || sl_guests_is_pane(guests, slot)) {
        return true;
    }
    bool has_room = sl_portals_reach(portals, body->zone, body->bounds, true, &guests->scratch);
    for (size_t i = 1; has_room && i < guests->scratch.count; i++) {
        sl_tree *tree = sl_portals_zone(portals, guests->scratch.items[i])->guests;
        has_room = begin_stay(guests, slot, tree, &body->bounds);
    }
    return has_room;
}

bool sl_guests_settle(sl_world *world) {
    sl_guests *guests = &world->portals->guests;
    if (!list_all_changes(world)) {
        return false;
    }
    for (sl_u32s *changed = &guests->changed_slots; changed->count > 0; changed->count--) {
        uint32_t slot = changed->items[changed->count - 1];
        if (!lodge(world, slot)) {
            return false;
        }
        guests->records.items[slot].has_changed = false;
    }
    return true;
}

void sl_guests_release(sl_guests *guests) {
    SL_RELEASE(&guests->records);
    SL_RELEASE(&guests->stays);
    SL_RELEASE(&guests->changed_slots);
    SL_RELEASE(&guests->changed_doorways);
    SL_RELEASE(&guests->scratch);
}
