/// The exact test of whether one object occludes another.
#ifndef SL_LAYERS_PAIR_H
#define SL_LAYERS_PAIR_H

#include "layers/extents.h"

/// What the last test of a pair found. It only says where to look first, so any values are safe. A
/// zeroed one knows nothing.
typedef struct sl_pair_memory {
    sl_vec3 normal; ///< Of the plane that parted them, toward the side of the eye and the back one.
    /// The two parts that occluded. Zero if none did.
    uint32_t front_part;
    uint32_t back_part;
} sl_pair_memory;

/// Whether a ray from the eye meets `front`, and `back` further on. It may be false if no ray has
/// more than `contact_m` between them. Adds to `counters`.
bool sl_pair_occludes(const sl_posed *front, const sl_posed *back, sl_pair_memory *memory,
                      sl_sorter_counters *counters);

#endif
