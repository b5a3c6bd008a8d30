/// Finds what to paint on the ground.
#ifndef SL_IMPORT_OSM_LAND_H
#define SL_IMPORT_OSM_LAND_H

#include "import/osm/trace.h"

/// Made ground reaches less far than this past the buildings, unless they are very sparse.
#define SL_OSM_LAND_MARGIN_M 400.0

/// Adds roads, railways, water, parks and the like to the job's cover.
sl_status sl_osm_add_land(sl_osm_tracer *tracer, sl_error *error);

/// Adds the sea side of the coastline. The buildings must have been added.
sl_status sl_osm_add_sea(sl_osm_tracer *tracer, sl_error *error);

#endif
