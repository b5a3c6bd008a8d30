// The posts start on the trend, and three passes move them. Each moves posts one way only, so what
// it has achieved under one building it cannot undo under the next. A pass works where a footprint
// crosses the ground's own edges, which is where the two are farthest apart. Last, the ground
// is taken out of any tunnel or basement that it has ended up in.
#include "import/ground/field.h"

#include "base/error.h"
#include "geometry/polygon.h"
#include "import/ground/parts.h"
#include "import/ground/passages.h"

static const double MARGIN_M = 100;
/// Leaves room round a building for the ground to return to the trend.
static const double FINE_MARGIN_M = 2 * SL_POST_SPACING_M;
/// A wider part is no building, and would cost a post for every 8 m of it.
static const double WIDEST_FOOTING_M = 2048;
/// How far below a roof the ground stays. The least is for flat things, so that they do not
/// flicker.
static const double LEAST_COVER_M = 0.03;
static const double MOST_COVER_M = 1;
/// Keeps the error of a float from rounding a whole centimetre up to the next.
static const double ROUNDING_SLACK_CM = 0.05;

typedef enum pass {
    PRESS_TO_BASES,
    RAISE_TO_BASES,
    KEEP_UNDER_ROOFS,
    PASS_COUNT
} pass;

/// The ground must reach `z`: from below if `sign` is 1, and from above if it is -1.
typedef struct demand {
    float z; ///< Of the same type as a post, so that a post can reach it exactly.
    double sign;
} demand;

sl_field sl_field_empty(sl_box bounds, double most_roots) {
    bounds = sl_box_grow(bounds, MARGIN_M);
    for (int level = SL_TILE_LEVEL;; level++) {
        double root_m = ldexp(SL_POST_SPACING_M, level);
        sl_vec2 first = {floor(bounds.min.x / root_m), floor(bounds.min.y / root_m)};
        sl_vec2 count = {ceil(bounds.max.x / root_m) - first.x,
                         ceil(bounds.max.y / root_m) - first.y};
        if (count.x * count.y <= most_roots) {
            return (sl_field){.corner = sl_vec2_scale(first, root_m),
                              .root_level = level,
                              .root_count = {(int64_t)count.x, (int64_t)count.y},
                              .trend = sl_trend_empty(sl_max(count.x, count.y) * root_m)};
        }
    }
}

void sl_field_release(sl_field *field) {
    sl_trend_release(&field->trend);
    sl_map_release(&field->tile_index);
    SL_RELEASE(&field->tiles);
}

static const uint64_t *find_tile(const sl_field *field, int64_t x, int64_t y) {
    return sl_map_find(&field->tile_index,
                       sl_lattice_key(0, x >> SL_TILE_LEVEL, y >> SL_TILE_LEVEL));
}

/// Every post near a footing is stored.
static float *stored_height(const sl_field *field, int64_t x, int64_t y) {
    sl_field_tile *tile = &field->tiles.items[*find_tile(field, x, y)];
    return &tile->heights[y % SL_POSTS_A_TILE][x % SL_POSTS_A_TILE];
}

static sl_vec2 place_of(int64_t x, int64_t y) {
    return (sl_vec2){(double)x * SL_POST_SPACING_M, (double)y * SL_POST_SPACING_M};
}

bool sl_field_post(sl_field *field, int64_t x, int64_t y, sl_vec3 *post) {
    double height = 0;
    if (find_tile(field, x, y)) {
        height = *stored_height(field, x, y);
    } else if (!sl_trend_height(&field->trend, place_of(x, y), &height)) {
        return false;
    }
    sl_vec2 place = sl_vec2_add(field->corner, place_of(x, y));
    *post = (sl_vec3){place.x, place.y, ceil(height * 100 - ROUNDING_SLACK_CM) / 100};
    return true;
}

static bool store_tile(sl_field *field, int64_t x, int64_t y) {
    if (sl_map_find(&field->tile_index, sl_lattice_key(0, x, y))) {
        return true;
    }
    sl_field_tile tile = {.x = x, .y = y};
    for (int row = 0; row < SL_POSTS_A_TILE; row++) {
        for (int column = 0; column < SL_POSTS_A_TILE; column++) {
            double height = 0;
            sl_vec2 place = place_of(x * SL_POSTS_A_TILE + column, y * SL_POSTS_A_TILE + row);
            if (!sl_trend_height(&field->trend, place, &height)) {
                return false;
            }
            tile.heights[row][column] = (float)height;
        }
    }
    return SL_PUSH(&field->tiles, tile) &&
           sl_map_put(&field->tile_index, sl_lattice_key(0, x, y), field->tiles.count - 1);
}

static bool is_too_wide(sl_box bounds) {
    sl_vec3 size = sl_box_size(bounds);
    return sl_max(size.x, size.y) > WIDEST_FOOTING_M;
}

static bool store_tiles_under(sl_field *field, sl_box bounds) {
    bounds = sl_box_grow(bounds, FINE_MARGIN_M);
    sl_vec2 low = sl_vec2_sub(sl_vec3_xy(bounds.min), field->corner);
    sl_vec2 high = sl_vec2_sub(sl_vec3_xy(bounds.max), field->corner);
    bool ok = true;
    for (int64_t y = (int64_t)low.y / SL_TILE_M; y <= (int64_t)high.y / SL_TILE_M; y++) {
        for (int64_t x = (int64_t)low.x / SL_TILE_M; x <= (int64_t)high.x / SL_TILE_M; x++) {
            ok = ok && store_tile(field, x, y);
        }
    }
    return ok;
}

/// Moves three posts, the nearest most and none past the demand, until their blend meets it.
static void meet_at_point(float *const *posts, const double *weights, demand wanted) {
    // Each round either meets the demand or brings one more post all the way.
    for (int round = 0; round < 3; round++) {
        double shortfall = 0;
        double leverage = 0;
        for (int i = 0; i < 3; i++) {
            double room = wanted.sign * (wanted.z - *posts[i]);
            shortfall += weights[i] * room;
            leverage += room > 0 ? weights[i] * weights[i] : 0;
        }
        if (shortfall <= 0 || leverage == 0) {
            return;
        }
        for (int i = 0; i < 3; i++) {
            double room = sl_max(0, wanted.sign * (wanted.z - *posts[i]));
            *posts[i] =
                (float)(*posts[i] + wanted.sign * sl_min(room, shortfall * weights[i] / leverage));
        }
    }
}

/// `triangle` is measured in posts.
static void meet_in_square(const sl_field *field, int64_t x, int64_t y, const sl_polygon *triangle,
                           demand wanted) {
    sl_vec3 corner = {(double)x, (double)y, 0};
    sl_polygon piece = *triangle;
    sl_polygon_clip_xy(&piece, (sl_box){corner, {corner.x + 1, corner.y + 1, 0}});
    for (int north = 0; north < 2 && piece.count > 0; north++) {
        float *posts[3] = {stored_height(field, x, y), stored_height(field, x + !north, y + north),
                           stored_height(field, x + 1, y + 1)};
        sl_vec3 across = north ? (sl_vec3){1, -1, 0} : (sl_vec3){-1, 1, 0};
        sl_polygon half = piece;
        sl_polygon_clip(&half, across, sl_vec3_dot(across, corner));
        for (int i = 0; i < half.count; i++) {
            sl_vec3 at = sl_vec3_sub(half.corners[i], corner);
            double most = sl_clamp(sl_max(at.x, at.y), 0, 1);
            double least = sl_clamp(sl_min(at.x, at.y), 0, 1);
            meet_at_point(posts, (double[]){1 - most, most - least, least}, wanted);
        }
    }
}

static sl_vec3 in_posts(const sl_field *field, sl_vec3 point) {
    return (sl_vec3){(point.x - field->corner.x) / SL_POST_SPACING_M,
                     (point.y - field->corner.y) / SL_POST_SPACING_M, 0};
}

static void meet_under_triangle(const sl_field *field, const sl_mesh *mesh, size_t t,
                                demand wanted) {
    sl_polygon triangle = {.count = 3};
    for (size_t i = 0; i < 3; i++) {
        triangle.corners[i] = in_posts(field, sl_mesh_corner(mesh, t, i));
    }
    if (sl_polygon_area_xy(&triangle) == 0) {
        return;
    }
    sl_box box = sl_polygon_bounds(&triangle);
    for (int64_t y = (int64_t)box.min.y; y <= (int64_t)box.max.y; y++) {
        for (int64_t x = (int64_t)box.min.x; x <= (int64_t)box.max.x; x++) {
            meet_in_square(field, x, y, &triangle, wanted);
        }
    }
}

static demand demand_of(const sl_footing *footing, pass which) {
    sl_box bounds = footing->bounds;
    if (which == KEEP_UNDER_ROOFS) {
        double cover = sl_clamp(sl_box_size(bounds).z / 2, LEAST_COVER_M, MOST_COVER_M);
        return (demand){(float)(bounds.max.z - cover), -1};
    }
    return (demand){(float)bounds.min.z, which == RAISE_TO_BASES ? 1 : -1};
}

/// A quick test, which spares level ground all the clipping.
static bool needs_pass(const sl_field *field, const sl_footing *footing, pass which) {
    if (is_too_wide(footing->bounds) || (!footing->stands && which != KEEP_UNDER_ROOFS)) {
        return false;
    }
    demand wanted = demand_of(footing, which);
    sl_vec3 low = in_posts(field, footing->bounds.min);
    sl_vec3 high = in_posts(field, footing->bounds.max);
    for (int64_t y = (int64_t)low.y; y <= (int64_t)high.y + 1; y++) {
        for (int64_t x = (int64_t)low.x; x <= (int64_t)high.x + 1; x++) {
            if (wanted.sign * (wanted.z - *stored_height(field, x, y)) > 0) {
                return true;
            }
        }
    }
    return false;
}

static sl_status run_pass(const sl_field *field, const sl_builder *builder,
                          const sl_footing *footing, pass which, sl_parts *parts, sl_error *error) {
    for (uint32_t object = 0; object < sl_builder_object_count(builder); object++) {
        const sl_footing *first = footing;
        bool is_needed = false;
        for (uint32_t left = sl_builder_object(builder, object).triangle_count; left; footing++) {
            is_needed = is_needed || needs_pass(field, footing, which);
            left -= footing->triangle_count;
        }
        if (!is_needed) {
            continue;
        }
        SL_TRY(sl_parts_load(parts, builder, object, error));
        for (size_t t = 0; t < parts->of_triangle.count; t++) {
            const sl_footing *own = &first[parts->of_triangle.items[t]];
            if (!is_too_wide(own->bounds) && (own->stands || which == KEEP_UNDER_ROOFS)) {
                meet_under_triangle(field, &parts->mesh, t, demand_of(own, which));
            }
        }
    }
    return SL_OK;
}

/// Of the stored posts round `bounds`: no ground there is higher.
static double highest_post(const sl_field *field, sl_box bounds) {
    sl_vec3 low = in_posts(field, bounds.min);
    sl_vec3 high = in_posts(field, bounds.max);
    double highest = -INFINITY;
    for (int64_t y = (int64_t)low.y; y <= (int64_t)high.y + 1; y++) {
        for (int64_t x = (int64_t)low.x; x <= (int64_t)high.x + 1; x++) {
            highest =
                find_tile(field, x, y) ? sl_max(highest, *stored_height(field, x, y)) : highest;
        }
    }
    return highest;
}

/// `point` must have its posts stored.
static double height_at(const sl_field *field, sl_vec3 point) {
    sl_vec3 at = in_posts(field, point);
    int64_t x = (int64_t)at.x;
    int64_t y = (int64_t)at.y;
    double most = sl_max(at.x - (double)x, at.y - (double)y);
    double least = sl_min(at.x - (double)x, at.y - (double)y);
    bool north = at.y - (double)y == most;
    return (1 - most) * *stored_height(field, x, y) + least * *stored_height(field, x + 1, y + 1) +
           (most - least) * *stored_height(field, x + !north, y + north);
}

/// If there is headroom between any of the floors and the ground above, it goes under them all.
static bool keep_under_floors(sl_field *field, const sl_mesh *floors) {
    bool is_buried = false;
    for (size_t t = 0; t < floors->materials.count; t++) {
        const sl_vec3 *corners = &floors->vertices.items[3 * t];
        if (is_too_wide(sl_triangle_bounds(corners))) {
            continue;
        }
        if (!store_tiles_under(field, sl_triangle_bounds(corners))) {
            return false;
        }
        for (int i = 0; i < 4; i++) {
            sl_vec3 point = i < 3 ? corners[i] : sl_triangle_middle(corners);
            is_buried |= height_at(field, point) >= point.z + SL_HEADROOM_M;
        }
    }
    for (size_t t = 0; is_buried && t < floors->materials.count; t++) {
        sl_box bounds = sl_triangle_bounds(&floors->vertices.items[3 * t]);
        if (!is_too_wide(bounds)) {
            meet_under_triangle(field, floors, t,
                                (demand){(float)(bounds.min.z - LEAST_COVER_M), -1});
        }
    }
    return true;
}

static sl_status clear_passages(sl_field *field, const sl_builder *builder, sl_error *error) {
    sl_passage_finder group = {0};
    sl_status status = SL_OK;
    while (status == SL_OK && sl_next_group(&group, builder)) {
        double ground_z = is_too_wide(group.bounds) ? INFINITY : highest_post(field, group.bounds);
        if (ground_z >= group.bounds.min.z + SL_HEADROOM_M) {
            status = sl_load_floors(&group, builder, ground_z, error);
            if (status == SL_OK && !keep_under_floors(field, &group.floors)) {
                status = SL_FAIL_MEMORY(error);
            }
        }
    }
    sl_passage_finder_release(&group);
    return status;
}

sl_status sl_field_fit(sl_field *field, const sl_builder *builder, const sl_footings *footings,
                       sl_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < footings->count; i++) {
        sl_box bounds = footings->items[i].bounds;
        sl_vec2 place = sl_vec2_sub(sl_vec3_xy(sl_box_center(bounds)), field->corner);
        ok = !footings->items[i].stands || sl_trend_add(&field->trend, place, bounds.min.z);
    }
    for (size_t i = 0; ok && i < footings->count; i++) {
        ok = is_too_wide(footings->items[i].bounds) ||
             store_tiles_under(field, footings->items[i].bounds);
    }
    sl_status status = ok ? SL_OK : SL_FAIL_MEMORY(error);
    sl_parts parts = {0};
    for (pass which = 0; status == SL_OK && which < PASS_COUNT; which++) {
        status = run_pass(field, builder, footings->items, which, &parts, error);
    }
    sl_parts_release(&parts);
    return status == SL_OK ? clear_passages(field, builder, error) : status;
}
