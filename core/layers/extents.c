#include "layers/extents.h"

#include "geometry/affine.h"

static const double REACH_M = 1e11;

/// As a share of the distance: several times the rounding below.
static const float MARGIN = 1e-6F;

/// Past this, an object that is within `contact_m` of the eye would turn inside out.
static const double LEAST_PULL = 0.5;

sl_extents sl_extents_empty(void) {
    sl_extents extents;
    for (int i = 0; i < 2 * SL_EXTENTS; i++) {
        extents.ends[i] = INFINITY;
    }
    return extents;
}

static float lesser(float a, float b) {
    return a < b ? a : b;
}

static float greater(float a, float b) {
    return a > b ? a : b;
}

/// A direction into the hull is a mean of its corners' directions, made unit again. That mean is
/// no shorter than `least_cosine`, the least share of any of them along one direction.
static float widen(float high, float least_cosine) {
    if (high <= 0) {
        return high + MARGIN;
    }
    return high < least_cosine - MARGIN ? high / (least_cosine - MARGIN) + MARGIN : 1 + MARGIN;
}

/// `toward` is any unit direction, and best the one to the middle of the cage.
static sl_extents measure_cage(const sl_posed *posed, sl_vec3 toward) {
    sl_extents extents = sl_extents_empty();
    float least_cosine = 1;
    for (uint32_t i = 0; i < posed->shape->cage_count; i++) {
        const sl_vec3 point = sl_affine_point(&posed->placement, posed->shape->cage[i]);
        const float x = (float)point.x;
        const float y = (float)point.y;
        const float z = (float)point.z;
        const float distance = sqrtf(x * x + y * y + z * z);
        const float scale = distance > 0 ? 1 / distance : 0;
        const float depth = (float)sl_vec3_dot(toward, point);
        const sl_extents corner = {{x * scale, y * scale, z * scale, x, y, z, depth, 0, -x * scale,
                                    -y * scale, -z * scale, -x, -y, -z, -distance, 0}};
        sl_extents_add(&extents, &corner);
        least_cosine = lesser(least_cosine, depth * scale);
    }
    const float margin_m = MARGIN * sl_extent_high(&extents, SL_EXTENT_DISTANCE);
    for (int half = 0; half < 2 * SL_EXTENTS; half += SL_EXTENTS) {
        for (int i = half; i < half + SL_EXTENT_SPACE; i++) {
            extents.ends[i] = -widen(-extents.ends[i], least_cosine);
        }
        for (int i = half + SL_EXTENT_SPACE; i < half + SL_EXTENT_RANK; i++) {
            extents.ends[i] -= margin_m;
        }
    }
    return extents;
}

/// The distance from the eye to the spatial extents, rounded down.
static float distance_to_box(const sl_extents *extents) {
    float square = 0;
    for (int i = SL_EXTENT_SPACE; i < SL_EXTENT_DISTANCE; i++) {
        const float gap = greater(greater(extents->ends[i], extents->ends[SL_EXTENTS + i]), 0);
        square += gap * gap;
    }
    return sqrtf(square) * (1 - MARGIN);
}

bool sl_pose(const sl_placed_shape *object, sl_vec3 eye, double contact_m, sl_posed *posed,
             sl_extents *extents) {
    const sl_shape *shape = object->shape;
    *posed = (sl_posed){shape, object->placement, 1, false};
    posed->placement.origin = sl_vec3_sub(object->placement.origin, eye);
    const sl_vec3 middle = sl_affine_point(&posed->placement, sl_box_center(shape->bounds));
    const double distance_m = sl_vec3_length(middle);
    *extents = measure_cage(posed, sl_vec3_scale(middle, distance_m > 0 ? 1 / distance_m : 0));
    const float farthest_m = sl_extent_high(extents, SL_EXTENT_DISTANCE);
    if (shape->cage_count == 0) { // It has no triangles, and so no direction that another shares.
        *extents = sl_extents_empty();
        return distance_m <= REACH_M;
    }
    float *nearest_m = &extents->ends[SL_EXTENT_DISTANCE];
    *nearest_m = greater(*nearest_m, distance_to_box(extents));
    posed->pull = sl_max(1 - contact_m / farthest_m, LEAST_PULL);
    posed->is_solid = shape->is_convex && *nearest_m > 0;
    // A placement that is not finite makes the middle no number, or infinite.
    return distance_m <= REACH_M && farthest_m <= REACH_M;
}
