/// A scene with its edits: replays the log, and adds to it.
#ifndef SL_SERVER_EDITS_HISTORY_H
#define SL_SERVER_EDITS_HISTORY_H

#include "edits/edit.h"

#include <stdio.h>

/// One thread at a time may use it, but any may print.
typedef struct sl_history sl_history;

/// Replays the edits of `scene`, which was opened from `scene_path` and may then be closed.
sl_status sl_history_open(const char *scene_path, const sl_scene *scene, bool to_write,
                          sl_history **history, sl_error *error);
void sl_history_close(sl_history *history);

/// The latest revision. It lasts until the next commit.
const sl_scene *sl_history_scene(const sl_history *history);

/// These give NULL if there is no such edit. It has no model, and lasts until the next commit.
const sl_edit *sl_history_find_key(const sl_history *history, const char *key);
const sl_edit *sl_history_undoable(const sl_history *history);

/// Makes the revision that `edit` leads to, which is not yet part of the history.
sl_status sl_history_try(sl_history *history, sl_edit *edit, sl_scene **revision, sl_error *error);

/// Stores what `sl_history_try` made, takes over the contents of `edit`, and gives the stored one.
/// On failure nothing has changed.
sl_status sl_history_commit(sl_history *history, sl_edit *edit, const sl_scene *revision,
                            const sl_edit **stored, sl_error *error);

/// Prints a JSON object.
void sl_print_edit(FILE *out, const sl_edit *edit);

/// Prints a JSON array of at most `limit` edits, with revisions above `after` and up to `last`.
/// Returns whether there are more. `history` may be NULL.
bool sl_history_print(sl_history *history, FILE *out, uint32_t after, uint32_t last, size_t limit);

#endif
