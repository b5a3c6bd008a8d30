/// Until 2017 a multipolygon's tags could be on its outer ways, and some are still on both.
#ifndef SL_IMPORT_OSM_LEGACY_H
#define SL_IMPORT_OSM_LEGACY_H

#include "import/osm/data.h"

/// Gives such relations their ways' tags, and marks the ways as replaced, so that no courtyard is
/// filled and no building doubled. Returns false when out of memory.
bool sl_osm_modernise(sl_osm_data *data);

#endif
