/// Collects features and geometry in the source's coordinates (metres, Z up, any offset), and
/// writes them as a scene file. Geometry is quantised and encoded as it arrives, so memory grows
/// with the encoded size. The same calls give the same bytes.
#ifndef SL_SCENE_BUILDER_H
#define SL_SCENE_BUILDER_H

#include "geometry/vector.h"

#include <sightline/material.h>
#include <sightline/mesh.h>
#include <sightline/scene.h>

typedef struct sl_builder sl_builder;

/// Coordinates are rounded to this many decimal places of a metre, 0 to 6.
enum {
    SL_DECIMALS_CENTIMETRE = 2,
    SL_DECIMALS_MILLIMETRE = 3,
    SL_DECIMALS_MOST = 6
};

/// Any triangles, in any winding. Vertices need not be shared, and unused ones are ignored.
typedef struct sl_source_mesh {
    const sl_vec3 *vertices;
    size_t vertex_count;
    const uint32_t *indices;   ///< Three for each triangle.
    const uint32_t *materials; ///< One for each triangle.
    size_t triangle_count;
    int decimals;
    const sl_vec2 *uvs; ///< One for each vertex, or NULL. 0, 0 is an image's top left corner.
} sl_source_mesh;

/// A flat roof, with walls down to `base_z` along every edge that only one roof triangle has.
/// Round the outline to `decimals` before triangulating it, or thin triangles may flip.
typedef struct sl_source_extrusion {
    const sl_vec2 *vertices;
    size_t vertex_count;
    const uint32_t *indices; ///< Three for each roof triangle, counter-clockwise from above.
    size_t triangle_count;
    double base_z;
    double top_z;
    uint32_t wall_material;
    uint32_t roof_material;
    bool has_floor; ///< Set this for a part that does not stand on the ground.
    int decimals;
} sl_source_extrusion;

/// What the file records besides geometry. Text is UTF-8, and may be NULL.
typedef struct sl_scene_settings {
    const char *name;
    const char *crs;
    const char *credit;
    double smallest_gap_m; ///< Slits up to this wide, 0 to 1 m, may be fused shut.
    double cell_size_m;    ///< Zero takes that of a street, or of a room if the cells are cubes.
    sl_solver_kind solver; ///< Zero takes the city's.
    bool cubic_cells;      ///< Whether cells are cubes or hug the ground. The soup's are cubes.
    bool *has_solids;      ///< Unless it is NULL, writing says here whether the soup has any.
    bool solid_outside;    ///< Whether all space that sees only the backs of faces is solid.
    bool is_indoors;       ///< Whether it is seen from inside, even if its walls face out.
    /// A height at which cubes meet. NULL picks one that suits the floors.
    const double *cell_floor_m;
    uint32_t threads; ///< Zero takes one a processor. The file is the same for any number.
} sl_scene_settings;

/// A float still resolves 6 cm here, and the solver's safety margins grow to match.
#define SL_WIDEST_SCENE_M 2e6

#define SL_STREET_CELL_SIZE_M 16.0
#define SL_ROOM_CELL_SIZE_M 2.0

/// Real data has cracks this wide between row houses and between triangles.
#define SL_DEFAULT_SMALLEST_GAP_M 0.05

/// Returns NULL when out of memory.
sl_builder *sl_builder_create(void);
void sl_builder_destroy(sl_builder *builder);

/// `color` is sRGB, as 0xRRGGBBAA. Equal colours share one material.
sl_status sl_builder_add_material(sl_builder *builder, uint32_t color, uint32_t *material,
                                  sl_error *error);

/// Adds a material whose look is not known yet. Its triangles keep their texture coordinates if
/// `is_mapped`.
sl_status sl_builder_reserve_material(sl_builder *builder, bool is_mapped, uint32_t *material,
                                      sl_error *error);

typedef enum sl_material_use {
    SL_MATERIAL_UNUSED,
    SL_MATERIAL_FLAT,  ///< Some triangle has it.
    SL_MATERIAL_MAPPED ///< Some triangle has it, and texture coordinates.
} sl_material_use;

sl_material_use sl_builder_material_use(const sl_builder *builder, uint32_t material);

/// Fills in a reserved material. It occludes if the alpha of `color` is 0xff.
void sl_builder_set_material(sl_builder *builder, uint32_t material, uint32_t color,
                             sl_texturing texturing);

/// Copies an image to a temporary file.
sl_status sl_builder_add_texture(sl_builder *builder, sl_texture image, uint32_t *texture,
                                 sl_error *error);

/// `attributes` is the text of a JSON object. Both it and `id` are UTF-8, and may be NULL.
/// A feature that ends up with no triangles is left out of the file.
sl_status sl_builder_add_feature(sl_builder *builder, const char *id, const char *attributes,
                                 uint32_t *feature, sl_error *error);

/// Adds one object, or several compact ones if the mesh is large. Triangles that rounding collapses
/// are dropped. `feature` may be `SL_NO_FEATURE`. Pass all parts of one building
/// in one call: its solids are found call by call.
sl_status sl_builder_add_mesh(sl_builder *builder, uint32_t feature, sl_kind kind,
                              const sl_source_mesh *mesh, sl_error *error);

/// Like `sl_builder_add_mesh`, for floors and walls that are seen from inside: pieces of up to
/// `most_triangles` follow the rooms.
sl_status sl_builder_add_rooms(sl_builder *builder, uint32_t feature, const sl_source_mesh *mesh,
                               size_t most_triangles, sl_error *error);

/// Like `sl_builder_add_mesh`, in a third of the bytes.
sl_status sl_builder_add_extrusion(sl_builder *builder, uint32_t feature, sl_kind kind,
                                   const sl_source_extrusion *extrusion, sl_error *error);

/// An object as added, in the source's coordinates. Writing renumbers objects.
typedef struct sl_draft_object {
    sl_box bounds;
    uint32_t feature;
    uint32_t group; ///< Shared by consecutive objects that were cut from one mesh.
    uint32_t triangle_count;
    sl_kind kind;
    bool is_of_rooms; ///< Its group is a level, in which the city solver need not look for solids.
} sl_draft_object;

uint32_t sl_builder_object_count(const sl_builder *builder);
sl_draft_object sl_builder_object(const sl_builder *builder, uint32_t object);
sl_status sl_builder_object_mesh(const sl_builder *builder, uint32_t object, sl_mesh *mesh,
                                 sl_error *error);
void sl_builder_set_object_kind(sl_builder *builder, uint32_t object, sl_kind kind);
/// `rise_m` must be on the object's grid. Returns false when out of memory.
bool sl_builder_raise_object(sl_builder *builder, uint32_t object, double rise_m);

/// Finds the solids, builds the hierarchy and writes the file, whole or not at all. A scene that
/// lies far from the source's origin is recentred by whole metres. Fails if there are no triangles.
/// After this call the builder can only be destroyed.
sl_status sl_builder_write(sl_builder *builder, const sl_scene_settings *settings, const char *path,
                           sl_error *error);

#endif
