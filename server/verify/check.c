#include "verify/check.h"

#include "base/error.h"
#include "verify/aim.h"
#include "verify/rays.h"
#include "verify/slits.h"

/// "Near the horizon", as the sine of the elevation: where the far and the rare objects are.
static const double HORIZON_BAND[] = {-0.03, 0.12};
/// Indoors the far objects are down corridors, as often below the eye as above.
static const double LEVEL_BAND[] = {-0.15, 0.15};
/// A guided ray moves by a share of the cell, and turns by an angle, between 2^-12 and 2^-3.
static const double LOG2_NUDGE[] = {-12, -3};

enum {
    RAYS_AN_EYE = 64,
    LEAST_EYE_TRIES = 1024,
    LOG2_NEIGHBOURHOOD = 10,
    TRIES_FOR_A_TARGET = 4,
};

enum {
    CLAIMED = 1,
    FOUND = 2,
    MISSED = 4,
    BEHIND_SLIT = 8
};

/// The latest ray to an object.
typedef struct lead {
    sl_ray ray;
    double distance_m;
    uint32_t object;
} lead;

typedef struct checker {
    const sl_tracer *tracer;
    const sl_claim *claim;
    sl_verdict *verdict;
    sl_random random;
    uint8_t *states; ///< For each object.
    sl_points eyes;
    SL_ARRAY(lead) leads;
    double floor_z;
    bool is_city;    ///< Only eyes in the open count, and the highest of them see the most.
    bool ray_missed; ///< The latest ray met an object that the set lacks.
    bool ok;
} checker;

sl_claim sl_claim_of(const sl_pvs *pvs, double smallest_gap_m) {
    sl_claim claim = {.bounds = sl_pvs_bounds(pvs), .smallest_gap_m = smallest_gap_m};
    claim.objects = sl_pvs_objects(pvs, &claim.object_count);
    claim.occluders = sl_pvs_occluders(pvs, &claim.occluder_count);
    return claim;
}

static sl_ray draw_ray(const sl_vec3 *eyes, size_t eye_count, const double *band, uint32_t odds,
                       sl_random *random) {
    sl_vec3 eye = eyes[sl_random_below(random, (uint32_t)eye_count)];
    double rise = sl_random_below(random, odds + 1) ? sl_random_between(random, band[0], band[1])
                                                    : sl_random_between(random, -1, 1);
    return (sl_ray){eye, sl_direction_of(sl_random_between(random, -M_PI, M_PI), rise)};
}

sl_ray sl_draw_ray(const sl_vec3 *eyes, size_t eye_count, sl_random *random) {
    return draw_ray(eyes, eye_count, HORIZON_BAND, 3, random);
}

sl_ray sl_draw_level_ray(const sl_vec3 *eyes, size_t eye_count, sl_random *random) {
    return draw_ray(eyes, eye_count, LEVEL_BAND, 1, random);
}

static void note_fault(checker *c, sl_ray ray) {
    if (c->verdict->missed.count == 0 && c->verdict->occluder_faults == 0) {
        c->verdict->witness = ray;
    }
}

static sl_vec3 corner_of(const sl_occluder *occluder, size_t number) {
    const float *at = occluder->corners[number % SL_LENGTH(occluder->corners)];
    return (sl_vec3){at[0], at[1], at[2]};
}

/// From either side, so that the check does not depend on the winding.
static double distance_through(const checker *c, const sl_occluder *occluder, sl_ray ray) {
    sl_vec3 first = corner_of(occluder, 0);
    sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(corner_of(occluder, 1), first),
                                   sl_vec3_sub(corner_of(occluder, 3), first));
    double distance =
        sl_vec3_dot(normal, sl_vec3_sub(first, ray.from)) / sl_vec3_dot(normal, ray.direction);
    sl_vec3 at = sl_vec3_add(ray.from, sl_vec3_scale(ray.direction, distance));
    bool inside = distance > 0 && at.z > c->floor_z;
    for (size_t i = 0; inside && i < SL_LENGTH(occluder->corners); i++) {
        sl_vec3 from = corner_of(occluder, i);
        sl_vec3 inward = sl_vec3_cross(normal, sl_vec3_sub(corner_of(occluder, i + 1), from));
        inside = sl_vec3_dot(inward, sl_vec3_sub(at, from)) > 0;
    }
    return inside ? distance : INFINITY;
}

/// The distance at which a ray first passes through a virtual occluder, or infinity.
static double distance_to_occluder(const checker *c, sl_ray ray) {
    double nearest = INFINITY;
    for (size_t i = 0; i < c->claim->occluder_count; i++) {
        nearest = sl_min(nearest, distance_through(c, &c->claim->occluders[i], ray));
    }
    return nearest;
}

static bool passes_slit(const checker *c, sl_ray ray, double distance_m) {
    return sl_passes_slit(c->tracer, ray, distance_m, c->claim->smallest_gap_m);
}

/// Returns false if the ray is excused for passing through a slit.
static bool note_hit(checker *c, sl_ray ray, sl_hit hit) {
    uint8_t *state = &c->states[hit.object];
    if (!(*state & (CLAIMED | MISSED))) {
        if (passes_slit(c, ray, hit.distance_m)) {
            *state |= BEHIND_SLIT;
            return false;
        }
        note_fault(c, ray);
        *state |= MISSED;
        c->ok &= SL_PUSH(&c->verdict->missed, hit.object);
    }
    c->ray_missed |= (*state & MISSED) != 0;
    if (!(*state & FOUND)) {
        *state |= FOUND;
        c->ok &= SL_PUSH(&c->leads, (lead){ray, hit.distance_m, hit.object});
    }
    return true;
}

/// Returns the opaque surface where the ray ends.
static sl_hit cast(checker *c, sl_ray ray) {
    c->ray_missed = false;
    sl_hit hit = sl_trace(c->tracer, ray, 0);
    sl_hit glass = hit;
    hit = hit.is_opaque ? hit : sl_trace_opaque(c->tracer, ray);
    for (; glass.distance_m < hit.distance_m; glass = sl_trace(c->tracer, ray, sl_beyond(glass))) {
        note_hit(c, ray, glass);
    }
    if (isfinite(hit.distance_m) && !note_hit(c, ray, hit)) {
        return hit;
    }
    double to_occluder = distance_to_occluder(c, ray);
    if (to_occluder < hit.distance_m &&
        (c->verdict->occluder_faults > 0 || !passes_slit(c, ray, to_occluder))) {
        note_fault(c, ray);
        c->verdict->occluder_faults++;
    }
    return hit;
}

static sl_vec3 draw_nudge(sl_random *random, sl_vec3 scale) {
    double share = exp2(sl_random_between(random, LOG2_NUDGE[0], LOG2_NUDGE[1]));
    double x = sl_random_between(random, -share, share);
    double y = sl_random_between(random, -share, share);
    double z = sl_random_between(random, -share, share);
    return (sl_vec3){scale.x * x, scale.y * y, scale.z * z};
}

/// Clamping to the cell gathers eyes on its faces, edges and corners, where they see the most.
static sl_vec3 nudge_eye(checker *c, sl_vec3 eye) {
    sl_box bounds = c->claim->bounds;
    sl_vec3 to = sl_vec3_add(eye, draw_nudge(&c->random, sl_vec3_scale(sl_box_size(bounds), 2)));
    to = (sl_vec3){(float)sl_clamp(to.x, bounds.min.x, bounds.max.x),
                   (float)sl_clamp(to.y, bounds.min.y, bounds.max.y),
                   (float)sl_clamp(to.z, bounds.min.z, bounds.max.z)};
    bool counts = sl_box_holds(bounds, (sl_box){to, to}) &&
                  sl_eye_counts(c->tracer, c->claim->eyes, to, &c->ok);
    return counts ? to : eye;
}

static void cast_guided(checker *c) {
    uint32_t number = sl_random_below(&c->random, (uint32_t)c->leads.count);
    lead from = c->leads.items[number];
    sl_ray ray = {nudge_eye(c, from.ray.from), from.ray.direction};
    // The ray swings about a point on its way, which may be the gap that it came through.
    double pivot_m = from.distance_m * sl_random_between(&c->random, 0, 1) + 1;
    sl_vec3 pivot = sl_vec3_add(from.ray.from, sl_vec3_scale(from.ray.direction, pivot_m));
    sl_vec3 toward = sl_vec3_add(sl_vec3_sub(pivot, ray.from),
                                 draw_nudge(&c->random, (sl_vec3){pivot_m, pivot_m, pivot_m}));
    ray.direction = sl_unit(toward);
    sl_hit hit = cast(c, ray);
    if (isfinite(hit.distance_m) && hit.object == from.object) {
        c->leads.items[number] = (lead){ray, hit.distance_m, hit.object};
    }
}

/// `near` found a neighbour of `object`, so its eye is a good one.
static sl_ray aim(checker *c, const lead *near, uint32_t object) {
    sl_vec3 eye = c->eyes.items[sl_random_below(&c->random, (uint32_t)c->eyes.count)];
    if (c->is_city) {
        return sl_aim_at_object(c->tracer, c->claim->bounds, eye, object, &c->random);
    }
    eye = sl_random_below(&c->random, 2) ? eye : nudge_eye(c, near->ray.from);
    return sl_aim_anywhere_on(c->tracer, eye, object, &c->random);
}

/// Objects with close numbers are neighbours, and what a set lacks tends to be next to what it has.
static void cast_aimed(checker *c, uint32_t object_count) {
    for (int i = 0; i < TRIES_FOR_A_TARGET; i++) {
        uint32_t reach = 2U << sl_random_below(&c->random, LOG2_NEIGHBOURHOOD);
        const lead *near = &c->leads.items[sl_random_below(&c->random, (uint32_t)c->leads.count)];
        uint64_t object =
            (uint64_t)near->object + sl_random_below(&c->random, 2 * reach + 1) - reach;
        if (object < object_count && !(c->states[object] & CLAIMED) &&
            sl_scene_object_triangle_count(sl_tracer_scene(c->tracer), (uint32_t)object) > 0) {
            cast(c, aim(c, near, (uint32_t)object));
            return;
        }
    }
}

static void run_check(checker *c, const sl_check_options *options, uint32_t object_count) {
    for (size_t i = 0; i < c->claim->object_count; i++) {
        if (c->claim->objects[i] < object_count) {
            c->states[c->claim->objects[i]] = CLAIMED;
        }
    }
    c->ok = sl_draw_eyes(c->tracer, c->claim->eyes, c->claim->bounds,
                         LEAST_EYE_TRIES + options->blind_rays / RAYS_AN_EYE, &c->random, &c->eyes);
    c->verdict->has_eyes = c->eyes.count > 0;
    for (uint64_t i = 0; c->ok && c->eyes.count > 0 && i < options->blind_rays; i++) {
        cast(c, c->is_city ? sl_draw_ray(c->eyes.items, c->eyes.count, &c->random)
                           : sl_draw_level_ray(c->eyes.items, c->eyes.count, &c->random));
        c->verdict->blind_misses += c->ray_missed;
    }
    c->verdict->found_blind = c->leads.count;
    for (uint64_t i = 0; c->ok && c->leads.count > 0 && i < options->guided_rays; i += 2) {
        cast_guided(c);
        cast_aimed(c, object_count);
    }
    c->verdict->found = c->leads.count;
    for (uint32_t i = 0; i < object_count; i++) {
        c->verdict->behind_slits += c->states[i] == BEHIND_SLIT;
    }
}

sl_status sl_check_claim(const sl_tracer *tracer, const sl_claim *claim,
                         const sl_check_options *options, sl_verdict *verdict, sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(sl_tracer_scene(tracer));
    *verdict = (sl_verdict){0};
    checker c = {.tracer = tracer,
                 .claim = claim,
                 .verdict = verdict,
                 .is_city = sl_eye_rule_for(tracer, claim->eyes) == SL_EYES_IN_THE_OPEN,
                 .random = {options->seed},
                 .states = calloc(info->object_count, 1),
                 .floor_z = info->bounds.min.z};
    if (c.states) {
        run_check(&c, options, info->object_count);
    }
    free(c.states);
    SL_RELEASE(&c.eyes);
    SL_RELEASE(&c.leads);
    return c.ok ? SL_OK : SL_FAIL_MEMORY(error);
}
