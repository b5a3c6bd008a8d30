/// The entities that a client publishes, and which of them the server has yet to hear of.
#ifndef SL_CLIENT_CAST_H
#define SL_CLIENT_CAST_H

#include "base/map.h"
#include "presence_wire.h"

#include <sightline/presence.h>

typedef struct sl_cast_member {
    Sightline__Pose pose; ///< Its `entity` is set even before it has a pose.
    bool has_pose;
    bool is_told; ///< The server knows of it.
    bool profile_is_unsent;
    bool pose_is_unsent;
    sl_kept_profile profile;
} sl_cast_member;

/// A zeroed one is empty. A round is as many messages as it takes to go through the members once.
typedef struct sl_cast {
    SL_ARRAY(sl_cast_member) members;
    sl_map indices; ///< From their numbers.
    sl_u32s removed;
    bool has_changed; ///< Since the last round began.
    bool is_in_round;
    size_t next_index;
} sl_cast;

sl_cast_member *sl_cast_find(const sl_cast *cast, uint32_t entity);

/// These do the work of the public calls.
sl_status sl_cast_set_profile(sl_cast *cast, uint32_t entity, const sl_profile *profile,
                              sl_error *error);
sl_status sl_cast_set_pose(sl_cast *cast, uint32_t entity, Sightline__Pose pose, sl_error *error);
sl_status sl_cast_withdraw(sl_cast *cast, uint32_t entity, sl_error *error);

/// For a server that knows nothing of it.
void sl_cast_start_over(sl_cast *cast);

/// Appends a Publish with the next part of a round, starting one if need be. Only a driver's has
/// others than `SL_SELF`. Returns false when out of memory.
bool sl_cast_write(sl_cast *cast, bool is_driver, uint32_t peers_taken, sl_bytes *out);

void sl_cast_release(sl_cast *cast);

#endif
