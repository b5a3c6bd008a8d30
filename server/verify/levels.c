#include "verify/levels.h"

#include "verify/rays.h"

/// The cosine of the steepest slope that is a floor: about 45 degrees.
static const double LEAST_FLOOR_RISE = 0.7;
static const double HEADROOM_M = 0.2;
/// A ray from a surface starts this far off it, beyond rounding.
static const double LIFT_M = 0.01;
/// Turning by the golden angle spreads any number of directions evenly.
static const double GOLDEN_ANGLE = 2.399963229728653;
/// On a roof, level rays mostly escape. Inside, a few may leave by doors and windows.
static const double LEAST_WALLED_SHARE = 0.75;

enum {
    PROBES = 32,
    /// Taken in this order, the first few probes already point every way,
    PROBE_STRIDE = 9,
    /// so that a vote can end once fronts or backs are this far ahead.
    CLEAR_LEAD = 8,
    TRIES_FOR_AN_EYE = 200,
};

/// From the best to the last resort.
typedef enum place {
    WALLED_FLOOR,
    ANY_FLOOR,
    FREE_SPACE,
    ANY_SPACE,
    PLACE_COUNT
} place;

/// A triangle, with the sum of its area and that of all before it.
typedef struct patch {
    double area_so_far;
    uint32_t object;
    uint32_t triangle;
} patch;

typedef SL_ARRAY(patch) patches;

static sl_hit probe(const sl_tracer *tracer, sl_vec3 eye, int turn) {
    int step = turn * PROBE_STRIDE % PROBES;
    sl_vec3 direction = sl_direction_of(step * GOLDEN_ANGLE, (2 * step + 1.0) / PROBES - 1);
    return sl_trace_opaque(tracer, (sl_ray){eye, direction});
}

bool sl_sees_sky(const sl_tracer *tracer, sl_vec3 eye) {
    int escapes = 0;
    for (int i = 0; i < PROBES; i++) {
        escapes += !isfinite(probe(tracer, eye, i).distance_m);
    }
    // One might have left by a seam.
    return escapes > 1;
}

bool sl_is_in_free_space(const sl_tracer *tracer, sl_vec3 eye) {
    int lead = 0;
    bool sees_a_face = false;
    for (int i = 0; i < PROBES && abs(lead) < CLEAR_LEAD; i++) {
        sl_hit hit = probe(tracer, eye, i);
        if (isfinite(hit.distance_m)) {
            lead += hit.from_behind ? -1 : 1;
            sees_a_face = true;
        }
    }
    return lead > 0 || !sees_a_face;
}

static bool is_walled_in(const sl_tracer *tracer, sl_vec3 eye) {
    int walls = 0;
    for (int i = 0; i < PROBES; i++) {
        sl_hit hit = sl_trace(tracer, (sl_ray){eye, sl_direction_of(i * GOLDEN_ANGLE, 0)}, 0);
        walls += isfinite(hit.distance_m);
    }
    return walls >= LEAST_WALLED_SHARE * PROBES;
}

static bool list_patches(const sl_tracer *tracer, bool only_floors, patches *list) {
    const sl_scene *scene = sl_tracer_scene(tracer);
    double sum = 0;
    list->count = 0;
    for (uint32_t object = 0; object < sl_scene_get_info(scene)->object_count; object++) {
        for (uint32_t i = 0; i < sl_scene_object_triangle_count(scene, object); i++) {
            sl_vec3 corners[3];
            sl_tracer_triangle(tracer, object, i, corners);
            sl_vec3 normal = sl_area_normal(corners);
            double area = sl_vec3_length(normal);
            if (area > 0 && (!only_floors || normal.z > LEAST_FLOOR_RISE * area)) {
                sum += area;
                if (!SL_PUSH(list, (patch){sum, object, i})) {
                    return false;
                }
            }
        }
    }
    return true;
}

static patch draw_patch(const patches *list, sl_random *random) {
    size_t low = 0;
    size_t high = list->count - 1;
    double area = sl_random_between(random, 0, list->items[high].area_so_far);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (list->items[middle].area_so_far > area) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return list->items[low];
}

static bool try_eye(const sl_tracer *tracer, place wanted, patch on, sl_random *random,
                    sl_vec3 *eye) {
    sl_vec3 corners[3];
    sl_tracer_triangle(tracer, on.object, on.triangle, corners);
    bool on_floor = wanted <= ANY_FLOOR;
    sl_ray out = {sl_draw_point_on(corners, random),
                  on_floor ? (sl_vec3){0, 0, 1} : sl_unit(sl_area_normal(corners))};
    double room_m = sl_trace(tracer, out, LIFT_M).distance_m;
    if (on_floor && room_m < SL_EYE_HEIGHT_M + HEADROOM_M) {
        return false;
    }
    *eye = sl_point_along(out, on_floor ? SL_EYE_HEIGHT_M : sl_min(SL_EYE_HEIGHT_M, room_m / 2));
    return (wanted != WALLED_FLOOR || is_walled_in(tracer, *eye)) &&
           (wanted == ANY_SPACE || sl_is_in_free_space(tracer, *eye));
}

bool sl_draw_level_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes) {
    patches list = {0};
    bool ok = true;
    size_t end = eyes->count + count;
    for (place wanted = 0; ok && wanted < PLACE_COUNT && eyes->count < end; wanted++) {
        ok = list_patches(tracer, wanted <= ANY_FLOOR, &list);
        size_t tries = list.count > 0 ? count * TRIES_FOR_AN_EYE : 0;
        for (; ok && tries > 0 && eyes->count < end; tries--) {
            sl_vec3 eye;
            if (try_eye(tracer, wanted, draw_patch(&list, random), random, &eye)) {
                ok = SL_PUSH(eyes, eye);
            }
        }
    }
    SL_RELEASE(&list);
    return ok;
}
