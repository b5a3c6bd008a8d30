/// The first pass over GeoJSON, for what must be known before any feature is placed.
#ifndef SL_IMPORT_GEOJSON_SURVEY_H
#define SL_IMPORT_GEOJSON_SURVEY_H

#include "import/importer.h"

/// Sets the job's coordinate system, name and credit, which may come after the features, and finds
/// whether third coordinates trace roofs or the ground.
sl_status sl_survey_geojson(sl_import_job *job, sl_source *source, bool *traces_roofs,
                            sl_error *error);

#endif
