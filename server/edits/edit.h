/// One edit as a user makes it. It may touch several features, and each takes one revision of the
/// scene: only the last is ever shown.
#ifndef SL_SERVER_EDITS_EDIT_H
#define SL_SERVER_EDITS_EDIT_H

#include "base/array.h"

#include <sightline/edit.h>

/// It owns its texts, which may be NULL, and its arrays.
typedef struct sl_edit {
    sl_edit_kind kind;
    sl_u32s features; ///< For an undo, those of the edit that it takes back.
    sl_affine map;    ///< An added model's placement, or a motion.
    sl_bytes model;   ///< A scene file.
    char *id;
    char *attributes;
    uint32_t undoes; ///< The revision of the edit that an undo takes back.

    char *key;
    uint64_t request_hash; ///< Tells a retry from another use of the key.
    int64_t time_ms;       ///< Since the Unix epoch.

    // Filled in when it is applied.
    uint32_t revision;
    uint64_t scene_before;
    uint64_t scene_after;
    sl_box bounds; ///< Round all that came or went.
} sl_edit;

void sl_edit_release(sl_edit *edit);

/// "add", "move", "remove" or "undo".
const char *sl_edit_kind_word(sl_edit_kind kind);

/// Opens and checks a scene file that is in memory.
sl_status sl_open_model(const sl_bytes *file, sl_scene **model, sl_error *error);

/// Makes the revision that follows from `edit`. An add also gets its feature's number.
sl_status sl_edit_apply(sl_edit *edit, const sl_scene *scene, sl_scene **revision, sl_error *error);

#endif
