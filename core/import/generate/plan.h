/// The street plan: a square, cut again and again along streets until convex blocks are left.
#ifndef SL_GENERATE_PLAN_H
#define SL_GENERATE_PLAN_H

#include "base/array.h"
#include "base/map.h"
#include "base/random.h"
#include "import/generate/land.h"
#include "import/generate/outline.h"

enum {
    SL_BLOCK_MOST_SIDES = 8
};

typedef enum sl_street {
    SL_STREET_NONE, ///< The edge of the world.
    SL_STREET_LANE,
    SL_STREET_SIDE,
    SL_STREET_AVENUE,
    SL_STREET_BOULEVARD,
} sl_street;

typedef enum sl_quarter {
    SL_QUARTER_OLD_TOWN, ///< Crooked lanes, narrow gabled houses.
    SL_QUARTER_MANSIONS, ///< A grid of tall stone houses with mansards.
    SL_QUARTER_TERRACES, ///< Long blocks of brick houses.
    SL_QUARTER_SUBURB,
} sl_quarter;

/// Its sides run along the middle of streets, counter-clockwise.
typedef struct sl_block {
    uint32_t junctions[SL_BLOCK_MOST_SIDES];
    /// A way is a street taken in one direction. Flipping its lowest bit gives the other.
    uint32_t ways[SL_BLOCK_MOST_SIDES];
    sl_street streets[SL_BLOCK_MOST_SIDES];
    int count;
    sl_quarter quarter;
    double remoteness;
    uint64_t seed;
} sl_block;

typedef struct sl_plan {
    SL_ARRAY(sl_vec2) junctions;
    sl_map next_junction;      ///< From a way and a junction on it.
    SL_ARRAY(sl_block) blocks; ///< The least remote first.
} sl_plan;

/// Fills a zeroed plan. This and `sl_plan_trace` return false when out of memory.
bool sl_plan_draw(sl_plan *plan, const sl_land *land, double half_width_m);
void sl_plan_release(sl_plan *plan);

/// Its sides are tagged with their `sl_street`.
sl_outline sl_plan_outline(const sl_plan *plan, const sl_block *block);

/// Lists every junction along a side, both ends included. Streets that end on the far side count.
bool sl_plan_trace(const sl_plan *plan, const sl_block *block, int side, sl_u32s *junctions);

#endif
