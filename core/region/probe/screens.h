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
    double inverse_length;
    sl_stretch between; ///< The u that neither end reaches. Only what stands here counts.
    sl_line_bundle lines;
    /// There, no line is above `top_m` + `rise` u.
    double top_m;
    double rise;
} sl_map_shaft;

/// Returns false if there is no room between the ends.
bool sl_map_shaft_begin(sl_map_shaft *shaft, const sl_shaft_end ends[2]);

typedef struct sl_screen {
    const sl_prism_record *prism;
    sl_vec2 start;   ///< Its anchor, from the shaft's origin.
    sl_stretch tall; ///< Where it is between the ends and above every line.
    sl_vec2 middle;  ///< With the next, a rectangle round it in u and v.
    sl_vec2 half_size;
} sl_screen;

/// Returns false if no line within `half_width_m` of the shaft's axis can be stopped by the prism.
bool sl_screen_place(sl_screen *screen, const sl_map_shaft *shaft, double half_width_m,
                     sl_vec2 anchor, const sl_prism_record *prism);

/// What screens do to a bundle of lines.
typedef enum sl_stoppage {
    SL_MIDDLE_PASSES,
    SL_MIDDLE_STOPPED,
    SL_ALL_STOPPED,
} sl_stoppage;

sl_stoppage sl_screen_test(const sl_screen *screen, const sl_map_shaft *shaft,
                           const sl_line_bundle *lines);

/// Whether screens together stop every line. What bounded work does not prove counts as false. It
/// reorders them.
bool sl_screens_stop(sl_screen *screens, size_t count, const sl_map_shaft *shaft);

#endif
