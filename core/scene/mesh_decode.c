#include "scene/mesh.h"

#include "base/error.h"
#include "base/varint.h"

#include <math.h>
#include <string.h>

typedef struct decoder {
    sl_reader reader;
    sl_mesh *mesh;
    sl_grid_point last; ///< The newest vertex; at first, the anchor.
    int axes;           ///< How many coordinates a vertex stores.
    bool out_of_memory;
} decoder;

/// Wraps, so that hostile numbers give wrong positions and nothing worse.
static int64_t add_steps(int64_t a, int64_t b) {
    return (int64_t)((uint64_t)a + (uint64_t)b);
}

static bool is_sound(const decoder *d) {
    return !d->reader.failed && !d->out_of_memory;
}

static uint32_t read_u32(decoder *d) {
    uint64_t value = sl_read_varint(&d->reader);
    d->reader.failed |= value > UINT32_MAX;
    return (uint32_t)value;
}

/// `age` is 0 for a new vertex, whose offset follows, or counts back from the newest.
static uint32_t read_corner(decoder *d, uint64_t age) {
    size_t count = d->mesh->points.count;
    if (age > 0) {
        d->reader.failed |= age > count;
        return (uint32_t)(count - age);
    }
    for (int axis = 0; axis < d->axes; axis++) {
        d->last.axis[axis] = add_steps(d->last.axis[axis], sl_read_signed(&d->reader));
    }
    d->out_of_memory |= !SL_PUSH(&d->mesh->points, d->last);
    return (uint32_t)count;
}

static void add_triangle(decoder *d, uint32_t a, uint32_t b, uint32_t c, uint32_t material) {
    sl_mesh *mesh = d->mesh;
    d->out_of_memory |= !(SL_PUSH(&mesh->indices, a) && SL_PUSH(&mesh->indices, b) &&
                          SL_PUSH(&mesh->indices, c) && SL_PUSH(&mesh->materials, material));
}

static void read_triangles(decoder *d) {
    d->axes = 3;
    for (uint32_t runs = read_u32(d); runs > 0 && is_sound(d); runs--) {
        uint32_t material = read_u32(d);
        for (uint32_t left = read_u32(d); left > 0 && is_sound(d); left--) {
            uint32_t corners[3];
            for (int i = 0; i < 3; i++) {
                corners[i] = read_corner(d, sl_read_varint(&d->reader));
            }
            add_triangle(d, corners[0], corners[1], corners[2], material);
        }
    }
}

/// Outline point i becomes vertex 2i at the base and vertex 2i + 1 at the top.
static void raise_outline(decoder *d, int64_t height) {
    size_t count = d->mesh->points.count;
    if (!SL_RESIZE(&d->mesh->points, count * 2)) {
        d->out_of_memory = true;
        return;
    }
    sl_grid_point *points = d->mesh->points.items;
    for (size_t i = count; i-- > 0;) {
        sl_grid_point base = points[i];
        points[2 * i] = points[2 * i + 1] = base;
        points[2 * i + 1].axis[2] = add_steps(base.axis[2], height);
    }
}

static void read_extrusion(decoder *d) {
    d->axes = 2;
    int64_t height = (int64_t)sl_read_varint(&d->reader);
    uint32_t wall = read_u32(d);
    uint32_t roof = read_u32(d);
    bool has_floor = read_u32(d) & SL_EXTRUSION_HAS_FLOOR;
    for (uint32_t left = read_u32(d); left > 0 && is_sound(d); left--) {
        uint32_t base[3];
        bool has_wall[3];
        for (int i = 0; i < 3; i++) {
            uint64_t code = sl_read_varint(&d->reader);
            has_wall[i] = code & 1;
            base[i] = 2 * read_corner(d, code >> 1);
        }
        add_triangle(d, base[0] + 1, base[1] + 1, base[2] + 1, roof);
        if (has_floor) {
            add_triangle(d, base[2], base[1], base[0], wall);
        }
        for (int i = 0; i < 3; i++) {
            uint32_t next = base[(i + 1) % 3];
            if (has_wall[i]) {
                add_triangle(d, base[i], next, next + 1, wall);
                add_triangle(d, base[i], next + 1, base[i] + 1, wall);
            }
        }
    }
    raise_outline(d, height);
}

/// Corners go counter-clockwise. Their offsets are rounded to the grid, and wrap like any others.
static void add_block_corners(decoder *d, double length, double width, uint32_t turn,
                              int64_t height) {
    double angle = turn * (M_PI / 2 / SL_BLOCK_TURNS);
    for (int i = 0; i < 4; i++) {
        double along = i == 1 || i == 2 ? length / 2 : -length / 2;
        double across = i >= 2 ? width / 2 : -width / 2;
        sl_grid_point point = d->last;
        point.axis[0] = add_steps(point.axis[0], llrint(along * cos(angle) - across * sin(angle)));
        point.axis[1] = add_steps(point.axis[1], llrint(along * sin(angle) + across * cos(angle)));
        d->out_of_memory |= !SL_PUSH(&d->mesh->points, point);
        point.axis[2] = add_steps(point.axis[2], height);
        d->out_of_memory |= !SL_PUSH(&d->mesh->points, point);
    }
}

static void read_block(decoder *d, uint32_t step) {
    uint32_t code = read_u32(d);
    uint32_t turn = read_u32(d);
    for (int axis = 0; axis < 3; axis++) {
        uint64_t offset = (uint64_t)sl_read_signed(&d->reader) * step;
        d->last.axis[axis] = add_steps(d->last.axis[axis], (int64_t)offset);
    }
    double length = (double)read_u32(d) * step;
    double width = (double)read_u32(d) * step;
    int64_t height = (int64_t)((uint64_t)read_u32(d) * step);
    size_t look = code / 2;
    d->reader.failed |= 2 * look >= d->mesh->palette.count || length + width > UINT32_MAX;
    if (!is_sound(d)) {
        return;
    }
    uint32_t base = (uint32_t)d->mesh->points.count;
    add_block_corners(d, length, width, turn, height);
    uint32_t wall = d->mesh->palette.items[2 * look];
    uint32_t roof = d->mesh->palette.items[2 * look + 1];
    add_triangle(d, base + 1, base + 3, base + 5, roof);
    add_triangle(d, base + 1, base + 5, base + 7, roof);
    if (code & 1) {
        add_triangle(d, base + 4, base + 2, base, wall);
        add_triangle(d, base + 6, base + 4, base, wall);
    }
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t next = base + (2 * i + 2) % 8;
        add_triangle(d, base + 2 * i, next, next + 1, wall);
        add_triangle(d, base + 2 * i, next + 1, base + 2 * i + 1, wall);
    }
}

static void read_blocks(decoder *d) {
    uint32_t step = read_u32(d);
    d->mesh->palette.count = 0;
    for (uint64_t left = 2 * (uint64_t)read_u32(d); left > 0 && is_sound(d); left--) {
        uint32_t material = read_u32(d);
        d->out_of_memory |= !SL_PUSH(&d->mesh->palette, material);
    }
    for (uint32_t left = read_u32(d); left > 0 && is_sound(d); left--) {
        read_block(d, step);
    }
}

/// A code of 0 repeats what the vertex last had. Any other starts an offset from the corner before.
static sl_grid_uv read_uv(sl_reader *reader, sl_grid_uv of_vertex, sl_grid_uv last) {
    uint64_t code = sl_read_varint(reader);
    if (code == 0) {
        return of_vertex;
    }
    return (sl_grid_uv){add_steps(last.u, sl_unzigzag(code - 1)),
                        add_steps(last.v, sl_read_signed(reader))};
}

static void read_uvs(decoder *d, sl_reader reader) {
    sl_mesh *mesh = d->mesh;
    if (!SL_RESIZE(&mesh->uvs, mesh->indices.count) ||
        !SL_RESIZE(&mesh->vertex_uvs, mesh->points.count)) {
        d->out_of_memory = true;
        return;
    }
    memset(mesh->vertex_uvs.items, 0, mesh->vertex_uvs.count * sizeof(sl_grid_uv));
    uint64_t bits = sl_read_varint(&reader);
    double step = bits <= SL_MOST_UV_BITS ? ldexp(1, -(int)bits) : 0;
    const uint32_t *materials = mesh->materials.items;
    sl_grid_uv last = {0, 0};
    bool is_mapped = false;
    for (size_t i = 0; i < mesh->indices.count; i++) {
        if (i == 0 || materials[i / 3] != materials[(i - 1) / 3]) {
            is_mapped = sl_read_varint(&reader) != 0;
        }
        mesh->uvs.items[i] = (sl_vec2){0, 0};
        if (is_mapped) {
            sl_grid_uv *of_vertex = &mesh->vertex_uvs.items[mesh->indices.items[i]];
            *of_vertex = last = read_uv(&reader, *of_vertex, last);
            mesh->uvs.items[i] = (sl_vec2){(double)last.u * step, (double)last.v * step};
        }
    }
    d->reader.failed |= reader.failed || step == 0;
}

/// Trailers come in rising order of type, so the one that is known here comes first.
static void read_trailer(decoder *d) {
    if (!is_sound(d) || d->mesh->indices.count == 0 || d->reader.left == 0 ||
        d->reader.bytes[0] != SL_TRAILER_UVS) {
        return;
    }
    sl_read_varint(&d->reader);
    uint64_t size = sl_read_varint(&d->reader);
    d->reader.failed |= size > d->reader.left;
    if (is_sound(d)) {
        read_uvs(d, (sl_reader){d->reader.bytes, size, false});
    }
}

static sl_status decode(decoder *d, sl_error *error) {
    uint32_t encoding = read_u32(d);
    uint32_t decimals = read_u32(d);
    for (int axis = 0; axis < 3; axis++) {
        d->last.axis[axis] = sl_read_signed(&d->reader);
    }
    if (encoding == SL_ENCODING_TRIANGLES) {
        read_triangles(d);
    } else if (encoding == SL_ENCODING_EXTRUSION) {
        read_extrusion(d);
    } else if (encoding == SL_ENCODING_BLOCKS) {
        read_blocks(d);
    } else if (!d->reader.failed) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "geometry encoding %u needs a newer Sightline",
                       encoding);
    }
    read_trailer(d);
    sl_mesh *mesh = d->mesh;
    if (d->out_of_memory || !SL_RESIZE(&mesh->vertices, mesh->points.count)) {
        return SL_FAIL_MEMORY(error);
    }
    if (d->reader.failed || decimals > SL_MESH_MOST_DECIMALS) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an object's geometry is damaged or cut short");
    }
    mesh->decimals = (int)decimals;
    double steps = (double)sl_steps_per_m(mesh->decimals);
    for (size_t i = 0; i < mesh->points.count; i++) {
        const int64_t *axis = mesh->points.items[i].axis;
        mesh->vertices.items[i] =
            (sl_vec3){(double)axis[0] / steps, (double)axis[1] / steps, (double)axis[2] / steps};
    }
    return SL_OK;
}

static void clear(sl_mesh *mesh) {
    mesh->vertices.count = 0;
    mesh->indices.count = 0;
    mesh->materials.count = 0;
    mesh->uvs.count = 0;
    mesh->points.count = 0;
}

sl_status sl_mesh_decode(sl_mesh *mesh, const uint8_t *bytes, size_t size, sl_error *error) {
    clear(mesh);
    decoder d = {.reader = {bytes, size, false}, .mesh = mesh};
    sl_status status = decode(&d, error);
    if (status != SL_OK) {
        clear(mesh);
    }
    return status;
}

sl_mesh *sl_mesh_create(void) {
    return calloc(1, sizeof(sl_mesh));
}

void sl_mesh_release(sl_mesh *mesh) {
    SL_RELEASE(&mesh->vertices);
    SL_RELEASE(&mesh->indices);
    SL_RELEASE(&mesh->materials);
    SL_RELEASE(&mesh->uvs);
    SL_RELEASE(&mesh->points);
    SL_RELEASE(&mesh->vertex_uvs);
    SL_RELEASE(&mesh->palette);
}

void sl_mesh_destroy(sl_mesh *mesh) {
    if (mesh) {
        sl_mesh_release(mesh);
        free(mesh);
    }
}

size_t sl_mesh_vertex_count(const sl_mesh *mesh) {
    return mesh->vertices.count;
}

size_t sl_mesh_triangle_count(const sl_mesh *mesh) {
    return mesh->materials.count;
}

const sl_vec3 *sl_mesh_vertices(const sl_mesh *mesh) {
    return mesh->vertices.items;
}

const uint32_t *sl_mesh_indices(const sl_mesh *mesh) {
    return mesh->indices.items;
}

const uint32_t *sl_mesh_materials(const sl_mesh *mesh) {
    return mesh->materials.items;
}

const sl_vec2 *sl_mesh_uvs(const sl_mesh *mesh) {
    return mesh->uvs.count > 0 ? mesh->uvs.items : NULL;
}
