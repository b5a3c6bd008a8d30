#include "property/view_stage.h"

#include "geometry/affine.h"
#include "support/files.h"
#include "support/instruction_sets.h"
#include "view/view.h"

#include <criterion/criterion.h>

enum {
    SPECKS = 24,
    /// How far along a row a speck looks for the edge of a surface.
    EDGE_SEARCH_PX = 40
};

/// In pixels. They lie along no line between two centres that are near each other.
static const sl_vec2 HAIRS[] = {{1e-4, 3.7e-5}, {-1e-4, -3.7e-5}, {-3.7e-5, 1e-4}, {3.7e-5, -1e-4}};
/// The map's depths are read as floats.
static const double DEPTH_ROUNDING = 2e-7;

test_stage test_open_stage(uint64_t seed, const sl_view_options *options) {
    const char *set = TEST_INSTRUCTION_SETS[sl_mix(seed) % TEST_INSTRUCTION_SET_COUNT];
    test_stage t = {seed, {seed}, sl_world_create(), .view = test_create_view(set, options)};
    TEST_REQUIRE(t.world, "out of memory");
    return t;
}

void test_close_stage(test_stage *t) {
    for (size_t i = 0; i < t->props.count; i++) {
        SL_RELEASE(&t->props.items[i].mesh.vertices);
        SL_RELEASE(&t->props.items[i].mesh.indices);
    }
    SL_RELEASE(&t->props);
    sl_view_destroy(t->view);
    sl_world_destroy(t->world);
}

static sl_model *make_model(const test_mesh *mesh, size_t triangle_count) {
    sl_model *model = NULL;
    TEST_OK(sl_model_create(mesh->vertices.items, mesh->vertices.count, mesh->indices.items,
                            triangle_count, &model, &error));
    return model;
}

uint32_t test_add_prop(test_stage *t, test_mesh mesh, sl_affine placement, test_role role,
                       uint32_t parent) {
    size_t count = mesh.indices.count / 3;
    test_prop prop = {mesh, role == TEST_SEE_THROUGH ? 0 : count, placement, parent, 0};
    sl_model *whole = make_model(&mesh, count);
    sl_model *half = NULL;
    if (role == TEST_GLAZED) {
        prop.opaque_triangles = count / 2;
        half = make_model(&mesh, count / 2);
    }
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = t->props.count;
    options.test_model = role == TEST_BOXED ? NULL : whole;
    options.occluder_model = prop.opaque_triangles == count ? whole : half;
    options.bounds = sl_box_empty();
    for (size_t i = 0; i < mesh.vertices.count; i++) {
        options.bounds = sl_box_add_point(options.bounds, mesh.vertices.items[i]);
    }
    options.placement = placement;
    options.parent = parent == TEST_NO_ITEM ? 0 : t->props.items[parent].handle;
    TEST_OK(sl_world_add(t->world, &options, &prop.handle, &error));
    sl_model_release(whole);
    sl_model_release(half);
    TEST_REQUIRE(SL_PUSH(&t->props, prop), "out of memory");
    return (uint32_t)options.id;
}

void test_move_prop(test_stage *t, uint32_t id, sl_affine placement) {
    t->props.items[id].placement = placement;
    TEST_OK(sl_world_move(t->world, t->props.items[id].handle, &placement, &error));
}

void test_remove_prop(test_stage *t, uint32_t id) {
    TEST_OK(sl_world_remove(t->world, t->props.items[id].handle, &error));
    t->props.items[id].handle = 0;
}

test_items *test_draw_props(const test_stage *t, const sl_camera *camera, sl_vec2 offset_px) {
    // About the eye, so that a world far from the origin is drawn as precisely as any.
    sl_camera centred = *camera;
    centred.eye = (sl_vec3){0, 0, 0};
    test_items *items = test_items_create_offset(&centred, offset_px);
    for (uint32_t id = 0; id < t->props.count; id++) {
        const test_prop *prop = &t->props.items[id];
        sl_affine placement = prop->placement;
        placement.origin = sl_vec3_sub(placement.origin, camera->eye);
        for (size_t i = 0; prop->handle && i < prop->mesh.indices.count / 3; i++) {
            test_items_draw_mesh(items, id, prop->mesh.vertices.items,
                                 prop->mesh.indices.items + 3 * i, 1, &placement,
                                 i < prop->opaque_triangles);
        }
    }
    return items;
}

const sl_frame *test_cull(test_stage *t, const sl_camera *camera) {
    const sl_frame *frame = NULL;
    TEST_OK(sl_view_cull(t->view, t->world, camera, &frame, &error));
    return frame;
}

static const char *describe(const test_stage *t, const sl_camera *c) {
    return test_format("seed %llu, frame %zu (%s, %u by %u, %g degrees, near %g, far %g)",
                       (unsigned long long)t->seed, t->frames, sl_view_instruction_set(t->view),
                       c->width, c->height, c->vertical_fov_degrees, c->near_m, c->far_m);
}

static void check_map(const test_stage *t, const sl_camera *camera, const test_items *items) {
    size_t count = test_items_pixel_count(items);
    float *depths_m = malloc(count * sizeof(float));
    TEST_REQUIRE(depths_m, "out of memory");
    sl_canvas_read_depths(sl_pass_canvas(t->view->sights.items[0].pass), depths_m);
    double far_m = camera->far_m > 0 ? camera->far_m : INFINITY;
    for (size_t i = 0; i < count; i++) {
        double true_m = sl_min(test_items_depth_m(items, i), far_m);
        if (depths_m[i] < true_m * (1 - DEPTH_ROUNDING)) {
            cr_expect_fail("%s: pixel %zu, %zu is closed at %.9g m, but shows %d at %.9g m",
                           describe(t, camera), i % camera->width, i / camera->width, depths_m[i],
                           (int)test_items_pixels(items)[i], true_m);
            break;
        }
    }
    free(depths_m);
}

static void check_set(test_stage *t, const sl_camera *camera, const sl_frame *frame,
                      const sl_u32s *seen) {
    bool *is_reported = calloc(t->props.count + 1, sizeof(bool));
    TEST_REQUIRE(is_reported, "out of memory");
    for (size_t i = 0; i < frame->object_count; i++) {
        uint64_t id = frame->objects[i];
        TEST_REQUIRE(id < t->props.count && t->props.items[id].handle && !is_reported[id],
                     "%s: %d is absent, or listed twice", describe(t, camera), (int)id);
        is_reported[id] = true;
    }
    for (uint32_t id = 0, next = 0; id < t->props.count; id++) {
        uint32_t parent = t->props.items[id].parent;
        bool is_sought =
            parent == TEST_NO_ITEM || !t->props.items[parent].handle || is_reported[parent];
        bool is_seen = next < seen->count && seen->items[next] == id;
        next += is_seen;
        t->present += t->props.items[id].handle != 0;
        if (is_sought && is_seen && !is_reported[id]) {
            cr_expect_fail("%s: %u is missed", describe(t, camera), id);
        }
    }
    free(is_reported);
}

void test_check_frame(test_stage *t, const sl_camera *camera) {
    const sl_frame *frame = test_cull(t, camera);
    test_items *items = test_draw_props(t, camera, HAIRS[t->frames % SL_LENGTH(HAIRS)]);
    sl_u32s seen = {0};
    test_items_list(items, &seen);
    check_set(t, camera, frame, &seen);
    if (sl_vec3_length(camera->look) > 0) {
        check_map(t, camera, items);
    }
    t->frames++;
    t->visible += seen.count;
    t->reported += frame->object_count;
    SL_RELEASE(&seen);
    test_items_destroy(items);
}

/// Most often, the farther of two neighbours that show different things.
static size_t draw_pixel(const test_items *items, sl_random *random) {
    size_t count = test_items_pixel_count(items);
    size_t pixel = sl_random_below(random, (uint32_t)count);
    const uint32_t *owners = test_items_pixels(items);
    for (size_t i = pixel; i < pixel + EDGE_SEARCH_PX && i + 1 < count; i++) {
        if (owners[i] != owners[i + 1]) {
            return i + (test_items_depth_m(items, i + 1) > test_items_depth_m(items, i));
        }
    }
    return pixel;
}

static void add_speck(test_stage *t, const sl_camera *camera, const test_items *items) {
    size_t pixel = draw_pixel(items, &t->random);
    size_t row = pixel / camera->width;
    test_film film = test_film_of(camera);
    sl_vec3 ray = test_film_ray(&film, (sl_vec2){(double)(pixel % camera->width), (double)row});
    double limit_m = camera->far_m > 0 ? camera->far_m : 1e5;
    double depth_m = sl_min(test_items_depth_m(items, pixel), limit_m) *
                     (1 - test_random_scale(&t->random, 1e-8, 1e-2));
    double size_m = test_random_scale(&t->random, 1e-3, 1) * depth_m / film.focal_px;
    sl_affine placement = {film.right, film.down, film.look,
                           sl_vec3_add(camera->eye, sl_vec3_scale(ray, depth_m))};
    test_mesh mesh = {0};
    test_add_triangle(&mesh, (sl_vec3){-size_m, -size_m, 0}, (sl_vec3){size_m, -size_m, 0},
                      (sl_vec3){0, size_m, 0});
    test_add_prop(t, mesh, placement, sl_random_below(&t->random, TEST_ROLES), TEST_NO_ITEM);
}

void test_check_specks(test_stage *t, const sl_camera *camera) {
    test_items *items = test_draw_props(t, camera, HAIRS[t->frames % SL_LENGTH(HAIRS)]);
    uint32_t first = (uint32_t)t->props.count;
    for (int i = 0; i < SPECKS; i++) {
        add_speck(t, camera, items);
    }
    test_items_destroy(items);
    test_check_frame(t, camera);
    for (uint32_t id = first; id < t->props.count; id++) {
        test_remove_prop(t, id);
    }
}
