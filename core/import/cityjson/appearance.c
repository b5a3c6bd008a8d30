#include "import/cityjson/appearance.h"

#include "import/color.h"

/// Adds a material for each surface. A single value stands for all that lies below it.
static bool add_materials(sl_city_model *model, const sl_json *boundaries, const sl_json *values,
                          int depth) {
    if (depth == 0) {
        uint32_t material = SL_CITY_NONE;
        sl_json_index(values, &material);
        return SL_PUSH(&model->materials, material);
    }
    bool listed = sl_json_is(values, SL_JSON_ARRAY);
    const sl_json *value = listed ? sl_json_first(values) : values;
    SL_JSON_EACH (part, boundaries) {
        if (!add_materials(model, part, value, depth - 1)) {
            return false;
        }
        value = listed ? sl_json_next(values, value) : value;
    }
    return true;
}

/// `value` is a texture's number, and then the numbers of the corners' coordinates.
static bool add_mapping(sl_city_model *model, const sl_json *value) {
    sl_city_mapping mapping = {SL_CITY_NONE, {.first = (uint32_t)model->uv_numbers.count}};
    const sl_json *item = sl_json_first(value);
    sl_json_index(item, &mapping.texture);
    while ((item = sl_json_next(value, item))) {
        uint32_t number = SL_CITY_NONE;
        sl_json_index(item, &number);
        if (!SL_PUSH(&model->uv_numbers, number)) {
            return false;
        }
    }
    mapping.uv_numbers.end = (uint32_t)model->uv_numbers.count;
    return SL_PUSH(&model->mappings, mapping);
}

/// Adds a mapping for each ring, however little `values` says.
static bool add_mappings(sl_city_model *model, const sl_json *boundaries, const sl_json *values,
                         int depth) {
    const sl_json *value = sl_json_first(values);
    SL_JSON_EACH (part, boundaries) {
        if (!(depth ? add_mappings(model, part, value, depth - 1) : add_mapping(model, value))) {
            return false;
        }
        value = sl_json_next(values, value);
    }
    return true;
}

static bool add_themes(sl_city_model *model, const sl_json *geometry, int depth, bool of_textures) {
    enum {
        MOST_THEMES = 16 ///< Each costs memory for every surface, and only one is used.
    };
    const sl_json *boundaries = sl_json_member(geometry, "boundaries");
    const sl_json *themes = sl_json_member(geometry, of_textures ? "texture" : "material");
    size_t end = model->themes.count + MOST_THEMES;
    SL_JSON_EACH (theme, themes) {
        if (model->themes.count == end) {
            break;
        }
        const sl_json *values = sl_json_member(theme, "values");
        values = values ? values : sl_json_member(theme, "value");
        sl_city_theme added = {
            .of_textures = of_textures,
            .first = (uint32_t)(of_textures ? model->mappings.count : model->materials.count)};
        if (!sl_city_add_text(model, sl_json_key(theme), &added.name) ||
            !SL_PUSH(&model->themes, added) ||
            !(of_textures ? add_mappings : add_materials)(model, boundaries, values, depth)) {
            return false;
        }
    }
    return true;
}

bool sl_cityjson_add_themes(sl_city_model *model, const sl_json *geometry, int depth) {
    return add_themes(model, geometry, depth, false) && add_themes(model, geometry, depth, true);
}

static bool add_palette(sl_city_model *model, const sl_json *materials) {
    SL_JSON_EACH (material, materials) {
        double rgb[3] = {SL_CITY_DEFAULT_GREY, SL_CITY_DEFAULT_GREY, SL_CITY_DEFAULT_GREY};
        double transparency = 0;
        sl_json_numbers(sl_json_member(material, "diffuseColor"), rgb, 3);
        if (!sl_json_number(sl_json_member(material, "transparency"), &transparency)) {
            transparency = 0;
        }
        if (!SL_PUSH(&model->palette, sl_color_from_parts(rgb, 1 - transparency))) {
            return false;
        }
    }
    return true;
}

static bool add_textures(sl_city_model *model, const sl_json *textures, const sl_json *uvs) {
    SL_JSON_EACH (texture, textures) {
        if (!sl_city_add_texture(model, sl_json_text(sl_json_member(texture, "image")),
                                 sl_json_text(sl_json_member(texture, "wrapMode")))) {
            return false;
        }
    }
    SL_JSON_EACH (pair, uvs) {
        double uv[2];
        bool sound = sl_json_numbers(pair, uv, 2) == 2;
        if (!SL_PUSH(&model->uvs, sound ? (sl_vec2){uv[0], uv[1]} : (sl_vec2){NAN, NAN})) {
            return false;
        }
    }
    return true;
}

bool sl_cityjson_set_appearance(sl_city_model *model, const sl_json *appearance) {
    const char *materials = sl_json_text(sl_json_member(appearance, "default-theme-material"));
    const char *textures = sl_json_text(sl_json_member(appearance, "default-theme-texture"));
    return add_palette(model, sl_json_member(appearance, "materials")) &&
           add_textures(model, sl_json_member(appearance, "textures"),
                        sl_json_member(appearance, "vertices-texture")) &&
           sl_city_add_text(model, materials, &model->default_material_theme) &&
           sl_city_add_text(model, textures, &model->default_texture_theme);
}
