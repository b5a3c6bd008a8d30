/// The flood, written once over the lanes and the beam sets of the headers included before it.
#ifndef SL_REGION_SOUP_FLOOD_KERNEL_H
#define SL_REGION_SOUP_FLOOD_KERNEL_H

#include "region/soup/flood.h"

/// A view, held in registers.
typedef struct strips {
    lanes low_offset;
    lanes low_slope;
    lanes high_offset;
    lanes high_slope;
    size_t low_depth;
    size_t high_depth;
    size_t axis;
} strips;

static inline strips load_strips(const sl_view *view) {
    return (strips){
        load_row(view->low.offset), load_row(view->low.slope),     load_row(view->high.offset),
        load_row(view->high.slope), (size_t)view->low.depth_index, (size_t)view->high.depth_index,
        (size_t)view->axis};
}

static inline uint32_t strips_at(const strips *view, const float *box) {
    lanes low = add(view->low_offset, multiply(view->low_slope, splat(box[view->low_depth])));
    lanes high = add(view->high_offset, multiply(view->high_slope, splat(box[view->high_depth])));
    return bits_of(
        both(at_most(low, splat(box[3 + view->axis])), at_most(splat(box[view->axis]), high)));
}

static inline beam_set beams_at(const strips *views, const float *box) {
    return beams_crossing(strips_at(&views[0], box), strips_at(&views[1], box));
}

/// Adds beams to a target's touch, which it makes if need be. There must be room for one more.
static inline sl_touch *find_touch(sl_touches *touches, uint32_t *places, uint32_t target) {
    uint32_t place = places[target];
    if (place >= touches->count || touches->items[place].target != target) {
        place = places[target] = (uint32_t)touches->count++;
        touches->items[place] = (sl_touch){.target = target};
    }
    return &touches->items[place];
}

/// Lets `beams` through each of `count` links, and queues the rooms that gain any.
static inline bool pass(sl_flood *flood, const strips *views, beam_set beams,
                        const sl_link_record *link, size_t count, sl_touches *rooms) {
    if (!SL_RESERVE(rooms, rooms->count + count) ||
        !SL_RESERVE(&flood->queue, flood->queue.count + count)) {
        return false;
    }
    flood->work += count;
    for (const sl_link_record *end = link + count; link < end; link++) {
        beam_set through = beams_both(beams, beams_at(views, link->box));
        if (!beams_any(through) || link->box[flood->far_index] * flood->sign < flood->start ||
            link->box[flood->near_index] * flood->sign > flood->end ||
            link->target >= flood->room_count) {
            continue;
        }
        sl_touch *room = find_touch(rooms, flood->place_of_room.items, link->target);
        beam_set held = load_beams(&room->beams);
        bool joins = beams_any(beams_except(through, held)) & !room->is_queued;
        store_beams(&room->beams, beams_either(held, through));
        flood->queue.items[flood->queue.count] = (uint32_t)(room - rooms->items);
        flood->queue.count += joins;
        room->is_queued |= joins;
    }
    return true;
}

/// 0 if the range is not in the file.
static inline size_t count_links(const sl_flood *flood, uint32_t first, uint32_t end) {
    return first <= end && end <= flood->link_count ? end - first : 0;
}

static inline bool touch_objects(sl_flood *flood, const strips *views, const sl_touch *room,
                                 sl_touches *objects) {
    const sl_room_record *record = &flood->rooms[room->target];
    size_t count = count_links(flood, record->first_object, record[1].first_portal);
    if (!SL_RESERVE(objects, objects->count + count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const sl_link_record *link = &flood->links[record->first_object + i];
        if (link->target >= flood->object_count || sl_is_marked(flood->settled, link->target)) {
            continue;
        }
        beam_set touching = beams_both(load_beams(&room->beams), beams_at(views, link->box));
        if (beams_any(touching) && link->box[flood->far_index] * flood->sign >= flood->start) {
            sl_touch *object = find_touch(objects, flood->place_of_object.items, link->target);
            store_beams(&object->beams, beams_either(load_beams(&object->beams), touching));
        }
    }
    return true;
}

/// First in, first out: most of what a room will get has arrived by the time that it is its turn.
static inline bool run_flood(sl_flood *flood, sl_touches *rooms, sl_touches *objects) {
    const strips views[2] = {load_strips(&flood->views[0]), load_strips(&flood->views[1])};
    rooms->count = objects->count = flood->queue.count = 0;
    beam_set beams = load_beams(&flood->beams);
    const sl_link_record *links = flood->starts.items;
    size_t count = flood->starts.count;
    for (size_t next = 0;; next++) {
        if (!pass(flood, views, beams, links, count, rooms)) {
            return false;
        }
        if (next == flood->queue.count) {
            break;
        }
        sl_touch *room = &rooms->items[flood->queue.items[next]];
        const sl_room_record *record = &flood->rooms[room->target];
        room->is_queued = false;
        beams = load_beams(&room->beams);
        count = count_links(flood, record->first_portal, record->first_object);
        links = flood->links + (count > 0 ? record->first_portal : 0);
    }
    for (size_t i = 0; i < rooms->count; i++) {
        if (!touch_objects(flood, views, &rooms->items[i], objects)) {
            return false;
        }
    }
    return true;
}

#endif
