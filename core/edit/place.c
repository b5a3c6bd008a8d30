// Copies objects to a new place, one for one. Logs of edits are replayed through this, so the
// numbers and the triangles that it gives must never change.
#include "base/error.h"
#include "edit/steps.h"
#include "geometry/affine.h"
#include "scene/builder.h"
#include "scene/mesh_encode.h"
#include "scene/weld.h"

static const double FARTHEST_M = SL_WIDEST_SCENE_M / 2;

typedef struct placer {
    const sl_scene *source;
    const sl_affine *map;
    uint32_t first_material; ///< With the next, added to the source's numbers.
    uint32_t first_texture;
    sl_change *change;

    sl_mesh mesh;
    sl_welder welder;
    sl_u32s welded; ///< For each vertex of the mesh.
    SL_ARRAY(sl_triangle) triangles;
    sl_grid_uvs uvs;
    sl_mesh_encoder encoder;
} placer;

static sl_status move_vertices(placer *self, int decimals, sl_error *error) {
    sl_welder_clear(&self->welder);
    if (!SL_RESIZE(&self->welded, self->mesh.vertices.count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < self->mesh.vertices.count; i++) {
        sl_vec3 at = sl_affine_point(self->map, self->mesh.vertices.items[i]);
        if (!(sl_vec3_length(at) <= FARTHEST_M)) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "part of it would be at %g,%g,%g, over %g km from the scene's origin; "
                           "check the position and the scale",
                           at.x, at.y, at.z, FARTHEST_M / 1000);
        }
        if (!sl_weld(&self->welder, sl_quantise(at, decimals), &self->welded.items[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// Leaves out one that rounding collapses. A mirror would turn it inside out, so it is turned back.
static bool gather_triangle(placer *self, size_t number, bool mirrors) {
    const sl_mesh *mesh = &self->mesh;
    uint32_t material = mesh->materials.items[number];
    bool is_mapped = mesh->uvs.count > 0 &&
                     sl_scene_material_texturing(self->source, material).texture != SL_NO_TEXTURE;
    sl_triangle triangle = {.material = self->first_material + material,
                            .uvs = is_mapped ? (uint32_t)(self->uvs.count / 3) : SL_NO_UVS};
    uint32_t *corners = triangle.corners;
    bool ok = true;
    for (size_t i = 0; ok && i < 3; i++) {
        size_t from = 3 * number + (mirrors ? 2 - i : i);
        corners[i] = self->welded.items[mesh->indices.items[from]];
        sl_vec2 uv =
            is_mapped ? sl_vec2_scale(mesh->uvs.items[from], 1 << SL_UV_BITS) : (sl_vec2){0};
        ok = !is_mapped || SL_PUSH(&self->uvs, (sl_grid_uv){llrint(uv.x), llrint(uv.y)});
    }
    bool collapsed =
        corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0];
    return ok && (collapsed || SL_PUSH(&self->triangles, triangle));
}

static bool encode(placer *self, uint32_t object, int decimals, sl_added_object *added) {
    const sl_triangle *triangles = self->triangles.items;
    size_t count = self->triangles.count;
    bool ok = sl_encode_triangles(&self->encoder, decimals, self->welder.points.items, triangles,
                                  count, &added->geometry) &&
              sl_encode_uvs(&self->encoder, self->uvs.items, triangles, count, &added->geometry);
    const uint32_t *textures = sl_scene_object_textures(self->source, object, &count);
    for (size_t i = 0; ok && i < count; i++) {
        ok = SL_PUSH(&added->textures, self->first_texture + textures[i]);
    }
    return ok;
}

/// Measures the object as a client will see it.
static sl_status describe(placer *self, uint32_t object, sl_added_object *added, sl_error *error) {
    SL_TRY(sl_mesh_decode(&self->mesh, added->geometry.items, added->geometry.count, error));
    sl_box box = sl_box_empty();
    for (size_t i = 0; i < self->mesh.vertices.count; i++) {
        box = sl_box_add_point(box, self->mesh.vertices.items[i]);
    }
    sl_kind kind = sl_scene_object_kind(self->source, object);
    added->record = (sl_object_record){.geometry_size = (uint32_t)added->geometry.count,
                                       .triangle_count = (uint32_t)self->triangles.count,
                                       .feature = self->change->info.feature,
                                       .kind = kind == SL_KIND_GROUND ? SL_KIND_OTHER : kind};
    sl_record_set_bounds(&added->record, box);
    added->reach = box;
    const sl_added_object *before = sl_scene_added_object(self->source, object);
    added->part = before ? before->part : sl_scene_object_feature(self->source, object);
    self->change->info.filled =
        sl_box_union(self->change->info.filled, sl_record_bounds(&added->record));
    return SL_OK;
}

static sl_status place_object(placer *self, uint32_t object, sl_error *error) {
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(self->source, object, &size);
    SL_TRY(sl_mesh_decode(&self->mesh, bytes, size, error));
    int decimals =
        self->mesh.decimals > SL_DECIMALS_MILLIMETRE ? self->mesh.decimals : SL_DECIMALS_MILLIMETRE;
    SL_TRY(move_vertices(self, decimals, error));
    self->triangles.count = self->uvs.count = 0;
    for (size_t i = 0; i < self->mesh.materials.count; i++) {
        if (self->mesh.materials.items[i] >= self->source->info.material_count) {
            return sl_scene_fail_damaged(self->source, error);
        }
        if (!gather_triangle(self, i, sl_affine_mirrors(self->map))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (self->triangles.count == 0) {
        return SL_OK;
    }
    sl_change *change = self->change;
    if (change->first_object + change->objects.count >= INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a scene holds 2 billion objects at most");
    }
    if (!SL_PUSH(&change->objects, (sl_added_object){0})) {
        return SL_FAIL_MEMORY(error);
    }
    sl_added_object *added = &change->objects.items[change->objects.count - 1];
    return encode(self, object, decimals, added) ? describe(self, object, added, error)
                                                 : SL_FAIL_MEMORY(error);
}

static sl_status place_all(placer *self, const sl_u32s *objects, sl_error *error) {
    sl_status status = SL_OK;
    for (size_t i = 0; status == SL_OK && i < objects->count; i++) {
        status = place_object(self, objects->items[i], error);
    }
    sl_mesh_release(&self->mesh);
    sl_welder_release(&self->welder);
    SL_RELEASE(&self->welded);
    SL_RELEASE(&self->triangles);
    SL_RELEASE(&self->uvs);
    sl_mesh_encoder_release(&self->encoder);
    return status == SL_OK && self->change->objects.count == 0
               ? SL_FAIL(error, SL_ERROR_ARGUMENT,
                         "at this scale, all of it would be under a millimetre across")
               : status;
}

static bool copy_looks(const sl_scene *model, uint32_t first_texture, sl_change *change) {
    bool ok = SL_RESERVE(&change->textures, model->info.texture_count);
    for (uint32_t i = 0; ok && i < model->info.material_count; i++) {
        sl_texturing texturing = sl_scene_material_texturing(model, i);
        texturing.texture += texturing.texture == SL_NO_TEXTURE ? 0 : first_texture;
        ok = SL_PUSH(&change->materials,
                     (sl_added_material){sl_scene_material_color(model, i), texturing});
    }
    for (uint32_t i = 0; ok && i < model->info.texture_count; i++) {
        sl_texture texture = sl_scene_texture(model, i);
        sl_bytes copy = {0};
        ok = sl_bytes_append(&copy, texture.bytes, texture.size);
        texture.bytes = copy.items;
        change->textures.items[change->textures.count++] = texture;
    }
    return ok;
}

sl_status sl_place_model(const sl_scene *scene, const sl_scene *model, const sl_affine *placement,
                         sl_change *change, sl_error *error) {
    placer self = {.source = model,
                   .map = placement,
                   .first_material = scene->info.material_count,
                   .first_texture = scene->info.texture_count,
                   .change = change};
    sl_u32s objects = {0};
    bool ok = copy_looks(model, self.first_texture, change);
    for (uint32_t i = 0; ok && i < model->info.object_count; i++) {
        ok = !sl_scene_has_object(model, i) || SL_PUSH(&objects, i);
    }
    sl_status status = ok ? place_all(&self, &objects, error) : SL_FAIL_MEMORY(error);
    SL_RELEASE(&objects);
    return status;
}

sl_status sl_place_removed(const sl_scene *scene, const sl_affine *motion, sl_change *change,
                           sl_error *error) {
    return place_all(&(placer){.source = scene, .map = motion, .change = change}, &change->removed,
                     error);
}
