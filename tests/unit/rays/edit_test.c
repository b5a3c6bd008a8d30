#include "cells/store.h"
#include "edit/cleared.h"
#include "geometry/affine.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_edits.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <sightline/probe.h>
#include <string.h>

/// From here one looks north, at a hut that is behind whatever a test puts at y = 30.
static const sl_box CELL = {{-1, -1, 1}, {1, 1, 2}};
static const sl_box HUT = {{-1, 60, 0}, {1, 62, 3}};
static const sl_box WALL = {{-40, 30, 0}, {40, 34, 20}};

static sl_scene *scene;
static uint32_t hut;

static void close_scene(void) {
    sl_scene_close(scene);
}

TestSuite(edit, .fini = close_scene);

static void build(sl_solver_kind solver, const test_shape *shapes, size_t count) {
    sl_scene_close(scene);
    test_draft draft = {.solver = solver};
    test_add_level_ground(&draft, (sl_box){{-70, -70, 0}, {70, 70, 0}});
    test_add_shape(&draft, (test_shape){"hut", .box = HUT});
    for (size_t i = 0; i < count; i++) {
        test_add_shape(&draft, shapes[i]);
    }
    scene = test_open_scene(test_write_scene(&draft, 0.05));
    hut = test_object_of(scene, "hut");
}

static uint32_t feature_of(const char *id) {
    return sl_scene_object_feature(scene, test_object_of(scene, id));
}

static void become(sl_scene *next) {
    sl_scene_close(scene);
    scene = next;
}

static void take_away(const char *id) {
    sl_scene *next = NULL;
    TEST_OK(sl_scene_remove_feature(scene, feature_of(id), &next, &error));
    become(next);
}

static uint32_t add(sl_box box) {
    sl_scene *model = test_box_model(box);
    sl_scene *next = NULL;
    TEST_OK(
        sl_scene_add_model(scene, model, sl_affine_identity(), "new", "{\"a\":1}", &next, &error));
    sl_scene_close(model);
    become(next);
    return sl_scene_get_info(scene)->object_count - 1;
}

static void undo(void) {
    sl_scene *next = NULL;
    TEST_OK(sl_scene_undo(scene, &next, &error));
    become(next);
}

static bool lists(const sl_pvs *pvs, uint32_t object) {
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    return count > 0 && bsearch(&object, objects, count, sizeof object, sl_compare_u32);
}

static bool sees(sl_box cell, uint32_t object) {
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, cell, pvs, &error));
    bool found = lists(pvs, object);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    return found;
}

static void expect_hut(bool is_seen) {
    sl_probe *probe = NULL;
    bool may_see = false;
    TEST_OK(sl_probe_create(NULL, &probe, &error));
    TEST_OK(sl_probe_test(probe, scene, CELL, HUT, &may_see, &error));
    sl_probe_destroy(probe);
    uint32_t revision = sl_scene_get_edit(scene)->revision;
    cr_expect_eq(may_see, is_seen, "the probe, at revision %u", revision);
    cr_expect_eq(sees(CELL, hut), is_seen, "the solver, at revision %u", revision);
}

Test(edit, a_removed_wall_stops_hiding_until_that_is_undone) {
    const sl_box shell = {{-6, 55, 0}, {6, 67, 6}};
    for (sl_solver_kind solver = SL_SOLVER_CITY; solver <= SL_SOLVER_SOUP; solver++) {
        build(solver, &(test_shape){"wall", .box = solver == SL_SOLVER_CITY ? WALL : shell}, 1);
        uint32_t wall = test_object_of(scene, "wall");
        expect_hut(false);
        take_away("wall");
        expect_hut(true);
        cr_expect(!sees(CELL, wall) && sl_scene_object_triangle_count(scene, wall) == 0);
        undo();
        expect_hut(false);
        cr_expect(sees(CELL, wall));
    }
}

Test(edit, a_placed_tower_hides_and_a_moved_one_hides_elsewhere) {
    build(SL_SOLVER_CITY, NULL, 0);
    uint32_t tower = add(WALL);
    expect_hut(false);
    uint32_t feature = sl_scene_object_feature(scene, tower);
    sl_scene *next = NULL;
    TEST_OK(sl_scene_move_feature(scene, feature, sl_affine_shift((sl_vec3){0, -60, 0}), &next,
                                  &error));
    become(next);
    expect_hut(true);
    cr_expect(!sl_scene_has_object(scene, tower) && sees(CELL, tower + 1));
    cr_expect_eq(sl_scene_object_feature(scene, tower + 1), feature);
    cr_expect_eq(sl_scene_object_bounds(scene, tower + 1).min.y, -30);
    cr_expect_str_eq(sl_scene_feature_attributes(scene, feature), "{\"a\":1}");
}

Test(edit, one_placed_in_the_air_hides_nothing_under_it) {
    build(SL_SOLVER_CITY, NULL, 0);
    add((sl_box){{-40, 30, 5}, {40, 34, 20}});
    expect_hut(true);
}

Test(edit, a_tower_stops_hiding_when_its_podium_goes) {
    const test_shape shapes[] = {{"podium", .box = {{-40, 28, 0}, {40, 36, 5}}},
                                 {"tower", .box = {{-30, 30, 5}, {30, 34, 50}}}};
    build(SL_SOLVER_CITY, shapes, 2);
    expect_hut(false);
    take_away("podium");
    expect_hut(true);
}

Test(edit, a_splice_goes_with_either_house_and_the_other_still_hides) {
    const test_shape shapes[] = {{"low", .box = {{-40, 30, 0}, {-2, 38, 10}}},
                                 {"high", .box = {{-2, 30, 0}, {40, 38, 20}}}};
    build(SL_SOLVER_CITY, shapes, 2);
    take_away("low");
    expect_hut(false);
    undo();
    take_away("high");
    expect_hut(true);
}

Test(edit, what_is_put_inside_a_building_is_seen_from_within_it) {
    build(SL_SOLVER_CITY, &(test_shape){"hall", .box = {{-4, -30, 0}, {40, 30, 20}}}, 1);
    uint32_t crate = add((sl_box){{30, 20, 0}, {31, 21, 1}});
    cr_expect(sees((sl_box){{-8, 0, 1}, {0, 8, 2}}, crate));
}

static void gather(void *all, sl_box box) {
    *(sl_box *)all = sl_box_union(*(sl_box *)all, box);
}

static sl_box cleared_since(uint32_t revision) {
    sl_box all = sl_box_empty();
    sl_visit_cleared(scene, revision, gather, &all);
    return all;
}

Test(edit, new_sightlines_are_sought_where_things_went_and_in_solids_that_became_rooms) {
    build(SL_SOLVER_CITY, &(test_shape){"wall", .box = WALL}, 1);
    add((sl_box){{0, 31, 0}, {1, 32, 1}});
    cr_expect(sl_box_holds(cleared_since(0), WALL) && !sl_boxes_touch(cleared_since(0), HUT));
    take_away("hut");
    add((sl_box){{50, 0, 0}, {52, 2, 2}});
    cr_expect(sl_box_holds(cleared_since(1), HUT));
    cr_expect(sl_box_holds(sl_box_grow(HUT, 0.1), cleared_since(1)));
    cr_expect_gt(cleared_since(2).min.x, cleared_since(2).max.x);
}

Test(edit, what_lies_below_or_beyond_the_scene_is_seen_and_moves_no_cell) {
    for (sl_solver_kind solver = SL_SOLVER_CITY; solver <= SL_SOLVER_SOUP; solver++) {
        build(solver, &(test_shape){"wall", .box = WALL}, 1);
        sl_cell cells[2];
        TEST_OK(sl_cell_at(scene, NULL, (sl_vec3){300, 0, 1}, &cells[0], &error));
        uint32_t far = add((sl_box){{900, 0, 0}, {910, 10, 10}});
        uint32_t deep = add((sl_box){{0, 200, -300}, {10, 210, -290}});
        cr_expect(sees(CELL, far));
        cr_expect(sees((sl_box){{0, -90, 1}, {1, -89, 2}}, deep));
        TEST_OK(sl_cell_at(scene, NULL, (sl_vec3){300, 0, 1}, &cells[1], &error));
        cr_expect_arr_eq(&cells[0], &cells[1], sizeof *cells);
    }
}

Test(edit, a_foundation_below_the_whole_scene_shows_only_past_the_edge_of_the_ground) {
    build(SL_SOLVER_CITY, &(test_shape){"wall", .box = {{-60, 30, 0}, {60, 34, 20}}}, 1);
    uint32_t sunken = add((sl_box){{4, 50, -30}, {8, 54, 3}});
    cr_expect_not(sees(CELL, sunken));
    cr_expect(sees((sl_box){{0, -200, 1}, {1, -199, 2}}, sunken));
}

static void expect_refusal(sl_status status, const sl_error *error, const char *words) {
    cr_expect_neq(status, SL_OK);
    cr_expect(strstr(error->message, words), "%s", error->message);
}

Test(edit, bad_ones_are_refused_with_the_cause) {
    build(SL_SOLVER_CITY, NULL, 0);
    uint32_t feature = feature_of("hut");
    sl_scene *next = NULL;
    sl_error e;
    expect_refusal(sl_scene_undo(scene, &next, &e), &e, "no edit");
    expect_refusal(sl_scene_remove_feature(scene, 99, &next, &e), &e, "no feature 99");
    const struct {
        sl_affine map;
        const char *words;
    } cases[] = {
        {sl_affine_shift((sl_vec3){NAN, 0, 0}), "not all numbers"},
        {sl_affine_scaled(sl_affine_identity(), (sl_vec3){1, 0, 1}), "scale of zero"},
        {sl_affine_scaled(sl_affine_identity(), (sl_vec3){1e-9, 1e-9, 1e-9}), "millimetre"},
        {sl_affine_shift((sl_vec3){1e7, 0, 0}), "1000 km"}};
    for (size_t i = 0; i < SL_LENGTH(cases); i++) {
        expect_refusal(sl_scene_move_feature(scene, feature, cases[i].map, &next, &e), &e,
                       cases[i].words);
    }
    take_away("hut");
    expect_refusal(sl_scene_remove_feature(scene, feature, &next, &e), &e, "was removed");
    cr_expect_null(next);
}

Test(edit, the_same_edits_give_the_same_id_and_others_another) {
    uint64_t ids[3];
    for (int i = 0; i < 3; i++) {
        build(SL_SOLVER_CITY, NULL, 0);
        add(sl_box_grow(WALL, i == 2));
        take_away("hut");
        ids[i] = sl_scene_get_info(scene)->id;
    }
    cr_expect(ids[0] == ids[1] && ids[1] != ids[2]);
    cr_expect_not(sl_scene_descends_from(scene, ids[0]));
    cr_expect(sl_scene_descends_from(scene, sl_scene_get_info(sl_scene_base(scene))->id));
}

/// Opens the store anew, as a restart does. Returns whether the cell was in it.
static bool load_cell(sl_any_solver *solver, bool has_hut) {
    const sl_cell_store_options options = {.path = test_path("edited.cells"), .region_key = 1};
    sl_cell_store *store = NULL;
    sl_pvs *pvs = sl_pvs_create();
    sl_cell cell;
    bool loaded = false;
    TEST_OK(sl_cell_store_create(&options, &store, &error));
    TEST_OK(sl_cell_at(scene, NULL, (sl_vec3){1, 1, 1}, &cell, &error));
    TEST_OK(sl_cell_store_find(store, solver, scene, cell, pvs, &loaded, &error));
    cr_expect_eq(lists(pvs, hut), has_hut);
    sl_pvs_destroy(pvs);
    sl_cell_store_destroy(store);
    return loaded;
}

Test(edit, a_stored_cell_is_used_just_while_it_holds) {
    const test_shape shapes[] = {{"wall", .box = WALL},
                                 {"barn", .box = {{6, 160, 0}, {9, 163, 3}}}};
    build(SL_SOLVER_CITY, shapes, 2);
    sl_any_solver *solver = NULL;
    TEST_OK(sl_any_solver_create(NULL, NULL, &solver, &error));
    cr_expect_not(load_cell(solver, false));
    add((sl_box){{6, 166, 0}, {8, 168, 2}});
    cr_expect(load_cell(solver, false));
    take_away("wall");
    cr_expect_not(load_cell(solver, true));
    cr_expect(load_cell(solver, true));
    undo();
    cr_expect(load_cell(solver, false));
    sl_any_solver_destroy(solver);
}

Test(edit, the_sampled_solver_follows_revisions) {
    build(SL_SOLVER_CITY, &(test_shape){"wall", .box = WALL}, 1);
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.solver = SL_SOLVER_SAMPLED;
    sl_any_solver *solver = NULL;
    TEST_OK(sl_any_solver_create(&options, NULL, &solver, &error));
    load_cell(solver, false);
    take_away("wall");
    load_cell(solver, true);
    sl_any_solver_destroy(solver);
}
