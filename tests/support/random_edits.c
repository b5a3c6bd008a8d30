#include "support/random_edits.h"

#include "base/clock.h"
#include "geometry/affine.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

static const double EYE_HEIGHT_M = 1.7;

static sl_scene *open_model(test_shape shape) {
    test_draft draft = {0};
    shape.id = "model";
    test_add_shape(&draft, shape);
    return test_open_scene(test_write_scene(&draft, 0));
}

sl_scene *test_box_model(sl_box box) {
    return open_model((test_shape){.box = box});
}

test_editor test_editor_begin(uint64_t seed, const sl_points *eyes, double radius_m,
                              double size_m) {
    const sl_box unit = {{-0.5, -0.5, 0}, {0.5, 0.5, 1}};
    return (test_editor){{seed},
                         eyes,
                         radius_m,
                         size_m,
                         {test_box_model(unit),
                          open_model((test_shape){.box = unit, .profile = TEST_GABLE}),
                          open_model((test_shape){.box = unit, .profile = TEST_ARCADE}),
                          open_model((test_shape){.box = unit, .faults = TEST_GLASS_ENDS}),
                          open_model((test_shape){.box = unit, .faults = TEST_NO_FLOOR})},
                         0};
}

void test_editor_end(test_editor *editor) {
    for (size_t i = 0; i < TEST_MODEL_COUNT; i++) {
        sl_scene_close(editor->models[i]);
    }
}

static double spread(test_editor *editor, double most) {
    return sl_random_between(&editor->random, -most, most);
}

static bool one_in(test_editor *editor, uint32_t count) {
    return sl_random_below(&editor->random, count) == 0;
}

static sl_vec3 draw_place(test_editor *editor) {
    sl_vec3 eye =
        editor->eyes->items[sl_random_below(&editor->random, (uint32_t)editor->eyes->count)];
    double x = spread(editor, editor->radius_m);
    double y = spread(editor, editor->radius_m);
    return sl_vec3_add(eye, (sl_vec3){x, y, -EYE_HEIGHT_M});
}

static sl_affine draw_turn(test_editor *editor) {
    double angle = one_in(editor, 3) ? 0 : spread(editor, M_PI);
    return (sl_affine){
        {cos(angle), sin(angle), 0}, {-sin(angle), cos(angle), 0}, {0, 0, 1}, {0, 0, 0}};
}

static uint32_t feature_near(const sl_scene *scene, sl_vec3 place) {
    uint32_t nearest = SL_NO_FEATURE;
    double least_m2 = INFINITY;
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        sl_vec3 middle = sl_box_center(sl_scene_object_bounds(scene, i));
        double apart_m2 = sl_box_distance_squared((sl_box){middle, middle}, place);
        if (apart_m2 < least_m2 && sl_scene_object_feature(scene, i) != SL_NO_FEATURE &&
            sl_scene_object_kind(scene, i) != SL_KIND_GROUND) {
            least_m2 = apart_m2;
            nearest = sl_scene_object_feature(scene, i);
        }
    }
    return nearest;
}

static sl_status add(test_editor *editor, const sl_scene *scene, sl_scene **revision) {
    sl_vec3 size = {editor->size_m, editor->size_m, editor->size_m};
    size.x *= exp2(spread(editor, 1)) * (one_in(editor, 8) ? -1 : 1);
    size.z *= exp2(spread(editor, 2));
    size = sl_vec3_scale(size, one_in(editor, 6) ? 0.1 : 1);
    sl_affine placement = sl_affine_scaled(draw_turn(editor), size);
    placement.origin = draw_place(editor);
    placement.origin.z += one_in(editor, 4) ? spread(editor, editor->size_m) : 0;
    if (one_in(editor, 12)) {
        placement.origin.x = sl_scene_get_info(scene)->bounds.max.x + editor->radius_m;
    }
    const sl_scene *model = editor->models[sl_random_below(&editor->random, TEST_MODEL_COUNT)];
    return sl_scene_add_model(scene, model, placement, "added", NULL, revision, NULL);
}

static sl_status move(test_editor *editor, const sl_scene *scene, uint32_t feature,
                      sl_scene **revision) {
    sl_box bounds;
    if (!sl_scene_feature_bounds(scene, feature, &bounds)) {
        return SL_ERROR_ARGUMENT;
    }
    sl_vec3 middle = sl_box_center(bounds);
    sl_affine motion =
        sl_affine_compose(draw_turn(editor), sl_affine_shift(sl_vec3_scale(middle, -1)));
    middle.x += spread(editor, editor->size_m);
    middle.y += spread(editor, editor->size_m);
    middle.z += one_in(editor, 5) ? spread(editor, editor->size_m / 4) : 0;
    motion.origin = sl_vec3_add(motion.origin, middle);
    return sl_scene_move_feature(scene, feature, motion, revision, NULL);
}

sl_scene *test_edit_at_random(test_editor *editor, const sl_scene *scene) {
    sl_scene *revision = NULL;
    sl_status status = SL_ERROR_ARGUMENT;
    while (status == SL_ERROR_ARGUMENT) { // There may be nothing to undo, or it may hold ground.
        uint32_t choice = sl_random_below(&editor->random, 10);
        uint32_t feature = feature_near(scene, draw_place(editor));
        double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
        status = choice < 3   ? add(editor, scene, &revision)
                 : choice < 6 ? sl_scene_remove_feature(scene, feature, &revision, NULL)
                 : choice < 8 ? move(editor, scene, feature, &revision)
                              : sl_scene_undo(scene, &revision, NULL);
        editor->last_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
    }
    TEST_REQUIRE(status == SL_OK, "an edit failed with status %d", status);
    return revision;
}
