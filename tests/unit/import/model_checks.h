/// Checks that the tests of the model formats share.
#ifndef SL_TESTS_MODEL_CHECKS_H
#define SL_TESTS_MODEL_CHECKS_H

#include "image_files.h"
#include "imported.h"

/// An opaque red picture, which is also written as the scratch file `name`.
image_file write_red_image(const char *name);

/// Requires that the last scene has one texture, and a vertex at `position` with `uv`.
void assert_uv_at(sl_vec3 position, sl_vec2 uv);

/// Requires the same first feature from the fixture with a byte-order mark, as UTF-16, as Latin-1,
/// with CRLF and gzipped, under a name that ends with `extension`.
void assert_same_however_saved(const char *text, const char *extension);

/// Requires success, or a message that names the file, from each of some truncations.
void assert_truncations_are_survived(const void *bytes, size_t size);

imported import_bytes(const void *bytes, size_t size);

#endif
