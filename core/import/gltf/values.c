#include "import/gltf/values.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    const char *opengl_name;
    uint32_t opengl_code;
    uint8_t size;
    double largest; ///< What a normalised 1 is stored as.
} COMPONENTS[] = {
    [SL_INT8] = {"INT8", "BYTE", 5120, 1, INT8_MAX},
    [SL_UINT8] = {"UINT8", "UNSIGNED_BYTE", 5121, 1, UINT8_MAX},
    [SL_INT16] = {"INT16", "SHORT", 5122, 2, INT16_MAX},
    [SL_UINT16] = {"UINT16", "UNSIGNED_SHORT", 5123, 2, UINT16_MAX},
    [SL_INT32] = {"INT32", "INT", 5124, 4, INT32_MAX},
    [SL_UINT32] = {"UINT32", "UNSIGNED_INT", 5125, 4, UINT32_MAX},
    [SL_INT64] = {"INT64", "INT64", 5134, 8, 0x1p63},
    [SL_UINT64] = {"UINT64", "UNSIGNED_INT64", 5135, 8, 0x1p64},
    [SL_FLOAT32] = {"FLOAT32", "FLOAT", 5126, 4, 1},
    [SL_FLOAT64] = {"FLOAT64", "DOUBLE", 5130, 8, 1},
};

bool sl_span_starts_with(sl_span span, const char *magic) {
    return span.size >= strlen(magic) && memcmp(span.bytes, magic, strlen(magic)) == 0;
}

bool sl_span_take(sl_span *rest, uint64_t size, sl_span *taken) {
    if (size > rest->size) {
        return false;
    }
    *taken = (sl_span){rest->bytes, size};
    if (size > 0) {
        *rest = (sl_span){rest->bytes + size, rest->size - size};
    }
    return true;
}

uint64_t sl_read_unsigned(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value |= (uint64_t)bytes[i] << 8 * i;
    }
    return value;
}

void sl_write_unsigned(uint8_t *bytes, size_t size, uint64_t value) {
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(value >> 8 * i);
    }
}

sl_component sl_component_named(const sl_json *name) {
    uint32_t code = 0;
    bool coded = sl_json_index(name, &code);
    for (sl_component i = SL_INT8; i <= SL_FLOAT64; i++) {
        if (coded ? code == COMPONENTS[i].opengl_code
                  : sl_json_text_is(name, COMPONENTS[i].name) ||
                        sl_json_text_is(name, COMPONENTS[i].opengl_name)) {
            return i;
        }
    }
    return SL_COMPONENT_UNKNOWN;
}

size_t sl_component_size(sl_component component) {
    return COMPONENTS[component].size;
}

uint32_t sl_width_named(const sl_json *name) {
    static const struct {
        const char *name;
        uint32_t width;
    } TYPES[] = {{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4},
                 {"MAT2", 4},   {"MAT3", 9}, {"MAT4", 16}};
    for (size_t i = 0; i < SL_LENGTH(TYPES); i++) {
        if (sl_json_text_is(name, TYPES[i].name)) {
            return TYPES[i].width;
        }
    }
    return 0;
}

bool sl_elements_bind(sl_elements *elements, sl_span span, uint64_t offset) {
    uint64_t size = elements->width * sl_component_size(elements->component);
    if (size == 0 || offset > span.size) {
        return false;
    }
    elements->stride = elements->stride ? elements->stride : size;
    if (elements->count == 0) {
        return true;
    }
    if ((elements->count - 1) * (uint64_t)elements->stride + size > span.size - offset) {
        return false;
    }
    elements->bytes = span.bytes + offset;
    return true;
}

static uint64_t bits_at(const sl_elements *elements, size_t index, size_t part) {
    size_t size = sl_component_size(elements->component);
    return sl_read_unsigned(elements->bytes + index * elements->stride + part * size, size);
}

static double value_of(uint64_t bits, sl_component component) {
    switch (component) {
    case SL_INT8:
        return (int8_t)bits;
    case SL_INT16:
        return (int16_t)bits;
    case SL_INT32:
        return (int32_t)bits;
    case SL_INT64:
        return (double)(int64_t)bits;
    case SL_FLOAT32: {
        float value = 0;
        memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
        return value;
    }
    case SL_FLOAT64: {
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    default:
        return (double)bits;
    }
}

double sl_element_part(const sl_elements *elements, size_t index, size_t part) {
    double value = value_of(bits_at(elements, index, part), elements->component);
    return elements->normalized && elements->component < SL_FLOAT32
               ? sl_max(value / COMPONENTS[elements->component].largest, -1)
               : value;
}

void sl_element_parts(const sl_elements *elements, size_t index, double *parts) {
    for (size_t part = 0; part < elements->width; part++) {
        parts[part] = sl_element_part(elements, index, part);
    }
}

sl_vec3 sl_element_vec3(const sl_elements *elements, size_t index) {
    return (sl_vec3){sl_element_part(elements, index, 0), sl_element_part(elements, index, 1),
                     sl_element_part(elements, index, 2)};
}

uint32_t sl_element_index(const sl_elements *elements, size_t index) {
    if (index >= elements->count) {
        return SL_GLTF_NONE;
    }
    double above = value_of(bits_at(elements, index, 0), elements->component) + 0.5;
    return above >= 0 && above < SL_GLTF_NONE ? (uint32_t)above : SL_GLTF_NONE;
}

bool sl_write_number(sl_bytes *out, double number, bool single) {
    char text[48] = "null";
    // The fewest digits that read back as the same number.
    for (int digits = single ? 6 : 15; digits <= 17 && isfinite(number); digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if ((single ? strtof(text, NULL) : strtod(text, NULL)) == number) {
            break;
        }
    }
    return sl_bytes_append(out, text, strlen(text));
}

bool sl_write_element_part(sl_bytes *out, const sl_elements *elements, size_t index, size_t part) {
    sl_component component = elements->component;
    if (elements->normalized || (component != SL_INT64 && component != SL_UINT64)) {
        return sl_write_number(out, sl_element_part(elements, index, part),
                               component == SL_FLOAT32);
    }
    uint64_t bits = bits_at(elements, index, part);
    bool negative = component == SL_INT64 && (int64_t)bits < 0;
    char text[24];
    snprintf(text, sizeof text, "%s%" PRIu64, negative ? "-" : "", negative ? -bits : bits);
    return sl_bytes_append(out, text, strlen(text));
}

uint32_t sl_gltf_whole(const sl_json *object, const char *key, uint32_t fallback) {
    const sl_json *member = sl_json_member(object, key);
    uint32_t whole = SL_GLTF_NONE;
    sl_json_index(member, &whole);
    return sl_json_is(member, SL_JSON_NULL) ? fallback : whole;
}

bool sl_gltf_vector(const sl_json *object, const char *key, double *numbers, size_t count) {
    const sl_json *member = sl_json_member(object, key);
    return sl_json_is(member, SL_JSON_NULL) || sl_json_numbers(member, numbers, count) == count;
}

bool sl_gltf_is_true(const sl_json *value) {
    return sl_json_is(value, SL_JSON_BOOLEAN) && value->text[value->key_size + 1] == 't';
}

const sl_json *sl_gltf_extension(const sl_json *object, const char *name) {
    return sl_json_member(sl_json_member(object, "extensions"), name);
}
