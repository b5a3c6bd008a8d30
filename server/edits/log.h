/// A scene's edits on disk: SCENE.edits, a SQLite file to which rows are only ever added. One
/// process may write it while any number read. docs/formats.md has the layout.
#ifndef SL_SERVER_EDITS_LOG_H
#define SL_SERVER_EDITS_LOG_H

#include "edits/edit.h"

typedef struct sl_edit_log sl_edit_log;

/// To write, it makes the file if there is none, and fails if another process is its writer.
/// Otherwise `log` is NULL if there is no file. A file that is refused is left as it is.
sl_status sl_edit_log_open(const char *scene_path, bool to_write, sl_edit_log **log,
                           sl_error *error);
void sl_edit_log_close(sl_edit_log *log);

const char *sl_edit_log_path(const sl_edit_log *log);

/// Reads the first edit after `revision` into a zeroed `edit`, whose kind stays `SL_EDIT_NONE` if
/// there is none. Release it either way.
sl_status sl_edit_log_read(sl_edit_log *log, uint32_t revision, sl_edit *edit, sl_error *error);

/// Returns once the edit is synced to disk.
sl_status sl_edit_log_append(sl_edit_log *log, const sl_edit *edit, sl_error *error);

/// Fails if writing a scene to this path would replace one that has edits or is being edited.
sl_status sl_check_scene_unedited(const char *scene_path, sl_error *error);

#endif
