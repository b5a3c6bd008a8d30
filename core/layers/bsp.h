/// What building a BSP tree shares with choosing its planes.
#ifndef SL_LAYERS_BSP_H
#define SL_LAYERS_BSP_H

#include "geometry/vector.h"

/// The points where normal . point = offset. The normal is a unit vector, and points to the front.
typedef struct sl_bsp_plane {
    sl_vec3 normal;
    double offset;
} sl_bsp_plane;

typedef struct sl_bsp_polygon {
    uint32_t first_corner;
    uint32_t corner_count;
    uint32_t triangle;
} sl_bsp_polygon;

/// What polygons refer to.
typedef struct sl_bsp_soup {
    SL_ARRAY(sl_vec3) corners;
    SL_ARRAY(sl_bsp_plane) planes; ///< Of each triangle.
    double tolerance_m;
} sl_bsp_soup;

typedef enum sl_bsp_side {
    SL_BSP_ON = 0,
    SL_BSP_FRONT = 1,
    SL_BSP_BACK = 2,
    SL_BSP_BOTH = SL_BSP_FRONT | SL_BSP_BACK,
} sl_bsp_side;

static inline double sl_bsp_height(sl_bsp_plane plane, sl_vec3 point) {
    return sl_vec3_dot(plane.normal, point) - plane.offset;
}

static inline sl_bsp_side sl_bsp_side_of_height(const sl_bsp_soup *soup, double height_m) {
    return height_m > soup->tolerance_m    ? SL_BSP_FRONT
           : height_m < -soup->tolerance_m ? SL_BSP_BACK
                                           : SL_BSP_ON;
}

sl_bsp_side sl_bsp_side_of(const sl_bsp_soup *soup, sl_bsp_polygon polygon, sl_bsp_plane plane);

/// Finds a plane that leaves fewer than `count` polygons on each side, so that building ends.
sl_bsp_plane sl_bsp_choose_plane(const sl_bsp_soup *soup, const sl_bsp_polygon *polygons,
                                 size_t count);

#endif
