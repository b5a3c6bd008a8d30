/// Which parts of a tile its descendants have filled with surfaces, and which they have left empty.
///
/// Under REPLACE the finest tiles stand for their ancestors. Where one of them is empty or missing,
/// the nearest ancestor with content gives just its triangles there.
#ifndef SL_IMPORT_TILES_COVER_H
#define SL_IMPORT_TILES_COVER_H

#include "import/tiles/volume.h"

typedef struct sl_patch {
    sl_volume volume;
    bool is_filled;
} sl_patch;

/// A stack. A tile's descendants push their patches, and the tile merges them if they agree.
typedef struct sl_cover {
    SL_ARRAY(sl_patch) patches;
} sl_cover;

/// The patches from `first` to the top of the stack.
typedef struct sl_cover_part {
    const sl_cover *cover;
    size_t first;
} sl_cover_part;

bool sl_cover_has(sl_cover_part part, bool filled);

/// Replaces the patches from `first` on with one. Returns false when out of memory.
bool sl_cover_merge(sl_cover *cover, size_t first, sl_patch whole);

/// Whether the point is in an empty patch and in no filled one. `part` is an `sl_cover_part`.
bool sl_cover_lacks(const void *part, sl_vec3 point);

#endif
