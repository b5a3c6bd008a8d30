#include "presence/viewer.h"

#include "order_words.h"
#include "presence/room.h"

enum {
    /// So many stay within the memory that a client may spend on decoding. Others wait a tick.
    MOST_ENTRIES_IN_A_MESSAGE = 2048,
    MOST_PEERS_IN_AN_ORDER = 512,
};

/// The two lists have room for every place, so that hiding cannot fail.
static bool add_place(sl_viewer *viewer) {
    size_t count = viewer->sightings.count + 1;
    return SL_RESERVE(&viewer->free_places, count) && SL_RESERVE(&viewer->left, count) &&
           SL_PUSH(&viewer->sightings, (sl_sighting){.slot = SL_NO_SLOT}) &&
           SL_PUSH(&viewer->free_places, (uint32_t)count - 1);
}

void sl_viewer_show(sl_viewer *viewer, uint32_t slot) {
    sl_u32s *free_places = &viewer->free_places;
    if ((free_places->count == 0 && !add_place(viewer)) ||
        !sl_map_put(&viewer->places, slot, free_places->items[free_places->count - 1])) {
        viewer->is_out_of_memory = true;
        return;
    }
    viewer->sightings.items[free_places->items[--free_places->count]] = (sl_sighting){.slot = slot};
    viewer->untold_count++;
}

void sl_viewer_hide(sl_viewer *viewer, uint32_t slot) {
    const uint64_t *known = sl_map_find(&viewer->places, slot);
    if (!known) {
        return;
    }
    uint32_t place = (uint32_t)*known;
    if (viewer->sightings.items[place].revision != 0) {
        viewer->left.items[viewer->left.count++] = place;
    } else {
        viewer->untold_count--;
    }
    viewer->sightings.items[place] = (sl_sighting){.slot = SL_NO_SLOT};
    viewer->free_places.items[viewer->free_places.count++] = place;
    sl_map_remove(&viewer->places, slot);
}

void sl_viewer_hide_all(sl_viewer *viewer) {
    for (size_t place = 0; place < viewer->sightings.count; place++) {
        sl_viewer_hide(viewer, viewer->sightings.items[place].slot);
    }
}

bool sl_viewer_is_behind(const sl_viewer *viewer) {
    return viewer->self->has_looked && viewer->told_tick != viewer->self->room->tick;
}

bool sl_viewer_has_event(const sl_viewer *viewer) {
    return viewer->left.count > 0 || viewer->untold_count > 0 ||
           viewer->told_corrections != viewer->self->corrections;
}

static float squared_steps_between(const sl_spot *a, const sl_spot *b) {
    float sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        float gap = (float)((int64_t)a->steps[axis] - b->steps[axis]);
        sum += gap * gap;
    }
    return sum;
}

static uint32_t pace_between(const sl_spot *a, const sl_spot *b) {
    return sl_pace_at(squared_steps_between(a, b) / (SL_STEPS_PER_M * SL_STEPS_PER_M));
}

/// A pace is due when a multiple of its period has passed. So far peers share messages, and the id
/// spreads the viewers over the ticks.
static uint32_t slowest_due_pace(const sl_viewer *viewer) {
    uint32_t phase = viewer->self->id;
    uint32_t changed = (viewer->self->room->tick + phase) ^ (viewer->told_tick + phase);
    return (uint32_t)(changed >= 2) + (changed >= 4) + (changed >= 8);
}

static bool draft_entry(sl_viewer *viewer, uint32_t place, sl_peers_draft *draft) {
    sl_sighting *sighting = &viewer->sightings.items[place];
    const sl_shown *shown = &viewer->self->room->shown.items[sighting->slot];
    sl_entity *entity = viewer->self->room->entities.items[sighting->slot];
    Sightline__Peer peer = SIGHTLINE__PEER__INIT;
    peer.place = place;
    peer.id = entity->id;
    peer.name = entity->profile.name;
    peer.radius = entity->profile.radius_m;
    peer.height = entity->profile.height_m;
    peer.eye_height = entity->profile.eye_height_m;
    peer.state = (ProtobufCBinaryData){entity->profile.state_size, entity->profile.state};
    peer.x = shown->spot.steps[0];
    peer.y = shown->spot.steps[1];
    peer.z = shown->spot.steps[2];
    peer.heading = shown->spot.heading;
    viewer->untold_count -= sighting->revision == 0;
    sighting->revision = shown->revision;
    sighting->spot = shown->spot;
    return SL_PUSH(&draft->entered, peer);
}

/// The one loop that runs for every visible pair in every tick.
static bool draft_changes(sl_viewer *viewer, sl_peers_draft *draft) {
    const sl_shown *all = viewer->self->room->shown.items;
    const sl_spot *own = &all[viewer->self->slot].spot;
    const uint32_t due_pace = slowest_due_pace(viewer);
    size_t size = 0;
    uint32_t next_place = 0;
    for (uint32_t place = 0; place < viewer->sightings.count; place++) {
        sl_sighting *sighting = &viewer->sightings.items[place];
        if (sighting->slot == SL_NO_SLOT) {
            continue;
        }
        const sl_shown *shown = &all[sighting->slot];
        if (sighting->revision != shown->revision) {
            if (draft->entered.count < MOST_ENTRIES_IN_A_MESSAGE &&
                !draft_entry(viewer, place, draft)) {
                return false;
            }
            continue;
        }
        uint32_t pace = pace_between(own, &shown->spot);
        if (pace <= due_pace && !sl_spots_equal(&sighting->spot, &shown->spot)) {
            size += sl_store_move(draft->moves.items + size, place - next_place, pace,
                                  &sighting->spot, &shown->spot);
            sighting->spot = shown->spot;
            next_place = place + 1;
        }
    }
    draft->moves.count = size;
    return true;
}

static bool write_draft(sl_viewer *viewer, sl_peers_draft *draft, sl_bytes *out) {
    const sl_entity *self = viewer->self;
    for (size_t i = 0; i < draft->entered.count; i++) {
        draft->pointers.items[i] = &draft->entered.items[i];
    }
    Sightline__Vec3 position = sl_vec3_to_wire(self->position);
    Sightline__Correction correction = SIGHTLINE__CORRECTION__INIT;
    correction.number = self->corrections;
    correction.position = &position;
    correction.reason = self->correction_reason;
    Sightline__Peers message = SIGHTLINE__PEERS__INIT;
    message.left = viewer->left.items;
    message.n_left = viewer->left.count;
    message.entered = draft->pointers.items;
    message.n_entered = draft->entered.count;
    message.moves = (ProtobufCBinaryData){draft->moves.count, draft->moves.items};
    message.correction = viewer->told_corrections != self->corrections ? &correction : NULL;
    viewer->left.count = 0;
    viewer->told_corrections = self->corrections;
    return SL_ENCODE_SERVER(out, PEERS, peers, &message);
}

bool sl_viewer_write(sl_viewer *viewer, sl_peers_draft *draft, sl_bytes *out) {
    draft->entered.count = 0;
    if (viewer->is_out_of_memory ||
        !SL_RESERVE(&draft->moves, viewer->sightings.count * SL_MOST_MOVE_BYTES) ||
        !draft_changes(viewer, draft) || !SL_RESIZE(&draft->pointers, draft->entered.count)) {
        return false;
    }
    viewer->told_tick = viewer->self->room->tick;
    bool has_news = draft->moves.count > 0 || draft->entered.count > 0 ||
                    sl_viewer_has_event(viewer) || !viewer->is_informed;
    viewer->is_informed = true;
    return !has_news || write_draft(viewer, draft, out);
}

static sl_numbered_box box_of(const sl_room *room, const sl_sighting *sighting) {
    const sl_entity *entity = room->entities.items[sighting->slot];
    const sl_kept_profile *profile = &entity->profile;
    return (sl_numbered_box){SL_FIRST_SERVER_ENTITY_NUMBER + entity->id,
                             sl_entity_box_at(sl_spot_position(sighting->spot), profile->radius_m,
                                              profile->height_m, profile->eye_height_m)};
}

bool sl_viewer_gather_boxes(const sl_viewer *viewer, sl_numbered_boxes *boxes) {
    const sl_room *room = viewer->self->room;
    sl_u64s by_distance = {0}; // Whole steps, and then the place.
    bool ok = true;
    for (uint32_t place = 0; ok && place < viewer->sightings.count; place++) {
        const sl_sighting *sighting = &viewer->sightings.items[place];
        if (sighting->revision != 0) {
            const sl_spot *own = &room->shown.items[viewer->self->slot].spot;
            uint64_t steps = (uint64_t)sqrtf(squared_steps_between(own, &sighting->spot));
            ok = SL_PUSH(&by_distance, steps * SL_MOST_PLACES + place);
        }
    }
    SL_SORT(&by_distance, sl_compare_u64);
    for (size_t i = 0; ok && i < by_distance.count && i < MOST_PEERS_IN_AN_ORDER; i++) {
        size_t place = by_distance.items[i] % SL_MOST_PLACES;
        ok = SL_PUSH(boxes, box_of(room, &viewer->sightings.items[place]));
    }
    SL_RELEASE(&by_distance);
    return ok;
}

void sl_viewer_release(sl_viewer *viewer) {
    SL_RELEASE(&viewer->sightings);
    sl_map_release(&viewer->places);
    SL_RELEASE(&viewer->free_places);
    SL_RELEASE(&viewer->left);
    *viewer = (sl_viewer){0};
}

void sl_peers_draft_release(sl_peers_draft *draft) {
    SL_RELEASE(&draft->moves);
    SL_RELEASE(&draft->entered);
    SL_RELEASE(&draft->pointers);
}
