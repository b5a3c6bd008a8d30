/// Types that every Sightline call shares.
///
/// Coordinates are metres, Z up, about the scene's origin. A call that can fail returns an
/// `sl_status` and fills an `sl_error`, which may be NULL. No call prints, exits or keeps global
/// state. An options struct starts with its own size, so that it can grow: initialise it with its
/// `_INIT` macro.
#ifndef SIGHTLINE_BASE_H
#define SIGHTLINE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define SL_API extern "C" __attribute__((visibility("default")))
#else
#define SL_API __attribute__((visibility("default")))
#endif

/// Later versions may add values. Treat an unknown one as a failure.
typedef enum sl_status {
    SL_OK = 0,
    SL_ERROR_MEMORY = 1,      ///< An allocation failed.
    SL_ERROR_ARGUMENT = 2,    ///< The caller passed a value that the call does not take.
    SL_ERROR_IO = 3,          ///< A file or the network failed.
    SL_ERROR_FORMAT = 4,      ///< The input is malformed or damaged.
    SL_ERROR_UNSUPPORTED = 5, ///< The input is of a kind or version that this build cannot read.
    SL_ERROR_LIMIT = 6,       ///< The input is past a documented limit.
    SL_ERROR_CANCELLED = 7,   ///< A callback asked to stop.
} sl_status;

typedef struct sl_error {
    sl_status status;
    char message[1020]; ///< One line for a person: the file, the place, the cause, the way out.
} sl_error;

typedef struct sl_vec2 {
    double x;
    double y;
} sl_vec2;

typedef struct sl_vec3 {
    double x;
    double y;
    double z;
} sl_vec3;

typedef struct sl_box {
    sl_vec3 min;
    sl_vec3 max;
} sl_box;

/// An affine map: where the three axes and the origin go.
typedef struct sl_affine {
    sl_vec3 x;
    sl_vec3 y;
    sl_vec3 z;
    sl_vec3 origin;
} sl_affine;

/// The library's version, as "MAJOR.MINOR.PATCH".
SL_API const char *sl_version(void);

#endif
