/// A cell's set, with the order to send it in. A worker builds it, so that the event loop never
/// sorts a whole set; after that it does not change.
#ifndef SL_SERVER_RANKED_SET_H
#define SL_SERVER_RANKED_SET_H

#include "base/array.h"

#include <sightline/region.h>

typedef struct sl_ranked_texture {
    uint32_t texture;
    uint32_t bytes_through; ///< That of the first object to use it.
} sl_ranked_texture;

typedef struct sl_ranked_set {
    const uint32_t *ids; ///< Ascending. They belong to the `sl_pvs`.
    size_t count;
    uint32_t *order; ///< Indices into `ids`, the object that may look largest from the cell first.
    /// For each of `ids`, the geometry bytes of that object and all before it in `order`: a budget
    /// at least this large has room for it. Stops at `UINT32_MAX`.
    uint32_t *bytes_through;
    uint64_t geometry_bytes;
    SL_ARRAY(sl_ranked_texture) textures; ///< Each once, as `order` first meets them.
} sl_ranked_set;

/// About the solid angle that `object` covers from the nearest point of `eyes`.
double sl_projected_size(sl_box object, sl_box eyes);

/// `ids` must last as long as `set`. Returns false when out of memory.
bool sl_ranked_set_build(sl_ranked_set *set, const sl_scene *scene, sl_box eyes,
                         const uint32_t *ids, size_t count);
void sl_ranked_set_release(sl_ranked_set *set);

/// The index of the first id that is not below `id`, or `count`.
size_t sl_ranked_set_search(const sl_ranked_set *set, uint32_t id);

#endif
