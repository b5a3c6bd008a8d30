#include "import/generate/outline.h"

/// A cut that passes this near a corner goes through it, so that no side is too short to have a
/// direction.
static const double TOUCHING_M = 1e-4;

sl_outline sl_outline_rectangle(sl_vec2 center, sl_vec2 along, double length, double depth) {
    sl_outline rectangle = {.count = 4};
    for (int i = 0; i < 4; i++) {
        sl_vec2 end = sl_vec2_step(center, along, i == 1 || i == 2 ? length / 2 : -length / 2);
        rectangle.corners[i] = sl_vec2_step(end, sl_vec2_left(along), (i < 2 ? -depth : depth) / 2);
    }
    return rectangle;
}

sl_vec2 sl_outline_side(const sl_outline *outline, int side) {
    return sl_vec2_sub(outline->corners[side + 1 < outline->count ? side + 1 : 0],
                       outline->corners[side]);
}

static sl_vec2 outward(const sl_outline *outline, int side) {
    return sl_vec2_scale(sl_vec2_left(sl_vec2_unit(sl_outline_side(outline, side))), -1);
}

sl_vec2 sl_outline_longest_direction(const sl_outline *outline) {
    sl_vec2 longest = {0, 0};
    for (int i = 0; i < outline->count; i++) {
        sl_vec2 side = sl_outline_side(outline, i);
        longest = sl_vec2_dot(side, side) > sl_vec2_dot(longest, longest) ? side : longest;
    }
    return sl_vec2_unit(longest);
}

static double fan_area(const sl_outline *outline, int side) {
    return sl_vec2_cross(sl_vec2_sub(outline->corners[side], outline->corners[0]),
                         sl_outline_side(outline, side)) /
           2;
}

double sl_outline_area(const sl_outline *outline) {
    double area = 0;
    for (int i = 1; i + 1 < outline->count; i++) {
        area += fan_area(outline, i);
    }
    return area;
}

sl_vec2 sl_outline_center(const sl_outline *outline) {
    const sl_vec2 *corners = outline->corners;
    sl_vec2 sum = {0, 0};
    for (int i = 1; i + 1 < outline->count; i++) {
        sl_vec2 three = sl_vec2_add(corners[0], sl_vec2_add(corners[i], corners[i + 1]));
        sum = sl_vec2_step(sum, three, fan_area(outline, i) / 3);
    }
    return sl_vec2_scale(sum, 1 / sl_outline_area(outline));
}

sl_extent sl_outline_extent(const sl_outline *outline, sl_vec2 direction) {
    sl_extent extent = {INFINITY, -INFINITY};
    for (int i = 0; i < outline->count; i++) {
        double along = sl_vec2_dot(outline->corners[i], direction);
        extent = (sl_extent){sl_min(extent.low, along), sl_max(extent.high, along)};
    }
    return extent;
}

double sl_outline_width(const sl_outline *outline) {
    double width = outline->count > 0 ? INFINITY : 0;
    for (int i = 0; i < outline->count; i++) {
        sl_extent extent = sl_outline_extent(outline, outward(outline, i));
        width = sl_min(width, extent.high - extent.low);
    }
    return width;
}

static void append(sl_outline *outline, sl_vec2 corner, int tag) {
    if (outline->count < SL_OUTLINE_MOST_CORNERS) {
        outline->corners[outline->count] = corner;
        outline->tags[outline->count++] = tag;
    }
}

static double excess(sl_vec2 point, sl_vec2 normal, double limit) {
    double beyond = sl_vec2_dot(normal, point) - limit;
    return fabs(beyond) < TOUCHING_M ? 0 : beyond;
}

void sl_outline_clip(sl_outline *outline, sl_vec2 normal, double limit, int tag) {
    sl_outline kept = {0};
    for (int i = 0; i < outline->count; i++) {
        sl_vec2 from = outline->corners[i];
        sl_vec2 to = outline->corners[(i + 1) % outline->count];
        double start = excess(from, normal, limit);
        double end = excess(to, normal, limit);
        if (start <= 0) {
            append(&kept, from, start == 0 && end >= 0 ? tag : outline->tags[i]);
        }
        if (start * end < 0) {
            append(&kept, sl_vec2_lerp(from, to, start / (start - end)),
                   start < 0 ? tag : outline->tags[i]);
        }
    }
    kept.count = kept.count >= 3 ? kept.count : 0;
    *outline = kept;
}

sl_outline sl_outline_inset_by(const sl_outline *outline, const double *distances) {
    sl_outline inner = *outline;
    for (int i = 0; i < outline->count; i++) {
        sl_vec2 normal = outward(outline, i);
        sl_outline_clip(&inner, normal, sl_vec2_dot(normal, outline->corners[i]) - distances[i], i);
    }
    return inner;
}

sl_outline sl_outline_inset(const sl_outline *outline, double distance) {
    double distances[SL_OUTLINE_MOST_CORNERS];
    for (int i = 0; i < SL_OUTLINE_MOST_CORNERS; i++) {
        distances[i] = distance;
    }
    return sl_outline_inset_by(outline, distances);
}

sl_outline sl_outline_shrink(const sl_outline *outline, sl_vec2 center, double share) {
    sl_outline shrunk = *outline;
    for (int i = 0; i < outline->count; i++) {
        shrunk.corners[i] = sl_vec2_lerp(center, outline->corners[i], share);
    }
    return shrunk;
}

sl_outline sl_outline_chamfer(const sl_outline *outline, double turn_cosine, double distance) {
    sl_outline cut = {0};
    for (int i = 0; i < outline->count; i++) {
        sl_vec2 in = sl_outline_side(outline, i > 0 ? i - 1 : outline->count - 1);
        sl_vec2 out = sl_outline_side(outline, i);
        double reach = sl_min(distance, sl_min(sl_vec2_length(in), sl_vec2_length(out)) / 3);
        sl_vec2 corner = outline->corners[i];
        if (sl_vec2_dot(sl_vec2_unit(in), sl_vec2_unit(out)) < turn_cosine) {
            append(&cut, sl_vec2_step(corner, sl_vec2_unit(in), -reach), outline->tags[i]);
            corner = sl_vec2_step(corner, sl_vec2_unit(out), reach);
        }
        append(&cut, corner, outline->tags[i]);
    }
    return cut;
}

bool sl_outline_holds(const sl_outline *outer, const sl_outline *inner) {
    for (int i = 0; i < outer->count; i++) {
        sl_vec2 normal = outward(outer, i);
        if (sl_outline_extent(inner, normal).high > sl_vec2_dot(normal, outer->corners[i])) {
            return false;
        }
    }
    return outer->count > 0;
}

static bool has_parting_side(const sl_outline *own, const sl_outline *other, double gap) {
    for (int i = 0; i < own->count; i++) {
        sl_vec2 normal = outward(own, i);
        if (sl_outline_extent(other, normal).low >= sl_vec2_dot(normal, own->corners[i]) + gap) {
            return true;
        }
    }
    return false;
}

bool sl_outlines_are_apart(const sl_outline *a, const sl_outline *b, double gap) {
    return has_parting_side(a, b, gap) || has_parting_side(b, a, gap);
}
