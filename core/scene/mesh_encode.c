#include "scene/mesh_encode.h"

#include "base/varint.h"

#include <math.h>

#include <string.h>

void sl_mesh_encoder_release(sl_mesh_encoder *encoder) {
    sl_map_release(&encoder->numbers);
    sl_map_release(&encoder->edges);
    SL_RELEASE(&encoder->vertex_uvs);
    SL_RELEASE(&encoder->trailer);
}

bool sl_encode_header(uint64_t encoding, int decimals, sl_grid_point anchor, sl_bytes *out) {
    return sl_write_varint(out, encoding) && sl_write_varint(out, (uint64_t)decimals) &&
           sl_write_signed(out, anchor.axis[0]) && sl_write_signed(out, anchor.axis[1]) &&
           sl_write_signed(out, anchor.axis[2]);
}

static bool begin(sl_mesh_encoder *encoder, sl_encoding encoding, int decimals,
                  sl_grid_point anchor, sl_bytes *out) {
    sl_map_clear(&encoder->numbers);
    encoder->last = anchor;
    return sl_encode_header(encoding, decimals, anchor, out);
}

/// An extrusion's corner has two coordinates, and a low bit that says whether a wall starts there.
static bool write_corner(sl_mesh_encoder *encoder, sl_encoding encoding,
                         const sl_grid_point *points, uint32_t index, bool has_wall,
                         sl_bytes *out) {
    size_t known = encoder->numbers.count;
    const uint64_t *number = sl_map_find_or_add(&encoder->numbers, index, known);
    if (!number) {
        return false;
    }
    bool flat = encoding == SL_ENCODING_EXTRUSION;
    uint64_t age = known - *number;
    bool ok = sl_write_varint(out, flat ? age << 1 | has_wall : age);
    for (int axis = 0; age == 0 && axis < (flat ? 2 : 3); axis++) {
        ok = ok && sl_write_signed(out, points[index].axis[axis] - encoder->last.axis[axis]);
        encoder->last.axis[axis] = points[index].axis[axis];
    }
    return ok;
}

static size_t run_length(const sl_triangle *triangles, size_t count) {
    size_t length = 1;
    while (length < count && triangles[length].material == triangles[0].material) {
        length++;
    }
    return length;
}

bool sl_encode_triangles(sl_mesh_encoder *encoder, int decimals, const sl_grid_point *points,
                         const sl_triangle *triangles, size_t count, sl_bytes *out) {
    size_t runs = 0;
    for (size_t at = 0; at < count; at += run_length(triangles + at, count - at)) {
        runs++;
    }
    bool ok =
        begin(encoder, SL_ENCODING_TRIANGLES, decimals, points[triangles[0].corners[0]], out) &&
        sl_write_varint(out, runs);
    for (size_t at = 0; ok && at < count; at++) {
        if (at == 0 || triangles[at].material != triangles[at - 1].material) {
            ok = sl_write_varint(out, triangles[at].material) &&
                 sl_write_varint(out, run_length(triangles + at, count - at));
        }
        for (int i = 0; ok && i < 3; i++) {
            ok = write_corner(encoder, SL_ENCODING_TRIANGLES, points, triangles[at].corners[i],
                              false, out);
        }
    }
    return ok;
}

/// A corner away from a seam repeats what its vertex last had, and takes one byte.
static bool write_uv(sl_grid_uv uv, sl_grid_uv *of_vertex, sl_grid_uv *last, sl_bytes *out) {
    bool repeats = uv.u == of_vertex->u && uv.v == of_vertex->v;
    bool ok = repeats ? sl_write_varint(out, 0)
                      : sl_write_varint(out, sl_zigzag(uv.u - last->u) + 1) &&
                            sl_write_signed(out, uv.v - last->v);
    *of_vertex = *last = uv;
    return ok;
}

static bool write_uvs(sl_mesh_encoder *encoder, const sl_grid_uv *uvs, const sl_triangle *triangles,
                      size_t count, sl_bytes *out) {
    sl_grid_uvs *vertex_uvs = &encoder->vertex_uvs;
    if (!SL_RESIZE(vertex_uvs, encoder->numbers.count)) {
        return false;
    }
    memset(vertex_uvs->items, 0, vertex_uvs->count * sizeof *vertex_uvs->items);
    sl_grid_uv last = {0, 0};
    bool ok = sl_write_varint(out, SL_UV_BITS);
    for (size_t at = 0; ok && at < count; at++) {
        const sl_triangle *triangle = &triangles[at];
        bool is_mapped = triangle->uvs != SL_NO_UVS;
        if (at == 0 || triangle->material != triangles[at - 1].material) {
            ok = sl_write_varint(out, is_mapped);
        }
        for (size_t i = 0; ok && is_mapped && i < 3; i++) {
            const uint64_t *vertex = sl_map_find(&encoder->numbers, triangle->corners[i]);
            ok = write_uv(uvs[3 * (size_t)triangle->uvs + i], &vertex_uvs->items[*vertex], &last,
                          out);
        }
    }
    return ok;
}

bool sl_encode_uvs(sl_mesh_encoder *encoder, const sl_grid_uv *uvs, const sl_triangle *triangles,
                   size_t count, sl_bytes *out) {
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        any = any || triangles[i].uvs != SL_NO_UVS;
    }
    sl_bytes *trailer = &encoder->trailer;
    trailer->count = 0;
    return !any || (write_uvs(encoder, uvs, triangles, count, trailer) &&
                    sl_write_varint(out, SL_TRAILER_UVS) && sl_write_varint(out, trailer->count) &&
                    sl_bytes_append(out, trailer->items, trailer->count));
}

static uint64_t edge_key(uint32_t from, uint32_t to) {
    return (uint64_t)from << 32 | to;
}

bool sl_encode_extrusion(sl_mesh_encoder *encoder, int decimals, const sl_grid_point *points,
                         const sl_triangle *roof, size_t count, sl_extrusion_shape shape,
                         sl_bytes *out) {
    bool ok = begin(encoder, SL_ENCODING_EXTRUSION, decimals, points[roof[0].corners[0]], out) &&
              sl_write_varint(out, (uint64_t)shape.height) &&
              sl_write_varint(out, shape.wall_material) &&
              sl_write_varint(out, shape.roof_material) &&
              sl_write_varint(out, shape.has_floor ? SL_EXTRUSION_HAS_FLOOR : 0) &&
              sl_write_varint(out, count);
    sl_map_clear(&encoder->edges);
    for (size_t i = 0; ok && i < count * 3; i++) {
        const uint32_t *corners = roof[i / 3].corners;
        ok = sl_map_put(&encoder->edges, edge_key(corners[i % 3], corners[(i + 1) % 3]), 0);
    }
    for (size_t i = 0; ok && i < count * 3; i++) {
        const uint32_t *corners = roof[i / 3].corners;
        bool shared = sl_map_find(&encoder->edges, edge_key(corners[(i + 1) % 3], corners[i % 3]));
        ok = write_corner(encoder, SL_ENCODING_EXTRUSION, points, corners[i % 3], !shared, out);
    }
    return ok;
}

bool sl_encode_recentred(const uint8_t *bytes, size_t size, sl_vec3 origin, sl_bytes *out) {
    sl_reader reader = {bytes, size, false};
    uint64_t encoding = sl_read_varint(&reader);
    int decimals = (int)sl_read_varint(&reader);
    const double metres[] = {origin.x, origin.y, origin.z};
    sl_grid_point anchor;
    for (int axis = 0; axis < 3; axis++) {
        anchor.axis[axis] =
            sl_read_signed(&reader) - llround(metres[axis] * (double)sl_steps_per_m(decimals));
    }
    return sl_encode_header(encoding, decimals, anchor, out) &&
           sl_bytes_append(out, reader.bytes, reader.left);
}
