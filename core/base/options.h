#ifndef SL_BASE_OPTIONS_H
#define SL_BASE_OPTIONS_H

#include "base/error.h"

#include <string.h>

/// Copies a caller's options, which start with their `uint32_t` size, over the defaults in `own`.
/// Fields that an older caller does not know keep their defaults. `given` may be NULL.
static inline sl_status sl_options_adopt(void *own, size_t own_size, const void *given,
                                         sl_error *error) {
    if (!given) {
        return SL_OK;
    }
    uint32_t size = 0;
    memcpy(&size, given, sizeof size);
    if (size < sizeof size) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the options were not set up by their _INIT macro");
    }
    if (size > own_size) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "the program was built for a newer Sightline than version %s", sl_version());
    }
    memcpy(own, given, size);
    return SL_OK;
}

#endif
