/// The plain values of glTF and 3D Tiles: arrays of little-endian numbers, and numbers in JSON.
#ifndef SL_IMPORT_GLTF_VALUES_H
#define SL_IMPORT_GLTF_VALUES_H

#include "geometry/affine.h"
#include "import/input/json_value.h"

/// An index or a count that is absent or malformed.
#define SL_GLTF_NONE UINT32_MAX

enum {
    SL_WIDEST_ELEMENT = 16 ///< A 4 by 4 matrix.
};

/// Bytes that something else owns.
typedef struct sl_span {
    const uint8_t *bytes;
    size_t size;
} sl_span;

typedef enum sl_component {
    SL_COMPONENT_UNKNOWN,
    SL_INT8,
    SL_UINT8,
    SL_INT16,
    SL_UINT16,
    SL_INT32,
    SL_UINT32,
    SL_INT64,
    SL_UINT64,
    SL_FLOAT32,
    SL_FLOAT64,
} sl_component;

/// `count` elements of `width` components each, read in place. A zeroed one is absent.
typedef struct sl_elements {
    const uint8_t *bytes;
    size_t stride; ///< In bytes.
    uint32_t count;
    uint32_t width;
    sl_component component;
    bool normalized; ///< Whole numbers stand for fractions of their type's largest.
} sl_elements;

bool sl_span_starts_with(sl_span span, const char *magic);

/// Cuts `size` bytes off the front of `rest`, if it has so many.
bool sl_span_take(sl_span *rest, uint64_t size, sl_span *taken);

uint64_t sl_read_unsigned(const uint8_t *bytes, size_t size);
void sl_write_unsigned(uint8_t *bytes, size_t size, uint64_t value);

/// Takes an OpenGL code such as 5126, its name such as "FLOAT", or a name such as "FLOAT32".
sl_component sl_component_named(const sl_json *name);
size_t sl_component_size(sl_component component);

/// The components in "SCALAR", "VEC3", "MAT4" and so on, or 0.
uint32_t sl_width_named(const sl_json *name);

/// Points `elements` at `offset` in `span`, packed if their stride is 0. Returns false if they do
/// not fit, or have no type.
bool sl_elements_bind(sl_elements *elements, sl_span span, uint64_t offset);

double sl_element_part(const sl_elements *elements, size_t index, size_t part);

/// Writes `elements->width` numbers.
void sl_element_parts(const sl_elements *elements, size_t index, double *parts);

sl_vec3 sl_element_vec3(const sl_elements *elements, size_t index);

/// The first component, rounded, or `SL_GLTF_NONE` if it or the element is out of range.
uint32_t sl_element_index(const sl_elements *elements, size_t index);

/// Appends a JSON number, or null if it is not finite. A `single` one gets a float's digits.
bool sl_write_number(sl_bytes *out, double number, bool single);

/// Appends one component as JSON. 64-bit whole numbers keep every digit.
bool sl_write_element_part(sl_bytes *out, const sl_elements *elements, size_t index, size_t part);

/// A member that is a whole number: `fallback` if it is absent, `SL_GLTF_NONE` if it is malformed.
uint32_t sl_gltf_whole(const sl_json *object, const char *key, uint32_t fallback);

/// Reads a member of `count` numbers, if it is there. Returns false if it is malformed.
bool sl_gltf_vector(const sl_json *object, const char *key, double *numbers, size_t count);

bool sl_gltf_is_true(const sl_json *value);
const sl_json *sl_gltf_extension(const sl_json *object, const char *name);

#endif
