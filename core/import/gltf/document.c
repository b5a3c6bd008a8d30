#include "import/gltf/document.h"

#include "base/error.h"
#include "import/input/json.h"

#include <string.h>

static const struct {
    const char *key;
    const char *item;
} LISTS[SL_GLTF_LIST_COUNT] = {
    {"accessors", "accessor"}, {"buffers", "buffer"},     {"bufferViews", "buffer view"},
    {"images", "image"},       {"materials", "material"}, {"meshes", "mesh"},
    {"nodes", "node"},         {"samplers", "sampler"},   {"scenes", "scene"},
    {"skins", "skin"},         {"textures", "texture"},
};

static sl_status refuse_version(const char *version, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                   "this holds glTF %.20s, and Sightline reads only glTF 2.0%s", version,
                   version[0] > '1' ? ""
                                    : "; upgrade a model with gltf-pipeline, or a tileset with: "
                                      "npx 3d-tiles-tools upgrade -i tileset.json -o OUT");
}

/// A GLB is a header (magic, version, length) and chunks (length, type, bytes), the JSON first.
static sl_status split_chunks(sl_gltf *gltf, sl_span file, sl_span *json, sl_error *error) {
    enum {
        HEADER_SIZE = 12,
        CHUNK_HEADER_SIZE = 8
    };
    sl_span header;
    sl_span rest = file;
    if (!sl_span_take(&rest, HEADER_SIZE, &header)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the GLB is cut short in its header");
    }
    uint64_t version = sl_read_unsigned(header.bytes + 4, 4);
    if (version != 2) {
        return version == 1 ? refuse_version("1.0", error)
                            : SL_FAIL(error, SL_ERROR_UNSUPPORTED, "the GLB's version is not 2");
    }
    // Tiles pad their GLB, and some writers get its length wrong: the chunks' own lengths decide.
    *json = (sl_span){0};
    while (!gltf->binary_chunk.bytes && sl_span_take(&rest, CHUNK_HEADER_SIZE, &header)) {
        bool binary = memcmp(header.bytes + 4, "BIN", 4) == 0;
        sl_span chunk;
        if (!sl_span_take(&rest, sl_read_unsigned(header.bytes, 4), &chunk)) {
            if (json->bytes && !binary) {
                break;
            }
            return SL_FAIL(error, SL_ERROR_FORMAT, "the GLB is cut short, at %zu bytes", file.size);
        }
        if (binary) {
            gltf->binary_chunk = chunk;
        } else if (!json->bytes && memcmp(header.bytes + 4, "JSON", 4) == 0) {
            *json = chunk;
        }
    }
    return json->bytes ? SL_OK : SL_FAIL(error, SL_ERROR_FORMAT, "the GLB has no JSON chunk");
}

/// Whether an extension is read, or changes only what a scene does not keep.
static bool is_harmless(const char *name) {
    static const char *const STARTS[] = {
        "CESIUM_RTC",
        "CESIUM_primitive_outline",
        "EXT_feature_metadata",
        "EXT_instance_features",
        "EXT_mesh_features",
        "EXT_mesh_gpu_instancing",
        "EXT_mesh_manifold",
        "EXT_meshopt_compression",
        "EXT_structural_metadata",
        "KHR_animation_pointer",
        "KHR_draco_mesh_compression",
        "KHR_interactivity",
        "KHR_mesh_quantization",
        "KHR_meshopt_compression",
        "KHR_node_",
        "KHR_xmp",
        "MSFT_lod",
    };
    static const char *const TOPICS[] = {"_materials_", "_texture_", "_lights_", "_technique",
                                         "_audio",      "_blend",    "_physics_"};
    bool harmless = false;
    for (size_t i = 0; i < SL_LENGTH(STARTS); i++) {
        harmless = harmless || strncmp(name, STARTS[i], strlen(STARTS[i])) == 0;
    }
    for (size_t i = 0; i < SL_LENGTH(TOPICS); i++) {
        harmless = harmless || strstr(name, TOPICS[i]);
    }
    return harmless;
}

static sl_status check_requirements(const sl_json *root, sl_error *error) {
    const char *version = sl_json_text(sl_json_member(sl_json_member(root, "asset"), "version"));
    // Version 1 need not state itself, but keeps its lists as objects.
    if (!version && sl_json_is(sl_json_member(root, "meshes"), SL_JSON_OBJECT)) {
        version = "1.0";
    }
    if (version && version[0] != '2') {
        return refuse_version(version, error);
    }
    const sl_json *required = sl_json_member(root, "extensionsRequired");
    SL_JSON_EACH (extension, required) {
        const char *name = sl_json_text(extension);
        if (name && !is_harmless(name)) {
            return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                           "the model requires the glTF extension %.80s, which Sightline does not "
                           "read; export it without",
                           name);
        }
    }
    return SL_OK;
}

sl_status sl_gltf_adopt(sl_gltf *gltf, sl_span json, sl_error *error) {
    SL_TRY(sl_json_parse(json.bytes, json.size, &gltf->tape, &gltf->root, error));
    for (size_t list = 0; list < SL_GLTF_LIST_COUNT; list++) {
        const sl_json *items = sl_json_member(gltf->root, LISTS[list].key);
        SL_JSON_EACH (item, items) {
            sl_gltf_entry entry = {.json = item, .index = (uint32_t)gltf->lists[list].count};
            if (!SL_PUSH(&gltf->lists[list], entry)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

sl_status sl_gltf_parse(sl_gltf *gltf, sl_span file, sl_error *error) {
    sl_span json = file;
    if (sl_span_starts_with(file, "glTF")) {
        SL_TRY(split_chunks(gltf, file, &json, error));
    }
    SL_TRY(sl_gltf_adopt(gltf, json, error));
    return check_requirements(gltf->root, error);
}

void sl_gltf_release(sl_gltf *gltf) {
    for (size_t i = 0; i < gltf->blocks.count; i++) {
        free(gltf->blocks.items[i]);
    }
    for (size_t list = 0; list < SL_GLTF_LIST_COUNT; list++) {
        SL_RELEASE(&gltf->lists[list]);
    }
    SL_RELEASE(&gltf->blocks);
    SL_RELEASE(&gltf->tape);
}

sl_status sl_gltf_find(const sl_gltf *gltf, sl_gltf_list list, const sl_json *reference,
                       sl_gltf_entry **entry, sl_error *error) {
    uint32_t index = 0;
    if (!sl_json_index(reference, &index)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the number of its %s is missing or malformed",
                       LISTS[list].item);
    }
    if (index >= gltf->lists[list].count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "there is no %s %u: the file has %zu",
                       LISTS[list].item, index, gltf->lists[list].count);
    }
    *entry = &gltf->lists[list].items[index];
    return SL_OK;
}

sl_status sl_gltf_allocate(sl_gltf *gltf, uint64_t size, void **block, sl_error *error) {
    SL_TRY(sl_budget_spend(gltf->budget, size / SL_BYTES_A_TRIANGLE, error));
    *block = calloc(size ? size : 1, 1);
    if (!*block || !SL_PUSH(&gltf->blocks, *block)) {
        free(*block);
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}
