// Several threads query and edit a real server at once, while a client streams from it. Under
// ThreadSanitizer, a race in the server shows in its exit status.
#include "end_to_end/api/yard.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>

enum {
    PLANNERS = 3,
    ROUNDS = 4
};

static const sl_vec3 EYE = {4, 24, 1.7};

static void *plan(void *remote) {
    const sl_vec3 place = {50, 50, 0};
    const sl_addition tower = {
        .size = sizeof tower, .file = TEST_TOWER, .file_size = strlen(TEST_TOWER), .at = &place};
    const sl_remote_edit *edit = NULL;
    TEST_OK(sl_remote_add(remote, &tower, NULL, &edit, &error));
    const uint32_t feature = edit->features[0];
    const sl_targets targets = {.size = sizeof targets, .numbers = &feature, .number_count = 1};
    for (int round = 0; round < ROUNDS; round++) {
        TEST_OK(sl_remote_move_by(remote, &targets, (sl_vec3){1, 0, 0}, 0, NULL, &edit, &error));
        uint32_t revision = edit->revision;
        const uint32_t *objects = NULL;
        size_t count = 0;
        TEST_OK(sl_remote_find_pvs(remote, EYE, &objects, &count, NULL, &error));
        TEST_REQUIRE(sl_remote_revision(remote) >= revision, "an answer is older than an edit");
        const sl_remote_edit *const *edits = NULL;
        TEST_OK(sl_remote_list_edits(remote, 0, &edits, &count, &error));
        TEST_REQUIRE(count == sl_remote_revision(remote), "the list is not of its revision");
    }
    return NULL;
}

int main(void) {
    test_server server = TEST_SERVE(test_yard_path(), "--edit", "--threads", "2");
    sl_client *client = test_exact_client(server);
    test_await_view(client, EYE);
    sl_remote *remotes[PLANNERS];
    pthread_t threads[PLANNERS];
    for (int i = 0; i < PLANNERS; i++) {
        remotes[i] = test_remote(server);
        TEST_REQUIRE(pthread_create(&threads[i], NULL, plan, remotes[i]) == 0, "no thread");
    }
    for (int i = 0; i < PLANNERS; i++) {
        pthread_join(threads[i], NULL);
        sl_remote_destroy(remotes[i]);
    }
    for (int pauses = 0; sl_client_get_view(client)->revision != PLANNERS * (ROUNDS + 1);) {
        TEST_OK(sl_client_poll(client, 0, &error));
        test_pause(&pauses, "the last revision");
    }
    test_result result = test_stop_server(server, SIGTERM);
    TEST_REQUIRE(result.status == 0, "the server ended with %d: %s", result.status, result.err);
    sl_client_destroy(client);
    return 0;
}
