/// Chooses among a city object's geometries, and triangulates those chosen.
#ifndef SL_IMPORT_CITYJSON_SHAPES_H
#define SL_IMPORT_CITYJSON_SHAPES_H

#include "import/cityjson/model.h"
#include "import/importer.h"

/// A finished document, with its vertices in the scene's system.
typedef struct sl_city {
    sl_import_job *job;
    const sl_city_model *model;
    const sl_city_model *templates; ///< One geometry each, with the header's materials.
    double wanted_lod;              ///< Infinite for the highest.
    double wanted_lod_span;         ///< 1 where "2" also means 2.1 to 2.3, and otherwise 0.
    sl_rings polygon;               ///< Scratch.
} sl_city;

/// The colours of surfaces that have no material and no telling semantic type.
typedef struct sl_city_paint {
    uint32_t side;
    uint32_t top;
} sl_city_paint;

/// How far a level of detail is from the one wanted: 0 for a match, or if none was asked for.
double sl_city_lod_distance(const sl_city *city, double lod);

/// Whether the level of detail `a` is nearer than `b` to the one wanted. Any is nearer than NaN.
bool sl_city_prefers_lod(const sl_city *city, double a, double b);

/// Checks the object's references, and finds its best level of detail: NaN if it has no surfaces.
sl_status sl_city_choose_lod(const sl_city *city, const sl_city_object *object, double *lod,
                             sl_error *error);

/// Adds the object's surfaces at `lod` to the job's triangulator. Sets `has_volume` if any belong
/// to a solid or an instance.
sl_status sl_city_triangulate(sl_city *city, const sl_city_object *object, double lod,
                              sl_city_paint paint, bool *has_volume, sl_error *error);

#endif
