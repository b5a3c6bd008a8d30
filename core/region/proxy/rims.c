#include "region/proxy/rims.h"

#include "region/proxy/source.h"
#include "scene/box_index.h"

typedef struct stretch {
    double from_m;
    double to_m;
    double width_m;
} stretch;

typedef SL_ARRAY(stretch) stretches;

sl_box sl_rim_box(const void *rims, uint32_t number) {
    const sl_rim *rim = &((const sl_rims *)rims)->items[number];
    return sl_box_add_point((sl_box){rim->from, rim->from}, rim->to);
}

static double length_of(const sl_rim *rim) {
    return sl_vec3_length(sl_vec3_sub(rim->to, rim->from));
}

/// The stretch of `rim` that `other` runs beside. Their distance is greatest at one of its ends.
static stretch stretch_beside(const sl_rim *rim, const sl_rim *other) {
    double length = length_of(rim);
    sl_vec3 along = sl_vec3_scale(sl_vec3_sub(rim->to, rim->from), 1 / length);
    double start = sl_vec3_dot(sl_vec3_sub(other->from, rim->from), along);
    double end = sl_vec3_dot(sl_vec3_sub(other->to, rim->from), along);
    stretch beside = {sl_max(sl_min(start, end), 0), sl_min(sl_max(start, end), length), 0};
    if (beside.to_m - beside.from_m <= SL_NOISE_M) {
        return (stretch){0, 0, INFINITY};
    }
    for (int i = 0; i < 2; i++) {
        double at = i ? beside.to_m : beside.from_m;
        sl_vec3 here = sl_vec3_add(rim->from, sl_vec3_scale(along, at));
        sl_vec3 there = sl_vec3_lerp(other->from, other->to, (at - start) / (end - start));
        beside.width_m = sl_max(beside.width_m, sl_vec3_length(sl_vec3_sub(there, here)));
    }
    return beside;
}

static int compare_starts(const void *a, const void *b) {
    double left = ((const stretch *)a)->from_m;
    double right = ((const stretch *)b)->from_m;
    return (left > right) - (left < right);
}

static double crack_width(stretches *beside, double length_m, double widest_m) {
    SL_SORT(beside, compare_starts);
    double reached = 0;
    double width = 0;
    double layers = 0;
    double bare = 0;
    for (size_t i = 0; i < beside->count; i++) {
        const stretch *next = &beside->items[i];
        bare += sl_max(next->from_m - reached, 0);
        width = sl_max(width, sl_max(next->width_m, next->from_m - reached));
        reached = sl_max(reached, next->to_m);
        layers += (next->to_m - next->from_m) / length_m;
    }
    bare += length_m - reached;
    width = sl_max(width, length_m - reached);
    // The lips of a crack come in pairs. A large hole with many short edges is bare all round.
    bool paired = llround(layers) % 2 == 1 && bare <= length_m / 4;
    return paired && width <= widest_m + SL_NOISE_M ? width : INFINITY;
}

static bool touches(const sl_rim *rim, sl_vec3 point) {
    return sl_vec3_length(sl_vec3_sub(rim->from, point)) <= SL_NOISE_M ||
           sl_vec3_length(sl_vec3_sub(rim->to, point)) <= SL_NOISE_M;
}

/// A short rim that joins two long lips is the end of their crack.
static bool ends_a_crack(const sl_rims *rims, const sl_rim *rim, const sl_u32s *near,
                         double widest_m) {
    bool from_joined = false;
    bool to_joined = false;
    for (size_t i = 0; i < near->count; i++) {
        const sl_rim *other = &rims->items[near->items[i]];
        if (isfinite(other->crack_m) && length_of(other) > widest_m) {
            from_joined |= touches(other, rim->from);
            to_joined |= touches(other, rim->to);
        }
    }
    return from_joined && to_joined;
}

bool sl_find_cracks(sl_rims *rims, double widest_m) {
    sl_box_index index = {0};
    sl_u32s near = {0};
    stretches beside = {0};
    bool ok = rims->count == 0 || sl_box_index_build(&index, rims->count, sl_rim_box, rims);
    for (uint32_t i = 0; ok && i < rims->count; i++) {
        sl_rim *rim = &rims->items[i];
        ok = sl_box_index_find(&index, sl_box_grow(sl_rim_box(rims, i), widest_m), &near);
        beside.count = 0;
        for (size_t n = 0; ok && n < near.count; n++) {
            stretch next = stretch_beside(rim, &rims->items[near.items[n]]);
            if (near.items[n] != i && next.width_m <= widest_m + SL_NOISE_M) {
                ok = SL_PUSH(&beside, next);
            }
        }
        rim->crack_m = crack_width(&beside, length_of(rim), widest_m);
    }
    for (uint32_t i = 0; ok && i < rims->count; i++) {
        sl_rim *rim = &rims->items[i];
        if (isinf(rim->crack_m) && length_of(rim) <= widest_m) {
            ok = sl_box_index_find(&index, sl_rim_box(rims, i), &near);
            rim->crack_m = ends_a_crack(rims, rim, &near, widest_m) ? length_of(rim) : INFINITY;
        }
    }
    sl_box_index_release(&index);
    SL_RELEASE(&near);
    SL_RELEASE(&beside);
    return ok;
}
