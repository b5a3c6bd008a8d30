#include "region/soup/rooms.h"

#include "base/error.h"
#include "base/map.h"
#include "region/proxy/surface.h"
#include "region/soup/draft.h"
#include "scene/mesh.h"

#include <xxhash.h>

/// Even where no slit may be closed, rounding must be: to some ten steps of a float, for any point
/// in the scene, as those who draw it cannot tell what is in front more finely.
static const double ROUNDING_SHARE = 1e-6;
static const double SMALLEST_GAP_M = 1e-5;

/// Of the smallest gap: a little under a half, over the square root of 3.
static const double PADDING_SHARE = 0.285;

/// Tiles are made larger than cells if there would be about this many more than triangles.
static const double MOST_TILES = 500000;

static bool gather_triangles(const sl_proxy_source *source, sl_rooms_draft *draft, sl_box *bounds) {
    sl_mesh mesh = {0};
    bool ok = true;
    *bounds = sl_box_empty();
    for (uint32_t object = 0; ok && object < sl_builder_object_count(source->builder); object++) {
        *bounds = sl_box_union(*bounds, sl_source_object(source, object).bounds);
        ok = sl_source_decode(source, object, &mesh);
        for (size_t t = 0; ok && t < mesh.materials.count; t++) {
            const uint32_t *corners = &mesh.indices.items[3 * t];
            const sl_vec3 *at = mesh.vertices.items;
            sl_soup_triangle triangle = {
                .corners = {at[corners[0]], at[corners[1]], at[corners[2]]},
                .object = object,
                .is_opaque = sl_is_opaque(source->colors[mesh.materials.items[t]])};
            ok = draft->triangles.count < UINT32_MAX && SL_PUSH(&draft->triangles, triangle);
        }
    }
    sl_mesh_release(&mesh);
    return ok;
}

static uint64_t key_of_edge(const sl_soup_triangle *triangle, int edge) {
    return XXH3_64bits(&triangle->corners[edge], sizeof(sl_vec3)) +
           XXH3_64bits(&triangle->corners[(edge + 1) % 3], sizeof(sl_vec3));
}

/// This only spares cuts, so a wrong answer loses nothing visible.
static bool find_shared_edges(sl_rooms_draft *draft) {
    sl_map first_use = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < 3 * draft->triangles.count; i++) {
        sl_soup_triangle *triangles = draft->triangles.items;
        if (triangles[i / 3].is_opaque) {
            const uint64_t *first =
                sl_map_find_or_add(&first_use, key_of_edge(&triangles[i / 3], (int)(i % 3)), i);
            ok = first != NULL;
            if (ok && *first != i) {
                triangles[i / 3].shared_edges |= (uint8_t)(1 << i % 3);
                triangles[*first / 3].shared_edges |= (uint8_t)(1 << *first % 3);
            }
        }
    }
    sl_map_release(&first_use);
    return ok;
}

/// Tiles line the edges of a large triangle, and cover a small one.
static double choose_tile_size(const sl_rooms_draft *draft, double cell_size_m) {
    double area_m2 = 0;
    double length_m = 0;
    for (size_t i = 0; i < draft->triangles.count; i++) {
        const sl_vec3 *at = draft->triangles.items[i].corners;
        sl_vec3 edges[] = {sl_vec3_sub(at[1], at[0]), sl_vec3_sub(at[2], at[0])};
        area_m2 += sl_vec3_length(sl_vec3_cross(edges[0], edges[1])) / 2;
        length_m += sl_vec3_length(edges[0]) + sl_vec3_length(edges[1]);
    }
    double most = MOST_TILES + (double)draft->triangles.count;
    return sl_max(cell_size_m, sl_min(sqrt(4 * area_m2 / most), 2 * length_m / most));
}

static void release_draft(sl_rooms_draft *draft) {
    SL_RELEASE(&draft->triangles);
    SL_RELEASE(&draft->tiles);
    SL_RELEASE(&draft->occluders);
    sl_partition_release(&draft->partition);
    SL_RELEASE(&draft->portals);
    SL_RELEASE(&draft->objects);
    SL_RELEASE(&draft->facings);
    SL_RELEASE(&draft->flags);
    SL_RELEASE(&draft->object_facings);
    SL_RELEASE(&draft->pads.list);
    SL_RELEASE(&draft->lists);
    SL_RELEASE(&draft->open_links);
}

sl_status sl_rooms_build(const sl_proxy_source *source, double cell_size_m, bool solid_outside,
                         sl_rooms *rooms, sl_error *error) {
    sl_rooms_draft draft = {0};
    sl_box bounds;
    draft.ok = gather_triangles(source, &draft, &bounds) && find_shared_edges(&draft);
    double farthest_m = sl_max(sl_vec3_length(bounds.min), sl_vec3_length(bounds.max));
    // A ball as wide as the gap clears every pad. One that rolls along a sightline, or into a
    // square corner after it, keeps its centre within its own width of the line.
    double gap_m = sl_max(source->smallest_gap_m, SMALLEST_GAP_M);
    draft.pads.padding_m = PADDING_SHARE * gap_m;
    draft.detour_m = sl_max(gap_m, ROUNDING_SHARE * farthest_m);
    draft.tile_size_m = choose_tile_size(&draft, cell_size_m);
    if (draft.ok) {
        sl_make_tiles(&draft, bounds);
    }
    rooms->has_solids = draft.ok && sl_find_solids(&draft, bounds, solid_outside);
    bool ok = draft.ok && sl_store_rooms(&draft, rooms);
    release_draft(&draft);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_rooms_release(sl_rooms *rooms) {
    SL_RELEASE(&rooms->tiles);
    SL_RELEASE(&rooms->rooms);
    SL_RELEASE(&rooms->links);
}
