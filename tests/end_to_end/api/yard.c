#include "end_to_end/api/yard.h"

#include "support/shapes.h"

#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    MOST_RESPONSE_BYTES = 1 << 16
};

const char TEST_TOWER[] = "v 0 0 0\nv 4 0 0\nv 4 2 0\nv 0 2 0\nv 0 0 10\nv 4 0 10\nv 4 2 10\n"
                          "v 0 2 10\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\nf 5 6 7 8\n";

const char *test_yard_path(void) {
    test_draft draft = {0};
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-250, -5, 0}, {250, 5, 60}}});
    test_add_shape(&draft, (test_shape){.id = "hut", .box = {{0, 40, 0}, {8, 44, 4}}});
    test_add_shape(&draft, (test_shape){.id = "shed", .box = {{20, 40, 0}, {24, 44, 4}}});
    test_add_level_ground(&draft, (sl_box){{-300, -100, 0}, {300, 100, 0}});
    return test_write_scene(&draft, 0);
}

sl_remote *test_remote(test_server server) {
    const sl_remote_options options = {sizeof options, 60};
    sl_remote *remote = NULL;
    TEST_OK(sl_remote_create(server.url, &options, &remote, &error));
    return remote;
}

const char *test_send(test_server server, const char *request) {
    static char response[MOST_RESPONSE_BYTES];
    int connection = test_connect(server.port);
    TEST_REQUIRE(send(connection, request, strlen(request), MSG_NOSIGNAL) > 0, "cannot send");
    ssize_t size = recv(connection, response, sizeof response - 1, MSG_WAITALL);
    close(connection);
    return test_format("%.*s", size > 0 ? (int)size : 0, response);
}

static json_t *parse_body(const char *response) {
    const char *body = strstr(response, "\r\n\r\n");
    json_t *parsed = body ? json_loads(body, JSON_REJECT_DUPLICATES, NULL) : NULL;
    TEST_REQUIRE(parsed, "not JSON: %s", response);
    return parsed;
}

/// Follows names that slashes part.
static json_t *descend(json_t *value, const char *names) {
    for (size_t size = 0; *names; names += size + (names[size] == '/')) {
        size = strcspn(names, "/");
        value = json_object_getn(value, names, size);
    }
    return value;
}

static json_t *resolve(json_t *document, json_t *value) {
    const char *reference = json_string_value(json_object_get(value, "$ref"));
    return reference ? descend(document, reference + strlen("#/")) : value;
}

static void check_schema(json_t *document, json_t *schema, json_t *value, const char *name) {
    static const char *const TYPES[] = {"object", "array",   "string",  "integer",
                                        "number", "boolean", "boolean", "null"};
    schema = resolve(document, schema);
    const char *type = json_string_value(json_object_get(schema, "type"));
    TEST_REQUIRE(type, "%s is not documented", name);
    TEST_REQUIRE(strcmp(type, TYPES[json_typeof(value)]) == 0 ||
                     (strcmp(type, "number") == 0 && json_is_number(value)),
                 "%s is no %s", name, type);
    for (size_t i = 0; i < json_array_size(value); i++) {
        check_schema(document, json_object_get(schema, "items"), json_array_get(value, i), name);
    }
    const json_t *required = json_object_get(schema, "required");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *member = json_string_value(json_array_get(required, i));
        TEST_REQUIRE(json_object_get(value, member), "%s lacks %s", name, member);
    }
    const json_t *members = json_object_get(schema, "properties");
    for (void *at = json_object_iter(value); members && at; at = json_object_iter_next(value, at)) {
        const char *member = json_object_iter_key(at);
        check_schema(document, json_object_get(members, member), json_object_iter_value(at),
                     member);
    }
}

static json_t *find_answer(json_t *document, const char *method_and_path) {
    const char *path = strchr(method_and_path, '/');
    json_t *paths = json_object_get(document, "paths");
    json_t *item = json_object_getn(paths, path, strcspn(path, "?"));
    for (void *at = json_object_iter(paths); at && !item; at = json_object_iter_next(paths, at)) {
        const char *pattern = json_object_iter_key(at);
        size_t fixed = strcspn(pattern, "{");
        item = pattern[fixed] && !strncmp(pattern, path, fixed) ? json_object_iter_value(at) : NULL;
    }
    return descend(item, method_and_path[0] == 'G' ? "get/responses/200" : "post/responses/200");
}

json_t *test_call(test_server server, const char *method_and_path, const char *headers,
                  const char *body, int status) {
    static json_t *document;
    static json_t *answer;
    if (!document) {
        document = parse_body(test_http(server, "GET /api/v1/openapi.json", "", NULL));
    }
    const char *response = test_send(
        server, test_format("%s HTTP/1.1\r\n%s%s%sConnection: close\r\n\r\n%s", method_and_path,
                            strstr(headers, "Host:") ? "" : "Host: 127.0.0.1\r\n", headers,
                            body ? test_format("Content-Length: %zu\r\n", strlen(body)) : "",
                            body ? body : ""));
    TEST_REQUIRE(strstr(response, test_format("HTTP/1.1 %d ", status)) == response, "%s gave: %s",
                 method_and_path, response);
    json_decref(answer);
    answer = parse_body(response);
    json_t *described = status == 200 ? find_answer(document, method_and_path)
                                      : descend(document, "components/responses/Refusal");
    json_t *content = json_object_get(json_object_get(described, "content"), "application/json");
    check_schema(document, json_object_get(content, "schema"), answer, method_and_path);
    return answer;
}

const char *test_refusal(const json_t *answer, const char *member) {
    return json_string_value(json_object_get(json_object_get(answer, "error"), member));
}
