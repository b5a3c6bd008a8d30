/// Whether one box may be seen from another, in about a microsecond: what a game server asks of two
/// players. It needs no cell. docs/presence.md gives the method.
#ifndef SIGHTLINE_PROBE_H
#define SIGHTLINE_PROBE_H

#include <sightline/region.h>

/// Scratch memory and settings. Each thread needs its own.
typedef struct sl_probe sl_probe;

/// `options` may be NULL. Its solver and smallest gap count.
SL_API sl_status sl_probe_create(const sl_region_options *options, sl_probe **probe,
                                 sl_error *error);
SL_API void sl_probe_destroy(sl_probe *probe);

/// `may_see` is false only if the scene blocks every straight line between the boxes, as the
/// guarantee of `region.h` has it. Their order does not matter, and either may be a point. In a
/// city, a box that reaches below the scene's lowest point counts only down to there. Fails on a
/// box that is reversed, not finite or over 50,000 km away, and on a damaged scene.
SL_API sl_status sl_probe_test(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                               bool *may_see, sl_error *error);

#endif
