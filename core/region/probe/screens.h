/// Prisms as one shaft meets them, and the proof that together they stop it.
///
/// On the map, u runs from the middle of one end to that of the other, and v to the left.
#ifndef SL_REGION_PROBE_SCREENS_H
#define SL_REGION_PROBE_SCREENS_H

#include "region/probe/shaft.h"
#include "region/proxy/records.h"

/// The lines whose v is in one interval where u is zero, and in another at the shaft's length.
typedef struct sl_line_bundle {
    double low[2];
    double high[2];
} sl_line_bundle;

typedef struct sl_map_shaft {
    sl_vec2 origin;
    sl_vec2 ahead; ///< The unit direction of u.
    double length_m;
    sl_stretch between; ///< The u that neither end reaches. Only what stands here counts.
    sl_line_bundle lines;
    /// There, no line is above `top_m` + `rise` u.
    double top_m;
    double rise;
} sl_map_shaft;

/// Returns false if there is no room between the ends.
bool sl_map_shaft_begin(sl_map_shaft *shaft, const sl_shaft_end ends[2]);

/// Inside is where along u + across v <= limit.
typedef struct sl_screen_side {
    double along;
    double across;
    double limit;
} sl_screen_side;

typedef struct sl_screen {
    sl_stretch tall; ///< Where it is between the ends and above every line.
    uint32_t first_side;
    uint16_t side_count;
    uint16_t shape;
} sl_screen;

enum {
    /// Any more are left out, which errs toward visible.
    SL_MOST_SCREENS = 256,
    SL_MOST_SCREEN_SIDES = 2048
};

/// Set the counts to zero to begin.
typedef struct sl_screens {
    uint32_t count;
    uint32_t side_count;
    sl_screen list[SL_MOST_SCREENS];
    sl_screen_side sides[SL_MOST_SCREEN_SIDES];
} sl_screens;

/// Returns true if the prism stops the whole shaft alone. Otherwise keeps it, if it may stop some.
bool sl_screens_add(sl_screens *screens, const sl_map_shaft *shaft, sl_vec2 anchor,
                    const sl_prism_record *prism);

/// Whether those that were kept stop every line. What bounded work does not prove counts as false.
bool sl_screens_stop(const sl_screens *screens, const sl_map_shaft *shaft);

#endif
