#include "world.h"

#include "geometry/polygon.h"
#include "support/files.h"

#include <criterion/criterion.h>

static void add_object(world *w, sl_kind kind, uint32_t feature, const sl_mesh *mesh) {
    world_object object = {kind, feature, sl_box_empty(), w->corners.count, 0};
    for (size_t i = 0; i < 3 * sl_mesh_triangle_count(mesh); i++) {
        sl_vec3 corner = sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[i]];
        object.bounds = sl_box_add_point(object.bounds, corner);
        TEST_REQUIRE(SL_PUSH(&w->corners, corner), "out of memory");
    }
    object.end_corner = w->corners.count;
    TEST_REQUIRE(SL_PUSH(&w->objects, object), "out of memory");
}

world world_from_file(const char *path) {
    world w = {0};
    sl_error error;
    sl_scene *scene = NULL;
    sl_mesh *mesh = sl_mesh_create();
    TEST_REQUIRE(sl_scene_open(path, &scene, &error) == SL_OK, "%s", error.message);
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, i, &size);
        TEST_REQUIRE(sl_mesh_decode(mesh, bytes, size, &error) == SL_OK, "%s", error.message);
        add_object(&w, sl_scene_object_kind(scene, i), sl_scene_object_feature(scene, i), mesh);
    }
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
    return w;
}

world world_from_builder(const sl_builder *builder) {
    world w = {0};
    sl_error error;
    sl_mesh *mesh = sl_mesh_create();
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        TEST_REQUIRE(sl_builder_object_mesh(builder, i, mesh, &error) == SL_OK, "%s",
                     error.message);
        add_object(&w, object.kind, object.feature, mesh);
    }
    sl_mesh_destroy(mesh);
    return w;
}

void world_release(world *w) {
    SL_RELEASE(&w->objects);
    SL_RELEASE(&w->corners);
}

size_t world_object_count(const world *w, sl_kind kind) {
    size_t count = 0;
    for (size_t i = 0; i < w->objects.count; i++) {
        count += w->objects.items[i].kind == kind;
    }
    return count;
}

size_t world_triangle_count(const world *w, sl_kind kind) {
    size_t corners = 0;
    for (size_t i = 0; i < w->objects.count; i++) {
        const world_object *object = &w->objects.items[i];
        corners += object->kind == kind ? object->end_corner - object->first_corner : 0;
    }
    return corners / 3;
}

sl_box world_bounds(const world *w, sl_kind kind) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < w->objects.count; i++) {
        if (w->objects.items[i].kind == kind) {
            bounds = sl_box_union(bounds, w->objects.items[i].bounds);
        }
    }
    return bounds;
}

double world_ground_at(const world *w, sl_vec2 place) {
    sl_box spot = {{place.x, place.y, 0}, {place.x, place.y, 0}};
    for (size_t i = 0; i < w->objects.count; i++) {
        const world_object *object = &w->objects.items[i];
        if (object->kind != SL_KIND_GROUND || !sl_box_meets_xy(object->bounds, spot)) {
            continue;
        }
        for (size_t at = object->first_corner; at < object->end_corner; at += 3) {
            double height = 0;
            if (sl_triangle_height_at(&w->corners.items[at], place, &height)) {
                return height;
            }
        }
    }
    test_abort("there is no ground at %.3f, %.3f", place.x, place.y);
}

void world_list_edges(const world *w, const world_object *object, world_edges *edges) {
    for (size_t at = object->first_corner; at < object->end_corner; at++) {
        world_edge edge = {w->corners.items[at], w->corners.items[at % 3 == 2 ? at - 2 : at + 1]};
        TEST_REQUIRE(SL_PUSH(edges, edge), "out of memory");
    }
}

static int compare_points(sl_vec3 a, sl_vec3 b) {
    double difference = a.x != b.x ? a.x - b.x : (a.y != b.y ? a.y - b.y : a.z - b.z);
    return (difference > 0) - (difference < 0);
}

static bool is_forward(const world_edge *edge) {
    return compare_points(edge->from, edge->to) < 0;
}

/// Takes no notice of direction.
static int compare_edges(const void *a, const void *b) {
    const world_edge *left = a;
    const world_edge *right = b;
    int order = compare_points(is_forward(left) ? left->from : left->to,
                               is_forward(right) ? right->from : right->to);
    return order ? order
                 : compare_points(is_forward(left) ? left->to : left->from,
                                  is_forward(right) ? right->to : right->from);
}

void world_cancel_edges(world_edges *edges) {
    SL_SORT(edges, compare_edges);
    size_t kept = 0;
    for (size_t i = 0; i < edges->count; i++) {
        const world_edge *edge = &edges->items[i];
        if (kept > 0 && compare_edges(&edges->items[kept - 1], edge) == 0 &&
            is_forward(&edges->items[kept - 1]) != is_forward(edge)) {
            kept--;
        } else {
            edges->items[kept++] = *edge;
        }
    }
    edges->count = kept;
}

static bool is_on_rim(world_edge edge, sl_box box) {
    return (edge.from.x == edge.to.x && (edge.to.x == box.min.x || edge.to.x == box.max.x)) ||
           (edge.from.y == edge.to.y && (edge.to.y == box.min.y || edge.to.y == box.max.y));
}

void world_expect_seamless_ground(const world *w) {
    world_edges edges = {0};
    for (size_t i = 0; i < w->objects.count; i++) {
        if (w->objects.items[i].kind == SL_KIND_GROUND) {
            TEST_REQUIRE(w->objects.items[i].feature == SL_NO_FEATURE, "ground has a feature");
            world_list_edges(w, &w->objects.items[i], &edges);
        }
    }
    double area = 0;
    for (size_t i = 0; i < edges.count; i += 3) {
        const world_edge *sides = &edges.items[i];
        double own = sl_vec2_cross(sl_vec3_xy(sl_vec3_sub(sides[0].to, sides[0].from)),
                                   sl_vec3_xy(sl_vec3_sub(sides[1].to, sides[1].from)));
        TEST_REQUIRE(own > 0, "the ground faces down at %g, %g", sides->to.x, sides->to.y);
        area += own / 2;
    }
    sl_box bounds = world_bounds(w, SL_KIND_GROUND);
    sl_vec3 size = sl_box_size(bounds);
    cr_expect_float_eq(area / (size.x * size.y), 1, 1e-9);
    world_cancel_edges(&edges);
    for (size_t i = 0; i < edges.count; i++) {
        cr_assert(is_on_rim(edges.items[i], bounds), "a crack at %g, %g", edges.items[i].to.x,
                  edges.items[i].to.y);
    }
    SL_RELEASE(&edges);
}
