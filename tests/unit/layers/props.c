#include "unit/layers/props.h"

#include "geometry/affine.h"

static const double STICK_RADIUS_M = 0.05;

test_body *test_add_boxes(test_bodies *bodies, const sl_box *boxes, size_t count) {
    sl_points corners = {0};
    for (size_t i = 0; i < count; i++) {
        test_push_box(&corners, boxes[i]);
    }
    return test_add_body(bodies, bodies->count, &corners, false);
}

test_body *test_add_block(test_bodies *bodies, sl_box box) {
    return test_add_boxes(bodies, &box, 1);
}

test_body *test_add_stick(test_bodies *bodies, sl_vec3 from, sl_vec3 to) {
    sl_vec3 along = sl_vec3_sub(to, from);
    sl_vec3 side = sl_vec3_unit(sl_vec3_cross(along, (sl_vec3){0, 0, 1}));
    const sl_box box = {{0, -STICK_RADIUS_M, -STICK_RADIUS_M}, {1, STICK_RADIUS_M, STICK_RADIUS_M}};
    test_body *body = test_add_block(bodies, box);
    body->placement = (sl_affine){along, side, sl_vec3_unit(sl_vec3_cross(along, side)), from};
    return body;
}

void test_add_ring(test_bodies *bodies, sl_vec3 middle) {
    // Each rises along one side of a triangle, and sticks out past both its corners.
    static const sl_vec2 CORNERS[] = {{-2, -1}, {2, -1}, {0, 2}};
    for (size_t i = 0; i < 3; i++) {
        sl_vec2 low = sl_vec2_lerp(CORNERS[i], CORNERS[(i + 1) % 3], -0.2);
        sl_vec2 high = sl_vec2_lerp(CORNERS[i], CORNERS[(i + 1) % 3], 1.2);
        test_add_stick(bodies, sl_vec3_add(middle, (sl_vec3){low.x, low.y, -0.5}),
                       sl_vec3_add(middle, (sl_vec3){high.x, high.y, 0.5}));
    }
}
