// Cells are served in the agenda's order, and a cell is sent as
//
//   Cell...            its set, as a difference from a neighbour's
//   Materials, Objects what the client lacks, the most important first
//   CellComplete
//
// After a jump to a large view, a rough set and its objects come before all that.
// The choice is made afresh for every message, so a turn or a jump takes effect at once.
#include "session/schedule.h"

#include "base/error.h"
#include "base/random.h"
#include "codec.h"
#include "geometry/vector.h"
#include "session/detail.h"

enum {
    /// Bounds the work that goes into one part of a set.
    MOST_IDS_COMPARED = 1 << 16
};

/// Changes smaller than these leave the agenda as it is. The horizon's margin covers them.
static const double REPLAN_DISTANCE_M = 0.5;
static const double REPLAN_SPEED_M_PER_S = 0.25;
static const double REPLAN_HORIZON_S = 0.05;

/// In widths of the cell that is left.
static const double LEAST_JUMP = 2;

static const sl_ranked_set EMPTY_SET = {0};

sl_step sl_step_written(bool ok, sl_error *error) {
    if (!ok) {
        sl_error_set(error, SL_ERROR_MEMORY, "out of memory");
    }
    return ok ? SL_STEP_MESSAGE : SL_STEP_FAILED;
}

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

static bool write_set(sl_schedule *schedule, sl_planned_cell *planned, sl_bytes *out) {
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

bool sl_schedule_forget_cell(sl_schedule *schedule, size_t index, sl_bytes *out) {
    uint32_t number = schedule->agenda.cells.items[index].progress.number;
    sl_agenda_forget(&schedule->agenda, index);
    schedule->holding.passed_over = 0;
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.cells = &number;
    message.n_cells = 1;
    return SL_ENCODE_SERVER(out, FORGET, forget, &message);
}

/// `claim` is NULL to keep nothing back from eviction.
static void note_drawn(sl_schedule *schedule, const sl_cell_claim *claim) {
    sl_cell_claim *drawn = &schedule->agenda.drawn;
    if (sl_claimed_set(drawn) != (claim ? sl_claimed_set(claim) : NULL)) {
        sl_cell_cache_release(schedule->stream->cache, drawn);
        if (claim) {
            sl_cell_cache_share(claim, drawn);
        }
        schedule->holding.passed_over = 0;
    }
}

/// Evicts what no cell uses, and failing that forgets the cell least needed, but never one that is
/// needed sooner than the cell at `index`. Only then does it open holes in the client's picture,
/// and only for the eye's own cell, which therefore always finds room.
static sl_step make_room(sl_schedule *schedule, size_t index, uint64_t bytes, sl_bytes *out,
                         sl_error *error) {
    sl_agenda *agenda = &schedule->agenda;
    if (sl_holding_is_all_in_use(&schedule->holding)) {
        for (size_t i = agenda->cells.count - 1; i > index; i--) {
            if (agenda->cells.items[i].progress.number != 0) {
                return sl_step_written(sl_schedule_forget_cell(schedule, i, out), error);
            }
        }
        if (index == 0 && agenda->drawn.cell) {
            note_drawn(schedule, NULL);
            return SL_STEP_AGAIN;
        }
        schedule->starved_index = index;
        return SL_STEP_IDLE;
    }
    sl_id_list *evicted = &schedule->stream->removed;
    sl_id_list_clear(evicted);
    bool ok = sl_holding_evict(&schedule->holding, agenda, bytes, evicted);
    if (ok && evicted->words.count == 0) {
        return SL_STEP_AGAIN;
    }
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.objects = evicted->words.items;
    message.n_objects = evicted->words.count;
    return sl_step_written(ok && SL_ENCODE_SERVER(out, FORGET, forget, &message), error);
}

static sl_step send_objects(sl_schedule *schedule, size_t index, sl_bytes *out, sl_error *error) {
    sl_planned_cell *planned = &schedule->agenda.cells.items[index];
    sl_holding *holding = &schedule->holding;
    sl_batch *batch = &schedule->stream->batch;
    if (!sl_batch_choose(batch, sl_claimed_set(&planned->claim), &planned->progress.next_rank,
                         holding, &schedule->motion)) {
        return sl_step_written(false, error);
    }
    if (batch->chosen.count == 0) {
        return SL_STEP_AGAIN;
    }
    if (!sl_holding_allows(holding, holding->bytes + batch->geometry_bytes)) {
        return make_room(schedule, index, batch->geometry_bytes, out, error);
    }
    return sl_step_written(sl_batch_write(batch, holding, out), error);
}

/// A client sets off on its first complete view. If its velocity takes it straight out of the
/// cell, the next one is part of that view. One at rest waits for nothing but its own cell.
static bool first_view_needs_more(const sl_schedule *schedule) {
    if (schedule->has_shown_a_view || schedule->holding.budget_bytes != 0) {
        return false;
    }
    for (size_t i = 1; i < schedule->agenda.wanted_count; i++) {
        const sl_planned_cell *planned = &schedule->agenda.cells.items[i];
        if (planned->imminent && planned->claim.cell && !sl_claimed_failure(&planned->claim) &&
            !planned->progress.complete) {
            return true;
        }
    }
    return false;
}

static const sl_graded_set *final_set(const sl_planned_cell *planned) {
    return sl_grades_at(sl_claimed_grades(&planned->claim), planned->progress.final_grade);
}

/// For a ready cell of which the client has been told nothing.
static void choose_grade(sl_schedule *schedule, sl_planned_cell *planned, bool is_own) {
    sl_cell_claim *claim = &planned->claim;
    unsigned grade = sl_grade_within_budget(claim, &schedule->holding, schedule->last_grade);
    bool may_be_rough = is_own && schedule->has_jumped;
    planned->progress.final_grade = (uint8_t)grade;
    claim->shown_grade =
        (uint8_t)(may_be_rough ? sl_rough_grade(claim, &schedule->holding, grade) : grade);
}

/// Starts on the difference between the rough set, which the client now holds, and the final one.
static void refine(sl_planned_cell *planned) {
    const sl_progress rough = planned->progress;
    planned->progress = (sl_progress){.number = rough.number, .final_grade = rough.final_grade};
    sl_cell_cache_share(&planned->claim, &planned->progress.base);
    planned->claim.shown_grade = rough.final_grade;
}

static bool write_over_budget(sl_planned_cell *planned, bool fits, sl_bytes *out) {
    planned->progress.told_over_budget = true;
    planned->progress.cannot_complete = !fits;
    Sightline__OverBudget message = SIGHTLINE__OVER_BUDGET__INIT;
    message.number = planned->progress.number;
    message.needed_bytes = sl_budget_for_claim(&planned->claim);
    message.coarsened = fits;
    return SL_ENCODE_SERVER(out, OVER_BUDGET, over_budget, &message);
}

static sl_step serve_cell(sl_schedule *schedule, size_t index, sl_bytes *out, sl_error *error) {
    sl_planned_cell *planned = &schedule->agenda.cells.items[index];
    sl_progress *progress = &planned->progress;
    const sl_cell_claim *claim = &planned->claim;
    if (sl_claimed_set(claim) && progress->number == 0) {
        choose_grade(schedule, planned, index == 0);
    }
    const sl_ranked_set *set = sl_claimed_set(claim);
    const bool is_rough = claim->shown_grade != progress->final_grade;
    if (set && index == 0) {
        schedule->last_grade = progress->final_grade;
        schedule->has_jumped &= is_rough;
        if (progress->set_sent && progress->next_rank == set->count) {
            note_drawn(schedule, claim);
        }
    }
    bool fits = set && sl_holding_allows(&schedule->holding, set->geometry_bytes);
    if (!set || progress->complete || (!fits && index > 0)) {
        return SL_STEP_IDLE;
    }
    if (!progress->set_sent) {
        return sl_step_written(write_set(schedule, planned, out), error);
    }
    if (!is_rough && !progress->told_over_budget &&
        (!fits || progress->final_grade != claim->grade)) {
        return sl_step_written(write_over_budget(planned, fits, out), error);
    }
    if (progress->next_rank < set->count) {
        return send_objects(schedule, index, out, error);
    }
    if (is_rough) {
        refine(planned);
        return SL_STEP_AGAIN;
    }
    if (!fits || (index == 0 && first_view_needs_more(schedule))) {
        return SL_STEP_IDLE;
    }
    progress->complete = true;
    schedule->has_shown_a_view |= index == 0;
    Sightline__CellComplete message = SIGHTLINE__CELL_COMPLETE__INIT;
    message.number = progress->number;
    return sl_step_written(SL_ENCODE_SERVER(out, CELL_COMPLETE, cell_complete, &message), error);
}

sl_step sl_schedule_step(sl_schedule *schedule, sl_bytes *out, sl_error *error) {
    sl_agenda *agenda = &schedule->agenda;
    if (agenda->wanted_count == 0) {
        return SL_STEP_IDLE;
    }
    for (size_t i = 0; i < agenda->cells.count; i++) {
        if (agenda->cells.items[i].progress.is_void) {
            return sl_step_written(sl_schedule_forget_cell(schedule, i, out), error);
        }
    }
    size_t last = 0;
    if (sl_agenda_has_surplus(agenda, &last)) {
        return sl_step_written(sl_schedule_forget_cell(schedule, last, out), error);
    }
    if (!sl_agenda_claim(agenda)) {
        return sl_step_written(false, error);
    }
    const sl_planned_cell *own = &agenda->cells.items[0];
    if (sl_claimed_failure(&own->claim)) {
        *error = *sl_claimed_failure(&own->claim);
        return SL_STEP_FAILED;
    }
    if (!sl_claimed_set(&own->claim)) {
        return SL_STEP_IDLE; // Prefetch sent now would be in its way.
    }
    if (own->progress.set_sent && !sl_holding_allows(&schedule->holding, schedule->holding.bytes)) {
        return make_room(schedule, 0, 0, out, error);
    }
    for (size_t i = 0; i < agenda->wanted_count && i < schedule->starved_index; i++) {
        bool must_wait = !agenda->cells.items[i].imminent && first_view_needs_more(schedule);
        sl_step step = must_wait ? SL_STEP_IDLE : serve_cell(schedule, i, out, error);
        if (step != SL_STEP_IDLE) {
            return step;
        }
    }
    return SL_STEP_IDLE;
}

static bool cell_holds(sl_box cell, sl_vec3 eye) {
    return sl_box_holds(cell, (sl_box){eye, eye}) && eye.x < cell.max.x && eye.y < cell.max.y &&
           eye.z < cell.max.z;
}

/// Most eyes of a crowd end here, so it looks at nothing outside the session.
static bool agenda_still_serves(const sl_schedule *schedule, double horizon_s) {
    const sl_motion *now = &schedule->motion;
    const sl_motion *then = &schedule->planned_motion;
    return schedule->agenda.wanted_count > 0 &&
           cell_holds(schedule->agenda.cells.items[0].cell.bounds, now->position) &&
           sl_vec3_length(sl_vec3_sub(now->position, then->position)) < REPLAN_DISTANCE_M &&
           sl_vec3_length(sl_vec3_sub(now->velocity, then->velocity)) < REPLAN_SPEED_M_PER_S &&
           fabs(now->top_speed - then->top_speed) < REPLAN_SPEED_M_PER_S &&
           fabs(horizon_s - schedule->planned_horizon_s) < REPLAN_HORIZON_S;
}

/// The eye's own cell counts apart. The order of the rest does not matter.
static uint64_t key_of(const sl_reached_cell *reached, size_t count) {
    uint64_t key = count > 0 ? reached[0].cell.id : 0;
    for (size_t i = 0; i < count; i++) {
        key += sl_mix(reached[i].cell.id);
    }
    return key;
}

static bool is_jump(const sl_schedule *schedule, sl_vec3 position) {
    const sl_agenda *agenda = &schedule->agenda;
    return agenda->wanted_count == 0 ||
           sl_vec3_length(sl_vec3_sub(position, schedule->motion.position)) >
               LEAST_JUMP * sl_box_longest_side(agenda->cells.items[0].cell.bounds);
}

sl_status sl_schedule_move(sl_schedule *schedule, const sl_motion *motion, double horizon_s,
                           sl_error *error) {
    const sl_stream *stream = schedule->stream;
    schedule->has_jumped |= is_jump(schedule, motion->position);
    schedule->motion = *motion;
    if (!agenda_still_serves(schedule, horizon_s)) {
        sl_cell own;
        SL_TRY(sl_cell_at(stream->scene, &stream->region, motion->position, &own, error));
        sl_reached_cell reached[SL_MOST_REACHED_CELLS];
        size_t count = sl_reach(stream->scene, &stream->region, motion, horizon_s, reached);
        schedule->planned_motion = *motion;
        schedule->planned_horizon_s = horizon_s;
        const bool was_held_back = !schedule->has_shown_a_view ||
                                   schedule->holding.budget_bytes != 0 ||
                                   !sl_agenda_is_claimed(&schedule->agenda);
        schedule->plan_key = was_held_back ? schedule->plan_key + 1 : key_of(reached, count);
        schedule->starved_index = SIZE_MAX;
        if (!sl_agenda_want(&schedule->agenda, reached, count)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    bool ok = sl_agenda_is_claimed(&schedule->agenda) || sl_agenda_claim(&schedule->agenda);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Whether the client would be told the same of a cell that it knows, were it to start again.
static bool still_suits(const sl_schedule *schedule, const sl_planned_cell *planned) {
    sl_cell_claim asked = planned->claim;
    asked.grade = schedule->agenda.grade;
    if (planned->progress.told_over_budget || (asked.slow && asked.grade != planned->claim.grade)) {
        return false;
    }
    const sl_graded_set *set = final_set(planned);
    return sl_holding_allows(&schedule->holding, set->ranked.geometry_bytes) &&
           sl_grade_within_budget(&asked, &schedule->holding, asked.grade) == asked.grade &&
           sl_grades_at(sl_claimed_grades(&asked), asked.grade) == set;
}

static void reconsider(sl_schedule *schedule) {
    schedule->holding.passed_over = 0;
    schedule->starved_index = SIZE_MAX;
    schedule->last_grade = schedule->agenda.grade;
    for (size_t i = 0; i < schedule->agenda.cells.count; i++) {
        sl_planned_cell *planned = &schedule->agenda.cells.items[i];
        planned->progress.is_void |=
            planned->progress.number != 0 && !still_suits(schedule, planned);
    }
}

void sl_schedule_set_budget(sl_schedule *schedule, uint32_t budget_bytes) {
    if (budget_bytes != schedule->holding.budget_bytes) {
        schedule->holding.budget_bytes = budget_bytes;
        reconsider(schedule);
    }
}

void sl_schedule_set_grade(sl_schedule *schedule, unsigned grade) {
    if (grade != schedule->agenda.grade) {
        schedule->agenda.grade = (uint8_t)grade;
        reconsider(schedule);
    }
}

sl_schedule sl_schedule_begin(sl_stream *stream, sl_cell_waiter *waiter) {
    return (sl_schedule){.stream = stream,
                         .agenda = {.cache = stream->cache, .waiter = waiter},
                         .holding = {.scene = stream->scene}};
}

void sl_schedule_release(sl_schedule *schedule) {
    sl_agenda_release(&schedule->agenda);
    sl_holding_release(&schedule->holding);
}

void sl_stream_release(sl_stream *stream) {
    sl_scene_close(stream->revision);
    stream->revision = NULL;
    sl_batch_release(&stream->batch);
    SL_RELEASE(&stream->added.words);
    SL_RELEASE(&stream->removed.words);
    sl_peers_draft_release(&stream->peers);
}
