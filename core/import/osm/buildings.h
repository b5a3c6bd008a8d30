#ifndef SL_IMPORT_OSM_BUILDINGS_H
#define SL_IMPORT_OSM_BUILDINGS_H

#include "import/osm/trace.h"

/// Adds a feature for each building with its parts, and for each part that is in no building.
sl_status sl_osm_add_buildings(sl_osm_tracer *tracer, sl_error *error);

#endif
