// Keeps the agenda in step with the eye, the budget and the detail. Nothing is sent from here.
#include "session/schedule.h"

#include "base/error.h"
#include "base/random.h"
#include "geometry/vector.h"
#include "session/detail.h"

/// Changes smaller than these leave the agenda as it is. The horizon's margin covers them.
static const double REPLAN_DISTANCE_M = 0.5;
static const double REPLAN_SPEED_M_PER_S = 0.25;
static const double REPLAN_HORIZON_S = 0.05;

/// In widths of the cell that is left.
static const double LEAST_JUMP = 2;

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

static const sl_graded_set *final_set(const sl_planned_cell *planned) {
    return sl_grades_at(sl_claimed_grades(&planned->claim), planned->progress.final_grade);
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
