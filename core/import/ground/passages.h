/// Finds the floors that ground must not be put over: those of tunnels, underpasses, and basements
/// that have a way in.
#ifndef SL_IMPORT_GROUND_PASSAGES_H
#define SL_IMPORT_GROUND_PASSAGES_H

#include "region/proxy/floors.h"
#include "scene/builder.h"

/// Objects that were added together. A zeroed one comes before the first.
typedef struct sl_passage_finder {
    uint32_t first;
    uint32_t end;
    sl_box bounds;
    sl_mesh floors; ///< Set by `sl_load_floors`.
    sl_face_set surface;
    sl_floor_finder roles;
} sl_passage_finder;

/// Moves on to the next group. False after the last.
bool sl_next_group(sl_passage_finder *finder, const sl_builder *builder);

/// Lists those of the group's floors that reach below `below_z`.
sl_status sl_load_floors(sl_passage_finder *finder, const sl_builder *builder, double below_z,
                         sl_error *error);

void sl_passage_finder_release(sl_passage_finder *finder);

#endif
