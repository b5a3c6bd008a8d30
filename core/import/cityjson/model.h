/// The city objects of one CityJSON document, packed into arrays.
///
/// A document may give its vertices, transform and materials after the objects that use them, and
/// parts before their parents, so objects wait here until it ends. A file with one feature a line
/// thus needs the memory of one feature.
#ifndef SL_IMPORT_CITYJSON_MODEL_H
#define SL_IMPORT_CITYJSON_MODEL_H

#include "import/input/json_value.h"
#include "import/triangulate.h"

#define SL_CITY_NONE UINT32_MAX

/// Items of one of the model's arrays.
typedef struct sl_city_range {
    uint32_t first;
    uint32_t end;
} sl_city_range;

typedef struct sl_city_surface {
    sl_city_range rings;
    uint32_t color; ///< From its semantic type, or 0.
} sl_city_surface;

/// One of a geometry's alternative sets of materials.
typedef struct sl_city_theme {
    size_t name;
    uint32_t first_material; ///< In `materials`, with one for each of the geometry's surfaces.
} sl_city_theme;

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
    uint32_t anchor;   ///< A vertex.
    double matrix[16]; ///< Row by row.
} sl_city_instance;

/// Text is known by its offset in the model's `text`, where 0 is the empty string.
typedef struct sl_city_object {
    size_t id;
    size_t type;
    size_t attributes; ///< JSON members, without the braces.
    sl_city_range geometries;
} sl_city_object;

typedef struct sl_city_link {
    size_t parent; ///< Ids.
    size_t child;
} sl_city_link;

typedef struct sl_city_model {
    sl_bytes text;
    sl_vec3s vertices;
    sl_u32s corners;   ///< Vertex numbers, not yet checked.
    sl_u32s ring_ends; ///< In `corners`.
    sl_u32s materials; ///< Numbers in `palette`, not yet checked, or `SL_CITY_NONE`.
    sl_u32s palette;   ///< Colours.
    size_t default_theme;
    SL_ARRAY(sl_city_surface) surfaces;
    SL_ARRAY(sl_city_theme) themes;
    SL_ARRAY(sl_city_geometry) geometries;
    SL_ARRAY(sl_city_instance) instances;
    SL_ARRAY(sl_city_object) objects;
    SL_ARRAY(sl_city_link) links;
    sl_u32s semantic_colors; ///< Scratch.
} sl_city_model;

static inline const char *sl_city_text(const sl_city_model *model, size_t offset) {
    return offset ? (const char *)model->text.items + offset : "";
}

sl_status sl_city_add_vertex(sl_city_model *model, const sl_json *vertex, sl_error *error);

/// Adds one geometry, even for points and lines, so that templates keep their numbers.
sl_status sl_city_add_geometry(sl_city_model *model, const sl_json *geometry, sl_error *error);

/// `object` is a member of "CityObjects".
sl_status sl_city_add_object(sl_city_model *model, const sl_json *object, sl_error *error);

sl_status sl_city_set_appearance(sl_city_model *model, const sl_json *appearance, sl_error *error);

/// Empties the model, and keeps its memory for the next document.
void sl_city_clear(sl_city_model *model);
void sl_city_release(sl_city_model *model);

#endif
