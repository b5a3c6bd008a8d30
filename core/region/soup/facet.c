#include "region/soup/facet.h"

#include <string.h>

static void copy(sl_facet *to, const sl_facet *from) {
    to->count = from->count;
    memcpy(to->corners, from->corners, (size_t)from->count * sizeof *from->corners);
}

/// `sign` is 1 for the front and -1 for the back.
static void take_side(const sl_facet *facet, const double *heights, double sign, sl_facet *side) {
    side->count = 0;
    for (int i = 0, before = facet->count - 1; i < facet->count; before = i++) {
        if (side->count + 2 > SL_FACET_MOST_CORNERS) {
            copy(side, facet);
            return;
        }
        if (heights[before] * heights[i] < 0) {
            side->corners[side->count++] =
                sl_vec3_lerp(facet->corners[before], facet->corners[i],
                             heights[before] / (heights[before] - heights[i]));
        }
        if (sign * heights[i] >= 0) {
            side->corners[side->count++] = facet->corners[i];
        }
    }
}

sl_sides sl_facet_split(const sl_facet *facet, sl_plane plane, sl_facet *back, sl_facet *front) {
    double heights[SL_FACET_MOST_CORNERS];
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int i = 0; i < facet->count; i++) {
        heights[i] = sl_plane_height(plane, facet->corners[i]);
        lowest = sl_min(lowest, heights[i]);
        highest = sl_max(highest, heights[i]);
    }
    if (highest <= 0 || lowest >= 0) {
        return highest <= 0 ? SL_BACK : SL_FRONT;
    }
    if (back) {
        take_side(facet, heights, -1, back);
    }
    if (front) {
        take_side(facet, heights, 1, front);
    }
    return SL_BOTH_SIDES;
}

void sl_facet_clip(sl_facet *facet, sl_plane plane) {
    sl_facet back;
    sl_sides sides = sl_facet_split(facet, plane, &back, NULL);
    if (sides == SL_BOTH_SIDES) {
        copy(facet, &back);
    } else if (sides == SL_FRONT) {
        facet->count = 0;
    }
}

void sl_facet_clip_to_box(sl_facet *facet, sl_box box) {
    sl_box bounds = sl_facet_bounds(facet);
    for (int axis = 0; axis < 3; axis++) {
        sl_vec3 normal = sl_moved_along((sl_vec3){0, 0, 0}, axis, 1);
        if (sl_along(bounds.max, axis) > sl_along(box.max, axis)) {
            sl_facet_clip(facet, (sl_plane){normal, sl_along(box.max, axis)});
        }
        if (sl_along(bounds.min, axis) < sl_along(box.min, axis)) {
            sl_facet_clip(facet, sl_plane_reversed((sl_plane){normal, sl_along(box.min, axis)}));
        }
    }
}

void sl_facet_set_rectangle(sl_facet *facet, sl_box box, int axis) {
    int across = (axis + 1) % 3;
    facet->count = 4;
    facet->corners[0] = box.min;
    facet->corners[1] = sl_moved_along(box.min, across, sl_along(box.max, across));
    facet->corners[2] = box.max;
    facet->corners[3] = sl_moved_along(box.max, across, sl_along(box.min, across));
}

void sl_facet_set_section(sl_facet *facet, sl_plane plane, sl_box box) {
    sl_vec3 size = {fabs(plane.normal.x), fabs(plane.normal.y), fabs(plane.normal.z)};
    int axis = size.x >= sl_max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    double level = sl_along(box.min, axis);
    sl_facet_set_rectangle(facet, (sl_box){box.min, sl_moved_along(box.max, axis, level)}, axis);
    for (int i = 0; i < facet->count; i++) {
        double rise = -sl_plane_height(plane, facet->corners[i]) / sl_along(plane.normal, axis);
        facet->corners[i] = sl_moved_along(facet->corners[i], axis, level + rise);
    }
    sl_facet_clip_to_box(facet, box);
}

sl_box sl_facet_bounds(const sl_facet *facet) {
    sl_box bounds = sl_box_empty();
    for (int i = 0; i < facet->count; i++) {
        bounds = sl_box_add_point(bounds, facet->corners[i]);
    }
    return bounds;
}

double sl_facet_area(const sl_facet *facet) {
    sl_vec3 sum = {0, 0, 0};
    for (int i = 2; i < facet->count; i++) {
        sum = sl_vec3_add(sum, sl_vec3_cross(sl_vec3_sub(facet->corners[i - 1], facet->corners[0]),
                                             sl_vec3_sub(facet->corners[i], facet->corners[0])));
    }
    return sl_vec3_length(sum) / 2;
}
