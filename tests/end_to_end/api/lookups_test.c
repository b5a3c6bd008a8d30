// The routes that a page uses to find places and to colour features, and who may read them.
#include "end_to_end/api/yard.h"
#include "geometry/vector.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>

#define TRICKY "\"a\\\"b\":{\"use\":[1,\"},\"]}"

/// Two huts where UTM zone 31 has its central meridian on the equator: 3 degrees east is 500 km.
static const char HUTS[] =
    "{\"type\":\"FeatureCollection\",\"features\":["
    "{\"type\":\"Feature\",\"properties\":{" TRICKY ",\"height\":9,\"use\":\"<shop>\"},"
    "\"geometry\":{\"type\":\"Polygon\",\"coordinates\":"
    "[[[499950,50,7],[499960,50,7],[499960,60,7],[499950,50,7]]]}},"
    "{\"type\":\"Feature\",\"properties\":{\"height\":5,\"big\":123456789012345678},"
    "\"geometry\":{\"type\":\"Polygon\",\"coordinates\":"
    "[[[500200,300,7],[500210,300,7],[500210,310,7],[500200,300,7]]]}}]}";

static test_server serve_huts(void) {
    const char *source = test_write_file("huts.geojson", HUTS, strlen(HUTS));
    const char *scene = test_format("%s.sight", source);
    test_result result =
        TEST_RUN(TEST_SIGHTLINE, "import", source, "-o", scene, "--crs", "EPSG:32631");
    cr_assert_eq(result.status, 0, "%s", result.err);
    return TEST_SERVE(scene, "--no-cache");
}

static sl_vec3 point_of(const json_t *array) {
    return (sl_vec3){json_number_value(json_array_get(array, 0)),
                     json_number_value(json_array_get(array, 1)),
                     json_number_value(json_array_get(array, 2))};
}

Test(lookups, a_latitude_and_longitude_give_the_point_on_the_ground) {
    test_server server = serve_huts();
    const json_t *scene = test_call(server, "GET /api/v1/scene", "", NULL, 200);
    cr_expect(json_is_true(json_object_get(scene, "georeferenced")));
    sl_vec3 origin = point_of(json_object_get(scene, "origin"));
    const json_t *answer =
        test_call(server, "GET /api/v1/locate?latitude=0.001&longitude=3", "", NULL, 200);
    sl_vec3 found = sl_vec3_add(point_of(json_object_get(answer, "position")), origin);
    // A degree of latitude is 110,574 m at the equator, and UTM shrinks it by 0.9996.
    sl_vec3 expected = {500000, 110.574 * 0.9996, 7};
    cr_expect_lt(sl_vec3_length(sl_vec3_sub(found, expected)), 0.1, "%f %f %f", found.x, found.y,
                 found.z);
    static const char *const ELSEWHERE[] = {"latitude=3&longitude=0.001",
                                            "latitude=0&longitude=93"};
    for (size_t i = 0; i < 2; i++) {
        answer =
            test_call(server, test_format("GET /api/v1/locate?%s", ELSEWHERE[i]), "", NULL, 404);
        cr_expect(strstr(test_refusal(answer, "message"), "outside the scene"));
    }
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

static void expect_attributes(test_server server, const char *request, const char *expected) {
    const json_t *answer = test_call(server, "POST /api/v1/attributes", TEST_JSON, request, 200);
    json_t *wanted = json_loads(expected, 0, NULL);
    cr_expect(json_equal(json_object_get(answer, "attributes"), wanted), "%s", request);
    json_decref(wanted);
}

Test(lookups, attributes_come_in_order_and_only_those_named) {
    test_server server = serve_huts();
    expect_attributes(server, "{\"features\":[1,0,1],\"names\":[\"use\",\"big\"]}",
                      "[{\"big\":123456789012345678},{\"use\":\"<shop>\"},"
                      "{\"big\":123456789012345678}]");
    expect_attributes(server, "{\"features\":[0,1],\"names\":[\"a\\\"b\"]}", "[{" TRICKY "},{}]");
    expect_attributes(server, "{\"features\":[0]}",
                      "[{" TRICKY ",\"height\":9,\"use\":\"<shop>\"}]");
    expect_attributes(server, "{\"features\":[]}", "[]");
    const char *too_many = "0";
    for (int doublings = 0; doublings < 12; doublings++) {
        too_many = test_format("%s,%s", too_many, too_many);
    }
    test_call(server, "POST /api/v1/attributes", TEST_JSON,
              test_format("{\"features\":[0,%s]}", too_many), 413);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(lookups, only_the_origins_named_may_read_and_none_may_edit) {
    static const char ALLOWED[] = "Access-Control-Allow-Origin: http://b.test:81\r\n";
    static const char FRIEND[] = "Origin: http://b.test:81\r\n";
    const char *yard = test_yard_path();
    test_server server = TEST_SERVE(yard);
    cr_expect(!strstr(test_http(server, "GET /api/v1/scene", FRIEND, NULL), "Access-Control"));
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);

    server = TEST_SERVE(yard, "--edit", "--allow-origins", "https://a.test,http://b.test:81");
    cr_expect(strstr(test_http(server, "GET /api/v1/scene", FRIEND, NULL), ALLOWED));
    cr_expect(strstr(test_http(server, "GET /api/v1/features/99", FRIEND, NULL), ALLOWED));
    const char *preflight = test_http(server, "OPTIONS /api/v1/attributes", FRIEND, NULL);
    cr_expect(strstr(preflight, " 200 ") && strstr(preflight, ALLOWED) &&
              strstr(preflight, "Allow-Headers: Authorization, Content-Type"));
    cr_expect(!strstr(test_http(server, "GET /api/v1/scene", "Origin: http://b.test:8\r\n", NULL),
                      "Access-Control"));
    test_call(server, "POST /api/v1/edits/remove", test_format(TEST_JSON "%s", FRIEND),
              "{\"features\":[1]}", 403);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
    cr_expect_eq(
        TEST_RUN(TEST_SIGHTLINE, "serve", yard, "--allow-origins", "https://a.test/").status, 2);
}
