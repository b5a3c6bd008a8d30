#include "geometry/vector.h"
#include "library/culler.h"
#include "session/revisions.h"
#include "streaming/gathering.h"
#include "support/files.h"
#include "support/shapes.h"

#include <sightline/edit.h>

#include <criterion/criterion.h>
#include <string.h>

static const sl_vec3 SOUTH = {0, -20, 1.7};
static const sl_vec3 NORTH = {0, 20, 1.7};
static const sl_vec3 ALSO_SOUTH = {10, -20, 1.7};
static const sl_vec3 AT_REST = {0, 0, 0};
static const char KEY[] = "sixteen letters!";

static test_gathering all;

static void tear_down(void) {
    test_gathering_end(&all);
}

TestSuite(presence, .fini = tear_down);

static void begin(sl_room_rules rules) {
    sl_presence_options options = SL_PRESENCE_OPTIONS_INIT;
    rules.longest_delay_s = rules.longest_delay_s > 0 ? rules.longest_delay_s : 1;
    options.rules = rules;
    options.driver_key = KEY;
    test_gathering_begin(&all, options);
}

static test_guest *arrive(sl_vec3 position) {
    return test_guest_arrive(&all, "guest", position, NULL, NULL);
}

static void run(double duration_ms) {
    test_gathering_run(&all, duration_ms);
}

static const sl_peer *sees(test_guest *guest, const test_guest *other) {
    return test_guest_sees(&all, guest, other);
}

static double gap_m(sl_vec3 a, sl_vec3 b) {
    return sl_vec3_length(sl_vec3_sub(a, b));
}

static void set_profile(test_guest *guest, uint32_t entity, sl_profile profile) {
    TEST_OK(sl_membership_set_profile(&guest->replica.membership, entity, &profile, &error));
}

/// For two on opposite sides of the wall: whether the line between their eyes passes its east end.
static bool is_in_sight(sl_vec3 south, sl_vec3 north) {
    double x_at_south_face = sl_vec3_lerp(south, north, (-5 - south.y) / (north.y - south.y)).x;
    double x_at_north_face = sl_vec3_lerp(south, north, (5 - south.y) / (north.y - south.y)).x;
    return x_at_south_face > 100 && x_at_north_face > 100;
}

Test(presence, two_who_come_round_a_corner_know_of_each_other_in_time_and_not_long_before) {
    begin((sl_room_rules){0});
    for (int trip_ms = 0; trip_ms <= 600; trip_ms += 200) {
        const char *room = test_format("%d", trip_ms);
        test_guest *a = test_guest_arrive(&all, "a", (sl_vec3){80, -20, 1.7}, room, NULL);
        test_guest *b = test_guest_arrive(&all, "b", (sl_vec3){80, 20, 1.7}, room, NULL);
        a->up.delay_ms = a->down.delay_ms = b->up.delay_ms = b->down.delay_ms = trip_ms / 2.0;
        run(2000);
        a->velocity = b->velocity = (sl_vec3){7, 0, 0};
        while (!is_in_sight(a->position, b->position)) {
            cr_assert(a->position.x > 90 || !sees(a, b), "early at %g", a->position.x);
            run(TEST_GATHERING_STEP_MS);
        }
        cr_assert(sees(a, b) && sees(b, a), "late with a round trip of %d ms", trip_ms);
        a->velocity = b->velocity = (sl_vec3){-7, 0, 0};
        run(5000);
        a->velocity = b->velocity = AT_REST;
        cr_assert(!sees(a, b) && !sees(b, a));
        cr_assert(a->enters == 1 && a->leaves == 1);
    }
}

/// The bytes that one in the south gets after its Joined, with or without a busy one in the north.
static sl_bytes hear_from_the_south(bool has_neighbour) {
    begin((sl_room_rules){0});
    test_guest *hidden = has_neighbour ? arrive(NORTH) : NULL;
    run(500);
    test_guest *listener = arrive(SOUTH);
    run(15);
    cr_assert(listener->replica.membership.room.joined);
    listener->received.count = 0;
    for (int second = 0; second < 4; second++) {
        if (hidden) {
            hidden->velocity = (sl_vec3){second % 2 ? 7 : -7, 0, 0};
            test_guest_reconnect(&all, hidden);
        }
        run(1000);
    }
    sl_bytes received = listener->received;
    listener->received = (sl_bytes){0};
    return received;
}

Test(presence, a_client_gets_the_same_bytes_whether_or_not_someone_is_hidden_nearby) {
    sl_bytes alone = hear_from_the_south(false);
    test_gathering_end(&all);
    sl_bytes in_company = hear_from_the_south(true);
    cr_assert(alone.count > 0 && alone.count == in_company.count);
    cr_assert_arr_eq(alone.items, in_company.items, alone.count);
    SL_RELEASE(&alone);
    SL_RELEASE(&in_company);
}

Test(presence, the_tall_show_over_a_wall_glass_hides_nobody_and_rooms_are_apart) {
    begin((sl_room_rules){0});
    test_guest *south = arrive(SOUTH);
    test_guest *north = arrive(NORTH);
    test_guest *elsewhere = test_guest_arrive(&all, "", ALSO_SOUTH, "another", NULL);
    test_guest *before_glass = arrive((sl_vec3){230, -3, 1.7});
    test_guest *behind_glass = arrive((sl_vec3){230, 3, 1.7});
    run(500);
    cr_assert(!sees(south, north) && !sees(south, elsewhere) && sees(before_glass, behind_glass));
    sl_profile giant = SL_PROFILE_INIT;
    giant.height_m = 70;
    set_profile(north, SL_SELF, giant);
    run(200);
    cr_assert(sees(south, north) && sees(south, north)->height_m == 70);
}

Test(presence, hearing_admits_hidden_neighbours_and_no_others) {
    begin((sl_room_rules){.hearing_m = 45});
    test_guest *south = arrive(SOUTH);
    test_guest *near = arrive(NORTH);
    test_guest *far = arrive((sl_vec3){0, 50, 1.7});
    run(500);
    cr_assert(sees(south, near) && !sees(south, far));
}

Test(presence, moves_are_fewer_with_distance_and_cease_at_rest_in_the_right_place) {
    begin((sl_room_rules){0});
    const double distances_m[] = {30, 100, 200, 350};
    for (size_t i = 0; i < SL_LENGTH(distances_m); i++) {
        const char *room = test_format("%zu", i);
        test_guest *watcher = test_guest_arrive(&all, "", SOUTH, room, NULL);
        test_guest *mover =
            test_guest_arrive(&all, "", (sl_vec3){0, -20 - distances_m[i], 1.7}, room, NULL);
        mover->velocity = (sl_vec3){3, 0, 0.1};
        run(1000);
        watcher->peers_messages = 0;
        run(2000);
        cr_expect_eq(watcher->peers_messages, 40U >> i);
        mover->velocity = AT_REST;
        run(1000);
        watcher->peers_messages = 0;
        run(1000);
        cr_expect_eq(watcher->peers_messages, 0);
        cr_expect_lt(gap_m(sees(watcher, mover)->position, mover->position), 0.01);
    }
}

Test(presence, a_peer_glides_at_its_own_speed_a_little_behind) {
    begin((sl_room_rules){0});
    test_guest *watcher = arrive(SOUTH);
    test_guest *mover = arrive(ALSO_SOUTH);
    mover->velocity = (sl_vec3){7, 0, 0};
    run(1000);
    for (int step = 0; step < 200; step++) {
        double last_x = sees(watcher, mover)->position.x;
        run(TEST_GATHERING_STEP_MS);
        const sl_peer *peer = sees(watcher, mover);
        cr_assert_float_eq((peer->position.x - last_x) * 1e3 / TEST_GATHERING_STEP_MS, 7, 0.3);
        cr_assert_float_eq(peer->velocity.x, 7, 0.3);
        cr_assert_float_eq(mover->position.x - peer->position.x, 0.7, 0.2);
    }
}

Test(presence, a_client_that_stalls_gets_the_newest_state_and_no_backlog) {
    begin((sl_room_rules){0});
    test_guest *slow = arrive(SOUTH);
    test_guest *mover = arrive(ALSO_SOUTH);
    mover->velocity = (sl_vec3){1, 0, 0};
    run(1000);
    slow->is_frozen = true;
    slow->peers_messages = 0;
    run(5000);
    test_guest *passer = arrive((sl_vec3){5, -30, 1.7});
    run(1000);
    sl_membership_leave(&passer->replica.membership);
    run(14000);
    cr_assert_leq(slow->peers_messages, 10);
    slow->is_frozen = false;
    run(700);
    cr_assert_lt(gap_m(sees(slow, mover)->position, mover->position), 0.5);
    cr_assert_eq(slow->enters, 1);
}

Test(presence, peers_enter_while_geometry_waits_for_credit) {
    begin((sl_room_rules){0});
    test_guest *a = arrive(SOUTH);
    run(100);
    a->session.link.in_flight_bytes += 1 << 20;
    sl_replica_set_eye(&a->replica, (sl_eye){.position = SOUTH});
    test_guest *b = arrive(ALSO_SOUTH);
    run(100);
    cr_assert(sees(a, b) && a->replica.stats.objects_received == 0);
}

Test(presence, names_and_states_arrive_as_given_and_follow_changes) {
    begin((sl_room_rules){0});
    test_guest *a = arrive(SOUTH);
    test_guest *b = test_guest_arrive(&all, "<b>\"東京\"</b>", ALSO_SOUTH, NULL, NULL);
    run(200);
    cr_assert_str_eq(sees(a, b)->name, "<b>\"東京\"</b>");
    sl_profile profile = SL_PROFILE_INIT;
    profile.state = "\0\xff\1";
    profile.state_size = 3;
    set_profile(b, SL_SELF, profile);
    run(200);
    cr_assert(a->enters == 1 && a->changes == 1 && sees(a, b)->state_size == 3);
    cr_assert_arr_eq(sees(a, b)->state, profile.state, 3);
}

Test(presence, a_client_joins_again_after_a_reconnect_under_a_new_id) {
    begin((sl_room_rules){0});
    test_guest *a = arrive(SOUTH);
    test_guest *b = arrive(ALSO_SOUTH);
    run(200);
    uint32_t old_id = sees(a, b)->id;
    test_guest_reconnect(&all, b);
    cr_assert_eq(b->leaves, 1);
    run(200);
    cr_assert(sees(a, b) && sees(a, b)->id != old_id && sees(b, a));
    cr_assert(a->enters == 2 && a->leaves == 1);
}

Test(presence, a_top_speed_passes_an_honest_runner_whose_poses_bunch_and_stops_a_jump) {
    begin((sl_room_rules){.top_speed_m_per_s = 7, .climb_m_per_s = 1});
    test_guest *hidden = arrive(NORTH);
    test_guest *runner = arrive(SOUTH);
    runner->velocity = (sl_vec3){7, 0, 0};
    for (int i = 0; i < 4; i++) {
        runner->up.busy_until_ms = all.now_ms + 700;
        run(1500);
    }
    runner->velocity = AT_REST;
    run(200);
    cr_assert_eq(runner->correction, SL_CORRECTION_UNKNOWN);
    const sl_vec3 stop = runner->position;
    const sl_vec3 jumps[] = {{stop.x, 20, 1.7}, {stop.x, stop.y, 80}};
    for (size_t i = 0; i < SL_LENGTH(jumps); i++) {
        runner->position = jumps[i];
        run(300);
        cr_assert(runner->correction == SL_CORRECTION_SPEED && gap_m(runner->position, stop) == 0);
    }
    runner->velocity = (sl_vec3){-9, 0, 0};
    run(6000);
    cr_assert_eq(runner->replica.membership.room.corrections, 3);
    cr_assert(runner->enters == 0 && hidden->enters == 0);
}

Test(presence, solid_walls_stop_a_move_through_brick_glass_or_ground_and_pass_one_round) {
    begin((sl_room_rules){.solid_walls = true});
    test_guest *hidden = arrive(NORTH);
    test_guest *ghost = arrive(SOUTH);
    run(200);
    const sl_vec3 targets[] = {NORTH, {0, -5, 1.7}, {0, -20, -3}};
    for (size_t i = 0; i < SL_LENGTH(targets); i++) {
        ghost->position = targets[i];
        run(200);
        cr_assert(ghost->correction == SL_CORRECTION_WALL && gap_m(ghost->position, SOUTH) == 0);
    }
    cr_assert(ghost->enters == 0 && hidden->enters == 0);
    // Two of these fall in one tick, and the straight line that skips one meets the wall.
    const sl_vec3 way_round[] = {{101, -6, 1.7}, {101, 6, 1.7}, {90, 6, 1.7}, {230, 6, 1.7}};
    for (size_t i = 0; i < SL_LENGTH(way_round); i++) {
        ghost->position = way_round[i];
        run(25);
    }
    run(200);
    cr_assert(ghost->replica.membership.room.corrections == 3 && sees(ghost, hidden));
    ghost->position.y = -6;
    run(200);
    cr_assert_eq(ghost->position.y, 6);
}

Test(presence, a_false_size_speed_delay_eye_or_new_join_shows_nobody_behind_the_wall) {
    begin((sl_room_rules){.top_speed_m_per_s = 7,
                          .climb_m_per_s = 2,
                          .largest_radius_m = 0.5,
                          .largest_height_m = 2.5,
                          .longest_delay_s = 0.4,
                          .has_spawn = true,
                          .spawn = SOUTH});
    test_guest *hidden = test_guest_arrive(&all, "", NORTH, NULL, KEY);
    test_guest *liar = arrive(NORTH);
    sl_profile huge = {sizeof huge, NULL, NULL, 0, 900, 900, 1.7, 1e5, 1e5};
    set_profile(liar, SL_SELF, huge);
    sl_replica_set_eye(&liar->replica, (sl_eye){.position = NORTH});
    run(500);
    cr_assert(liar->correction == SL_CORRECTION_SPAWN && gap_m(liar->position, SOUTH) == 0);
    liar->position = NORTH;
    test_guest_reconnect(&all, liar);
    run(500);
    liar->up.delay_ms = 20000;
    run(25000);
    cr_assert(liar->session.link.delay_ms > 19000 && sl_replica_view(&liar->replica)->complete);
    cr_assert(liar->enters == 0 && hidden->enters == 0);
}

Test(presence, a_driver_moves_many_entities_that_go_when_it_does) {
    begin((sl_room_rules){.top_speed_m_per_s = 1});
    test_guest *watcher = arrive(SOUTH);
    test_guest *driver = test_guest_arrive(&all, "", NORTH, NULL, KEY);
    sl_cast *cast = &driver->replica.membership.cast;
    for (int round = 0; round < 2; round++) {
        for (uint32_t car = 1; car <= 1200; car++) {
            set_profile(driver, car, (sl_profile)SL_PROFILE_INIT);
            sl_vec3 position = {car % 40, car % 4 == 0 || round == 1 ? -30 : 30, 1.7};
            TEST_OK(sl_cast_set_pose(cast, car, sl_pose_to_wire(position, AT_REST, 1), &error));
        }
        run(300);
        cr_assert_eq(watcher->enters, round == 0 ? 300 : 1200);
    }
    for (uint32_t car = 1; car <= 1100; car++) {
        TEST_OK(sl_cast_withdraw(cast, car, &error));
    }
    run(300);
    cr_assert_eq(watcher->leaves, 1100);
    sl_membership_leave(&driver->replica.membership);
    run(300);
    cr_assert_eq(watcher->leaves, 1200);
}

Test(presence, a_wrong_key_a_full_room_and_too_many_rooms_are_refused_with_a_reason) {
    sl_presence_options options = SL_PRESENCE_OPTIONS_INIT;
    options.most_rooms = options.most_entities = 1;
    options.driver_key = KEY;
    test_gathering_begin(&all, options);
    const struct {
        const char *room;
        const char *key;
        const char *refusal;
    } joins[] = {{"x", NULL, NULL},
                 {"x", NULL, "full"},
                 {"y", NULL, "no more rooms"},
                 {"", "sixteen letters", "key"},
                 {"", NULL, NULL}};
    for (size_t i = 0; i < SL_LENGTH(joins); i++) {
        test_guest *guest = test_guest_arrive(&all, "", SOUTH, joins[i].room, joins[i].key);
        run(100);
        const sl_client_room *room = sl_membership_room(&guest->replica.membership);
        cr_assert(joins[i].refusal ? !room->joined && strstr(room->refusal, joins[i].refusal)
                                   : room->joined,
                  "join %zu", i);
    }
    sl_membership_leave(&all.guests[0].replica.membership);
    run(100);
    test_guest_reconnect(&all, &all.guests[2]);
    run(100);
    cr_assert(all.guests[2].replica.membership.room.joined);
    test_guest_reconnect(&all, &all.guests[2]);
    run(100);
    cr_assert(all.guests[2].replica.membership.room.joined, "its own ghost filled the room");
}

static void expect_refusal(test_guest *guest, Sightline__Publish publish, const char *reason) {
    sl_bytes bytes = {0};
    cr_assert(SL_ENCODE_CLIENT(&bytes, PUBLISH, publish, &publish));
    sl_session_receive(&guest->session, bytes.items, bytes.count, all.now_ms);
    SL_RELEASE(&bytes);
    cr_assert(guest->session.code == SIGHTLINE__ERROR__CODE__MALFORMED &&
                  strstr(guest->session.reason, reason),
              "%s: %s", reason, guest->session.reason);
    test_guest_reconnect(&all, guest);
    run(20);
}

Test(presence, the_server_refuses_a_publish_that_makes_no_sense) {
    begin((sl_room_rules){0});
    test_guest *guest = arrive(SOUTH);
    run(20);
    const Sightline__Publish none = SIGHTLINE__PUBLISH__INIT;
    uint8_t state[SL_MOST_STATE_BYTES + 1] = {0};
    const char *const faults[] = {"UTF-8",  "control", "64 bytes", "256 bytes",
                                  "radius", "eye",     "speeds",   "key"};
    for (size_t i = 0; i < SL_LENGTH(faults); i++) {
        Sightline__Profile profile = SIGHTLINE__PROFILE__INIT;
        const char *const names[] = {"\xc0\x80", "\033[2J", test_format("%65s", "")};
        profile.name = i < SL_LENGTH(names) ? (char *)names[i] : "";
        profile.state = (ProtobufCBinaryData){i == 3 ? sizeof state : 0, state};
        profile.radius = i == 4 ? NAN : 0;
        profile.eye_height = i == 5 ? 1 : 0;
        profile.climb_speed = i == 6 ? -1 : 0;
        profile.entity = i == 7;
        expect_refusal(guest,
                       (Sightline__Publish){none.base, .n_profiles = 1,
                                            .profiles = (Sightline__Profile *[]){&profile}},
                       faults[i]);
    }
    Sightline__Pose poses[] = {sl_pose_to_wire((sl_vec3){0, 2e7, 0}, AT_REST, 0),
                               sl_pose_to_wire(SOUTH, (sl_vec3){NAN, 0, 0}, 0),
                               sl_pose_to_wire(SOUTH, AT_REST, INFINITY)};
    for (size_t i = 0; i < SL_LENGTH(poses); i++) {
        expect_refusal(guest,
                       (Sightline__Publish){none.base, .n_poses = 1,
                                            .poses = (Sightline__Pose *[]){&poses[i]}},
                       "pose");
    }
    expect_refusal(guest,
                   (Sightline__Publish){none.base, .n_removed = 1, .removed = (uint32_t[]){0}},
                   "not driven");
    expect_refusal(guest, (Sightline__Publish){none.base, .peers_taken = 9}, "peers_taken");
}

Test(presence, the_client_refuses_news_that_makes_no_sense) {
    begin((sl_room_rules){0});
    test_guest *guest = arrive(SOUTH);
    test_guest *other = arrive(ALSO_SOUTH);
    for (int fault = 0; fault < 9; fault++) {
        test_guest_reconnect(&all, guest);
        run(200);
        Sightline__Peer peer = SIGHTLINE__PEER__INIT;
        peer.id = fault == 0 ? 0 : fault == 1 ? sees(guest, other)->id : 7;
        peer.place = fault == 2 ? SL_MOST_PLACES : fault == 3 ? 0 : 1;
        peer.name = fault == 4 ? "a\nb" : "";
        Sightline__Correction correction = SIGHTLINE__CORRECTION__INIT;
        Sightline__Peers message = SIGHTLINE__PEERS__INIT;
        message.entered = (Sightline__Peer *[]){&peer};
        message.n_entered = 1;
        message.left = (uint32_t[]){5};
        message.n_left = fault == 5;
        uint8_t move[] = {fault == 6   ? 3 << SL_MOVE_SKIP_SHIFT
                          : fault == 7 ? SL_MOVE_TURNED
                                       : 0,
                          2, 2};
        message.moves = (ProtobufCBinaryData){sizeof move, move};
        message.correction = fault == 8 ? &correction : NULL;
        cr_assert_eq(sl_membership_take_peers(&guest->replica.membership, &message, NULL),
                     SL_ERROR_FORMAT, "fault %d", fault);
    }
}

static bool lists(const uint64_t *ids, size_t count, const test_guest *guest) {
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found |= ids[i] == SL_CLIENT_FIRST_PEER + guest->replica.membership.room.id;
    }
    return found;
}

Test(presence, orders_and_frames_have_the_peers_that_are_shown_and_no_others) {
    begin((sl_room_rules){.hearing_m = 45});
    test_guest *guest = arrive(SOUTH);
    sl_replica_set_eye(&guest->replica, (sl_eye){.position = SOUTH});
    sl_order_request request = SL_ORDER_REQUEST_INIT;
    request.mode = SL_ORDER_SUBSCRIBE;
    sl_held_order_ask(&guest->replica.order, request, false);
    run(500);
    test_guest *seen = arrive(ALSO_SOUTH);
    test_guest *heard = arrive(NORTH);
    test_guest *hidden = arrive((sl_vec3){0, 60, 1.7});
    run(2000);
    const sl_u64s *ordered = &guest->replica.order.stored.objects;
    cr_assert(lists(ordered->items, ordered->count, seen) &&
              lists(ordered->items, ordered->count, heard));
    cr_assert(!lists(ordered->items, ordered->count, hidden));
    sl_culler culler = {.replica = &guest->replica};
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = SOUTH;
    const sl_frame *frame = NULL;
    TEST_OK(sl_culler_cull(&culler, NULL, &camera, &frame, &error));
    cr_assert(lists(frame->objects, frame->object_count, seen));
    cr_assert(!lists(frame->objects, frame->object_count, heard));
    size_t count_before = frame->object_count;
    sl_membership_leave(&seen->replica.membership);
    run(200);
    TEST_OK(sl_culler_cull(&culler, NULL, &camera, &frame, &error));
    cr_assert_eq(frame->object_count, count_before - 1);
    sl_culler_release(&culler);
}

Test(presence, peers_at_the_limits_of_size_speed_and_place_upset_no_tick_order_or_frame) {
    begin((sl_room_rules){.solid_walls = true});
    test_guest *guest = arrive(SOUTH);
    sl_replica_set_eye(&guest->replica, (sl_eye){.position = SOUTH});
    sl_order_request request = SL_ORDER_REQUEST_INIT;
    request.mode = SL_ORDER_SUBSCRIBE;
    sl_held_order_ask(&guest->replica.order, request, false);
    test_guest *point = arrive(SOUTH);
    set_profile(point, SL_SELF, (sl_profile){.size = sizeof(sl_profile)});
    test_guest *giant =
        arrive((sl_vec3){SL_FARTHEST_POSE_M, -SL_FARTHEST_POSE_M, SL_FARTHEST_POSE_M});
    set_profile(giant, SL_SELF,
                (sl_profile){sizeof(sl_profile), NULL, NULL, 0, 1e3, 1e3, 0, 1e6, 1e6});
    run(200);
    giant->position = sl_vec3_scale((sl_vec3){-1, -1, 1}, SL_FARTHEST_POSE_M);
    giant->velocity = (sl_vec3){1e6, 1e6, -1e6};
    run(200);
    giant->velocity = AT_REST;
    run(1000);
    const sl_u64s *ordered = &guest->replica.order.stored.objects;
    cr_assert(lists(ordered->items, ordered->count, point) &&
              lists(ordered->items, ordered->count, giant));
    cr_assert_lt(gap_m(sees(guest, giant)->position, giant->position), 0.01);
    sl_culler culler = {.replica = &guest->replica};
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = SOUTH;
    const sl_frame *frame = NULL;
    TEST_OK(sl_culler_cull(&culler, NULL, &camera, &frame, &error));
    sl_culler_release(&culler);
}

/// Takes over the caller's reference.
static void publish(sl_scene *revision) {
    sl_stream_publish(&all.stream, revision);
    sl_scene_close(revision);
    for (size_t i = 0; i < all.guest_count; i++) {
        sl_session_revise(&all.guests[i].session);
    }
}

static sl_scene *without(const sl_scene *scene, const char *id) {
    sl_scene *revision = NULL;
    uint32_t feature = sl_scene_object_feature(scene, test_object_of(scene, id));
    TEST_OK(sl_scene_remove_feature(scene, feature, &revision, &error));
    return revision;
}

Test(presence, a_removed_wall_hides_and_stops_nobody_from_the_next_tick) {
    begin((sl_room_rules){.solid_walls = true});
    test_guest *south = arrive(SOUTH);
    test_guest *north = arrive(NORTH);
    run(200);
    south->position.y = 10;
    run(2000);
    cr_assert(south->position.y == SOUTH.y && !sees(south, north));
    publish(without(all.scene, "wall"));
    run(55);
    cr_assert(sees(south, north));
    south->position.y = 10;
    run(200);
    cr_assert_eq(south->position.y, 10);
}

Test(presence, a_wall_that_goes_with_other_features_hides_nobody_from_the_next_tick) {
    begin((sl_room_rules){0});
    test_guest *south = arrive(SOUTH);
    test_guest *north = arrive(NORTH);
    run(500);
    cr_assert(!sees(south, north));
    sl_scene *first = without(all.scene, "wall");
    publish(without(first, "pane"));
    sl_scene_close(first);
    run(55);
    cr_assert(sees(south, north) && sees(north, south));
}
