/// What a load has measured.
#ifndef SL_LOAD_TALLY_H
#define SL_LOAD_TALLY_H

#include <sightline/base.h>

enum {
    SL_TIMING_BINS = 1024
};

/// Any number of times, to within 2%. A zeroed one is empty.
typedef struct sl_timings {
    uint64_t count;
    double most_ms;
    uint64_t bins[SL_TIMING_BINS];
} sl_timings;

void sl_timings_add(sl_timings *timings, double ms);
/// The time that `share` of them are within, rounded up. NaN if there are none.
double sl_timings_percentile_ms(const sl_timings *timings, double share);

/// Sums over all clients. Bytes are of messages, without websocket headers.
typedef struct sl_tally {
    uint64_t joined;
    uint64_t errors; ///< Clients that could not connect or join, or were cut off.
    sl_error first_error;
    uint64_t geometry_bytes; ///< All but presence.
    uint64_t presence_bytes;
    uint64_t presence_messages;
    uint64_t peers_entered;
    uint64_t corrections;
    uint64_t frames;
    uint64_t incomplete_frames; ///< After each client's first view.
    uint64_t peer_frames;       ///< The peers known in each frame.
    uint64_t most_peers;
    sl_timings round_trips;
    sl_timings first_views;
    sl_timings frame_delays; ///< How far the load itself fell behind.
} sl_tally;

#endif
