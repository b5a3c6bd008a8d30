#include "presence/entity.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "presence/room.h"

enum {
    /// More positions than this in one tick are joined up by one straight move.
    MOST_WAYPOINTS = 32
};

/// Until a round trip has been measured: more than nearly any link takes.
static const double CAUTIOUS_TRIP_S = 0.4;
/// Covers poses that come ten times a second.
static const double LONGEST_DRIFT_S = 0.15;
/// For a client's rounding, and its clock running fast.
static const double SPEED_TOLERANCE = 1.02;
/// Whatever it declares, what it may see is worked out for no more than this.
static const double FASTEST_ACTOR_M_PER_S = 10000;

static double held_to(double value, double limit) {
    return limit > 0 ? sl_min(value, limit) : value;
}

uint32_t sl_entity_id(const sl_entity *entity) {
    return entity->id;
}

sl_status sl_entity_set_profile(sl_entity *entity, const Sightline__Profile *profile,
                                sl_error *error) {
    SL_TRY(sl_check_profile(profile, error));
    sl_kept_profile *kept = &entity->profile;
    sl_keep_profile(kept, profile);
    entity->revision = entity->revision == UINT32_MAX ? 1 : entity->revision + 1;
    if (!entity->is_ruled) {
        return SL_OK;
    }
    const sl_room_rules *rules = entity->room->rules;
    kept->radius_m = (float)held_to(kept->radius_m, rules->largest_radius_m);
    kept->height_m = (float)held_to(kept->height_m, rules->largest_height_m);
    kept->eye_height_m = (float)sl_min(kept->eye_height_m, kept->height_m);
    // One that declared less than it may do would come round corners before others knew of it.
    if (rules->top_speed_m_per_s > 0) {
        kept->top_speed_m_per_s = (float)rules->top_speed_m_per_s;
    }
    if (rules->climb_m_per_s > 0) {
        kept->climb_m_per_s = (float)rules->climb_m_per_s;
    }
    return SL_OK;
}

void sl_entity_correct(sl_entity *entity, sl_vec3 position, Sightline__Correction__Reason reason) {
    entity->position = position;
    entity->velocity = (sl_vec3){0, 0, 0};
    entity->corrections++;
    entity->correction_reason = reason;
}

static sl_vec3 lawful_velocity(const sl_room_rules *rules, sl_vec3 velocity) {
    double speed = sl_vec2_length(sl_vec3_xy(velocity));
    double share = speed > 0 ? held_to(speed, rules->top_speed_m_per_s) / speed : 0;
    return (sl_vec3){velocity.x * share, velocity.y * share,
                     copysign(held_to(fabs(velocity.z), rules->climb_m_per_s), velocity.z)};
}

/// Poses that the network has held up arrive together, so some distance may be saved up.
static double reach_after(double reach_m, double speed_m_per_s, double elapsed_s, double most_s) {
    double rate = speed_m_per_s * SPEED_TOLERANCE;
    return speed_m_per_s > 0 ? sl_min(reach_m + rate * elapsed_s, rate * most_s) : INFINITY;
}

static bool spend_reach(sl_entity *entity, sl_vec3 to, double now_ms) {
    const sl_room_rules *rules = entity->room->rules;
    double elapsed_s = (now_ms - entity->posed_ms) / 1e3;
    double most_s = rules->longest_delay_s + entity->room->tick_ms / 1e3;
    entity->reach_m = reach_after(entity->reach_m, rules->top_speed_m_per_s, elapsed_s, most_s);
    entity->climb_reach_m =
        reach_after(entity->climb_reach_m, rules->climb_m_per_s, elapsed_s, most_s);
    sl_vec3 move = sl_vec3_sub(to, entity->position);
    double over_m = sl_vec2_length(sl_vec3_xy(move));
    if (over_m > entity->reach_m || fabs(move.z) > entity->climb_reach_m) {
        return false;
    }
    entity->reach_m -= over_m;
    entity->climb_reach_m -= fabs(move.z);
    return true;
}

static void enter_ruled(sl_entity *entity, sl_vec3 position) {
    const sl_room_rules *rules = entity->room->rules;
    entity->position = position;
    if (rules->has_spawn && !sl_vec3_equals(position, rules->spawn)) {
        sl_entity_correct(entity, rules->spawn, SIGHTLINE__CORRECTION__REASON__SPAWN);
    }
    entity->cleared = entity->position;
    entity->reach_m = INFINITY;
    entity->climb_reach_m = INFINITY;
}

static bool move_ruled(sl_entity *entity, sl_vec3 position, double now_ms) {
    if (!spend_reach(entity, position, now_ms)) {
        sl_entity_correct(entity, entity->position, SIGHTLINE__CORRECTION__REASON__SPEED);
        return true;
    }
    if (entity->room->rules->solid_walls && !sl_vec3_equals(position, entity->position)) {
        entity->path.count -= entity->path.count == MOST_WAYPOINTS;
        if (!SL_PUSH(&entity->path, position)) {
            return false;
        }
    }
    entity->position = position;
    return true;
}

sl_status sl_entity_set_pose(sl_entity *entity, const Sightline__Pose *pose, double now_ms,
                             sl_error *error) {
    SL_TRY(sl_check_pose(pose, error));
    if (entity->revision == 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an entity needs a profile before its pose");
    }
    if (entity->is_ruled && pose->correction != entity->corrections) {
        return SL_OK;
    }
    sl_vec3 position = {pose->x, pose->y, pose->z};
    sl_vec3 velocity = {pose->velocity_x, pose->velocity_y, pose->velocity_z};
    entity->velocity = entity->is_ruled ? lawful_velocity(entity->room->rules, velocity) : velocity;
    entity->heading_rad = pose->heading;
    if (!entity->is_ruled) {
        entity->position = position;
    } else if (!entity->has_pose) {
        enter_ruled(entity, position);
    } else if (!move_ruled(entity, position, now_ms)) {
        return SL_FAIL_MEMORY(error);
    }
    entity->has_pose = true;
    entity->posed_ms = now_ms;
    return SL_OK;
}

static double trip_s(const sl_entity *entity, double now_ms) {
    const sl_link *link = entity->link;
    if (!link) {
        return 0;
    }
    double known_s = link->has_pong ? link->delay_ms / 1e3 : CAUTIOUS_TRIP_S;
    double unanswered_s = link->awaits_pong ? (now_ms - link->ping_sent_ms) / 1e3 : 0;
    return sl_min(sl_max(known_s, unanswered_s), entity->room->rules->longest_delay_s);
}

/// A client sends a pose within a tick of any change. So one that was at rest and has said nothing
/// since was still there a tick ago, as far as the network lets us know.
static double silence_s(const sl_entity *entity, double round_trip_s, double now_ms) {
    double tick_s = entity->room->tick_ms / 1e3;
    bool is_moving = sl_vec3_dot(entity->velocity, entity->velocity) > 0;
    double most_s = is_moving ? entity->room->rules->longest_delay_s - round_trip_s : 0;
    return sl_min((now_ms - entity->posed_ms) / 1e3, sl_max(most_s, tick_s));
}

static float actor_speed(double declared_m_per_s, double present_m_per_s) {
    return sl_float_up(sl_min(sl_max(declared_m_per_s, present_m_per_s), FASTEST_ACTOR_M_PER_S));
}

sl_actor sl_entity_actor(const sl_entity *entity, double overrun_s, double now_ms) {
    const sl_kept_profile *profile = &entity->profile;
    const sl_vec2 velocity = sl_vec3_xy(entity->velocity);
    // A viewer is widened by its age and its delay together, so for it any split will do.
    double round_trip_s = trip_s(entity, now_ms);
    return (sl_actor){
        .is_present = true,
        .is_viewer = entity->viewer != NULL,
        .foot = sl_vec3_sub(entity->position, (sl_vec3){0, 0, profile->eye_height_m}),
        .radius_m = profile->radius_m,
        .height_m = profile->height_m,
        .eye_height_m = profile->eye_height_m,
        .velocity = velocity,
        .speed_m_per_s = actor_speed(profile->top_speed_m_per_s, sl_vec2_length(velocity)),
        .climb_m_per_s = actor_speed(profile->climb_m_per_s, fabs(entity->velocity.z)),
        .age_s = (float)(round_trip_s / 2 + silence_s(entity, round_trip_s, now_ms)),
        .delay_s = entity->viewer ? (float)(round_trip_s / 2 + overrun_s) : 0};
}

sl_vec3 sl_entity_drift(const sl_entity *entity, double now_ms) {
    return sl_vec3_scale(entity->velocity,
                         sl_min((now_ms - entity->posed_ms) / 1e3, LONGEST_DRIFT_S));
}
