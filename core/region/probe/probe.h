/// The inside of a probe.
#ifndef SL_REGION_PROBE_PROBE_H
#define SL_REGION_PROBE_PROBE_H

#include "region/probe/screens.h"
#include "region/soup/graph.h"

#include <sightline/probe.h>

enum {
    SL_MOST_SCREENS = 256 ///< Any more are left out, which errs toward visible.
};

struct sl_probe {
    sl_region_options options;
    sl_screen screens[SL_MOST_SCREENS];
    struct sl_tree *leaks; ///< The hollows and then the openings of the scene `leaks_id`.
    uint64_t leaks_id;
    sl_graph graph;
    sl_marks rooms_seen;
    sl_u32s found;
};

#define SL_NO_HINT UINT32_MAX

/// `sl_probe_test`, for ends that are known to be sound. `hint` names an object to try first, and
/// is left at the one that hid them, if one did so alone.
sl_status sl_probe_ends(sl_probe *probe, const sl_scene *scene, const sl_shaft_end ends[2],
                        uint32_t *hint, bool *may_see, sl_error *error);

/// Whether the city's prisms stop the shaft.
sl_status sl_probe_prisms(sl_probe *probe, const sl_scene *scene, const sl_shaft_end ends[2],
                          uint32_t *hint, bool *is_stopped, sl_error *error);

/// Prisms reach down without end. This finds whether a line may pass beneath them all the same.
sl_status sl_probe_leaks(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                         bool *may_leak, sl_error *error);

/// Whether a chain of rooms leads from one box to the other within their shaft.
sl_status sl_probe_rooms(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                         bool *may_see, sl_error *error);

#endif
