#include "crowd/walker.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "scene/survey.h"

enum {
    HEADINGS_TRIED = 16,
    /// A heading with this much room is taken. Asking for more would drain the narrow streets.
    ENOUGH_PACES = 6,
    /// So many places are tried for one with a way out.
    PLACES_TRIED = 64,
};

static sl_vec2 random_heading(sl_random *random) {
    double angle = sl_random_between(random, 0, 2 * M_PI);
    return (sl_vec2){cos(angle), sin(angle)};
}

/// Leaves the walker with a leg of no paces if every heading tried is shut.
static sl_status turn(sl_walker *walker, sl_streets *streets, sl_error *error) {
    walker->leg.paces = 0;
    for (int tried = 0; tried < HEADINGS_TRIED && walker->leg.paces < ENOUGH_PACES; tried++) {
        sl_leg leg;
        SL_TRY(sl_streets_try_leg(streets, walker->foot, random_heading(&walker->random), &leg,
                                  error));
        walker->leg = leg.paces > walker->leg.paces ? leg : walker->leg;
    }
    return SL_OK;
}

static sl_status start_next_leg(sl_walker *walker, sl_streets *streets, sl_error *error) {
    const sl_leg last = walker->leg;
    walker->paces_done = 0;
    if (last.paces == SL_MOST_PACES) {
        SL_TRY(sl_streets_try_leg(streets, walker->foot, last.heading, &walker->leg, error));
        if (walker->leg.paces > 0) {
            return SL_OK;
        }
    }
    SL_TRY(turn(walker, streets, error));
    if (walker->leg.paces == 0) {
        // The way that it came is always open.
        walker->leg =
            (sl_leg){sl_vec3_xy(walker->foot), sl_vec2_scale(last.heading, -1), last.paces, {0}};
        for (uint32_t i = 0; i <= last.paces; i++) {
            walker->leg.floors[i] = last.floors[last.paces - i];
        }
    }
    return SL_OK;
}

sl_status sl_walker_place(sl_walker *walker, sl_streets *streets, uint64_t seed,
                          double speed_m_per_s, sl_error *error) {
    *walker = (sl_walker){.speed_m_per_s = speed_m_per_s, .random = {sl_mix(seed)}};
    for (int tried = 0; tried < PLACES_TRIED; tried++) {
        SL_TRY(sl_streets_pick(streets, &walker->random, &walker->foot, error));
        SL_TRY(turn(walker, streets, error));
        if (walker->leg.paces >= ENOUGH_PACES) {
            return SL_OK;
        }
    }
    return SL_FAIL(error, SL_ERROR_LIMIT, "the scene has no place where a person can walk %g m",
                   ENOUGH_PACES * SL_PACE_M);
}

void sl_walker_put(sl_walker *walker, sl_vec3 eye) {
    walker->foot = sl_vec3_sub(eye, (sl_vec3){0, 0, SL_EYE_HEIGHT_M});
    walker->velocity = (sl_vec3){0, 0, 0};
    walker->leg.paces = 0;
}

sl_status sl_walker_look_ahead(sl_walker *walker, sl_streets *streets, sl_error *error) {
    walker->paces_done = 0;
    return sl_streets_try_leg(streets, walker->foot, walker->leg.heading, &walker->leg, error);
}

/// Walks on within one pace, and returns the time that is left.
static double take_pace(sl_walker *walker, double seconds) {
    const sl_leg *leg = &walker->leg;
    uint32_t pace = (uint32_t)walker->paces_done;
    double rise_m = leg->floors[pace + 1] - leg->floors[pace];
    double pace_s = sl_max(hypot(SL_PACE_M, rise_m) / walker->speed_m_per_s,
                           fabs(rise_m) / SL_WALKER_CLIMB_M_PER_S);
    double needed_s = (pace + 1 - walker->paces_done) * pace_s;
    walker->paces_done = sl_min(walker->paces_done + seconds / pace_s, pace + 1);
    sl_vec2 stride = sl_vec2_scale(leg->heading, SL_PACE_M);
    sl_vec2 place = sl_vec2_add(leg->from, sl_vec2_scale(stride, walker->paces_done));
    walker->foot =
        (sl_vec3){place.x, place.y, leg->floors[pace] + rise_m * (walker->paces_done - pace)};
    walker->velocity = sl_vec3_scale((sl_vec3){stride.x, stride.y, rise_m}, 1 / pace_s);
    return seconds - needed_s;
}

sl_status sl_walker_advance(sl_walker *walker, sl_streets *streets, double seconds,
                            sl_error *error) {
    while (seconds > 0 && walker->speed_m_per_s > 0) {
        if (walker->paces_done >= walker->leg.paces) {
            SL_TRY(start_next_leg(walker, streets, error));
        }
        seconds = walker->leg.paces > 0 ? take_pace(walker, seconds) : 0;
    }
    return SL_OK;
}

sl_vec3 sl_walker_eye(const sl_walker *walker) {
    return sl_vec3_add(walker->foot, (sl_vec3){0, 0, SL_EYE_HEIGHT_M});
}

double sl_walker_heading_rad(const sl_walker *walker) {
    return atan2(walker->leg.heading.y, walker->leg.heading.x);
}
