/// A scene file, mapped read-only. Any number of threads may share one.
#ifndef SIGHTLINE_SCENE_H
#define SIGHTLINE_SCENE_H

#include <sightline/material.h>

typedef struct sl_scene sl_scene;

/// The feature of an object that the source did not have, such as made ground, or that is made of
/// several: a piece of a level that was grouped by material.
#define SL_NO_FEATURE UINT32_MAX

/// Ids from here up name stand-ins: coarse shapes that are drawn in place of many far objects.
#define SL_FIRST_STAND_IN 0x40000000U

/// Later versions may add values. Treat an unknown one as `SL_KIND_OTHER`.
typedef enum sl_kind {
    SL_KIND_OTHER = 0,
    SL_KIND_BUILDING = 1,
    SL_KIND_GROUND = 2, ///< Terrain and what is draped on it. All that lies below it is solid.
} sl_kind;

/// How a cell's set is found. Later versions may add values.
typedef enum sl_solver_kind {
    SL_SOLVER_AUTOMATIC = 0, ///< Only in options: what suits the scene.
    SL_SOLVER_CITY = 1,      ///< Conservative. Only solids that stand on the ground occlude.
    SL_SOLVER_SOUP = 2,      ///< Conservative. Every opaque triangle occludes.
    SL_SOLVER_SAMPLED = 3,   ///< Approximate: what rays find. It may miss objects.
} sl_solver_kind;

/// "automatic", "city", "soup" or "sampled", and "unknown" for any other value.
SL_API const char *sl_solver_kind_name(sl_solver_kind kind);

/// Owned by the scene. Later versions may add fields at the end.
typedef struct sl_scene_info {
    uint64_t id; ///< A hash of the file's contents, and of any edits since.
    uint32_t object_count;
    uint32_t feature_count;
    uint32_t material_count;
    uint64_t triangle_count;
    uint64_t geometry_bytes; ///< The encoded geometry of all objects.
    sl_box bounds;
    sl_vec3 origin;        ///< Add this to a scene position to get one in `crs`.
    sl_vec3 start_eye;     ///< A good place to begin: in a street or a room, at eye height.
    sl_vec3 start_look;    ///< A unit direction to face there.
    double smallest_gap_m; ///< The widest slit that the import was allowed to close.
    const char *name;      ///< UTF-8, like the two below. Empty when unknown.
    const char *crs;       ///< Anything that PROJ accepts.
    const char *credit;    ///< The data's credit line.
    uint32_t texture_count;
    uint64_t texture_bytes; ///< The image files of all textures.
    sl_solver_kind solver;  ///< The one that is used unless options name another.
    double cell_size_m;     ///< Likewise.
    /// Whether the soup solver leaves out the eyes in spaces that see only the backs of faces.
    bool has_solids;
    bool is_indoors; ///< Whether most of it is under ceilings, where the sky gives little light.
    uint32_t stand_in_count; ///< Of ids. Some have no geometry.
    uint64_t stand_in_bytes;
} sl_scene_info;

/// Maps a scene file in a time that does not depend on its size: only the header's checksum is
/// tested. Every call is memory-safe on a damaged file, but only `sl_scene_check` detects one.
SL_API sl_status sl_scene_open(const char *path, sl_scene **scene, sl_error *error);
SL_API void sl_scene_close(sl_scene *scene);

/// Reads the whole file and tests every checksum.
SL_API sl_status sl_scene_check(const sl_scene *scene, sl_error *error);

SL_API const sl_scene_info *sl_scene_get_info(const sl_scene *scene);

/// Objects are numbered from 0, and neighbours tend to have close numbers.
/// An unknown object has zero bounds, no feature, no triangles and no geometry.
/// These calls and the next take the id of a stand-in too.
SL_API sl_box sl_scene_object_bounds(const sl_scene *scene, uint32_t object);
SL_API uint32_t sl_scene_object_feature(const sl_scene *scene, uint32_t object);
SL_API sl_kind sl_scene_object_kind(const sl_scene *scene, uint32_t object);
SL_API uint32_t sl_scene_object_triangle_count(const sl_scene *scene, uint32_t object);

/// The bytes that go on the wire, for `sl_mesh_decode`. They last as long as the scene.
SL_API const uint8_t *sl_scene_object_geometry(const sl_scene *scene, uint32_t object,
                                               size_t *size);

/// The textures that an object shows, each once.
SL_API const uint32_t *sl_scene_object_textures(const sl_scene *scene, uint32_t object,
                                                size_t *count);

/// Features are numbered from 0 in the source's order. The id is the source's, or empty.
SL_API const char *sl_scene_feature_id(const sl_scene *scene, uint32_t feature);
/// The text of a JSON object.
SL_API const char *sl_scene_feature_attributes(const sl_scene *scene, uint32_t feature);

/// An sRGB colour as 0xRRGGBBAA. A surface occludes only if its alpha is 0xff.
/// A textured material has its texture's mean colour.
SL_API uint32_t sl_scene_material_color(const sl_scene *scene, uint32_t material);
SL_API sl_texturing sl_scene_material_texturing(const sl_scene *scene, uint32_t material);

/// Textures are numbered from 0. The bytes last as long as the scene; an unknown texture has none.
SL_API sl_texture sl_scene_texture(const sl_scene *scene, uint32_t texture);

#endif
