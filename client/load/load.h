/// Thousands of simulated users of one server, on one thread.
#ifndef SL_LOAD_LOAD_H
#define SL_LOAD_LOAD_H

#include "load/visitor.h"

typedef struct sl_load sl_load;

/// What these point to must outlast the load.
typedef struct sl_load_options {
    const char *url;
    const char *room; ///< NULL to join none.
    sl_streets *streets;
    uint32_t clients;
    uint64_t seed;
    double speed_m_per_s;
    double frames_per_s; ///< Each frame publishes a pose.
    double ramp_s;       ///< Clients connect evenly over this long.
    double delay_ms;     ///< Added to every round trip.
    bool presence_only;
} sl_load_options;

/// Raises the process's limit on open files, and has it ignore SIGPIPE.
sl_status sl_load_create(const sl_load_options *options, sl_load **load, sl_error *error);
void sl_load_destroy(sl_load *load);

/// Runs until `time_s` after its first run began, or until every client has failed. A client that
/// fails is tallied, and is no failure of this.
sl_status sl_load_run_until(sl_load *load, double time_s, sl_error *error);

/// Ends the load. Clients that the server has not yet let in count as errors.
void sl_load_stop(sl_load *load);

const sl_tally *sl_load_tally(const sl_load *load);
uint64_t sl_load_bytes_sent(const sl_load *load);

/// All of them, walked on to this very moment.
sl_status sl_load_get_visitors(sl_load *load, const sl_visitor **visitors, sl_error *error);

#endif
