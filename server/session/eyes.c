#include "session/eyes.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "region/cell.h"

/// Past this, a velocity is a mistake.
static const double MOST_SPEED_M_PER_S = 1e9;

sl_status sl_follow_motion(sl_session *session, sl_motion motion, sl_error *error) {
    double horizon_s = sl_reach_horizon_s(session->link.delay_ms, session->solve_ms);
    return sl_schedule_move(&session->schedule, &motion, horizon_s, error);
}

/// Whether the cell that the eye was in is still within its reach.
static bool still_wants(const sl_agenda *agenda, uint64_t cell_id) {
    for (size_t i = 0; i < agenda->wanted_count; i++) {
        if (agenda->cells.items[i].cell.id == cell_id) {
            return true;
        }
    }
    return false;
}

double sl_next_eye_due_ms(const sl_session *session) {
    return session->has_next_eye ? sl_link_eye_due_ms(&session->link) : INFINITY;
}

sl_status sl_follow_next_eye(sl_session *session, double now_ms, sl_error *error) {
    if (sl_next_eye_due_ms(session) > now_ms) {
        return SL_OK;
    }
    const sl_agenda *agenda = &session->schedule.agenda;
    bool was_unserved = agenda->wanted_count > 0 && !agenda->cells.items[0].progress.complete;
    uint64_t own_id = was_unserved ? agenda->cells.items[0].cell.id : 0;
    session->has_next_eye = false;
    session->has_eye = true;
    SL_TRY(sl_follow_motion(session, session->next_eye, error));
    sl_link_follow_eye(&session->link, was_unserved && !still_wants(agenda, own_id), now_ms);
    return SL_OK;
}

sl_status sl_take_eye(sl_session *session, const Sightline__Eye *eye, double now_ms,
                      sl_error *error) {
    sl_motion motion = {sl_vec3_from_wire(eye->position), sl_vec3_from_wire(eye->velocity),
                        sl_vec3_from_wire(eye->look),
                        eye->top_speed == 0 ? SL_DEFAULT_TOP_SPEED_M_PER_S : eye->top_speed};
    if (!eye->position) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an Eye has no position");
    }
    if (!(sl_vec3_length(motion.velocity) <= MOST_SPEED_M_PER_S && motion.top_speed > 0 &&
          motion.top_speed <= MOST_SPEED_M_PER_S && sl_vec3_is_finite(motion.look))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "an Eye's velocity, look or top speed is not a number or is out of range");
    }
    double length = sl_vec3_length(motion.look);
    motion.look = sl_vec3_scale(motion.look, length > 0 ? 1 / length : 0);
    SL_TRY(sl_check_eye(motion.position, error));
    session->next_eye = motion;
    session->has_next_eye = true;
    return sl_follow_next_eye(session, now_ms, error);
}
