/// Decodes a Draco mesh. The library has no C interface.
#ifndef SL_IMPORT_GLTF_DRACO_H
#define SL_IMPORT_GLTF_DRACO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sl_draco sl_draco;

typedef struct sl_draco_attribute {
    int type; ///< 1 to 10: 8, 16, 32 and 64 bits, each signed then unsigned; float; double.
    uint32_t width;
} sl_draco_attribute;

/// The vertices and triangles that the header promises, in all. Decoding makes room for them before
/// it finds whether they are there.
uint64_t sl_draco_promised_count(const uint8_t *bytes, size_t size);

/// Returns NULL if the bytes are no mesh, or memory runs out.
sl_draco *sl_draco_decode(const uint8_t *bytes, size_t size);
void sl_draco_destroy(sl_draco *mesh);

uint32_t sl_draco_vertex_count(const sl_draco *mesh);
uint32_t sl_draco_triangle_count(const sl_draco *mesh);
void sl_draco_copy_corners(const sl_draco *mesh, uint32_t *corners);

/// Returns false if there is no such attribute, or it lacks a value for some vertex.
bool sl_draco_describe(const sl_draco *mesh, uint32_t id, sl_draco_attribute *attribute);

/// Writes one packed value for each vertex, of an attribute that could be described.
void sl_draco_copy_values(const sl_draco *mesh, uint32_t id, uint8_t *values);

#ifdef __cplusplus
}
#endif

#endif
