/// Builds and walks a BSP tree of convex polygons. Both use a stack of their own, as a tree may be
/// as deep as it has polygons.
#include "layers/bsp.h"

#include "base/error.h"

#include <sightline/bsp.h>

#include <string.h>

enum {
    MOST_CUTS_A_TRIANGLE = 64,
    SPARE_CUTS = 1 << 20,
    /// The root is node 0, so no child is.
    NO_CHILD = 0,
};

/// Far above the rounding of a chain of cuts, and far below anything that shows.
static const double RELATIVE_TOLERANCE = 1e-9;
static const double FARTHEST_M = 1e11;

typedef SL_ARRAY(sl_bsp_polygon) polygon_list;

typedef struct node {
    sl_bsp_plane plane;
    uint32_t first_placed; ///< The polygons in the plane.
    uint32_t placed_count;
    uint32_t front;
    uint32_t back;
} node;

typedef struct visit {
    uint32_t node;
    bool near_side_done;
} visit;

struct sl_bsp {
    sl_bsp_soup soup;
    SL_ARRAY(node) nodes;
    polygon_list placed;
    SL_ARRAY(visit) visits;
    SL_ARRAY(sl_bsp_piece) pieces;
};

/// A node that has yet to be given a plane.
typedef struct job {
    uint32_t node;
    size_t first_waiting;
} job;

typedef struct builder {
    sl_bsp *bsp;
    SL_ARRAY(job) jobs;
    polygon_list waiting; ///< The polygons of each job, in the order of the jobs.
    polygon_list front;
    polygon_list back;
    size_t cuts;
} builder;

/// Adds to `list` the part of a polygon that is on one side.
static bool keep_part(sl_bsp_soup *soup, sl_bsp_polygon whole, sl_bsp_plane plane, sl_bsp_side side,
                      polygon_list *list) {
    size_t first = soup->corners.count;
    size_t most = first + 2 * (size_t)whole.corner_count;
    if (most > UINT32_MAX || !SL_RESERVE(&soup->corners, most)) {
        return false;
    }
    const sl_vec3 *corners = soup->corners.items + whole.first_corner;
    for (uint32_t i = 0; i < whole.corner_count; i++) {
        sl_vec3 from = corners[i];
        sl_vec3 to = corners[i + 1 < whole.corner_count ? i + 1 : 0];
        double from_m = sl_bsp_height(plane, from);
        double to_m = sl_bsp_height(plane, to);
        sl_bsp_side from_side = sl_bsp_side_of_height(soup, from_m);
        if (from_side == side || from_side == SL_BSP_ON) {
            soup->corners.items[soup->corners.count++] = from;
        }
        if ((from_side | sl_bsp_side_of_height(soup, to_m)) == SL_BSP_BOTH) {
            // Always from the front, so that both polygons at an edge get the same point.
            soup->corners.items[soup->corners.count++] =
                from_m > 0 ? sl_vec3_lerp(from, to, from_m / (from_m - to_m))
                           : sl_vec3_lerp(to, from, to_m / (to_m - from_m));
        }
    }
    return SL_PUSH(list, (sl_bsp_polygon){(uint32_t)first, (uint32_t)(soup->corners.count - first),
                                          whole.triangle});
}

static bool deal(builder *b, sl_bsp_polygon polygon, sl_bsp_plane plane) {
    sl_bsp_soup *soup = &b->bsp->soup;
    switch (sl_bsp_side_of(soup, polygon, plane)) {
    case SL_BSP_ON:
        return SL_PUSH(&b->bsp->placed, polygon);
    case SL_BSP_FRONT:
        return SL_PUSH(&b->front, polygon);
    case SL_BSP_BACK:
        return SL_PUSH(&b->back, polygon);
    default:
        b->cuts++;
        return keep_part(soup, polygon, plane, SL_BSP_FRONT, &b->front) &&
               keep_part(soup, polygon, plane, SL_BSP_BACK, &b->back);
    }
}

/// Moves the polygons, if there are any, to the job of a new node.
static bool add_job(builder *b, polygon_list *polygons, uint32_t *new_node) {
    if (polygons->count == 0) {
        return true;
    }
    size_t first = b->waiting.count;
    *new_node = (uint32_t)b->bsp->nodes.count;
    if (!SL_PUSH(&b->bsp->nodes, (node){0}) || !SL_PUSH(&b->jobs, (job){*new_node, first}) ||
        !SL_RESIZE(&b->waiting, first + polygons->count)) {
        return false;
    }
    memcpy(b->waiting.items + first, polygons->items, polygons->count * sizeof(sl_bsp_polygon));
    polygons->count = 0;
    return true;
}

static bool do_last_job(builder *b) {
    sl_bsp *bsp = b->bsp;
    job last = b->jobs.items[--b->jobs.count];
    const sl_bsp_polygon *polygons = b->waiting.items + last.first_waiting;
    size_t count = b->waiting.count - last.first_waiting;
    node made = {.plane = sl_bsp_choose_plane(&bsp->soup, polygons, count),
                 .first_placed = (uint32_t)bsp->placed.count};
    for (size_t i = 0; i < count; i++) {
        if (!deal(b, polygons[i], made.plane)) {
            return false;
        }
    }
    made.placed_count = (uint32_t)bsp->placed.count - made.first_placed;
    b->waiting.count = last.first_waiting;
    if (!add_job(b, &b->front, &made.front) || !add_job(b, &b->back, &made.back)) {
        return false;
    }
    bsp->nodes.items[last.node] = made;
    return true;
}

static sl_status take_triangles(builder *b, const sl_vec3 *corners, size_t count, sl_error *error) {
    sl_bsp_soup *soup = &b->bsp->soup;
    if (!SL_RESIZE(&soup->corners, 3 * count) || !SL_RESIZE(&soup->planes, count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < 3 * count; i++) {
        double size_m = sl_max(fabs(corners[i].x), sl_max(fabs(corners[i].y), fabs(corners[i].z)));
        if (!sl_vec3_is_finite(corners[i]) || size_m > FARTHEST_M) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "triangle %zu has a corner that is not finite or is over %g m away",
                           i / 3, FARTHEST_M);
        }
        soup->corners.items[i] = corners[i];
        soup->tolerance_m = sl_max(soup->tolerance_m, RELATIVE_TOLERANCE * size_m);
    }
    for (uint32_t i = 0; i < count; i++) {
        const sl_vec3 *own = corners + 3 * (size_t)i;
        sl_vec3 normal = sl_triangle_normal(own);
        double length_m = sl_box_longest_side(sl_triangle_bounds(own));
        if (sl_vec3_length(normal) <= soup->tolerance_m * length_m) {
            continue;
        }
        normal = sl_vec3_unit(normal);
        soup->planes.items[i] = (sl_bsp_plane){normal, sl_vec3_dot(normal, own[0])};
        if (!SL_PUSH(&b->front, (sl_bsp_polygon){3 * i, 3, i})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status build(builder *b, const sl_vec3 *corners, size_t count, sl_error *error) {
    sl_bsp *bsp = b->bsp;
    SL_TRY(take_triangles(b, corners, count, error));
    uint32_t root = 0;
    bool has_memory = add_job(b, &b->front, &root);
    while (has_memory && b->jobs.count > 0) {
        has_memory = do_last_job(b);
        if (b->cuts > MOST_CUTS_A_TRIANGLE * count + SPARE_CUTS) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "%zu triangles cross too often to be ordered: %zu cuts were not enough",
                           count, b->cuts);
        }
    }
    if (!has_memory || !SL_RESERVE(&bsp->visits, bsp->nodes.count) ||
        !SL_RESERVE(&bsp->pieces, bsp->placed.count)) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

sl_status sl_bsp_create(const sl_vec3 *corners, size_t triangle_count, sl_bsp **bsp,
                        sl_error *error) {
    *bsp = NULL;
    if (triangle_count > UINT32_MAX / 3) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "%zu triangles are too many for one BSP tree",
                       triangle_count);
    }
    builder b = {.bsp = calloc(1, sizeof(sl_bsp))};
    sl_status status = b.bsp ? build(&b, corners, triangle_count, error) : SL_FAIL_MEMORY(error);
    SL_RELEASE(&b.jobs);
    SL_RELEASE(&b.waiting);
    SL_RELEASE(&b.front);
    SL_RELEASE(&b.back);
    if (status == SL_OK) {
        *bsp = b.bsp;
    } else {
        sl_bsp_destroy(b.bsp);
    }
    return status;
}

void sl_bsp_destroy(sl_bsp *bsp) {
    if (bsp) {
        SL_RELEASE(&bsp->soup.corners);
        SL_RELEASE(&bsp->soup.planes);
        SL_RELEASE(&bsp->nodes);
        SL_RELEASE(&bsp->placed);
        SL_RELEASE(&bsp->visits);
        SL_RELEASE(&bsp->pieces);
        free(bsp);
    }
}

const sl_bsp_piece *sl_bsp_order(sl_bsp *bsp, sl_vec3 eye, size_t *count) {
    visit *stack = bsp->visits.items;
    size_t depth = 0;
    if (bsp->nodes.count > 0) {
        stack[depth++] = (visit){0, false};
    }
    *count = 0;
    while (depth > 0) {
        visit top = stack[--depth];
        const node *at = &bsp->nodes.items[top.node];
        bool eye_in_front = sl_bsp_height(at->plane, eye) > 0;
        uint32_t next = eye_in_front != top.near_side_done ? at->front : at->back;
        if (!top.near_side_done) {
            stack[depth++] = (visit){top.node, true};
        }
        for (uint32_t i = 0; top.near_side_done && i < at->placed_count; i++) {
            sl_bsp_polygon polygon = bsp->placed.items[at->first_placed + i];
            bsp->pieces.items[(*count)++] =
                (sl_bsp_piece){bsp->soup.corners.items + polygon.first_corner, polygon.corner_count,
                               polygon.triangle};
        }
        if (next != NO_CHILD) {
            stack[depth++] = (visit){next, false};
        }
    }
    return bsp->pieces.items;
}
