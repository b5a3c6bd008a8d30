#include "import/ground/probes.h"

#include "geometry/polygon.h"

#include <string.h>

static size_t bin_along(const sl_probes *probes, double at, double low, double high) {
    double side = (double)probes->bins_a_side;
    return high > low ? (size_t)sl_clamp((at - low) / (high - low) * side, 0, side - 1) : 0;
}

static size_t column_of(const sl_probes *probes, double x) {
    return bin_along(probes, x, probes->bounds.min.x, probes->bounds.max.x);
}

static size_t row_of(const sl_probes *probes, double y) {
    return bin_along(probes, y, probes->bounds.min.y, probes->bounds.max.y);
}

bool sl_probes_index(sl_probes *probes) {
    size_t side = (size_t)sqrt((double)probes->places.count) + 1;
    probes->bins_a_side = side;
    if (!SL_RESIZE(&probes->first_in_bin, side * side) ||
        !SL_RESIZE(&probes->next_in_bin, probes->places.count)) {
        return false;
    }
    memset(probes->first_in_bin.items, 0xff, side * side * sizeof(uint32_t));
    for (uint32_t i = 0; i < probes->places.count; i++) {
        sl_vec2 place = probes->places.items[i];
        size_t bin = row_of(probes, place.y) * side + column_of(probes, place.x);
        probes->next_in_bin.items[i] = probes->first_in_bin.items[bin];
        probes->first_in_bin.items[bin] = i;
    }
    return true;
}

void sl_probes_release(sl_probes *probes) {
    SL_RELEASE(&probes->places);
    SL_RELEASE(&probes->first_in_bin);
    SL_RELEASE(&probes->next_in_bin);
}

static void cross_bin(const sl_probes *probes, size_t bin, const sl_polygon *triangle,
                      sl_probe_hit *hit, void *context) {
    for (uint32_t i = probes->first_in_bin.items[bin]; i != UINT32_MAX;
         i = probes->next_in_bin.items[i]) {
        double z = 0;
        if (sl_triangle_height_at(triangle->corners, probes->places.items[i], &z)) {
            hit(context, i, z);
        }
    }
}

void sl_probes_cross(const sl_probes *probes, const sl_mesh *mesh, sl_probe_hit *hit,
                     void *context) {
    for (size_t at = 0; at < mesh->indices.count; at += 3) {
        sl_polygon triangle;
        sl_polygon_set_triangle(&triangle, mesh->vertices.items, &mesh->indices.items[at]);
        if (sl_polygon_area_xy(&triangle) == 0) {
            continue;
        }
        sl_box box = sl_polygon_bounds(&triangle);
        for (size_t y = row_of(probes, box.min.y); y <= row_of(probes, box.max.y); y++) {
            for (size_t x = column_of(probes, box.min.x); x <= column_of(probes, box.max.x); x++) {
                cross_bin(probes, y * probes->bins_a_side + x, &triangle, hit, context);
            }
        }
    }
}
