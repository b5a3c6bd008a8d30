// The bound on a collapse follows Cohen, Manocha and Olano, "Simplifying polygonal models using
// successive mappings" (1997). Seen along a suitable axis, the triangles before and after cover the
// same polygon once, and they are farthest apart at the hub or where an old edge crosses a new one.
#include "detail/surface_fan.h"

/// Terrain is seen from above unless it is steeper than this cosine, at which heights overstate
/// distances twice.
static const double LEAST_UPWARD_COSINE = 0.5;
/// A triangle that turned further would catch the light quite differently.
static const double LEAST_TURN_COSINE = 0.5;

static double length_squared(sl_vec3 a) {
    return sl_vec3_dot(a, a);
}

static int choose_axis(const sl_fan *fan) {
    const sl_vec3 size = {fabs(fan->normal.x), fabs(fan->normal.y), fabs(fan->normal.z)};
    if (size.z >= LEAST_UPWARD_COSINE * sl_vec3_length(size)) {
        return 2;
    }
    return size.x > size.y ? 0 : 1;
}

static void project(sl_fan *fan) {
    const int axis = choose_axis(fan);
    const double along = sl_along(fan->normal, axis);
    const double sign = along < 0 ? -1 : 1;
    const sl_vec3 slope = sl_vec3_scale(fan->normal, along == 0 ? 0 : 1 / along);
    fan->axis = sl_moved_along((sl_vec3){0, 0, 0}, axis, sign);
    fan->is_folded = along == 0;
    double low = 0;
    double high = 0;
    for (int i = 0; i < fan->count; i++) {
        sl_spoke *spoke = &fan->spokes[i];
        spoke->place = (sl_vec2){sign * sl_along(spoke->end, (axis + 1) % 3),
                                 sl_along(spoke->end, (axis + 2) % 3)};
        spoke->height = sl_vec3_dot(slope, spoke->end);
        low = sl_min(low, spoke->height);
        high = sl_max(high, spoke->height);
        fan->is_folded |= sl_vec3_dot(spoke->normal, fan->axis) < 0;
    }
    fan->thickness = high - low;
    int turns = 0;
    for (int i = 0; i < fan->count; i++) {
        turns += fan->spokes[i].place.y < 0 && fan->spokes[sl_fan_next(fan, i)].place.y >= 0;
    }
    fan->is_folded |= turns > 1;
}

void sl_fan_measure(sl_fan *fan) {
    bool faces_up = false;
    bool faces_down = false;
    fan->normal = (sl_vec3){0, 0, 0};
    fan->seam_count = 0;
    for (int i = 0; i < fan->count; i++) {
        sl_spoke *spoke = &fan->spokes[i];
        const int next = sl_fan_next(fan, i);
        spoke->normal = sl_vec3_cross(spoke->end, fan->spokes[next].end);
        fan->normal = sl_vec3_add(fan->normal, spoke->normal);
        faces_up |= spoke->normal.z > 0;
        faces_down |= spoke->normal.z < 0;
        if (spoke->material != fan->spokes[next].material) {
            fan->seams[fan->seam_count++] = next;
        }
    }
    fan->up = (double)faces_up - (double)faces_down;
    project(fan);
}

static bool faces_like(sl_vec3 a, sl_vec3 b) {
    const double dot = sl_vec3_dot(a, b);
    return dot > 0 && dot * dot >= LEAST_TURN_COSINE * LEAST_TURN_COSINE * length_squared(a) *
                                       length_squared(b);
}

bool sl_fan_keeps_facing(const sl_fan *fan, int to) {
    const sl_vec3 hub = fan->spokes[to].end;
    for (int i = sl_fan_next(fan, to); sl_fan_next(fan, i) != to; i = sl_fan_next(fan, i)) {
        const sl_spoke *spoke = &fan->spokes[i];
        const sl_vec3 normal = sl_vec3_cross(
            sl_vec3_sub(spoke->end, hub), sl_vec3_sub(fan->spokes[sl_fan_next(fan, i)].end, hub));
        if (normal.z * fan->up < 0) {
            return false;
        }
        // The face of a kerb may stay upright, but nothing else may become so.
        const double cover = sl_vec3_dot(normal, fan->axis);
        const bool stays_upright = cover == 0 && sl_vec3_dot(spoke->normal, fan->axis) == 0;
        if (!fan->is_folded && cover <= 0 && !stays_upright) {
            return false;
        }
        if (!faces_like(normal, spoke->normal) &&
            (fan->is_folded || !faces_like(normal, fan->normal))) {
            return false;
        }
    }
    return true;
}

/// How far the hub is from the new triangle `a`, `b`, `c`, or 0 if that does not cover it.
static double gap_at_hub(const sl_spoke *a, const sl_spoke *b, const sl_spoke *c) {
    const sl_vec3 weights = {sl_vec2_cross(b->place, c->place), sl_vec2_cross(c->place, a->place),
                             sl_vec2_cross(a->place, b->place)};
    const double sum = weights.x + weights.y + weights.z;
    if (weights.x < 0 || weights.y < 0 || weights.z < 0 || sum == 0) {
        return 0;
    }
    return fabs(sl_vec3_dot(weights, (sl_vec3){a->height, b->height, c->height})) / sum;
}

/// How far the new edge from `a` to `b` passes over or under `spoke`, or 0 if they do not cross.
static double gap_at_crossing(const sl_spoke *a, const sl_spoke *b, const sl_spoke *spoke) {
    const double side_a = sl_vec2_cross(spoke->place, a->place);
    const double side_b = sl_vec2_cross(spoke->place, b->place);
    if (side_a * side_b > 0 || side_a == side_b) {
        return 0;
    }
    const double along_edge = side_a / (side_a - side_b);
    const double along_spoke = sl_vec2_cross(a->place, b->place) / (side_b - side_a);
    if (along_spoke < 0 || along_spoke > 1) {
        return 0;
    }
    return fabs(a->height + along_edge * (b->height - a->height) - along_spoke * spoke->height);
}

double sl_fan_shape_change(const sl_fan *fan, int to, double negligible) {
    const sl_spoke *hub = &fan->spokes[to];
    if (!fan->is_folded && fan->thickness <= negligible) {
        return fan->thickness;
    }
    // No point moves farther than the hub does.
    const double move = sl_vec3_length(hub->end);
    if (fan->is_folded) {
        return move;
    }
    double gap = 0;
    const int first = sl_fan_next(fan, to);
    for (int i = first; sl_fan_next(fan, i) != to; i = sl_fan_next(fan, i)) {
        const sl_spoke *spoke = &fan->spokes[i];
        const sl_spoke *next = &fan->spokes[sl_fan_next(fan, i)];
        if (sl_vec3_dot(spoke->normal, fan->axis) == 0) {
            return sl_min(move, fan->thickness); // An upright triangle has no one height.
        }
        gap = sl_max(gap, gap_at_hub(hub, spoke, next));
        for (int other = first; i != first && other != to; other = sl_fan_next(fan, other)) {
            gap = other == i ? gap : sl_max(gap, gap_at_crossing(hub, spoke, &fan->spokes[other]));
        }
    }
    return sl_min(move, gap);
}

/// The square of the distance from the origin to the segment.
static double miss_squared(sl_vec3 from, sl_vec3 to) {
    const sl_vec3 step = sl_vec3_sub(to, from);
    const double share = sl_clamp(-sl_vec3_dot(from, step) / length_squared(step), 0, 1);
    return length_squared(sl_vec3_lerp(from, to, share));
}

double sl_fan_paint_change(const sl_fan *fan, int to) {
    if (fan->seam_count == 0) {
        return 0;
    }
    const sl_vec3 hub = fan->spokes[to].end;
    const sl_vec3 back = sl_vec3_scale(hub, -1);
    double least_left = INFINITY;
    double most_left = 0;
    double entered = INFINITY;
    for (int i = 0; i < fan->seam_count; i++) {
        if (fan->seams[i] == to) {
            entered = 0;
            continue;
        }
        const sl_vec3 end = fan->spokes[fan->seams[i]].end;
        const double left = miss_squared(hub, end);
        least_left = sl_min(least_left, left);
        most_left = sl_max(most_left, left);
        entered = sl_min(entered, miss_squared(back, sl_vec3_add(back, end)));
    }
    // Two seams are one line, which either half may stand for. At a junction each is its own.
    return sqrt(sl_max(entered, fan->seam_count == 2 ? least_left : most_left));
}

/// Whether the triangle that starts at spoke `i` is nowhere as much as `width` across.
static bool is_narrow(const sl_fan *fan, int i, double width) {
    const sl_vec3 from = fan->spokes[i].end;
    const sl_vec3 to = fan->spokes[sl_fan_next(fan, i)].end;
    const double longest_squared = sl_max(length_squared(sl_vec3_sub(to, from)),
                                          sl_max(length_squared(from), length_squared(to)));
    return length_squared(fan->spokes[i].normal) < width * width * longest_squared;
}

static bool lines_border(const sl_fan *fan, int i, double width) {
    return (fan->spokes[i].ends_on_border || fan->spokes[sl_fan_next(fan, i)].ends_on_border) &&
           is_narrow(fan, i, width);
}

/// Of the largest triangle that does not line the border, or if all do, of the largest.
static uint32_t inner_material(const sl_fan *fan, double width) {
    uint32_t material = 0;
    double most = -INFINITY;
    for (int i = 0; i < fan->count; i++) {
        const double size = length_squared(fan->spokes[i].normal);
        const double rank = lines_border(fan, i, width) ? -1 / (1 + size) : size;
        if (rank > most) {
            most = rank;
            material = fan->spokes[i].material;
        }
    }
    return material;
}

static bool is_near_border(const sl_fan *fan, double width) {
    for (int i = 0; i < fan->count; i++) {
        const sl_spoke *spoke = &fan->spokes[i];
        const sl_spoke *next = &fan->spokes[sl_fan_next(fan, i)];
        if (spoke->ends_on_border &&
            (next->ends_on_border ? miss_squared(spoke->end, next->end)
                                  : length_squared(spoke->end)) < width * width) {
            return true;
        }
    }
    return false;
}

/// The material that lies under the tip of triangle `i` once the hub has moved.
static uint32_t material_under(const sl_fan *fan, int i, int to) {
    const sl_vec2 base =
        sl_vec2_lerp(fan->spokes[i].place, fan->spokes[sl_fan_next(fan, i)].place, 0.5);
    const sl_vec2 place = sl_vec2_lerp(base, fan->spokes[to].place, 0.5);
    for (int other = 0; other < fan->count; other++) {
        if (sl_vec2_cross(fan->spokes[other].place, place) >= 0 &&
            sl_vec2_cross(fan->spokes[sl_fan_next(fan, other)].place, place) < 0) {
            return fan->spokes[other].material;
        }
    }
    return fan->spokes[i].material;
}

void sl_fan_melt(const sl_fan *fan, int to, double width, uint32_t *materials) {
    const bool melts_border = fan->seam_count > 0 && is_near_border(fan, width);
    const uint32_t inner = melts_border ? inner_material(fan, width) : 0;
    for (int i = 0; i < fan->count; i++) {
        const int next = sl_fan_next(fan, i);
        materials[i] = fan->spokes[i].material;
        if (fan->seam_count == 0 || i == to || next == to || !is_narrow(fan, i, width)) {
            continue;
        }
        if (melts_border && lines_border(fan, i, width)) {
            materials[i] = inner;
        } else if (!fan->is_folded) {
            materials[i] = material_under(fan, i, to);
        }
    }
}
