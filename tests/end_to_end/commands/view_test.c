// sightline view, and the library's example, as a user would run them.
#include "cli/png.h"
#include "json_lines.h"
#include "support/files.h"
#include "support/shapes.h"

#include <spng.h>

#define VIEW(...) TEST_RUN(TEST_SIGHTLINE, "view", __VA_ARGS__)

/// The eye is at 0,0,2. To the north is a wall that hides a hut, and to the south glass that does
/// not. Far to the east is a post.
static const char *make_yard(void) {
    test_draft draft = {0};
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-8, 16, -6}, {8, 17, 10}}});
    test_add_shape(&draft, (test_shape){.id = "hidden", .box = {{-1, 30, 0}, {1, 32, 3}}});
    test_add_shape(&draft,
                   (test_shape){"glass", {{-8, -17, -6}, {8, -16, 10}}, .faults = TEST_GLASS});
    test_add_shape(&draft, (test_shape){.id = "shown", .box = {{-1, -32, 0}, {1, -30, 3}}});
    test_add_shape(&draft, (test_shape){.id = "post", .box = {{200, 0, 0}, {201, 1, 1}}});
    return test_write_scene(&draft, 0);
}

/// Expects the one answer of a run to list, in rising order, the features with these ids.
static void expect_features(const char *path, test_result result, const char *wanted) {
    static const char *const IDS[] = {"wall", "hidden", "glass", "shown", "post"};
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(path, &scene, &error));
    json_t *lines = lines_of(result);
    json_t *objects = field(lines, 0, "objects");
    size_t at = 0;
    for (uint32_t object = 0; object < SL_LENGTH(IDS); object++) {
        for (size_t i = 0; i < SL_LENGTH(IDS); i++) {
            if (test_object_of(scene, IDS[i]) == object && strstr(wanted, IDS[i])) {
                json_t *listed = json_array_get(objects, at++);
                cr_expect(listed && json_integer_value(listed) == object, "%s", result.out);
            }
        }
    }
    cr_expect_eq(json_array_size(objects), at, "%s is not %s", result.out, wanted);
    json_decref(lines);
    sl_scene_close(scene);
}

Test(view, lists_what_shows_in_one_direction_or_all_round) {
    const char *scene = make_yard();
    test_result all_round = VIEW(scene, "--at", "0,0,2", "--json");
    expect_features(scene, all_round, "wall glass shown post");
    expect_features(scene, VIEW(scene, "--at", "0,0,2", "--look", "0,1,0", "--json"), "wall");
    expect_features(scene, VIEW(scene, "--at", "0,0,2", "--look", "0,0,-1", "--json"), "");
    expect_features(scene, VIEW(scene, "--at=0,0,2", "--look=0,1,0", "--near=20", "--json"),
                    "hidden");
    expect_features(scene, VIEW(scene, "--at=0,0,2", "--far=20", "--json"), "wall glass");
    expect_features(scene, VIEW(scene, "--at=0,0,2", "--look=1,0,0", "--fov=120", "--json"),
                    "wall glass post");

    json_t *lines = lines_of(all_round);
    cr_expect(json_is_number(field(lines, 0, "ms")));
    expect_json(field(lines, 0, "approximate"), "false");
    cr_expect_geq(
        json_integer_value(json_object_get(field(lines, 0, "counters"), "objects_tested")), 5);
    json_decref(lines);
    cr_expect(strstr(VIEW(scene, "--at", "0,0,2").out, "4 of 5 objects in"));
}

Test(view, names_approximate_answers_and_ranks_on_a_budget) {
    const char *scene = make_yard();
    test_result rough = VIEW(scene, "--at", "0,0,2", "--smallest-object", "8", "--json");
    expect_features(scene, rough, "wall glass shown");
    cr_expect(strstr(rough.out, "\"approximate\":true"));
    cr_expect(strstr(VIEW(scene, "--at=0,0,2", "--opacity-threshold=0.9").out, "(approximate)"));

    json_t *lines = lines_of(VIEW(scene, "--at", "0,0,2", "--budget", "30", "--json"));
    cr_expect_eq(json_array_size(field(lines, 0, "objects")), 4);
    expect_json(field(lines, 0, "fitting"), "2");
    expect_json(field(lines, 0, "fitting_triangles"), "24");
    expect_json(field(lines, 0, "completion_triangles"), "24");
    json_decref(lines);
}

Test(view, answers_alike_in_any_order_of_points_and_on_any_instruction_set) {
    const size_t count = 6;
    const char *scene = test_path("city.sight");
    cr_assert_eq(
        TEST_RUN(TEST_SIGHTLINE, "generate", "city", "--buildings", "150", "-o", scene).status, 0);
    const char *forth = "";
    const char *back = "";
    for (int i = 0; i < (int)count; i++) {
        const char *line = test_format("%d,%d,%d\n", i * 37 - 100, i * 19 - 50, 2 + i * 4);
        forth = test_format("%s%s", forth, line);
        back = test_format("%s%s", line, back);
    }
    json_t *first =
        lines_of(VIEW(scene, "--points", test_write_text("a", forth), "--height=200", "--json"));
    json_t *second = lines_of(VIEW(scene, "--points", test_write_text("b", back), "--height=200",
                                   "--json", "--portable"));
    for (size_t i = 0; i < count; i++) {
        cr_expect_gt(json_array_size(field(first, i, "objects")), 0);
        cr_expect(json_equal(field(first, i, "objects"), field(second, count - 1 - i, "objects")));
    }
    json_decref(first);
    json_decref(second);
}

/// As RGBA. The caller frees the pixels.
static sl_picture read_png(const char *path) {
    size_t size = 0;
    const char *bytes = test_read_file(path, &size);
    spng_ctx *context = spng_ctx_new(0);
    struct spng_ihdr header = {0};
    TEST_REQUIRE(!spng_set_png_buffer(context, bytes, size) && !spng_get_ihdr(context, &header) &&
                     !spng_decoded_image_size(context, SPNG_FMT_RGBA8, &size),
                 "%s is no PNG", path);
    sl_picture picture = {SL_PICTURE_RGBA, header.width, header.height, malloc(size)};
    cr_assert_eq(spng_decode_image(context, picture.pixels, size, SPNG_FMT_RGBA8, 0), 0);
    spng_ctx_free(context);
    return picture;
}

static int grey_at(sl_picture picture, size_t x, size_t y) {
    return picture.pixels[(y * picture.width + x) * SL_PICTURE_RGBA];
}

Test(view, writes_the_buffers_as_pictures) {
    const char *scene = make_yard();
    cr_assert_eq(VIEW(scene, "--at=0,0,2", "--look=0,1,0", "--width=100", "--height=60", "--fov=90",
                      "--coverage", test_path("c.png"), "--depth", test_path("d.png"))
                     .status,
                 0);
    sl_picture coverage = read_png(test_path("c.png"));
    sl_picture depth = read_png(test_path("d.png"));
    cr_assert(coverage.width == 100 && coverage.height == 60);
    for (size_t i = 0; i < (size_t)100 * 60; i++) {
        size_t x = i % 100;
        size_t y = i / 100;
        bool is_wall = x >= 35 && x < 65 && y >= 15 && y < 45; // It is as wide as it is far.
        TEST_REQUIRE(grey_at(coverage, x, y) == (is_wall ? 255 : 0) &&
                         abs(grey_at(depth, x, y) - (is_wall ? 127 : 0)) <= is_wall,
                     "pixel %zu, %zu is wrong", x, y);
    }
    free(coverage.pixels);
    free(depth.pixels);
}

Test(view, writes_a_numbered_panorama_for_each_point) {
    const char *points = test_write_text("points", "0,0,2\n-30,16.5,2\n");
    cr_assert_eq(
        VIEW(make_yard(), "--points", points, "--height=64", "--coverage", test_path("c.png"))
            .status,
        0);
    sl_picture first = read_png(test_path("c-1.png"));
    sl_picture second = read_png(test_path("c-2.png"));
    cr_assert(first.width == 256 && first.height == 128);
    cr_expect(grey_at(first, 128, 64) == 255 && grey_at(first, 64, 64) == 0, "a wall to the north");
    cr_expect(grey_at(second, 192, 64) == 255 && grey_at(second, 128, 64) == 0, "now to the east");
    cr_expect_eq(grey_at(first, 10, 64), 0, "glass covers nothing");
    free(first.pixels);
    free(second.pixels);
}

Test(view, pictures_in_colour_read_back_as_written) {
    uint8_t bytes[] = {1, 2, 3, 4, 5, 6, 7, 8};
    const sl_picture pictures[] = {{SL_PICTURE_RGB, 2, 1, bytes}, {SL_PICTURE_RGBA, 1, 2, bytes}};
    const uint8_t wanted[][8] = {{1, 2, 3, 255, 4, 5, 6, 255}, {1, 2, 3, 4, 5, 6, 7, 8}};
    for (size_t i = 0; i < SL_LENGTH(pictures); i++) {
        TEST_OK(sl_write_png(test_path("p.png"), &pictures[i], &error));
        sl_picture read = read_png(test_path("p.png"));
        cr_expect_arr_eq(read.pixels, wanted[i], sizeof wanted[i]);
        free(read.pixels);
    }
}

Test(view, explains_misuse_and_failure) {
    const char *scene = make_yard();
    const char *picture = test_path("both.png");
    const struct {
        test_result result;
        int status;
        const char *words;
    } cases[] = {
        {VIEW(scene), 2, "either --at or --points"},
        {VIEW(scene, "--at=0,0,2", "--look=0,0,0"), 2, "is no direction"},
        {VIEW(scene, "--at=0,0,2", "--far=0.01"), 2, "beyond --near"},
        {VIEW(scene, "--at=0,0,2", "--fov=40"), 2, "need --look"},
        {VIEW(scene, "--at=0,0,2", "--depth", scene), 1, "would replace the input"},
        {VIEW(scene, "--at=0,0,2", "--depth", picture, "--coverage", picture), 2, "a file each"},
        {VIEW(scene, "--at=1e30,0,2"), 1, "point 1: "},
        {VIEW(test_path("none.sight"), "--at=0,0,2"), 1, "none.sight"},
        {VIEW(scene, "--at=0,0,2", "--height=8", "--depth", test_path("no/d.png")), 1, "no/d.png"}};
    for (size_t i = 0; i < SL_LENGTH(cases); i++) {
        cr_expect_eq(cases[i].result.status, cases[i].status, "%s", cases[i].words);
        cr_expect(strstr(cases[i].result.err, cases[i].words), "%s", cases[i].result.err);
    }
}

Test(view, the_example_finds_the_crate_once_it_is_past_the_wall) {
    cr_expect_str_eq(TEST_RUN(SL_BINARY_DIR "/example-cull").out,
                     "frame 0: wall statue\nframe 1: wall statue\nframe 2: wall crate statue\n");
}
