#include "layers/shape.h"

#include "base/error.h"
#include "base/random.h"
#include "geometry/triangles.h"
#include "geometry/vector.h"
#include "layers/halve.h"

enum {
    /// The test for convexity is quadratic. A larger shape is sorted by its parts, just as rightly.
    MOST_CONVEX_TRIANGLES = 1024,
    /// Up to this many are as quickly searched one by one.
    MOST_PLAIN_POINTS = 48
};

typedef struct builder {
    sl_shape *shape;
    const uint32_t *indices;
    uint32_t *last_parts; ///< For each vertex, one more than the last part to list it.
} builder;

static void measure_part(const sl_shape *shape, sl_part *part) {
    const uint32_t *points = shape->points.items + part->first_point;
    const sl_vec3 start = shape->vertices.items[points[0]];
    sl_vec3 sum = {0, 0, 0};
    sl_box bounds = sl_box_empty();
    for (uint32_t i = 0; i < part->point_count; i++) {
        sum = sl_vec3_add(sum, sl_vec3_sub(shape->vertices.items[points[i]], start));
        bounds = sl_box_add_point(bounds, shape->vertices.items[points[i]]);
    }
    part->middle = sl_vec3_add(start, sl_vec3_scale(sum, 1.0 / part->point_count));
    part->radius_m = (float)(sl_vec3_length(sl_box_size(bounds)) / 2);
}

static bool build_part(builder *b, uint32_t number, sl_kd_item *triangles, size_t count) {
    sl_shape *shape = b->shape;
    sl_part *part = &shape->parts.items[number];
    *part = (sl_part){.first_point = (uint32_t)shape->points.count};
    for (size_t i = 0; i < 3 * count; i++) {
        const uint32_t vertex = b->indices[3 * (size_t)triangles[i / 3].number + i % 3];
        if (b->last_parts[vertex] != number + 1 && !SL_PUSH(&shape->points, vertex)) {
            return false;
        }
        b->last_parts[vertex] = number + 1;
    }
    part->point_count = (uint32_t)shape->points.count - part->first_point;
    measure_part(shape, part);
    if (count == 1) {
        return true;
    }
    part->first_half = (uint32_t)shape->parts.count;
    shape->parts.count += 2;
    sl_halve(triangles, count, count / 2);
    return build_part(b, part->first_half, triangles, count / 2) &&
           build_part(b, part->first_half + 1, triangles + count / 2, count - count / 2);
}

static void corners_of(const sl_shape *shape, const uint32_t *indices, sl_vec3 corners[3]) {
    for (int i = 0; i < 3; i++) {
        corners[i] = shape->vertices.items[indices[i]];
    }
}

static bool build_parts(sl_shape *shape, const uint32_t *indices, size_t count) {
    builder b = {shape, indices, calloc(shape->vertices.count, sizeof *b.last_parts)};
    sl_kd_item *triangles = malloc(count * sizeof *triangles);
    bool ok = b.last_parts && triangles && SL_RESERVE(&shape->parts, 2 * count - 1);
    if (ok) {
        for (size_t i = 0; i < count; i++) {
            sl_vec3 corners[3];
            corners_of(shape, indices + 3 * i, corners);
            triangles[i] = sl_kd_item_of(sl_triangle_bounds(corners),
                                         shape->vertices.items[indices[0]], (uint32_t)i);
        }
        shape->parts.count = 1;
        ok = build_part(&b, SL_WHOLE, triangles, count);
    }
    free(triangles);
    free(b.last_parts);
    return ok;
}

/// Whether every edge has an even number of triangles.
static bool is_closed(const uint32_t *indices, size_t count) {
    uint64_t odd = 0;
    for (size_t i = 0; i < 3 * count; i++) {
        const uint64_t from = indices[i];
        const uint64_t to = indices[i % 3 == 2 ? i - 2 : i + 1];
        odd ^= sl_mix(from < to ? from << 32 | to : to << 32 | from);
    }
    return odd == 0;
}

/// Whether no triangle has vertices on both sides.
static bool lies_on_hull(const sl_shape *shape, const uint32_t *indices, size_t count) {
    const double rounding_m = 1e-9 * sl_box_longest_side(shape->bounds);
    for (size_t i = 0; i < count; i++) {
        sl_vec3 corners[3];
        corners_of(shape, indices + 3 * i, corners);
        const sl_vec3 normal = sl_triangle_normal(corners);
        double low = 0;
        double high = 0;
        for (uint32_t j = 0; j < shape->parts.items[SL_WHOLE].point_count; j++) {
            const sl_vec3 point = shape->vertices.items[shape->points.items[j]];
            const double height = sl_vec3_dot(normal, sl_vec3_sub(point, corners[0]));
            low = sl_min(low, height);
            high = sl_max(high, height);
        }
        if (sl_min(-low, high) > rounding_m * sl_vec3_length(normal)) {
            return false;
        }
    }
    return true;
}

static void build_cage(sl_shape *shape) {
    const uint32_t count = shape->parts.items[SL_WHOLE].point_count;
    sl_box box = sl_box_empty();
    for (uint32_t i = 0; i < count; i++) {
        const sl_vec3 point = shape->vertices.items[shape->points.items[i]];
        box = sl_box_add_point(box, point);
        shape->cage[i % SL_MOST_CAGE_POINTS] = point;
    }
    shape->bounds = box;
    shape->cage_count = count;
    if (count > SL_MOST_CAGE_POINTS) {
        shape->cage_count = 8;
        for (uint32_t i = 0; i < shape->cage_count; i++) {
            shape->cage[i] = (sl_vec3){i & 1 ? box.max.x : box.min.x, i & 2 ? box.max.y : box.min.y,
                                       i & 4 ? box.max.z : box.min.z};
        }
    }
}

/// Prepares the whole, once its points are listed. Returns false when out of memory.
static bool wrap(sl_shape *shape) {
    build_cage(shape);
    const uint32_t count = shape->parts.items[SL_WHOLE].point_count;
    return count <= MOST_PLAIN_POINTS ||
           sl_extremes_build(&shape->extremes, shape->vertices.items, shape->points.items, count,
                             shape->bounds);
}

static sl_shape *copy_vertices(const sl_vec3 *vertices, size_t count) {
    sl_shape *shape = calloc(1, sizeof *shape);
    if (!shape || !SL_RESIZE(&shape->vertices, count)) {
        free(shape);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        shape->vertices.items[i] = vertices[i];
    }
    return shape;
}

sl_status sl_shape_create(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                          size_t triangle_count, sl_shape **shape, sl_error *error) {
    SL_TRY(sl_triangles_check(vertices, vertex_count, indices, triangle_count, error));
    sl_shape *made = copy_vertices(vertices, vertex_count);
    if (!made ||
        (triangle_count > 0 && !(build_parts(made, indices, triangle_count) && wrap(made)))) {
        sl_shape_destroy(made);
        return SL_FAIL_MEMORY(error);
    }
    made->is_convex = triangle_count > 0 && triangle_count <= MOST_CONVEX_TRIANGLES &&
                      is_closed(indices, triangle_count) &&
                      lies_on_hull(made, indices, triangle_count);
    *shape = made;
    return SL_OK;
}

static bool make_one_part(sl_shape *shape) {
    const uint32_t count = (uint32_t)shape->vertices.count;
    if (!SL_RESIZE(&shape->points, count) ||
        !SL_PUSH(&shape->parts, (sl_part){.point_count = count})) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        shape->points.items[i] = i;
    }
    measure_part(shape, &shape->parts.items[SL_WHOLE]);
    return wrap(shape);
}

sl_status sl_shape_create_hull(const sl_vec3 *points, size_t count, sl_shape **shape,
                               sl_error *error) {
    if (count == 0 || count > UINT32_MAX) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a hull takes 1 to %u points, not %zu", UINT32_MAX,
                       count);
    }
    for (size_t i = 0; i < count; i++) {
        if (!sl_vec3_is_finite(points[i])) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "point %zu is not finite", i);
        }
    }
    sl_shape *made = copy_vertices(points, count);
    if (!made || !make_one_part(made)) {
        sl_shape_destroy(made);
        return SL_FAIL_MEMORY(error);
    }
    made->is_convex = true;
    *shape = made;
    return SL_OK;
}

void sl_shape_destroy(sl_shape *shape) {
    if (shape) {
        SL_RELEASE(&shape->vertices);
        SL_RELEASE(&shape->parts);
        SL_RELEASE(&shape->points);
        SL_RELEASE(&shape->extremes.points);
        free(shape);
    }
}

size_t sl_shape_bytes(const sl_shape *shape) {
    return sizeof *shape + shape->vertices.capacity * sizeof(sl_vec3) +
           shape->parts.capacity * sizeof(sl_part) +
           (shape->points.capacity + shape->extremes.points.capacity) * sizeof(uint32_t);
}
