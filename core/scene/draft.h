/// The inside of a builder: a scene before it is ordered and written.
#ifndef SL_SCENE_DRAFT_H
#define SL_SCENE_DRAFT_H

#include "scene/builder.h"
#include "scene/format.h"
#include "scene/mesh_encode.h"
#include "scene/weld.h"

typedef struct sl_draft_entry {
    sl_draft_object object;
    size_t geometry_offset;
    uint32_t geometry_size;
} sl_draft_entry;

struct sl_builder {
    SL_ARRAY(sl_draft_entry) entries;
    SL_ARRAY(sl_feature_record) features;
    sl_u32s colors; ///< For each material.
    sl_map material_of_color;
    sl_bytes text;
    sl_bytes geometry;
    uint32_t group_count;

    // Scratch for one call.
    sl_welder welder;
    SL_ARRAY(sl_triangle) triangles;
    sl_u32s piece_ends;
    sl_mesh_encoder encoder;
    sl_mesh decoded;
};

/// Stores `text`, which may be NULL, and gives its offset. Returns false when out of memory.
bool sl_builder_add_text(sl_builder *builder, const char *text, uint64_t *offset);

#endif
