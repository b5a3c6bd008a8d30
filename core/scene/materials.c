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
