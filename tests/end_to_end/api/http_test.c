#include "api/routes.h"
#include "end_to_end/api/yard.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static void expect_clean_stop(test_server server) {
    test_result result = test_stop_server(server, SIGTERM);
    cr_expect_eq(result.status, 0, "%s", result.err);
}

/// The names of an operation's query parameters, with commas.
static const char *documented_parameters(const json_t *document, const json_t *operation) {
    const json_t *shared = json_object_get(json_object_get(document, "components"), "parameters");
    const json_t *list = json_object_get(operation, "parameters");
    const char *names = "";
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *each = json_array_get(list, i);
        const char *reference = json_string_value(json_object_get(each, "$ref"));
        each = reference ? json_object_get(shared, strrchr(reference, '/') + 1) : each;
        if (strcmp(json_string_value(json_object_get(each, "in")), "query") == 0) {
            names = test_format("%s%s%s", names, names[0] ? "," : "",
                                json_string_value(json_object_get(each, "name")));
        }
    }
    return names;
}

Test(http, the_document_has_the_routes_and_no_others) {
    test_server server = TEST_SERVE(test_yard_path());
    json_t *document = test_call(server, "GET /api/v1/openapi.json", "", NULL, 200);
    json_t *paths = json_object_get(document, "paths");
    size_t documented = 0;
    for (void *at = json_object_iter(paths); at; at = json_object_iter_next(paths, at)) {
        documented += json_object_size(json_object_iter_value(at));
    }
    for (const sl_api_route *route = sl_api_routes; route->method; route++, documented--) {
        const json_t *operation = json_object_get(json_object_get(paths, route->path),
                                                  route->method[0] == 'G' ? "get" : "post");
        cr_assert(operation, "%s", route->path);
        cr_expect_str_eq(documented_parameters(document, operation), route->parameters);
        cr_expect_eq(!json_object_get(operation, "requestBody"), route->body == SL_BODY_NONE);
    }
    cr_expect_eq(documented, 0);
    expect_clean_stop(server);
}

Test(http, every_route_answers_as_documented) {
    static const char *const CALLS[][3] = {
        {"POST /api/v1/edits/add?at=0,-50,0&id=t&key=k", TEST_BYTES, TEST_TOWER},
        {"POST /api/v1/edits/move", TEST_JSON, "{\"ids\":[\"t\"],\"turn\":45}"},
        {"POST /api/v1/edits/undo", TEST_JSON, ""},
        {"POST /api/v1/edits/remove", TEST_JSON "Origin: http://127.0.0.1\r\n",
         "{\"features\":[1]}"},
        {"POST /api/v1/sight", TEST_JSON "Upgrade: h2c\r\n",
         "{\"pairs\":[{\"from\":[0,-9,1],\"to\":[0,9,1]}]}"},
        {"GET /api/v1/sight?from=0,-9,1&to=0,9,1,1,10,2", ""},
        {"GET /api/v1/scene", ""},
        {"GET /api/v1/pvs?at=0,-20,1.7", ""},
        {"GET /api/v1/features?area=-9,-99,99,99", ""},
        {"GET /api/v1/features/1", ""},
        {"POST /api/v1/attributes", TEST_JSON, "{\"features\":[1,3]}"},
        {"GET /api/v1/objects/0", ""},
        {"GET /api/v1/edits", ""},
    };
    test_server server = TEST_SERVE(test_yard_path(), "--edit");
    for (size_t i = 0; i < SL_LENGTH(CALLS); i++) {
        const json_t *answer = test_call(server, CALLS[i][0], CALLS[i][1], CALLS[i][2], 200);
        cr_expect_eq(json_integer_value(json_object_get(answer, "revision")),
                     i < 4 ? (int)i + 1 : 4);
    }
    const json_t *page = test_call(server, "GET /api/v1/edits?after=1&limit=2", "", NULL, 200);
    cr_expect_eq(json_array_size(json_object_get(page, "edits")), 2);
    cr_expect(json_is_true(json_object_get(page, "more")));
    expect_clean_stop(server);
}

#define REMOVE "POST /api/v1/edits/remove"
#define ADD "POST /api/v1/edits/add"
#define ATTRIBUTES "POST /api/v1/attributes"
#define HUT "{\"ids\":[\"hut\"]}"

Test(http, a_bad_request_is_told_why_and_changes_nothing) {
    static const struct {
        const char *call;
        const char *headers;
        const char *body;
        int status;
        const char *cause;
    } CASES[] = {
        {"GET /api/v2/scene", "", NULL, 404, "no route"},
        {"DELETE /api/v1/scene", "", NULL, 405, "takes GET"},
        {"GET /api/v1/pvs", "", NULL, 400, "\"at\" is missing"},
        {"GET /api/v1/pvs?at=1,nan,3", "", NULL, 400, "X,Y,Z"},
        {"GET /api/v1/pvs?at=1,2,3&at=1,2,3", "", NULL, 400, "twice"},
        {"GET /api/v1/features/99", "", NULL, 404, "no feature 99"},
        {"GET /api/v1/objects/-1", "", NULL, 400, "whole number"},
        {"GET /api/v1/features?id=%ff", "", NULL, 400, "UTF-8"},
        {"POST /api/v1/sight", TEST_JSON, "{\"pairs\":[{\"from\":[1]}]}", 400, "pairs[0]"},
        {"GET /api/v1/locate?latitude=1", "", NULL, 400, "\"longitude\" is missing"},
        {"GET /api/v1/locate?latitude=139&longitude=35", "", NULL, 400, "-90 to 90"},
        {"GET /api/v1/locate?latitude=1&longitude=2", "", NULL, 409, "--crs"},
        {ATTRIBUTES, TEST_JSON, "{}", 400, "say which"},
        {ATTRIBUTES, TEST_JSON, "{\"features\":[0.5]}", 400, "feature numbers"},
        {ATTRIBUTES, TEST_JSON, "{\"features\":[0,99]}", 404, "no feature 99"},
        {ATTRIBUTES, TEST_JSON, "{\"features\":[0],\"names\":[1]}", 400, "strings"},
        {REMOVE, TEST_JSON, "{\"ids\":", 400, "not JSON"},
        {REMOVE, TEST_JSON, "{}", 400, "say which"},
        {REMOVE, TEST_JSON, "{\"ids\":[\"hut\",\"<b>\"]}", 404, "\"<b>\""},
        {REMOVE "?if_revison=0", TEST_JSON, HUT, 400, "if_revison"},
        {REMOVE "?if_revision=3", TEST_JSON, HUT, 409, "revision 0, not 3"},
        {REMOVE, "Content-Type: text/plain\r\n", HUT, 415, "application/json"},
        {REMOVE, TEST_JSON "Origin: http://127.0.0.1:1\r\n", HUT, 403, "may not edit"},
        {REMOVE, TEST_JSON "Origin: null\r\n", HUT, 403, "may not edit"},
        {REMOVE, TEST_JSON "Host: a.test\r\nOrigin: http://a.test\r\n", HUT, 403, "--edit-hosts"},
        {"POST /api/v1/edits/undo", TEST_JSON "Host: plan.test:80\r\n", "{}", 409, "no edit left"},
        {"POST /api/v1/edits/move", TEST_JSON, "{\"features\":[1],\"by\":[1e30,0,0]}", 400, "km"},
        {REMOVE "?key=a%0Ab&if_revision=3", TEST_JSON, HUT, 400, "line break"},
        {REMOVE "?key=a%0Db&if_revision=3", TEST_JSON, HUT, 400, "line break"},
        {ADD, TEST_BYTES, "no model", 422, "no known format"},
        {ADD "?attributes=[]", TEST_BYTES, TEST_TOWER, 400, "JSON object"},
        {ADD "?scale=0", TEST_BYTES, TEST_TOWER, 400, "scale"},
    };
    test_server server = TEST_SERVE(test_yard_path(), "--edit", "--edit-hosts", "b.test,plan.test");
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        const json_t *answer =
            test_call(server, CASES[i].call, CASES[i].headers, CASES[i].body, CASES[i].status);
        const char *message = test_refusal(answer, "message");
        cr_expect(strstr(message, CASES[i].cause), "%s: %s", CASES[i].call, message);
    }
    const json_t *scene = test_call(server, "GET /api/v1/scene", "", NULL, 200);
    cr_expect_eq(json_integer_value(json_object_get(scene, "revision")), 0);
    expect_clean_stop(server);
}

Test(http, editing_is_off_unless_asked_for) {
    const char *path = test_yard_path();
    test_server server = TEST_SERVE(path);
    cr_expect_str_eq(test_refusal(test_call(server, REMOVE, TEST_JSON, HUT, 403), "code"),
                     "editing_off");
    cr_expect_neq(access(test_format("%s.edits", path), F_OK), 0);
    expect_clean_stop(server);
}

Test(http, an_upload_can_name_no_file_and_no_url) {
    uint16_t port = 0;
    int listener = test_listen(&port);
    const float corners[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    const char *const uris[] = {test_write_file("corners.bin", corners, sizeof corners),
                                test_format("http://127.0.0.1:%u/corners.bin", port),
                                "data:application/octet-stream;base64,"
                                "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"};
    test_server server = TEST_SERVE(test_yard_path(), "--edit");
    for (size_t i = 0; i < SL_LENGTH(uris); i++) {
        const char *model = test_format(
            "{\"asset\":{\"version\":\"2.0\"},\"scenes\":[{\"nodes\":[0]}],\"nodes\":[{\"mesh\":0}]"
            ","
            "\"meshes\":[{\"primitives\":[{\"attributes\":{\"POSITION\":0}}]}],\"accessors\":[{"
            "\"bufferView\":0,\"componentType\":5126,\"count\":3,\"type\":\"VEC3\"}],"
            "\"bufferViews\":[{\"buffer\":0,\"byteLength\":36}],"
            "\"buffers\":[{\"byteLength\":36,\"uri\":\"%s\"}]}",
            uris[i]);
        test_call(server, ADD, TEST_BYTES, model, strstr(uris[i], "data:") ? 200 : 422);
    }
    fd_set knocked;
    FD_ZERO(&knocked);
    FD_SET(listener, &knocked);
    cr_expect_eq(select(listener + 1, &knocked, NULL, NULL, &(struct timeval){0}), 0);
    close(listener);
    expect_clean_stop(server);
}

Test(http, clients_that_leave_or_send_too_much_do_no_harm) {
    static const char *const REQUESTS[][2] = {
        {ADD " HTTP/1.1\r\nHost: [::1]\r\n" TEST_BYTES "Content-Length: 99999999\r\n\r\n", " 413 "},
        {ADD " HTTP/1.1\r\nHost: [::1]\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n", " 411 "},
        {ADD " HTTP/1.1\r\nHost: [::1]\r\n" TEST_BYTES "Content-Length: 99\r\n\r\nv 0"},
        {"GET /api/v1/pvs?at=90,20,1 HTTP/1.1\r\n\r\n"},
        {"GET /api/v1/scene HTTP/1.1\r\n\r\nGET /api/v1/scene HTTP/1.1\r\n\r\n", " 200 "},
        {"GET /api/v1/scene HTTP/1.1\r\n\r\nPOST /api/v1/sight HTTP/1.1\r\n" TEST_JSON
         "Content-Length: 2\r\n\r\n{}",
         " 200 "},
        {"POST /api/v1/sight HTTP/1.1\r\n" TEST_JSON "Content-Length: 2\r\n\r\n{}more"},
    };
    test_server server = TEST_SERVE(test_yard_path(), "--edit");
    for (size_t i = 0; i < SL_LENGTH(REQUESTS); i++) {
        int connection = test_connect(server.port);
        cr_assert_gt(send(connection, REQUESTS[i][0], strlen(REQUESTS[i][0]), MSG_NOSIGNAL), 0);
        char start[16] = "";
        if (REQUESTS[i][1]) {
            recv(connection, start, sizeof start - 1, MSG_WAITALL);
            cr_expect(strstr(start, REQUESTS[i][1]), "%s gave %s", REQUESTS[i][0], start);
        }
        test_call(server, "GET /api/v1/scene", "", NULL, 200);
        close(connection);
    }
    test_call(server, "GET /api/v1/pvs?at=90,20,1", "", NULL, 200);
    expect_clean_stop(server);
}
