#include "region/proxy/surface.h"

static const uint32_t NOT_WELDED = UINT32_MAX;

static bool add_vertex(sl_face_set *surface, sl_vec3 position, uint32_t *number) {
    return sl_weld(&surface->welder, sl_quantise(position, SL_MESH_MOST_DECIMALS), number) &&
           (*number < surface->vertices.count || SL_PUSH(&surface->vertices, position));
}

static bool add_edge(sl_face_set *surface, uint32_t a, uint32_t b, uint32_t *number) {
    const uint64_t *found =
        sl_map_find_or_add(&surface->edge_numbers, sl_edge_key(a, b), surface->edges.count);
    if (!found ||
        (*found == surface->edges.count && !SL_PUSH(&surface->edges, (sl_edge){{a, b}, 0, 0}))) {
        return false;
    }
    *number = (uint32_t)*found;
    surface->edges.items[*number].face_count++;
    surface->edges.items[*number].face_sum ^= (uint32_t)surface->faces.count;
    return true;
}

bool sl_face_set_add(sl_face_set *surface, const sl_mesh *mesh, const uint32_t *colors,
                     uint32_t object) {
    bool ok = SL_RESIZE(&surface->number_of_vertex, mesh->vertices.count);
    for (size_t i = 0; ok && i < mesh->vertices.count; i++) {
        surface->number_of_vertex.items[i] = NOT_WELDED;
    }
    for (size_t t = 0; ok && t < mesh->materials.count; t++) {
        if (!sl_is_opaque(colors[mesh->materials.items[t]])) {
            continue;
        }
        sl_face face = {.object = object};
        for (size_t i = 0; ok && i < 3; i++) {
            uint32_t vertex = mesh->indices.items[3 * t + i];
            uint32_t *number = &surface->number_of_vertex.items[vertex];
            ok = *number != NOT_WELDED || add_vertex(surface, mesh->vertices.items[vertex], number);
            face.corners[i] = *number;
        }
        for (int i = 0; ok && i < 3; i++) {
            ok = add_edge(surface, face.corners[i], face.corners[(i + 1) % 3], &face.edges[i]);
        }
        ok = ok && SL_PUSH(&surface->faces, face);
    }
    return ok;
}

/// The same for all faces on the same three vertices: any two of its edges name a face.
static uint64_t shape_of(const sl_face *face) {
    const uint32_t *edges = face->edges;
    uint32_t low = edges[0];
    uint32_t high = edges[0];
    for (int i = 1; i < 3; i++) {
        low = edges[i] < low ? edges[i] : low;
        high = edges[i] > high ? edges[i] : high;
    }
    return (uint64_t)low << 32 | high;
}

/// 1 or 2, by the way that it is wound.
static uint64_t winding_of(const sl_face *face) {
    const uint32_t *at = face->corners;
    return (at[0] < at[1]) + (at[1] < at[2]) + (at[2] < at[0]) == 1 ? 1 : 2;
}

static void drop_repeats(sl_face_set *surface, bool is_two_sided) {
    for (size_t i = 0; i < surface->edges.count; i++) {
        surface->edges.items[i].face_count = surface->edges.items[i].face_sum = 0;
    }
    uint32_t kept = 0;
    for (size_t i = 0; i < surface->faces.count; i++) {
        sl_face face = surface->faces.items[i];
        uint64_t *unseen = sl_map_find(&surface->windings, shape_of(&face));
        if (!(*unseen & winding_of(&face))) {
            continue;
        }
        *unseen &= is_two_sided ? 0 : ~winding_of(&face);
        for (int e = 0; e < 3; e++) {
            surface->edges.items[face.edges[e]].face_count++;
            surface->edges.items[face.edges[e]].face_sum ^= kept;
        }
        surface->faces.items[kept++] = face;
    }
    surface->faces.count = kept;
}

bool sl_face_set_drop_twins(sl_face_set *surface) {
    bool is_crowded = false;
    for (size_t i = 0; i < surface->edges.count; i++) {
        is_crowded |= surface->edges.items[i].face_count > 2;
    }
    sl_map_clear(&surface->windings);
    size_t pairs = 0;
    for (size_t i = 0; is_crowded && i < surface->faces.count; i++) {
        const sl_face *face = &surface->faces.items[i];
        uint64_t *seen = sl_map_find_or_add(&surface->windings, shape_of(face), 0);
        if (!seen) {
            return false;
        }
        pairs += *seen != 0 && !(*seen & winding_of(face));
        *seen |= winding_of(face);
    }
    if (is_crowded) {
        drop_repeats(surface, pairs == surface->windings.count);
    }
    return true;
}

void sl_face_set_corners(const sl_face_set *surface, uint32_t face, sl_vec3 *corners) {
    for (int i = 0; i < 3; i++) {
        corners[i] = surface->vertices.items[surface->faces.items[face].corners[i]];
    }
}

void sl_face_set_clear(sl_face_set *surface) {
    surface->vertices.count = 0;
    surface->faces.count = 0;
    surface->edges.count = 0;
    sl_welder_clear(&surface->welder);
    sl_map_clear(&surface->edge_numbers);
}

void sl_face_set_release(sl_face_set *surface) {
    SL_RELEASE(&surface->vertices);
    SL_RELEASE(&surface->number_of_vertex);
    SL_RELEASE(&surface->faces);
    SL_RELEASE(&surface->edges);
    sl_welder_release(&surface->welder);
    sl_map_release(&surface->edge_numbers);
    sl_map_release(&surface->windings);
}
