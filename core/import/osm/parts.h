/// The input's `building:part`s, and which building each belongs to.
#ifndef SL_IMPORT_OSM_PARTS_H
#define SL_IMPORT_OSM_PARTS_H

#include "import/osm/trace.h"
#include "scene/box_index.h"

typedef struct sl_osm_part {
    const sl_osm_element *element;
    sl_figure *footprint;
    sl_box bounds_cm;
    sl_vec2 inner_point;
    bool is_named; ///< A `type=building` relation says whose it is.
    bool is_claimed;
} sl_osm_part;

/// A zeroed one is empty. Elements are keyed by their place in the data.
typedef struct sl_osm_parts {
    SL_ARRAY(sl_osm_part) list;
    sl_box_index index;
    sl_map part_of_element;
    sl_map relation_of_outline;
    sl_u32s claimed; ///< Places in `list`.
    sl_u32s near;
} sl_osm_parts;

/// These return false when out of memory. Add all parts, then index them, then claim them.
bool sl_osm_add_part(sl_osm_parts *parts, sl_osm_tracer *tracer, const sl_osm_element *element,
                     sl_figure *footprint);
bool sl_osm_index_parts(sl_osm_parts *parts, sl_osm_tracer *tracer);

/// Sets `claimed` to the unclaimed parts that lie in a building, or that its relation names.
bool sl_osm_claim_parts(sl_osm_parts *parts, sl_osm_tracer *tracer, const sl_osm_element *building,
                        sl_figure *footprint);

void sl_osm_parts_release(sl_osm_parts *parts);

#endif
