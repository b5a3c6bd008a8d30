/// Makes the model's geometries from a city object's geometry properties.
#ifndef SL_IMPORT_CITYGML_GEOMETRIES_H
#define SL_IMPORT_CITYGML_GEOMETRIES_H

#include "import/citygml/trail.h"

/// Whether an element in a city object's property is a piece of its skin, and no object of its own.
bool sl_gml_is_thematic_surface(const sl_gml *element);

/// Adds the geometries of the trail's object, at every level of detail. A polygon is read once
/// among the objects that have one `scope`.
sl_status sl_gml_add_geometries(sl_gml_reader *reader, const sl_gml_trail *object, uint32_t scope,
                                sl_error *error);

#endif
