// What a client draws as cuts of a random forest of stand-ins come, in a random order.
#include "base/random.h"
#include "id_list.h"
#include "library/culler.h"
#include "support/files.h"
#include "support/seeds.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    OBJECTS = 40,
    MOST_STAND_INS = 200,
    /// Things are numbered here with the objects first, and then the stand-ins.
    THINGS = OBJECTS + MOST_STAND_INS,
    DEEPEST = 4,
};

typedef struct thing {
    uint64_t members; ///< A bit for each object.
    uint32_t finer_count;
} thing;

typedef struct cut {
    bool has[THINGS];
    uint64_t covered;
} cut;

static thing things[THINGS];
static uint32_t thing_count;
static sl_random dice;
static sl_replica replica;
static sl_bytes sent;
/// A box of 8 by 8 by 8 m, about 10, 0, 4.
static uint8_t block[] = {3, 0, 20, 0, 0, 2, 1, 0, 0, 1, 0, 0, 0, 0, 0, 4, 4, 4};

static uint32_t id_of(uint32_t number) {
    return number < OBJECTS ? number : SL_FIRST_STAND_IN + number - OBJECTS;
}

static bool one_in(uint32_t count) {
    return sl_random_below(&dice, count) == 0;
}

static sl_status deliver(bool is_encoded) {
    cr_assert(is_encoded);
    sl_status status = sl_replica_receive(&replica, sent.items, sent.count, NULL);
    sent.count = 0;
    return status;
}

static void say_all(void) {
    while (sl_replica_has_output(&replica, true)) {
        cr_assert(sl_replica_write(&replica, true, &sent));
        sent.count = 0;
    }
}

static void begin(uint64_t seed) {
    sl_replica_release(&replica);
    replica = (sl_replica){0};
    dice.state = seed;
    for (thing_count = 0; thing_count < OBJECTS; thing_count++) {
        things[thing_count] = (thing){UINT64_C(1) << thing_count, 0};
    }
    cr_assert(sl_replica_connect(&replica));
    sl_replica_set_eye(&replica, (sl_eye){.position = {0, 0, 1}});
    say_all();
    Sightline__Welcome message = SIGHTLINE__WELCOME__INIT;
    message.version = 1;
    message.scene_id = "a";
    message.object_count = OBJECTS;
    message.material_count = 1;
    message.stand_in_count = MOST_STAND_INS;
    cr_assert_eq(deliver(SL_ENCODE_SERVER(&sent, WELCOME, welcome, &message)), SL_OK);
}

static void set_up(void) {
    begin(0);
}

static void tear_down(void) {
    sl_replica_release(&replica);
    SL_RELEASE(&sent);
}

TestSuite(shown, .init = set_up, .fini = tear_down);

// NOLINTNEXTLINE(misc-no-recursion)
static void grow(uint32_t first, uint32_t end, int depth) {
    while (first < end) {
        uint32_t count = 1 + sl_random_below(&dice, end - first);
        uint32_t number = thing_count++;
        things[number].members = ((UINT64_C(1) << count) - 1) << first;
        if (depth < DEEPEST && !one_in(4)) {
            grow(first, first + count, depth + 1);
        }
        things[number].finer_count = thing_count - number - 1;
        first += count;
    }
}

/// Some places are left out, as hidden ones are.
static cut random_cut(void) {
    cut made = {0};
    uint64_t decided = 0;
    for (uint32_t i = 0; i < thing_count; i++) {
        uint32_t number = (i + OBJECTS) % thing_count;
        if (!(decided & things[number].members) && (number < OBJECTS || one_in(3))) {
            decided |= things[number].members;
            made.has[number] = !one_in(8);
            made.covered |= made.has[number] ? things[number].members : 0;
        }
    }
    return made;
}

static sl_status send_thing(uint32_t number) {
    uint64_t members = things[number].members;
    Sightline__Objects message = SIGHTLINE__OBJECTS__INIT;
    message.n_ids = message.n_features = message.n_kinds = message.n_sizes = 1;
    message.ids = (uint32_t[]){id_of(number)};
    message.features = (int32_t[]){-1};
    message.kinds = (uint32_t[]){1};
    message.sizes = (uint32_t[]){sizeof block};
    message.geometry = (ProtobufCBinaryData){sizeof block, block};
    message.members =
        (uint32_t[]){members ? (uint32_t)__builtin_ctzll(members) : 0,
                     (uint32_t)__builtin_popcountll(members), things[number].finer_count};
    message.n_members = number < OBJECTS ? 0 : 3;
    return deliver(SL_ENCODE_SERVER(&sent, OBJECTS, objects, &message));
}

/// Cell `number` lies from x = number - 1 to x = number.
static sl_status send_cell(uint32_t number, const cut *from, const cut *to, bool more) {
    sl_id_list lists[2] = {0};
    for (uint32_t i = 0; i < THINGS; i++) {
        cr_assert(from->has[i] == to->has[i] || sl_id_list_add(&lists[to->has[i]], id_of(i)));
    }
    sl_wire_box bounds;
    Sightline__Cell message = SIGHTLINE__CELL__INIT;
    message.number = number;
    message.bounds = sl_box_to_wire((sl_box){{number - 1, 0, 0}, {number, 1, 2}}, &bounds);
    message.removed = lists[0].words.items;
    message.n_removed = lists[0].words.count;
    message.added = lists[1].words.items;
    message.n_added = lists[1].words.count;
    message.more = more;
    message.error_angle = 0.25F;
    sl_status status = deliver(SL_ENCODE_SERVER(&sent, CELL, cell, &message));
    SL_RELEASE(&lists[0].words);
    SL_RELEASE(&lists[1].words);
    return status;
}

/// Fails if two things overlap, or if one of `owed` is not covered.
static cut look(uint64_t owed) {
    cut drawn = {0};
    const sl_client_view *view = sl_replica_view(&replica);
    for (size_t i = 0; i < view->object_count; i++) {
        uint32_t id = view->objects[i];
        bool is_stand_in = i >= view->object_count - view->stand_in_count;
        uint32_t number = is_stand_in ? id - SL_FIRST_STAND_IN + OBJECTS : id;
        cr_assert(number < thing_count && sl_replica_object(&replica, id));
        cr_assert(i == 0 || view->objects[i - 1] < id);
        cr_assert_eq(drawn.covered & things[number].members, 0, "a place is drawn twice");
        drawn.covered |= things[number].members;
        drawn.has[number] = true;
    }
    cr_assert_eq(owed & ~drawn.covered, 0, "a hole has opened");
    return drawn;
}

/// Sends all that is lacking of `set`, or only some. Frames come at random.
static void send_some(const cut *set, bool all, uint64_t *owed) {
    sl_u32s lacking = {0};
    for (uint32_t i = 0; i < thing_count; i++) {
        cr_assert(!set->has[i] || sl_replica_object(&replica, id_of(i)) || SL_PUSH(&lacking, i));
    }
    while (lacking.count > 0 && (all || !one_in(4))) {
        uint32_t *chosen = &lacking.items[sl_random_below(&dice, (uint32_t)lacking.count)];
        cr_assert_eq(send_thing(*chosen), SL_OK);
        *chosen = lacking.items[--lacking.count];
        *owed |= one_in(3) ? look(*owed).covered & set->covered : 0;
    }
    SL_RELEASE(&lacking);
}

static void follow_random_cuts(void) {
    const cut empty = {0};
    cut last = empty;
    uint32_t cell = 1;
    uint64_t owed = 0;
    for (int round = 0; round < 6; round++) {
        if (one_in(3)) {
            look(owed);
            sl_replica_set_eye(&replica, (sl_eye){.position = {cell++, 0, 1}});
            last = empty;
        }
        if (one_in(3)) {
            const cut part = random_cut();
            cr_assert_eq(send_cell(cell, &last, &part, true), SL_OK);
            look(owed);
            last = part;
        }
        const cut set = random_cut();
        cr_assert_eq(send_cell(cell, &last, &set, false), SL_OK);
        last = set;
        owed &= set.covered;
        bool all = one_in(2);
        send_some(&set, all, &owed);
        owed = all ? set.covered : owed;
        cr_assert(!all || one_in(2) || memcmp(look(owed).has, set.has, sizeof set.has) == 0);
    }
}

Test(shown, no_place_is_doubled_or_emptied_and_a_held_set_is_drawn_as_it_is) {
    for (uint64_t seed = 0; seed < test_seed_count(test_repeats(1500)); seed++) {
        begin(test_first_seed() + seed);
        grow(0, OBJECTS, 1);
        follow_random_cuts();
    }
}

/// Makes the first stand-in stand for objects 0 and 1, and returns the cut that has only it.
static cut pair_up(void) {
    things[thing_count++] = (thing){3, 0};
    return (cut){.has = {[OBJECTS] = true}};
}

Test(shown, a_rough_set_is_the_first_picture_and_stays_until_its_place_is_filled) {
    const cut rough = pair_up();
    const cut fine = {.has = {true, true, true}};
    cr_assert_eq(send_cell(1, &(cut){0}, &rough, false), SL_OK);
    cr_expect_eq(replica.stats.first_picture_bytes, 0);
    cr_assert_eq(send_thing(OBJECTS), SL_OK);
    uint64_t bytes = replica.stats.bytes_received;
    cr_assert_eq(send_cell(1, &rough, &fine, false), SL_OK);
    cr_assert(send_thing(0) == SL_OK && send_thing(2) == SL_OK);
    cr_expect(look(7).has[OBJECTS]);
    cr_assert_eq(send_thing(1), SL_OK);
    cr_expect_not(look(7).has[OBJECTS]);
    cr_expect_eq(replica.stats.first_picture_bytes, bytes);
}

Test(shown, a_coarsened_view_says_so_and_still_completes) {
    const cut rough = pair_up();
    cr_assert_eq(send_cell(1, &(cut){0}, &rough, false), SL_OK);
    Sightline__OverBudget over = SIGHTLINE__OVER_BUDGET__INIT;
    over.number = 1;
    over.needed_bytes = 99;
    over.coarsened = true;
    cr_assert_eq(deliver(SL_ENCODE_SERVER(&sent, OVER_BUDGET, over_budget, &over)), SL_OK);
    cr_expect_eq(sl_replica_view(&replica)->needed_bytes, 0);
    cr_assert_eq(send_thing(OBJECTS), SL_OK);
    Sightline__CellComplete done = SIGHTLINE__CELL_COMPLETE__INIT;
    done.number = 1;
    cr_assert_eq(deliver(SL_ENCODE_SERVER(&sent, CELL_COMPLETE, cell_complete, &done)), SL_OK);
    const sl_client_view *view = sl_replica_view(&replica);
    cr_expect(view->complete && view->wanted_bytes == 99 && view->error_angle == 0.25);
    cr_assert_eq(send_cell(1, &rough, &rough, false), SL_OK);
    cr_expect_eq(sl_replica_view(&replica)->wanted_bytes, 99, "it holds as long as the cell");
}

Test(shown, unknown_ids_and_members_are_refused) {
    const thing wrong[] = {{0, 0}, {UINT64_C(3) << (OBJECTS - 1), 0}, {1, MOST_STAND_INS}};
    for (size_t i = 0; i < SL_LENGTH(wrong); i++) {
        things[OBJECTS] = wrong[i];
        cr_expect_eq(send_thing(OBJECTS), SL_ERROR_FORMAT);
    }
    replica.scene.object_count = 1;
    cr_expect_eq(send_cell(1, &(cut){0}, &(cut){.has = {[1] = true}}, false), SL_ERROR_FORMAT);
    replica.scene.stand_in_count = 1;
    cr_expect_eq(send_cell(1, &(cut){0}, &(cut){.has = {[OBJECTS + 1] = true}}, false),
                 SL_ERROR_FORMAT);
}

Test(shown, a_cut_budget_binds_once_a_window_has_passed) {
    replica.options.window_bytes = 1;
    replica.options.budget_bytes = 1;
    say_all();
    cr_expect_eq(send_thing(0), SL_OK, "it may have been on its way");
    cr_expect_eq(send_thing(1), SL_ERROR_LIMIT);
}

/// Whether object 5 shows from behind the thing `front`, which is nearer and far larger.
static bool shows_behind(uint32_t front) {
    begin(0);
    cut set = {.has = {[5] = true}};
    set.has[front] = true;
    pair_up();
    cr_assert(sl_map_put(&replica.materials, 0, UINT32_MAX));
    cr_assert(send_cell(1, &(cut){0}, &set, false) == SL_OK && send_thing(front) == SL_OK);
    block[2] += 100;
    cr_assert_eq(send_thing(5), SL_OK);
    block[2] -= 100;
    sl_culler culler = {.replica = &replica};
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = replica.eye.position;
    camera.look.x = 1;
    const sl_frame *frame = NULL;
    TEST_OK(sl_culler_cull(&culler, NULL, &camera, &frame, &error));
    cr_expect_eq(frame->objects[0], id_of(front));
    bool shows = frame->object_count == 2;
    sl_culler_release(&culler);
    return shows;
}

Test(shown, a_stand_in_hides_nothing) {
    cr_expect_not(shows_behind(0));
    cr_expect(shows_behind(OBJECTS));
}
