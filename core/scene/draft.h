/// The inside of a builder: a scene before it is ordered and written.
#ifndef SL_SCENE_DRAFT_H
#define SL_SCENE_DRAFT_H

#include "base/spool.h"
#include "scene/builder.h"
#include "scene/format.h"
#include "scene/mesh_encode.h"
#include "scene/weld.h"

typedef struct sl_draft_entry {
    sl_draft_object object;
    size_t geometry_offset;
    uint32_t geometry_size;
} sl_draft_entry;

typedef struct sl_draft_material {
    sl_texturing texturing;
    sl_material_use use;
    bool is_mapped;
} sl_draft_material;

struct sl_builder {
    SL_ARRAY(sl_draft_entry) entries;
    SL_ARRAY(sl_feature_record) features;
    sl_u32s colors; ///< For each material.
    SL_ARRAY(sl_draft_material) materials;
    sl_map material_of_color;
    SL_ARRAY(sl_texture_record) textures;
    sl_spool images;
    sl_bytes text;
    sl_bytes geometry;
    uint32_t group_count;

    // Scratch for one call.
    sl_welder welder;
    SL_ARRAY(sl_triangle) triangles;
    sl_grid_uvs uvs;
    sl_u32s piece_ends;
    sl_mesh_encoder encoder;
    sl_mesh decoded;
};

/// Stores `text`, which may be NULL, and gives its offset. Returns false when out of memory.
bool sl_builder_add_text(sl_builder *builder, const char *text, uint64_t *offset);

/// All are empty in a scene with no textures.
typedef struct sl_texture_tables {
    SL_ARRAY(sl_texturing_record) texturings;
    sl_u32s use_offsets;
    sl_u32s uses;
} sl_texture_tables;

/// Fills `tables` for the objects in `order`.
sl_status sl_lay_out_textures(sl_builder *builder, const uint32_t *order, sl_texture_tables *tables,
                              sl_error *error);

#endif
