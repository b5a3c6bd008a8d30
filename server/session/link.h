/// What a session knows of its connection: credit, delay, and how fast the client may talk.
#ifndef SL_SERVER_LINK_H
#define SL_SERVER_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct sl_link {
    uint32_t window_bytes; ///< The client's credit.
    uint64_t in_flight_bytes;
    double pipe_bytes; ///< The most that is worth having in flight.
    double sample_start_ms;
    double sample_bytes;

    double delay_ms; ///< The round trip, queueing included. Zero until measured.
    double least_delay_ms;
    bool is_steady; ///< The last round trip was much as expected.
    uint32_t ping_token;
    double ping_sent_ms;
    bool awaits_pong;
    bool has_pong;

    double credited_ms;
    bool is_stalled;     ///< It has stopped reading.
    double eyes_paid_ms; ///< When the eyes followed so far would have come, at the pace allowed.

    double allowance; ///< Messages that the client may still send.
    double allowance_ms;
} sl_link;

sl_link sl_link_begin(double now_ms);

/// Counts a message from the client. Returns false if it is flooding.
bool sl_link_admit(sl_link *link, size_t size, double now_ms);

/// When the next eye may be followed. Until then, each replaces the last. Never for a client that
/// has stopped reading, as nothing could be sent.
double sl_link_eye_due_ms(const sl_link *link);
/// `abandons_view` is for a jump away from a view that was still on its way.
void sl_link_follow_eye(sl_link *link, bool abandons_view, double now_ms);

/// Call this a few times a second.
void sl_link_tick(sl_link *link, double now_ms);

bool sl_link_may_send(const sl_link *link);
/// Whether there is credit for something that can wait, with some left for what cannot.
bool sl_link_has_spare(const sl_link *link);
void sl_link_sent(sl_link *link, size_t size);

/// Returns false if that is more than was sent.
bool sl_link_credit(sl_link *link, uint32_t bytes, double now_ms);

bool sl_link_ping_is_due(const sl_link *link, bool moving, double now_ms);
/// Returns the token to send.
uint32_t sl_link_ping(sl_link *link, double now_ms);
void sl_link_pong(sl_link *link, uint32_t token, double now_ms);
bool sl_link_is_dead(const sl_link *link, double now_ms);

#endif
