#include "library/cast.h"

#include "base/options.h"

/// At their largest, these fit in one message together.
enum {
    MOST_REMOVED = 1024,
    MOST_PROFILES = 64,
    MOST_POSES = 512,
};

sl_cast_member *sl_cast_find(const sl_cast *cast, uint32_t entity) {
    const uint64_t *index = sl_map_find(&cast->indices, entity);
    return index ? &cast->members.items[*index] : NULL;
}

static sl_status fail_unknown(uint32_t entity, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no entity %u; give it a profile first",
                   entity);
}

static sl_cast_member *add_member(sl_cast *cast, uint32_t entity) {
    if (!SL_RESERVE(&cast->members, cast->members.count + 1) ||
        !sl_map_put(&cast->indices, entity, cast->members.count)) {
        return NULL;
    }
    sl_cast_member *member = &cast->members.items[cast->members.count++];
    *member = (sl_cast_member){.pose = SIGHTLINE__POSE__INIT};
    member->pose.entity = entity;
    return member;
}

sl_status sl_cast_set_profile(sl_cast *cast, uint32_t entity, const sl_profile *profile,
                              sl_error *error) {
    sl_profile own = SL_PROFILE_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, profile, error));
    if (!own.state && own.state_size > 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an entity's state has a size, but is NULL");
    }
    Sightline__Profile wire = SIGHTLINE__PROFILE__INIT;
    wire.name = own.name ? (char *)own.name : "";
    wire.state = (ProtobufCBinaryData){own.state_size, (uint8_t *)own.state};
    wire.radius = (float)own.radius_m;
    wire.height = (float)own.height_m;
    wire.eye_height = (float)own.eye_height_m;
    wire.top_speed = (float)own.top_speed_m_per_s;
    wire.climb_speed = (float)own.climb_m_per_s;
    SL_TRY(sl_check_profile(&wire, error));
    sl_cast_member *member = sl_cast_find(cast, entity);
    member = member ? member : add_member(cast, entity);
    if (!member) {
        return SL_FAIL_MEMORY(error);
    }
    sl_keep_profile(&member->profile, &wire);
    member->profile_is_unsent = true;
    cast->has_changed = true;
    return SL_OK;
}

static bool are_same_poses(const Sightline__Pose *a, const Sightline__Pose *b) {
    return a->x == b->x && a->y == b->y && a->z == b->z && a->velocity_x == b->velocity_x &&
           a->velocity_y == b->velocity_y && a->velocity_z == b->velocity_z &&
           a->heading == b->heading;
}

sl_status sl_cast_set_pose(sl_cast *cast, uint32_t entity, Sightline__Pose pose, sl_error *error) {
    SL_TRY(sl_check_pose(&pose, error));
    if (entity == SL_SELF && !sl_cast_find(cast, entity)) {
        SL_TRY(sl_cast_set_profile(cast, entity, NULL, error));
    }
    sl_cast_member *member = sl_cast_find(cast, entity);
    if (!member) {
        return fail_unknown(entity, error);
    }
    if (!member->has_pose || !are_same_poses(&pose, &member->pose)) {
        pose.entity = entity;
        pose.correction = member->pose.correction;
        member->pose = pose;
        member->has_pose = true;
        member->pose_is_unsent = true;
        cast->has_changed = true;
    }
    return SL_OK;
}

sl_status sl_cast_withdraw(sl_cast *cast, uint32_t entity, sl_error *error) {
    if (entity == SL_SELF) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a client cannot withdraw itself; leave the room");
    }
    sl_cast_member *member = sl_cast_find(cast, entity);
    if (!member) {
        return fail_unknown(entity, error);
    }
    if (member->is_told && !SL_PUSH(&cast->removed, entity)) {
        return SL_FAIL_MEMORY(error);
    }
    *member = cast->members.items[--cast->members.count];
    *sl_map_find(&cast->indices, member->pose.entity) = (uint64_t)(member - cast->members.items);
    sl_map_remove(&cast->indices, entity);
    cast->has_changed = true;
    return SL_OK;
}

void sl_cast_start_over(sl_cast *cast) {
    for (size_t i = 0; i < cast->members.count; i++) {
        sl_cast_member *member = &cast->members.items[i];
        member->is_told = false;
        member->profile_is_unsent = true;
        member->pose_is_unsent = member->has_pose;
        member->pose.correction = 0;
    }
    cast->removed.count = 0;
    cast->has_changed = cast->members.count > 0;
    cast->is_in_round = false;
}

/// What a Publish points to.
typedef struct draft {
    Sightline__Publish message;
    Sightline__Profile profiles[MOST_PROFILES];
    Sightline__Profile *profile_pointers[MOST_PROFILES];
    Sightline__Pose *poses[MOST_POSES];
} draft;

static void draft_member(draft *d, sl_cast_member *member) {
    if (member->profile_is_unsent) {
        sl_kept_profile *kept = &member->profile;
        Sightline__Profile *wire = &d->profiles[d->message.n_profiles];
        *wire = (Sightline__Profile)SIGHTLINE__PROFILE__INIT;
        wire->entity = member->pose.entity;
        wire->name = kept->name;
        wire->state = (ProtobufCBinaryData){kept->state_size, kept->state};
        wire->radius = kept->radius_m;
        wire->height = kept->height_m;
        wire->eye_height = kept->eye_height_m;
        wire->top_speed = kept->top_speed_m_per_s;
        wire->climb_speed = kept->climb_m_per_s;
        d->profile_pointers[d->message.n_profiles++] = wire;
    }
    if (member->pose_is_unsent) {
        d->poses[d->message.n_poses++] = &member->pose;
    }
    member->is_told = true;
    member->profile_is_unsent = false;
    member->pose_is_unsent = false;
}

bool sl_cast_write(sl_cast *cast, bool is_driver, uint32_t peers_taken, sl_bytes *out) {
    if (!cast->is_in_round) {
        cast->next_index = 0;
        cast->has_changed = false;
    }
    draft d;
    d.message = (Sightline__Publish)SIGHTLINE__PUBLISH__INIT;
    d.message.peers_taken = peers_taken;
    d.message.profiles = d.profile_pointers;
    d.message.poses = d.poses;
    d.message.n_removed = cast->removed.count < MOST_REMOVED ? cast->removed.count : MOST_REMOVED;
    cast->removed.count -= d.message.n_removed;
    d.message.removed = d.message.n_removed > 0 ? cast->removed.items + cast->removed.count : NULL;
    // Removals go first, as a number may have been given to another since.
    while (cast->removed.count == 0 && cast->next_index < cast->members.count &&
           d.message.n_profiles < MOST_PROFILES && d.message.n_poses < MOST_POSES) {
        sl_cast_member *member = &cast->members.items[cast->next_index++];
        if (is_driver || member->pose.entity == SL_SELF) {
            draft_member(&d, member);
        }
    }
    cast->is_in_round = cast->removed.count > 0 || cast->next_index < cast->members.count;
    return SL_ENCODE_CLIENT(out, PUBLISH, publish, &d.message);
}

void sl_cast_release(sl_cast *cast) {
    SL_RELEASE(&cast->members);
    sl_map_release(&cast->indices);
    SL_RELEASE(&cast->removed);
}
