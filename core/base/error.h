/// The one error convention: return a status, and describe it in an `sl_error` that may be NULL.
#ifndef SL_BASE_ERROR_H
#define SL_BASE_ERROR_H

#include <sightline/base.h>

void sl_error_set(sl_error *error, sl_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/// Puts "place: " before the message, as an error travels outward.
void sl_error_prefix(sl_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/// Describes a failure and yields its status. A macro, so that analysers see the value.
#define SL_FAIL(error, status, ...)                                                                \
    (sl_error_set((error), (status), __VA_ARGS__), (sl_status)(status))

#define SL_FAIL_MEMORY(error) SL_FAIL((error), SL_ERROR_MEMORY, "out of memory")

/// Returns from a function that has nothing to clean up if `call` fails.
#define SL_TRY(call)                                                                               \
    do {                                                                                           \
        sl_status tried_ = (call);                                                                 \
        if (tried_ != SL_OK) {                                                                     \
            return tried_;                                                                         \
        }                                                                                          \
    } while (0)

#endif
