#ifndef SL_BASE_MEMORY_FILE_H
#define SL_BASE_MEMORY_FILE_H

#include "base/array.h"

#include <sightline/base.h>

/// Copies `bytes` to a file that is in no folder and on no disk. The caller closes it.
sl_status sl_open_memory_file(const sl_bytes *bytes, int *descriptor, sl_error *error);

#endif
