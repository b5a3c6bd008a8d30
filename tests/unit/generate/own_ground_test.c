// What an import does to ground that the file brings with it.
#include "scene/scene.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static const sl_box FIELD = {{0, 0, 0}, {100, 100, 0}};
static const test_shape HOUSE = {.id = "house", .box = {{40, 40, 4}, {60, 60, 20}}};

/// A ramp. With a context, it has a hole from 40 to 60 each way.
static double ramp(const void *has_hole, double x, double y) {
    return has_hole && x == 50 && y == 50 ? NAN : x / 10;
}

static size_t openings_after_settling(test_draft *draft, bool may_make_ground) {
    cr_assert_not(test_settle_ground(draft, may_make_ground));
    sl_scene *scene = test_open_scene(test_write_scene(draft, 0));
    size_t count = scene->file.sections[SL_SECTION_OPENINGS].count;
    sl_scene_close(scene);
    return count;
}

Test(own_ground, gets_a_skirt_that_closes_its_edge_unless_no_ground_may_be_made) {
    for (int may_make = 0; may_make < 2; may_make++) {
        test_draft draft = {0};
        test_add_ground(&draft, FIELD, 10, ramp, NULL);
        test_add_shape(&draft, HOUSE);
        // Three sides, of ten edges each, are above the lowest point.
        cr_assert_eq(openings_after_settling(&draft, may_make), may_make ? 0 : 30);
    }
}

Test(own_ground, has_a_hole_filled_only_if_a_building_stands_over_it) {
    for (int is_built_over = 0; is_built_over < 2; is_built_over++) {
        test_draft draft = {0};
        test_add_ground(&draft, FIELD, 10, ramp, "hole");
        test_add_shape(&draft, is_built_over
                                   ? HOUSE
                                   : (test_shape){.id = "hut", .box = {{5, 5, 0}, {9, 9, 4}}});
        cr_assert_eq(openings_after_settling(&draft, true), is_built_over ? 0 : 8);
    }
}

static sl_kind kind_of_sheet(sl_box sheet) {
    test_draft draft = {0};
    test_add_level_ground(&draft, FIELD);
    test_add_level_ground(&draft, sheet);
    draft.id = "sheet";
    test_settle_ground(&draft, true);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    cr_assert_eq(sl_scene_object_kind(scene, test_object_of(scene, "ground")), SL_KIND_GROUND);
    sl_kind kind = sl_scene_object_kind(scene, test_object_of(scene, "sheet"));
    sl_scene_close(scene);
    return kind;
}

Test(own_ground, includes_no_viaduct_and_no_road_draped_on_the_terrain) {
    cr_assert_eq(kind_of_sheet((sl_box){{0, 40, 6}, {100, 50, 6}}), SL_KIND_OTHER);
    cr_assert_eq(kind_of_sheet((sl_box){{0, 40, 0.05}, {100, 50, 0.05}}), SL_KIND_OTHER);
    cr_assert_eq(kind_of_sheet((sl_box){{100, 40, 0}, {200, 50, 0}}), SL_KIND_GROUND);
}

Test(own_ground, that_no_building_stands_on_gives_way_to_made_ground) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{0, 0, 4}, {100, 8, 4}});
    test_add_shape(&draft, HOUSE);
    cr_assert(test_settle_ground(&draft, true));
    sl_builder_destroy(draft.builder);
}

Test(own_ground, is_recognised_in_one_mesh_with_a_house) {
    test_draft draft = {0};
    test_add_ground(&draft, FIELD, 10, ramp, NULL);
    test_add_shape(&draft, (test_shape){.box = {{41, 41, 4}, {49, 49, 20}}});
    draft.kind = SL_KIND_OTHER;
    cr_assert_not(test_settle_ground(&draft, false));
    cr_assert_eq(sl_builder_object_count(draft.builder), 2);
    cr_assert_eq(sl_builder_object(draft.builder, 0).kind, SL_KIND_GROUND);
    cr_assert_eq(sl_builder_object(draft.builder, 1).kind, SL_KIND_OTHER);
    sl_builder_destroy(draft.builder);
}
