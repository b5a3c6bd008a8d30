/// What the importers of CityJSON and CityGML fill in, and then turn into features.
#ifndef SL_IMPORT_CITY_CITY_H
#define SL_IMPORT_CITY_CITY_H

#include "import/city/model.h"
#include "import/importer.h"

typedef struct sl_city {
    sl_import_job *job;
    sl_source *source;
    sl_city_model model;     ///< With its vertices in the scene's system.
    sl_city_model templates; ///< One geometry each. Its appearance serves a model that has none.
    double wanted_lod;       ///< Infinite for the highest.
    double wanted_lod_span;  ///< 1 where "2" also means 2.1 to 2.3, and otherwise 0.
    uint64_t copy_count;     ///< Of the corners and elements that references have repeated.
    sl_rings polygon;        ///< Scratch.
} sl_city;

sl_city sl_city_start(sl_import_job *job, sl_source *source);
void sl_city_finish(sl_city *city);

/// Counts what instances or links repeat, and fails once that is out of all proportion to the
/// input.
sl_status sl_city_count_copies(sl_city *city, uint64_t count, sl_error *error);

/// How far a level of detail is from the one wanted: 0 for a match, or if none was asked for.
double sl_city_lod_distance(const sl_city *city, double lod);

/// Whether the level of detail `a` is nearer than `b` to the one wanted. Any is nearer than NaN.
bool sl_city_prefers_lod(const sl_city *city, double a, double b);

#endif
