// What the client says. Nothing is queued: each message is made from the newest state when the
// socket can take it, so a slow link gets the latest eye and not a backlog.
#include "library/replica.h"

#include "geometry/vector.h"
#include "id_list.h"
#include "scene/mesh.h"

#include <float.h>

/// What the protocol takes a zero to mean.
static const double USUAL_ERROR_PIXELS = 2;
static const double USUAL_FOCAL_PIXELS = 935;

static bool list_keys(const sl_map *map, sl_u32s *keys) {
    for (size_t i = 0; i < map->capacity; i++) {
        if (map->slots[i].used && !SL_PUSH(keys, (uint32_t)map->slots[i].key)) {
            return false;
        }
    }
    SL_SORT(keys, sl_compare_u32);
    return true;
}

bool sl_replica_connect(sl_replica *replica) {
    sl_exchange *exchange = &replica->exchange;
    SL_RELEASE(&exchange->objects.ids);
    SL_RELEASE(&exchange->materials.ids);
    SL_RELEASE(&exchange->textures.ids);
    *exchange = (sl_exchange){0};
    sl_held_order_connect(&replica->order);
    sl_membership_start_over(&replica->membership);
    return list_keys(&replica->objects, &exchange->objects.ids) &&
           list_keys(&replica->materials, &exchange->materials.ids) &&
           list_keys(&replica->textures.images, &exchange->textures.ids);
}

void sl_replica_set_eye(sl_replica *replica, sl_eye eye) {
    replica->exchange.eye_sent &= sl_vec3_equals(eye.position, replica->eye.position) &&
                                  sl_vec3_equals(eye.velocity, replica->eye.velocity) &&
                                  sl_vec3_equals(eye.look, replica->eye.look);
    replica->eye = eye;
    replica->has_eye = true;
}

static uint32_t state_budget(sl_replica *replica) {
    sl_exchange *exchange = &replica->exchange;
    uint32_t budget = replica->options.budget_bytes;
    uint64_t most_bytes = budget ? budget : UINT64_MAX;
    exchange->most_bytes = most_bytes > exchange->most_bytes ? most_bytes : exchange->most_bytes;
    exchange->budget_sent = budget;
    return budget;
}

static float error_angle_of(const sl_client_options *options) {
    double error_pixels = options->error_pixels > 0 ? options->error_pixels : USUAL_ERROR_PIXELS;
    double focal_pixels = options->focal_pixels > 0 ? options->focal_pixels : USUAL_FOCAL_PIXELS;
    bool is_usual = error_pixels == USUAL_ERROR_PIXELS && focal_pixels == USUAL_FOCAL_PIXELS;
    return is_usual ? 0 : (float)sl_clamp(error_pixels / focal_pixels, FLT_MIN, 1);
}

static Sightline__Detail state_detail(sl_replica *replica) {
    Sightline__Detail detail = SIGHTLINE__DETAIL__INIT;
    replica->exchange.full_detail_sent = replica->options.full_detail != 0;
    replica->exchange.error_angle_sent = error_angle_of(&replica->options);
    detail.full_detail = replica->exchange.full_detail_sent;
    detail.error_angle = replica->exchange.error_angle_sent;
    return detail;
}

static bool write_hello(sl_replica *replica, sl_bytes *out) {
    uint32_t encodings[] = {SL_ENCODING_TRIANGLES, SL_ENCODING_EXTRUSION, SL_ENCODING_BLOCKS};
    Sightline__Hello message = SIGHTLINE__HELLO__INIT;
    message.version = SL_PROTOCOL_VERSION;
    message.encodings = encodings;
    message.n_encodings = SL_LENGTH(encodings);
    message.window_bytes = replica->options.window_bytes;
    message.budget_bytes = state_budget(replica);
    const Sightline__Detail detail = state_detail(replica);
    message.full_detail = detail.full_detail;
    message.error_angle = detail.error_angle;
    message.resume_scene_id = (char *)replica->scene.id;
    message.resume_revision_id = (char *)replica->revision_id.items;
    char *capabilities[] = {SL_CAPABILITY_LAYERS, SL_CAPABILITY_PRESENCE, SL_CAPABILITY_TEXTURES};
    message.capabilities = capabilities;
    message.n_capabilities = SL_LENGTH(capabilities) - !replica->options.textures;
    message.texture_budget_bytes = replica->options.texture_budget_bytes;
    replica->exchange.hello_sent = true;
    return SL_ENCODE_CLIENT(out, HELLO, hello, &message);
}

/// Takes up to a third of what one message may hold.
static bool take_part(sl_statement *statement, sl_id_list *list) {
    while (statement->sent < statement->ids.count &&
           list->words.count / 2 < SL_MOST_PAIRS_IN_A_MESSAGE / 3) {
        if (!sl_id_list_add(list, statement->ids.items[statement->sent++])) {
            return false;
        }
    }
    if (statement->sent == statement->ids.count) {
        SL_RELEASE(&statement->ids);
    }
    return true;
}

static bool write_holding(sl_exchange *exchange, sl_bytes *out) {
    sl_id_list objects = {0};
    sl_id_list materials = {0};
    sl_id_list textures = {0};
    bool ok = take_part(&exchange->objects, &objects) &&
              take_part(&exchange->materials, &materials) &&
              take_part(&exchange->textures, &textures);
    Sightline__Holding message = SIGHTLINE__HOLDING__INIT;
    message.objects = objects.words.items;
    message.n_objects = objects.words.count;
    message.materials = materials.words.items;
    message.n_materials = materials.words.count;
    message.textures = textures.words.items;
    message.n_textures = textures.words.count;
    ok = ok && SL_ENCODE_CLIENT(out, HOLDING, holding, &message);
    SL_RELEASE(&objects.words);
    SL_RELEASE(&materials.words);
    SL_RELEASE(&textures.words);
    return ok;
}

static bool write_eye(sl_replica *replica, sl_bytes *out) {
    Sightline__Vec3 position = sl_vec3_to_wire(replica->eye.position);
    Sightline__Vec3 velocity = sl_vec3_to_wire(replica->eye.velocity);
    Sightline__Vec3 look = sl_vec3_to_wire(replica->eye.look);
    Sightline__Eye message = SIGHTLINE__EYE__INIT;
    message.position = &position;
    message.velocity = &velocity;
    message.look = &look;
    message.top_speed = (float)replica->options.top_speed_m_per_s;
    replica->exchange.eye_sent = true;
    replica->order.awaits_eye = false;
    return SL_ENCODE_CLIENT(out, EYE, eye, &message);
}

static bool write_pong(sl_exchange *exchange, sl_bytes *out) {
    Sightline__Pong message = SIGHTLINE__PONG__INIT;
    message.token = exchange->ping_token;
    exchange->owes_pong = false;
    return SL_ENCODE_CLIENT(out, PONG, pong, &message);
}

static bool write_budget(sl_replica *replica, sl_bytes *out) {
    Sightline__Budget message = SIGHTLINE__BUDGET__INIT;
    message.bytes = state_budget(replica);
    uint32_t window = replica->options.window_bytes;
    replica->exchange.bytes_before_budget = window ? window : SL_DEFAULT_WINDOW_BYTES;
    return SL_ENCODE_CLIENT(out, BUDGET, budget, &message);
}

static bool write_detail(sl_replica *replica, sl_bytes *out) {
    Sightline__Detail message = state_detail(replica);
    return SL_ENCODE_CLIENT(out, DETAIL, detail, &message);
}

static bool write_credit(sl_exchange *exchange, sl_bytes *out) {
    Sightline__Credit message = SIGHTLINE__CREDIT__INIT;
    message.bytes = exchange->credit_owed;
    exchange->credit_owed = 0;
    return SL_ENCODE_CLIENT(out, CREDIT, credit, &message);
}

static Sightline__ClientMessage__BodyCase next_due(const sl_replica *replica, bool may_send_eye) {
    const sl_exchange *exchange = &replica->exchange;
    if (!exchange->hello_sent) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_HELLO;
    }
    if (exchange->objects.ids.count > 0 || exchange->materials.ids.count > 0 ||
        exchange->textures.ids.count > 0) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_HOLDING;
    }
    if (exchange->owes_pong) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_PONG;
    }
    if (sl_membership_due_ms(&replica->membership) <= replica->membership.now_ms) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_PUBLISH; // Or a Join or a Leave.
    }
    if (exchange->budget_sent != replica->options.budget_bytes) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_BUDGET;
    }
    if (exchange->full_detail_sent != (replica->options.full_detail != 0) ||
        exchange->error_angle_sent != error_angle_of(&replica->options)) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_DETAIL;
    }
    // Before the credit, so that the credit is spent on where the eye is now.
    if (replica->has_eye && !exchange->eye_sent && may_send_eye) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_EYE;
    }
    if (sl_held_order_has_request(&replica->order)) {
        return SIGHTLINE__CLIENT_MESSAGE__BODY_ORDER_REQUEST;
    }
    return exchange->credit_owed > 0 ? SIGHTLINE__CLIENT_MESSAGE__BODY_CREDIT
                                     : SIGHTLINE__CLIENT_MESSAGE__BODY__NOT_SET;
}

bool sl_replica_has_output(const sl_replica *replica, bool may_send_eye) {
    return next_due(replica, may_send_eye) != SIGHTLINE__CLIENT_MESSAGE__BODY__NOT_SET;
}

bool sl_replica_write(sl_replica *replica, bool may_send_eye, sl_bytes *out) {
    switch (next_due(replica, may_send_eye)) {
    case SIGHTLINE__CLIENT_MESSAGE__BODY_HELLO:
        return write_hello(replica, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_HOLDING:
        return write_holding(&replica->exchange, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PONG:
        return write_pong(&replica->exchange, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PUBLISH:
        return sl_membership_write(&replica->membership, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_BUDGET:
        return write_budget(replica, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_DETAIL:
        return write_detail(replica, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_EYE:
        return write_eye(replica, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_ORDER_REQUEST:
        return sl_held_order_write_request(&replica->order, out);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_CREDIT:
        return write_credit(&replica->exchange, out);
    default:
        return true;
    }
}
