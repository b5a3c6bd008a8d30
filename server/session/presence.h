/// One client's part in a room: its entities, and the pacing of its news.
#ifndef SL_SERVER_PRESENCE_H
#define SL_SERVER_PRESENCE_H

#include "presence/viewer.h"
#include "session/schedule.h"

enum {
    /// Two seconds' worth at the highest tick rate.
    SL_MOST_UNTAKEN_PEERS = 128
};

/// Set the first two fields and zero the rest. It must not move while it is in a room.
typedef struct sl_presence_feed {
    sl_stream *stream;
    const sl_link *link;

    sl_viewer viewer; ///< Its `self` is NULL outside a room.
    bool is_driver;
    sl_map driven; ///< From the client's numbers to the addresses of entities.
    uint32_t join_number;
    bool owes_joined;
    const char *refusal;

    uint32_t sent; ///< With the next, counts of Peers messages since the Joined.
    uint32_t taken;
    double sent_ms[SL_MOST_UNTAKEN_PEERS];
} sl_presence_feed;

/// These take messages from a client that may be hostile. Leave before joining.
sl_status sl_presence_feed_join(sl_presence_feed *feed, const Sightline__Join *join,
                                sl_error *error);
sl_status sl_presence_feed_publish(sl_presence_feed *feed, const Sightline__Publish *publish,
                                   double now_ms, sl_error *error);
/// Frees all that it holds.
void sl_presence_feed_leave(sl_presence_feed *feed);

/// Appends the Joined that is owed. Returns false when out of memory.
bool sl_presence_feed_write_joined(sl_presence_feed *feed, sl_bytes *out);

/// Whether a tick has ended that the client has not been told of, and it is keeping up.
bool sl_presence_feed_is_due(const sl_presence_feed *feed, double now_ms);

/// Appends a Peers message to `out`, if one is due and anything has changed.
sl_step sl_presence_feed_step(sl_presence_feed *feed, double now_ms, sl_bytes *out,
                              sl_error *error);

#endif
