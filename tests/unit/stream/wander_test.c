// A client jumps, drifts, reconnects and changes its mind at random moments, while the scene is
// edited. The replica fails on an object sent twice, a cell wrongly called complete and a budget
// overrun. Set SIGHTLINE_SEEDS to try more walks than the usual few.
#include "detail/cut.h"
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "support/files.h"
#include "support/random_edits.h"
#include "support/seeds.h"
#include "support/shapes.h"
#include "verify/check.h"

#include <criterion/criterion.h>

enum {
    ACTIONS = 40,
    PLACES = 4,
    RAYS = 300,
    FOCAL_PIXELS = 935,
};

/// What has become of an object since the picture first showed the whole of the eye's cell.
enum {
    SHOWN_NOW = 1,
    SHOWN_ONCE = 2,
    BLINKED = 4
};

static test_simulation sim;
static sl_random dice;
static const char *moment;
static sl_bytes fates; ///< For each object.
static bool has_picture;

static void start_watching_afresh(void) {
    has_picture = false;
    fates.count = 0;
}

static void note_shown(uint32_t id) {
    const sl_stand_in_record *stand_in = sl_scene_stand_in(sim.scene, id);
    const uint32_t end = stand_in ? stand_in->end : id + 1;
    for (uint32_t object = stand_in ? stand_in->first : id; object < end; object++) {
        TEST_REQUIRE(!(fates.items[object] & SHOWN_NOW), "%s: %u is drawn twice", moment, object);
        fates.items[object] |= has_picture ? SHOWN_NOW | SHOWN_ONCE : SHOWN_NOW;
    }
}

static void draw_frame(void) {
    const sl_client_view *view = sl_replica_view(&sim.replica);
    const sl_known_cell *cell = sl_replica_eye_cell(&sim.replica);
    has_picture = has_picture || (cell && sl_replica_holds_set(&sim.replica, cell));
    while (fates.count < sl_scene_get_info(sim.scene)->object_count) {
        TEST_REQUIRE(SL_PUSH(&fates, 0), "out of memory");
    }
    for (size_t i = 0; i < fates.count; i++) {
        fates.items[i] &= (uint8_t)~SHOWN_NOW;
    }
    for (size_t i = 0; i < view->object_count; i++) {
        note_shown(view->objects[i]);
    }
    for (size_t i = 0; i < fates.count; i++) {
        fates.items[i] |= fates.items[i] == SHOWN_ONCE ? BLINKED : 0;
    }
}

static void draw_between_messages(const Sightline__ServerMessage *message) {
    if (message->body_case != SIGHTLINE__SERVER_MESSAGE__BODY_PING) {
        draw_frame();
    }
}

/// Whatever rays find from the eye is drawn, and has been ever since it first was.
static void expect_all_that_is_visible(const sl_tracer *tracer) {
    sl_u32s steady = {0};
    for (uint32_t object = 0; object < fates.count; object++) {
        if (fates.items[object] == (SHOWN_NOW | SHOWN_ONCE)) {
            cr_assert(SL_PUSH(&steady, object));
        }
    }
    const sl_vec3 eye = sim.replica.eye.position;
    const sl_claim claim = {.bounds = {eye, eye},
                            .objects = steady.items,
                            .object_count = steady.count,
                            .smallest_gap_m = sim.scene->info.smallest_gap_m};
    sl_verdict verdict;
    TEST_OK(sl_check_claim(tracer, &claim, &(sl_check_options){1, RAYS, RAYS}, &verdict, &error));
    cr_expect_eq(verdict.missed.count, 0, "%s: %zu objects are missing, the first %s", moment,
                 verdict.missed.count,
                 verdict.missed.count && fates.items[verdict.missed.items[0]] & SHOWN_NOW
                     ? "for a while"
                     : "for good");
    SL_RELEASE(&verdict.missed);
    SL_RELEASE(&steady);
}

static void expect_detail_as_asked(const sl_client_view *view) {
    const sl_client_options *options = &sim.replica.options;
    const sl_vec3 eye = sim.replica.eye.position;
    double most_angle = 0;
    for (size_t i = 0; i < view->object_count; i++) {
        const sl_stand_in_record *stand_in = sl_scene_stand_in(sim.scene, view->objects[i]);
        cr_assert(stand_in || sl_scene_has_object(sim.scene, view->objects[i]), "%s", moment);
        most_angle =
            sl_max(most_angle,
                   stand_in ? sl_stand_in_error_angle(sim.scene, stand_in, (sl_box){eye, eye}) : 0);
    }
    cr_expect_leq(most_angle, view->error_angle, "%s", moment);
    cr_expect(view->wanted_bytes > 0 || view->needed_bytes > 0 ||
                  view->error_angle <= 1.001 * options->error_pixels / FOCAL_PIXELS,
              "%s: too coarse", moment);
    cr_expect(!options->full_detail || view->stand_in_count == 0, "%s", moment);
    cr_expect(options->budget_bytes > 0 || view->wanted_bytes == 0, "%s", moment);
}

/// Returns whether the view is complete.
static bool expect_to_settle(void) {
    const sl_client_view *view = test_simulation_stand(&sim, sim.replica.eye.position);
    draw_frame();
    const uint32_t budget_bytes = sim.replica.options.budget_bytes;
    cr_assert(view->complete || (budget_bytes > 0 && view->needed_bytes > budget_bytes),
              "%s: the view never completes", moment);
    cr_expect_eq(sim.session.schedule.holding.bytes, sim.replica.stats.bytes_held, "%s", moment);
    cr_expect(budget_bytes == 0 || sim.replica.stats.bytes_held <= budget_bytes, "%s", moment);
    if (view->complete) {
        expect_detail_as_asked(view);
        sl_tracer *tracer = NULL;
        TEST_OK(sl_tracer_create(sim.scene, true, &tracer, &error));
        expect_all_that_is_visible(tracer);
        sl_tracer_destroy(tracer);
    }
    return view->complete;
}

static void jump(const sl_points *places) {
    static const double HEIGHTS_M[] = {0, 0, 25, 150, 150, 600, 3000};
    sl_vec3 eye = places->items[sl_random_below(&dice, (uint32_t)places->count)];
    eye.z += HEIGHTS_M[sl_random_below(&dice, SL_LENGTH(HEIGHTS_M))];
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye});
}

static void drift(void) {
    sl_eye eye = sim.replica.eye;
    const double most_m = 10 + eye.position.z / 2;
    eye.position.x += sl_random_between(&dice, -most_m, most_m);
    eye.position.y += sl_random_between(&dice, -most_m, most_m);
    sl_replica_set_eye(&sim.replica, eye);
}

static void act(test_editor *editor) {
    static const uint32_t BUDGETS[] = {0, 0, 3000, 60000, 150000, 250000, 400000};
    static const double ERROR_PIXELS[] = {0.05, 0.5, 2, 2, 9};
    sl_client_options *options = &sim.replica.options;
    switch (sl_random_below(&dice, 8)) {
    case 0:
        options->budget_bytes = BUDGETS[sl_random_below(&dice, SL_LENGTH(BUDGETS))];
        break;
    case 1:
        options->full_detail = sl_random_below(&dice, 5) == 0;
        options->error_pixels = ERROR_PIXELS[sl_random_below(&dice, SL_LENGTH(ERROR_PIXELS))];
        break;
    case 2:
        test_simulation_reconnect(&sim);
        break;
    case 3:
        test_simulation_publish(&sim, test_edit_at_random(editor, sim.scene));
        break;
    case 4:
        drift();
        break;
    default:
        jump(editor->eyes);
    }
}

/// Returns how many complete views it checked.
static size_t wander(const char *path, uint64_t seed) {
    test_simulation_begin(&sim, path);
    dice = (sl_random){seed};
    sim.observe = draw_between_messages;
    sim.up.delay_ms = sim.down.delay_ms = 20;
    sim.up.bits_per_s = sim.down.bits_per_s = 4e6;
    sim.replica.options.error_pixels = 2;
    sim.replica.options.top_speed_m_per_s = seed % 2 ? 5 : 1e-6;
    sl_points places = {0};
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(sim.scene, true, &tracer, &error));
    cr_assert(sl_draw_usual_eyes(tracer, PLACES, &dice, &places) && places.count > 0);
    sl_tracer_destroy(tracer);
    test_editor editor = test_editor_begin(seed, &places, 300, 15);
    jump(&places);
    size_t checked = 0;
    for (int i = 0; i < ACTIONS; i++) {
        moment = test_format("seed %d, action %d", (int)seed, i);
        act(&editor);
        start_watching_afresh();
        test_simulation_run(&sim, exp2(sl_random_between(&dice, 3, 10)));
        checked += sl_random_below(&dice, 3) == 0 && expect_to_settle();
    }
    test_editor_end(&editor);
    SL_RELEASE(&places);
    SL_RELEASE(&fates);
    test_simulation_end(&sim);
    return checked;
}

// Glass is quick to solve, and lets the streets see far enough to need stand-ins.
Test(wander, every_view_comes_whole_and_as_asked_whatever_came_before) {
    const char *path = test_suburb_path(TEST_GLASS);
    const uint64_t seeds = test_seed_count(2);
    size_t checked = 0;
    for (uint64_t seed = test_first_seed(); seed < test_first_seed() + seeds; seed++) {
        checked += wander(path, seed);
    }
    cr_expect_geq(checked, 3 * seeds);
}
