#include "import/city/model.h"

#include <string.h>

bool sl_city_begin_text(sl_city_model *model, size_t *offset) {
    bool ok = model->text.count > 0 || SL_PUSH(&model->text, 0);
    *offset = model->text.count;
    return ok;
}

bool sl_city_add_text(sl_city_model *model, const char *text, size_t *offset) {
    *offset = 0;
    return !text || (sl_city_begin_text(model, offset) &&
                     sl_bytes_append(&model->text, text, strlen(text) + 1));
}

sl_city_role sl_city_role_of(const char *type) {
    static const struct {
        const char *type;
        sl_city_role role;
    } ROLES[] = {
        {"RoofSurface", SL_CITY_ROOF},
        {"GroundSurface", SL_CITY_BASE},
        {"Window", SL_CITY_WINDOW},
        {"WindowSurface", SL_CITY_WINDOW},
        {"Door", SL_CITY_DOOR},
        {"DoorSurface", SL_CITY_DOOR},
        {"WaterSurface", SL_CITY_WATER},
        {"TrafficArea", SL_CITY_TRAFFIC},
        {"ClosureSurface", SL_CITY_CLOSURE},
        {"WaterClosureSurface", SL_CITY_CLOSURE},
    };
    for (size_t i = 0; type && i < SL_LENGTH(ROLES); i++) {
        if (strcasecmp(type, ROLES[i].type) == 0) {
            return ROLES[i].role;
        }
    }
    return SL_CITY_PLAIN;
}

bool sl_city_add_texture(sl_city_model *model, const char *image, const char *wrap_mode) {
    // "none" is often written for textures that are meant to repeat, and harms none that are not.
    const char *mode = wrap_mode ? wrap_mode : "";
    sl_city_texture texture = {.clamped = strcmp(mode, "clamp") == 0 || strcmp(mode, "border") == 0,
                               .mirrored = strcmp(mode, "mirror") == 0};
    return sl_city_add_text(model, image, &texture.image) && SL_PUSH(&model->textures, texture);
}

bool sl_city_ends_with(const char *name, const char *ending) {
    size_t length = strlen(name);
    return length >= strlen(ending) && strcmp(name + length - strlen(ending), ending) == 0;
}

bool sl_city_is_part(const char *type) {
    return sl_city_ends_with(type, "Part") || sl_city_ends_with(type, "TrafficSpace") ||
           strcmp(type, "Section") == 0 || strcmp(type, "Intersection") == 0;
}

void sl_city_clear(sl_city_model *model) {
    model->text.count = model->vertices.count = model->corners.count = model->ring_ends.count = 0;
    model->materials.count = model->palette.count = 0;
    model->default_material_theme = model->default_texture_theme = 0;
    model->uv_numbers.count = model->uvs.count = model->textures.count = model->mappings.count = 0;
    model->surfaces.count = model->themes.count = model->geometries.count = 0;
    model->instances.count = model->objects.count = model->links.count = 0;
}

void sl_city_release(sl_city_model *model) {
    SL_RELEASE(&model->text);
    SL_RELEASE(&model->vertices);
    SL_RELEASE(&model->corners);
    SL_RELEASE(&model->ring_ends);
    SL_RELEASE(&model->materials);
    SL_RELEASE(&model->palette);
    SL_RELEASE(&model->uv_numbers);
    SL_RELEASE(&model->uvs);
    SL_RELEASE(&model->textures);
    SL_RELEASE(&model->mappings);
    SL_RELEASE(&model->surfaces);
    SL_RELEASE(&model->themes);
    SL_RELEASE(&model->geometries);
    SL_RELEASE(&model->instances);
    SL_RELEASE(&model->objects);
    SL_RELEASE(&model->links);
    SL_RELEASE(&model->roles);
}
