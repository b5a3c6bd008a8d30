// Clients move, change rooms and hang up while ticks run, and the server is stopped among them.
// Under ThreadSanitizer, a race in the server shows in its exit status.
#include "base/random.h"
#include "streaming/gathering.h"
#include "streaming/served.h"
#include "support/files.h"

#include <signal.h>

enum {
    CLIENTS = 6,
    /// Enough for every kind of change to fall in some tick's work.
    LEAST_ENTERS = 150,
    STEPS_A_CHANGE = 20,
};

static void on_enter(void *enters, const sl_peer *peer) {
    *(size_t *)enters += peer->id != 0;
}

static void change_room(sl_client **client, const char *url, sl_random *random, size_t *enters) {
    if (!*client || sl_random_below(random, 4) == 0) {
        sl_client_destroy(*client);
        TEST_OK(sl_client_create(url, NULL, client, &error));
    }
    sl_join_options options = SL_JOIN_OPTIONS_INIT;
    options.room = sl_random_below(random, 3) == 0 ? "side" : NULL;
    options.on_enter = on_enter;
    options.context = enters;
    TEST_OK(sl_client_join(*client, &options, &error));
}

int main(void) {
    test_server server = TEST_SERVE(test_wall_path(), "--tick-rate", "60", "--solid-walls");
    sl_client *clients[CLIENTS] = {0};
    sl_random random = {1};
    size_t enters = 0;
    uint64_t corrections = 0;
    for (int pauses = 0; enters < LEAST_ENTERS || corrections == 0;) {
        for (int i = 0; i < CLIENTS; i++) {
            if (!clients[i] || sl_random_below(&random, STEPS_A_CHANGE) == 0) {
                change_room(&clients[i], server.url, &random, &enters);
            }
            sl_vec3 position = {sl_random_between(&random, 50, 150),
                                sl_random_between(&random, -60, 20), 1.7};
            TEST_OK(
                sl_client_set_pose(clients[i], SL_SELF, position, (sl_vec3){1, 0, 0}, 0, &error));
            TEST_OK(sl_client_poll(clients[i], 0, &error));
            corrections += sl_client_get_room(clients[i])->corrections;
        }
        test_pause(&pauses, "peers to meet");
    }
    test_result result = test_stop_server(server, SIGTERM);
    TEST_REQUIRE(result.status == 0, "the server ended with %d: %s", result.status, result.err);
    for (int i = 0; i < CLIENTS; i++) {
        sl_client_destroy(clients[i]);
    }
    return 0;
}
