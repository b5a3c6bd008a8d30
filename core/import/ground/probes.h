/// Upright lines through a scene, sorted into bins so that a triangle finds those that cross it.
#ifndef SL_IMPORT_GROUND_PROBES_H
#define SL_IMPORT_GROUND_PROBES_H

#include "scene/builder.h"
#include "scene/mesh.h"

typedef struct sl_probes {
    sl_box bounds;
    SL_ARRAY(sl_vec2) places;
    size_t bins_a_side;
    sl_u32s first_in_bin;
    sl_u32s next_in_bin;
} sl_probes;

typedef void sl_probe_hit(void *context, uint32_t probe, double z);

/// Call this once `bounds` and `places` are set. Returns false when out of memory.
bool sl_probes_index(sl_probes *probes);
void sl_probes_release(sl_probes *probes);

/// Calls `hit` wherever a probe crosses a triangle, edges included.
void sl_probes_cross(const sl_probes *probes, const sl_mesh *mesh, sl_probe_hit *hit,
                     void *context);

#endif
