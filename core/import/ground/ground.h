/// Decides what a scene stands on. docs/generate.md gives the rules.
#ifndef SL_IMPORT_GROUND_H
#define SL_IMPORT_GROUND_H

#include "scene/builder.h"

/// Call this once everything is added. If no object is `SL_KIND_GROUND`, it looks for terrain among
/// those of `SL_KIND_OTHER` and marks it. If there is still none and `may_make_ground` is set, it
/// adds ground, and sets `made`, which may be NULL.
sl_status sl_settle_ground(sl_builder *builder, bool may_make_ground, bool *made, sl_error *error);

#endif
