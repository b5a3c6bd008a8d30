/// Makes the triangles of a form.
#ifndef SL_IMPORT_OSM_SOLID_H
#define SL_IMPORT_OSM_SOLID_H

#include "base/map.h"
#include "import/osm/form.h"

/// Set `job` and `planar`; the rest is scratch memory.
typedef struct sl_solid_maker {
    sl_import_job *job;
    sl_planar *planar;
    const sl_form *form;
    uint32_t wall_material;
    uint32_t roof_material;
    bool out_of_memory;
    sl_vec3s vertices;
    sl_u32s indices;
    sl_u32s materials;
    SL_ARRAY(sl_vec2) outline;
    sl_map edges;
} sl_solid_maker;

/// Adds a closed solid to the feature in hand: an extrusion if its roof is flat.
sl_status sl_add_solid(sl_solid_maker *maker, const sl_form *form, sl_error *error);

void sl_solid_maker_release(sl_solid_maker *maker);

#endif
