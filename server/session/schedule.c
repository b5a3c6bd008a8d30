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
#include "codec.h"
#include "session/detail.h"
#include "session/differences.h"
#include "session/eviction.h"

sl_step sl_step_written(bool ok, sl_error *error) {
    if (!ok) {
        sl_error_set(error, SL_ERROR_MEMORY, "out of memory");
    }
    return ok ? SL_STEP_MESSAGE : SL_STEP_FAILED;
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
        return sl_make_room(schedule, index, batch->geometry_bytes, out, error);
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
            sl_note_drawn(schedule, claim);
        }
    }
    bool fits = set && sl_holding_allows(&schedule->holding, set->geometry_bytes);
    if (!set || progress->complete || (!fits && index > 0)) {
        return SL_STEP_IDLE;
    }
    if (!progress->set_sent) {
        return sl_step_written(sl_write_set_part(schedule, planned, out), error);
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
        return sl_make_room(schedule, 0, 0, out, error);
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
