/// What layer orders one client has asked for, when the next is worked out, and its sending.
#ifndef SL_SERVER_ORDERS_H
#define SL_SERVER_ORDERS_H

#include "codec.h"
#include "session/schedule.h"

/// Set the first three fields and zero the rest. It holds no memory until the client asks.
typedef struct sl_order_feed {
    void (*wake)(void *context); ///< Called when an order is ready.
    void *context;
    const sl_viewer *viewer; ///< Its peers are ordered too.

    bool is_owed; ///< No job has started since the last request.
    bool subscribed;
    sl_order_question question;
    uint32_t cell_number;       ///< Of the set that was ordered last. Edits and detail change it.
    sl_numbered_boxes entities; ///< Ascending by number.

    sl_order_job *job;
    bool is_unsent;   ///< The job's order is being worked out, or has not all gone.
    bool is_stopping; ///< The job is to be dropped, with its order, as soon as it is not pending.
    uint32_t next_part;
    double next_start_ms;
} sl_order_feed;

/// Takes a request from a client that may be hostile.
sl_status sl_order_feed_take(sl_order_feed *feed, const Sightline__OrderRequest *request,
                             sl_error *error);

/// Call this when the client has been told of a change among its peers.
void sl_order_feed_follow_peers(sl_order_feed *feed);

/// When the next job can start, if that waits for nothing but time. Otherwise infinity.
double sl_order_feed_due_ms(const sl_order_feed *feed, const sl_schedule *schedule);

/// Drops a job that was stopped. Starts one if it is due, for the eye as it is now.
sl_status sl_order_feed_start(sl_order_feed *feed, const sl_schedule *schedule, double now_ms,
                              sl_error *error);

/// Appends a part of an order to `out`, if one is ready, and takes it as sent.
sl_step sl_order_feed_step(sl_order_feed *feed, double now_ms, sl_bytes *out, sl_error *error);

void sl_order_feed_release(sl_order_feed *feed);

#endif
