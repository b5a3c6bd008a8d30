#include "view/model_faces.h"

#include "base/map.h"
#include "base/random.h"
#include "geometry/vector.h"

#include <string.h>

/// Two triangles are one face if they bend by less than this many radians, which is rounding.
static const double MOST_BEND = 1e-9;

static const uint32_t NO_SIDE = UINT32_MAX;

/// Side 3 t + i of the triangles runs from corner i of triangle t to the next.
typedef struct linker {
    const sl_vec3 *vertices;
    sl_u32s corners; ///< For each side, the vertex that it starts at.
    sl_u32s twins;   ///< For each side, the only other one on its edge, or `NO_SIDE`.
    sl_u32s places;  ///< For each side, the face that it went to, or `NO_SIDE`.
    sl_map seen;
} linker;

static uint64_t hash_of(sl_vec3 point) {
    // Adding zero turns -0 into 0.
    const double axes[3] = {point.x + 0.0, point.y + 0.0, point.z + 0.0};
    uint64_t bits[3];
    memcpy(bits, axes, sizeof bits);
    return sl_mix(bits[0] + sl_mix(bits[1] + sl_mix(bits[2])));
}

static bool are_equal(sl_vec3 a, sl_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static uint32_t next_side(uint32_t side) {
    return side % 3 == 2 ? side - 2 : side + 1;
}

static sl_vec3 start_of(const linker *l, uint32_t side) {
    return l->vertices[l->corners.items[side]];
}

static bool weld(linker *l, size_t vertex_count, const uint32_t *indices, size_t triangle_count) {
    sl_u32s first = {0};
    bool ok = SL_RESIZE(&first, vertex_count) && SL_RESERVE(&l->corners, 3 * triangle_count);
    for (size_t i = 0; ok && i < vertex_count; i++) {
        const uint64_t *found = sl_map_find_or_add(&l->seen, hash_of(l->vertices[i]), i);
        ok = found != NULL;
        first.items[i] =
            (uint32_t)(ok && are_equal(l->vertices[*found], l->vertices[i]) ? *found : i);
    }
    for (size_t t = 0; ok && t < triangle_count; t++) {
        const uint32_t *three = indices + 3 * t;
        const sl_vec3 at[3] = {l->vertices[three[0]], l->vertices[three[1]], l->vertices[three[2]]};
        if (!are_equal(sl_triangle_normal(at), (sl_vec3){0, 0, 0})) {
            for (int i = 0; i < 3; i++) {
                l->corners.items[l->corners.count++] = first.items[three[i]];
            }
        }
    }
    SL_RELEASE(&first);
    return ok;
}

static bool find_twins(linker *l) {
    sl_map_clear(&l->seen);
    if (!SL_RESIZE(&l->twins, l->corners.count)) {
        return false;
    }
    uint32_t *twins = l->twins.items;
    for (uint32_t side = 0; side < l->corners.count; side++) {
        uint64_t a = l->corners.items[side];
        uint64_t b = l->corners.items[next_side(side)];
        uint64_t *first = sl_map_find_or_add(&l->seen, a < b ? a << 32 | b : b << 32 | a, side);
        if (!first) {
            return false;
        }
        twins[side] = NO_SIDE;
        if (*first == side || *first == NO_SIDE) {
            continue;
        }
        if (twins[*first] == NO_SIDE) {
            twins[side] = (uint32_t)*first;
            twins[*first] = side;
        } else { // Three or more faces meet here, so all treat it as a border.
            twins[twins[*first]] = NO_SIDE;
            twins[*first] = NO_SIDE;
            *first = NO_SIDE;
        }
    }
    return true;
}

/// Whether the triangles on the two sides of an edge make a flat, convex face.
static bool can_join(const linker *l, uint32_t side) {
    uint32_t twin = l->twins.items[side];
    if (twin == NO_SIDE || twin < side || l->places.items[twin] != NO_SIDE ||
        l->corners.items[twin] == l->corners.items[side]) {
        return false;
    }
    const sl_vec3 ring[6] = {start_of(l, side), start_of(l, next_side(next_side(twin))),
                             start_of(l, twin), start_of(l, next_side(next_side(side))),
                             start_of(l, side), start_of(l, next_side(next_side(twin)))};
    sl_vec3 own = sl_triangle_normal(ring + 2);
    double own_size = sl_vec3_dot(own, own);
    for (int i = 0; i < 4; i++) {
        sl_vec3 turn = sl_triangle_normal(ring + i);
        sl_vec3 bend = sl_vec3_cross(own, turn);
        if (!(sl_vec3_dot(own, turn) > 0 &&
              sl_vec3_dot(bend, bend) <=
                  MOST_BEND * MOST_BEND * own_size * sl_vec3_dot(turn, turn))) {
            return false;
        }
    }
    return true;
}

/// Until the faces are linked, their links hold their sides.
static sl_face join_or_keep(linker *l, uint32_t first_side) {
    for (uint32_t side = first_side; side < first_side + 3; side++) {
        if (can_join(l, side)) {
            uint32_t twin = l->twins.items[side];
            l->places.items[side] = l->places.items[twin] = 0;
            return (sl_face){.links = {next_side(side), next_side(next_side(side)), next_side(twin),
                                       next_side(next_side(twin))}};
        }
    }
    return (sl_face){.links = {first_side, first_side + 1, NO_SIDE, first_side + 2}};
}

static bool make_faces(linker *l, sl_faces *faces) {
    if (!SL_RESIZE(&l->places, l->corners.count) || !SL_RESERVE(faces, l->corners.count / 3)) {
        return false;
    }
    for (size_t side = 0; side < l->places.count; side++) {
        l->places.items[side] = NO_SIDE;
    }
    for (uint32_t side = 0; side < l->corners.count; side += 3) {
        if (l->places.items[side] != NO_SIDE) {
            continue;
        }
        sl_face face = join_or_keep(l, side);
        for (uint32_t i = 0; i < SL_FACE_CORNERS; i++) {
            uint32_t own = face.links[i] == NO_SIDE ? face.links[3] : face.links[i];
            face.corners[i] = l->corners.items[own];
            l->places.items[own] = (uint32_t)faces->count;
        }
        faces->items[faces->count++] = face;
    }
    return true;
}

static uint32_t link_of(const linker *l, uint32_t side) {
    uint32_t twin = l->twins.items[side];
    if (twin != NO_SIDE) {
        bool is_turned = l->corners.items[twin] == l->corners.items[side];
        return l->places.items[twin] << SL_LINK_SHIFT | (is_turned ? SL_LINK_IS_TURNED : 0);
    }
    uint64_t from = hash_of(start_of(l, side));
    uint64_t to = hash_of(start_of(l, next_side(side)));
    return (uint32_t)(from + to) << SL_LINK_SHIFT | (from > to ? SL_LINK_IS_TURNED : 0) |
           SL_LINK_IS_BORDER;
}

bool sl_find_faces(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                   size_t triangle_count, sl_faces *faces) {
    linker l = {.vertices = vertices};
    bool ok =
        weld(&l, vertex_count, indices, triangle_count) && find_twins(&l) && make_faces(&l, faces);
    for (uint32_t f = 0; ok && f < faces->count; f++) {
        uint32_t *links = faces->items[f].links;
        for (int i = 0; i < SL_FACE_CORNERS; i++) {
            // The edge that a triangle lacks has no length, and is linked to the face itself.
            links[i] = links[i] == NO_SIDE ? f << SL_LINK_SHIFT : link_of(&l, links[i]);
        }
    }
    SL_RELEASE(&l.corners);
    SL_RELEASE(&l.twins);
    SL_RELEASE(&l.places);
    sl_map_release(&l.seen);
    return ok;
}
