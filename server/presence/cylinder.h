/// Upright cylinders: the room that an entity may take up.
#ifndef SL_SERVER_CYLINDER_H
#define SL_SERVER_CYLINDER_H

#include "region/probe/shaft.h"

typedef struct sl_cylinder {
    sl_vec2 middle;
    double radius_m;
    double bottom_m;
    double top_m;
    double eye_m; ///< The lowest that it looks from. Infinite if it does not see.
} sl_cylinder;

static inline sl_shaft_end sl_cylinder_end(const sl_cylinder *c) {
    return (sl_shaft_end){
        {{c->middle.x, c->middle.y, c->bottom_m}, {c->middle.x, c->middle.y, c->top_m}},
        c->radius_m};
}

/// The part from its lowest eye up. It must see.
static inline sl_shaft_end sl_cylinder_eyes(const sl_cylinder *c) {
    sl_shaft_end eyes = sl_cylinder_end(c);
    eyes.core.min.z = sl_clamp(c->eye_m, c->bottom_m, c->top_m);
    return eyes;
}

static inline sl_box sl_cylinder_bounds(const sl_cylinder *cylinder) {
    const sl_shaft_end end = sl_cylinder_end(cylinder);
    return sl_end_bounds(&end);
}

static inline bool sl_cylinder_holds(const sl_cylinder *outer, const sl_cylinder *inner) {
    const sl_vec2 apart = sl_vec2_sub(outer->middle, inner->middle);
    const double room_m = outer->radius_m - inner->radius_m;
    return room_m >= 0 && sl_vec2_dot(apart, apart) <= room_m * room_m &&
           outer->bottom_m <= inner->bottom_m && inner->top_m <= outer->top_m &&
           outer->eye_m <= inner->eye_m;
}

/// What is above `floor_m`, the scene's lowest point, is taken to stay there.
static inline sl_cylinder sl_cylinder_grow(sl_cylinder c, double across_m, double up_m,
                                           double floor_m) {
    return (sl_cylinder){c.middle, c.radius_m + across_m,
                         sl_max(c.bottom_m - up_m, sl_min(c.bottom_m, floor_m)), c.top_m + up_m,
                         c.eye_m - up_m};
}

#endif
