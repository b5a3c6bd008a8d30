#include "session/link.h"

#include "geometry/vector.h"

/// A street view and the cells round it go out without waiting for credit.
static const double LEAST_PIPE_BYTES = 64 << 10;
/// Twice what one round trip delivers keeps the link full, and lets the estimate double each trip.
static const double PIPE_GAIN = 2;
/// Above one over the gain, or what can wait would never learn that the link is fast.
static const double SPARE_SHARE = 0.7;
/// A client may give credit back only once a frame.
static const double SHORTEST_TRIP_MS = 35;

static const double MOVING_PING_INTERVAL_MS = 1000;
static const double RESTING_PING_INTERVAL_MS = 4000;
/// A small part of the margin that prefetch leaves.
static const double STEADY_WITHIN_MS = 50;
static const double PONG_TIMEOUT_MS = 60000;
/// The delay rises at once and falls slowly: too little prefetch shows, too much does not.
static const double DELAY_FALL_SHARE = 0.25;

static const double MESSAGES_PER_MS = 0.5;
/// A minute of eye updates, arriving together after the network stalls.
static const double MOST_ALLOWANCE = 4000;
static const double BYTES_COUNTED_AS_A_MESSAGE = 4096;

/// No display is faster than this, and a plan takes a small share of it.
static const double EYE_INTERVAL_MS = 4;
/// Such a jump wastes the work that the last began.
static const double ABANDONING_INTERVAL_MS = 100;
/// So a hand that jumps two or three times in haste never waits.
static const double EYE_BURST_MS = 250;
/// The slowest usable link delivers a message in less.
static const double STALL_MS = 3000;

sl_link sl_link_begin(double now_ms) {
    return (sl_link){.pipe_bytes = LEAST_PIPE_BYTES,
                     .sample_start_ms = now_ms,
                     .credited_ms = now_ms,
                     .eyes_paid_ms = now_ms,
                     .allowance = MOST_ALLOWANCE,
                     .allowance_ms = now_ms};
}

bool sl_link_admit(sl_link *link, size_t size, double now_ms) {
    double earned = (now_ms - link->allowance_ms) * MESSAGES_PER_MS;
    link->allowance = sl_min(link->allowance + earned, MOST_ALLOWANCE) - 1 -
                      (double)size / BYTES_COUNTED_AS_A_MESSAGE;
    link->allowance_ms = now_ms;
    return link->allowance >= 0;
}

double sl_link_eye_due_ms(const sl_link *link) {
    return link->is_stalled ? INFINITY : link->eyes_paid_ms - EYE_BURST_MS;
}

void sl_link_follow_eye(sl_link *link, bool abandons_view, double now_ms) {
    link->eyes_paid_ms = sl_max(link->eyes_paid_ms, now_ms) +
                         (abandons_view ? ABANDONING_INTERVAL_MS : EYE_INTERVAL_MS);
}

void sl_link_tick(sl_link *link, double now_ms) {
    link->is_stalled |= link->awaits_pong && !sl_link_may_send(link) &&
                        now_ms - sl_max(link->ping_sent_ms, link->credited_ms) > STALL_MS;
}

bool sl_link_may_send(const sl_link *link) {
    return (double)link->in_flight_bytes < sl_min(link->window_bytes, link->pipe_bytes);
}

bool sl_link_has_spare(const sl_link *link) {
    return (double)link->in_flight_bytes <
           SPARE_SHARE * sl_min(link->window_bytes, link->pipe_bytes);
}

void sl_link_sent(sl_link *link, size_t size) {
    link->in_flight_bytes += size;
    link->allowance++; // For the Credit that answers it.
}

bool sl_link_credit(sl_link *link, uint32_t bytes, double now_ms) {
    if (bytes > link->in_flight_bytes) {
        return false;
    }
    link->in_flight_bytes -= bytes;
    link->sample_bytes += bytes;
    link->credited_ms = now_ms;
    link->is_stalled = false;
    double trip_ms = sl_max(link->least_delay_ms, SHORTEST_TRIP_MS);
    double elapsed_ms = now_ms - link->sample_start_ms;
    if (elapsed_ms >= trip_ms) {
        link->pipe_bytes =
            sl_max(PIPE_GAIN * link->sample_bytes * trip_ms / elapsed_ms, LEAST_PIPE_BYTES);
        link->sample_start_ms = now_ms;
        link->sample_bytes = 0;
    }
    return true;
}

bool sl_link_ping_is_due(const sl_link *link, bool moving, double now_ms) {
    double interval_ms = moving ? MOVING_PING_INTERVAL_MS : RESTING_PING_INTERVAL_MS;
    return !link->awaits_pong &&
           (link->ping_token == 0 || now_ms - link->ping_sent_ms >= interval_ms);
}

uint32_t sl_link_ping(sl_link *link, double now_ms) {
    link->awaits_pong = true;
    link->ping_sent_ms = now_ms;
    return ++link->ping_token;
}

void sl_link_pong(sl_link *link, uint32_t token, double now_ms) {
    if (!link->awaits_pong || token != link->ping_token) {
        return;
    }
    link->awaits_pong = false;
    link->has_pong = true;
    double trip_ms = now_ms - link->ping_sent_ms;
    link->is_steady = link->delay_ms > 0 && fabs(trip_ms - link->delay_ms) < STEADY_WITHIN_MS;
    link->least_delay_ms = link->delay_ms > 0 ? sl_min(link->least_delay_ms, trip_ms) : trip_ms;
    link->delay_ms =
        sl_max(trip_ms, link->delay_ms + (trip_ms - link->delay_ms) * DELAY_FALL_SHARE);
}

bool sl_link_is_dead(const sl_link *link, double now_ms) {
    return link->awaits_pong && now_ms - link->ping_sent_ms > PONG_TIMEOUT_MS;
}
