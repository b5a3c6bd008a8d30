// Surface nets. Each cube of the grid that the surface crosses gets one vertex, and each edge that
// it crosses gets a quadrilateral between the vertices of the four cubes round that edge. A joint
// is made the same way, of the edges in the rock that it crosses, so it meets the walls at their
// own vertices.
#include "import/generate/tunnels/rock.h"

#include "base/map.h"

#include <string.h>

/// In steps of the grid. Much larger triangles would make far-flung objects.
enum {
    WIDEST_SLAB = 24
};

typedef struct net {
    const float *distances;
    size_t strides[3];
    sl_map vertex_of_cube; ///< A cube is named by its lowest point.
    sl_rock_surface *surface;
    sl_bytes is_flat; ///< For each edge that the joint in hand crosses: it has yet to go in a slab.
} net;

static double distance_at_corner(const net *self, size_t cube, unsigned corner) {
    for (unsigned axis = 0; axis < 3; axis++) {
        cube += (corner >> axis & 1) * self->strides[axis];
    }
    return self->distances[cube];
}

static sl_vec3 corner_offset(unsigned corner) {
    return (sl_vec3){corner & 1, corner >> 1 & 1, corner >> 2};
}

/// The mean of the places where the surface crosses the cube's edges, or else its middle.
static sl_vec3 place_vertex(const net *self, size_t cube) {
    sl_vec3 sum = {0, 0, 0};
    double count = 0;
    for (unsigned from = 0; from < 8; from++) {
        for (unsigned axis = 0; axis < 3; axis++) {
            unsigned to = from | 1U << axis;
            double here = distance_at_corner(self, cube, from);
            double there = distance_at_corner(self, cube, to);
            if ((here < 0) != (there < 0)) {
                double share = here / (here - there);
                sum = sl_vec3_add(sum, sl_vec3_lerp(corner_offset(from), corner_offset(to), share));
                count++;
            }
        }
    }
    size_t side = self->strides[1];
    size_t row = cube / side % side;
    size_t layer = cube / side / side;
    sl_vec3 lowest = {(double)(cube % side), (double)row, (double)layer};
    sl_vec3 offset = count > 0 ? sl_vec3_scale(sum, 1 / count) : (sl_vec3){0.5, 0.5, 0.5};
    return sl_vec3_scale(sl_vec3_add(lowest, offset), SL_ROCK_STEP_M);
}

static bool find_vertex(net *self, size_t cube, uint32_t *vertex) {
    size_t fresh = self->surface->vertices.count;
    const uint64_t *known = sl_map_find_or_add(&self->vertex_of_cube, cube, fresh);
    if (!known) {
        return false;
    }
    *vertex = (uint32_t)*known;
    return *known < fresh || SL_PUSH(&self->surface->vertices, place_vertex(self, cube));
}

static bool add_quadrilateral(net *self, const size_t cubes[4], sl_u32s *indices) {
    uint32_t corners[4];
    for (int i = 0; i < 4; i++) {
        if (!find_vertex(self, cubes[i], &corners[i])) {
            return false;
        }
    }
    // The shorter diagonal makes the less of a crease.
    const sl_vec3 *at = self->surface->vertices.items;
    int first = sl_vec3_length(sl_vec3_sub(at[corners[0]], at[corners[2]])) >
                sl_vec3_length(sl_vec3_sub(at[corners[1]], at[corners[3]]));
    static const int FAN[] = {0, 1, 2, 0, 2, 3};
    bool ok = true;
    for (size_t i = 0; ok && i < SL_LENGTH(FAN); i++) {
        ok = SL_PUSH(indices, corners[(first + FAN[i]) % 4]);
    }
    return ok;
}

/// For the edge that leads from `point` along `axis`. A joint faces back, so a level one is no
/// floor.
static bool cross_edge(net *self, size_t point, int axis) {
    bool faces_back = self->distances[point + self->strides[axis]] >= 0;
    size_t u = self->strides[(axis + 1 + faces_back) % 3];
    size_t v = self->strides[(axis + 2 - faces_back) % 3];
    const size_t cubes[] = {point - u - v, point - v, point, point - u};
    return add_quadrilateral(self, cubes, &self->surface->tunnels);
}

static bool add_walls(net *self) {
    const float *distances = self->distances;
    bool ok = true;
    // The outermost points are all rock, so a step that wraps round to the next row crosses
    // nothing.
    for (size_t point = 0; ok && point < self->strides[2] * (self->strides[1] - 1); point++) {
        for (int axis = 0; ok && axis < 3; axis++) {
            bool crosses = (distances[point] < 0) != (distances[point + self->strides[axis]] < 0);
            ok = !crosses || cross_edge(self, point, axis);
        }
    }
    return ok;
}

/// The edges that lead along `axis` from the points `first + i * u + j * v`.
typedef struct joint {
    int axis;
    size_t first;
    size_t u;
    size_t v;
} joint;

static bool is_rock_edge(const net *self, size_t point, int axis) {
    return self->distances[point] >= 0 && self->distances[point + self->strides[axis]] >= 0;
}

/// Adds the parts of a joint that touch a wall, and marks the others as flat.
static bool add_rims(net *self, joint own) {
    size_t side = self->strides[1];
    memset(self->is_flat.items, false, self->is_flat.count);
    bool ok = true;
    for (size_t j = 1; j + 1 < side; j++) {
        for (size_t i = 1; ok && i + 1 < side; i++) {
            size_t point = own.first + i * own.u + j * own.v;
            bool is_flat = true;
            for (size_t near = 0; near < 9; near++) {
                size_t other = point - own.u - own.v + near % 3 * own.u + near / 3 * own.v;
                is_flat = is_flat && is_rock_edge(self, other, own.axis);
            }
            self->is_flat.items[j * side + i] = is_flat;
            ok = is_flat || !is_rock_edge(self, point, own.axis) ||
                 cross_edge(self, point, own.axis);
        }
    }
    return ok;
}

/// Covers the flat parts with few rectangles, each grown along its row and then across.
static bool add_slabs(net *self, joint own) {
    size_t side = self->strides[1];
    bool ok = true;
    for (size_t at = 0; ok && at < self->is_flat.count; at++) {
        uint8_t *row = &self->is_flat.items[at];
        size_t width = strnlen((const char *)row, WIDEST_SLAB);
        size_t height = 0;
        for (; width > 0 && height < WIDEST_SLAB && !memchr(row, false, width); row += side) {
            memset(row, false, width);
            height++;
        }
        size_t low = own.first + (at % side - 1) * own.u + (at / side - 1) * own.v;
        const size_t cubes[] = {low, low + height * own.v, low + width * own.u + height * own.v,
                                low + width * own.u};
        ok = width == 0 || add_quadrilateral(self, cubes, &self->surface->joints);
    }
    return ok;
}

bool sl_rock_find_surface(const sl_rock *rock, const sl_network *network,
                          sl_rock_surface *surface) {
    net self = {.distances = rock->distances,
                .strides = {1, rock->side, rock->side * rock->side},
                .surface = surface};
    bool ok = add_walls(&self) && SL_RESIZE(&self.is_flat, rock->side * rock->side);
    surface->wall_count = surface->tunnels.count / 3;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t blocks = axis == 2 ? network->storeys : network->side;
        for (uint32_t i = 1; ok && i < blocks; i++) {
            size_t steps = (size_t)(network->size_m * i / blocks / SL_ROCK_STEP_M);
            const joint own = {axis, steps * self.strides[axis], self.strides[(axis + 1) % 3],
                               self.strides[(axis + 2) % 3]};
            ok = add_rims(&self, own) && add_slabs(&self, own);
        }
    }
    sl_map_release(&self.vertex_of_cube);
    SL_RELEASE(&self.is_flat);
    return ok;
}
