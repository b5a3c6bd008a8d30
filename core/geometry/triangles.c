#include "geometry/triangles.h"

#include "base/error.h"
#include "geometry/vector.h"

enum {
    /// So that 32 bits can number what models and shapes make of them.
    MOST_TRIANGLES = 1 << 26
};

sl_status sl_triangles_check(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                             size_t triangle_count, sl_error *error) {
    if (triangle_count > MOST_TRIANGLES || vertex_count > UINT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "one object has at most %d triangles; split it",
                       MOST_TRIANGLES);
    }
    for (size_t i = 0; i < 3 * triangle_count; i++) {
        if (indices[i] >= vertex_count) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "triangle %zu: there is no vertex %u among %zu", i / 3, indices[i],
                           vertex_count);
        }
        if (!sl_vec3_is_finite(vertices[indices[i]])) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "vertex %u is not finite", indices[i]);
        }
    }
    return SL_OK;
}
