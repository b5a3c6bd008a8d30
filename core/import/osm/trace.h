/// Turns ways and multipolygons into lines and areas in the scene's coordinates.
#ifndef SL_IMPORT_OSM_TRACE_H
#define SL_IMPORT_OSM_TRACE_H

#include "base/map.h"
#include "import/importer.h"
#include "import/osm/data.h"
#include "import/planar.h"

/// What all the steps after reading work with.
typedef struct sl_osm_tracer {
    sl_import_job *job;
    sl_osm_data data;
    sl_planar planar;
    uint64_t work; ///< Nodes traced and parts tried, over the whole input. It has a limit.

    // The element that was last traced.
    sl_rings paths; ///< In whole centimetres. A closed one ends with its first point.
    sl_box bounds_cm;
    bool is_partial; ///< Some of its nodes or ways are not in the input.

    // Scratch.
    sl_osm_members members;
    sl_osm_members nodes;
    sl_map seen;
    sl_u32s partners;
    sl_u32s loose_ends;
    sl_vec3s ring;
    sl_figures areas;
} sl_osm_tracer;

void sl_osm_tracer_release(sl_osm_tracer *tracer);

/// Makes `element` the place of what is reported next. That text is also its id.
void sl_osm_point_at(sl_osm_tracer *tracer, const sl_osm_element *element);

/// Whether the element is a way, or a relation that makes an area.
bool sl_osm_has_shape(const sl_osm_data *data, const sl_osm_element *element);

/// Sets `paths` to the stretches of a way between its missing nodes.
sl_status sl_osm_trace_line(sl_osm_tracer *tracer, const sl_osm_element *way, sl_error *error);

/// Sets `paths` to a way, or the ways of a multipolygon, passing over missing nodes.
sl_status sl_osm_trace_area(sl_osm_tracer *tracer, const sl_osm_element *element, sl_error *error);

/// Whether `--bbox` leaves any of what was traced, and of `margin_m` round it.
bool sl_osm_is_wanted(const sl_osm_tracer *tracer, double margin_m);

/// Joins `paths` into rings, and gives what they enclose, on the grid. Repairs are counted.
/// The area may be empty or NULL.
sl_status sl_osm_enclose(sl_osm_tracer *tracer, sl_figure **area, sl_error *error);

#endif
