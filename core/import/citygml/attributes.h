/// Writes a city object's attributes as CityJSON has them.
#ifndef SL_IMPORT_CITYGML_ATTRIBUTES_H
#define SL_IMPORT_CITYGML_ATTRIBUTES_H

#include "import/citygml/tree.h"

/// Appends JSON members, without braces. Returns false when out of memory.
bool sl_gml_write_attributes(sl_bytes *out, const sl_gml *object);

#endif
