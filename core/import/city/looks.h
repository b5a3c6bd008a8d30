/// Gives a city's surfaces their textures and colours.
#ifndef SL_IMPORT_CITY_LOOKS_H
#define SL_IMPORT_CITY_LOOKS_H

#include "import/city/city.h"

/// The colours of surfaces that have no material and no telling semantic type.
typedef struct sl_city_paint {
    uint32_t side;
    uint32_t top;
    bool ignores_textures;
} sl_city_paint;

/// One geometry, with the themes chosen for it.
typedef struct sl_city_looks {
    const sl_city_model *model;
    const sl_city_geometry *geometry;
    const uint32_t *materials;       ///< One for each surface, or NULL.
    const sl_city_mapping *mappings; ///< One for each ring, or NULL.
    sl_city_paint paint;
} sl_city_looks;

/// Takes the default themes, or else the first. `geometry` is one of `model`'s.
sl_city_looks sl_city_choose_looks(const sl_city *city, const sl_city_model *model,
                                   const sl_city_geometry *geometry, sl_city_paint paint);

/// Finds the material of the geometry's surface `index`, whose points `city->polygon` holds, and
/// gives that polygon texture coordinates if it has a texture.
sl_status sl_city_dress_polygon(sl_city *city, const sl_city_looks *looks, uint32_t index,
                                uint32_t *material, sl_error *error);

#endif
