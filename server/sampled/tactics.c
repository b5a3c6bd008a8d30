// After Wonka et al., "Guided visibility sampling" (2006). What rays have not found yet lies just
// past the silhouettes of what they have, and shows best from the edges of the cell.
#include "sampled/tactics.h"

/// The least and the greatest turn of a ray, in radians, as powers of two.
static const double LOG2_TURN[] = {-11, -2};
/// The same for a step of the eye, in widths of the cell.
static const double LOG2_STEP[] = {-7, 1};
/// A target lies this share of the way from its triangle's corner to the middle.
static const double LOG2_INSET[] = {-9, -1};
/// Two rays are on either side of a silhouette if one runs this many times as far.
static const double SILHOUETTE_DEPTH_RATIO = 1.05;
static const sl_vec3 UP = {0, 0, 1};

enum {
    BISECTIONS = 6,
    SWINGS = 4,
    TRIANGLES_COMPARED = 2,
    TRIES_FOR_A_TARGET = 8,
    LOG2_NEIGHBOURHOOD = 8,
};

static bool toss(sl_search *search) {
    return sl_random_below(&search->random, 2);
}

/// Views come in all widths, so every scale in the range is tried equally.
static double draw_scale(sl_search *search, const double *log2_range) {
    return exp2f((float)sl_random_between(&search->random, log2_range[0], log2_range[1]));
}

static sl_vec3 draw_direction(sl_search *search) {
    double heading = sl_random_between(&search->random, -M_PI, M_PI);
    return sl_direction_of(heading, sl_random_between(&search->random, -1, 1));
}

static sl_vec3 step_eye(sl_search *search, sl_vec3 eye, sl_vec3 direction, double widths) {
    double length_m = widths * sl_vec3_length(sl_box_size(search->query.bounds));
    return sl_search_move_eye(search, eye, sl_point_along((sl_ray){eye, direction}, length_m));
}

static sl_vec3 wander(sl_search *search, sl_vec3 eye) {
    sl_vec3 direction = draw_direction(search);
    return step_eye(search, eye, direction, draw_scale(search, LOG2_STEP));
}

static sl_vec3 turn(sl_search *search, sl_vec3 direction) {
    sl_vec3 aside = draw_direction(search);
    return sl_unit(sl_vec3_add(direction, sl_vec3_scale(aside, draw_scale(search, LOG2_TURN))));
}

/// Looks anywhere. Cubing the rise favours the horizon, along which most scenes spread.
static void scatter(sl_search *search) {
    double heading = sl_random_between(&search->random, -M_PI, M_PI);
    double rise = sl_random_between(&search->random, -1, 1);
    sl_search_cast(
        search, (sl_ray){sl_search_any_eye(search), sl_direction_of(heading, rise * rise * rise)},
        0);
}

/// Moves the eye, and looks through the same point of the ray as before.
static sl_ray swing(sl_search *search, sl_ray ray, double *pivot_m) {
    sl_vec3 eye = wander(search, ray.from);
    sl_vec3 toward = sl_vec3_sub(sl_point_along(ray, *pivot_m), eye);
    *pivot_m = sl_vec3_length(toward);
    return (sl_ray){eye, sl_unit(toward)};
}

/// Changes a ray that found something.
static void mutate(sl_search *search) {
    if (search->leads.count == 0) {
        scatter(search);
        return;
    }
    sl_lead lead = sl_search_pick_lead(search);
    double pivot_m = lead.pivot_m > 0 && toss(search)
                         ? lead.pivot_m
                         : lead.distance_m * sl_random_between(&search->random, 0, 1.2);
    sl_ray ray = swing(search, lead.ray, &pivot_m);
    ray.direction = toss(search) ? ray.direction : turn(search, ray.direction);
    sl_search_cast(search, ray, pivot_m);
}

typedef struct probe {
    sl_vec3 direction;
    sl_hit hit;
} probe;

static double depth_ratio(probe a, probe b) {
    return a.hit.distance_m == b.hit.distance_m ? 1
                                                : sl_max(a.hit.distance_m, b.hit.distance_m) /
                                                      sl_min(a.hit.distance_m, b.hit.distance_m);
}

/// Finds a silhouette near a lead by bisection, and swings rays about it. They sweep what the edge
/// uncovers as the eye moves.
static void skim(sl_search *search) {
    if (search->leads.count == 0) {
        scatter(search);
        return;
    }
    sl_lead lead = sl_search_pick_lead(search);
    sl_vec3 eye = lead.ray.from;
    probe ends[2] = {{lead.ray.direction, {.distance_m = lead.distance_m, .object = lead.object}},
                     {.direction = turn(search, lead.ray.direction)}};
    ends[1].hit = sl_search_cast(search, (sl_ray){eye, ends[1].direction}, 0);
    for (int i = 0; i < BISECTIONS; i++) {
        if (ends[1].hit.distance_m == 0 || depth_ratio(ends[0], ends[1]) < SILHOUETTE_DEPTH_RATIO) {
            return;
        }
        probe middle = {.direction = sl_unit(sl_vec3_add(ends[0].direction, ends[1].direction))};
        middle.hit = sl_search_cast(search, (sl_ray){eye, middle.direction}, 0);
        ends[depth_ratio(ends[0], middle) > depth_ratio(middle, ends[1])] = middle;
    }
    int far = ends[1].hit.distance_m > ends[0].hit.distance_m;
    for (int i = 0; i < SWINGS; i++) {
        double pivot_m = ends[!far].hit.distance_m;
        sl_ray ray = swing(search, (sl_ray){eye, ends[far].direction}, &pivot_m);
        sl_search_cast(search, ray, pivot_m);
    }
}

/// Just inside a corner of the object that lies far toward `side`.
static sl_vec3 draw_target(sl_search *search, uint32_t object, sl_vec3 side) {
    uint32_t count = sl_scene_object_triangle_count(sl_tracer_scene(search->tracer), object);
    sl_vec3 best = {0};
    double inset = draw_scale(search, LOG2_INSET);
    double farthest = -INFINITY;
    for (int i = 0; i < TRIANGLES_COMPARED; i++) {
        sl_vec3 corners[3];
        sl_tracer_triangle(search->tracer, object, sl_random_below(&search->random, count),
                           corners);
        for (int c = 0; c < 3; c++) {
            if (sl_vec3_dot(corners[c], side) > farthest) {
                farthest = sl_vec3_dot(corners[c], side);
                best = sl_vec3_lerp(corners[c], sl_triangle_middle(corners), inset);
            }
        }
    }
    return best;
}

/// To pass an occluder on one side, both ends of the ray go to that side. Most occluders stand on
/// something, so the side is often the top.
static void shoot_at(sl_search *search, sl_vec3 eye, uint32_t object) {
    sl_vec3 side = draw_direction(search);
    side = toss(search) ? side : sl_unit(sl_vec3_add(side, UP));
    sl_vec3 target = draw_target(search, object, side);
    eye = step_eye(search, eye, side, draw_scale(search, LOG2_STEP));
    sl_search_cast(search, (sl_ray){eye, sl_unit(sl_vec3_sub(target, eye))}, 0);
}

static bool is_wanted(const sl_search *search, uint64_t object) {
    const sl_marks *candidates = search->query.candidates;
    return object < UINT32_MAX &&
           sl_scene_object_triangle_count(sl_tracer_scene(search->tracer), (uint32_t)object) > 0 &&
           !sl_is_marked(search->visible, (uint32_t)object) &&
           (!candidates || sl_is_marked(candidates, (uint32_t)object));
}

/// Aims at a missing object next to one that was found. Close numbers are close in space.
static void aim_near(sl_search *search) {
    for (int i = 0; search->leads.count > 0 && i < TRIES_FOR_A_TARGET; i++) {
        sl_lead lead = sl_search_pick_lead(search);
        uint32_t reach = 2U << sl_random_below(&search->random, LOG2_NEIGHBOURHOOD);
        uint64_t object =
            (uint64_t)lead.object + sl_random_below(&search->random, 2 * reach + 1) - reach;
        if (is_wanted(search, object)) {
            shoot_at(search, lead.ray.from, (uint32_t)object);
            return;
        }
    }
    scatter(search);
}

/// Aims at any missing object, which finds what is small or stands alone.
static void aim_anywhere(sl_search *search) {
    const sl_u32s *candidates = &search->candidates;
    uint32_t count = candidates->count > 0
                         ? (uint32_t)candidates->count
                         : sl_scene_get_info(sl_tracer_scene(search->tracer))->object_count;
    for (int i = 0; i < TRIES_FOR_A_TARGET; i++) {
        uint32_t number = sl_random_below(&search->random, count);
        uint32_t object = candidates->count > 0 ? candidates->items[number] : number;
        if (is_wanted(search, object)) {
            shoot_at(search, sl_search_any_eye(search), object);
            return;
        }
    }
    scatter(search);
}

void (*const SL_TACTICS[SL_TACTIC_COUNT])(sl_search *search) = {scatter, mutate, skim, aim_near,
                                                                aim_anywhere};
