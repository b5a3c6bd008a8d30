#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <signal.h>

Test(textures, reach_a_program_through_the_public_api, .timeout = 120) {
    const char *path = test_posters_path();
    sl_scene *scene = test_open_scene(path);
    test_server server = TEST_SERVE(path);
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.textures = 1;
    sl_client *client = NULL;
    TEST_OK(sl_client_create(server.url, &options, &client, &error));
    cr_assert(test_await_view(client, (sl_vec3){8, 24, 1.7})->complete);
    cr_assert_eq(sl_client_get_scene(client)->texture_count, TEST_POSTER_COUNT);
    uint32_t last_material = sl_client_get_scene(client)->material_count - 1;
    uint32_t id = sl_client_material_texturing(client, last_material).texture;
    for (int pauses = 0; !sl_client_find_texture(client, id); test_pause(&pauses, "a texture")) {
        TEST_OK(sl_client_poll(client, 0, &error));
    }
    const sl_texture *texture = sl_client_find_texture(client, id);
    cr_assert_eq(texture->size, TEST_POSTER_BYTES);
    cr_assert_arr_eq(texture->bytes, sl_scene_texture(scene, id).bytes, TEST_POSTER_BYTES);
    cr_assert_null(sl_client_find_texture(client, 0), "it is behind the wall");
    sl_client_destroy(client);
    cr_assert_eq(test_stop_server(server, SIGTERM).status, 0);
    sl_scene_close(scene);
}

Test(textures, are_counted_by_info) {
    test_result result = TEST_RUN(TEST_SIGHTLINE, "info", test_posters_path(), "--json");
    cr_assert_eq(test_json_number(result.out, "textures"), TEST_POSTER_COUNT);
    cr_assert_eq(test_json_number(result.out, "texture_bytes"),
                 TEST_POSTER_COUNT * TEST_POSTER_BYTES);
}
