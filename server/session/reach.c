// A best-first search across the faces of cells. The eye may turn or set off in any level
// direction, so reach is a disc, drawn out ahead. Height is treated with more thrift, because sets
// grow fast with it: a walker is taken to stay on the ground until its velocity says otherwise,
// and nobody is taken to dive under it, where a set may be the whole scene.
#include "session/reach.h"

#include "geometry/vector.h"
#include "scene/ground_grid.h"
#include "scene/scene.h"

/// Until the first Pong.
static const double ASSUMED_DELAY_MS = 250;
/// A turn is reported, and its cell sent, in one round trip. The rest allows for jitter.
static const double ROUND_TRIPS = 1.5;
/// A prefetch may queue behind one other solve.
static const double SOLVES = 2;
/// The wait for the next eye update, and the time to send a view that opens at a corner.
static const double MARGIN_MS = 700;
static const double LONGEST_HORIZON_MS = 4000;

/// Straight ahead, reach is longer by this share.
static const double FORWARD_BIAS = 0.5;
/// A kerb, a stair or a jump.
static const double STEP_M = 0.5;
/// A metre of height counts as this many on the level.
static const double CLIMB_COST = 2;
static const double IMMINENT_S = 0.1;

typedef struct search {
    const sl_scene *scene;
    const sl_region_options *options;
    const sl_motion *motion;
    double horizon_s;
    double speed;
    bool walking;
    bool underground;
    sl_reached_cell *reached;
    size_t count;
} search;

double sl_reach_horizon_s(double delay_ms, double solve_ms) {
    double trip_ms = delay_ms > 0 ? delay_ms : ASSUMED_DELAY_MS;
    return sl_min(ROUND_TRIPS * trip_ms + SOLVES * solve_ms + MARGIN_MS, LONGEST_HORIZON_MS) / 1e3;
}

/// The lowest ground in a cell's column, or the scene's floor where there is none.
static double ground_below(const sl_scene *scene, sl_box bounds) {
    sl_ground_range ground = sl_ground_range_over(
        &scene->summary->ground, scene->file.sections[SL_SECTION_GROUND].records, bounds);
    double floor_z = scene->info.bounds.min.z;
    return ground.low <= ground.high ? sl_max(ground.low, floor_z) : floor_z;
}

static double just_below(double value) {
    return nextafter(value, -INFINITY);
}

static sl_vec3 nearest_inside(sl_box box, sl_vec3 point) {
    return (sl_vec3){sl_clamp(point.x, box.min.x, just_below(box.max.x)),
                     sl_clamp(point.y, box.min.y, just_below(box.max.y)),
                     sl_clamp(point.z, box.min.z, just_below(box.max.z))};
}

static bool is_imminent(const sl_motion *motion, sl_box bounds) {
    sl_vec3 soon = sl_vec3_add(motion->position, sl_vec3_scale(motion->velocity, IMMINENT_S));
    sl_box path = sl_box_add_point((sl_box){soon, soon}, motion->position);
    return path.max.x >= bounds.min.x && path.min.x < bounds.max.x && path.max.y >= bounds.min.y &&
           path.min.y < bounds.max.y && path.max.z >= bounds.min.z && path.min.z < bounds.max.z;
}

/// Infinite for a cell that the eye is not expected in.
static double lead_time_s(const search *s, sl_box bounds, bool on_ground) {
    const sl_motion *motion = s->motion;
    sl_vec3 offset = sl_vec3_sub(nearest_inside(bounds, motion->position), motion->position);
    double climb_m = motion->velocity.z * s->horizon_s * (1 + FORWARD_BIAS);
    double surprise_m = offset.z - sl_clamp(offset.z, sl_min(climb_m, 0), sl_max(climb_m, 0));
    if (s->walking && on_ground) {
        offset.z = surprise_m = 0;
    } else if (s->walking && surprise_m > STEP_M) {
        return INFINITY;
    }
    offset.z += surprise_m * (CLIMB_COST - 1);
    double distance_m = sl_vec3_length(offset);
    if (distance_m == 0) {
        return 0;
    }
    double approach = sl_max(sl_vec3_dot(offset, motion->velocity) / distance_m, 0);
    return distance_m / (s->speed + FORWARD_BIAS * approach);
}

/// Keeps `reached` in order from `first` on. When it is full, the latest cell drops out.
static void insert(search *s, size_t first, sl_reached_cell added) {
    for (size_t i = 0; i < s->count; i++) {
        if (s->reached[i].cell.id == added.cell.id) {
            return;
        }
    }
    size_t at = s->count;
    s->count += s->count < SL_MOST_REACHED_CELLS;
    for (; at > first && s->reached[at - 1].lead_s > added.lead_s; at--) {
        if (at < s->count) {
            s->reached[at] = s->reached[at - 1];
        }
    }
    if (at < s->count) {
        s->reached[at] = added;
    }
}

/// A point under the ground stands for the street above it, as when walking uphill.
static void probe(search *s, size_t first, sl_vec3 point) {
    sl_cell cell;
    if (sl_cell_at(s->scene, s->options, point, &cell, NULL) != SL_OK) {
        return;
    }
    double ground_z = ground_below(s->scene, cell.bounds);
    if (!s->underground && cell.bounds.max.z <= ground_z) {
        point.z = ground_z;
        sl_cell_at(s->scene, s->options, point, &cell, NULL);
    }
    double lead_s = lead_time_s(s, cell.bounds, cell.bounds.min.z <= ground_z);
    if (lead_s <= s->horizon_s) {
        insert(s, first, (sl_reached_cell){cell, lead_s, is_imminent(s->motion, cell.bounds)});
    }
}

size_t sl_reach(const sl_scene *scene, const sl_region_options *options, const sl_motion *motion,
                double horizon_s, sl_reached_cell reached[SL_MOST_REACHED_CELLS]) {
    sl_cell own;
    if (sl_cell_at(scene, options, motion->position, &own, NULL) != SL_OK) {
        return 0;
    }
    reached[0] = (sl_reached_cell){own, 0, true};
    double ground_z = ground_below(scene, own.bounds);
    search s = {.scene = scene,
                .options = options,
                .motion = motion,
                .horizon_s = horizon_s,
                .speed = sl_max(sl_vec3_length(motion->velocity), motion->top_speed),
                .walking = own.bounds.min.z <= ground_z && ground_z < own.bounds.max.z,
                .underground = own.bounds.max.z <= ground_z,
                .reached = reached,
                .count = 1};
    for (size_t i = 0; i < s.count; i++) {
        sl_box box = reached[i].cell.bounds;
        sl_vec3 near = nearest_inside(box, motion->position);
        probe(&s, i + 1, (sl_vec3){box.max.x, near.y, near.z});
        probe(&s, i + 1, (sl_vec3){near.x, box.max.y, near.z});
        probe(&s, i + 1, (sl_vec3){near.x, near.y, box.max.z});
        probe(&s, i + 1, (sl_vec3){just_below(box.min.x), near.y, near.z});
        probe(&s, i + 1, (sl_vec3){near.x, just_below(box.min.y), near.z});
        probe(&s, i + 1, (sl_vec3){near.x, near.y, just_below(box.min.z)});
    }
    return s.count;
}
