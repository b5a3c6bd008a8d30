/// Packs the members of a CityJSON document into a model.
#ifndef SL_IMPORT_CITYJSON_OBJECTS_H
#define SL_IMPORT_CITYJSON_OBJECTS_H

#include "import/city/model.h"
#include "import/input/json_value.h"

sl_status sl_cityjson_add_vertex(sl_city_model *model, const sl_json *vertex, sl_error *error);

/// Adds one geometry, even for points and lines, so that templates keep their numbers.
sl_status sl_cityjson_add_geometry(sl_city_model *model, const sl_json *geometry, sl_error *error);

/// `object` is a member of "CityObjects".
sl_status sl_cityjson_add_object(sl_city_model *model, const sl_json *object, sl_error *error);

#endif
