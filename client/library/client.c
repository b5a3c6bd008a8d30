// Joins the replica to a websocket, and keeps them connected.
#include "base/clock.h"
#include "base/options.h"
#include "base/random.h"
#include "geometry/vector.h"
#include "library/culler.h"
#include "library/websocket.h"

/// Doubles with each failure. Each pause is cut by up to half at random, so that the clients of a
/// restarted server do not all come back at once.
static const double FIRST_PAUSE_MS = 100;
static const double LONGEST_PAUSE_MS = 2000;
/// However fast the caller's frames are, the server is not flooded.
static const double EYE_INTERVAL_MS = 8;
/// Requests for orders go as often as eyes, but large ones less so: a server counts each 4 KiB as a
/// message.
static const double REQUEST_MS_PER_BYTE = 4.0 / 4096;
/// A poll stops taking in a steady stream after this long, to leave the caller its frame.
static const double LONGEST_DRAIN_MS = 4;
/// Time-outs are looked at this often.
static const double LONGEST_WAIT_MS = 1000;
static const double MOST_SPEED_M_PER_S = 1e9;
static const uint32_t GREY = 0x808080ff;

struct sl_client {
    sl_replica replica;
    sl_culler culler;
    sl_websocket *socket;
    char *url;
    sl_error failure;    ///< Its status is `SL_OK` until the client has failed for good.
    sl_error refusal;    ///< What ended this connection from above the socket, if anything.
    sl_error disconnect; ///< Why the last connection ended.
    double connect_at_ms;
    double pause_ms;
    double eye_due_ms;
    double request_due_ms;
    sl_random random;
};

static double now_ms(void) {
    return sl_clock_ms(CLOCK_MONOTONIC);
}

static bool on_receive(void *context, const uint8_t *bytes, size_t size) {
    sl_client *client = context;
    client->replica.membership.now_ms = now_ms();
    return client->refusal.status == SL_OK &&
           sl_replica_receive(&client->replica, bytes, size, &client->refusal) == SL_OK;
}

static bool on_write(void *context, sl_bytes *out) {
    sl_client *client = context;
    client->replica.membership.now_ms = now_ms();
    bool eye_was_sent = client->replica.exchange.eye_sent;
    uint32_t last_request = client->replica.order.last_request;
    if (!sl_replica_write(&client->replica, now_ms() >= client->eye_due_ms, out)) {
        sl_error_set(&client->refusal, SL_ERROR_MEMORY, "out of memory");
        return false;
    }
    if (client->replica.exchange.eye_sent && !eye_was_sent) {
        client->eye_due_ms = now_ms() + EYE_INTERVAL_MS;
    }
    if (client->replica.order.last_request != last_request) {
        client->request_due_ms =
            now_ms() + EYE_INTERVAL_MS + (double)out->count * REQUEST_MS_PER_BYTE;
        client->replica.order.is_paused = true;
    }
    return true;
}

static void on_closed(void *context, const sl_error *why) {
    sl_client *client = context;
    sl_replica *replica = &client->replica;
    bool refused = client->refusal.status != SL_OK;
    client->disconnect = refused ? client->refusal : *why;
    client->refusal.status = SL_OK;
    replica->stats.connected = false;
    sl_membership_start_over(&replica->membership);
    bool may_retry = refused ? replica->exchange.may_retry : why->status == SL_ERROR_IO;
    if (!may_retry || !replica->scene.id) {
        client->failure = client->disconnect;
        sl_error_prefix(&client->failure, "%s", client->url);
        return;
    }
    client->pause_ms = replica->exchange.completed_a_cell
                           ? FIRST_PAUSE_MS
                           : sl_clamp(client->pause_ms * 2, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    client->connect_at_ms =
        now_ms() + client->pause_ms * sl_random_between(&client->random, 0.5, 1);
}

/// Starts whatever is due, and returns the time by which to look again.
static double start_due_work(sl_client *client) {
    sl_replica *replica = &client->replica;
    double now = now_ms();
    if (sl_websocket_is_closed(client->socket)) {
        if (now < client->connect_at_ms) {
            return client->connect_at_ms;
        }
        if (sl_replica_connect(replica)) {
            sl_websocket_connect(client->socket);
        } else {
            sl_error_set(&client->failure, SL_ERROR_MEMORY, "out of memory");
        }
        return now;
    }
    replica->membership.now_ms = now;
    replica->order.is_paused = now < client->request_due_ms;
    if (sl_replica_has_output(replica, now >= client->eye_due_ms)) {
        sl_websocket_want_write(client->socket);
    }
    bool eye_waits = !replica->exchange.eye_sent && now < client->eye_due_ms;
    double wake_ms = eye_waits ? client->eye_due_ms : now + LONGEST_WAIT_MS;
    double publish_ms = sl_membership_due_ms(&replica->membership);
    wake_ms = publish_ms > now ? sl_min(wake_ms, publish_ms) : wake_ms;
    return replica->order.is_paused ? sl_min(wake_ms, client->request_due_ms) : wake_ms;
}

sl_status sl_client_poll(sl_client *client, uint32_t timeout_ms, sl_error *error) {
    const uint64_t bytes_before = client->replica.stats.bytes_received;
    double deadline_ms = now_ms() + timeout_ms;
    if (client->failure.status == SL_OK && !sl_culler_state_entities(&client->culler)) {
        sl_error_set(&client->failure, SL_ERROR_MEMORY, "out of memory");
    }
    while (client->failure.status == SL_OK) {
        double wake_ms = sl_min(start_due_work(client), deadline_ms);
        bool active = sl_websocket_serve(client->socket, wake_ms - now_ms());
        double now = now_ms();
        if (client->replica.stats.bytes_received != bytes_before) {
            deadline_ms = sl_min(deadline_ms, now);
        }
        if (now >= deadline_ms + (active ? LONGEST_DRAIN_MS : 0)) {
            break;
        }
    }
    client->replica.membership.listed_ms = now_ms();
    if (error && client->failure.status != SL_OK) {
        *error = client->failure;
    }
    return client->failure.status;
}

static sl_status check_detail(double error_pixels, double focal_pixels, sl_error *error) {
    if (!(error_pixels >= 0 && isfinite(error_pixels) && focal_pixels >= 0 &&
          isfinite(focal_pixels))) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "an error of %g pixels at a focal length of %g is out of range; give "
                       "positive numbers, or 0 for the defaults",
                       error_pixels, focal_pixels);
    }
    return SL_OK;
}

sl_status sl_client_create(const char *url, const sl_client_options *options, sl_client **client,
                           sl_error *error) {
    sl_client_options own = SL_CLIENT_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if (!(own.top_speed_m_per_s >= 0 && own.top_speed_m_per_s <= MOST_SPEED_M_PER_S)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%g is not a top speed", own.top_speed_m_per_s);
    }
    SL_TRY(check_detail(own.error_pixels, own.focal_pixels, error));
    sl_client *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->replica.options = own;
    made->culler.replica = &made->replica;
    made->replica.stats.last_disconnect = made->disconnect.message;
    made->random.state = (uintptr_t)made ^ (uint64_t)(now_ms() * 1e6);
    made->url = strdup(url);
    const sl_websocket_events events = {on_receive, on_write, on_closed, made};
    sl_status status =
        made->url ? sl_websocket_create(url, events, &made->socket, error) : SL_FAIL_MEMORY(error);
    if (status != SL_OK) {
        sl_client_destroy(made);
        return status;
    }
    *client = made;
    return SL_OK;
}

void sl_client_destroy(sl_client *client) {
    if (client) {
        sl_websocket_destroy(client->socket);
        sl_culler_release(&client->culler);
        sl_replica_release(&client->replica);
        free(client->url);
        free(client);
    }
}

sl_status sl_client_set_eye(sl_client *client, sl_vec3 position, sl_vec3 velocity, sl_vec3 look,
                            sl_error *error) {
    if (!(fabs(position.x) <= SL_FARTHEST_EYE_M && fabs(position.y) <= SL_FARTHEST_EYE_M &&
          fabs(position.z) <= SL_FARTHEST_EYE_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the eye %g,%g,%g is not a position within 50,000 km", position.x,
                       position.y, position.z);
    }
    if (!(sl_vec3_length(velocity) <= MOST_SPEED_M_PER_S) || !sl_vec3_is_finite(look)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the eye's velocity or look is out of range");
    }
    sl_replica_set_eye(&client->replica, (sl_eye){position, velocity, look});
    return SL_OK;
}

void sl_client_set_budget(sl_client *client, uint32_t budget_bytes) {
    client->replica.options.budget_bytes = budget_bytes;
}

sl_status sl_client_set_detail(sl_client *client, bool full_detail, double error_pixels,
                               double focal_pixels, sl_error *error) {
    SL_TRY(check_detail(error_pixels, focal_pixels, error));
    client->replica.options.full_detail = full_detail;
    client->replica.options.error_pixels = error_pixels;
    client->replica.options.focal_pixels = focal_pixels;
    return SL_OK;
}

const sl_client_scene *sl_client_get_scene(const sl_client *client) {
    return client->replica.scene.id ? &client->replica.scene : NULL;
}

const sl_client_view *sl_client_get_view(sl_client *client) {
    return sl_replica_view(&client->replica);
}

sl_status sl_client_cull(sl_client *client, sl_view *view, const sl_camera *camera,
                         const sl_frame **frame, sl_error *error) {
    return sl_culler_cull(&client->culler, view, camera, frame, error);
}

sl_status sl_client_add_entity(sl_client *client, const sl_object_options *options,
                               sl_handle *handle, sl_error *error) {
    return sl_culler_add_entity(&client->culler, options, handle, error);
}

sl_status sl_client_move_entity(sl_client *client, sl_handle handle, const sl_affine *placement,
                                sl_error *error) {
    return sl_culler_move_entity(&client->culler, handle, placement, error);
}

sl_status sl_client_remove_entity(sl_client *client, sl_handle handle, sl_error *error) {
    return sl_culler_remove_entity(&client->culler, handle, error);
}

sl_status sl_client_ask_order(sl_client *client, const sl_order_request *options, sl_error *error) {
    sl_order_request own = SL_ORDER_REQUEST_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if ((uint32_t)own.mode > SL_ORDER_SUBSCRIBE) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%d is not an sl_order_mode", (int)own.mode);
    }
    if (!sl_is_order_contact(own.contact_m)) {
        return SL_FAIL(
            error, SL_ERROR_ARGUMENT,
            "a contact of %g m is out of range; give 0.0001 to 1000, or 0 for the default",
            own.contact_m);
    }
    sl_held_order_ask(&client->replica.order, own, client->replica.exchange.eye_sent);
    return SL_OK;
}

const sl_order *sl_client_get_order(const sl_client *client) {
    return sl_held_order_get(&client->replica.order);
}

const sl_client_order_state *sl_client_get_order_state(sl_client *client) {
    sl_held_order *held = &client->replica.order;
    // With no memory to compare the entities, they count as having moved.
    held->entities_are_unsent |= !sl_culler_state_entities(&client->culler);
    return sl_held_order_state(held, client->replica.eye.position);
}

sl_status sl_client_join(sl_client *client, const sl_join_options *options, sl_error *error) {
    return sl_membership_join(&client->replica.membership, options, error);
}

void sl_client_leave(sl_client *client) {
    sl_membership_leave(&client->replica.membership);
}

const sl_client_room *sl_client_get_room(sl_client *client) {
    return sl_membership_room(&client->replica.membership);
}

sl_status sl_client_set_profile(sl_client *client, uint32_t entity, const sl_profile *profile,
                                sl_error *error) {
    return sl_membership_set_profile(&client->replica.membership, entity, profile, error);
}

sl_status sl_client_set_pose(sl_client *client, uint32_t entity, sl_vec3 position, sl_vec3 velocity,
                             double heading_rad, sl_error *error) {
    return sl_cast_set_pose(&client->replica.membership.cast, entity,
                            sl_pose_to_wire(position, velocity, heading_rad), error);
}

sl_status sl_client_withdraw(sl_client *client, uint32_t entity, sl_error *error) {
    return sl_cast_withdraw(&client->replica.membership.cast, entity, error);
}

double sl_client_time_s(void) {
    return now_ms() / 1e3;
}

const sl_peer *const *sl_client_get_peers(sl_client *client, double time_s, size_t *count) {
    sl_membership *membership = &client->replica.membership;
    membership->listed_ms = time_s * 1e3;
    sl_held_peers_list(&membership->peers, membership->listed_ms);
    *count = membership->peers.list.count;
    return membership->peers.list.items;
}

const sl_peer *sl_client_find_peer(const sl_client *client, uint32_t id) {
    return sl_held_peers_find(&client->replica.membership.peers, id);
}

const sl_client_object *sl_client_find_object(const sl_client *client, uint32_t id) {
    return sl_replica_object(&client->replica, id);
}

uint32_t sl_client_material_color(const sl_client *client, uint32_t material) {
    const uint64_t *color = sl_map_find(&client->replica.materials, material);
    return color ? (uint32_t)*color : GREY;
}

sl_texturing sl_client_material_texturing(const sl_client *client, uint32_t material) {
    return sl_held_texturing(&client->replica.textures, material);
}

const sl_texture *sl_client_find_texture(const sl_client *client, uint32_t id) {
    return sl_held_texture(&client->replica.textures, id);
}

const sl_client_stats *sl_client_get_stats(const sl_client *client) {
    return &client->replica.stats;
}
