/// The room that a client asks to be in, what it says there and what it hears.
#ifndef SL_CLIENT_MEMBERSHIP_H
#define SL_CLIENT_MEMBERSHIP_H

#include "library/cast.h"
#include "library/peers.h"

enum {
    SL_MOST_REFUSAL_BYTES = 200
};

/// A zeroed one asks for no room.
typedef struct sl_membership {
    double now_ms; ///< Set from outside, before any call that takes in or gives out a message.

    bool has_no_rooms; ///< The server, on this connection.
    bool wants_room;
    sl_join_options options; ///< But for its two texts, which are below.
    char room_name[SL_MOST_NAME_BYTES + 1];
    char driver_key[SL_MOST_KEY_BYTES + 1];
    uint32_t join_number;
    bool is_unsent; ///< The Join, or the Leave.
    sl_client_room room;
    char refusal[SL_MOST_REFUSAL_BYTES + 1];

    sl_cast cast;
    double round_due_ms;
    uint32_t round_messages;

    sl_held_peers peers;
    uint32_t taken_sent;
    double taken_due_ms;
    double listed_ms; ///< The time that peers are culled at: of the last list, or a later poll.
} sl_membership;

/// These do the work of the public calls.
sl_status sl_membership_join(sl_membership *membership, const sl_join_options *options,
                             sl_error *error);
void sl_membership_leave(sl_membership *membership);
const sl_client_room *sl_membership_room(sl_membership *membership);
sl_status sl_membership_set_profile(sl_membership *membership, uint32_t entity,
                                    const sl_profile *profile, sl_error *error);

/// When a connection is lost, or a new one begins: all peers leave, and it will join again.
void sl_membership_start_over(sl_membership *membership);

/// These take messages from a server that may be hostile.
void sl_membership_welcome(sl_membership *membership, const Sightline__Welcome *welcome);
sl_status sl_membership_take_joined(sl_membership *membership, const Sightline__Joined *joined,
                                    sl_error *error);
sl_status sl_membership_take_peers(sl_membership *membership, const Sightline__Peers *message,
                                   sl_error *error);

/// When it next has a message, or infinity.
double sl_membership_due_ms(const sl_membership *membership);
/// Appends the message that is due to `out`. Returns false when out of memory.
bool sl_membership_write(sl_membership *membership, sl_bytes *out);

/// Calls no callback.
void sl_membership_release(sl_membership *membership);

#endif
