// A best-first search across the faces of cells. The eye may turn or set off in any level
// direction, so reach is a disc, drawn out ahead. Height is treated with more thrift, because sets
// grow fast with it: a walker is taken to follow the ground or to go straight on, and nobody is
// taken to dive under it, where a set may be the whole scene.
//
// Among cubes no ground says where the eye will go, and a disc of them is more than the workers can
// keep up with. So the cells on its course come first, in a sleeve that widens toward the eye.
#include "session/reach.h"

#include "geometry/vector.h"
#include "region/cell.h"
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
/// A kerb or a stair or two. An eye 2 m over level ground has more headroom than this.
static const double STEP_M = 0.4;
/// A metre of height counts as this many on the level.
static const double CLIMB_COST = 2;
static const double IMMINENT_S = 0.1;
/// Among cubes, time off course counts this many times over. The horizon's margins still leave a
/// round trip and a solve in which to follow a sharp turn.
static const double SWERVE_COST = 2;
/// However fast the eye can go, it is not expected to start up or down faster than this.
/// The cube under a floor is seldom entered, and may see all of the level from outside.
static const double SUDDEN_CLIMB_M_PER_S = 1;

enum {
    COURSE_STEPS = 16
};

typedef struct search {
    const sl_scene *scene;
    const sl_region_options *options;
    const sl_motion *motion;
    double horizon_s;
    double speed;
    double headroom_m; ///< From the eye to the top of its cell.
    bool among_cubes;
    bool walking;
    bool underground;
    sl_reached_cell *reached;
    size_t count;
} search;

double sl_reach_horizon_s(double delay_ms, double solve_ms) {
    double trip_ms = delay_ms > 0 ? delay_ms : ASSUMED_DELAY_MS;
    return sl_min(ROUND_TRIPS * trip_ms + SOLVES * solve_ms + MARGIN_MS, LONGEST_HORIZON_MS) / 1e3;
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

typedef struct period {
    double from_s;
    double to_s;
} period;

/// The part of `during` in which one coordinate of the eye is from `low` to `high`.
static period while_between(period during, double start, double speed, double low, double high) {
    if (speed == 0) {
        return low <= start && start < high ? during : (period){INFINITY, 0};
    }
    double low_s = (low - start) / speed;
    double high_s = (high - start) / speed;
    return (period){sl_max(during.from_s, sl_min(low_s, high_s)),
                    sl_min(during.to_s, sl_max(low_s, high_s))};
}

/// Whether the eye, going straight on, is in the box at some time within the horizon.
static bool is_on_course(const search *s, sl_box box) {
    sl_vec3 start = s->motion->position;
    sl_vec3 velocity = s->motion->velocity;
    period inside = {0, s->horizon_s};
    inside = while_between(inside, start.x, velocity.x, box.min.x, box.max.x);
    inside = while_between(inside, start.y, velocity.y, box.min.y, box.max.y);
    inside = while_between(inside, start.z, velocity.z, box.min.z, box.max.z);
    return inside.from_s <= inside.to_s;
}

/// On a hillside the air over the next street down is level with the eye, and that over the last
/// is within its climb, so height alone would take in both. That is left to an eye that is higher
/// over the ground than a person's.
static bool may_leave_ground_for(const search *s, sl_box bounds, double surprise_m) {
    return s->headroom_m > STEP_M ? is_on_course(s, bounds) : surprise_m <= STEP_M;
}

/// Infinite for a cell that the eye is not expected in.
static double lead_time_s(const search *s, sl_box bounds, bool on_ground) {
    const sl_motion *motion = s->motion;
    sl_vec3 offset = sl_vec3_sub(nearest_inside(bounds, motion->position), motion->position);
    double climb_m = motion->velocity.z * s->horizon_s * (1 + FORWARD_BIAS);
    double surprise_m = offset.z - sl_clamp(offset.z, sl_min(climb_m, 0), sl_max(climb_m, 0));
    if (s->walking && on_ground) {
        offset.z = surprise_m = 0;
    } else if (s->walking && !may_leave_ground_for(s, bounds, surprise_m)) {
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

/// The soonest that the eye could be in a cube by going straight on for a while, and then swerving.
static double swerving_time_s(const search *s, sl_box bounds) {
    double soonest_s = INFINITY;
    for (int step = 0; step <= COURSE_STEPS; step++) {
        double straight_s = s->horizon_s * step / COURSE_STEPS;
        sl_vec3 turn =
            sl_vec3_add(s->motion->position, sl_vec3_scale(s->motion->velocity, straight_s));
        sl_vec3 offset = sl_vec3_sub(nearest_inside(bounds, turn), turn);
        double aside_m = sl_vec2_length(sl_vec3_xy(offset));
        double aside_s = aside_m > 0 ? SWERVE_COST * aside_m / s->speed : 0;
        double climb_s = offset.z != 0
                             ? fabs(offset.z) / sl_min(s->speed / SWERVE_COST, SUDDEN_CLIMB_M_PER_S)
                             : 0;
        // However slow a walker is, a stair lifts the eye at once.
        climb_s = fabs(offset.z) <= STEP_M ? sl_min(climb_s, s->horizon_s / 2) : climb_s;
        soonest_s = sl_min(soonest_s, straight_s + aside_s + climb_s);
    }
    return soonest_s;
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

static void consider(search *s, size_t first, sl_cell cell, bool on_ground) {
    double lead_s =
        s->among_cubes ? swerving_time_s(s, cell.bounds) : lead_time_s(s, cell.bounds, on_ground);
    if (lead_s <= s->horizon_s) {
        insert(s, first,
               (sl_reached_cell){cell, lead_s, is_imminent(s->motion, cell.bounds),
                                 sl_cell_is_usual(s->scene, cell.bounds)});
    }
}

static void consider_street(search *s, size_t first, sl_vec3 place) {
    sl_cell cell;
    place.z = s->scene->info.bounds.min.z; // Cells this low are as narrow as the street's.
    if (sl_cell_at(s->scene, s->options, place, &cell, NULL) == SL_OK) {
        place.z = sl_ground_below(s->scene, cell.bounds);
        sl_cell_at(s->scene, s->options, place, &cell, NULL);
        consider(s, first, cell, true);
    }
}

/// A point under the ground stands for the street above it, as when walking uphill. To a walker,
/// one in the air also stands for the street below it.
static void probe(search *s, size_t first, sl_vec3 point) {
    sl_cell cell;
    if (sl_cell_at(s->scene, s->options, point, &cell, NULL) != SL_OK) {
        return;
    }
    if (s->among_cubes) {
        consider(s, first, cell, false);
        return;
    }
    double ground_z = sl_ground_below(s->scene, cell.bounds);
    bool buried = !s->underground && cell.bounds.max.z <= ground_z;
    bool in_air = cell.bounds.min.z > ground_z;
    if (!buried) {
        consider(s, first, cell, !in_air);
    }
    if (buried || (in_air && s->walking)) {
        consider_street(s, first, point);
    }
}

/// Probes past the four sides of a box. A cell there is at least as far off as that side, so a
/// walker in the middle of a street looks up no neighbour.
static void probe_sides(search *s, size_t first, sl_box box, sl_vec3 near) {
    const sl_vec3 eye = s->motion->position;
    const double farthest_m = s->speed * (1 + FORWARD_BIAS) * s->horizon_s;
    if (box.max.x - eye.x <= farthest_m) {
        probe(s, first, (sl_vec3){box.max.x, near.y, near.z});
    }
    if (box.max.y - eye.y <= farthest_m) {
        probe(s, first, (sl_vec3){near.x, box.max.y, near.z});
    }
    if (eye.x - box.min.x <= farthest_m) {
        probe(s, first, (sl_vec3){just_below(box.min.x), near.y, near.z});
    }
    if (eye.y - box.min.y <= farthest_m) {
        probe(s, first, (sl_vec3){near.x, just_below(box.min.y), near.z});
    }
}

/// Under a street is the ground, which stands for that street again. Over it is air, which a walker
/// enters only by climbing or for want of headroom.
static void probe_ends(search *s, size_t first, const sl_reached_cell *from, sl_vec3 near) {
    const sl_box box = from->cell.bounds;
    const bool is_walked = s->walking && !s->among_cubes && from->is_usual;
    const double highest_z =
        s->motion->position.z + sl_max(s->motion->velocity.z, 0) * s->horizon_s;
    if (!is_walked || s->headroom_m <= STEP_M || highest_z >= box.max.z) {
        probe(s, first, (sl_vec3){near.x, near.y, box.max.z});
    }
    if (!is_walked) {
        probe(s, first, (sl_vec3){near.x, near.y, just_below(box.min.z)});
    }
}

size_t sl_reach(const sl_scene *scene, const sl_region_options *options, const sl_motion *motion,
                double horizon_s, sl_reached_cell reached[SL_MOST_REACHED_CELLS]) {
    sl_cell own;
    if (sl_cell_at(scene, options, motion->position, &own, NULL) != SL_OK) {
        return 0;
    }
    reached[0] = (sl_reached_cell){own, 0, true, sl_cell_is_usual(scene, own.bounds)};
    search s = {.scene = scene,
                .options = options,
                .motion = motion,
                .horizon_s = horizon_s,
                .speed = sl_max(sl_vec3_length(motion->velocity), motion->top_speed),
                .headroom_m = own.bounds.max.z - motion->position.z,
                .among_cubes = scene->summary->cubic_cells,
                .walking = reached[0].is_usual,
                .underground = own.bounds.max.z <= sl_ground_below(scene, own.bounds),
                .reached = reached,
                .count = 1};
    for (size_t i = 0; i < s.count; i++) {
        sl_vec3 near = nearest_inside(reached[i].cell.bounds, motion->position);
        probe_sides(&s, i + 1, reached[i].cell.bounds, near);
        probe_ends(&s, i + 1, &reached[i], near);
    }
    return s.count;
}
