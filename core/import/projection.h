/// Brings each input's coordinates into the scene's system: metres, X east, Y north, Z up.
///
/// The first input that has a coordinate system decides the scene's. A map grid is kept, in metres.
/// Longitude and latitude, and projections that stretch the place (such as Web Mercator), give way
/// to a transverse Mercator centred near the first point. Heights change unit, never datum.
#ifndef SL_IMPORT_PROJECTION_H
#define SL_IMPORT_PROJECTION_H

#include "import/report.h"

typedef struct sl_projection sl_projection;

/// Fails if the options name a coordinate system that PROJ does not know. Destroy it either way.
sl_status sl_projection_create(sl_report *report, sl_projection **projection, sl_error *error);
void sl_projection_destroy(sl_projection *projection);

/// Says that there is more than one file, so that the options' system may not be meant for all.
void sl_projection_expect_several(sl_projection *projection);

/// Starts on an input that calls its coordinate system `crs`, which may be NULL. With none,
/// `degrees_by_default` says whether coordinates that could be longitude and latitude are.
sl_status sl_projection_set_source(sl_projection *projection, const char *crs,
                                   bool degrees_by_default, sl_error *error);

/// Says that the input just started may give north before east, as GML does if its system is
/// defined so, and as many files forget to. The order that puts the first point where the system is
/// used is taken. If both do, `likely_as_defined` chooses between the definition's order and east
/// first.
void sl_projection_doubt_axes(sl_projection *projection, bool likely_as_defined);

/// The same for a format that is always in WGS 84, whatever the options say.
sl_status sl_projection_set_degrees(sl_projection *projection, sl_error *error);

/// Says that the input just started as Earth-centred plainly is. Returns whether that outweighs the
/// options' system, as it does among several files.
bool sl_projection_stay_earth_centred(sl_projection *projection);

/// Converts points in place.
sl_status sl_project(sl_projection *projection, sl_vec3 *points, size_t count, sl_error *error);

/// Metres in one unit of an offset from a point that has been converted.
double sl_projection_unit_m(const sl_projection *projection);

/// Whether such an offset gives north first. One from a point in degrees never does.
bool sl_projection_offsets_are_swapped(const sl_projection *projection);

/// NULL while no input has had a coordinate system.
const char *sl_projection_scene_crs(const sl_projection *projection);

/// Metres in one unit of the map grid that the scene has kept: 1 if it has no system, and 0 if its
/// system is no input's.
double sl_projection_grid_unit_m(const sl_projection *projection);

/// The longitude and latitude of a position in the scene, or NaN.
sl_vec3 sl_projection_to_degrees(sl_projection *projection, sl_vec3 position);

#endif
