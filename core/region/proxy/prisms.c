#include "region/proxy/prisms.h"

#include <string.h>

/// Each side costs the solver time, and a twelve-sided column is nearly round.
enum {
    MOST_SIDES = 12
};
static const double FLAT_CORNER_M = 1e-3;
static const double SMALLEST_AREA_M2 = 0.02;

bool sl_prisms_add_corners(sl_prisms *prisms, sl_prism prism, const sl_vec2 *corners, int count) {
    prism.first_corner = prisms->corners.count;
    prism.corner_count = (uint16_t)count;
    for (int i = 0; i < count; i++) {
        if (!SL_PUSH(&prisms->corners, corners[i])) {
            return false;
        }
    }
    return SL_PUSH(&prisms->list, prism);
}

bool sl_prisms_add(sl_prisms *prisms, sl_prism prism, sl_convex *region) {
    sl_convex_simplify(region, MOST_SIDES, FLAT_CORNER_M);
    return sl_convex_area(region) < SMALLEST_AREA_M2 ||
           sl_prisms_add_corners(prisms, prism, region->corners, region->count);
}

bool sl_prisms_add_all(sl_prisms *prisms, const sl_prisms *more) {
    bool ok = true;
    for (size_t i = 0; ok && i < more->list.count; i++) {
        sl_prism prism = more->list.items[i];
        ok = sl_prisms_add_corners(prisms, prism, &more->corners.items[prism.first_corner],
                                   prism.corner_count);
    }
    return ok;
}

void sl_prisms_region(const sl_prisms *prisms, size_t number, sl_convex *region) {
    const sl_prism *prism = &prisms->list.items[number];
    region->count = (int)prism->corner_count;
    memcpy(region->corners, &prisms->corners.items[prism->first_corner],
           prism->corner_count * sizeof *region->corners);
}

sl_box sl_prism_box(const void *prisms, uint32_t number) {
    sl_convex region;
    sl_prisms_region(prisms, number, &region);
    sl_box box = sl_convex_bounds(&region);
    box.min.z = box.max.z = ((const sl_prisms *)prisms)->list.items[number].top;
    return box;
}

bool sl_prisms_cover(const sl_prisms *prisms, size_t first, sl_vec2 point, double bottom,
                     double top) {
    for (size_t i = first; i < prisms->list.count; i++) {
        const sl_prism *prism = &prisms->list.items[i];
        const sl_vec2 *corners = &prisms->corners.items[prism->first_corner];
        bool inside = prism->top >= top && prism->bottom <= bottom;
        for (uint32_t c = 0; inside && c < prism->corner_count; c++) {
            sl_vec2 side = sl_vec2_sub(corners[(c + 1) % prism->corner_count], corners[c]);
            inside = sl_vec2_cross(side, sl_vec2_sub(point, corners[c])) >= 0;
        }
        if (inside) {
            return true;
        }
    }
    return false;
}

void sl_prisms_clear(sl_prisms *prisms) {
    prisms->list.count = 0;
    prisms->corners.count = 0;
}

void sl_prisms_release(sl_prisms *prisms) {
    SL_RELEASE(&prisms->list);
    SL_RELEASE(&prisms->corners);
}
