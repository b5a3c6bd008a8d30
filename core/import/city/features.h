/// Makes one feature of each top-level city object and all that descends from it.
#ifndef SL_IMPORT_CITY_FEATURES_H
#define SL_IMPORT_CITY_FEATURES_H

#include "import/city/shapes.h"

sl_status sl_city_add_features(sl_city *city, sl_error *error);

#endif
