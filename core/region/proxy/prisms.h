/// Occluder prisms while they are being built.
#ifndef SL_REGION_PROXY_PRISMS_H
#define SL_REGION_PROXY_PRISMS_H

#include "base/array.h"
#include "geometry/convex.h"
#include "region/proxy/records.h"

/// A prism stops this far short of a roof or a floor, so that it meets neither.
#define SL_PRISM_CLEARANCE_M 1e-4

/// A shape that blocks sightlines from `bottom` to `top`.
typedef struct sl_prism {
    double bottom; ///< Minus infinity once it is known to be solid all the way down.
    double top;
    double gap_m;    ///< The widest slit that it takes as closed.
    uint32_t object; ///< The object that it is stored with.
    uint16_t corner_count;
    uint16_t shape; ///< An `sl_prism_shape`. A wall has two corners, and a corner three.
    size_t first_corner;
} sl_prism;

typedef struct sl_prisms {
    SL_ARRAY(sl_prism) list;
    SL_ARRAY(sl_vec2) corners;
} sl_prisms;

/// Simplifies `region`, and adds it with the heights, gap and object of `prism` unless too little
/// is left to hide anything. Returns false when out of memory.
bool sl_prisms_add(sl_prisms *prisms, sl_prism prism, sl_convex *region);

/// Adds a prism with exactly these corners.
bool sl_prisms_add_corners(sl_prisms *prisms, sl_prism prism, const sl_vec2 *corners, int count);

bool sl_prisms_add_all(sl_prisms *prisms, const sl_prisms *more);

void sl_prisms_region(const sl_prisms *prisms, size_t number, sl_convex *region);
sl_box sl_prism_box(const void *prisms, uint32_t number);

/// Whether a prism from number `first` on holds the column at `point` from `bottom` to `top`.
bool sl_prisms_cover(const sl_prisms *prisms, size_t first, sl_vec2 point, double bottom,
                     double top);

void sl_prisms_clear(sl_prisms *prisms);
void sl_prisms_release(sl_prisms *prisms);

#endif
