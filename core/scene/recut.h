/// Cuts a level into objects that suit visibility indoors, however its file was grouped.
#ifndef SL_SCENE_RECUT_H
#define SL_SCENE_RECUT_H

#include "scene/builder.h"

/// Cuts each feature's objects of `SL_KIND_OTHER` again, by rooms. Features that only gather the
/// surfaces of one material are first merged, into objects that have no feature; `merged_count`
/// says how many. Objects are renumbered. On failure the builder can only be destroyed.
sl_status sl_builder_recut(sl_builder *builder, uint64_t *merged_count, sl_error *error);

#endif
