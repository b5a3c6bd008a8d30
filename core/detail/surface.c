// Gathers, welds and tidies a surface. surface_collapse.c does the simplifying.
#include "detail/surface.h"

#include "detail/surface_collapse.h"
#include "geometry/vector.h"
#include "scene/weld.h"

/// Saturates, so that a damaged mesh cannot overflow.
static sl_grid_point refined(sl_grid_point point, int more_decimals) {
    const int64_t factor = sl_steps_per_m(more_decimals);
    for (int axis = 0; more_decimals > 0 && axis < 3; axis++) {
        const int64_t steps = point.axis[axis];
        if (__builtin_mul_overflow(steps, factor, &point.axis[axis])) {
            point.axis[axis] = steps < 0 ? INT64_MIN : INT64_MAX;
        }
    }
    return point;
}

/// Makes room for more, on a grid of at least `decimals`.
static bool prepare(sl_surface *surface, size_t points, size_t triangles, int decimals) {
    if (decimals > surface->decimals) {
        for (size_t i = 0; i < surface->points.count; i++) {
            surface->points.items[i] =
                refined(surface->points.items[i], decimals - surface->decimals);
        }
        surface->decimals = decimals;
    }
    return surface->points.count + points < UINT32_MAX &&
           SL_RESERVE(&surface->points, surface->points.count + points) &&
           SL_RESERVE(&surface->triangles, surface->triangles.count + triangles) &&
           SL_RESERVE(&surface->errors_m, surface->errors_m.count + triangles);
}

/// There is room. `corners` count from the points that are added next.
static void add_triangle(sl_surface *surface, const uint32_t *corners, uint32_t material,
                         float error_m) {
    const uint32_t first = (uint32_t)surface->points.count;
    surface->triangles.items[surface->triangles.count++] = (sl_triangle){
        {first + corners[0], first + corners[1], first + corners[2]}, material, SL_NO_UVS};
    surface->errors_m.items[surface->errors_m.count++] = error_m;
    surface->error_m = sl_max(surface->error_m, error_m);
}

bool sl_surface_add_mesh(sl_surface *surface, const sl_mesh *mesh) {
    if (!prepare(surface, mesh->vertices.count, mesh->materials.count, mesh->decimals)) {
        return false;
    }
    for (size_t i = 0; i < mesh->materials.count; i++) {
        add_triangle(surface, &mesh->indices.items[3 * i], mesh->materials.items[i], 0);
    }
    for (size_t i = 0; i < mesh->vertices.count; i++) {
        surface->points.items[surface->points.count++] =
            refined(sl_quantise(mesh->vertices.items[i], mesh->decimals),
                    surface->decimals - mesh->decimals);
    }
    return true;
}

bool sl_surface_add_surface(sl_surface *surface, const sl_surface *other) {
    if (!prepare(surface, other->points.count, other->triangles.count, other->decimals)) {
        return false;
    }
    for (size_t i = 0; i < other->triangles.count; i++) {
        const sl_triangle *triangle = &other->triangles.items[i];
        add_triangle(surface, triangle->corners, triangle->material, other->errors_m.items[i]);
    }
    for (size_t i = 0; i < other->points.count; i++) {
        surface->points.items[surface->points.count++] =
            refined(other->points.items[i], surface->decimals - other->decimals);
    }
    return true;
}

static bool weld(sl_surface *surface, uint32_t *numbers) {
    sl_welder welder = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < surface->points.count; i++) {
        ok = sl_weld(&welder, surface->points.items[i], &numbers[i]);
    }
    for (size_t i = 0; ok && i < 3 * surface->triangles.count; i++) {
        uint32_t *corner = &surface->triangles.items[i / 3].corners[i % 3];
        *corner = numbers[*corner];
    }
    surface->points.count = welder.points.count;
    for (size_t i = 0; i < welder.points.count; i++) {
        surface->points.items[i] = welder.points.items[i];
    }
    sl_welder_release(&welder);
    return ok;
}

/// Lists the triangles that are left, by material and then in their old order, which has neighbours
/// close together. A number is the low half of its item.
static bool order_triangles(const sl_surface *surface, sl_u64s *order) {
    bool ok = true;
    for (size_t i = 0; ok && i < surface->triangles.count; i++) {
        const sl_triangle *triangle = &surface->triangles.items[i];
        ok = sl_is_collapsed(triangle) || SL_PUSH(order, (uint64_t)triangle->material << 32 | i);
    }
    SL_SORT(order, sl_compare_u64);
    return ok;
}

/// Copies the listed triangles and their points.
static bool copy_listed(const sl_surface *from, const sl_u64s *order, uint32_t *numbers,
                        sl_surface *to) {
    for (size_t i = 0; i < from->points.count; i++) {
        numbers[i] = UINT32_MAX;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < order->count; i++) {
        const uint32_t index = (uint32_t)order->items[i];
        sl_triangle triangle = from->triangles.items[index];
        for (int corner = 0; ok && corner < 3; corner++) {
            const uint32_t old = triangle.corners[corner];
            if (numbers[old] == UINT32_MAX) {
                numbers[old] = (uint32_t)to->points.count;
                ok = SL_PUSH(&to->points, from->points.items[old]);
            }
            triangle.corners[corner] = numbers[old];
        }
        ok = ok && SL_PUSH(&to->triangles, triangle) &&
             SL_PUSH(&to->errors_m, from->errors_m.items[index]);
        to->error_m = sl_max(to->error_m, from->errors_m.items[index]);
    }
    return ok;
}

static bool tidy(sl_surface *surface, uint32_t *numbers) {
    sl_surface tidied = {.decimals = surface->decimals};
    sl_u64s order = {0};
    const bool ok = order_triangles(surface, &order) &&

                    copy_listed(surface, &order, numbers, &tidied);
    sl_surface_release(surface);
    *surface = tidied;
    SL_RELEASE(&order);
    return ok;
}

bool sl_surface_simplify(sl_surface *surface, double most_error_m) {
    if (surface->triangles.count == 0) {
        return true;
    }
    // Scratch: a new number for each point.
    uint32_t *numbers = calloc(surface->points.count, sizeof *numbers);
    const bool ok = numbers && weld(surface, numbers) && sl_collapse_edges(surface, most_error_m) &&
                    tidy(surface, numbers);
    free(numbers);
    return ok;
}

void sl_surface_release(sl_surface *surface) {
    SL_RELEASE(&surface->points);
    SL_RELEASE(&surface->triangles);
    SL_RELEASE(&surface->errors_m);
    *surface = (sl_surface){0};
}
