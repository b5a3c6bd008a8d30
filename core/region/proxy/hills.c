// A region that no border and no ground below some height enters is solid up to that height all
// over, if it is anywhere. Regions reach past their object, so that neighbours overlap.
#include "region/proxy/hills.h"

#include "geometry/polygon.h"
#include "region/proxy/clearing.h"

static const double OVERLAP_M = 8;
static const double LEAST_TERRACE_HEIGHT_M = 0.5;
/// A contour runs this far below its terrace's height, so that level ground does not lie on it.
static const double CLEARANCE_M = 1e-3 * M_SQRT2;

enum {
    TERRACES = 7,
    SEEDS_A_TERRACE = 2
};

static bool list_contours(const sl_terrain *terrain, double height, sl_obstacles *obstacles) {
    obstacles->count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < terrain->near_borders.count; i++) {
        const sl_rim *border = &terrain->borders.items[terrain->near_borders.items[i]];
        ok = SL_PUSH(obstacles, (sl_segment){sl_vec3_xy(border->from), sl_vec3_xy(border->to)});
    }
    for (size_t t = 0; ok && t < terrain->triangles.count; t++) {
        const sl_vec3 *corners = terrain->triangles.items[t].corners;
        sl_vec2 crossings[3];
        int count = 0;
        for (int i = 0; i < 3; i++) {
            sl_vec3 from = corners[i];
            sl_vec3 to = corners[(i + 1) % 3];
            if ((from.z < height) != (to.z < height)) {
                crossings[count++] =
                    sl_vec3_xy(sl_vec3_lerp(from, to, (height - from.z) / (to.z - from.z)));
            }
        }
        ok = count < 2 || SL_PUSH(obstacles, (sl_segment){crossings[0], crossings[1]});
    }
    return ok;
}

/// Contour lines shape a region, but ground that folds under an overhang can lie inside them.
static bool list_low_ground(const sl_terrain *terrain, double height, sl_box area,
                            sl_obstacles *obstacles) {
    obstacles->count = 0;
    bool ok = true;
    for (size_t t = 0; ok && t < terrain->triangles.count; t++) {
        sl_polygon low;
        sl_polygon_set_corners(&low, terrain->triangles.items[t].corners);
        sl_box bounds = sl_polygon_bounds(&low);
        if (bounds.min.z < height && sl_box_meets_xy(bounds, area)) {
            sl_polygon_clip(&low, (sl_vec3){0, 0, 1}, height);
            ok = sl_add_obstacle(obstacles, &low);
        }
    }
    return ok;
}

static bool add_terrace(const sl_terrain *terrain, sl_box area, sl_vec2 seed, double height,
                        sl_prism prism, sl_obstacles *obstacles, sl_prisms *prisms) {
    if (sl_terrain_solid_height(terrain, seed) <= height) {
        return true;
    }
    sl_convex region;
    sl_convex_set_box(&region, area);
    if (!list_contours(terrain, height, obstacles)) {
        return false;
    }
    sl_trim_obstacles(obstacles, &region);
    sl_clear_region(&region, seed, obstacles);
    if (!list_low_ground(terrain, height, sl_convex_bounds(&region), obstacles)) {
        return false;
    }
    sl_trim_obstacles(obstacles, &region);
    sl_clear_region(&region, seed, obstacles);
    return sl_prisms_add(prisms, prism, &region);
}

/// Moves `seed` down to the next highest middle of a triangle that is above `height`, in `area` and
/// not yet in a prism.
static bool find_seed(const sl_terrain *terrain, const sl_prisms *prisms, size_t first_prism,
                      sl_box area, double height, double top, sl_vec3 *seed) {
    double below_z = seed->z;
    *seed = (sl_vec3){0, 0, height};
    for (size_t t = 0; t < terrain->triangles.count; t++) {
        const sl_vec3 *corners = terrain->triangles.items[t].corners;
        sl_vec3 middle = sl_triangle_middle(corners);
        if (middle.z > seed->z && middle.z < below_z &&
            sl_box_meets_xy(area, (sl_box){middle, middle}) &&
            !sl_prisms_cover(prisms, first_prism, sl_vec3_xy(middle), -INFINITY, top)) {
            *seed = middle;
        }
    }
    return seed->z > height;
}

static bool fill_object(sl_terrain *terrain, uint32_t object, sl_obstacles *obstacles,
                        sl_prisms *prisms) {
    const sl_proxy_source *source = terrain->source;
    sl_box bounds = sl_source_object(source, object).bounds;
    sl_box area = sl_box_grow(bounds, OVERLAP_M);
    double step = sl_max(sl_box_size(bounds).z / TERRACES, LEAST_TERRACE_HEIGHT_M);
    size_t first_prism = prisms->list.count;
    bool ok =
        bounds.max.z < source->floor_z + LEAST_TERRACE_HEIGHT_M || sl_terrain_gather(terrain, area);
    for (int terrace = TERRACES - 1; ok && terrace >= 0; terrace--) {
        double height = bounds.min.z + step * terrace - CLEARANCE_M;
        if (height > bounds.max.z || height < source->floor_z + LEAST_TERRACE_HEIGHT_M) {
            continue;
        }
        sl_prism prism = {.bottom = -INFINITY,
                          .top = height - terrain->widest_crack_m,
                          .gap_m = terrain->widest_crack_m,
                          .object = object};
        sl_vec3 seed = {0, 0, INFINITY};
        for (int i = 0; ok && i < SEEDS_A_TERRACE &&
                        find_seed(terrain, prisms, first_prism, bounds, height, prism.top, &seed);
             i++) {
            ok = add_terrace(terrain, area, sl_vec3_xy(seed), height, prism, obstacles, prisms);
        }
    }
    return ok;
}

bool sl_fill_hills(sl_terrain *terrain, sl_slice objects, sl_prisms *prisms) {
    sl_obstacles obstacles = {0};
    bool ok = true;
    for (uint32_t i = (uint32_t)objects.first; ok && i < objects.end; i++) {
        ok = sl_source_object(terrain->source, i).kind != SL_KIND_GROUND ||
             fill_object(terrain, i, &obstacles, prisms);
    }
    SL_RELEASE(&obstacles);
    return ok;
}
