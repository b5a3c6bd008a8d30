#include "region/proxy/floors.h"

#include "base/groups.h"
#include "geometry/polygon.h"
#include "region/proxy/source.h"

/// The cosine of the steepest slope that counts as level.
static const double LEAST_UPWARD = 0.5;
/// Bounds the time that one surface can take, to about a second.
static const size_t MOST_VISITS = (size_t)1 << 26;
/// More open edges than this are not worth searching for cracks: all count as holes.
static const size_t MOST_RIMS = 20000;

bool sl_is_level(const sl_vec3 *corners) {
    sl_vec3 normal =
        sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]), sl_vec3_sub(corners[2], corners[0]));
    return fabs(normal.z) > LEAST_UPWARD * sl_vec3_length(normal);
}

static sl_floor_part *part_at(sl_floor_finder *finder, uint32_t vertex) {
    return &finder->parts.items[sl_groups_find(&finder->groups, vertex)];
}

static bool find_holes(sl_floor_finder *finder, double smallest_gap_m) {
    const sl_face_set *surface = finder->surface;
    const sl_vec3 *vertices = surface->vertices.items;
    finder->rims.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < surface->edges.count; i++) {
        const uint32_t *ends = surface->edges.items[i].ends;
        ok = surface->edges.items[i].face_count % 2 == 0 ||
             SL_PUSH(&finder->rims,
                     (sl_rim){vertices[ends[0]], vertices[ends[1]], ends[0], INFINITY});
    }
    ok = ok && (finder->rims.count > MOST_RIMS || sl_find_cracks(&finder->rims, smallest_gap_m));
    for (size_t i = 0; ok && i < finder->rims.count; i++) {
        const sl_rim *rim = &finder->rims.items[i];
        sl_floor_part *part = part_at(finder, rim->tag);
        if (isinf(rim->crack_m)) {
            part->lowest_hole_z = sl_min(part->lowest_hole_z, sl_min(rim->from.z, rim->to.z));
        }
    }
    return ok;
}

bool sl_floor_finder_begin(sl_floor_finder *finder, const sl_face_set *surface,
                           double smallest_gap_m) {
    size_t count = surface->vertices.count;
    finder->surface = surface;
    finder->visits = 0;
    if (!sl_groups_reset(&finder->groups, count) || !SL_RESIZE(&finder->parts, count)) {
        return false;
    }
    for (size_t i = 0; i < surface->faces.count; i++) {
        const uint32_t *corners = surface->faces.items[i].corners;
        sl_groups_join(&finder->groups, corners[0], corners[1]);
        sl_groups_join(&finder->groups, corners[0], corners[2]);
    }
    for (size_t i = 0; i < count; i++) {
        finder->parts.items[i] = (sl_floor_part){sl_box_empty(), INFINITY};
    }
    for (uint32_t i = 0; i < count; i++) {
        sl_floor_part *part = part_at(finder, i);
        part->bounds = sl_box_add_point(part->bounds, surface->vertices.items[i]);
    }
    return find_holes(finder, smallest_gap_m);
}

/// By the parity of a ray straight down, which holds for a part that is closed below.
static bool is_inside_above(sl_floor_finder *finder, uint32_t face, const sl_floor_part *part) {
    const sl_face_set *surface = finder->surface;
    sl_vec3 corners[3];
    sl_face_set_corners(surface, face, corners);
    // Irrational weights keep the ray off the edges of regular meshes.
    sl_vec3 point =
        sl_vec3_lerp(sl_vec3_lerp(corners[0], corners[1], M_SQRT1_2), corners[2], M_1_PI);
    finder->visits += surface->faces.count;
    bool inside = true;
    for (uint32_t i = 0; i < surface->faces.count; i++) {
        double z = 0;
        if (part_at(finder, surface->faces.items[i].corners[0]) == part) {
            sl_face_set_corners(surface, i, corners);
            inside ^=
                sl_triangle_height_at(corners, sl_vec3_xy(point), &z) && z < point.z - SL_NOISE_M;
        }
    }
    return inside;
}

sl_face_role sl_role_of_face(sl_floor_finder *finder, uint32_t face) {
    const sl_floor_part *part = part_at(finder, finder->surface->faces.items[face].corners[0]);
    bool is_inside = finder->visits < MOST_VISITS && is_inside_above(finder, face, part);
    return (sl_face_role){*part, is_inside, !is_inside || isfinite(part->lowest_hole_z)};
}

void sl_floor_finder_release(sl_floor_finder *finder) {
    SL_RELEASE(&finder->groups);
    SL_RELEASE(&finder->parts);
    SL_RELEASE(&finder->rims);
}
