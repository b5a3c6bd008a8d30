/// Intervals round an object that rule out most occluders at a glance.
///
/// Three are angular: the parts of the unit direction from the eye. Unlike angles, they have no
/// branch cut and need no line of sight, so they hold all round. Three are spatial, one is the
/// distance from the eye, and one is the object's place in the last order.
#ifndef SL_LAYERS_EXTENTS_H
#define SL_LAYERS_EXTENTS_H

#include "layers/shape.h"

enum {
    SL_EXTENT_DIRECTION = 0,
    SL_EXTENT_SPACE = 3,
    SL_EXTENT_DISTANCE = 6,
    SL_EXTENT_RANK = 7,
    SL_EXTENTS = 8
};

/// The low ends, and then the high ends negated: so a union is the lesser of each.
typedef struct sl_extents {
    float ends[2 * SL_EXTENTS];
} sl_extents;

/// The most that each of those may be, for an object that is to occlude a given one.
typedef struct sl_extent_limits {
    float ends[2 * SL_EXTENTS];
} sl_extent_limits;

/// An object as one eye has it.
typedef struct sl_posed {
    const sl_shape *shape;
    sl_affine placement; ///< To coordinates about the eye.
    /// As the one behind, it is scaled toward the eye by this, which is what parts touching things.
    double pull;
    bool is_solid; ///< Its hull stands for it exactly.
} sl_posed;

/// Extents are rounded outward, and have rank zero. Returns false if the object is out of reach.
bool sl_pose(const sl_placed_shape *object, sl_vec3 eye, double contact_m, sl_posed *posed,
             sl_extents *extents);

/// Those of nothing, which meet no limits.
sl_extents sl_extents_empty(void);

static inline float sl_extent_low(const sl_extents *extents, int which) {
    return extents->ends[which];
}

static inline float sl_extent_high(const sl_extents *extents, int which) {
    return -extents->ends[SL_EXTENTS + which];
}

static inline void sl_extent_set(sl_extents *extents, int which, float low, float high) {
    extents->ends[which] = low;
    extents->ends[SL_EXTENTS + which] = -high;
}

static inline void sl_extents_add(sl_extents *sum, const sl_extents *more) {
#pragma GCC unroll 1 // Or it is not vectorised.
    for (int i = 0; i < 2 * SL_EXTENTS; i++) {
        sum->ends[i] = more->ends[i] < sum->ends[i] ? more->ends[i] : sum->ends[i];
    }
}

/// An occluder shares directions with `back`, and reaches between it and the eye.
static inline sl_extent_limits sl_limits_of(const sl_extents *back, float least_rank) {
    sl_extent_limits limits;
    for (int i = 0; i < 2 * SL_EXTENTS; i++) {
        const float end = -back->ends[i ^ SL_EXTENTS];
        limits.ends[i] = i % SL_EXTENTS >= SL_EXTENT_SPACE && end < 0 ? 0 : end;
    }
    limits.ends[SL_EXTENT_RANK] = (float)UINT32_MAX;
    limits.ends[SL_EXTENTS + SL_EXTENT_RANK] = -least_rank;
    return limits;
}

static inline bool sl_extents_meet(const sl_extents *front, const sl_extent_limits *limits) {
    typedef float four_floats __attribute__((vector_size(16), aligned(4), may_alias));
    typedef int64_t two_words __attribute__((vector_size(16)));
    const four_floats *ends = (const four_floats *)front->ends;
    const four_floats *most = (const four_floats *)limits->ends;
    const two_words past = (two_words)((ends[0] > most[0]) | (ends[1] > most[1]) |
                                       (ends[2] > most[2]) | (ends[3] > most[3]));
    return (past[0] | past[1]) == 0;
}

#endif
