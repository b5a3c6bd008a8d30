#include "streaming/gathering.h"

#include "geometry/vector.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

enum {
    CACHE_BYTES = 16 << 20
};

const char *test_wall_path(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-400, -400, 0}, {400, 400, 0}});
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-100, -5, 0}, {100, 5, 20}}});
    test_add_shape(
        &draft,
        (test_shape){.id = "pane", .box = {{200, -1, 0}, {260, 1, 20}}, .faults = TEST_GLASS});
    return test_write_scene(&draft, 0);
}

void test_gathering_begin(test_gathering *all, sl_presence_options options) {
    *all = (test_gathering){.scene = test_open_scene(test_wall_path())};
    sl_stream *stream = &all->stream;
    *stream = (sl_stream){.scene = all->scene, .region = SL_REGION_OPTIONS_INIT};
    const sl_cell_cache_options cache = {
        .scene = all->scene, .pool = {.threads = 1}, .most_bytes = CACHE_BYTES};
    TEST_OK(sl_cell_cache_create(&cache, &stream->cache, &error));
    stream->orders =
        (sl_order_pool){.scene = all->scene, .cells = stream->cache, .options = {.threads = 1}};
    TEST_OK(sl_venue_create(&options, &stream->region, stream->cache, &stream->venue, &error));
}

static void hang_up(test_guest *guest) {
    sl_session_release(&guest->session);
    test_line_release(&guest->up);
    test_line_release(&guest->down);
}

void test_gathering_end(test_gathering *all) {
    for (size_t i = 0; i < all->guest_count; i++) {
        hang_up(&all->guests[i]);
        sl_replica_release(&all->guests[i].replica);
        SL_RELEASE(&all->guests[i].received);
    }
    sl_venue_destroy(all->stream.venue);
    sl_order_pool_release(&all->stream.orders);
    sl_cell_cache_destroy(all->stream.cache);
    sl_stream_release(&all->stream);
    sl_scene_close(all->scene);
}

static void ignore_wake(void *context) {
    (void)context;
}

void test_guest_reconnect(test_gathering *all, test_guest *guest) {
    hang_up(guest);
    sl_session_begin(&guest->session, &all->stream, ignore_wake, NULL, all->now_ms);
    TEST_REQUIRE(sl_replica_connect(&guest->replica), "out of memory");
}

static void on_enter(void *guest, const sl_peer *peer) {
    ((test_guest *)guest)->enters += peer->id != 0;
}

static void on_change(void *guest, const sl_peer *peer) {
    ((test_guest *)guest)->changes += peer->id != 0;
}

static void on_leave(void *guest, const sl_peer *peer) {
    ((test_guest *)guest)->leaves += peer->id != 0;
}

static void on_correction(void *context, sl_vec3 position, sl_correction_reason reason) {
    test_guest *guest = context;
    guest->position = position;
    guest->velocity = (sl_vec3){0, 0, 0};
    guest->correction = reason;
}

test_guest *test_guest_arrive(test_gathering *all, const char *name, sl_vec3 position,
                              const char *room, const char *key) {
    TEST_REQUIRE(all->guest_count < TEST_MOST_GUESTS, "too many guests");
    test_guest *guest = &all->guests[all->guest_count++];
    guest->position = position;
    test_guest_reconnect(all, guest);
    const sl_join_options options = {sizeof options, room,     key,           on_enter,
                                     on_change,      on_leave, on_correction, guest};
    sl_profile profile = SL_PROFILE_INIT;
    profile.name = name;
    TEST_OK(sl_membership_join(&guest->replica.membership, &options, &error));
    TEST_OK(sl_membership_set_profile(&guest->replica.membership, SL_SELF, &profile, &error));
    return guest;
}

static void run_client(test_guest *guest, double now_ms) {
    sl_replica *replica = &guest->replica;
    replica->membership.now_ms = now_ms;
    sl_bytes bytes;
    for (; test_line_take(&guest->down, now_ms, &bytes); SL_RELEASE(&bytes)) {
        TEST_REQUIRE(sl_bytes_append(&guest->received, bytes.items, bytes.count), "out of memory");
        TEST_OK(sl_replica_receive(replica, bytes.items, bytes.count, &error));
    }
    guest->position =
        sl_vec3_add(guest->position, sl_vec3_scale(guest->velocity, TEST_GATHERING_STEP_MS / 1e3));
    TEST_OK(sl_cast_set_pose(&replica->membership.cast, SL_SELF,
                             sl_pose_to_wire(guest->position, guest->velocity, 0), &error));
    for (bytes = (sl_bytes){0}; sl_replica_has_output(replica, true); SL_RELEASE(&bytes)) {
        TEST_REQUIRE(sl_replica_write(replica, true, &bytes), "out of memory");
        test_line_put(&guest->up, bytes.items, bytes.count, now_ms);
    }
}

static void run_session(test_gathering *all, test_guest *guest) {
    sl_bytes bytes;
    for (; test_line_take(&guest->up, all->now_ms, &bytes); SL_RELEASE(&bytes)) {
        sl_session_receive(&guest->session, bytes.items, bytes.count, all->now_ms);
    }
    sl_order_pool_collect(&all->stream.orders, true);
    sl_cell_cache_collect(all->stream.cache, true);
    uint64_t messages_before = all->stream.peers_messages;
    bytes = (sl_bytes){0};
    for (sl_step step = SL_STEP_AGAIN; step != SL_STEP_IDLE; SL_RELEASE(&bytes)) {
        sl_error error;
        step = sl_session_step(&guest->session, all->now_ms, &bytes, &error);
        TEST_REQUIRE(step != SL_STEP_FAILED, "%s", error.message);
        if (step == SL_STEP_MESSAGE) {
            test_line_put(&guest->down, bytes.items, bytes.count, all->now_ms);
        }
    }
    guest->peers_messages += all->stream.peers_messages - messages_before;
}

static void tick(test_gathering *all) {
    sl_venue *venue = all->stream.venue;
    all->next_tick_ms += sl_venue_options(venue)->tick_ms;
    if (sl_venue_begin_tick(venue, all->stream.scene, all->now_ms)) {
        sl_venue_work(venue);
        TEST_OK(sl_venue_end_tick(venue, all->now_ms, &error));
    }
}

void test_gathering_run(test_gathering *all, double duration_ms) {
    for (double end_ms = all->now_ms + duration_ms; all->now_ms < end_ms;) {
        all->now_ms += TEST_GATHERING_STEP_MS;
        if (all->now_ms >= all->next_tick_ms) {
            tick(all);
        }
        for (size_t i = 0; i < all->guest_count; i++) {
            run_session(all, &all->guests[i]);
            if (!all->guests[i].is_frozen) {
                run_client(&all->guests[i], all->now_ms);
            }
        }
    }
}

const sl_peer *test_guest_sees(test_gathering *all, test_guest *guest, const test_guest *other) {
    sl_held_peers *peers = &guest->replica.membership.peers;
    sl_held_peers_list(peers, all->now_ms);
    return sl_held_peers_find(peers, other->replica.membership.room.id);
}
