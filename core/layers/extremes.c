#include "layers/extremes.h"

#include "geometry/vector.h"

enum {
    CORNERS = 4,
    RIVALS = CORNERS + 1
};

/// How far a point lies along each of the directions that span a sector.
typedef struct heights {
    double along[CORNERS];
} heights;

static heights heights_of(const sl_extremes *extremes, int sector, sl_vec3 point) {
    double own[3];
    for (int axis = 0; axis < 3; axis++) {
        own[axis] = (sector >> axis & 1 ? -1 : 1) * sl_along(point, axis) /
                    sl_along(extremes->size_m, axis);
    }
    const double most = own[sector / 8];
    const double next = own[(sector / 8 + 1) % 3];
    const double last = own[(sector / 8 + 2) % 3];
    return (heights){{most, most + next, most + last, most + next + last}};
}

static double score(const heights *h, int rival) {
    return rival < CORNERS ? h->along[rival] : h->along[0] + h->along[CORNERS - 1];
}

/// What is nearer along all the corners of a sector is nearer throughout it.
static bool is_beaten(const heights *h, const heights *rivals) {
    bool is_beaten = false;
    for (const heights *r = rivals; r < rivals + RIVALS; r++) {
        is_beaten |= (h->along[0] < r->along[0]) & (h->along[1] < r->along[1]) &
                     (h->along[2] < r->along[2]) & (h->along[3] < r->along[3]);
    }
    return is_beaten;
}

bool sl_extremes_build(sl_extremes *extremes, const sl_vec3 *vertices, const uint32_t *points,
                       size_t count, sl_box bounds) {
    // No side may be zero.
    extremes->size_m = sl_box_size(sl_box_grow(bounds, 1e-3 * sl_box_longest_side(bounds) + 1e-3));
    heights *all = malloc(count * sizeof *all);
    bool ok = all != NULL;
    for (int sector = 0; ok && sector < SL_SECTORS; sector++) {
        heights rivals[RIVALS];
        for (size_t i = 0; i < count; i++) {
            all[i] = heights_of(extremes, sector, sl_vec3_sub(vertices[points[i]], bounds.min));
            for (int r = 0; r < RIVALS; r++) {
                if (i == 0 || score(&all[i], r) > score(&rivals[r], r)) {
                    rivals[r] = all[i];
                }
            }
        }
        for (size_t i = 0; ok && i < count; i++) {
            ok = is_beaten(&all[i], rivals) || SL_PUSH(&extremes->points, points[i]);
        }
        extremes->starts[sector + 1] = (uint32_t)extremes->points.count;
    }
    free(all);
    return ok;
}
