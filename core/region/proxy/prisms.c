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
    if (!SL_RESIZE(&prisms->corners, prism.first_corner + (size_t)count)) {
        return false;
    }
    memcpy(&prisms->corners.items[prism.first_corner], corners, (size_t)count * sizeof *corners);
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
    const sl_prisms *all = prisms;
    const sl_prism *prism = &all->list.items[number];
    sl_box box = sl_box_empty();
    for (size_t i = 0; i < prism->corner_count; i++) {
        sl_vec2 corner = all->corners.items[prism->first_corner + i];
        box = sl_box_add_point(box, (sl_vec3){corner.x, corner.y, prism->top});
    }
    return box;
}

bool sl_prisms_cover(const sl_prisms *prisms, size_t first, sl_vec2 point, double bottom,
                     double top) {
    for (size_t i = first; i < prisms->list.count; i++) {
        const sl_prism *prism = &prisms->list.items[i];
        const sl_vec2 *corners = &prisms->corners.items[prism->first_corner];
        bool inside = prism->top >= top && prism->bottom <= bottom;
        for (uint32_t c = 0; inside && c < prism->corner_count; c++) {
            sl_vec2 next = corners[c + 1 < prism->corner_count ? c + 1 : 0];
            inside =
                sl_vec2_cross(sl_vec2_sub(next, corners[c]), sl_vec2_sub(point, corners[c])) >= 0;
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
