#include "verify/eyes.h"

#include "scene/scene.h"
#include "verify/levels.h"
#include "verify/rays.h"

static const double WIDEST_HALF_STREET_M = 25;
/// A sideways ray has left any building by then.
static const double WIDEST_SOLID_M = 2000;
static const sl_vec3 UP = {0, 0, 1};
/// Off the axes, so that they do not run along the walls of regular models.
static const sl_vec3 SIDEWAYS[] = {
    {0.96, 0.28, 0}, {-0.28, 0.96, 0}, {-0.96, -0.28, 0}, {0.28, -0.96, 0}};

/// Under the ground, a floor counts if it is this deep. Anything shallower is a kerb or a drain.
static const double LEAST_DEPTH_M = 1.2;
/// A surface with another this far below it is a ceiling or a deck.
static const double LEAST_STOREY_M = 0.9;
static const double FOOT_M = 0.1;
/// A way out must let two rays through that are this far apart, which a crack does not.
static const double WAY_OUT_RADIANS = 0.1;

enum {
    LOOKS_ROUND = 24,
    TRIES_FOR_A_STREET_EYE = 2000
};

typedef struct scratch {
    sl_crossings above;
    sl_crossings beside;
    bool ok;
} scratch;

typedef struct tally {
    int count;
    int winding; ///< Ways out, less ways in.
} tally;

static tally tally_feature(const sl_scene *scene, const sl_crossings *crossings, uint32_t feature) {
    tally sum = {0, 0};
    for (size_t i = 0; i < crossings->count; i++) {
        if (sl_scene_object_feature(scene, crossings->items[i].object) == feature) {
            sum.count++;
            sum.winding += crossings->items[i].from_behind ? 1 : -1;
        }
    }
    return sum;
}

/// Parity finds the inside of a mesh with flipped faces, and winding finds that of overlapping
/// parts.
static bool says_inside(tally sum) {
    return sum.count % 2 || sum.winding;
}

static bool meets_feature(const sl_tracer *tracer, sl_ray ray, uint32_t feature, scratch *s) {
    s->ok &= sl_trace_all(tracer, ray, WIDEST_SOLID_M, &s->beside);
    return tally_feature(sl_tracer_scene(tracer), &s->beside, feature).count > 0;
}

/// Whether an eye that seems to be inside `host` can see furniture, or a door or a window.
static bool is_lived_in(const sl_tracer *tracer, sl_vec3 eye, uint32_t host, scratch *s) {
    const sl_scene *scene = sl_tracer_scene(tracer);
    uint32_t feature = sl_scene_object_feature(scene, host);
    for (int i = 0; i < LOOKS_ROUND; i++) {
        double heading = 2 * M_PI * (i + M_SQRT1_2) / LOOKS_ROUND;
        sl_ray ray = {eye, sl_direction_of(heading, 0)};
        sl_hit hit = sl_trace_opaque(tracer, ray);
        bool is_hit = isfinite(hit.distance_m);
        if (is_hit && sl_scene_object_feature(scene, hit.object) == feature) {
            continue;
        }
        bool is_furniture = is_hit && sl_scene_object_kind(scene, hit.object) == SL_KIND_OTHER &&
                            sl_box_holds(sl_scene_object_bounds(scene, host),
                                         sl_scene_object_bounds(scene, hit.object));
        sl_ray next = {eye, sl_direction_of(heading + WAY_OUT_RADIANS, 0)};
        if (is_furniture ||
            !(meets_feature(tracer, ray, feature, s) || meets_feature(tracer, next, feature, s))) {
            return true;
        }
    }
    return false;
}

/// Every ray must meet the feature, which a roof with a wall missing fails. One sideways ray may be
/// misled, by a neighbouring part that is not closed.
static bool is_inside_feature(const sl_tracer *tracer, sl_vec3 eye, uint32_t object, scratch *s) {
    const sl_scene *scene = sl_tracer_scene(tracer);
    uint32_t feature = sl_scene_object_feature(scene, object);
    tally sum = tally_feature(scene, &s->above, feature);
    bool faces_inward = sum.winding < 0;
    bool has_other_pieces = false;
    bool is_inside = says_inside(sum);
    int misled = 0;
    for (size_t i = 0; is_inside && i < SL_LENGTH(SIDEWAYS); i++) {
        s->ok &= sl_trace_all(tracer, (sl_ray){eye, SIDEWAYS[i]}, WIDEST_SOLID_M, &s->beside);
        sum = tally_feature(scene, &s->beside, feature);
        misled += !says_inside(sum);
        is_inside = sum.count > 0 && misled <= 1;
        faces_inward &= sum.winding < 0;
        for (size_t c = 0; c < s->beside.count; c++) {
            uint32_t other = s->beside.items[c].object;
            has_other_pieces |= other != object && sl_scene_object_feature(scene, other) == feature;
        }
    }
    bool is_room =
        faces_inward && has_other_pieces && sl_scene_object_kind(scene, object) == SL_KIND_OTHER;
    return is_inside && !is_room && !is_lived_in(tracer, eye, object, s);
}

static size_t count_ground(const sl_tracer *tracer, sl_ray ray, double farthest_m, scratch *s) {
    s->ok &= sl_trace_all(tracer, ray, farthest_m, &s->beside);
    size_t count = 0;
    for (size_t i = 0; i < s->beside.count; i++) {
        count += sl_scene_object_kind(sl_tracer_scene(tracer), s->beside.items[i].object) ==
                 SL_KIND_GROUND;
    }
    return count;
}

/// Infinite if there is none. The base of a building may lie in its very plane.
static double distance_to_ground(const sl_tracer *tracer, sl_ray ray, scratch *s) {
    sl_hit hit = sl_trace(tracer, ray, 0);
    while (isfinite(hit.distance_m) && count_ground(tracer, ray, sl_beyond(hit), s) == 0) {
        hit = sl_trace(tracer, ray, sl_beyond(hit));
    }
    return hit.distance_m;
}

/// Whether an eye with ground `cover_m` above it has a floor: more ground, as in a cave, or
/// that of a tunnel or a basement. The earth on top of a tunnel has none.
static bool has_floor(const sl_tracer *tracer, sl_vec3 eye, double cover_m, scratch *s) {
    const sl_scene *scene = sl_tracer_scene(tracer);
    sl_ray down = {eye, sl_vec3_scale(UP, -1)};
    size_t grounds = count_ground(tracer, down, INFINITY, s);
    if (grounds > 0) {
        return grounds % 2;
    }
    sl_hit floor = sl_trace_opaque(tracer, down);
    if (isinf(floor.distance_m) || floor.distance_m + cover_m < LEAST_DEPTH_M) {
        return false;
    }
    // A wall that leans is no floor: the drop beside the eye is about the same.
    for (size_t i = 0; i < SL_LENGTH(SIDEWAYS); i++) {
        sl_ray beside = {sl_vec3_add(eye, sl_vec3_scale(SIDEWAYS[i], FOOT_M)), down.direction};
        if (!(fabs(sl_trace_opaque(tracer, beside).distance_m - floor.distance_m) <= FOOT_M)) {
            return false;
        }
    }
    sl_hit ceiling = sl_trace_opaque(tracer, (sl_ray){eye, UP});
    return isinf(sl_trace(tracer, down, floor.distance_m + LEAST_STOREY_M).distance_m) ||
           (ceiling.distance_m < cover_m && sl_scene_object_feature(scene, ceiling.object) ==
                                                sl_scene_object_feature(scene, floor.object));
}

static bool is_in_the_open(const sl_tracer *tracer, sl_vec3 eye, scratch *s) {
    const sl_scene *scene = sl_tracer_scene(tracer);
    double cover_m = distance_to_ground(tracer, (sl_ray){eye, UP}, s);
    if (isfinite(cover_m) && !has_floor(tracer, eye, cover_m, s)) {
        return false;
    }
    s->ok &= sl_trace_all(tracer, (sl_ray){eye, UP}, INFINITY, &s->above);
    for (size_t i = 0; i < s->above.count; i++) {
        uint32_t object = s->above.items[i].object;
        // What lies wholly under the ground is a tunnel, however far off its mouths are.
        bool is_tunnel =
            isfinite(cover_m) && sl_scene_object_bounds(scene, object).max.z < eye.z + cover_m;
        if (sl_scene_object_kind(scene, object) != SL_KIND_GROUND && !is_tunnel &&
            is_inside_feature(tracer, eye, object, s)) {
            return false;
        }
    }
    return true;
}

static bool finish(scratch *s) {
    SL_RELEASE(&s->above);
    SL_RELEASE(&s->beside);
    return s->ok;
}

static bool is_city(const sl_tracer *tracer) {
    return !sl_tracer_scene(tracer)->summary->cubic_cells;
}

sl_eye_rule sl_eye_rule_for(const sl_tracer *tracer, sl_eye_rule rule) {
    if (rule != SL_EYES_OF_SCENE) {
        return rule;
    }
    if (is_city(tracer)) {
        return SL_EYES_IN_THE_OPEN;
    }
    return sl_scene_get_info(sl_tracer_scene(tracer))->has_solids ? SL_EYES_IN_FREE_SPACE
                                                                  : SL_EYES_ANYWHERE;
}

static bool counts(const sl_tracer *tracer, sl_eye_rule rule, sl_vec3 eye, scratch *s) {
    switch (sl_eye_rule_for(tracer, rule)) {
    case SL_EYES_IN_THE_OPEN:
        return is_in_the_open(tracer, eye, s);
    case SL_EYES_IN_FREE_SPACE:
        return sl_is_in_free_space(tracer, eye);
    default:
        return true;
    }
}

bool sl_eye_counts(const sl_tracer *tracer, sl_eye_rule rule, sl_vec3 eye, bool *ok) {
    scratch s = {.ok = true};
    bool does_count = counts(tracer, rule, eye, &s);
    *ok &= finish(&s);
    return does_count;
}

bool sl_draw_eyes(const sl_tracer *tracer, sl_eye_rule rule, sl_box bounds, size_t tries,
                  sl_random *random, sl_points *eyes) {
    scratch s = {.ok = true};
    eyes->count = 0;
    for (size_t i = 0; s.ok && i < tries; i++) {
        sl_vec3 eye = sl_draw_point(bounds, random);
        if (sl_box_holds(bounds, (sl_box){eye, eye}) && counts(tracer, rule, eye, &s)) {
            s.ok &= SL_PUSH(eyes, eye);
        }
    }
    return finish(&s);
}

/// The highest ground at a place, or the scene's lowest point if there is none.
static double ground_below(const sl_tracer *tracer, sl_vec3 place, scratch *s) {
    sl_box bounds = sl_scene_get_info(sl_tracer_scene(tracer))->bounds;
    sl_ray down = {{place.x, place.y, bounds.max.z + 1}, {0, 0, -1}};
    return sl_max(down.from.z - distance_to_ground(tracer, down, s), bounds.min.z);
}

static bool is_near_a_building(const sl_tracer *tracer, sl_vec3 eye) {
    for (size_t i = 0; i < SL_LENGTH(SIDEWAYS); i++) {
        sl_hit hit = sl_trace(tracer, (sl_ray){eye, SIDEWAYS[i]}, 0);
        if (hit.distance_m < WIDEST_HALF_STREET_M &&
            sl_scene_object_kind(sl_tracer_scene(tracer), hit.object) != SL_KIND_GROUND) {
            return true;
        }
    }
    return false;
}

bool sl_draw_street_eyes(const sl_tracer *tracer, size_t count, sl_random *random,
                         sl_points *eyes) {
    sl_box area =
        sl_box_grow(sl_scene_get_info(sl_tracer_scene(tracer))->bounds, WIDEST_HALF_STREET_M);
    scratch s = {.ok = true};
    for (size_t tries = count * TRIES_FOR_A_STREET_EYE; s.ok && count > 0 && tries > 0; tries--) {
        sl_vec3 eye = sl_draw_point(area, random);
        eye.z = ground_below(tracer, eye, &s) + SL_EYE_HEIGHT_M;
        if (is_near_a_building(tracer, eye) && is_in_the_open(tracer, eye, &s)) {
            s.ok &= SL_PUSH(eyes, eye);
            count--;
        }
    }
    return finish(&s);
}

bool sl_draw_usual_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes) {
    return is_city(tracer) ? sl_draw_street_eyes(tracer, count, random, eyes)
                           : sl_draw_level_eyes(tracer, count, random, eyes);
}
