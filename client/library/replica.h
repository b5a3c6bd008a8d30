/// The client's side of the protocol: messages in, messages out, and no socket.
#ifndef SL_CLIENT_REPLICA_H
#define SL_CLIENT_REPLICA_H

#include "base/map.h"
#include "library/cells.h"
#include "library/membership.h"
#include "library/orders.h"
#include "library/textures.h"

#include <sightline/client.h>

typedef struct sl_eye {
    sl_vec3 position;
    sl_vec3 velocity;
    sl_vec3 look;
} sl_eye;

/// Ids still to be stated in Holding messages.
typedef struct sl_statement {
    sl_u32s ids; ///< Ascending.
    size_t sent;
} sl_statement;

/// What belongs to one connection.
typedef struct sl_exchange {
    bool hello_sent;
    sl_statement objects;
    sl_statement materials;
    sl_statement textures;
    bool welcomed;
    bool eye_sent;
    uint32_t budget_sent;
    /// The highest budget that the server may still be keeping to.
    uint64_t most_bytes;
    /// How much more it may have sent before it read the last budget.
    int64_t bytes_before_budget;
    bool full_detail_sent;
    float error_angle_sent;
    uint32_t credit_owed;
    bool owes_pong;
    uint32_t ping_token;
    bool completed_a_cell;
    bool may_retry; ///< After an Error.
} sl_exchange;

/// Each counts up when that may have changed.
typedef struct sl_revisions {
    uint64_t scene; ///< What the ids of objects stand for.
    uint64_t materials;
    uint64_t view;
} sl_revisions;

/// Set `options` and zero the rest.
typedef struct sl_replica {
    sl_client_options options;
    sl_exchange exchange;
    bool has_eye;
    sl_eye eye;

    sl_client_scene scene; ///< Its `id` is NULL before the first Welcome.
    sl_bytes scene_text;
    sl_bytes revision_id; ///< With its terminator. Empty until a Revision comes.
    sl_map objects;       ///< From ids to the addresses of `sl_client_object`s.
    sl_map materials;     ///< From ids to colours.
    sl_held_textures textures;
    sl_known_cells cells;
    sl_held_order order;
    sl_membership membership;
    sl_client_stats stats;

    sl_client_view view;
    sl_u32s view_objects;
    uint32_t view_cell; ///< The number of the cell that `view` was made from, or 0.
    bool view_is_current;
    /// The scene was edited while the client was away: the last view stays until the next is whole.
    bool keeps_last_view;
    sl_revisions revisions;
} sl_replica;

void sl_replica_release(sl_replica *replica);

/// Starts afresh with a Hello that states what is held. Returns false when out of memory.
bool sl_replica_connect(sl_replica *replica);

/// Takes one whole message. An Error from the server is a failure too.
sl_status sl_replica_receive(sl_replica *replica, const uint8_t *bytes, size_t size,
                             sl_error *error);

/// Appends the next message to `out`, if one is due; an Eye only if `may_send_eye`.
/// Returns false when out of memory.
bool sl_replica_write(sl_replica *replica, bool may_send_eye, sl_bytes *out);
bool sl_replica_has_output(const sl_replica *replica, bool may_send_eye);

void sl_replica_set_eye(sl_replica *replica, sl_eye eye);
sl_client_object *sl_replica_object(const sl_replica *replica, uint32_t id);

/// The one that holds the eye, or NULL.
const sl_known_cell *sl_replica_eye_cell(const sl_replica *replica);
/// Whether the cell's set is whole, and all of it is held.
bool sl_replica_holds_set(const sl_replica *replica, const sl_known_cell *cell);
/// Brings the view up to date with the eye and with all that has come.
const sl_client_view *sl_replica_view(sl_replica *replica);

#endif
