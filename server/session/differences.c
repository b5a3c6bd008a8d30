#include "session/differences.h"

#include "codec.h"
#include "geometry/vector.h"

enum {
    /// Bounds the work that goes into one part of a set.
    MOST_IDS_COMPARED = 1 << 16
};

static const sl_ranked_set EMPTY_SET = {0};

/// The nearest neighbour whose set the client has, or NULL.
static const sl_planned_cell *choose_base(const sl_agenda *agenda, sl_box bounds) {
    const sl_planned_cell *base = NULL;
    double least_m = sl_vec3_length(sl_box_size(bounds));
    for (size_t i = 0; i < agenda->cells.count; i++) {
        const sl_planned_cell *other = &agenda->cells.items[i];
        double apart_m =
            sl_vec3_length(sl_vec3_sub(sl_box_center(other->cell.bounds), sl_box_center(bounds)));
        if (other->progress.set_sent && apart_m < least_m) {
            least_m = apart_m;
            base = other;
        }
    }
    return base;
}

/// Puts the next part of the difference between two sets in the stream's lists.
static bool find_difference(sl_stream *stream, const sl_ranked_set *base, const sl_ranked_set *set,
                            sl_progress *progress) {
    sl_id_list_clear(&stream->added);
    sl_id_list_clear(&stream->removed);
    size_t in_base = sl_search_u32(base->ids, base->count, progress->next_id);
    size_t in_set = sl_search_u32(set->ids, set->count, progress->next_id);
    for (int left = MOST_IDS_COMPARED;; left--) {
        uint32_t old_id = in_base < base->count ? base->ids[in_base] : SL_NO_ID;
        uint32_t new_id = in_set < set->count ? set->ids[in_set] : SL_NO_ID;
        size_t pairs = (stream->added.words.count + stream->removed.words.count) / 2;
        progress->next_id = old_id < new_id ? old_id : new_id;
        progress->set_sent = progress->next_id == SL_NO_ID;
        if (progress->set_sent || left == 0 || pairs == SL_MOST_PAIRS_IN_A_MESSAGE) {
            return true;
        }
        if (old_id != new_id && !sl_id_list_add(old_id < new_id ? &stream->removed : &stream->added,
                                                progress->next_id)) {
            return false;
        }
        in_base += old_id <= new_id;
        in_set += new_id <= old_id;
    }
}

bool sl_write_set_part(sl_schedule *schedule, sl_planned_cell *planned, sl_bytes *out) {
    sl_stream *stream = schedule->stream;
    sl_progress *progress = &planned->progress;
    Sightline__Cell message = SIGHTLINE__CELL__INIT;
    sl_wire_box bounds;
    const sl_ranked_set *base_set = sl_claimed_set(&progress->base);
    const sl_planned_cell *base = NULL;
    if (progress->number == 0) {
        schedule->last_number = schedule->last_number % UINT32_MAX + 1;
        progress->number = schedule->last_number;
        message.bounds = sl_box_to_wire(planned->cell.bounds, &bounds);
        base = choose_base(&schedule->agenda, planned->cell.bounds);
        message.base_number = base ? base->progress.number : 0;
        base_set = base ? sl_claimed_set(&base->claim) : NULL;
    }
    if (!find_difference(stream, base_set ? base_set : &EMPTY_SET, sl_claimed_set(&planned->claim),
                         progress)) {
        return false;
    }
    if (progress->set_sent) {
        sl_cell_cache_release(stream->cache, &progress->base);
    } else if (base) {
        sl_cell_cache_share(&base->claim, &progress->base);
    }
    message.number = progress->number;
    message.more = !progress->set_sent;
    message.error_angle =
        message.more ? 0
                     : sl_grades_at(sl_claimed_grades(&planned->claim), planned->claim.shown_grade)
                           ->error_angle;
    message.removed = stream->removed.words.items;
    message.n_removed = stream->removed.words.count;
    message.added = stream->added.words.items;
    message.n_added = stream->added.words.count;
    return SL_ENCODE_SERVER(out, CELL, cell, &message);
}
