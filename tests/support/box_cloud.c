#include "support/box_cloud.h"

#include "geometry/affine.h"
#include "support/files.h"

static const double VOLUME_A_BOX_M3 = 64;
static const double SHORTEST_SIDE_M = 0.5;
static const double LONGEST_SIDE_M = 3.5;
static const double EYE_RANGE_M = 8;
static const double EYE_ROOM_M = 0.5;

const sl_vec3 TEST_CUBE_VERTICES[8] = {{-0.5, -0.5, -0.5}, {0.5, -0.5, -0.5}, {-0.5, 0.5, -0.5},
                                       {0.5, 0.5, -0.5},   {-0.5, -0.5, 0.5}, {0.5, -0.5, 0.5},
                                       {-0.5, 0.5, 0.5},   {0.5, 0.5, 0.5}};
const uint32_t TEST_CUBE_INDICES[3 * TEST_CUBE_TRIANGLES] = {0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6,
                                                             0, 1, 5, 0, 5, 4, 2, 6, 7, 2, 7, 3,
                                                             0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5};

sl_vec3 test_random_direction(sl_random *random) {
    double z = sl_random_between(random, -1, 1);
    double angle = sl_random_between(random, 0, 2 * M_PI);
    return (sl_vec3){sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
}

sl_affine test_random_turn(sl_random *random) {
    sl_vec3 x = test_random_direction(random);
    sl_vec3 y = sl_vec3_unit(sl_vec3_cross(x, test_random_direction(random)));
    return (sl_affine){x, y, sl_vec3_cross(x, y), {0, 0, 0}};
}

test_cloud test_make_cloud(uint64_t seed, size_t count) {
    test_cloud cloud = {0};
    sl_random random = {seed};
    // Shell by shell, with exponential steps in volume: that is a uniform Poisson process.
    double volume_m3 = 0;
    while (cloud.count < count) {
        volume_m3 -= VOLUME_A_BOX_M3 * log(1 - sl_random_between(&random, 0, 1));
        double sides[3];
        for (int i = 0; i < 3; i++) {
            sides[i] = sl_random_between(&random, SHORTEST_SIDE_M, LONGEST_SIDE_M);
        }
        sl_affine box = sl_affine_scaled(test_random_turn(&random), sl_vec3_from(sides));
        box.origin = sl_vec3_scale(test_random_direction(&random), cbrt(volume_m3 * 0.75 / M_PI));
        TEST_REQUIRE(SL_PUSH(&cloud, box), "out of memory");
    }
    return cloud;
}

static bool is_between_faces(sl_vec3 side, sl_vec3 offset) {
    double length = sl_vec3_length(side);
    return fabs(sl_vec3_dot(side, offset)) < length * (length / 2 + EYE_ROOM_M);
}

bool test_cloud_has_room(const test_cloud *cloud, sl_vec3 eye) {
    // The boxes are in order of their distance from the middle.
    double reach_m = sl_vec3_length(eye) + LONGEST_SIDE_M + 2 * EYE_ROOM_M;
    for (size_t i = 0; i < cloud->count && sl_vec3_length(cloud->items[i].origin) < reach_m; i++) {
        const sl_affine *box = &cloud->items[i];
        sl_vec3 offset = sl_vec3_sub(eye, box->origin);
        if (is_between_faces(box->x, offset) && is_between_faces(box->y, offset) &&
            is_between_faces(box->z, offset)) {
            return false;
        }
    }
    return true;
}

sl_vec3 test_cloud_eye(const test_cloud *cloud, sl_random *random) {
    double eye[3];
    do {
        for (int i = 0; i < 3; i++) {
            eye[i] = sl_random_between(random, -EYE_RANGE_M, EYE_RANGE_M);
        }
    } while (!test_cloud_has_room(cloud, sl_vec3_from(eye)));
    return sl_vec3_from(eye);
}

void test_items_draw_cloud(test_items *items, const test_cloud *cloud) {
    for (size_t i = 0; i < cloud->count; i++) {
        test_items_draw_mesh(items, (uint32_t)i, TEST_CUBE_VERTICES, TEST_CUBE_INDICES,
                             TEST_CUBE_TRIANGLES, &cloud->items[i], true);
    }
}
