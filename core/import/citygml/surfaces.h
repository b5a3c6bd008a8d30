/// Packs the polygons of GML geometry into the city's model, with their materials and textures.
#ifndef SL_IMPORT_CITYGML_SURFACES_H
#define SL_IMPORT_CITYGML_SURFACES_H

#include "import/citygml/trail.h"

/// One geometry property, as it is being read.
typedef struct sl_gml_surfaces {
    sl_gml_reader *reader;
    bool is_template; ///< Its points stay as they are, and go to the city's templates.
    bool swaps_axes;  ///< But for this.
    /// A polygon is left out if an earlier property with the same scope had one with its points.
    uint64_t scope;
    uint32_t first_surface;
    uint32_t newest_repeated; ///< The highest number of such an earlier surface, plus one, or 0.
} sl_gml_surfaces;

/// Adds every polygon under the trail's element, however solids, composites and links nest. Each
/// gets one item in the model's `materials`, and each of its rings one in `mappings`.
sl_status sl_gml_add_surfaces(sl_gml_surfaces *self, const sl_gml_trail *trail, sl_error *error);

#endif
