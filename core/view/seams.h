/// The borders of the occluders drawn so far. Where two objects share an edge and lie on either
/// side of it, their margins would leave a slit. This is how the second finds the first.
#ifndef SL_VIEW_SEAMS_H
#define SL_VIEW_SEAMS_H

#include "base/array.h"
#include "view/model.h"

#include <string.h>

enum {
    SL_FEWEST_SEAM_SLOTS = 256,
    SL_PIXELS_PER_SEAM_SLOT = 128,
    SL_MOST_SEAM_PROBES = 8 ///< A border that finds no room keeps its slit, which is safe.
};

typedef struct sl_border {
    uint32_t stamp;
    uint32_t key;   ///< A link, whose `SL_LINK_IS_TURNED` says on which side the face is.
    uint32_t image; ///< Of its face's group.
    uint16_t lane;
    uint16_t edge;
} sl_border;

typedef struct sl_seams {
    uint32_t stamp;            ///< A slot that has another is empty.
    SL_ARRAY(sl_border) slots; ///< A power of two.
} sl_seams;

static inline void sl_seams_wipe(sl_seams *seams) {
    memset(seams->slots.items, 0, seams->slots.count * sizeof *seams->slots.items);
    seams->stamp = 1;
}

/// Makes room for a picture of so many pixels. Returns false when out of memory.
static inline bool sl_seams_fit(sl_seams *seams, int pixels) {
    size_t count = SL_FEWEST_SEAM_SLOTS;
    while (count * SL_PIXELS_PER_SEAM_SLOT < (size_t)pixels) {
        count *= 2;
    }
    if (count != seams->slots.count) {
        if (!SL_RESIZE(&seams->slots, count)) {
            return false;
        }
        sl_seams_wipe(seams);
    }
    return true;
}

static inline void sl_seams_clear(sl_seams *seams) {
    if (++seams->stamp == 0) {
        sl_seams_wipe(seams);
    }
}

/// Returns the same edge as seen from its other side. If there is none, notes `border`.
static inline const sl_border *sl_seams_match(sl_seams *seams, sl_border border) {
    border.stamp = seams->stamp;
    for (uint32_t probe = 0; probe < SL_MOST_SEAM_PROBES; probe++) {
        sl_border *slot =
            &seams->slots.items[((border.key >> SL_LINK_SHIFT) + probe) & (seams->slots.count - 1)];
        if (slot->stamp != border.stamp) {
            *slot = border;
            return NULL;
        }
        if (slot->key == (border.key ^ SL_LINK_IS_TURNED)) {
            return slot;
        }
    }
    return NULL;
}

#endif
