/// Cuts space into boxes: small ones at surfaces, and large ones between them.
#include "region/soup/draft.h"

/// Beyond any cell.
static const double ALL_SPACE_M = 2e9;

static const double TINY_TILE_M = 0.25;

/// No more lie along the edge of a lone triangle, or a sky box would take millions.
static const double MOST_TILES_ALONG_AN_EDGE = 128;

/// No cut is nearer to a side than this share of the width.
static const double OUTER_SHARE = 0.25;

enum {
    /// A tile with more is cut further, if it is not tiny.
    MOST_TRIANGLES = 48,
    /// The work on a tile grows faster than its triangles. Past this, only the largest occlude.
    MOST_OCCLUDERS = 96,
    LEVEL_BINS = 64,
};

/// Appends the triangles from `first` to `end` that come within the detour of `box`.
static void list_near(sl_rooms_draft *draft, size_t first, size_t end, sl_box box) {
    sl_box reach = sl_box_grow(box, draft->detour_m);
    draft->lists.count = end;
    draft->ok = draft->ok && SL_RESERVE(&draft->lists, end + (end - first));
    for (size_t i = first; draft->ok && i < end; i++) {
        sl_facet facet;
        sl_facet_set_triangle(&facet, &draft->triangles.items[draft->lists.items[i]]);
        sl_facet_clip_to_box(&facet, reach);
        if (facet.count > 0) {
            draft->lists.items[draft->lists.count++] = draft->lists.items[i];
        }
    }
}

static double area_inside(const sl_soup_triangle *triangle, sl_box box) {
    sl_facet facet;
    sl_facet_set_triangle(&facet, triangle);
    sl_facet_clip_to_box(&facet, box);
    return triangle->is_opaque ? sl_facet_area(&facet) : 0;
}

/// The plane of the most wall or floor near the middle, or else the middle. A silhouette that lies
/// in a tile's face is kept exactly, and one inside a tile is partly lost.
static double choose_split(const sl_rooms_draft *draft, size_t first, sl_box box, int axis) {
    double width = sl_along(sl_box_size(box), axis);
    double low = sl_along(box.min, axis) + width * OUTER_SHARE;
    double span = width * (1 - 2 * OUTER_SHARE);
    double areas[LEVEL_BINS] = {0};
    double best_area = 0;
    double best = sl_along(sl_box_center(box), axis);
    for (size_t i = first; i < draft->lists.count; i++) {
        const sl_soup_triangle *triangle = &draft->triangles.items[draft->lists.items[i]];
        double level = sl_along(triangle->corners[0], axis);
        if (level >= low && level < low + span && level == sl_along(triangle->corners[1], axis) &&
            level == sl_along(triangle->corners[2], axis)) {
            double *area =
                &areas[(size_t)sl_min((level - low) / span * LEVEL_BINS, LEVEL_BINS - 1)];
            *area += area_inside(triangle, box);
            best = *area > best_area ? level : best;
            best_area = sl_max(best_area, *area);
        }
    }
    return best;
}

/// Lists the opaque triangles, the largest first, as those close the most at once.
static void list_occluders(sl_rooms_draft *draft, sl_draft_tile *tile, size_t first, sl_box box) {
    double areas[MOST_OCCLUDERS + 1];
    tile->first_occluder = draft->occluders.count;
    draft->ok =
        draft->ok && SL_RESERVE(&draft->occluders, tile->first_occluder + MOST_OCCLUDERS + 1);
    for (size_t i = first; draft->ok && i < draft->lists.count; i++) {
        uint32_t *chosen = draft->occluders.items + tile->first_occluder;
        double area = area_inside(&draft->triangles.items[draft->lists.items[i]],
                                  sl_box_grow(box, draft->detour_m));
        if (area > 0) {
            size_t place = tile->occluder_count;
            for (; place > 0 && areas[place - 1] < area; place--) {
                areas[place] = areas[place - 1];
                chosen[place] = chosen[place - 1];
            }
            areas[place] = area;
            chosen[place] = draft->lists.items[i];
            tile->occluder_count += tile->occluder_count < MOST_OCCLUDERS;
        }
    }
    draft->occluders.count += tile->occluder_count;
}

static void make_leaf(sl_rooms_draft *draft, size_t first, sl_box box) {
    sl_draft_tile tile = {.axis = SL_TILE_LEAF,
                          .first_room = (uint32_t)draft->partition.rooms.count};
    list_occluders(draft, &tile, first, box);
    draft->pads.list.count = 0;
    for (size_t i = tile.first_occluder; draft->ok && i < draft->occluders.count; i++) {
        draft->ok =
            sl_pads_add(&draft->pads, &draft->triangles.items[draft->occluders.items[i]], box);
    }
    draft->ok = draft->ok && sl_partition_tile(&draft->partition, box, &draft->pads, &tile.top);
    tile.room_count = (uint32_t)draft->partition.rooms.count - tile.first_room;
    draft->ok = draft->ok && SL_PUSH(&draft->tiles, tile);
    if (draft->ok) {
        sl_link_objects(draft, box, first);
        sl_measure_facings(draft, box);
    }
}

/// Whether one flat sheet runs right across `box`, and nothing else is there. Both sides of it are
/// convex, so cutting them would show nothing more.
static bool is_one_sheet(const sl_rooms_draft *draft, size_t first, sl_box box) {
    sl_box reach = sl_box_grow(box, draft->detour_m);
    const sl_soup_triangle *model = &draft->triangles.items[draft->lists.items[first]];
    const sl_vec3 *at = model->corners;
    sl_vec3 normal = sl_vec3_unit(sl_triangle_normal(at));
    sl_plane plane = {normal, sl_vec3_dot(normal, at[0])};
    sl_facet facet;
    double area = 0;
    for (size_t i = first; i < draft->lists.count; i++) {
        const sl_soup_triangle *triangle = &draft->triangles.items[draft->lists.items[i]];
        sl_facet_set_triangle(&facet, triangle);
        sl_facet_clip_to_box(&facet, reach);
        for (int corner = 0; corner < facet.count; corner++) {
            if (!(fabs(sl_plane_height(plane, facet.corners[corner])) <=
                  draft->pads.padding_m / 2) ||
                triangle->is_opaque != model->is_opaque) {
                return false;
            }
        }
        area += sl_facet_area(&facet);
    }
    sl_facet_set_section(&facet, plane, reach);
    return area >= sl_facet_area(&facet) - draft->detour_m * draft->detour_m;
}

/// How wide a tile may stay: more than usual only if all its triangles are huge.
static double widest_tile(const sl_rooms_draft *draft, size_t first) {
    if (draft->lists.count - first > MOST_TRIANGLES) {
        return TINY_TILE_M;
    }
    double shortest_m = INFINITY;
    for (size_t i = first; i < draft->lists.count; i++) {
        const sl_vec3 *at = draft->triangles.items[draft->lists.items[i]].corners;
        for (int side = 0; side < 3; side++) {
            shortest_m =
                sl_min(shortest_m, sl_vec3_length(sl_vec3_sub(at[(side + 1) % 3], at[side])));
        }
    }
    return sl_max(draft->tile_size_m, shortest_m / MOST_TILES_ALONG_AN_EDGE);
}

/// Chooses a cut that parts `box` from the empty space round `bounds`, or else halves it.
static bool choose_cut(const sl_rooms_draft *draft, size_t first, sl_box box, sl_box bounds,
                       sl_draft_tile *tile) {
    size_t count = draft->lists.count - first;
    for (int axis = 2; count > 0 && axis >= 0; axis--) {
        bool low = sl_along(box.min, axis) < sl_along(bounds.min, axis);
        if (low || sl_along(box.max, axis) > sl_along(bounds.max, axis)) {
            *tile = (sl_draft_tile){.axis = axis,
                                    .split = sl_along(low ? bounds.min : bounds.max, axis)};
            return true;
        }
    }
    sl_vec3 size = sl_box_size(box);
    int axis = size.x >= sl_max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    double widest_m = widest_tile(draft, first);
    if (count == 0 || sl_along(size, axis) <= sl_max(widest_m, 2 * draft->detour_m) ||
        (count <= MOST_TRIANGLES && is_one_sheet(draft, first, box))) {
        return false;
    }
    *tile = (sl_draft_tile){.axis = axis, .split = choose_split(draft, first, box, axis)};
    return true;
}

/// The triangles near `box` are in the lists from `first` on.
static void make_tile(sl_rooms_draft *draft, size_t first, sl_box box, sl_box bounds, int depth) {
    sl_draft_tile tile;
    if (depth + 1 == SL_DEEPEST_TILE || !choose_cut(draft, first, box, bounds, &tile)) {
        make_leaf(draft, first, box);
        return;
    }
    uint32_t number = (uint32_t)draft->tiles.count;
    size_t end = draft->lists.count;
    sl_box lower = {box.min, sl_moved_along(box.max, tile.axis, tile.split)};
    sl_box upper = {sl_moved_along(box.min, tile.axis, tile.split), box.max};
    draft->ok = draft->ok && number < INT32_MAX && SL_PUSH(&draft->tiles, tile);
    for (int side = 0; side < 2 && draft->ok; side++) {
        draft->tiles.items[number].upper = (uint32_t)draft->tiles.count;
        list_near(draft, first, end, side ? upper : lower);
        make_tile(draft, end, side ? upper : lower, bounds, depth + 1);
    }
    if (draft->ok) {
        sl_link_tiles(draft, number + 1, draft->tiles.items[number].upper,
                      (sl_box){upper.min, lower.max}, tile.axis);
    }
}

void sl_make_tiles(sl_rooms_draft *draft, sl_box bounds) {
    draft->ok = draft->ok && SL_RESIZE(&draft->lists, draft->triangles.count);
    for (uint32_t i = 0; draft->ok && i < draft->triangles.count; i++) {
        draft->lists.items[i] = i;
    }
    make_tile(draft, 0, sl_box_grow((sl_box){0}, ALL_SPACE_M),
              sl_box_grow(bounds, 2 * draft->detour_m), 0);
}
