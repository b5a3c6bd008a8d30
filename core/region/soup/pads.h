/// A pad is an opaque triangle grown a little in every direction. Pads overlap across cracks, so
/// whether an opening is closed never hangs on shared edges, winding or rounding.
#ifndef SL_REGION_SOUP_PADS_H
#define SL_REGION_SOUP_PADS_H

#include "base/array.h"
#include "region/soup/facet.h"

typedef struct sl_soup_triangle {
    sl_vec3 corners[3];
    uint32_t object;
    bool is_opaque;
    uint8_t shared_edges; ///< Bit i: another opaque triangle has the edge that starts at corner i.
} sl_soup_triangle;

enum {
    SL_PAD_SIDES = 8
};

/// No point of it is farther from the triangle than the square root of 3 times the padding.
typedef struct sl_pad {
    sl_plane plane;
    /// The pad is behind them all: two faces, three edges, and three that blunt the corners.
    sl_plane sides[SL_PAD_SIDES];
    sl_box bounds;
    uint8_t shared_edges;
} sl_pad;

typedef struct sl_pads {
    SL_ARRAY(sl_pad) list;
    double padding_m;
} sl_pads;

static inline void sl_facet_set_triangle(sl_facet *facet, const sl_soup_triangle *triangle) {
    facet->count = 3;
    for (int i = 0; i < 3; i++) {
        facet->corners[i] = triangle->corners[i];
    }
}

/// Adds a pad if the triangle is opaque, has an area and may reach `area`. False when out of
/// memory.
bool sl_pads_add(sl_pads *pads, const sl_soup_triangle *triangle, sl_box area);

/// What `box` holds of a pad's triangle, grown over any crack at the edges that are not shared.
void sl_pad_middle(const sl_pads *pads, const sl_pad *pad, sl_box box, sl_facet *middle);

/// Whether any of `facet` is outside all pads.
bool sl_pads_leave_open(const sl_pads *pads, const sl_facet *facet);

/// Grows `bounds` to hold all of `facet` that is outside all pads.
void sl_pads_bound_opening(const sl_pads *pads, const sl_facet *facet, sl_box *bounds);

#endif
