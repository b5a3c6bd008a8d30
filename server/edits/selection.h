/// Finds features by number, by source id and by place.
#ifndef SL_SERVER_EDITS_SELECTION_H
#define SL_SERVER_EDITS_SELECTION_H

#include "base/array.h"

#include <sightline/edit.h>

/// What is wanted is all that any of the three finds.
typedef struct sl_selector {
    sl_u32s numbers;
    SL_ARRAY(const char *) ids; ///< Each finds all the features that have it.
    bool has_area;
    /// Finds those whose bounds have their middle in it, seen from above, but none that is ground.
    sl_box area;
    bool takes_removed; ///< Whether numbers and ids find features that have been removed.
} sl_selector;

typedef struct sl_selected {
    uint32_t feature;
    sl_box bounds; ///< Empty if it has been removed.
    sl_u32s objects;
} sl_selected;

typedef SL_ARRAY(sl_selected) sl_selection;

/// Gives each feature once, ascending, in a time that is linear in the size of the scene. Fails
/// with `SL_ERROR_ARGUMENT` on a number or an id that finds nothing, and with `SL_ERROR_LIMIT` on
/// finding over `most`.
sl_status sl_select(const sl_scene *scene, const sl_selector *selector, size_t most,
                    sl_selection *selection, sl_error *error);

void sl_selector_release(sl_selector *selector);
void sl_selection_release(sl_selection *selection);

/// The middle of a box's underside: the point by which things are placed.
sl_vec3 sl_foot_of(sl_box box);

#endif
