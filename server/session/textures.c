// A cell's textures go in the order of the objects that first use them, one at a time and in parts.
// Those of earlier cells stay with the client until their room is needed.
#include "session/textures.h"

#include "codec.h"

enum {
    /// As much as a message of objects, so that geometry waits no longer behind either.
    PART_BYTES = 16 << 10
};

static uint64_t cost_of(const sl_texture_feed *feed, uint32_t texture) {
    return sl_texture_cost(sl_scene_texture(feed->scene, texture));
}

static bool allows(const sl_texture_feed *feed, uint64_t bytes) {
    return feed->budget_bytes == 0 || bytes <= feed->budget_bytes;
}

bool sl_texture_feed_hold(sl_texture_feed *feed, uint32_t texture) {
    if (sl_id_set_has(&feed->held, texture)) {
        return true;
    }
    feed->held_bytes += cost_of(feed, texture);
    return sl_id_set_add(&feed->held, texture);
}

/// The eye's own cell, once the client has all of its geometry that it will get.
static const sl_planned_cell *find_settled_cell(const sl_agenda *agenda) {
    const sl_planned_cell *own = agenda->wanted_count > 0 ? &agenda->cells.items[0] : NULL;
    const sl_ranked_set *set = own ? sl_claimed_set(&own->claim) : NULL;
    return set && (own->progress.complete ||
                   (own->progress.cannot_complete && own->progress.next_rank == set->count))
               ? own
               : NULL;
}

/// A cell that is being solved is about to need the link.
static bool awaits_a_cell(const sl_agenda *agenda) {
    for (size_t i = 0; i < agenda->wanted_count; i++) {
        const sl_cell_claim *claim = &agenda->cells.items[i].claim;
        if (claim->cell && !sl_claimed_set(claim) && !sl_claimed_failure(claim)) {
            return true;
        }
    }
    return false;
}

/// Wants every texture, in order, that still fits and whose object does.
static bool plan(sl_texture_feed *feed, const sl_planned_cell *own, const sl_holding *geometry) {
    const sl_ranked_set *set = sl_claimed_set(&own->claim);
    sl_id_set_release(&feed->wanted);
    uint64_t bytes = 0;
    for (size_t rank = 0; rank < set->textures.count; rank++) {
        sl_ranked_texture ranked = set->textures.items[rank];
        uint64_t cost = cost_of(feed, ranked.texture);
        if (sl_holding_allows(geometry, ranked.bytes_through) && allows(feed, bytes + cost)) {
            bytes += cost;
            if (!sl_id_set_add(&feed->wanted, ranked.texture)) {
                return false;
            }
        }
    }
    feed->has_plan = true;
    feed->cell_number = own->progress.number;
    feed->geometry_budget_bytes = geometry->budget_bytes;
    feed->next_rank = feed->hand = 0;
    feed->sent_bytes = sl_id_set_has(&feed->wanted, feed->sending) ? feed->sent_bytes : 0;
    return true;
}

/// The most important texture that the client wants and lacks, or `SL_NO_TEXTURE`.
static uint32_t find_next(sl_texture_feed *feed, const sl_ranked_set *set) {
    for (; feed->next_rank < set->textures.count; feed->next_rank++) {
        uint32_t texture = set->textures.items[feed->next_rank].texture;
        if (sl_id_set_has(&feed->wanted, texture) && !sl_id_set_has(&feed->held, texture)) {
            return texture;
        }
    }
    return SL_NO_TEXTURE;
}

/// All that is wanted fits together, so evicting the rest always makes enough room.
static bool write_forget(sl_texture_feed *feed, uint64_t room_bytes, sl_id_list *evicted,
                         sl_bytes *out) {
    sl_id_list_clear(evicted);
    while (!allows(feed, feed->held_bytes + room_bytes) &&
           evicted->words.count < SL_MOST_PAIRS_IN_A_MESSAGE) {
        uint32_t texture = sl_id_set_next(&feed->held, feed->hand);
        feed->hand = texture + 1;
        if (sl_id_set_has(&feed->wanted, texture)) {
            continue;
        }
        if (!sl_id_list_add(evicted, texture)) {
            return false;
        }
        sl_id_set_remove(&feed->held, texture);
        feed->held_bytes -= cost_of(feed, texture);
    }
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.textures = evicted->words.items;
    message.n_textures = evicted->words.count;
    return SL_ENCODE_SERVER(out, FORGET, forget, &message);
}

static bool write_part(sl_texture_feed *feed, sl_bytes *out) {
    sl_texture image = sl_scene_texture(feed->scene, feed->sending);
    size_t left = image.size - feed->sent_bytes;
    Sightline__Texture message = SIGHTLINE__TEXTURE__INIT;
    message.id = feed->sending;
    message.offset = (uint32_t)feed->sent_bytes;
    message.data = (ProtobufCBinaryData){left < PART_BYTES ? left : PART_BYTES,
                                         (uint8_t *)image.bytes + feed->sent_bytes};
    if (message.offset == 0) {
        message.size = (uint32_t)image.size;
        message.format = image.format;
        message.width = image.width;
        message.height = image.height;
    }
    bool is_last = message.data.len == left;
    feed->sent_bytes = is_last ? 0 : feed->sent_bytes + message.data.len;
    return SL_ENCODE_SERVER(out, TEXTURE, texture, &message) &&
           (!is_last || sl_texture_feed_hold(feed, message.id));
}

sl_step sl_texture_feed_step(sl_texture_feed *feed, const sl_schedule *schedule, sl_bytes *out,
                             sl_error *error) {
    const sl_planned_cell *own = find_settled_cell(&schedule->agenda);
    if (!own || awaits_a_cell(&schedule->agenda)) {
        return SL_STEP_IDLE;
    }
    bool plan_holds = feed->has_plan && feed->cell_number == own->progress.number &&
                      feed->geometry_budget_bytes == schedule->holding.budget_bytes;
    if (!plan_holds && !plan(feed, own, &schedule->holding)) {
        return sl_step_written(false, error);
    }
    if (feed->sent_bytes == 0) {
        feed->sending = find_next(feed, sl_claimed_set(&own->claim));
        uint64_t cost = cost_of(feed, feed->sending);
        if (!allows(feed, feed->held_bytes + cost)) {
            return sl_step_written(write_forget(feed, cost, &schedule->stream->removed, out),
                                   error);
        }
    }
    return feed->sending == SL_NO_TEXTURE ? SL_STEP_IDLE
                                          : sl_step_written(write_part(feed, out), error);
}

void sl_texture_feed_release(sl_texture_feed *feed) {
    sl_id_set_release(&feed->held);
    sl_id_set_release(&feed->wanted);
}
