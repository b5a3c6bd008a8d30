/// `sightline-client render`, against a real server.
#include "import/texture/codec.h"
#include "layers/order_pool.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <signal.h>
#include <string.h>

enum {
    WIDTH = 320,
    HEIGHT = 180,
    /// Of 255. Rounding and dither stay within it.
    SAME_LEVELS = 2,
};

#define RENDER(server, name, ...)                                                                  \
    TEST_RUN(TEST_SIGHTLINE_CLIENT, "render", (server).url, "--width", "320", "--height", "180",   \
             "--samples", "1", "--json", "-o", test_path(name), __VA_ARGS__)

static const char *succeeded(test_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

static sl_pixels read_png(const char *name) {
    sl_texture file = {0};
    file.bytes = (const uint8_t *)test_read_file(test_path(name), &file.size);
    sl_pixels pixels = {0};
    sl_image_state state = SL_IMAGE_PLAIN;
    TEST_OK(sl_png_codec.measure(&file, &error));
    TEST_OK(sl_png_codec.decode(file, WIDTH, &pixels, &state, &error));
    return pixels;
}

static double differing_share(const char *first_name, const char *second_name) {
    sl_pixels first = read_png(first_name);
    sl_pixels second = read_png(second_name);
    cr_assert(first.width == WIDTH && first.height == HEIGHT);
    cr_assert_eq(first.rgba.count, second.rgba.count);
    int count = 0;
    for (size_t i = 0; i < first.rgba.count; i += SL_PIXEL_BYTES) {
        bool differs = false;
        for (size_t k = i; k < i + SL_PIXEL_BYTES; k++) {
            differs |= abs(first.rgba.items[k] - second.rgba.items[k]) > SAME_LEVELS;
        }
        count += differs;
    }
    SL_RELEASE(&first.rgba);
    SL_RELEASE(&second.rgba);
    return (double)count / (WIDTH * HEIGHT);
}

/// From the start, and from above its roofs. Only faces within the contact distance may differ.
static void compare_in(const char *path) {
    if (!path) {
        cr_skip_test("the data is absent");
    }
    sl_scene *scene = test_open_scene(path);
    sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
    sl_vec3 look = sl_scene_get_info(scene)->start_look;
    sl_scene_close(scene);
    test_server server = TEST_SERVE(path);
    for (int up = 0; up < 2; up++) {
        const char *at = test_format("%f,%f,%f", eye.x, eye.y, eye.z + 40 * up);
        const char *towards = test_format("%f,%f,%f", look.x, look.y, -0.5 * up);
        const char *summary =
            succeeded(RENDER(server, "depth.png", "--at", at, "--look", towards, "--full-detail"));
        cr_assert_gt(test_json_number(summary, "objects"), 5);
        const char *ways[] = {"--layers", "--ground-matte"};
        for (size_t i = 0; i < SL_LENGTH(ways); i++) {
            summary =
                succeeded(RENDER(server, "layers.png", "--at", at, "--look", towards, ways[i]));
            cr_assert(strstr(summary, "\"sorted_by\":\"server\""), "%s", summary);
            double share = differing_share("depth.png", "layers.png");
            cr_log_info("%s, %s: %.4f%% of pixels differ", at, ways[i], 100 * share);
            cr_assert_lt(share, 0.001);
        }
    }
    test_stop_server(server, SIGTERM);
}

Test(render, layers_match_the_depth_buffer_in_a_generated_town) {
    compare_in(test_town_path(1));
}

Test(render, layers_match_the_depth_buffer_in_kanda) {
    compare_in(test_city_path("kanda"));
}

Test(render, layers_match_the_depth_buffer_in_den_haag) {
    compare_in(test_city_path("den-haag"));
}

Test(render, the_client_sorts_when_the_server_leaves_objects_out) {
    test_server server = TEST_SERVE(test_tiles_path(SL_MOST_ORDERED_OBJECTS + 100, 50));
    succeeded(RENDER(server, "depth.png", "--full-detail", "--at", "30,30,80", "--look", "0,0,-1"));
    const char *summary =
        succeeded(RENDER(server, "layers.png", "--at", "30,30,80", "--look", "0,0,-1", "--layers"));
    cr_assert(strstr(summary, "\"sorted_by\":\"client\""), "%s", summary);
    cr_assert_eq(differing_share("depth.png", "layers.png"), 0);
    test_stop_server(server, SIGTERM);
}

Test(render, each_effect_changes_the_picture_and_a_pinhole_does_not) {
    test_server server = TEST_SERVE(test_town_path(1));
    succeeded(RENDER(server, "plain.png", "--layers"));
    const char *effects[][2] = {{"--opacity", "0.5"},
                                {"--hidden-line", "--layers"},
                                {"--focus=2", "--aperture=0.2"},
                                {"--fov", "30"}};
    for (size_t i = 0; i < SL_LENGTH(effects); i++) {
        succeeded(RENDER(server, "effect.png", effects[i][0], effects[i][1]));
        cr_assert_gt(differing_share("plain.png", "effect.png"), 0.05, "%s", effects[i][0]);
    }
    succeeded(RENDER(server, "effect.png", "--focus", "10", "--aperture", "0.00001"));
    cr_assert_eq(differing_share("plain.png", "effect.png"), 0);
    test_stop_server(server, SIGTERM);
}

/// Returns whether the sprite has a file.
static bool check_sprite(const json_t *sprite) {
    const char *file = json_string_value(json_object_get(sprite, "file"));
    cr_assert_gt(json_array_size(json_object_get(sprite, "objects")), 0);
    if (file) {
        sl_pixels pixels = read_png(test_format("sprites/%s", file));
        cr_assert_eq(pixels.width, json_integer_value(json_object_get(sprite, "width")));
        cr_assert_leq(pixels.height + json_integer_value(json_object_get(sprite, "top")), HEIGHT);
        SL_RELEASE(&pixels.rgba);
    }
    return file != NULL;
}

Test(render, writes_every_sprite_with_the_expression) {
    test_server server = TEST_SERVE(test_town_path(1));
    const char *summary = succeeded(RENDER(server, "a.png", "--sprites", test_path("sprites")));
    json_t *index = json_loads(test_read_file(test_path("sprites/layers.json"), NULL), 0, NULL);
    const json_t *layers = json_object_get(index, "layers");
    cr_assert_eq((double)json_array_size(layers), test_json_number(summary, "layers"));
    const char *whole = json_string_value(json_object_get(index, "expression"));
    int files = 0;
    for (size_t i = 0; i < json_array_size(layers); i++) {
        const json_t *layer = json_array_get(layers, i);
        const char *part = json_string_value(json_object_get(layer, "expression"));
        whole += i > 0 ? strlen(" over ") : 0;
        cr_assert_eq(strncmp(whole, part, strlen(part)), 0);
        whole += strlen(part);
        const json_t *sprites = json_object_get(layer, "sprites");
        for (size_t k = 0; k < json_array_size(sprites); k++) {
            files += check_sprite(json_array_get(sprites, k));
        }
    }
    cr_assert_str_empty(whole);
    cr_assert_gt(files, 0);
    json_decref(index);
    test_stop_server(server, SIGTERM);
}

static void expect_failure(test_result result, int status, const char *words) {
    cr_assert_eq(result.status, status, "%s", result.err);
    cr_assert(strstr(result.err, words), "%s", result.err);
}

Test(render, mistakes_are_named_and_leave_the_old_picture) {
    test_server server = TEST_SERVE(test_posters_path());
    const char *old = test_write_text("old.png", "old");
    expect_failure(TEST_RUN(TEST_SIGHTLINE_CLIENT, "render", server.url), 2, "-o");
    expect_failure(RENDER(server, "old.png", "--look", "0,0,0"), 2, "--look");
    expect_failure(RENDER(server, "old.png", "--aperture", "1"), 2, "needs --focus");
    expect_failure(RENDER(server, "no/folder.png", "--no-textures"), 1, "no/folder.png");
    expect_failure(RENDER(server, "old.png", "--no-textures", "--sprites", test_path("no/folder")),
                   1, "no/folder");
    // The posters' files are not images.
    expect_failure(RENDER(server, "old.png", "--at", "0,-80,2", "--look", "0,1,0"), 1,
                   "--no-textures");
    cr_assert_str_eq(test_read_file(old, NULL), "old");
    succeeded(RENDER(server, "a.png", "--at", "0,-80,2", "--look", "0,1,0", "--no-textures"));
    test_stop_server(server, SIGTERM);
}
