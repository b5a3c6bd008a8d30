/// Writes small glTF models and tiles. JSON has ` for ". Bytes last until the process ends.
#ifndef SL_TESTS_GLTF_FILES_H
#define SL_TESTS_GLTF_FILES_H

#include "import/gltf/values.h"
#include "imported.h"

#define BYTES_OF(type, ...)                                                                        \
    ((sl_span){(uint8_t *)(type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__})})
#define FLOATS(...) BYTES_OF(float, __VA_ARGS__)
#define WORDS(...) BYTES_OF(uint32_t, __VA_ARGS__)
#define JOIN(...) join_spans((sl_span[]){__VA_ARGS__}, SL_LENGTH(((sl_span[]){__VA_ARGS__})))

/// An accessor of floats, `offset` bytes into a model's own data.
#define FLOAT_ACCESSOR(type, count, offset)                                                        \
    "{`bufferView`:2,`componentType`:5126,`type`:`" type "`,`count`:" #count                       \
    ",`byteOffset`:" #offset "}"

/// A box from 0, 0, 0 to 2, 3, 4 with its faces outward. Its first two triangles, at Z = 0, start
/// with vertex 0, and no others do.
extern const float BOX_POSITIONS[8][3];
extern const uint16_t BOX_INDICES[36];

/// What a model has besides or instead of that box, whose positions and indices are accessors and
/// buffer views 0 and 1. Each text is a list's items or an object's members, or NULL.
typedef struct gltf_parts {
    const char *top;        ///< More members of the root.
    const char *nodes;      ///< Instead of one with mesh 0.
    const char *mesh;       ///< More members of mesh 0.
    const char *primitive;  ///< Instead of `indices`:1.
    const char *attributes; ///< Instead of `POSITION`:0.
    const char *accessors;  ///< From number 2 on.
    const char *views;      ///< From number 3 on.
    sl_span data;           ///< Buffer view 2, at `DATA_OFFSET` in buffer 0.
} gltf_parts;

enum {
    DATA_OFFSET = sizeof BOX_POSITIONS + sizeof BOX_INDICES
};

sl_span join_spans(const sl_span *spans, size_t count);
sl_span span_of_json(const char *text);
const char *write_span(const char *name, sl_span bytes);

/// `uri` may be NULL.
const char *gltf_json(gltf_parts parts, const char *uri);
sl_span gltf_buffer(gltf_parts parts);
sl_span make_glb(gltf_parts parts);

/// A buffer view of part of the model's own data.
const char *data_view(size_t offset, size_t size);

/// Requires success.
imported import_span(sl_span file);
void assert_span_refused(sl_span file, const char *cause);

/// To the millimetre.
void assert_bounds(const measures *feature, sl_box expected);

/// Converts WGS 84 degrees and metres, by PROJ, to EPSG:4978 or a scene's transverse Mercator.
sl_vec3 from_degrees(const char *crs, sl_vec3 degrees);

#define BOUNDS(...) ((sl_box){__VA_ARGS__})
#define GLB(...) make_glb((gltf_parts){__VA_ARGS__})

#endif
