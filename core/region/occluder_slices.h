/// The dense set of virtual occluders for a soup cell: rectangles that lie clear of all that it
/// sees, in planes square to the axes.
#ifndef SL_REGION_OCCLUDER_SLICES_H
#define SL_REGION_OCCLUDER_SLICES_H

#include "geometry/vector.h"
#include "region/umbra.h"

enum {
    SL_SPOTS = 1024,
    SL_SPOT_WORDS = SL_SPOTS / 64
};

/// A bit for each spot.
typedef struct sl_spot_set {
    uint64_t words[SL_SPOT_WORDS];
} sl_spot_set;

static inline void sl_spot_set_add(sl_spot_set *set, const sl_spot_set *more) {
    for (int w = 0; w < SL_SPOT_WORDS; w++) {
        set->words[w] |= more->words[w];
    }
}

typedef struct sl_rectangle {
    sl_spot_set hides;
    sl_occluder occluder;
    uint32_t most_hidden; ///< For the greedy choice: no less than what it would newly hide.
} sl_rectangle;

/// A box as seen along an axis: [0] runs away from the cell, and [1] and [2] across.
typedef struct sl_turned_box {
    float min[3];
    float max[3];
} sl_turned_box;

/// Set `spots`; the rest is scratch memory, and ready when zeroed.
typedef struct sl_slicer {
    sl_vec3 spots[SL_SPOTS]; ///< Places that are worth hiding.
    sl_boxes lumps;
    SL_ARRAY(sl_turned_box) ahead;
    SL_ARRAY(sl_turned_box) cut;
    SL_ARRAY(sl_rectangle) rectangles;
} sl_slicer;

/// Replaces `rectangles`. `reached` holds every point that an eye in `cell` sees, and `region` is
/// where detail matters. Returns false when out of memory.
bool sl_find_rectangles(sl_slicer *slicer, sl_box cell, sl_box region, const sl_box *reached,
                        size_t reached_count);

#endif
