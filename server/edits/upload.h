/// Turns an uploaded model into a scene file. The importers run in a new process of this program,
/// with limits on time and memory, so that no upload can crash or hang the server. They get the
/// bytes on standard input, from where a file can name no other file and no URL.
#ifndef SL_SERVER_EDITS_UPLOAD_H
#define SL_SERVER_EDITS_UPLOAD_H

#include "base/array.h"

#include <sightline/import.h>

#include <stdatomic.h>

/// As the program's first argument, it means `sl_upload_reader_main`. It is no command for users.
#define SL_UPLOAD_READER_WORD "--read-upload"

typedef struct sl_upload {
    const sl_bytes *bytes;
    sl_up_axis up;
    double scale;               ///< Zero takes the model's own unit.
    const atomic_bool *give_up; ///< Another thread may set it.
} sl_upload;

/// Blocks. `warnings` gets lines of text. Fails with `SL_ERROR_FORMAT` on any fault of the upload.
sl_status sl_read_upload(const sl_upload *upload, sl_bytes *scene_file, sl_bytes *warnings,
                         sl_error *error);

int sl_upload_reader_main(int argc, char **argv);

#endif
