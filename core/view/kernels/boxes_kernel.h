/// Projects the sixteen boxes of a node. Include a lanes header first.
#ifndef SL_VIEW_BOXES_KERNEL_H
#define SL_VIEW_BOXES_KERNEL_H

#include "view/kernels/kernels.h"

#include <math.h>

_Static_assert((int)SL_TREE_WIDTH == (int)SL_LANES, "a node's boxes fill the lanes");

/// Boxes grow by this share of their distance, which is more than all rounding below.
static const float BOX_ROUNDING = 2e-6F;

typedef struct range {
    lanes low;
    lanes high;
} range;

/// The range of normal . point over boxes.
static inline range range_along(const range box[3], float x, float y, float z) {
    const float normal[3] = {x, y, z};
    range sum = {splat(0), splat(0)};
    for (int axis = 0; axis < 3; axis++) {
        lanes from = multiply(box[axis].low, splat(normal[axis]));
        lanes to = multiply(box[axis].high, splat(normal[axis]));
        sum = (range){add(sum.low, lesser_of(from, to)), add(sum.high, greater_of(from, to))};
    }
    return sum;
}

/// Where the corners of boxes fall in the picture, if all are in front of the eye.
static inline void span_corners(const sl_box_lens *lens, const range box[3], range spans[2]) {
    lanes parts[3][2][3];
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < 3; i++) {
            parts[axis][0][i] = multiply(box[axis].low, splat(lens->axes[axis][i]));
            parts[axis][1][i] = multiply(box[axis].high, splat(lens->axes[axis][i]));
        }
    }
    spans[0] = spans[1] = (range){splat(INFINITY), splat(-INFINITY)};
#pragma GCC unroll 8
    for (int corner = 0; corner < 8; corner++) {
        const lanes *x = parts[0][corner & 1];
        const lanes *y = parts[1][corner >> 1 & 1];
        const lanes *z = parts[2][corner >> 2];
        lanes nearness = divide(splat(1), add(add(x[2], y[2]), z[2]));
        for (int i = 0; i < 2; i++) {
            lanes place = multiply(add(add(x[i], y[i]), z[i]), nearness);
            spans[i] = (range){lesser_of(place, spans[i].low), greater_of(place, spans[i].high)};
        }
    }
}

/// Gives the boxes from the eye, grown for rounding, and returns their distances.
static inline lanes boxes_from_eye(const sl_box_lens *lens, const sl_tree_node *node,
                                   range box[3]) {
    lanes reach = splat(0);
    for (int axis = 0; axis < 3; axis++) {
        box[axis] = (range){subtract(load_row(node->min[axis]), splat(lens->eye[axis])),
                            subtract(load_row(node->max[axis]), splat(lens->eye[axis]))};
        reach = greater_of(reach, greater_of(subtract(splat(0), box[axis].low), box[axis].high));
    }
    lanes rounding = add(multiply(reach, splat(BOX_ROUNDING)), splat(lens->rounding_m));
    lanes square = splat(0);
    for (int axis = 0; axis < 3; axis++) {
        box[axis] = (range){subtract(box[axis].low, rounding), add(box[axis].high, rounding)};
        lanes gap =
            greater_of(greater_of(box[axis].low, subtract(splat(0), box[axis].high)), splat(0));
        square = add(square, multiply(gap, gap));
    }
    return root(square);
}

static uint32_t project_boxes(const sl_box_lens *lens, const sl_tree_node *node,
                              sl_box_images *images) {
    range box[3];
    lanes distance = boxes_from_eye(lens, node, box);
    range depth = range_along(box, lens->axes[0][2], lens->axes[1][2], lens->axes[2][2]);
    flags is_ahead = below(splat(lens->near_m), depth.low);
    // A box beside the eye has a small depth only where it is out of the picture.
    depth.low = greater_of(greater_of(depth.low, splat(lens->near_m)),
                           multiply(distance, splat(lens->least_depth_share)));
    flags is_shown = at_most(depth.low, lesser_of(depth.high, splat(lens->far_m)));
    range clipped = range_along(box, lens->clip[0], lens->clip[1], lens->clip[2]);
    is_shown = except(is_shown, below(clipped.high, splat(lens->clip[3])));
    range nearness = {divide(splat(1), depth.high), divide(splat(1), depth.low)};

    range spans[2];
    span_corners(lens, box, spans);
    for (int i = 0; i < 2; i++) {
        range across = range_along(box, lens->axes[0][i], lens->axes[1][i], lens->axes[2][i]);
        lanes low = choose(
            is_ahead, spans[i].low,
            lesser_of(multiply(across.low, nearness.low), multiply(across.low, nearness.high)));
        lanes high = choose(
            is_ahead, spans[i].high,
            greater_of(multiply(across.high, nearness.low), multiply(across.high, nearness.high)));
        lanes last = splat(2 * lens->middle[i]);
        low = greater_of(add(low, splat(lens->middle[i] - 2 * SL_MARGIN_PX)), splat(0));
        high = lesser_of(add(high, splat(lens->middle[i] + 2 * SL_MARGIN_PX)), last);
        low = round_up(lesser_of(low, add(last, splat(1))));
        high = round_down(greater_of(high, splat(-1)));
        is_shown = both(is_shown, at_most(low, high));
        store_words(images->sides[i], to_words(low));
        store_words(images->sides[2 + i], to_words(high));
    }
    store(&images->nearness, multiply(nearness.high, splat(1 + SL_DEPTH_MARGIN)));
    store(&images->distance_m, distance);
    return bits_of(is_shown) & ((1U << node->count) - 1);
}

#endif
