/// A person who walks straight on, and turns at random where the way is shut. A crowd of them stays
/// spread over the streets. The same seed takes the same route, however its time is cut up.
#ifndef SL_CROWD_WALKER_H
#define SL_CROWD_WALKER_H

#include "crowd/streets.h"

/// An ordinary walk.
#define SL_WALKING_M_PER_S 1.4
/// Walkers slow down on slopes and stairs, so as never to rise or fall faster than this.
#define SL_WALKER_CLIMB_M_PER_S 0.5

/// The first three are for the caller to read.
typedef struct sl_walker {
    sl_vec3 foot;
    sl_vec3 velocity;
    sl_leg leg; ///< It faces the leg's heading.
    double speed_m_per_s;
    double paces_done;
    sl_random random;
} sl_walker;

sl_status sl_walker_place(sl_walker *walker, sl_streets *streets, uint64_t seed,
                          double speed_m_per_s, sl_error *error);

/// Goes on from another place. If there is no way out of it, the walker stands there.
void sl_walker_put(sl_walker *walker, sl_vec3 eye);

/// Call this when the streets have changed: it has planned some metres ahead.
sl_status sl_walker_look_ahead(sl_walker *walker, sl_streets *streets, sl_error *error);

sl_status sl_walker_advance(sl_walker *walker, sl_streets *streets, double seconds,
                            sl_error *error);

sl_vec3 sl_walker_eye(const sl_walker *walker);
/// From +X towards +Y.
double sl_walker_heading_rad(const sl_walker *walker);

#endif
