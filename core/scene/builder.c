#include "scene/draft.h"

#include "base/error.h"
#include "base/varint.h"
#include "scene/cut.h"

#include <string.h>

/// At six decimals, grid steps are still exact in a double.
static const double FARTHEST_COORDINATE_M = 1e9;

/// Some files use map coordinates as texture coordinates. Steps are exact in a double to here.
static const double FARTHEST_UV = 1e9;

/// People expect a building to arrive in one piece, so only a very detailed one is cut.
static const sl_cut_limits BUILDING_LIMITS = {.triangles = 2048, .width_m = INFINITY};
static const sl_cut_limits OTHER_LIMITS = {.triangles = 512, .width_m = 128};

sl_builder *sl_builder_create(void) {
    sl_builder *builder = calloc(1, sizeof *builder);
    if (builder && !SL_PUSH(&builder->text, 0)) {
        free(builder);
        return NULL;
    }
    return builder;
}

void sl_builder_destroy(sl_builder *builder) {
    if (!builder) {
        return;
    }
    SL_RELEASE(&builder->entries);
    SL_RELEASE(&builder->features);
    SL_RELEASE(&builder->merged_features);
    SL_RELEASE(&builder->colors);
    SL_RELEASE(&builder->materials);
    sl_map_release(&builder->material_of_color);
    SL_RELEASE(&builder->textures);
    sl_spool_release(&builder->images);
    SL_RELEASE(&builder->text);
    SL_RELEASE(&builder->geometry);
    sl_welder_release(&builder->welder);
    SL_RELEASE(&builder->triangles);
    SL_RELEASE(&builder->uvs);
    SL_RELEASE(&builder->piece_ends);
    sl_mesh_encoder_release(&builder->encoder);
    sl_mesh_release(&builder->decoded);
    free(builder);
}

bool sl_builder_add_text(sl_builder *builder, const char *text, uint64_t *offset) {
    bool empty = !text || !text[0];
    *offset = empty ? 0 : builder->text.count;
    return empty || sl_bytes_append(&builder->text, text, strlen(text) + 1);
}

sl_status sl_builder_add_feature(sl_builder *builder, const char *id, const char *attributes,
                                 uint32_t *feature, sl_error *error) {
    sl_feature_record record;
    *feature = (uint32_t)builder->features.count;
    if (!sl_builder_add_text(builder, id, &record.id) ||
        !sl_builder_add_text(builder, attributes, &record.attributes) ||
        !SL_PUSH(&builder->features, record)) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

sl_status sl_draft_begin_group(sl_builder *builder, uint32_t feature, int decimals,
                               sl_error *error) {
    if (feature != SL_NO_FEATURE && feature >= builder->features.count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no feature %u", feature);
    }
    if (decimals < 0 || decimals > SL_MESH_MOST_DECIMALS) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "cannot keep %d decimal places", decimals);
    }
    sl_welder_clear(&builder->welder);
    builder->triangles.count = 0;
    builder->uvs.count = 0;
    builder->group_count++;
    return SL_OK;
}

static sl_status check_position(sl_vec3 position, sl_error *error) {
    if (!(fabs(position.x) + fabs(position.y) + fabs(position.z) <= FARTHEST_COORDINATE_M)) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "the position %g, %g, %g is not a number or is over a million km away",
                       position.x, position.y, position.z);
    }
    return SL_OK;
}

static sl_status check_index(uint32_t index, size_t count, const char *what, sl_error *error) {
    if (index >= count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no %s %u", what, index);
    }
    return SL_OK;
}

/// Exporters write NaN for corners that were never unwrapped.
static int64_t quantise_uv(double value) {
    return isnan(value) ? 0
                        : llrint(sl_clamp(value, -FARTHEST_UV, FARTHEST_UV) * (1 << SL_UV_BITS));
}

void sl_draft_note_use(sl_builder *builder, uint32_t material, sl_material_use use) {
    sl_material_use *known = &builder->materials.items[material].use;
    *known = use > *known ? use : *known;
}

/// Stores a triangle's texture coordinates if its material needs them.
static bool gather_uvs(sl_builder *builder, const sl_vec2 *uvs, sl_triangle *triangle) {
    bool is_mapped = uvs && builder->materials.items[triangle->material].is_mapped;
    sl_draft_note_use(builder, triangle->material,
                      is_mapped ? SL_MATERIAL_MAPPED : SL_MATERIAL_FLAT);
    if (!is_mapped) {
        return true;
    }
    triangle->uvs = (uint32_t)(builder->uvs.count / 3);
    bool ok = true;
    for (int i = 0; ok && i < 3; i++) {
        ok = SL_PUSH(&builder->uvs, (sl_grid_uv){quantise_uv(uvs[i].x), quantise_uv(uvs[i].y)});
    }
    return ok;
}

sl_status sl_draft_gather_triangle(sl_builder *builder, const sl_vec3 *corners, const sl_vec2 *uvs,
                                   uint32_t material, int decimals, sl_error *error) {
    SL_TRY(check_index(material, builder->colors.count, "material", error));
    sl_triangle triangle = {.material = material, .uvs = SL_NO_UVS};
    uint32_t *welded = triangle.corners;
    for (int i = 0; i < 3; i++) {
        SL_TRY(check_position(corners[i], error));
        if (!sl_weld(&builder->welder, sl_quantise(corners[i], decimals), &welded[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    bool collapsed = welded[0] == welded[1] || welded[1] == welded[2] || welded[2] == welded[0];
    bool ok = collapsed ||
              (gather_uvs(builder, uvs, &triangle) && SL_PUSH(&builder->triangles, triangle));
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Makes an object of the geometry from `offset` on, measuring it as a client would see it.
static sl_status finish_object(sl_builder *builder, uint32_t feature, sl_kind kind, size_t offset,
                               sl_error *error) {
    size_t size = builder->geometry.count - offset;
    if (size > UINT32_MAX || builder->entries.count >= INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a scene holds 2 billion objects of 4 GB at most");
    }
    sl_mesh *mesh = &builder->decoded;
    SL_TRY(sl_mesh_decode(mesh, builder->geometry.items + offset, size, error));
    sl_draft_object object = {
        sl_box_empty(), feature, builder->group_count, (uint32_t)mesh->materials.count,
        kind,           false};
    for (size_t i = 0; i < mesh->vertices.count; i++) {
        object.bounds = sl_box_add_point(object.bounds, mesh->vertices.items[i]);
    }
    return SL_PUSH(&builder->entries, (sl_draft_entry){object, offset, (uint32_t)size})
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// Adds some of the gathered triangles as one group.
static sl_status add_pieces(sl_builder *builder, uint32_t feature, sl_kind kind, int decimals,
                            sl_triangle *triangles, size_t count, sl_cut_limits limits,
                            sl_error *error) {
    const sl_grid_point *points = builder->welder.points.items;
    const sl_u32s *ends = &builder->piece_ends;
    if (!sl_cut_mesh(points, builder->welder.points.count, decimals, triangles, count, limits,
                     &builder->piece_ends)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < ends->count; i++) {
        uint32_t first = i ? ends->items[i - 1] : 0;
        size_t offset = builder->geometry.count;
        size_t size = ends->items[i] - first;
        if (!sl_encode_triangles(&builder->encoder, decimals, points, triangles + first, size,
                                 &builder->geometry) ||
            !sl_encode_uvs(&builder->encoder, builder->uvs.items, triangles + first, size,
                           &builder->geometry)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(finish_object(builder, feature, kind, offset, error));
        builder->entries.items[builder->entries.count - 1].object.is_of_rooms = limits.by_rooms;
    }
    return SL_OK;
}

sl_status sl_draft_add_rooms(sl_builder *builder, uint32_t feature, int decimals,
                             size_t most_triangles, sl_error *error) {
    const sl_cut_limits limits = {most_triangles, OTHER_LIMITS.width_m, true};
    return builder->triangles.count == 0
               ? SL_OK
               : add_pieces(builder, feature, SL_KIND_OTHER, decimals, builder->triangles.items,
                            builder->triangles.count, limits, error);
}

static sl_status gather_mesh(sl_builder *builder, uint32_t feature, const sl_source_mesh *mesh,
                             sl_error *error) {
    SL_TRY(sl_draft_begin_group(builder, feature, mesh->decimals, error));
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        sl_vec3 corners[3];
        sl_vec2 uvs[3];
        for (size_t i = 0; i < 3; i++) {
            uint32_t index = mesh->indices[3 * t + i];
            SL_TRY(check_index(index, mesh->vertex_count, "vertex", error));
            corners[i] = mesh->vertices[index];
            uvs[i] = mesh->uvs ? mesh->uvs[index] : (sl_vec2){0, 0};
        }
        SL_TRY(sl_draft_gather_triangle(builder, corners, mesh->uvs ? uvs : NULL,
                                        mesh->materials[t], mesh->decimals, error));
    }
    return SL_OK;
}

sl_status sl_builder_add_rooms(sl_builder *builder, uint32_t feature, const sl_source_mesh *mesh,
                               size_t most_triangles, sl_error *error) {
    SL_TRY(gather_mesh(builder, feature, mesh, error));
    return sl_draft_add_rooms(builder, feature, mesh->decimals, most_triangles, error);
}

sl_status sl_builder_add_mesh(sl_builder *builder, uint32_t feature, sl_kind kind,
                              const sl_source_mesh *mesh, sl_error *error) {
    SL_TRY(gather_mesh(builder, feature, mesh, error));
    sl_cut_limits limits = kind == SL_KIND_BUILDING ? BUILDING_LIMITS : OTHER_LIMITS;
    sl_triangle *triangles = builder->triangles.items;
    size_t count = builder->triangles.count;
    size_t wide = 0;
    if (count > 0 && kind == SL_KIND_OTHER &&
        !sl_put_wide_parts_first(builder->welder.points.items, builder->welder.points.count,
                                 mesh->decimals, triangles, count, &wide)) {
        return SL_FAIL_MEMORY(error);
    }
    // A file may hold its terrain and its houses in one lump. Apart, the terrain can be recognised.
    if (wide > 0) {
        SL_TRY(add_pieces(builder, feature, kind, mesh->decimals, triangles, wide, limits, error));
        builder->group_count++;
    }
    return wide == count ? SL_OK
                         : add_pieces(builder, feature, kind, mesh->decimals, triangles + wide,
                                      count - wide, limits, error);
}

sl_status sl_builder_add_extrusion(sl_builder *builder, uint32_t feature, sl_kind kind,
                                   const sl_source_extrusion *extrusion, sl_error *error) {
    int decimals = extrusion->decimals;
    sl_vec3 heights = {0, extrusion->base_z, extrusion->top_z};
    SL_TRY(sl_draft_begin_group(builder, feature, decimals, error));
    SL_TRY(check_position(heights, error));
    SL_TRY(check_index(extrusion->wall_material, builder->colors.count, "material", error));
    sl_grid_point levels = sl_quantise(heights, decimals);
    sl_extrusion_shape shape = {levels.axis[2] - levels.axis[1], extrusion->wall_material,
                                extrusion->roof_material, extrusion->has_floor};
    if (shape.height <= 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the top, at %g m, is not above the base, at %g m",
                       extrusion->top_z, extrusion->base_z);
    }
    for (size_t t = 0; t < extrusion->triangle_count; t++) {
        sl_vec3 corners[3];
        for (size_t i = 0; i < 3; i++) {
            uint32_t index = extrusion->indices[3 * t + i];
            SL_TRY(check_index(index, extrusion->vertex_count, "vertex", error));
            sl_vec2 point = extrusion->vertices[index];
            corners[i] = (sl_vec3){point.x, point.y, extrusion->base_z};
        }
        SL_TRY(
            sl_draft_gather_triangle(builder, corners, NULL, shape.roof_material, decimals, error));
    }
    if (builder->triangles.count == 0) {
        return SL_OK;
    }
    sl_draft_note_use(builder, shape.wall_material, SL_MATERIAL_FLAT);
    size_t offset = builder->geometry.count;
    if (!sl_encode_extrusion(&builder->encoder, decimals, builder->welder.points.items,
                             builder->triangles.items, builder->triangles.count, shape,
                             &builder->geometry)) {
        return SL_FAIL_MEMORY(error);
    }
    return finish_object(builder, feature, kind, offset, error);
}

uint32_t sl_builder_object_count(const sl_builder *builder) {
    return (uint32_t)builder->entries.count;
}

sl_draft_object sl_builder_object(const sl_builder *builder, uint32_t object) {
    return builder->entries.items[object].object;
}

sl_status sl_builder_object_mesh(const sl_builder *builder, uint32_t object, sl_mesh *mesh,
                                 sl_error *error) {
    const sl_draft_entry *entry = &builder->entries.items[object];
    return sl_mesh_decode(mesh, builder->geometry.items + entry->geometry_offset,
                          entry->geometry_size, error);
}

void sl_builder_set_object_kind(sl_builder *builder, uint32_t object, sl_kind kind) {
    builder->entries.items[object].object.kind = kind;
}

bool sl_builder_raise_object(sl_builder *builder, uint32_t object, double rise_m) {
    sl_draft_entry *entry = &builder->entries.items[object];
    sl_bytes *geometry = &builder->geometry;
    size_t offset = geometry->count;
    // With room for the copy and a longer anchor, the original stays where it is.
    if (!SL_RESERVE(geometry, offset + entry->geometry_size + SL_VARINT_MAX_BYTES) ||
        !sl_encode_recentred(geometry->items + entry->geometry_offset, entry->geometry_size,
                             (sl_vec3){0, 0, -rise_m}, geometry)) {
        return false;
    }
    entry->geometry_offset = offset;
    entry->geometry_size = (uint32_t)(geometry->count - offset);
    entry->object.bounds.min.z += rise_m;
    entry->object.bounds.max.z += rise_m;
    return true;
}
