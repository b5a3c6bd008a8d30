/// Writes OSM XML from plans in metres, east and north of 0° 0°, and looks at the scene it gives.
#ifndef SL_TESTS_OSM_MAP_H
#define SL_TESTS_OSM_MAP_H

#include "imported.h"

/// Of the WGS 84 ellipsoid, at the equator.
#define METRES_A_DEGREE_EAST 111319.49
#define METRES_A_DEGREE_NORTH 110574.28

/// The scene's projection has 0° 0° this far east and north.
#define FALSE_ORIGIN_M 500000.0

/// 20 by 10 m.
#define HOUSE "0,0 20,0 20,10 0,10 0,0"

/// A way and its nodes. `points` is like `HOUSE`, with ? for a node that the file lacks, and `tags`
/// is like "building=yes|height=3".
const char *osm_way(int id, const char *points, const char *tags);

/// `members` is ways and their roles, like "1=outer|2=inner".
const char *osm_relation(int id, const char *members, const char *tags);

const char *osm_document(const char *const *elements);
#define OSM(...) osm_document((const char *const[]){__VA_ARGS__, NULL})

imported import_with_ground(const char *text);

typedef struct surface_hit {
    int count; ///< Of the faces that the upright line crosses.
    double top_z;
    uint32_t top_color;
} surface_hit;

/// These look at the scene that was last imported.
surface_hit look_down(sl_kind kind, double east_m, double north_m);
/// The length of the edges that no triangle of that kind runs back along.
double open_edges_m(sl_kind kind);

#define ASSERT_VOLUME(feature, expected_m3)                                                        \
    ASSERT_NEAR((feature).volume_m3, (expected_m3), 0.004 * (expected_m3))

#endif
