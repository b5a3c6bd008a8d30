/// Upright boxes, turned about Z. Edge collapse cannot simplify a building that is already a box,
/// so stand-ins for buildings are made of these, and get simpler by merging.
#ifndef SL_DETAIL_BLOCK_H
#define SL_DETAIL_BLOCK_H

#include "geometry/vector.h"
#include "scene/mesh.h"

/// A block holds what it stands for, and none of it is farther than `error_m` from that.
typedef struct sl_block {
    sl_vec2 middle;
    sl_vec2 along;  ///< The unit direction of `turn`.
    sl_vec2 half_m; ///< Half its length, and half its width.
    double base_z;
    double top_z;
    double error_m;
    uint32_t turn; ///< Below `SL_BLOCK_TURNS`.
    uint32_t wall_material;
    uint32_t roof_material;
    bool is_grounded; ///< Nothing below its base can be seen.
    bool is_opaque;
} sl_block;

typedef SL_ARRAY(sl_block) sl_blocks;

static inline sl_vec2 sl_turn_direction(uint32_t turn) {
    double angle = turn * (M_PI / 2 / SL_BLOCK_TURNS);
    return (sl_vec2){cos(angle), sin(angle)};
}

/// From the map's axes to those of a block that runs `along`.
static inline sl_vec2 sl_turned_in(sl_vec2 along, sl_vec2 offset) {
    return (sl_vec2){sl_vec2_dot(along, offset), sl_vec2_cross(along, offset)};
}

static inline sl_vec2 sl_turned_out(sl_vec2 along, sl_vec2 offset) {
    return sl_turned_in((sl_vec2){along.x, -along.y}, offset);
}

/// Half the size of the rectangle round a block whose sides run `along` and across that.
static inline sl_vec2 sl_block_reach(const sl_block *block, sl_vec2 along) {
    sl_vec2 own = sl_turned_in(along, block->along);
    return (sl_vec2){fabs(own.x) * block->half_m.x + fabs(own.y) * block->half_m.y,
                     fabs(own.y) * block->half_m.x + fabs(own.x) * block->half_m.y};
}

#endif
