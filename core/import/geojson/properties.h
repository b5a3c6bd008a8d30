/// Finds what shapes a building among a feature's properties, under the names that data sets use.
#ifndef SL_IMPORT_GEOJSON_PROPERTIES_H
#define SL_IMPORT_GEOJSON_PROPERTIES_H

#include "import/input/json_value.h"

/// Elevations beyond these, such as -1000 and 9999, are codes for "unknown".
enum {
    SL_LOWEST_LAND_M = -500,
    SL_HIGHEST_LAND_M = 9000
};

/// A length that the properties do not give is NaN, and a text NULL.
typedef struct sl_building_facts {
    double height_m;      ///< From the ground to the roof: as given, or else from the levels.
    double min_height_m;  ///< From the ground to the underside.
    double levels_m;      ///< The height of the levels below the roof.
    double roof_levels_m; ///< The height of those in it.
    double ground_m;      ///< Above sea level.
    const char *id;
    const char *wall_color;
    const char *roof_color;
    const char *unreadable_height; ///< The text of a height that is not a length.
    bool has_height_field;         ///< Even if it is null.
    bool height_from_levels;
} sl_building_facts;

/// `height_field` replaces the common names of the height, unless it is NULL.
sl_building_facts sl_read_building_facts(const sl_json *properties, const char *height_field);

/// Reads lengths as people write them: "12 m", "12,5", "40 ft", 10'6", or the largest of "3;4".
/// A bare number is in units of `unit_m`.
bool sl_parse_length(const char *text, double unit_m, double *length_m);

#endif
