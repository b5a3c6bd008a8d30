// One convex thing occludes another if it reaches into the hull of that other and the eye (Snyder
// and Lengyel, section 6). The answer is no only once a plane between them has been checked against
// both, so a search that fails to end errs toward merging. Where the hulls of two objects do not
// settle it, their parts do, down to triangles: a house in a courtyard is no special case.
#include "layers/pair.h"

#include "geometry/affine.h"
#include "layers/simplex.h"

enum {
    MOST_STEPS = 48 ///< A search takes about four.
};

/// Each hull shrinks by this share toward its middle. Things that only graze, such as neighbours
/// seen from their party wall's plane, then have a gap that doubles can find.
static const double GRAZE = 1e-7;

/// One hull of an object.
typedef struct hull {
    const sl_posed *object;
    const sl_part *part; ///< NULL stands for the shape's bounds.
} hull;

static sl_vec3 farthest_of_part(const sl_shape *shape, const sl_part *part, sl_vec3 direction) {
    const uint32_t *points = shape->points.items + part->first_point;
    uint32_t count = part->point_count;
    if (part == shape->parts.items && shape->extremes.points.count > 0) {
        const uint32_t *start = &shape->extremes.starts[sl_sector_of(&shape->extremes, direction)];
        points = shape->extremes.points.items + start[0];
        count = start[1] - start[0];
    }
    uint32_t best = points[0];
    double best_height = -INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        const double height = sl_vec3_dot(shape->vertices.items[points[i]], direction);
        best = height > best_height ? points[i] : best;
        best_height = sl_max(height, best_height);
    }
    return sl_vec3_lerp(shape->vertices.items[best], part->middle, GRAZE);
}

static sl_vec3 farthest(hull h, sl_vec3 direction) {
    const sl_affine *placement = &h.object->placement;
    const sl_vec3 own = {sl_vec3_dot(placement->x, direction), sl_vec3_dot(placement->y, direction),
                         sl_vec3_dot(placement->z, direction)};
    if (h.part) {
        return sl_affine_point(placement, farthest_of_part(h.object->shape, h.part, own));
    }
    const sl_box *box = &h.object->shape->bounds;
    return sl_affine_point(placement, (sl_vec3){own.x > 0 ? box->max.x : box->min.x,
                                                own.y > 0 ? box->max.y : box->min.y,
                                                own.z > 0 ? box->max.z : box->min.z});
}

/// Of all ways from a point between the eye and `back` to a point of `front`, the one that goes
/// farthest along `normal`. If even that goes against it, a plane parts them.
static sl_vec3 farthest_way(hull front, hull back, sl_vec3 normal) {
    const sl_vec3 to = farthest(front, normal);
    const sl_vec3 from = farthest(back, sl_vec3_scale(normal, -1));
    return sl_vec3_dot(from, normal) < 0 ? sl_vec3_sub(to, sl_vec3_scale(from, back.object->pull))
                                         : to;
}

/// Searches from `normal`, and leaves it as found. Returns the steps taken, or zero if no plane
/// parts the hulls.
static int find_plane(hull front, hull back, sl_vec3 *normal, sl_sorter_counters *counters) {
    counters->hulls_tested++;
    sl_simplex simplex = {.count = 0};
    sl_vec3 trial = *normal;
    for (int step = 1; step <= MOST_STEPS; step++) {
        const sl_vec3 way = farthest_way(front, back, trial);
        if (sl_vec3_dot(way, trial) < 0) {
            *normal = trial;
            return step;
        }
        if (!sl_simplex_add(&simplex, way, &trial)) {
            break;
        }
    }
    return 0;
}

typedef struct descent {
    const sl_posed *front;
    const sl_posed *back;
    sl_pair_memory *memory;
    sl_sorter_counters *counters;
    sl_vec3 normal; ///< The last that parted anything. Neighbouring parts often share it.
} descent;

static hull hull_of(const sl_posed *object, uint32_t part) {
    return (hull){object, &object->shape->parts.items[part]};
}

static bool can_split(hull h) {
    return h.part->first_half != 0 && !h.object->is_solid;
}

static bool hulls_occlude(descent *d, uint32_t front, uint32_t back) {
    return find_plane(hull_of(d->front, front), hull_of(d->back, back), &d->normal, d->counters) ==
           0;
}

/// The parts' own hulls are known to occlude.
static bool insides_occlude(descent *d, uint32_t front, uint32_t back) {
    const hull near = hull_of(d->front, front);
    const hull far = hull_of(d->back, back);
    if (!can_split(near) && !can_split(far)) {
        d->memory->front_part = front;
        d->memory->back_part = back;
        return true;
    }
    const bool splits_front =
        !can_split(far) || (can_split(near) && near.part->radius_m > far.part->radius_m);
    for (uint32_t half = 0; half < 2; half++) {
        const uint32_t next_front = splits_front ? near.part->first_half + half : front;
        const uint32_t next_back = splits_front ? back : far.part->first_half + half;
        if (hulls_occlude(d, next_front, next_back) && insides_occlude(d, next_front, next_back)) {
            return true;
        }
    }
    return false;
}

static bool is_leaf(const sl_posed *object, uint32_t part) {
    return part < object->shape->parts.count && !can_split(hull_of(object, part));
}

static bool same_parts_occlude(descent *d) {
    const uint32_t front = d->memory->front_part;
    const uint32_t back = d->memory->back_part;
    return (front != SL_WHOLE || back != SL_WHOLE) && is_leaf(d->front, front) &&
           is_leaf(d->back, back) && hulls_occlude(d, front, back);
}

/// Boxes are quicker than hulls of many points, and a plane that parts them lasts longer.
static bool is_worth_boxing(const sl_posed *front, const sl_posed *back) {
    return front->shape->parts.items[SL_WHOLE].point_count +
               back->shape->parts.items[SL_WHOLE].point_count >
           4 * SL_MOST_CAGE_POINTS;
}

bool sl_pair_occludes(const sl_posed *front, const sl_posed *back, sl_pair_memory *memory,
                      sl_sorter_counters *counters) {
    counters->pairs_tested++;
    const bool is_new = sl_vec3_dot(memory->normal, memory->normal) == 0;
    if (is_new) {
        const sl_vec3 middles[] = {
            sl_affine_point(&front->placement, front->shape->parts.items[SL_WHOLE].middle),
            sl_affine_point(&back->placement, back->shape->parts.items[SL_WHOLE].middle)};
        memory->normal = sl_vec3_sub(middles[1], middles[0]);
    }
    descent d = {front, back, memory, counters, memory->normal};
    if (same_parts_occlude(&d)) {
        return true;
    }
    *memory = (sl_pair_memory){memory->normal, SL_WHOLE, SL_WHOLE};
    int steps = 0;
    if (is_worth_boxing(front, back)) {
        steps = find_plane((hull){front, NULL}, (hull){back, NULL}, &memory->normal, counters);
    }
    if (steps == 0) {
        steps = find_plane(hull_of(front, SL_WHOLE), hull_of(back, SL_WHOLE), &memory->normal,
                           counters);
    }
    counters->planes_reused += steps == 1 && !is_new;
    return steps == 0 && insides_occlude(&d, SL_WHOLE, SL_WHOLE);
}
