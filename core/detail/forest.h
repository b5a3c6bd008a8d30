/// Decides which runs of objects get a stand-in, and the error to aim at for each.
#ifndef SL_DETAIL_FOREST_H
#define SL_DETAIL_FOREST_H

#include "detail/stand_ins.h"

/// Appends records with no geometry, whose bounds are those of their members and whose
/// `geometry_offset` counts their members' bytes. Returns false when out of memory.
bool sl_plant_forest(const sl_stand_in_source *source, sl_stand_in_records *records);

/// Whether its members are simplified as a surface, or else made into blocks.
static inline bool sl_is_surface(const sl_stand_in_source *source,
                                 const sl_stand_in_record *record) {
    return source->is_soup || record->object.kind == SL_KIND_GROUND;
}

#endif
