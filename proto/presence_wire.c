#include "presence_wire.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

static const double TURN_RAD = 2 * M_PI;

static int32_t steps_of(double metres) {
    return (int32_t)lrint(metres * SL_STEPS_PER_M);
}

sl_spot sl_spot_of(sl_vec3 position, double heading_rad) {
    long heading = lrint(fmod(heading_rad, TURN_RAD) / TURN_RAD * SL_HEADINGS);
    return (sl_spot){{steps_of(position.x), steps_of(position.y), steps_of(position.z)},
                     (uint32_t)heading % SL_HEADINGS};
}

sl_vec3 sl_spot_position(sl_spot spot) {
    const double step_m = 1.0 / SL_STEPS_PER_M;
    return (sl_vec3){spot.steps[0] * step_m, spot.steps[1] * step_m, spot.steps[2] * step_m};
}

double sl_spot_heading_rad(sl_spot spot) {
    return spot.heading * TURN_RAD / SL_HEADINGS;
}

/// Those of ASCII, and U+0080 to U+009F. A terminal would act on them.
static bool has_control_character(const char *text) {
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (*at < 0x20 || *at == 0x7f || (*at == 0xc2 && at[1] < 0xa0)) {
            return true;
        }
    }
    return false;
}

sl_status sl_check_name(const char *name, const char *what, sl_error *error) {
    if (strlen(name) > SL_MOST_NAME_BYTES) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%s is over %d bytes", what, SL_MOST_NAME_BYTES);
    }
    if (!sl_is_utf8(name)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%s is not UTF-8", what);
    }
    if (has_control_character(name)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%s has a control character", what);
    }
    return SL_OK;
}

static bool is_up_to(double value, double most) {
    return value >= 0 && value <= most;
}

sl_status sl_check_profile(const Sightline__Profile *profile, sl_error *error) {
    SL_TRY(sl_check_name(profile->name, "an entity's name", error));
    if (profile->state.len > SL_MOST_STATE_BYTES) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an entity's state is over %d bytes",
                       SL_MOST_STATE_BYTES);
    }
    if (!is_up_to(profile->radius, SL_LARGEST_ENTITY_M) ||
        !is_up_to(profile->height, SL_LARGEST_ENTITY_M) ||
        !is_up_to(profile->eye_height, profile->height)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "an entity's radius and height must be 0 to %d m, with its eye in between",
                       SL_LARGEST_ENTITY_M);
    }
    if (!is_up_to(profile->top_speed, SL_FASTEST_ENTITY_M_PER_S) ||
        !is_up_to(profile->climb_speed, SL_FASTEST_ENTITY_M_PER_S)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "an entity's top and climb speeds must be 0 to %d m/s",
                       SL_FASTEST_ENTITY_M_PER_S);
    }
    return SL_OK;
}

static bool are_within(double x, double y, double z, double most) {
    return fabs(x) <= most && fabs(y) <= most && fabs(z) <= most;
}

sl_status sl_check_pose(const Sightline__Pose *pose, sl_error *error) {
    if (!are_within(pose->x, pose->y, pose->z, SL_FARTHEST_POSE_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a pose is not a position within 10,000 km");
    }
    if (!are_within(pose->velocity_x, pose->velocity_y, pose->velocity_z,
                    SL_FASTEST_ENTITY_M_PER_S) ||
        !isfinite(pose->heading)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a pose's velocity or heading is out of range");
    }
    return SL_OK;
}

Sightline__Pose sl_pose_to_wire(sl_vec3 position, sl_vec3 velocity, double heading_rad) {
    Sightline__Pose pose = SIGHTLINE__POSE__INIT;
    pose.x = position.x;
    pose.y = position.y;
    pose.z = position.z;
    pose.velocity_x = (float)velocity.x;
    pose.velocity_y = (float)velocity.y;
    pose.velocity_z = (float)velocity.z;
    pose.heading = (float)heading_rad;
    return pose;
}

sl_affine sl_entity_box_at(sl_vec3 position, double radius_m, double height_m,
                           double eye_height_m) {
    return (sl_affine){{2 * radius_m, 0, 0},
                       {0, 2 * radius_m, 0},
                       {0, 0, height_m},
                       {position.x - radius_m, position.y - radius_m, position.z - eye_height_m}};
}

void sl_keep_profile(sl_kept_profile *kept, const Sightline__Profile *profile) {
    *kept = (sl_kept_profile){.state_size = profile->state.len,
                              .radius_m = profile->radius,
                              .height_m = profile->height,
                              .eye_height_m = profile->eye_height,
                              .top_speed_m_per_s = profile->top_speed,
                              .climb_m_per_s = profile->climb_speed};
    memcpy(kept->name, profile->name, strlen(profile->name) + 1);
    if (profile->state.len > 0) {
        memcpy(kept->state, profile->state.data, profile->state.len);
    }
}
