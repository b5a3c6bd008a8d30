/// A glTF 2.0 file, binary or not: its JSON, its numbered lists and the bytes that they refer to.
/// Buffers are fetched and decompressed when first used, and last as long as the document.
#ifndef SL_IMPORT_GLTF_DOCUMENT_H
#define SL_IMPORT_GLTF_DOCUMENT_H

#include "import/gltf/budget.h"
#include "import/gltf/values.h"

typedef enum sl_gltf_list {
    SL_GLTF_ACCESSORS,
    SL_GLTF_BUFFERS,
    SL_GLTF_VIEWS,
    SL_GLTF_IMAGES,
    SL_GLTF_MATERIALS,
    SL_GLTF_MESHES,
    SL_GLTF_NODES,
    SL_GLTF_SAMPLERS,
    SL_GLTF_SCENES,
    SL_GLTF_SKINS,
    SL_GLTF_TEXTURES,
    SL_GLTF_LIST_COUNT
} sl_gltf_list;

/// An item of a list, and what has been made of it.
typedef struct sl_gltf_entry {
    const sl_json *json;
    uint32_t index;
    bool made;
    union {
        sl_span bytes; ///< Of a buffer, a buffer view or a sparse accessor.
        uint32_t image;
        struct {
            size_t first;
            size_t end;
        } primitives; ///< Of a mesh.
    };
} sl_gltf_entry;

typedef struct sl_gltf {
    const sl_source *source; ///< What its URIs are relative to.
    sl_budget *budget;
    sl_bytes tape;
    const sl_json *root;
    sl_span binary_chunk;
    SL_ARRAY(sl_gltf_entry) lists[SL_GLTF_LIST_COUNT];
    SL_ARRAY(void *) blocks;
} sl_gltf;

/// Set `source` and `budget` first, and zero the rest. `file` must outlast the document.
/// Release the document whether or not this succeeds.
sl_status sl_gltf_parse(sl_gltf *gltf, sl_span file, sl_error *error);
void sl_gltf_release(sl_gltf *gltf);

/// Finds the item whose number is `reference`.
sl_status sl_gltf_find(const sl_gltf *gltf, sl_gltf_list list, const sl_json *reference,
                       sl_gltf_entry **entry, sl_error *error);

/// Zeroed memory that lasts as long as the document, and is paid for from the budget.
sl_status sl_gltf_allocate(sl_gltf *gltf, uint64_t size, void **block, sl_error *error);

/// The bytes of a buffer view. `stride` may be NULL, and gets 0 where elements are packed.
sl_status sl_gltf_view(sl_gltf *gltf, const sl_json *reference, sl_span *bytes, size_t *stride,
                       sl_error *error);

/// The elements of an accessor, which must have `least_width` components and `least_count`
/// elements. They are absent if `reference` is NULL.
sl_status sl_gltf_accessor(sl_gltf *gltf, const sl_json *reference, uint32_t least_width,
                           uint32_t least_count, sl_elements *elements, sl_error *error);

/// Like `sl_gltf_parse`, for JSON that is no model but has glTF's lists, as a 3D Tiles subtree
/// does.
sl_status sl_gltf_adopt(sl_gltf *gltf, sl_span json, sl_error *error);

#endif
