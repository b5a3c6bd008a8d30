/// Which cells an eye can get to soon, and in what order.
#ifndef SL_SERVER_REACH_H
#define SL_SERVER_REACH_H

#include <sightline/region.h>

/// A walker reaches about ten street cells. This bounds the work for any speed and cell size.
enum {
    SL_MOST_REACHED_CELLS = 96
};

typedef struct sl_motion {
    sl_vec3 position;
    sl_vec3 velocity;
    sl_vec3 look;     ///< A unit direction, or zero for all round.
    double top_speed; ///< How fast it may set off in any direction, in metres a second.
} sl_motion;

typedef struct sl_reached_cell {
    sl_cell cell;
    double lead_s; ///< About how soon the eye could be there.
    bool imminent; ///< At its present velocity it will be, within a few frames.
    bool is_usual; ///< In a street, or a cube in the scene. Elsewhere far more is seen.
} sl_reached_cell;

/// How far ahead to prefetch for a client with this round trip, whose cells take this long.
double sl_reach_horizon_s(double delay_ms, double solve_ms);

/// Puts the eye's own cell first in `reached`, then those within `horizon_s`, the soonest first.
/// Returns how many, or 0 if the position has no cell.
size_t sl_reach(const sl_scene *scene, const sl_region_options *options, const sl_motion *motion,
                double horizon_s, sl_reached_cell reached[SL_MOST_REACHED_CELLS]);

#endif
