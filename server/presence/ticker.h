/// Runs a venue's ticks in real time: snapshots on the event loop, and the work on a thread of its
/// own.
#ifndef SL_SERVER_TICKER_H
#define SL_SERVER_TICKER_H

#include "presence/venue.h"

#include <uv.h>

enum {
    SL_TICK_BUCKETS = 9
};

/// The upper bounds of the histogram of tick times.
extern const double SL_TICK_BUCKET_S[SL_TICK_BUCKETS];

/// A tick lasts from when it is due until its last message has gone to the kernel.
typedef struct sl_tick_counts {
    uint64_t ticks;
    uint64_t late; ///< Those that took longer than a tick, or that were passed over.
    uint64_t within[SL_TICK_BUCKETS];
    uint64_t timed; ///< Those that were not passed over.
    double total_s;
    double work_s; ///< The worker's processor time.
} sl_tick_counts;

/// Set the first four fields and zero the rest. It must not move.
typedef struct sl_ticker {
    sl_venue *venue;
    /// Both are called on the event loop. The first returns the scene, and the second sends the
    /// news.
    const sl_scene *(*before)(void *context, double now_ms);
    void (*after)(void *context);
    void *context;

    uv_timer_t timer;
    uv_async_t work_done;
    sl_pool *worker;
    sl_job job;
    double work_ms; ///< The worker's until the job is taken back.
    double due_ms;
    bool is_failing;
    sl_tick_counts counts;
} sl_ticker;

sl_status sl_ticker_start(sl_ticker *ticker, uv_loop_t *loop, sl_error *error);

/// Waits for any work, and closes its handles: run the loop before freeing it. It need not have
/// started.
void sl_ticker_stop(sl_ticker *ticker);

#endif
