/// Packs CityJSON's materials and textures into a model. Both calls fail only when out of memory.
#ifndef SL_IMPORT_CITYJSON_APPEARANCE_H
#define SL_IMPORT_CITYJSON_APPEARANCE_H

#include "import/city/model.h"
#include "import/input/json_value.h"

/// `geometry` has sound boundaries, whose surfaces lie `depth` lists down.
bool sl_cityjson_add_themes(sl_city_model *model, const sl_json *geometry, int depth);

bool sl_cityjson_set_appearance(sl_city_model *model, const sl_json *appearance);

#endif
