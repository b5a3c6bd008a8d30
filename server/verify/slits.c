// Around a point in free space, each nearest point of a surface is a **lip**. The point is in a
// slit if two lips lie on opposite sides of it and close together. That is a fact about distances
// in space, so it holds for a slit at any angle. It is tested wherever the ray comes near surfaces.
#include "verify/slits.h"

#include "verify/rays.h"

/// Allows for rounding, and for lips that are not quite parallel.
static const double WIDTH_TOLERANCE = 1.05;
/// The cosine of the least angle between two lips, 115 degrees. So a wedge counts if it is sharper
/// than 65 degrees, as one corner of any three-sided hole is.
static const double OPPOSITE = -0.42;
/// A lip that is nearer than this sine to the ray's own line is in front or behind, not beside.
static const double LEAST_SIDEWAYS = 1e-3;
/// Embree may place a ray wrongly by this share of its coordinates: some units in the last place.
static const double ROUNDING = 1e-6;

enum {
    /// Each stretch of the ray is tested at this many even steps, besides the places that its
    /// triangles suggest.
    EVEN_STEPS = 8,
    MOST_PLACES = 512,
    MOST_LIPS = 16,
    HAIRLINE_TURNS = 4,
};

typedef struct near_triangle {
    sl_vec3 corners[3];
    sl_vec3 offset; ///< From the place under test to the triangle's nearest point.
    double distance_m;
} near_triangle;

/// A piece of the ray that reaches one width to either side of `middle_m`.
typedef struct stretch {
    sl_ray ray;
    double width_m;
    double middle_m;
    double end_m;       ///< Of the whole ray.
    double clearance_m; ///< From the middle to the nearest surface.
    SL_ARRAY(near_triangle) triangles;
    double places_m[MOST_PLACES];
    size_t place_count;
    bool ok;
} stretch;

static sl_vec3 offset_to_edge(sl_vec3 point, sl_vec3 from, sl_vec3 to) {
    sl_vec3 run = sl_vec3_sub(to, from);
    double along = sl_vec3_dot(sl_vec3_sub(point, from), run);
    double share = along > 0 ? sl_min(along / sl_vec3_dot(run, run), 1) : 0;
    return sl_vec3_sub(sl_vec3_lerp(from, to, share), point);
}

static sl_vec3 offset_to_triangle(sl_vec3 point, const sl_vec3 *corners) {
    sl_vec3 normal = sl_area_normal(corners);
    sl_vec3 best = sl_vec3_sub(corners[0], point);
    double height = sl_vec3_dot(best, normal);
    bool is_over = true;
    for (int i = 0; i < 3; i++) {
        sl_vec3 from = corners[i];
        sl_vec3 to = corners[(i + 1) % 3];
        sl_vec3 turn = sl_vec3_cross(sl_vec3_sub(to, from), sl_vec3_sub(point, from));
        is_over &= sl_vec3_dot(turn, normal) > 0;
        sl_vec3 offset = offset_to_edge(point, from, to);
        best = sl_vec3_dot(offset, offset) < sl_vec3_dot(best, best) ? offset : best;
    }
    return is_over ? sl_vec3_scale(normal, height / sl_vec3_dot(normal, normal)) : best;
}

static double gather(void *context, const sl_vec3 *corners) {
    stretch *s = context;
    double reach_m = 2 * s->width_m;
    double distance_m =
        sl_vec3_length(offset_to_triangle(sl_point_along(s->ray, s->middle_m), corners));
    if (distance_m <= reach_m) {
        s->ok &= SL_PUSH(&s->triangles,
                         (near_triangle){.corners = {corners[0], corners[1], corners[2]}});
    }
    s->clearance_m = sl_min(s->clearance_m, distance_m);
    return sl_max(s->clearance_m, reach_m);
}

static sl_vec3 across_ray(const stretch *s, sl_vec3 offset) {
    sl_vec3 direction = s->ray.direction;
    return sl_vec3_sub(offset, sl_vec3_scale(direction, sl_vec3_dot(offset, direction)));
}

static bool are_lips_of_a_slit(const stretch *s, sl_vec3 a, sl_vec3 b) {
    return sl_vec3_length(sl_vec3_sub(a, b)) <= s->width_m &&
           sl_vec3_dot(sl_unit(a), sl_unit(b)) < OPPOSITE &&
           sl_vec3_dot(across_ray(s, sl_unit(a)), across_ray(s, sl_unit(b))) <
               -LEAST_SIDEWAYS * LEAST_SIDEWAYS;
}

/// Takes the nearest triangle's point as a lip. Those on or behind the plane that touches it there
/// are more of the same surface, and are dropped with it.
static bool take_lip(stretch *s, sl_vec3 *lip) {
    double least_m = s->width_m;
    for (size_t i = 0; i < s->triangles.count; i++) {
        if (s->triangles.items[i].distance_m < least_m) {
            least_m = s->triangles.items[i].distance_m;
            *lip = s->triangles.items[i].offset;
        }
    }
    for (size_t i = 0; least_m < s->width_m && i < s->triangles.count; i++) {
        near_triangle *other = &s->triangles.items[i];
        // Half way to the plane will do, so that a surface that is not quite flat is dropped too.
        if (sl_vec3_dot(other->offset, *lip) >= least_m * least_m / 2) {
            other->distance_m = INFINITY;
        }
    }
    return least_m > 0 && least_m < s->width_m;
}

static bool is_pinched_at(stretch *s, double place_m) {
    sl_vec3 point = sl_point_along(s->ray, place_m);
    for (size_t i = 0; i < s->triangles.count; i++) {
        near_triangle *triangle = &s->triangles.items[i];
        triangle->offset = offset_to_triangle(point, triangle->corners);
        triangle->distance_m = sl_vec3_length(triangle->offset);
    }
    sl_vec3 lips[MOST_LIPS] = {0};
    for (size_t count = 0; count < MOST_LIPS && take_lip(s, &lips[count]); count++) {
        for (size_t i = 0; i < count; i++) {
            if (are_lips_of_a_slit(s, lips[i], lips[count])) {
                return true;
            }
        }
    }
    return false;
}

/// A division by zero gives a place that is out of range.
static void add_place(stretch *s, double place_m) {
    if (fabs(place_m - s->middle_m) <= s->width_m && place_m >= 0 && place_m < s->end_m &&
        s->place_count < MOST_PLACES) {
        s->places_m[s->place_count++] = place_m;
    }
}

/// A fine crack is as short as it is narrow, and even steps would miss it. It lies where the ray
/// crosses a triangle's plane or comes nearest to an edge, or between two such places.
static void suggest_places(stretch *s, const sl_vec3 *corners) {
    sl_vec3 normal = sl_area_normal(corners);
    add_place(s, sl_vec3_dot(sl_vec3_sub(corners[0], s->ray.from), normal) /
                     sl_vec3_dot(s->ray.direction, normal));
    for (int i = 0; i < 3; i++) {
        sl_vec3 from = sl_vec3_sub(corners[i], s->ray.from);
        sl_vec3 run = sl_vec3_sub(corners[(i + 1) % 3], corners[i]);
        sl_vec3 aside = across_ray(s, run);
        double share = sl_clamp(-sl_vec3_dot(from, aside) / sl_vec3_dot(aside, aside), 0, 1);
        add_place(s, sl_vec3_dot(sl_vec3_add(from, sl_vec3_scale(run, share)), s->ray.direction));
    }
}

static int compare_places(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool is_pinched(stretch *s) {
    s->place_count = 0;
    for (int i = 0; i < EVEN_STEPS; i++) {
        add_place(s, s->middle_m + s->width_m * (2.0 * i / EVEN_STEPS - 1));
    }
    for (size_t i = 0; i < s->triangles.count; i++) {
        suggest_places(s, s->triangles.items[i].corners);
    }
    qsort(s->places_m, s->place_count, sizeof *s->places_m, compare_places);
    for (size_t i = 0; i < s->place_count; i++) {
        double before_m = i > 0 ? s->places_m[i - 1] : s->middle_m - s->width_m;
        if (is_pinched_at(s, s->places_m[i]) ||
            is_pinched_at(s, sl_max((before_m + s->places_m[i]) / 2, 0))) {
            return true;
        }
    }
    return false;
}

/// Rounding lets a ray through a T-junction that has no width at all, and so no lips. Rays a hair
/// to either side of it both stop there.
static bool passes_hairline(const sl_tracer *tracer, sl_ray ray, double distance_m,
                            double width_m) {
    double hair_m = sl_min(ROUNDING * (sl_vec3_length(ray.from) + distance_m), width_m / 2);
    sl_vec3 level = sl_unit(sl_vec3_cross(ray.direction, fabs(ray.direction.z) < M_SQRT1_2
                                                             ? (sl_vec3){0, 0, 1}
                                                             : (sl_vec3){1, 0, 0}));
    sl_vec3 upright = sl_vec3_cross(ray.direction, level);
    for (int turn = 0; turn < HAIRLINE_TURNS; turn++) {
        double angle = M_PI * turn / HAIRLINE_TURNS;
        sl_vec3 aside = sl_vec3_add(sl_vec3_scale(level, hair_m * cos(angle)),
                                    sl_vec3_scale(upright, hair_m * sin(angle)));
        double left_m =
            sl_trace_opaque(tracer, (sl_ray){sl_vec3_add(ray.from, aside), ray.direction})
                .distance_m;
        double right_m =
            sl_trace_opaque(tracer, (sl_ray){sl_vec3_sub(ray.from, aside), ray.direction})
                .distance_m;
        if (sl_max(left_m, right_m) < distance_m - width_m && fabs(left_m - right_m) < width_m) {
            return true;
        }
    }
    return false;
}

bool sl_passes_slit(const sl_tracer *tracer, sl_ray ray, double distance_m, double width_m) {
    if (!(width_m > 0)) {
        return false;
    }
    // The ray as Embree had it.
    ray = (sl_ray){sl_round_to_floats(ray.from), sl_unit(sl_round_to_floats(ray.direction))};
    stretch s = {.ray = ray, .width_m = width_m * WIDTH_TOLERANCE, .end_m = distance_m, .ok = true};
    bool passes = passes_hairline(tracer, ray, distance_m, width_m);
    while (!passes && s.ok && s.middle_m - s.width_m < distance_m) {
        s.triangles.count = 0;
        s.clearance_m = INFINITY;
        sl_visit_near(tracer, sl_point_along(ray, s.middle_m), gather, &s);
        passes = s.ok && s.triangles.count > 1 && is_pinched(&s);
        s.middle_m += sl_max(s.clearance_m, 2 * s.width_m);
    }
    SL_RELEASE(&s.triangles);
    return passes;
}
