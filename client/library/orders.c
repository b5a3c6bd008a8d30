#include "library/orders.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <sightline/presence.h>

static void release_exchange(sl_order_exchange *exchange) {
    SL_RELEASE(&exchange->told);
    sl_map_release(&exchange->entity_ids);
    SL_RELEASE(&exchange->retired);
    SL_RELEASE(&exchange->words);
    SL_RELEASE(&exchange->edits);
    *exchange = (sl_order_exchange){0};
}

void sl_held_order_release(sl_held_order *held) {
    release_exchange(&held->exchange);
    SL_RELEASE(&held->entities);
    sl_stored_order_release(&held->stored);
}

void sl_held_order_ask(sl_held_order *held, sl_order_request ask, bool eye_was_sent) {
    bool stops = ask.mode == SL_ORDER_STOP;
    held->ask = ask;
    held->ask_is_unsent = !stops || held->exchange.request_count > 0;
    held->awaits_eye = !stops && !eye_was_sent;
    held->has_order &= !stops;
    held->state.answered = false;
}

void sl_held_order_connect(sl_held_order *held) {
    release_exchange(&held->exchange);
    held->ask_is_unsent = held->ask.mode == SL_ORDER_SUBSCRIBE ||
                          (held->ask.mode == SL_ORDER_ONCE && !held->state.answered);
    held->awaits_eye = true;
}

void sl_held_order_welcome(sl_held_order *held, const Sightline__Welcome *welcome) {
    held->state.unsupported =
        !sl_has_capability(welcome->capabilities, welcome->n_capabilities, SL_CAPABILITY_LAYERS);
    if (!welcome->resumed && held->has_order) {
        // The order was of another scene, so even an ask that it answered is open again.
        held->has_order = false;
        held->state.answered = false;
        held->ask_is_unsent |= held->exchange.request_count == 0;
    }
}

bool sl_held_order_wants_entities(const sl_held_order *held) {
    return held->ask.mode != SL_ORDER_STOP;
}

static int compare_ids(const void *a, const void *b) {
    return sl_compare_u64(&((const sl_entity_box *)a)->id, &((const sl_entity_box *)b)->id);
}

static bool is_same_box(const sl_affine *a, const sl_affine *b) {
    return sl_vec3_equals(a->origin, b->origin) && sl_vec3_equals(a->x, b->x) &&
           sl_vec3_equals(a->y, b->y) && sl_vec3_equals(a->z, b->z);
}

static bool are_same_entities(const sl_entity_boxes *a, const sl_entity_boxes *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++) {
        same = a->items[i].id == b->items[i].id && is_same_box(&a->items[i].box, &b->items[i].box);
    }
    return same;
}

void sl_held_order_set_entities(sl_held_order *held, sl_entity_boxes *entities) {
    SL_SORT(entities, compare_ids);
    size_t kept = 0;
    for (size_t i = 0; i < entities->count && kept < SL_MOST_CLIENT_ENTITIES; i++) {
        const sl_entity_box entity = entities->items[i];
        if (sl_is_entity_box(&entity.box) &&
            (kept == 0 || entities->items[kept - 1].id != entity.id)) {
            entities->items[kept++] = entity;
        }
    }
    held->state.entities_left_out = (uint32_t)(entities->count - kept);
    entities->count = kept;
    SL_RELEASE(&held->entities);
    held->entities = *entities;
    *entities = (sl_entity_boxes){0};
    held->entities_are_unsent = !are_same_entities(&held->entities, &held->exchange.told);
}

bool sl_held_order_has_request(const sl_held_order *held) {
    bool follows = held->ask.mode == SL_ORDER_SUBSCRIBE && held->entities_are_unsent;
    return (held->ask_is_unsent || follows) && !held->awaits_eye && !held->is_paused;
}

/// What one request says of the entities.
typedef struct entity_changes {
    sl_u32s removed;
    sl_u32s placed;
    SL_ARRAY(double) boxes;
} entity_changes;

static const sl_entity_box *find_entity(const sl_entity_boxes *among, const sl_entity_box *entity) {
    return among->count > 0
               ? bsearch(entity, among->items, among->count, sizeof *entity, compare_ids)
               : NULL;
}

static bool list_removed(sl_held_order *held, entity_changes *changes) {
    sl_order_exchange *exchange = &held->exchange;
    bool ok = true;
    for (size_t i = 0; ok && i < exchange->told.count; i++) {
        const sl_entity_box *told = &exchange->told.items[i];
        if (!find_entity(&held->entities, told)) {
            ok = SL_PUSH(&changes->removed, told->number) &&
                 SL_PUSH(&exchange->retired, (sl_retired_entity){told->number, held->last_request});
        }
    }
    return ok;
}

static uint32_t unused_number(sl_order_exchange *exchange) {
    const uint32_t range = SL_FIRST_SERVER_ENTITY_NUMBER - SL_FIRST_CLIENT_ENTITY_NUMBER;
    uint32_t number = 0;
    do {
        number = SL_FIRST_CLIENT_ENTITY_NUMBER + exchange->entities_numbered++ % range;
    } while (sl_map_find(&exchange->entity_ids, number));
    return number;
}

static bool list_placed(sl_held_order *held, entity_changes *changes) {
    sl_order_exchange *exchange = &held->exchange;
    for (size_t i = 0; i < held->entities.count; i++) {
        sl_entity_box *entity = &held->entities.items[i];
        const sl_entity_box *told = find_entity(&exchange->told, entity);
        entity->number = told ? told->number : unused_number(exchange);
        if (told && is_same_box(&told->box, &entity->box)) {
            continue;
        }
        size_t start = changes->boxes.count;
        if (!sl_map_put(&exchange->entity_ids, entity->number, entity->id) ||
            !SL_PUSH(&changes->placed, entity->number) ||
            !SL_RESIZE(&changes->boxes, start + SL_DOUBLES_IN_A_BOX)) {
            return false;
        }
        sl_entity_box_to_wire(&entity->box, changes->boxes.items + start);
    }
    return true;
}

static bool tell_entities(sl_held_order *held, entity_changes *changes) {
    sl_entity_boxes *told = &held->exchange.told;
    if (!list_removed(held, changes) || !list_placed(held, changes) ||
        !SL_RESIZE(told, held->entities.count)) {
        return false;
    }
    for (size_t i = 0; i < told->count; i++) {
        told->items[i] = held->entities.items[i];
    }
    held->entities_are_unsent = false;
    return true;
}

bool sl_held_order_write_request(sl_held_order *held, sl_bytes *out) {
    Sightline__OrderRequest message = SIGHTLINE__ORDER_REQUEST__INIT;
    message.number = ++held->last_request;
    held->exchange.request_count++;
    if (held->ask_is_unsent) {
        held->exchange.ask_request = message.number;
        held->ask_is_unsent = false;
    }
    if (held->ask.mode == SL_ORDER_STOP) {
        release_exchange(&held->exchange);
        return SL_ENCODE_CLIENT(out, ORDER_REQUEST, order_request, &message);
    }
    entity_changes changes = {0};
    bool ok = tell_entities(held, &changes);
    message.mode = (Sightline__OrderRequest__Mode)held->ask.mode;
    message.no_ground = held->ask.no_ground != 0;
    message.most_objects = held->ask.most_objects;
    message.contact = held->ask.contact_m;
    message.removed = changes.removed.items;
    message.n_removed = changes.removed.count;
    message.placed = changes.placed.items;
    message.n_placed = changes.placed.count;
    message.boxes = changes.boxes.items;
    message.n_boxes = changes.boxes.count;
    ok = ok && SL_ENCODE_CLIENT(out, ORDER_REQUEST, order_request, &message);
    SL_RELEASE(&changes.removed);
    SL_RELEASE(&changes.placed);
    SL_RELEASE(&changes.boxes);
    return ok;
}

/// How many requests have followed that one. Numbers may wrap round.
static uint32_t age_of(const sl_held_order *held, uint32_t request) {
    return held->last_request - request;
}

static void forget_retired(sl_held_order *held, uint32_t answered) {
    sl_order_exchange *exchange = &held->exchange;
    size_t kept = 0;
    for (size_t i = 0; i < exchange->retired.count; i++) {
        sl_retired_entity retired = exchange->retired.items[i];
        if (age_of(held, retired.request) < age_of(held, answered)) {
            exchange->retired.items[kept++] = retired;
        } else {
            sl_map_remove(&exchange->entity_ids, retired.number);
        }
    }
    exchange->retired.count = kept;
}

static sl_status turn_numbers_into_ids(const sl_order_exchange *exchange, uint32_t object_count,
                                       sl_u64s *objects, sl_error *error) {
    for (size_t i = 0; i < objects->count; i++) {
        uint32_t number = (uint32_t)objects->items[i];
        if (number >= SL_FIRST_SERVER_ENTITY_NUMBER) {
            objects->items[i] = SL_CLIENT_FIRST_PEER + (number - SL_FIRST_SERVER_ENTITY_NUMBER);
            continue;
        }
        const uint64_t *id = sl_map_find(&exchange->entity_ids, number);
        if (!id && (number >= object_count || number >= SL_FIRST_CLIENT_ENTITY_NUMBER)) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "an Order names %u, which is unknown", number);
        }
        objects->items[i] = id ? *id : number;
    }
    return SL_OK;
}

/// On failure the order that is held stays as it was.
static sl_status rebuild(sl_held_order *held, uint32_t object_count, sl_error *error) {
    sl_order_exchange *exchange = &held->exchange;
    sl_u32s words = {0};
    sl_stored_order made = {0};
    sl_status status = sl_order_apply_edits(&exchange->words, &exchange->edits, &words, error);
    status = status == SL_OK ? sl_order_from_words(&words, &made, error) : status;
    if (status == SL_OK) {
        status = turn_numbers_into_ids(exchange, object_count, &made.objects, error);
    }
    SL_RELEASE(&exchange->words);
    exchange->words = words;
    sl_stored_order_release(status == SL_OK ? &held->stored : &made);
    if (status == SL_OK) {
        held->stored = made;
    }
    return status;
}

static sl_status finish_order(sl_held_order *held, const Sightline__Order *message,
                              uint32_t object_count, sl_error *error) {
    sl_vec3 eye = sl_vec3_from_wire(message->eye);
    if (!message->eye || !sl_vec3_is_finite(eye) || message->left_out > object_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an Order has no eye, or leaves out too much");
    }
    forget_retired(held, message->request);
    SL_TRY(rebuild(held, object_count, error));
    held->stored.order.eye = eye;
    held->has_order = held->ask.mode != SL_ORDER_STOP;
    held->exchange.has_answer = true;
    held->exchange.answered_request = message->request;
    held->state.answered |= !held->ask_is_unsent && age_of(held, message->request) <=
                                                        age_of(held, held->exchange.ask_request);
    held->state.objects_left_out = message->left_out;
    held->state.orders_received++;
    return SL_OK;
}

sl_status sl_held_order_take(sl_held_order *held, const Sightline__Order *message,
                             uint32_t object_count, sl_error *error) {
    sl_order_exchange *exchange = &held->exchange;
    if (age_of(held, message->request) > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an Order answers a request that was not made");
    }
    if (age_of(held, message->request) >= exchange->request_count) {
        return SL_OK; // It crossed a stop.
    }
    if (message->part != 0 && message->part != exchange->next_part) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the parts of an Order are out of turn");
    }
    size_t start = message->part == 0 ? 0 : exchange->edits.count;
    if (start + message->n_edits > SL_MOST_ORDER_EDITS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "an Order has over %d words of edits",
                       SL_MOST_ORDER_EDITS);
    }
    if (!SL_RESIZE(&exchange->edits, start + message->n_edits)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < message->n_edits; i++) {
        exchange->edits.items[start + i] = message->edits[i];
    }
    exchange->next_part = message->more ? message->part + 1 : 0;
    return message->more ? SL_OK : finish_order(held, message, object_count, error);
}

const sl_order *sl_held_order_get(const sl_held_order *held) {
    return held->has_order ? &held->stored.order : NULL;
}

const sl_client_order_state *sl_held_order_state(sl_held_order *held, sl_vec3 eye) {
    const sl_order_exchange *exchange = &held->exchange;
    held->state.current = held->state.answered && !held->entities_are_unsent &&
                          exchange->has_answer && age_of(held, exchange->answered_request) == 0 &&
                          sl_vec3_equals(eye, held->stored.order.eye);
    return &held->state;
}
