/// What PROJ knows of a coordinate system. The caller destroys each `PJ` that it is given.
#ifndef SL_IMPORT_CRS_H
#define SL_IMPORT_CRS_H

#include "geometry/vector.h"

#include <proj.h>

#define SL_DEGREES "OGC:CRS84"

typedef struct sl_crs {
    PJ *crs;         ///< The horizontal part, or NULL for none.
    double unit_m;   ///< Of the horizontal axes, unless they are angles.
    double height_m; ///< The vertical unit.
    bool angular;
    bool geocentric;
    char name[128]; ///< As given, or empty if that is longer than this.
} sl_crs;

/// One that prints nothing and stays off the network. Returns NULL when out of memory.
PJ_CONTEXT *sl_crs_create_context(void);

/// Leaves `system->crs` NULL if `name` is no system with a place on the Earth.
void sl_crs_resolve(PJ_CONTEXT *context, const char *name, bool from_user, sl_crs *system);

/// A transformation that takes and gives east first, whatever order the authorities define.
PJ *sl_crs_join(PJ_CONTEXT *context, const PJ *from, const PJ *to);

PJ *sl_crs_join_to_degrees(PJ_CONTEXT *context, const PJ *from);

/// NaN if `transformation` is NULL.
sl_vec3 sl_crs_transform(PJ *transformation, sl_vec3 point);

bool sl_crs_is_north_first(PJ_CONTEXT *context, const PJ *crs);

/// How many degrees a point, east first, lies outside the area that its system is meant for.
double sl_crs_degrees_astray(PJ_CONTEXT *context, const PJ *crs, PJ *to_degrees, sl_vec3 point);

/// Whether a point, in either order, lies where a system is used.
bool sl_crs_fits(PJ_CONTEXT *context, const sl_crs *system, sl_vec3 point);

static inline sl_vec3 sl_swap_axes(sl_vec3 point) {
    return (sl_vec3){point.y, point.x, point.z};
}

#endif
