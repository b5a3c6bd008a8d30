/// What the operator decides about presence. No client changes any of it.
#ifndef SL_SERVER_PRESENCE_OPTIONS_H
#define SL_SERVER_PRESENCE_OPTIONS_H

#include <sightline/base.h>

/// Zero means no limit, except where it says otherwise.
typedef struct sl_room_rules {
    double top_speed_m_per_s;
    double climb_m_per_s;
    double largest_radius_m;
    double largest_height_m;
    double hearing_m; ///< Zero means none.
    /// The most that a client's round trip and silence together count for. Never zero.
    double longest_delay_s;
    bool solid_walls;
    bool has_spawn;
    sl_vec3 spawn;
} sl_room_rules;

typedef struct sl_named_rules {
    const char *room;
    sl_room_rules rules;
} sl_named_rules;

typedef struct sl_presence_options {
    double tick_ms;
    size_t most_rooms;
    size_t most_entities;   ///< In a room. At most half of `SL_MOST_PLACES`.
    const char *driver_key; ///< NULL lets no client drive.
    sl_room_rules rules;    ///< Of every room that is not named below.
    const sl_named_rules *named;
    size_t named_count;
} sl_presence_options;

#define SL_PRESENCE_OPTIONS_INIT                                                                   \
    {                                                                                              \
        .tick_ms = 50, .most_rooms = 64, .most_entities = 8192, .rules = {.longest_delay_s = 1 }   \
    }

#endif
