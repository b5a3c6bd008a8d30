// Layer orders through the public API, from a real server.
#include "geometry/affine.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <signal.h>

static size_t place_of(const sl_order *order, uint64_t id) {
    size_t place = 0;
    while (place < order->object_count && order->objects[place] != id) {
        place++;
    }
    cr_assert_lt(place, order->object_count);
    return place;
}

static sl_handle add_crate(sl_client *client, uint64_t id, sl_vec3 middle) {
    sl_object_options crate = SL_OBJECT_OPTIONS_INIT;
    crate.id = id;
    crate.bounds = (sl_box){{-0.1, -0.1, -0.1}, {0.1, 0.1, 0.1}};
    crate.placement = sl_affine_shift(middle);
    sl_handle handle = 0;
    TEST_OK(sl_client_add_entity(client, &crate, &handle, &error));
    return handle;
}

Test(orders, a_subscriber_is_kept_up_to_date_as_it_and_its_entities_move) {
    const char *path = test_town_path(1);
    sl_scene *scene = test_open_scene(path);
    test_server server = TEST_SERVE(path);
    sl_client *client = test_exact_client(server);
    sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
    const uint64_t ids[] = {SL_CLIENT_FIRST_ENTITY, SL_CLIENT_LAST_ENTITY};
    sl_handle moving = add_crate(client, ids[0], sl_vec3_add(eye, (sl_vec3){0.5, 0, 0}));
    add_crate(client, ids[1], sl_vec3_add(eye, (sl_vec3){1, 0, 0}));
    test_await_view(client, eye);
    cr_expect(!sl_client_get_order(client) && test_metric(server, "order_clients") == 0);

    sl_order_request request = SL_ORDER_REQUEST_INIT;
    request.contact_m = -1;
    cr_expect_eq(sl_client_ask_order(client, &request, NULL), SL_ERROR_ARGUMENT);
    request.contact_m = 0.02;
    request.mode = SL_ORDER_SUBSCRIBE;
    TEST_OK(sl_client_ask_order(client, &request, &error));
    const sl_order *order = test_await_order(client);
    cr_expect_lt(place_of(order, ids[0]), place_of(order, ids[1]));

    const sl_affine beyond = sl_affine_shift(sl_vec3_add(eye, (sl_vec3){1.5, 0, 0}));
    TEST_OK(sl_client_move_entity(client, moving, &beyond, &error));
    order = test_await_order(client);
    cr_expect_gt(place_of(order, ids[0]), place_of(order, ids[1]));

    TEST_OK(sl_client_remove_entity(client, moving, &error));
    eye.x += 40;
    test_await_view(client, eye);
    order = test_await_order(client);
    const sl_client_view *view = sl_client_get_view(client);
    cr_expect(sl_vec3_equals(order->eye, eye) && order->object_count == view->object_count + 1);
    for (size_t i = 0; i < view->object_count; i++) {
        place_of(order, view->objects[i]);
    }
    cr_expect_geq(test_metric(server, "orders_total"), 3);
    cr_expect_eq(test_metric(server, "order_sent_bytes_total"),
                 (double)sl_client_get_order_state(client)->bytes_received);
    sl_client_destroy(client);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
    sl_scene_close(scene);
}
