// Surface nets. Each cube of the grid that the surface crosses gets one vertex, and each edge that
// it crosses gets a quadrilateral between the vertices of the four cubes round that edge.
#include "import/generate/tunnels/rock.h"

#include "base/map.h"

typedef struct net {
    const float *distances;
    size_t strides[3];
    sl_map vertex_of_cube; ///< A cube is named by its lowest point.
    sl_rock_surface *surface;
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

/// The mean of the places where the surface crosses the cube's edges.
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
    return sl_vec3_scale(sl_vec3_add(lowest, sl_vec3_scale(sum, 1 / count)), SL_ROCK_STEP_M);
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

/// For the edge that leads from `point` along `axis`.
static bool add_quadrilateral(net *self, size_t point, int axis) {
    bool faces_back = self->distances[point] < 0;
    size_t u = self->strides[(axis + 1 + faces_back) % 3];
    size_t v = self->strides[(axis + 2 - faces_back) % 3];
    const size_t cubes[] = {point - u - v, point - v, point, point - u};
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
        ok = SL_PUSH(&self->surface->indices, corners[(first + FAN[i]) % 4]);
    }
    return ok;
}

bool sl_rock_find_surface(const sl_rock *rock, sl_rock_surface *surface) {
    size_t layer = rock->side * rock->side;
    net self = {rock->distances, {1, rock->side, layer}, {0}, surface};
    bool ok = true;
    // The outermost points are all rock, so a step that wraps round to the next row crosses
    // nothing.
    for (size_t point = 0; ok && point < layer * (rock->side - 1); point++) {
        for (int axis = 0; ok && axis < 3; axis++) {
            bool crosses =
                (rock->distances[point] < 0) != (rock->distances[point + self.strides[axis]] < 0);
            ok = !crosses || add_quadrilateral(&self, point, axis);
        }
    }
    sl_map_release(&self.vertex_of_cube);
    return ok;
}
