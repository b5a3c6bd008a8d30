#include "support/bodies.h"

#include "geometry/affine.h"
#include "support/box_cloud.h"
#include "support/files.h"

#include <sightline/mesh.h>

void test_push_triangle(sl_points *corners, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    TEST_REQUIRE(SL_PUSH(corners, a) && SL_PUSH(corners, b) && SL_PUSH(corners, c),
                 "out of memory");
}

void test_push_box(sl_points *corners, sl_box box) {
    for (size_t i = 0; i < SL_LENGTH(TEST_CUBE_INDICES); i++) {
        sl_vec3 side = TEST_CUBE_VERTICES[TEST_CUBE_INDICES[i]];
        const sl_vec3 corner = {side.x < 0 ? box.min.x : box.max.x,
                                side.y < 0 ? box.min.y : box.max.y,
                                side.z < 0 ? box.min.z : box.max.z};
        TEST_REQUIRE(SL_PUSH(corners, corner), "out of memory");
    }
}

/// Rings 0 and `rings + 1` are the poles.
static sl_vec3 ball_point(int sides, int rings, int side, int ring) {
    double round = 2 * M_PI * (side % sides) / sides;
    double down = M_PI * ring / (rings + 1);
    double radius = ring % (rings + 1) == 0 ? 0 : sin(down);
    return (sl_vec3){radius * cos(round), radius * sin(round), cos(down)};
}

void test_push_ball(sl_points *corners, int sides, int rings) {
    for (int ring = 1; ring <= rings; ring++) {
        for (int side = 0; side < sides; side++) {
            sl_vec3 left = ball_point(sides, rings, side, ring);
            sl_vec3 right = ball_point(sides, rings, side + 1, ring);
            test_push_triangle(corners, left, right, ball_point(sides, rings, side, ring - 1));
            test_push_triangle(corners, right, left, ball_point(sides, rings, side + 1, ring + 1));
        }
    }
}

/// Adds the point if it is new.
static uint32_t number_of(sl_points *vertices, sl_vec3 point) {
    for (uint32_t i = 0; i < vertices->count; i++) {
        if (sl_vec3_length(sl_vec3_sub(vertices->items[i], point)) == 0) {
            return i;
        }
    }
    TEST_REQUIRE(SL_PUSH(vertices, point), "out of memory");
    return (uint32_t)vertices->count - 1;
}

static sl_shape *create_shape(const sl_points *corners, bool is_hull) {
    // Triangles share their vertices, or the sorter could not tell that a mesh is closed.
    sl_points vertices = {0};
    sl_u32s indices = {0};
    for (size_t i = 0; i < corners->count; i++) {
        TEST_REQUIRE(SL_PUSH(&indices, number_of(&vertices, corners->items[i])), "out of memory");
    }
    sl_shape *shape = NULL;
    if (is_hull) {
        TEST_OK(sl_shape_create_hull(vertices.items, vertices.count, &shape, &error));
    } else {
        TEST_OK(sl_shape_create(vertices.items, vertices.count, indices.items, indices.count / 3,
                                &shape, &error));
    }
    SL_RELEASE(&vertices);
    SL_RELEASE(&indices);
    return shape;
}

static test_body *add(test_bodies *bodies, test_body body) {
    body.placement = sl_affine_identity();
    TEST_REQUIRE(SL_PUSH(bodies, body), "out of memory");
    return &bodies->items[bodies->count - 1];
}

test_body *test_add_body(test_bodies *bodies, uint64_t id, sl_points *corners, bool is_hull) {
    test_body body = {.id = id, .corners = *corners, .is_hull = is_hull};
    body.shape = create_shape(corners, is_hull);
    *corners = (sl_points){0};
    return add(bodies, body);
}

static void add_object(test_bodies *bodies, const sl_scene *scene, uint32_t object, sl_mesh *mesh) {
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    const sl_vec3 *vertices = sl_mesh_vertices(mesh);
    test_body body = {.id = object};
    for (size_t i = 0; i < sl_mesh_triangle_count(mesh); i++) {
        const uint32_t *at = sl_mesh_indices(mesh) + 3 * i;
        test_push_triangle(&body.corners, vertices[at[0]], vertices[at[1]], vertices[at[2]]);
    }
    TEST_OK(sl_shape_create(vertices, sl_mesh_vertex_count(mesh), sl_mesh_indices(mesh),
                            sl_mesh_triangle_count(mesh), &body.shape, &error));
    add(bodies, body);
}

void test_add_visible_bodies(test_bodies *bodies, const sl_scene *scene, sl_vec3 eye,
                             bool with_ground) {
    sl_pvs *pvs = sl_pvs_create();
    sl_mesh *mesh = sl_mesh_create();
    TEST_REQUIRE(pvs && mesh, "out of memory");
    sl_solver *solver = NULL;
    sl_cell cell;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_cell_at(scene, NULL, eye, &cell, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error));
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    for (size_t i = 0; i < count; i++) {
        if (with_ground || sl_scene_object_kind(scene, objects[i]) != SL_KIND_GROUND) {
            add_object(bodies, scene, objects[i], mesh);
        }
    }
    sl_solver_destroy(solver);
    sl_mesh_destroy(mesh);
    sl_pvs_destroy(pvs);
}

void test_remove_body(test_bodies *bodies, size_t index) {
    sl_shape_destroy(bodies->items[index].shape);
    SL_RELEASE(&bodies->items[index].corners);
    bodies->items[index] = bodies->items[--bodies->count];
}

void test_release_bodies(test_bodies *bodies) {
    while (bodies->count > 0) {
        test_remove_body(bodies, bodies->count - 1);
    }
    SL_RELEASE(bodies);
}

sl_sorter *test_create_sorter(double contact_m) {
    sl_sorter_options options = SL_SORTER_OPTIONS_INIT;
    options.contact_m = contact_m;
    sl_sorter *sorter = NULL;
    TEST_OK(sl_sorter_create(&options, &sorter, &error));
    return sorter;
}

const sl_order *test_sort_bodies(sl_sorter *sorter, const test_bodies *bodies, sl_vec3 eye) {
    SL_ARRAY(sl_placed_shape) objects = {0};
    TEST_REQUIRE(SL_RESIZE(&objects, bodies->count), "out of memory");
    for (size_t i = 0; i < bodies->count; i++) {
        const test_body *body = &bodies->items[i];
        objects.items[i] = (sl_placed_shape){body->id, body->shape, body->placement};
    }
    const sl_order *order = NULL;
    TEST_OK(sl_sorter_sort(sorter, eye, objects.items, objects.count, &order, &error));
    SL_RELEASE(&objects);
    return order;
}
