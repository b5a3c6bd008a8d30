// Rasterises in homogeneous coordinates, after Olano and Greer: an edge is the plane through it and
// the eye, so nothing is clipped. Two triangles get the same bits for an edge that they share, but
// for the sign, and both take a centre that lies on it, so there are no cracks.
#include "support/item_buffer.h"

#include "geometry/affine.h"
#include "support/files.h"

#include <sightline/mesh.h>

enum {
    CUBE_FACES = 6
};

/// Depths that differ by less than this share are taken as equal. It is well above rounding.
static const double TIE = 1e-9;
/// If only this share is left of a triangle's `largest_volume`, it is edge on or has no area.
static const double EDGE_ON = 1e-12;

/// A surface in a pixel that it does not own: it is not opaque, or it lost a tie.
typedef struct fragment {
    uint32_t pixel;
    uint32_t item;
    double nearness;
} fragment;

struct test_items {
    sl_vec3 eye;
    test_film films[CUBE_FACES];
    int film_count;
    int width;
    int height;
    double near_m;
    double far_m;
    uint32_t *owners;
    double *nearnesses; ///< One over the depth, which is linear across the picture.
    SL_ARRAY(fragment) fragments;
    sl_mesh *mesh;
};

typedef struct surface {
    uint32_t item;
    bool is_opaque;
} surface;

test_film test_film_of(const sl_camera *camera) {
    const sl_vec3 ups[] = {camera->up, {0, 0, 1}, {0, 1, 0}};
    sl_vec3 look = sl_vec3_unit(camera->look);
    sl_vec3 right = {0};
    for (size_t i = 0; i < SL_LENGTH(ups); i++) {
        right = sl_vec3_cross(look, ups[i]);
        if (sl_vec3_length(right) > 1e-9 * sl_vec3_length(ups[i])) {
            break;
        }
    }
    right = sl_vec3_unit(right);
    return (test_film){right,
                       sl_vec3_cross(look, right),
                       look,
                       camera->height / 2.0 / tan(camera->vertical_fov_degrees * M_PI / 360),
                       {(camera->width - 1) / 2.0, (camera->height - 1) / 2.0}};
}

sl_vec3 test_film_ray(const test_film *film, sl_vec2 pixel) {
    sl_vec2 slope = sl_vec2_scale(sl_vec2_sub(pixel, film->middle_px), 1 / film->focal_px);
    return sl_vec3_add(film->look, sl_vec3_add(sl_vec3_scale(film->right, slope.x),
                                               sl_vec3_scale(film->down, slope.y)));
}

test_items *test_items_create_offset(const sl_camera *camera, sl_vec2 offset_px) {
    static const sl_vec3 AXES[CUBE_FACES] = {{1, 0, 0},  {-1, 0, 0}, {0, 1, 0},
                                             {0, -1, 0}, {0, 0, 1},  {0, 0, -1}};
    bool is_all_round = sl_vec3_length(camera->look) == 0;
    test_items *items = malloc(sizeof *items);
    TEST_REQUIRE(items, "out of memory");
    *items = (test_items){.eye = camera->eye,
                          .film_count = is_all_round ? CUBE_FACES : 1,
                          .width = (int)(is_all_round ? camera->height : camera->width),
                          .height = (int)camera->height,
                          .near_m = camera->near_m,
                          .far_m = camera->far_m > 0 ? camera->far_m : INFINITY};
    for (int i = 0; i < items->film_count; i++) {
        const sl_camera face = {.look = AXES[i],
                                .vertical_fov_degrees = 90,
                                .width = camera->height,
                                .height = camera->height};
        items->films[i] = test_film_of(is_all_round ? &face : camera);
        items->films[i].middle_px = sl_vec2_sub(items->films[i].middle_px, offset_px);
    }
    size_t count = test_items_pixel_count(items);
    items->owners = malloc(count * sizeof(uint32_t));
    items->nearnesses = calloc(count, sizeof(double));
    items->mesh = sl_mesh_create();
    TEST_REQUIRE(items->owners && items->nearnesses && items->mesh, "out of memory");
    for (size_t i = 0; i < count; i++) {
        items->owners[i] = TEST_NO_ITEM;
    }
    return items;
}

test_items *test_items_create(const sl_camera *camera) {
    return test_items_create_offset(camera, (sl_vec2){0, 0});
}

void test_items_destroy(test_items *items) {
    free(items->owners);
    free(items->nearnesses);
    SL_RELEASE(&items->fragments);
    sl_mesh_destroy(items->mesh);
    free(items);
}

/// To (x z, y z, z), where x and y are in pixels and z is the depth.
static sl_vec3 project(const test_items *items, const test_film *film, sl_vec3 point) {
    sl_vec3 from_eye = sl_vec3_sub(point, items->eye);
    double z = sl_vec3_dot(from_eye, film->look);
    return (sl_vec3){sl_vec3_dot(from_eye, film->right) * film->focal_px + film->middle_px.x * z,
                     sl_vec3_dot(from_eye, film->down) * film->focal_px + film->middle_px.y * z, z};
}

/// A bit for each side of the view that a projected point is beyond, with a pixel to spare.
static unsigned sides_beyond(const test_items *items, sl_vec3 p) {
    return (p.x < -p.z ? 1U : 0) | (p.x > items->width * p.z ? 2U : 0) | (p.y < -p.z ? 4U : 0) |
           (p.y > items->height * p.z ? 8U : 0) | (p.z < items->near_m ? 16U : 0) |
           (p.z > items->far_m ? 32U : 0);
}

static void shade(test_items *items, surface s, uint32_t pixel, double nearness) {
    double held = items->nearnesses[pixel];
    if (nearness < held * (1 - TIE) || nearness * items->near_m > 1 || nearness <= 0 ||
        nearness * items->far_m < 1) {
        return;
    }
    fragment loser = {pixel, s.item, nearness};
    if (s.is_opaque && nearness > held) {
        loser = (fragment){pixel, items->owners[pixel], held};
        items->owners[pixel] = s.item;
        items->nearnesses[pixel] = nearness;
    }
    if (loser.nearness >= items->nearnesses[pixel] * (1 - TIE)) {
        TEST_REQUIRE(SL_PUSH(&items->fragments, loser), "out of memory");
    }
}

/// Narrows a row to the centres on the inner side of `edge`.
static void narrow(sl_vec3 edge, int y, double *left, double *right) {
    double rest = edge.y * y + edge.z;
    if (edge.x > 0) {
        *left = sl_max(*left, ceil(-rest / edge.x));
    } else if (edge.x < 0) {
        *right = sl_min(*right, floor(-rest / edge.x));
    } else if (rest < 0) {
        *right = -1;
    }
}

static sl_vec3 magnitudes(sl_vec3 v) {
    return (sl_vec3){fabs(v.x), fabs(v.y), fabs(v.z)};
}

/// What the volume between a triangle and the eye would be if none of its terms cancelled.
static double largest_volume(const sl_vec3 *p) {
    sl_vec3 a = magnitudes(sl_vec3_sub(p[1], p[0]));
    sl_vec3 b = magnitudes(sl_vec3_sub(p[2], p[0]));
    const sl_vec3 normal = {a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x};
    return sl_vec3_dot(normal, magnitudes(p[0]));
}

static void draw_projected(test_items *items, surface s, int film, const sl_vec3 *p) {
    sl_vec3 normal = sl_triangle_normal(p);
    double volume = sl_vec3_dot(normal, p[0]);
    if (fabs(volume) <= EDGE_ON * largest_volume(p)) {
        return;
    }
    sl_vec3 plane = sl_vec3_scale(normal, 1 / volume);
    sl_vec3 edges[3];
    double top = items->height;
    double bottom = -1;
    for (int i = 0; i < 3; i++) {
        edges[i] = sl_vec3_scale(sl_vec3_cross(p[i], p[(i + 1) % 3]), volume > 0 ? 1 : -1);
        top = sl_min(top, p[i].z > 0 ? floor(p[i].y / p[i].z) : 0);
        bottom = sl_max(bottom, p[i].z > 0 ? ceil(p[i].y / p[i].z) : items->height);
    }
    for (int y = (int)sl_max(top, 0); y <= sl_min(bottom, items->height - 1); y++) {
        double left = 0;
        double right = items->width - 1;
        for (int i = 0; i < 3; i++) {
            narrow(edges[i], y, &left, &right);
        }
        int row = (film * items->height + y) * items->width;
        for (int x = (int)sl_min(left, items->width); x <= right; x++) {
            shade(items, s, (uint32_t)(row + x), plane.x * x + (plane.y * y + plane.z));
        }
    }
}

void test_items_draw_triangle(test_items *items, uint32_t item, const sl_vec3 *corners,
                              bool is_opaque) {
    for (int film = 0; film < items->film_count; film++) {
        sl_vec3 projected[3];
        unsigned beyond = ~0U;
        for (int i = 0; i < 3; i++) {
            projected[i] = project(items, &items->films[film], corners[i]);
            beyond &= sides_beyond(items, projected[i]);
        }
        if (!beyond) {
            draw_projected(items, (surface){item, is_opaque}, film, projected);
        }
    }
}

void test_items_draw_mesh(test_items *items, uint32_t item, const sl_vec3 *vertices,
                          const uint32_t *indices, size_t triangle_count,
                          const sl_affine *placement, bool is_opaque) {
    for (size_t i = 0; i < triangle_count; i++) {
        sl_vec3 corners[3];
        for (size_t j = 0; j < 3; j++) {
            corners[j] = sl_affine_point(placement, vertices[indices[3 * i + j]]);
        }
        test_items_draw_triangle(items, item, corners, is_opaque);
    }
}

static bool is_out_of_view(const test_items *items, sl_box box) {
    unsigned beyond = items->film_count == 1 ? ~0U : 0;
    for (int i = 0; i < 8; i++) {
        sl_vec3 corner = {i & 1 ? box.max.x : box.min.x, i & 2 ? box.max.y : box.min.y,
                          i & 4 ? box.max.z : box.min.z};
        beyond &= sides_beyond(items, project(items, items->films, corner));
    }
    return beyond;
}

void test_items_draw_object(test_items *items, const sl_scene *scene, uint32_t object) {
    if (is_out_of_view(items, sl_scene_object_bounds(scene, object))) {
        return;
    }
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
    TEST_OK(sl_mesh_decode(items->mesh, bytes, size, &error));
    const sl_vec3 *vertices = sl_mesh_vertices(items->mesh);
    for (size_t i = 0; i < sl_mesh_triangle_count(items->mesh); i++) {
        const uint32_t *at = sl_mesh_indices(items->mesh) + 3 * i;
        const sl_vec3 corners[] = {vertices[at[0]], vertices[at[1]], vertices[at[2]]};
        uint32_t color = sl_scene_material_color(scene, sl_mesh_materials(items->mesh)[i]);
        test_items_draw_triangle(items, object, corners, (color & 0xff) == 0xff);
    }
}

void test_items_draw_scene(test_items *items, const sl_scene *scene) {
    for (uint32_t object = 0; object < sl_scene_get_info(scene)->object_count; object++) {
        test_items_draw_object(items, scene, object);
    }
}

size_t test_items_pixel_count(const test_items *items) {
    return (size_t)items->film_count * (size_t)items->width * (size_t)items->height;
}

const uint32_t *test_items_pixels(const test_items *items) {
    return items->owners;
}

double test_items_depth_m(const test_items *items, size_t pixel) {
    return items->owners[pixel] == TEST_NO_ITEM ? INFINITY : 1 / items->nearnesses[pixel];
}

static void note(sl_u32s *seen, uint32_t item) {
    if (item != TEST_NO_ITEM && (seen->count == 0 || seen->items[seen->count - 1] != item)) {
        TEST_REQUIRE(SL_PUSH(seen, item), "out of memory");
    }
}

void test_items_list(const test_items *items, sl_u32s *seen) {
    seen->count = 0;
    for (size_t i = 0; i < test_items_pixel_count(items); i++) {
        note(seen, items->owners[i]);
    }
    for (size_t i = 0; i < items->fragments.count; i++) {
        fragment f = items->fragments.items[i];
        if (f.nearness >= items->nearnesses[f.pixel] * (1 - TIE)) {
            note(seen, f.item);
        }
    }
    SL_SORT(seen, sl_compare_u32);
    size_t count = seen->count;
    seen->count = 0;
    for (size_t i = 0; i < count; i++) {
        note(seen, seen->items[i]);
    }
}

size_t test_count_missed(const sl_u32s *seen, const sl_frame *frame, uint32_t *first) {
    size_t missed = 0;
    for (size_t i = 0; i < seen->count; i++) {
        size_t at = 0;
        while (at < frame->object_count && frame->objects[at] != seen->items[i]) {
            at++;
        }
        if (at == frame->object_count && missed++ == 0 && first) {
            *first = seen->items[i];
        }
    }
    return missed;
}
