/// Which files of a folder or a zip may be inputs, and in what order to try them.
#ifndef SL_IMPORT_INPUT_FOLDER_H
#define SL_IMPORT_INPUT_FOLDER_H

#include "import/input/home.h"

typedef SL_ARRAY(const char *) sl_paths;

/// Lists the files of `home`, less hidden ones and those that only serve others, such as images.
/// The order does not depend on the disk's, and a tileset comes before all that it may name.
/// `found` holds the text of `paths`. Release both, even after a failure.
sl_status sl_list_inputs(const sl_home *home, sl_listing *found, sl_paths *paths, sl_error *error);

/// In any case. `extension` has no dot.
bool sl_has_extension(const char *path, const char *extension);

#endif
