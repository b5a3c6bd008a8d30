#include "import/city/looks.h"

#include "base/error.h"
#include "import/texture/images.h"

#include <string.h>

/// Where the theme's materials or mappings start, or `SL_CITY_NONE`.
static uint32_t choose_theme(const sl_city *city, const sl_city_looks *looks, bool of_textures) {
    const sl_city_model *owners[] = {looks->model, &city->templates};
    const char *wanted = "";
    for (size_t i = 0; i < SL_LENGTH(owners) && !wanted[0]; i++) {
        wanted = sl_city_text(owners[i], of_textures ? owners[i]->default_texture_theme
                                                     : owners[i]->default_material_theme);
    }
    uint32_t first = SL_CITY_NONE;
    for (uint32_t i = looks->geometry->themes.first; i < looks->geometry->themes.end; i++) {
        const sl_city_theme *theme = &looks->model->themes.items[i];
        if (theme->of_textures == of_textures &&
            (first == SL_CITY_NONE ||
             strcmp(sl_city_text(looks->model, theme->name), wanted) == 0)) {
            first = theme->first;
        }
    }
    return first;
}

sl_city_looks sl_city_choose_looks(const sl_city *city, const sl_city_model *model,
                                   const sl_city_geometry *geometry, sl_city_paint paint) {
    sl_city_looks looks = {.model = model, .geometry = geometry, .paint = paint};
    uint32_t materials = choose_theme(city, &looks, false);
    uint32_t mappings = paint.ignores_textures ? SL_CITY_NONE : choose_theme(city, &looks, true);
    looks.materials =
        materials < model->materials.count ? model->materials.items + materials : NULL;
    looks.mappings = mappings < model->mappings.count ? model->mappings.items + mappings : NULL;
    return looks;
}

static uint32_t choose_color(const sl_city *city, const sl_city_looks *looks, uint32_t index) {
    static const double STEEPEST_ROOF_COSINE = 0.25;
    static const uint32_t ROLE_COLORS[SL_CITY_CLOSURE + 1] = {
        [SL_CITY_ROOF] = 0xa5705cff, [SL_CITY_BASE] = 0x8a8782ff,  [SL_CITY_WINDOW] = 0x8fa9bcff,
        [SL_CITY_DOOR] = 0x7a6450ff, [SL_CITY_WATER] = 0x7fa6c4ff, [SL_CITY_TRAFFIC] = 0x77787bff,
    };
    // A feature's line should list its own materials, but some leave that to the header.
    const sl_u32s *palette =
        looks->model->palette.count ? &looks->model->palette : &city->templates.palette;
    if (looks->materials && looks->materials[index] < palette->count) {
        return palette->items[looks->materials[index]];
    }
    sl_city_role role = looks->model->surfaces.items[looks->geometry->surfaces.first + index].role;
    if (role != SL_CITY_PLAIN) {
        return ROLE_COLORS[role];
    }
    sl_vec3 normal = sl_rings_normal(&city->polygon);
    bool top = fabs(normal.z) > STEEPEST_ROOF_COSINE * sl_vec3_length(normal);
    return top && !looks->geometry->has_semantics ? looks->paint.top : looks->paint.side;
}

/// Fills the polygon's texture coordinates, which have their room. False if any are missing.
static bool load_uvs(sl_rings *polygon, const sl_city_mapping *mappings, const sl_u32s *numbers,
                     const sl_city_model *owner) {
    uint32_t corner = 0;
    for (size_t ring = 0; ring < polygon->ends.count; ring++) {
        sl_city_range range = mappings[ring].uv_numbers;
        for (uint32_t i = range.first; corner < polygon->ends.items[ring]; i++, corner++) {
            if (i == range.end || numbers->items[i] >= owner->uvs.count) {
                return false;
            }
            sl_vec2 uv = owner->uvs.items[numbers->items[i]];
            if (!isfinite(uv.x) || !isfinite(uv.y)) {
                return false;
            }
            polygon->uvs.items[corner] = uv;
        }
    }
    return true;
}

/// Makes the polygon's texture coordinates run from 0 to 1, from the image's top left.
static void orient_uvs(sl_city *city, const sl_city_texture *texture) {
    sl_rings *polygon = &city->polygon;
    sl_vec2 size = sl_job_image_size(city->job, texture->number);
    polygon->uvs.count = polygon->points.count;
    for (size_t i = 0; i < polygon->uvs.count; i++) {
        sl_vec2 uv = polygon->uvs.items[i];
        polygon->uvs.items[i] = texture->in_pixels ? (sl_vec2){uv.x / size.x, uv.y / size.y}
                                                   : (sl_vec2){uv.x, 1 - uv.y};
    }
}

/// Leaves `look` and the polygon as they are if the texture cannot be used.
static sl_status apply_texture(sl_city *city, const sl_city_model *model,
                               const sl_city_mapping *mappings, sl_look *look, sl_error *error) {
    static const uint32_t WHITE = 0xffffff00;
    const sl_city_model *owner = model->textures.count ? model : &city->templates;
    if (!SL_RESERVE(&city->polygon.uvs, city->polygon.points.count)) {
        return SL_FAIL_MEMORY(error);
    }
    if (mappings->texture >= owner->textures.count ||
        !load_uvs(&city->polygon, mappings, &model->uv_numbers, model->uvs.count ? model : owner)) {
        sl_report_tally(&city->job->report,
                        "surfaces left plain, as the file lacks their texture or its coordinates");
        return SL_OK;
    }
    sl_city_texture *texture = &owner->textures.items[mappings->texture];
    if (!texture->linked) {
        SL_TRY(sl_job_link_image(city->job, city->source, sl_city_text(owner, texture->image), true,
                                 &texture->number, error));
        texture->linked = true;
    }
    if (texture->number != SL_NO_IMAGE) {
        // As in X3D, a texture replaces the material's colour, but not its transparency.
        look->color |= WHITE;
        look->image = texture->number;
        look->wrap[0] = look->wrap[1] = texture->clamped    ? SL_WRAP_CLAMP
                                        : texture->mirrored ? SL_WRAP_MIRROR
                                                            : SL_WRAP_REPEAT;
        orient_uvs(city, texture);
    }
    return SL_OK;
}

sl_status sl_city_dress_polygon(sl_city *city, const sl_city_looks *looks, uint32_t index,
                                uint32_t *material, sl_error *error) {
    const sl_city_surface *surfaces =
        looks->model->surfaces.items + looks->geometry->surfaces.first;
    sl_look look = {.color = choose_color(city, looks, index), .alpha = SL_ALPHA_FROM_IMAGE};
    if (looks->mappings && city->polygon.ends.count > 0) {
        const sl_city_mapping *mappings =
            looks->mappings + (surfaces[index].rings.first - surfaces[0].rings.first);
        if (mappings->texture != SL_CITY_NONE) {
            SL_TRY(apply_texture(city, looks->model, mappings, &look, error));
        }
    }
    return sl_job_add_material(city->job, &look, material, error);
}
