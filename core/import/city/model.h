/// City objects, packed into arrays. CityJSON and CityGML encode one data model, and both are read
/// into this: a CityJSON document at a time, or a top-level CityGML object at a time.
///
/// A document may give its vertices and appearance after the objects that use them, and parts
/// before their parents, so objects wait here until it ends.
#ifndef SL_IMPORT_CITY_MODEL_H
#define SL_IMPORT_CITY_MODEL_H

#include "geometry/affine.h"
#include "import/triangulate.h"

#define SL_CITY_NONE UINT32_MAX

/// Each part of the colour of a material that states none: X3D's default, which CityGML follows.
#define SL_CITY_DEFAULT_GREY 0.8

/// Items of one of the model's arrays.
typedef struct sl_city_range {
    uint32_t first;
    uint32_t end;
} sl_city_range;

/// The semantic types of surface that are drawn in a way of their own.
typedef enum sl_city_role {
    SL_CITY_PLAIN,
    SL_CITY_ROOF,
    SL_CITY_BASE,
    SL_CITY_WINDOW,
    SL_CITY_DOOR,
    SL_CITY_WATER,
    SL_CITY_TRAFFIC,
    SL_CITY_CLOSURE, ///< Seals an opening so that a volume can be measured. Nothing is there.
} sl_city_role;

typedef struct sl_city_surface {
    sl_city_range rings;
    sl_city_role role;
    bool reversed; ///< It faces against its winding.
} sl_city_surface;

/// One of a geometry's alternative sets of materials, or of textures.
typedef struct sl_city_theme {
    size_t name;
    bool of_textures;
    /// In `materials`, with one for each of the geometry's surfaces, or in `mappings`, with one for
    /// each of its rings.
    uint32_t first;
} sl_city_theme;

typedef struct sl_city_texture {
    size_t image; ///< A URI reference or a file's name.
    bool clamped;
    bool mirrored;
    bool in_pixels; ///< Its coordinates count pixels from the top left.
    bool linked;    ///< The image has been looked for, and `number` is set.
    uint32_t number;
} sl_city_texture;

/// How a texture lies on a ring.
typedef struct sl_city_mapping {
    uint32_t texture;         ///< Not yet checked, or `SL_CITY_NONE`.
    sl_city_range uv_numbers; ///< There should be one for each corner.
} sl_city_mapping;

typedef struct sl_city_geometry {
    double lod;
    bool solid;
    bool has_semantics;
    sl_city_range surfaces;
    sl_city_range themes;
    uint32_t instance; ///< `SL_CITY_NONE`, or else the rest is the template's.
} sl_city_geometry;

typedef struct sl_city_instance {
    uint32_t template_index;
    uint32_t anchor;  ///< A vertex.
    sl_affine matrix; ///< From the template to offsets from the anchor.
} sl_city_instance;

/// Text is known by its offset in the model's `text`, where 0 is the empty string.
typedef struct sl_city_object {
    size_t id;
    size_t type;
    size_t attributes; ///< JSON members, without the braces.
    uint32_t parent;   ///< An earlier object, or `SL_CITY_NONE` to leave that to the links.
    sl_city_range geometries;
} sl_city_object;

typedef struct sl_city_link {
    size_t parent; ///< Ids.
    size_t child;
} sl_city_link;

typedef struct sl_city_model {
    sl_bytes text;
    sl_vec3s vertices;
    sl_u32s corners;    ///< Vertex numbers, not yet checked.
    sl_u32s ring_ends;  ///< In `corners`.
    sl_u32s materials;  ///< Numbers in `palette`, not yet checked, or `SL_CITY_NONE`.
    sl_u32s palette;    ///< Colours.
    sl_u32s uv_numbers; ///< Numbers in `uvs`, not yet checked.
    size_t default_material_theme;
    size_t default_texture_theme;
    SL_ARRAY(sl_vec2) uvs; ///< From the image's bottom left.
    SL_ARRAY(sl_city_texture) textures;
    SL_ARRAY(sl_city_mapping) mappings;
    SL_ARRAY(sl_city_surface) surfaces;
    SL_ARRAY(sl_city_theme) themes;
    SL_ARRAY(sl_city_geometry) geometries;
    SL_ARRAY(sl_city_instance) instances;
    SL_ARRAY(sl_city_object) objects;
    SL_ARRAY(sl_city_link) links;
    sl_u32s roles; ///< Scratch.
} sl_city_model;

static inline const char *sl_city_text(const sl_city_model *model, size_t offset) {
    return offset ? (const char *)model->text.items + offset : "";
}

static inline uint32_t sl_city_ring_start(const sl_city_model *model, uint32_t ring) {
    return ring ? model->ring_ends.items[ring - 1] : 0;
}

/// Both encodings give an instance's matrix row by row.
static inline sl_affine sl_city_matrix(const double m[16]) {
    return (sl_affine){
        {m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}, {m[3], m[7], m[11]}};
}

/// Starts a text at the end of the model's. The caller appends it, and its NUL.
bool sl_city_begin_text(sl_city_model *model, size_t *offset);

/// `text` may be NULL.
bool sl_city_add_text(sl_city_model *model, const char *text, size_t *offset);

/// `type` and `wrap_mode` are names from the standard, or NULL.
sl_city_role sl_city_role_of(const char *type);
bool sl_city_add_texture(sl_city_model *model, const char *image, const char *wrap_mode);

/// Whether objects of this type together make up their parent, and are not fitted to it.
bool sl_city_is_part(const char *type);

bool sl_city_ends_with(const char *name, const char *ending);

/// Empties the model, and keeps its memory for the next document.
void sl_city_clear(sl_city_model *model);
void sl_city_release(sl_city_model *model);

#endif
