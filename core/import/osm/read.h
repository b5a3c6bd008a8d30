/// The two encodings of OpenStreetMap data.
#ifndef SL_IMPORT_OSM_READ_H
#define SL_IMPORT_OSM_READ_H

#include "import/input/source.h"
#include "import/osm/data.h"

sl_status sl_osm_read_xml(sl_source *source, sl_osm_data *data, sl_error *error);
sl_status sl_osm_read_pbf(sl_source *source, sl_osm_data *data, sl_error *error);

#endif
