#include "presence/venue.h"

#include "base/error.h"
#include "edit/cleared.h"
#include "presence/room.h"

#include <string.h>

/// Like a delay, the overrun rises at once and falls slowly: by half in about 35 ticks.
static const double OVERRUN_KEPT_SHARE = 0.98;
static const double LONGEST_OVERRUN_S = 0.25;

struct sl_venue {
    sl_presence_options options;
    const sl_region_options *region;
    sl_cell_cache *cells;
    SL_ARRAY(sl_room *) rooms;

    double begun_ms;
    double last_begun_ms; ///< Of the tick before. Infinite if that had no rooms.
    double overrun_s;

    // The worker's during a tick.
    SL_ARRAY(sl_room *) ticking;
    sl_scene *scene; ///< Its own reference.
    sl_walls walls;
};

sl_status sl_venue_create(const sl_presence_options *options, const sl_region_options *region,
                          sl_cell_cache *cells, sl_venue **venue, sl_error *error) {
    sl_venue *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    made->region = region;
    made->cells = cells;
    made->begun_ms = INFINITY;
    *venue = made;
    return SL_OK;
}

static void close_room(sl_venue *venue, sl_room *room) {
    for (size_t i = 0; i < venue->rooms.count; i++) {
        if (venue->rooms.items[i] == room) {
            venue->rooms.items[i] = venue->rooms.items[--venue->rooms.count];
            break;
        }
    }
    sl_room_release(room);
    free(room);
}

static void close_if_empty(sl_venue *venue, sl_room *room) {
    if (room->live_count == 0 && !room->is_ticking) {
        close_room(venue, room);
    }
}

void sl_venue_destroy(sl_venue *venue) {
    if (!venue) {
        return;
    }
    while (venue->rooms.count > 0) {
        close_room(venue, venue->rooms.items[0]);
    }
    SL_RELEASE(&venue->rooms);
    SL_RELEASE(&venue->ticking);
    sl_scene_close(venue->scene);
    sl_walls_release(&venue->walls);
    free(venue);
}

/// NULL unless the operator named the room.
static const sl_room_rules *named_rules(const sl_presence_options *options, const char *name) {
    for (size_t i = 0; i < options->named_count; i++) {
        if (strcmp(options->named[i].room, name) == 0) {
            return &options->named[i].rules;
        }
    }
    return NULL;
}

/// The default room and those that the operator named are outside the limit, so that visitors who
/// make up rooms cannot keep others out of them.
static bool is_made_up(const sl_presence_options *options, const char *name) {
    return name[0] != '\0' && !named_rules(options, name);
}

static sl_status find_room(sl_venue *venue, const char *name, sl_room **room, sl_error *error) {
    const sl_presence_options *options = &venue->options;
    size_t made_up_count = 0;
    for (size_t i = 0; i < venue->rooms.count; i++) {
        *room = venue->rooms.items[i];
        if (strcmp((*room)->name, name) == 0) {
            return SL_OK;
        }
        made_up_count += is_made_up(options, (*room)->name);
    }
    if (is_made_up(options, name) && made_up_count >= options->most_rooms) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "there is no such room, and no more can be made");
    }
    *room = calloc(1, sizeof **room);
    if (!*room || !SL_PUSH(&venue->rooms, *room)) {
        free(*room);
        return SL_FAIL_MEMORY(error);
    }
    const sl_room_rules *rules = named_rules(options, name);
    (*room)->venue = venue;
    (*room)->rules = rules ? rules : &options->rules;
    (*room)->tick_ms = options->tick_ms;
    memcpy((*room)->name, name, strlen(name) + 1);
    return SL_OK;
}

sl_status sl_venue_add(sl_venue *venue, const char *room_name, sl_entity **entity,
                       sl_error *error) {
    SL_TRY(sl_check_name(room_name, "a room's name", error));
    sl_room *room = NULL;
    SL_TRY(find_room(venue, room_name, &room, error));
    sl_status status = sl_room_add(room, venue->options.most_entities, entity, error);
    close_if_empty(venue, room);
    return status;
}

void sl_entity_remove(sl_entity *entity) {
    sl_room *room = entity->room;
    sl_room_remove(room, entity);
    close_if_empty(room->venue, room);
}

static void reopen(void *context, sl_box box) {
    const sl_venue *venue = context;
    for (size_t i = 0; i < venue->rooms.count; i++) {
        sl_interest *interest = venue->rooms.items[i]->snapshot.interest;
        if (interest) {
            sl_interest_reopen(interest, box);
        }
    }
}

static void follow_edits(sl_venue *venue, const sl_scene *scene) {
    if (venue->scene) {
        sl_visit_cleared(scene, sl_scene_get_edit(venue->scene)->revision, reopen, venue);
    }
    sl_walls_forget(&venue->walls);
    sl_scene_close(venue->scene);
    venue->scene = sl_scene_retain(scene);
}

/// Only cells that are at hand are offered: solving one takes longer than it would save.
static void offer_cells(const sl_venue *venue, const sl_room *room) {
    const sl_interest_news *news = room->snapshot.news;
    for (size_t i = 0; venue->cells && news && i < news->wanted_count; i++) {
        const sl_pvs *pvs = sl_cell_cache_peek(venue->cells, news->wanted[i].id);
        if (pvs) {
            sl_interest_offer(room->snapshot.interest, news->wanted[i].id, pvs);
        }
    }
}

bool sl_venue_begin_tick(sl_venue *venue, const sl_scene *scene, double now_ms) {
    if (scene != venue->scene) {
        follow_edits(venue, scene);
    }
    venue->last_begun_ms = venue->begun_ms;
    venue->begun_ms = venue->rooms.count > 0 ? now_ms : INFINITY;
    if (venue->rooms.count == 0 || !SL_RESIZE(&venue->ticking, venue->rooms.count)) {
        return false;
    }
    for (size_t i = 0; i < venue->rooms.count; i++) {
        venue->ticking.items[i] = venue->rooms.items[i];
        offer_cells(venue, venue->rooms.items[i]);
        sl_room_begin_tick(venue->rooms.items[i], venue->overrun_s, now_ms);
    }
    return true;
}

void sl_venue_work(sl_venue *venue) {
    for (size_t i = 0; i < venue->ticking.count; i++) {
        sl_room_work(venue->ticking.items[i], venue->scene, venue->region, &venue->walls);
    }
}

sl_status sl_venue_end_tick(sl_venue *venue, double now_ms, sl_error *error) {
    // What the last snapshot showed has had to last until now.
    double overrun_s = (now_ms - venue->last_begun_ms - venue->options.tick_ms) / 1e3;
    venue->overrun_s =
        sl_clamp(overrun_s, venue->overrun_s * OVERRUN_KEPT_SHARE, LONGEST_OVERRUN_S);
    sl_status first_failure = SL_OK;
    for (size_t i = 0; i < venue->ticking.count; i++) {
        sl_room *room = venue->ticking.items[i];
        sl_status status = sl_room_end_tick(room, first_failure == SL_OK ? error : NULL);
        first_failure = first_failure == SL_OK ? status : first_failure;
        close_if_empty(venue, room);
    }
    return first_failure;
}

const sl_presence_options *sl_venue_options(const sl_venue *venue) {
    return &venue->options;
}

uint64_t sl_venue_pairs_shown(const sl_venue *venue) {
    uint64_t pairs = 0;
    for (size_t i = 0; i < venue->rooms.count; i++) {
        pairs += venue->rooms.items[i]->pairs_shown;
    }
    return pairs;
}
