/// What geometry inherits from the elements and the links that lead to it.
#ifndef SL_IMPORT_CITYGML_TRAIL_H
#define SL_IMPORT_CITYGML_TRAIL_H

#include "import/citygml/reader.h"

typedef struct sl_gml_trail {
    const struct sl_gml_trail *outer;
    const sl_gml *element;
    int depth;
    const char *srs_name; ///< NULL for the document's.
    int dimension;        ///< 0 if none is stated.
    bool reversed;
    sl_city_role role;
    bool has_color;
    uint32_t color;
    const sl_gml_appearance *projection_owner;
    const sl_gml_placement *projection; ///< Of a texture, or NULL.
} sl_gml_trail;

/// Extends `outer` to a child of its element.
sl_gml_trail sl_gml_enter(const sl_gml_reader *reader, const sl_gml_trail *outer,
                          const sl_gml *element);

/// Extends `outer` along its element's link. If there is none, or it dangles or runs in a circle,
/// which are counted, `inner->element` is NULL.
sl_status sl_gml_follow(sl_gml_reader *reader, const sl_gml_trail *outer, sl_gml_trail *inner,
                        sl_error *error);

/// Appends all the points under the trail's element, in the source's coordinates. Sets `*srs_name`
/// to the system that they are in.
sl_status sl_gml_collect_points(sl_gml_reader *reader, const sl_gml_trail *trail, sl_vec3s *points,
                                const char **srs_name, sl_error *error);

/// Brings points into the scene's system. `srs_name` may be NULL.
sl_status sl_gml_project(sl_gml_reader *reader, const char *srs_name, sl_vec3 *points, size_t count,
                         sl_error *error);

/// Sets the projection to `crs`.
sl_status sl_gml_use_crs(sl_gml_reader *reader, const sl_gml_crs *crs, sl_error *error);

#endif
