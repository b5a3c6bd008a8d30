#include "import/generate/tunnels/rock.h"

#include "base/random.h"

enum {
    SEGMENTS = 24
};

/// A hollow is round, with its axis this high over a flat floor.
static const double AXIS_HEIGHT_M = 1.4;
static const double CHAMBER_RADIUS_M = 3.6;
/// Over two steps of the grid, so that the two dead ends never share a vertex.
static const double PLUG_M = 2.6;
/// How far walls stray from round. Floors are smooth.
static const double ROUGHNESS_M = 0.16;
/// Only points next to the surface need their true distance.
static const double FAR_M = 1.5 * SL_ROCK_STEP_M;

/// What one hollow does to the grid points above each other.
typedef struct cross_section {
    double floor_z;
    double aside_m; ///< From the axis.
    double radius_m;
    double plug_depth_m; ///< Positive inside a plug.
} cross_section;

/// The grid's outermost points are left as rock, so that the surface is closed.
static size_t point_near(const sl_rock *rock, double position) {
    return (size_t)sl_clamp(round(position / SL_ROCK_STEP_M), 1, (double)rock->side - 2);
}

static void dig_column(sl_rock *rock, size_t x, size_t y, cross_section cut) {
    if (cut.aside_m > cut.radius_m + FAR_M) {
        return;
    }
    double axis_z = cut.floor_z + AXIS_HEIGHT_M;
    size_t last = point_near(rock, axis_z + cut.radius_m + FAR_M);
    for (size_t z = point_near(rock, cut.floor_z - FAR_M); z <= last; z++) {
        size_t point = (z * rock->side + y) * rock->side + x;
        double height = (double)z * SL_ROCK_STEP_M;
        double wall = sl_vec2_length((sl_vec2){cut.aside_m, height - axis_z}) - cut.radius_m +
                      sl_random_between(&(sl_random){point}, -ROUGHNESS_M, ROUGHNESS_M);
        double distance = sl_max(sl_max(wall, cut.floor_z - height), cut.plug_depth_m);
        rock->distances[point] = (float)sl_min(rock->distances[point], distance);
    }
}

/// The floor and the distance aside, at the point of `path` that is nearest as seen from above.
static cross_section cut_nearest(const sl_vec3 *path, size_t segment_count, bool is_plugged,
                                 sl_vec2 place) {
    cross_section cut = {path[0].z, sl_vec2_length(sl_vec2_sub(place, sl_vec3_xy(path[0]))), 0,
                         -FAR_M};
    for (size_t i = 0; i < segment_count; i++) {
        sl_vec2 along = sl_vec3_xy(sl_vec3_sub(path[i + 1], path[i]));
        sl_vec2 offset = sl_vec2_sub(place, sl_vec3_xy(path[i]));
        double share = sl_clamp(sl_vec2_dot(offset, along) / sl_vec2_dot(along, along), 0, 1);
        double aside_m = sl_vec2_length(sl_vec2_sub(offset, sl_vec2_scale(along, share)));
        if (aside_m < cut.aside_m) {
            cut.floor_z = sl_vec3_lerp(path[i], path[i + 1], share).z;
            cut.aside_m = aside_m;
        }
    }
    if (is_plugged) {
        const sl_vec3 *middle = &path[segment_count / 2];
        sl_vec2 along = sl_vec3_xy(sl_vec3_sub(middle[1], middle[-1]));
        double past = sl_vec2_dot(sl_vec2_sub(place, sl_vec3_xy(*middle)), along);
        cut.plug_depth_m = PLUG_M / 2 - fabs(past) / sl_vec2_length(along);
    }
    return cut;
}

/// A path of no segments makes a dome.
static void dig_path(sl_rock *rock, const sl_vec3 *path, size_t segment_count, double radius_m,
                     bool is_plugged) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i <= segment_count; i++) {
        bounds = sl_box_add_point(bounds, path[i]);
    }
    bounds = sl_box_grow(bounds, radius_m + FAR_M);
    for (size_t y = point_near(rock, bounds.min.y); y <= point_near(rock, bounds.max.y); y++) {
        for (size_t x = point_near(rock, bounds.min.x); x <= point_near(rock, bounds.max.x); x++) {
            sl_vec2 place = {(double)x * SL_ROCK_STEP_M, (double)y * SL_ROCK_STEP_M};
            cross_section cut = cut_nearest(path, segment_count, is_plugged, place);
            cut.radius_m = radius_m;
            dig_column(rock, x, y, cut);
        }
    }
}

bool sl_rock_dig(sl_rock *rock, const sl_network *network) {
    rock->side = (size_t)(network->size_m / SL_ROCK_STEP_M) + 1;
    size_t count = rock->side * rock->side * rock->side;
    rock->distances = calloc(count, sizeof *rock->distances);
    if (!rock->distances) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        rock->distances[i] = (float)FAR_M;
    }
    for (size_t i = 0; i < network->junctions.count; i++) {
        dig_path(rock, &network->junctions.items[i], 0, CHAMBER_RADIUS_M, false);
    }
    for (size_t i = 0; i < network->tunnels.count; i++) {
        const sl_tunnel *tunnel = &network->tunnels.items[i];
        sl_vec3 path[SEGMENTS + 1];
        for (int at = 0; at <= SEGMENTS; at++) {
            path[at] = sl_tunnel_floor_at(network, tunnel, (double)at / SEGMENTS);
        }
        dig_path(rock, path, SEGMENTS, tunnel->radius_m, !tunnel->is_open);
    }
    return true;
}
