#include "import/tiles/cover.h"

bool sl_cover_has(sl_cover_part part, bool filled) {
    for (size_t i = part.first; i < part.cover->patches.count; i++) {
        if (part.cover->patches.items[i].is_filled == filled) {
            return true;
        }
    }
    return false;
}

bool sl_cover_merge(sl_cover *cover, size_t first, sl_patch whole) {
    cover->patches.count = first;
    return SL_PUSH(&cover->patches, whole);
}

bool sl_cover_lacks(const void *part, sl_vec3 point) {
    const sl_cover_part *self = part;
    bool in_gap = false;
    for (size_t i = self->first; i < self->cover->patches.count; i++) {
        const sl_patch *patch = &self->cover->patches.items[i];
        if (sl_volume_holds(&patch->volume, point)) {
            if (patch->is_filled) {
                return false;
            }
            in_gap = true;
        }
    }
    return in_gap;
}
