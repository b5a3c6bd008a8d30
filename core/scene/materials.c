// A builder's materials and textures.
#include "scene/draft.h"

#include "base/error.h"

sl_status sl_builder_reserve_material(sl_builder *builder, bool is_mapped, uint32_t *material,
                                      sl_error *error) {
    const sl_draft_material draft = {.texturing.texture = SL_NO_TEXTURE, .is_mapped = is_mapped};
    *material = (uint32_t)builder->colors.count;
    return SL_PUSH(&builder->materials, draft) && SL_PUSH(&builder->colors, 0)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_builder_add_material(sl_builder *builder, uint32_t color, uint32_t *material,
                                  sl_error *error) {
    const uint64_t *known = sl_map_find(&builder->material_of_color, color);
    if (known) {
        *material = (uint32_t)*known;
        return SL_OK;
    }
    SL_TRY(sl_builder_reserve_material(builder, false, material, error));
    builder->colors.items[*material] = color;
    return sl_map_put(&builder->material_of_color, color, *material) ? SL_OK
                                                                     : SL_FAIL_MEMORY(error);
}

sl_material_use sl_builder_material_use(const sl_builder *builder, uint32_t material) {
    return builder->materials.items[material].use;
}

void sl_builder_set_material(sl_builder *builder, uint32_t material, uint32_t color,
                             sl_texturing texturing) {
    builder->colors.items[material] = color;
    builder->materials.items[material].texturing = texturing;
}

sl_status sl_builder_add_texture(sl_builder *builder, sl_texture image, uint32_t *texture,
                                 sl_error *error) {
    if (image.size == 0 || image.size > UINT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a texture has from 1 byte to 4 GB");
    }
    const sl_texture_record record = {builder->images.size, (uint32_t)image.size, image.format,
                                      image.width, image.height};
    SL_TRY(sl_spool_append(&builder->images, image.bytes, image.size, error));
    *texture = (uint32_t)builder->textures.count;
    return SL_PUSH(&builder->textures, record) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_texturing_record to_record(sl_texturing texturing) {
    return (sl_texturing_record){.texture = texturing.texture,
                                 .tint = texturing.tint,
                                 .cutoff = texturing.cutoff,
                                 .alpha = (uint8_t)texturing.alpha,
                                 .wrap = {(uint8_t)texturing.wrap[0], (uint8_t)texturing.wrap[1]}};
}

/// Appends the textures that the decoded mesh shows. `seen` is scratch.
static bool list_uses(const sl_builder *builder, sl_map *seen, sl_u32s *uses) {
    const sl_mesh *mesh = &builder->decoded;
    sl_map_clear(seen);
    for (size_t t = 0; mesh->uvs.count > 0 && t < mesh->materials.count; t++) {
        uint32_t texture = builder->materials.items[mesh->materials.items[t]].texturing.texture;
        if (texture != SL_NO_TEXTURE && !sl_map_find(seen, texture) &&
            !(sl_map_put(seen, texture, 0) && SL_PUSH(uses, texture))) {
            return false;
        }
    }
    return true;
}

sl_status sl_lay_out_textures(sl_builder *builder, const uint32_t *order, sl_texture_tables *tables,
                              sl_error *error) {
    if (builder->textures.count == 0) {
        return SL_OK;
    }
    bool ok = SL_PUSH(&tables->use_offsets, 0);
    for (size_t i = 0; ok && i < builder->materials.count; i++) {
        ok = SL_PUSH(&tables->texturings, to_record(builder->materials.items[i].texturing));
    }
    sl_map seen = {0};
    // Each object has been decoded before, so only memory can fail.
    for (size_t i = 0; ok && i < builder->entries.count; i++) {
        ok = sl_builder_object_mesh(builder, order[i], &builder->decoded, NULL) == SL_OK &&
             list_uses(builder, &seen, &tables->uses) &&
             SL_PUSH(&tables->use_offsets, (uint32_t)tables->uses.count);
    }
    sl_map_release(&seen);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}
