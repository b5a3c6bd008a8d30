/// Materials and textures, by the ids of the surfaces and rings that they are for. An appearance
/// points at geometry, and never the other way, so it has to be indexed before that is read.
#ifndef SL_IMPORT_CITYGML_APPEARANCE_H
#define SL_IMPORT_CITYGML_APPEARANCE_H

#include "geometry/vector.h"
#include "import/citygml/tree.h"

enum {
    SL_GML_PROJECTION_SIZE = 12
};

/// How a texture lies on a ring, or on all of a surface.
typedef struct sl_gml_placement {
    size_t image; ///< Offsets in `text`.
    size_t wrap_mode;
    size_t first; ///< In `numbers`.
    /// Two for each corner of a ring. For a surface, the 3 by 4 matrix from the world to the image,
    /// or none if that is in a world file or in the image.
    size_t count;
    bool in_pixels; ///< The texture is georeferenced, and the matrix gives its pixels.
} sl_gml_placement;

/// A zeroed one is empty. The maps' values are private, as they also rank rival themes.
typedef struct sl_gml_appearance {
    sl_map color_of_surface;
    sl_map placement_of_surface;
    sl_map placement_of_ring;
    SL_ARRAY(sl_gml_placement) placements;
    SL_ARRAY(double) numbers;
    sl_bytes text;
    bool in_visual_theme;
} sl_gml_appearance;

/// Adds the materials and textures in `member`, but not for the geometry in `except`, which may be
/// NULL. Returns false when out of memory.
bool sl_gml_add_appearances(sl_gml_appearance *appearance, const sl_gml_tree *member,
                            const sl_gml_tree *except);

/// Whether a member of the model is a piece of one of the model's own appearances.
bool sl_gml_is_appearance(const sl_gml *member);

/// Leaves `color` as it was if there is none.
bool sl_gml_find_color(const sl_gml_appearance *appearance, uint64_t surface, uint32_t *color);

/// These give NULL if there is none. Coordinates that name no ring are found by their polygon's key
/// plus their place in its list.
const sl_gml_placement *sl_gml_find_projection(const sl_gml_appearance *appearance,
                                               uint64_t surface);
const sl_gml_placement *sl_gml_find_uvs(const sl_gml_appearance *appearance, uint64_t ring);

/// Empties the index, and keeps its memory.
void sl_gml_clear_appearance(sl_gml_appearance *appearance);
void sl_gml_release_appearance(sl_gml_appearance *appearance);

#endif
