// Several clients jump about a real server, which is then stopped with work under way. Under
// ThreadSanitizer, a race in the server shows in its exit status.
#include "base/random.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <signal.h>

enum {
    CLIENTS = 4,
    ROUNDS = 3
};

int main(void) {
    const char *path = test_town_path(1);
    sl_scene *scene = test_open_scene(path);
    test_server server = TEST_SERVE(path, "--threads", "3", "--cache-memory", "0");
    sl_client *clients[CLIENTS];
    for (int i = 0; i < CLIENTS; i++) {
        TEST_REQUIRE(sl_client_create(server.url, NULL, &clients[i], NULL) == SL_OK, "no client");
    }
    sl_order_request request = SL_ORDER_REQUEST_INIT;
    request.mode = SL_ORDER_SUBSCRIBE;
    TEST_REQUIRE(sl_client_ask_order(clients[0], &request, NULL) == SL_OK, "cannot subscribe");
    sl_random random = {1};
    for (int step = 0; step < CLIENTS * ROUNDS; step++) {
        sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
        eye.x += sl_random_between(&random, -60, 60);
        const sl_client_view *view = test_await_view(clients[step % CLIENTS], eye);
        sl_pvs *expected = test_solve_at(scene, eye);
        TEST_REQUIRE(test_set_is(expected, view->objects, view->object_count), "a wrong view");
        sl_pvs_destroy(expected);
    }
    test_await_order(clients[0]);
    test_await_view(clients[0], (sl_vec3){200, 200, 60});
    test_result result = test_stop_server(server, SIGTERM);
    TEST_REQUIRE(result.status == 0, "the server ended with %d: %s", result.status, result.err);
    for (int i = 0; i < CLIENTS; i++) {
        sl_client_destroy(clients[i]);
    }
    sl_scene_close(scene);
    return 0;
}
