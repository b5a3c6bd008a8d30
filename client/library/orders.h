/// The layer orders that a client asks for, and the one that it holds.
#ifndef SL_CLIENT_ORDERS_H
#define SL_CLIENT_ORDERS_H

#include "base/map.h"
#include "codec.h"
#include "order_words.h"

#include <sightline/client.h>

typedef struct sl_entity_box {
    uint64_t id;
    sl_affine box;   ///< Where the unit cube goes.
    uint32_t number; ///< Its name on the wire, once the server has been told of it.
} sl_entity_box;

typedef SL_ARRAY(sl_entity_box) sl_entity_boxes;

/// A removed entity may be in the answers to requests before the one that removed it.
typedef struct sl_retired_entity {
    uint32_t number;
    uint32_t request;
} sl_retired_entity;

/// What the server remembers too. A reconnect or a stop empties it.
typedef struct sl_order_exchange {
    uint64_t request_count;
    uint32_t ask_request; ///< The first request that carried the latest ask.
    uint32_t answered_request;
    bool has_answer;
    sl_entity_boxes told; ///< Ascending by id.
    uint32_t entities_numbered;
    sl_map entity_ids; ///< From wire numbers.
    SL_ARRAY(sl_retired_entity) retired;
    sl_u32s words; ///< Of the last order.
    sl_u32s edits; ///< The parts so far of the next.
    uint32_t next_part;
} sl_order_exchange;

/// A zeroed one asks for nothing.
typedef struct sl_held_order {
    sl_order_request ask;
    bool ask_is_unsent;
    bool awaits_eye;          ///< The eye that the ask is about has not been sent.
    bool is_paused;           ///< Set from outside, to pace requests.
    sl_entity_boxes entities; ///< Ascending by id.
    bool entities_are_unsent;
    uint32_t last_request;
    sl_order_exchange exchange;

    bool has_order;
    sl_stored_order stored;
    sl_client_order_state state;
} sl_held_order;

/// `ask` has been checked.
void sl_held_order_ask(sl_held_order *held, sl_order_request ask, bool eye_was_sent);

/// Whether a request may yet be sent that states the entities.
bool sl_held_order_wants_entities(const sl_held_order *held);
/// Takes over `entities`, which are in any order, and leaves it empty.
void sl_held_order_set_entities(sl_held_order *held, sl_entity_boxes *entities);

/// On a new connection: asks again for what is still wanted.
void sl_held_order_connect(sl_held_order *held);
void sl_held_order_welcome(sl_held_order *held, const Sightline__Welcome *welcome);

bool sl_held_order_has_request(const sl_held_order *held);
/// Appends an OrderRequest to `out`. Returns false when out of memory.
bool sl_held_order_write_request(sl_held_order *held, sl_bytes *out);

/// Takes an Order from a server that may be hostile.
sl_status sl_held_order_take(sl_held_order *held, const Sightline__Order *message,
                             uint32_t object_count, sl_error *error);

/// NULL if there is none.
const sl_order *sl_held_order_get(const sl_held_order *held);
const sl_client_order_state *sl_held_order_state(sl_held_order *held, sl_vec3 eye);

void sl_held_order_release(sl_held_order *held);

#endif
