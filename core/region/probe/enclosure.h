/// The directions in which a city's nearest prisms close in an upright cylinder. It takes tens of
/// microseconds to find, and then rules out most of the map, with no probe for each thing on it.
#ifndef SL_REGION_PROBE_ENCLOSURE_H
#define SL_REGION_PROBE_ENCLOSURE_H

#include "region/probe/probe.h"

enum {
    SL_ENCLOSURE_RINGS = 5,
    SL_ENCLOSURE_STRIPS = 8,
    SL_COMPASS_WORDS = 16
};

/// A bit for each of 1,024 equal spans of direction.
typedef struct sl_compass {
    uint64_t words[SL_COMPASS_WORDS];
} sl_compass;

typedef struct sl_pending_branch {
    uint32_t number; ///< Of a node or an object.
    bool is_node;
    sl_vec2 middle; ///< With the next, a circle round it, from the eyes.
    double radius_m;
    double distance_m;
} sl_pending_branch;

/// A zeroed one is ready to be found.
typedef struct sl_enclosure {
    sl_shaft_end eyes;
    /// Within each ring, all lines that leave the eyes in these directions are stopped.
    sl_compass closed[SL_ENCLOSURE_RINGS];
    /// Likewise for the lines through each strip of the eyes' width, which is how prisms fuse.
    sl_compass strips[SL_ENCLOSURE_RINGS][SL_ENCLOSURE_STRIPS];
    SL_ARRAY(sl_pending_branch) pending;
} sl_enclosure;

/// The core of `eyes` must be an upright line. Outside a city, nothing is closed.
sl_status sl_enclosure_find(sl_enclosure *enclosure, const sl_probe *probe, const sl_scene *scene,
                            sl_shaft_end eyes, sl_error *error);

/// What it hides, a probe's guarantee holds for.
sl_status sl_enclosure_hides(const sl_enclosure *enclosure, sl_probe *probe, const sl_scene *scene,
                             sl_box box, bool *hides, sl_error *error);

#endif
