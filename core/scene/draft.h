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

typedef SL_ARRAY(sl_draft_entry) sl_draft_entries;

typedef struct sl_draft_material {
    sl_texturing texturing;
    sl_material_use use;
    bool is_mapped;
} sl_draft_material;

struct sl_builder {
    sl_draft_entries entries;
    SL_ARRAY(sl_feature_record) features;
    sl_u32s merged_features; ///< They have no objects of their own, and are kept all the same.
    sl_u32s colors;          ///< For each material.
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

/// Raises the use of a material to `use`.
void sl_draft_note_use(sl_builder *builder, uint32_t material, sl_material_use use);

/// Forgets the triangles that were gathered.
sl_status sl_draft_begin_group(sl_builder *builder, uint32_t feature, int decimals,
                               sl_error *error);

/// Rounds and welds a triangle, and keeps it unless two corners meet. `uvs` may be NULL. They
/// belong to corners, not to points, so a seam in a texture is no crack in a solid.
sl_status sl_draft_gather_triangle(sl_builder *builder, const sl_vec3 *corners, const sl_vec2 *uvs,
                                   uint32_t material, int decimals, sl_error *error);

/// Makes objects of the gathered triangles, as `sl_builder_add_rooms` does.
sl_status sl_draft_add_rooms(sl_builder *builder, uint32_t feature, int decimals,
                             size_t most_triangles, sl_error *error);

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
