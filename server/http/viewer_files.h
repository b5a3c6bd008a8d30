/// The viewer's files, built into the program.
#ifndef SL_SERVER_VIEWER_FILES_H
#define SL_SERVER_VIEWER_FILES_H

#include <stddef.h>
#include <stdint.h>

typedef struct sl_viewer_file {
    const char *path;         ///< Such as "/viewer.js". "/index.html" is also served at "/".
    const char *content_type; ///< Such as "text/javascript; charset=utf-8".
    const uint8_t *bytes;
    size_t size;
    const uint8_t *gzip_bytes; ///< The same file compressed, or NULL.
    size_t gzip_size;
} sl_viewer_file;

/// Ends with an entry whose `path` is NULL.
extern const sl_viewer_file sl_viewer_files[];

#endif
