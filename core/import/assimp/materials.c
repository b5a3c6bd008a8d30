/// Turns assimp's materials into finishes.
#include "import/assimp/library.h"
#include "import/color.h"

#include <string.h>

typedef struct material {
    const sl_assimp_library *library;
    const struct aiMaterial *source;
} material;

static bool get_numbers(material from, const char *key, unsigned type, unsigned index,
                        float *numbers, unsigned count) {
    return from.library->aiGetMaterialFloatArray(from.source, key, type, index, numbers, &count) ==
           aiReturn_SUCCESS;
}

static bool get_text(material from, const char *key, unsigned type, unsigned index,
                     struct aiString *text) {
    return from.library->aiGetMaterialString(from.source, key, type, index, text) ==
           aiReturn_SUCCESS;
}

static sl_wrap get_wrap(material from, const char *key, unsigned type, unsigned index) {
    int mode = aiTextureMapMode_Wrap;
    from.library->aiGetMaterialIntegerArray(from.source, key, type, index, &mode, NULL);
    return mode == aiTextureMapMode_Wrap     ? SL_WRAP_REPEAT
           : mode == aiTextureMapMode_Mirror ? SL_WRAP_MIRROR
                                             : SL_WRAP_CLAMP;
}

static sl_finish finish_of(material from, size_t number, sl_assimp_facts *facts) {
    sl_finish finish = sl_plain_finish(number);
    float rgb[3] = {0};
    float opacity = 1;
    struct aiString text;
    get_numbers(from, AI_MATKEY_OPACITY, &opacity, 1);
    // Exporters disagree on which end of the scale is opaque, and nobody models the invisible.
    facts->invisible_materials += opacity <= 0;
    if (opacity <= 0 || get_text(from, AI_MATKEY_TEXTURE(aiTextureType_OPACITY, 0), &text)) {
        opacity = opacity <= 0 ? 0.999F : fminf(opacity, 0.999F);
    }
    bool made_up =
        get_text(from, AI_MATKEY_NAME, &text) && strcmp(text.data, AI_DEFAULT_MATERIAL_NAME) == 0;
    finish.has_color = !made_up && (get_numbers(from, AI_MATKEY_BASE_COLOR, rgb, 3) ||
                                    get_numbers(from, AI_MATKEY_COLOR_DIFFUSE, rgb, 3));
    uint32_t color = sl_color_from_parts((double[]){rgb[0], rgb[1], rgb[2]}, opacity);
    finish.look.color = finish.has_color ? color : (finish.look.color & ~0xffU) | (color & 0xff);
    return finish;
}

/// Embedded images go by their number after a star, or by the name of the file that they were.
static const struct aiTexture *find_embedded(const struct aiScene *scene, const char *name) {
    for (unsigned i = 0; i < scene->mNumTextures; i++) {
        const struct aiTexture *texture = scene->mTextures[i];
        bool named = name[0] == '*' ? strtoul(name + 1, NULL, 10) == i
                                    : strcmp(texture->mFilename.data, name) == 0;
        if (named && texture->mHeight == 0) {
            return texture;
        }
    }
    return NULL;
}

static bool take_picture(material from, const struct aiScene *scene, sl_assimp_model *model) {
    struct aiString name;
    unsigned type = aiTextureType_BASE_COLOR;
    if (!get_text(from, AI_MATKEY_TEXTURE(type, 0), &name)) {
        type = aiTextureType_DIFFUSE;
        if (!get_text(from, AI_MATKEY_TEXTURE(type, 0), &name)) {
            return true;
        }
    }
    size_t number = model->assembly.finishes.count - 1;
    sl_finish *finish = &model->assembly.finishes.items[number];
    float placing[] = {0, 0, 1, 1};
    get_numbers(from, AI_MATKEY_UVTRANSFORM(type, 0), placing, SL_LENGTH(placing));
    finish->uv_offset = (sl_vec2){placing[0], placing[1]};
    finish->uv_scale = (sl_vec2){placing[2], placing[3]};
    finish->look.wrap[0] = get_wrap(from, AI_MATKEY_MAPPINGMODE_U(type, 0));
    finish->look.wrap[1] = get_wrap(from, AI_MATKEY_MAPPINGMODE_V(type, 0));

    const struct aiTexture *embedded = find_embedded(scene, name.data);
    size_t name_size = strlen(name.data) + 1;
    sl_assimp_picture picture = {number, model->blobs.count, model->blobs.count + name_size,
                                 embedded ? embedded->mWidth : 0};
    return sl_bytes_append(&model->blobs, name.data, name_size) &&
           (!embedded || sl_bytes_append(&model->blobs, embedded->pcData, picture.size)) &&
           SL_PUSH(&model->pictures, picture);
}

bool sl_assimp_take_materials(const sl_assimp_library *library, const struct aiScene *scene,
                              sl_assimp_model *model) {
    for (unsigned i = 0; i < scene->mNumMaterials; i++) {
        material from = {library, scene->mMaterials[i]};
        sl_finish finish = finish_of(from, i, model->facts.items);
        if (!SL_PUSH(&model->assembly.finishes, finish) || !take_picture(from, scene, model)) {
            return false;
        }
    }
    return true;
}
