#include "scene/cut.h"

#include "base/groups.h"
#include "geometry/vector.h"
#include "scene/weld.h"

/// Past this depth the halves are made equal, so that odd spacing cannot exhaust the stack.
enum {
    DEEPEST_SPATIAL_CUT = 48
};

typedef struct placed_triangle {
    sl_triangle triangle;
    sl_vec3 place; ///< Decides its piece.
    uint32_t order;
} placed_triangle;

typedef struct part {
    sl_box bounds;
    size_t triangle_count;
} part;

static int compare_in_piece(const void *a, const void *b) {
    const placed_triangle *left = a;
    const placed_triangle *right = b;
    int order = sl_compare_u32(&left->triangle.material, &right->triangle.material);
    return order ? order : sl_compare_u32(&left->order, &right->order);
}

/// Moves the triangles below the middle of the longest side to the front, and counts them.
static size_t partition(placed_triangle *triangles, size_t count, sl_box spread) {
    sl_vec3 size = sl_box_size(spread);
    sl_vec3 axis = {0, 0, 1};
    if (sl_max(size.x, size.y) >= size.z) {
        axis = size.x >= size.y ? (sl_vec3){1, 0, 0} : (sl_vec3){0, 1, 0};
    }
    double middle = sl_vec3_dot(sl_box_center(spread), axis);
    size_t low = 0;
    for (size_t i = 0; i < count; i++) {
        if (sl_vec3_dot(triangles[i].place, axis) < middle) {
            placed_triangle moved = triangles[i];
            triangles[i] = triangles[low];
            triangles[low++] = moved;
        }
    }
    return low;
}

static bool cut(placed_triangle *all, size_t first, size_t count, sl_cut_limits limits, int depth,
                sl_u32s *ends) {
    sl_box spread = sl_box_empty();
    for (size_t i = first; i < first + count; i++) {
        spread = sl_box_add_point(spread, all[i].place);
    }
    sl_vec3 size = sl_box_size(spread);
    if (count <= limits.triangles && sl_max(size.x, size.y) <= limits.width_m) {
        qsort(all + first, count, sizeof *all, compare_in_piece);
        return SL_PUSH(ends, (uint32_t)(first + count));
    }
    size_t low = partition(all + first, count, spread);
    if (low == 0 || low == count || depth > DEEPEST_SPATIAL_CUT) {
        low = count / 2;
    }
    return cut(all, first, low, limits, depth + 1, ends) &&
           cut(all, first + low, count - low, limits, depth + 1, ends);
}

/// Gives all triangles of a small connected part the same place.
static bool gather_parts(placed_triangle *placed, size_t count, size_t point_count,
                         sl_cut_limits limits) {
    sl_u32s groups = {0};
    part *parts = calloc(point_count, sizeof *parts);
    bool ok = parts && sl_groups_reset(&groups, point_count);
    for (size_t i = 0; ok && i < count; i++) {
        const uint32_t *corners = placed[i].triangle.corners;
        sl_groups_join(&groups, corners[0], corners[1]);
        sl_groups_join(&groups, corners[0], corners[2]);
    }
    for (size_t i = 0; ok && i < count; i++) {
        part *own = &parts[sl_groups_find(&groups, placed[i].triangle.corners[0])];
        sl_box so_far = own->triangle_count++ ? own->bounds : sl_box_empty();
        own->bounds = sl_box_add_point(so_far, placed[i].place);
    }
    for (size_t i = 0; ok && i < count; i++) {
        const part *own = &parts[sl_groups_find(&groups, placed[i].triangle.corners[0])];
        sl_vec3 size = sl_box_size(own->bounds);
        if (own->triangle_count <= limits.triangles && sl_max(size.x, size.y) <= limits.width_m) {
            placed[i].place = sl_box_center(own->bounds);
        }
    }
    free(parts);
    SL_RELEASE(&groups);
    return ok;
}

bool sl_cut_mesh(const sl_grid_point *points, size_t point_count, int decimals,
                 sl_triangle *triangles, size_t triangle_count, sl_cut_limits limits,
                 sl_u32s *ends) {
    ends->count = 0;
    placed_triangle *placed = calloc(triangle_count, sizeof *placed);
    if (!placed) {
        return false;
    }
    for (size_t i = 0; i < triangle_count; i++) {
        sl_vec3 sum = {0, 0, 0};
        for (int corner = 0; corner < 3; corner++) {
            sum = sl_vec3_add(sum, sl_unquantise(points[triangles[i].corners[corner]], decimals));
        }
        placed[i] = (placed_triangle){triangles[i], sl_vec3_scale(sum, 1.0 / 3), (uint32_t)i};
    }
    bool ok = gather_parts(placed, triangle_count, point_count, limits) &&
              cut(placed, 0, triangle_count, limits, 0, ends);
    for (size_t i = 0; i < triangle_count; i++) {
        triangles[i] = placed[i].triangle;
    }
    free(placed);
    return ok;
}
