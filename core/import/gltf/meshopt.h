/// Decodes a buffer view of EXT_meshopt_compression or KHR_meshopt_compression.
#ifndef SL_IMPORT_GLTF_MESHOPT_H
#define SL_IMPORT_GLTF_MESHOPT_H

#include "import/gltf/values.h"

typedef struct sl_meshopt_stream {
    sl_span bytes;
    size_t count;
    size_t stride;
    const sl_json *mode;
    const sl_json *filter;
} sl_meshopt_stream;

/// Writes `count * stride` bytes. Safe on untrusted input.
sl_status sl_meshopt_decode(const sl_meshopt_stream *stream, uint8_t *out, sl_error *error);

#endif
