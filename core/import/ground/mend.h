/// Closes a file's own ground, so that no sightline gets under it.
#ifndef SL_IMPORT_GROUND_MEND_H
#define SL_IMPORT_GROUND_MEND_H

#include "scene/builder.h"

/// With `may_add`, fills the holes that were cut out for buildings, and hangs a skirt from the
/// outer edge down to the bottom of `bounds`, which holds every object, except where that would
/// shut a tunnel or a basement. If few buildings would even
/// then have ground under them, as when a file has only some roads, it adds nothing and clears
/// `serves`.
sl_status sl_mend_ground(sl_builder *builder, sl_box bounds, bool may_add, bool *serves,
                         sl_error *error);

#endif
