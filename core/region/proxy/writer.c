#include "region/proxy/writer.h"

#include "region/proxy/records.h"
#include "region/proxy/source.h"

#include <string.h>

/// Prisms are stored this much smaller, which covers every tolerance used in finding them.
static const double SHRINK_M = 1e-3;

static bool store(sl_u32s *words, const void *record, size_t size) {
    size_t at = words->count;
    size_t end = at + size / sizeof *words->items;
    if (!SL_RESIZE(words, end)) {
        return false;
    }
    memcpy(words->items + at, record, size);
    return true;
}

static sl_extent extent_of(sl_box box, sl_vec2 anchor, float top) {
    return (sl_extent){{sl_float_down(box.min.x - anchor.x), sl_float_down(box.min.y - anchor.y)},
                       {sl_float_up(box.max.x - anchor.x), sl_float_up(box.max.y - anchor.y)},
                       top};
}

static bool store_outline(const sl_vec3 *points, uint32_t count, sl_vec2 anchor, sl_u32s *words) {
    sl_box box = sl_box_empty();
    for (size_t i = 0; i < count; i++) {
        box = isinf(points[i].z) ? box : sl_box_add_point(box, points[i]);
    }
    const sl_outline_record record = {extent_of(box, anchor, sl_float_up(box.max.z)), count};
    bool ok = store(words, &record, sizeof record);
    for (size_t i = 0; ok && i < count; i++) {
        const sl_outline_point point = {(float)(points[i].x - anchor.x),
                                        (float)(points[i].y - anchor.y), sl_float_up(points[i].z)};
        ok = store(words, &point, sizeof point);
    }
    return ok;
}

static sl_side_record side_record(sl_half_plane side, double shrink_m) {
    return (sl_side_record){{(float)side.normal.x, (float)side.normal.y},
                            sl_float_down(side.limit - shrink_m)};
}

static void list_wall_sides(sl_vec2 from, sl_vec2 to, sl_side_record *sides) {
    sl_half_plane line = sl_half_plane_left_of(from, to);
    sl_vec2 onward = {-line.normal.y, line.normal.x};
    sl_vec2 backward = sl_vec2_scale(onward, -1);
    sides[0] = side_record((sl_half_plane){backward, sl_vec2_dot(backward, from)}, SHRINK_M);
    sides[1] = side_record((sl_half_plane){onward, sl_vec2_dot(onward, to)}, SHRINK_M);
    sides[2] = side_record(line, 0);
}

static int list_sides(const sl_convex *shape, sl_side_record *sides, sl_prism_shape kind) {
    const sl_vec2 *corners = shape->corners;
    if (kind == SL_SHAPE_WALL) {
        list_wall_sides(corners[0], corners[1], sides);
        return SL_WALL_SIDES;
    }
    if (kind == SL_SHAPE_CORNER) {
        list_wall_sides(corners[0], corners[1], sides);
        list_wall_sides(corners[1], corners[2], sides + SL_WALL_SIDES);
        sides[SL_CORNER_SIDES - 1] = side_record((sl_half_plane){corners[1], 0}, 0);
        return SL_CORNER_SIDES;
    }
    for (int i = 0; i < shape->count; i++) {
        sides[i] = side_record(sl_convex_side(shape, i), SHRINK_M);
    }
    return shape->count;
}

static bool store_prism(const sl_prisms *prisms, size_t number, sl_vec2 anchor, sl_u32s *words) {
    const sl_prism *prism = &prisms->list.items[number];
    sl_convex shape;
    sl_prisms_region(prisms, number, &shape);
    sl_box bounds = sl_convex_bounds(&shape);
    for (int i = 0; i < shape.count; i++) {
        shape.corners[i] = sl_vec2_sub(shape.corners[i], anchor);
    }
    sl_side_record sides[SL_CONVEX_MOST_CORNERS];
    const sl_prism_record record = {extent_of(bounds, anchor, sl_float_down(prism->top - SHRINK_M)),
                                    sl_float_down(sl_max(prism->gap_m - 2 * SL_NOISE_M, 0)),
                                    (uint16_t)list_sides(&shape, sides, prism->shape),
                                    prism->shape};
    return store(words, &record, sizeof record) &&
           store(words, sides, record.side_count * sizeof *sides);
}

bool sl_write_proxy(sl_box reach, const sl_outliner *outliner, const sl_prisms *prisms,
                    size_t first, size_t end, sl_u32s *words) {
    // Whole metres are exact in a float.
    sl_vec2 anchor = {round(sl_box_center(reach).x), round(sl_box_center(reach).y)};
    const sl_proxy_header header = {
        .anchor = {(float)anchor.x, (float)anchor.y},
        .outline_size = (uint32_t)(outliner->ends.count * sizeof(sl_outline_record) +
                                   outliner->points.count * sizeof(sl_outline_point)),
        .reach_m = (float)sl_max(sl_box_size(reach).x, sl_box_size(reach).y) / 2 + 1};
    bool ok = store(words, &header, sizeof header);
    for (size_t i = 0; ok && i < outliner->ends.count; i++) {
        uint32_t start = i ? outliner->ends.items[i - 1] : 0;
        ok = store_outline(&outliner->points.items[start], outliner->ends.items[i] - start, anchor,
                           words);
    }
    for (size_t i = first; ok && i < end; i++) {
        ok = store_prism(prisms, i, anchor, words);
    }
    return ok;
}
