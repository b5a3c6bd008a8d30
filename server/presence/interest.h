/// Who may see whom, tick by tick: a function of data, with no clock, socket or thread. One thread
/// at a time may use it.
#ifndef SL_SERVER_INTEREST_H
#define SL_SERVER_INTEREST_H

#include <sightline/region.h>

typedef struct sl_interest sl_interest;

/// One entity in one tick. Its slot is its place in the array. A slot must be absent for a tick
/// before another entity takes it.
typedef struct sl_actor {
    sl_vec2 velocity; ///< Only a hint of where it is going.
    /// An upright cylinder that holds its body and its eye, as last reported.
    sl_vec3 foot;
    float radius_m;
    float height_m;
    float eye_height_m; ///< It looks from no lower than this above its foot.
    /// The most that it may move at, over the map and up or down.
    float speed_m_per_s;
    float climb_m_per_s;
    float age_s;   ///< How long ago it may have been at `foot`, at most.
    float delay_s; ///< How long a message takes to reach it. Zero unless it is a viewer.
    bool is_present;
    bool is_viewer; ///< Two that are not are never paired.
} sl_actor;

typedef struct sl_interest_options {
    const sl_region_options *region; ///< May be NULL.
    /// A pair is shown if it may come into sight this long after the tick's messages have arrived:
    /// the time to the next tick, and some for jitter.
    double lead_s;
    double hearing_m; ///< Those within this distance are shown, seen or not.
} sl_interest_options;

/// It holds both ways. Tell whichever of the two are viewers.
typedef struct sl_pair_change {
    uint32_t slots[2];
    bool is_shown;
} sl_pair_change;

/// Lasts until the next call.
typedef struct sl_interest_news {
    const sl_pair_change *changes; ///< An entity that has gone leaves all its pairs here.
    size_t change_count;
    /// Cells whose virtual occluders would save work. Each is named again now and then until it is
    /// offered. No answer waits for them.
    const sl_cell *wanted;
    size_t wanted_count;
    uint64_t pairs_shown;
    uint64_t pairs_watched; ///< Those that are shown, or nearly in sight.
    uint64_t pairs_probed;  ///< In this tick.
} sl_interest_news;

sl_status sl_interest_create(const sl_interest_options *options, sl_interest **interest,
                             sl_error *error);
void sl_interest_destroy(sl_interest *interest);

/// After a failure the news is not to be used, and the interest can only be destroyed.
sl_status sl_interest_tick(sl_interest *interest, const sl_scene *scene, const sl_actor *actors,
                           size_t count, const sl_interest_news **news, sl_error *error);

/// Takes a copy of a cell's virtual occluders, or none if memory is short. They must be good for
/// the scene of the next tick.
void sl_interest_offer(sl_interest *interest, uint64_t cell_id, const sl_pvs *pvs);

/// Call before the first tick on an edited scene, for each box where something has stopped
/// occluding. Pairs that it may have hidden are tested again, and offered cells are dropped.
void sl_interest_reopen(sl_interest *interest, sl_box box);

#endif
