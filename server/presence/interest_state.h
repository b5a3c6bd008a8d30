/// The inside of an interest.
///
/// Each entity has a leash: a cylinder that holds all the room that it may take up, and the way
/// ahead. Only pairs whose leashes may see each other are watched from tick to tick. An entity that
/// reaches the end of its leash gets a new one, and a survey of who that may see.
#ifndef SL_SERVER_INTEREST_STATE_H
#define SL_SERVER_INTEREST_STATE_H

#include "presence/covers.h"
#include "presence/cylinder.h"
#include "presence/interest.h"
#include "region/probe/enclosure.h"
#include "view/tree.h"

/// A zeroed one is absent.
typedef struct sl_leash {
    sl_cylinder room;
    uint32_t entry; ///< In the tree.
    bool is_present;
    bool is_viewer;
    bool has_jumped; ///< In this tick, farther than it could have moved.
    uint64_t made_tick;
    uint64_t surveyed_tick;
} sl_leash;

typedef struct sl_watched_pair {
    uint32_t slots[2];
    uint64_t found_tick; ///< By a survey.
    uint64_t due_tick;   ///< Of its next test, while it is shown.
    bool is_shown;
    uint8_t misses; ///< Tests in a row that found it hidden, while it is shown.
    uint32_t hint;
    double slack_m; ///< How much wider than need be the next proof is tried.
    /// While it is hidden, these are proven not to see each other. Otherwise they were last tested.
    sl_cylinder tested[2];
} sl_watched_pair;

enum {
    /// Each costs a test for every pair of entities. More are merged.
    SL_MOST_REOPENED_BOXES = 8
};

/// Where something has stopped occluding since the last tick.
typedef struct sl_reopened {
    size_t count;
    sl_box boxes[SL_MOST_REOPENED_BOXES];
} sl_reopened;

struct sl_interest {
    sl_region_options region;
    double lead_s;
    double hearing_m;
    sl_probe *probe;
    uint64_t tick; ///< From 1.
    double longest_delay_s;
    sl_reopened reopened;

    SL_ARRAY(sl_leash) leashes;
    sl_tree *tree;
    sl_covers covers;
    SL_ARRAY(sl_watched_pair) pairs;
    sl_map number_of_pair;

    // Of this tick.
    const sl_scene *scene;
    double floor_m;
    const sl_actor *actors;
    size_t actor_count;
    sl_enclosure enclosure;
    sl_u32s nodes;
    SL_ARRAY(sl_pair_change) changes;
    sl_interest_news news;
};

static inline uint64_t sl_pair_key(uint32_t a, uint32_t b) {
    return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

/// All the room that an actor may take up until a viewer with this delay has had the next tick.
static inline sl_cylinder sl_reach_of(const sl_interest *interest, const sl_actor *actor,
                                      double delay_s) {
    const double time_s = actor->age_s + interest->lead_s + delay_s;
    const sl_cylinder body = {sl_vec3_xy(actor->foot), actor->radius_m, actor->foot.z,
                              actor->foot.z + actor->height_m,
                              actor->is_viewer ? actor->foot.z + actor->eye_height_m : INFINITY};
    return sl_cylinder_grow(body, actor->speed_m_per_s * time_s, actor->climb_m_per_s * time_s,
                            interest->floor_m);
}

static inline sl_status sl_interest_probe(sl_interest *interest, sl_shaft_end a, sl_shaft_end b,
                                          uint32_t *hint, bool *may_see, sl_error *error) {
    interest->news.pairs_probed++;
    return sl_probe_ends(interest->probe, interest->scene, (sl_shaft_end[]){a, b}, hint, may_see,
                         error);
}

/// Renews the leashes that need it, and starts to watch the pairs that their surveys find.
sl_status sl_interest_survey(sl_interest *interest, sl_error *error);

/// Tests the watched pairs that need it, lists the changes, and drops those that are far from
/// sight.
sl_status sl_interest_watch(sl_interest *interest, sl_error *error);

#endif
