// sightline layers, as a user would run it.
#include "json_lines.h"
#include "support/files.h"
#include "support/shapes.h"

#define LAYERS(...) TEST_RUN(TEST_SIGHTLINE, "layers", __VA_ARGS__)

/// Glass panes in a row along Y, on a ground. The far two cross, each 0.5 m into the other's back.
static const char *make_row(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-50, -50, 0}, {50, 50, 0}});
    test_add_shape(&draft, (test_shape){"near", {{-5, 10, 0}, {5, 11, 6}}, .faults = TEST_GLASS});
    test_add_shape(&draft, (test_shape){"wide", {{-5, 20, 2}, {5, 21, 4}}, .faults = TEST_GLASS});
    test_add_shape(&draft,
                   (test_shape){"tall", {{-1, 19.5, 0}, {1, 21.5, 6}}, .faults = TEST_GLASS});
    return test_write_scene(&draft, 0);
}

static json_int_t first_id(json_t *lists, size_t index) {
    return json_integer_value(json_array_get(json_array_get(lists, index), 0));
}

Test(layers, go_from_front_to_back_with_crossing_objects_as_one) {
    const char *path = make_row();
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(path, &scene, &error));
    const char *const eyes[] = {"0,0,2", "0,40,2"};
    for (size_t side = 0; side < 2; side++) {
        json_t *lines = lines_of(LAYERS(path, "--at", eyes[side], "--no-ground", "--json"));
        json_t *layers = field(lines, 0, "layers");
        cr_assert_eq(json_array_size(layers), 2);
        cr_expect_eq(first_id(layers, side), test_object_of(scene, "near"));
        json_t *crossing = json_array_get(layers, 1 - side);
        cr_expect_eq(json_array_size(crossing), 2);
        cr_expect(json_equal(crossing, json_array_get(field(lines, 0, "merged"), 0)));
        cr_expect(strstr(json_string_value(field(lines, 0, "expression")),
                         side == 0 ? " over [" : "] over "));
        json_decref(lines);
    }
    sl_scene_close(scene);
}

Test(layers, hold_each_object_of_the_set_once) {
    const char *path = make_row();
    json_t *lines = lines_of(LAYERS(path, "--at", "3,3,2", "--form", "over-atop", "--json"));
    json_t *sets = lines_of(TEST_RUN(TEST_SIGHTLINE, "pvs", path, "--at", "3,3,2", "--json"));
    sl_u32s ids = {0};
    json_t *layers = field(lines, 0, "layers");
    for (size_t i = 0; i < json_array_size(layers); i++) {
        json_t *layer = json_array_get(layers, i);
        for (size_t k = 0; k < json_array_size(layer); k++) {
            cr_assert(SL_PUSH(&ids, (uint32_t)json_integer_value(json_array_get(layer, k))));
        }
    }
    SL_SORT(&ids, sl_compare_u32);
    json_t *set = field(sets, 0, "objects");
    cr_assert(ids.count > 3 && ids.count == json_array_size(set));
    for (size_t i = 0; i < ids.count; i++) {
        cr_expect_eq(ids.items[i], json_integer_value(json_array_get(set, i)));
    }
    SL_RELEASE(&ids);
    json_decref(lines);
    json_decref(sets);
}

Test(layers, are_listed_for_a_person_and_refuse_wrong_usage) {
    const char *path = make_row();
    test_result plain = LAYERS(path, "--at", "0,0,2", "--no-ground");
    cr_expect(strstr(plain.out, "3 objects in 2 layers, 2 objects merged, 0 rings"), "%s",
              plain.out);
    cr_expect(strstr(plain.out, " 2: ["), "%s", plain.out);
    test_result loose = LAYERS(path, "--at", "0,0,2", "--no-ground", "--contact", "5");
    cr_expect(strstr(loose.out, "3 objects in 3 layers"), "%s", loose.out);
    cr_expect_eq(LAYERS(path).status, 2);
    cr_expect_eq(LAYERS(path, "--at", "0,0,2", "--contact", "0").status, 2);
    cr_expect_eq(LAYERS(path, "--at", "0,0,2", "--form", "long").status, 2);
    cr_expect_eq(LAYERS("absent.sight", "--at", "0,0,2").status, 1);
}
