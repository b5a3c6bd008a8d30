/// Convex polygons, which most are, become fans. The rest go to the GLU tessellator, a plane sweep
/// that copes with any input.
#include "import/triangulate.h"

#include "base/error.h"

#include <GL/glu.h>

/// Far beyond any map, and near enough that the tessellator's products cannot overflow.
static const double FARTHEST_COORDINATE = 1e15;

struct sl_triangulator {
    sl_report *report;
    GLUtesselator *glu;
    sl_vec3s vertices;
    SL_ARRAY(sl_vec2) uvs; ///< One for each vertex.
    bool has_uvs;
    sl_u32s indices;
    sl_u32s materials;

    // The polygon in hand. Its vertices are the mesh's from `first` on.
    size_t first;
    sl_u32s ring_ends;
    SL_ARRAY(sl_vec2) flat;
    bool keeps_slivers; ///< Triangles with no area close the seams of a solid.
    bool crossed;
    bool out_of_memory;
};

/// The tessellator knows a vertex by a pointer, which must not be NULL. Arrays move as they grow.
static void *to_handle(size_t vertex) {
    return (void *)(uintptr_t)(vertex + 1); // NOLINT(performance-no-int-to-ptr)
}

static uint32_t from_handle(const void *handle) {
    return (uint32_t)((uintptr_t)handle - 1);
}

static void on_vertex(void *handle, void *context) {
    sl_triangulator *self = context;
    self->out_of_memory = !SL_PUSH(&self->indices, from_handle(handle)) || self->out_of_memory;
}

static bool add_point(sl_triangulator *self, sl_vec3 position, sl_vec2 uv) {
    return SL_PUSH(&self->uvs, uv) && SL_PUSH(&self->vertices, position);
}

/// With this callback set, the tessellator gives separate triangles, and no strips or fans.
static void on_edge_flag(GLboolean boundary) {
    (void)boundary;
}

/// Two points coincide, or two edges cross.
static void on_combine(const GLdouble position[3], void *handles[4], const GLfloat weights[4],
                       void **result, void *context) {
    (void)position;
    sl_triangulator *self = context;
    *result = handles[0];
    if (!handles[2] || !handles[3]) {
        return;
    }
    // Weights are floats, so they scale offsets and not map coordinates.
    sl_vec3 origin = self->vertices.items[from_handle(handles[0])];
    sl_vec3 crossing = origin;
    sl_vec2 uv_origin = self->uvs.items[from_handle(handles[0])];
    sl_vec2 uv = uv_origin;
    for (int i = 1; i < 4; i++) {
        sl_vec3 offset = sl_vec3_sub(self->vertices.items[from_handle(handles[i])], origin);
        sl_vec2 uv_offset = sl_vec2_sub(self->uvs.items[from_handle(handles[i])], uv_origin);
        crossing = sl_vec3_add(crossing, sl_vec3_scale(offset, weights[i]));
        uv = sl_vec2_add(uv, sl_vec2_scale(uv_offset, weights[i]));
    }
    self->crossed = true;
    if (!add_point(self, crossing, uv)) {
        self->out_of_memory = true;
        return;
    }
    *result = to_handle(self->vertices.count - 1);
    // The faces next door still have the two edges whole.
    for (int edge = 0; self->keeps_slivers && edge < 4; edge += 2) {
        on_vertex(handles[edge], self);
        on_vertex(handles[edge + 1], self);
        on_vertex(*result, self);
    }
}

/// The calls below are in order and in range, which leaves one cause.
static void on_error(GLenum code, void *context) {
    (void)code;
    ((sl_triangulator *)context)->out_of_memory = true;
}

sl_triangulator *sl_triangulator_create(sl_report *report) {
    sl_triangulator *self = calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    self->report = report;
    self->glu = gluNewTess();
    if (!self->glu) {
        free(self);
        return NULL;
    }
    gluTessNormal(self->glu, 0, 0, 1);
    gluTessCallback(self->glu, GLU_TESS_VERTEX_DATA, (_GLUfuncptr)on_vertex);
    gluTessCallback(self->glu, GLU_TESS_EDGE_FLAG, (_GLUfuncptr)on_edge_flag);
    gluTessCallback(self->glu, GLU_TESS_COMBINE_DATA, (_GLUfuncptr)on_combine);
    gluTessCallback(self->glu, GLU_TESS_ERROR_DATA, (_GLUfuncptr)on_error);
    return self;
}

void sl_triangulator_destroy(sl_triangulator *triangulator) {
    if (!triangulator) {
        return;
    }
    gluDeleteTess(triangulator->glu);
    SL_RELEASE(&triangulator->vertices);
    SL_RELEASE(&triangulator->uvs);
    SL_RELEASE(&triangulator->indices);
    SL_RELEASE(&triangulator->materials);
    SL_RELEASE(&triangulator->ring_ends);
    SL_RELEASE(&triangulator->flat);
    free(triangulator);
}

void sl_triangulator_clear(sl_triangulator *triangulator) {
    triangulator->vertices.count = triangulator->indices.count = triangulator->materials.count = 0;
    triangulator->uvs.count = 0;
    triangulator->has_uvs = false;
}

sl_source_mesh sl_triangulator_mesh(const sl_triangulator *triangulator, int decimals) {
    return (sl_source_mesh){.vertices = triangulator->vertices.items,
                            .vertex_count = triangulator->vertices.count,
                            .indices = triangulator->indices.items,
                            .materials = triangulator->materials.items,
                            .triangle_count = triangulator->materials.count,
                            .decimals = decimals,
                            .uvs = triangulator->has_uvs ? triangulator->uvs.items : NULL};
}

static sl_vec3 fan_normal(const sl_vec3 *points, size_t corner) {
    return sl_vec3_cross(sl_vec3_sub(points[corner - 1], points[0]),
                         sl_vec3_sub(points[corner], points[0]));
}

sl_vec3 sl_rings_normal(const sl_rings *polygon) {
    sl_vec3 sum = {0, 0, 0};
    sl_vec3 largest = sum;
    for (size_t i = 2; polygon->ends.count > 0 && i < polygon->ends.items[0]; i++) {
        sl_vec3 part = fan_normal(polygon->points.items, i);
        sum = sl_vec3_add(sum, part);
        largest = sl_vec3_dot(part, part) > sl_vec3_dot(largest, largest) ? part : largest;
    }
    // The halves of a bow tie cancel, and what is left of the sum is noise.
    return sl_vec3_dot(sum, sum) > 1e-6 * sl_vec3_dot(largest, largest) ? sum : largest;
}

static bool same_point(sl_vec3 a, sl_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/// Copies a ring into the mesh without its repeated points, unless fewer than three are left.
/// `uvs` may be NULL.
static sl_status load_ring(sl_triangulator *self, const sl_vec3 *points, const sl_vec2 *uvs,
                           size_t count, sl_error *error) {
    sl_vec3s *vertices = &self->vertices;
    size_t start = vertices->count;
    if (start + count > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a feature has 2 billion corners at most");
    }
    while (count > 1 && same_point(points[count - 1], points[0])) {
        count--;
    }
    for (size_t i = 0; i < count; i++) {
        if (!(sl_vec3_length(points[i]) < FARTHEST_COORDINATE)) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "a position is over a million km away");
        }
        bool repeats = i > 0 && same_point(points[i], points[i - 1]);
        if (!repeats && !add_point(self, points[i], uvs ? uvs[i] : (sl_vec2){0, 0})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (vertices->count - start < 3) {
        vertices->count = self->uvs.count = start;
        return SL_OK;
    }
    return SL_PUSH(&self->ring_ends, (uint32_t)(vertices->count - self->first))
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// Drops the axis nearest to `normal`, such that the polygon is seen from that side.
static sl_vec2 flatten(sl_vec3 point, sl_vec3 normal) {
    if (fabs(normal.z) >= sl_max(fabs(normal.x), fabs(normal.y))) {
        return (sl_vec2){point.x, normal.z < 0 ? -point.y : point.y};
    }
    if (fabs(normal.x) >= fabs(normal.y)) {
        return (sl_vec2){point.y, normal.x < 0 ? -point.z : point.z};
    }
    return (sl_vec2){point.z, normal.y < 0 ? -point.x : point.x};
}

/// 1 or -1 if the ring turns that way at every corner and goes round once, and otherwise 0.
static int convex_winding(const sl_vec2 *points, size_t count) {
    int winding = 0;
    int reversals = 0;
    sl_vec2 before = sl_vec2_sub(points[0], points[count - 1]);
    for (size_t i = 0; i < count; i++) {
        sl_vec2 after = sl_vec2_sub(points[(i + 1) % count], points[i]);
        double cross = sl_vec2_cross(before, after);
        int turn = (cross > 0) - (cross < 0);
        if (turn == 0 || turn == -winding) {
            return 0;
        }
        winding = turn;
        reversals += (before.x > 0) != (after.x > 0);
        before = after;
    }
    return reversals == 2 ? winding : 0;
}

static void add_fan(sl_triangulator *self, bool reversed) {
    for (size_t i = 2; i < self->ring_ends.items[0]; i++) {
        on_vertex(to_handle(self->first), self);
        on_vertex(to_handle(self->first + (reversed ? i : i - 1)), self);
        on_vertex(to_handle(self->first + (reversed ? i - 1 : i)), self);
    }
}

static void tessellate(sl_triangulator *self) {
    // Holes may wind either way. With none, a ring that laps itself still encloses what it laps.
    gluTessProperty(self->glu, GLU_TESS_WINDING_RULE,
                    self->ring_ends.count > 1 ? GLU_TESS_WINDING_ODD : GLU_TESS_WINDING_NONZERO);
    gluTessBeginPolygon(self->glu, self);
    for (size_t ring = 0, i = 0; ring < self->ring_ends.count; ring++) {
        gluTessBeginContour(self->glu);
        for (; i < self->ring_ends.items[ring]; i++) {
            GLdouble position[3] = {self->flat.items[i].x, self->flat.items[i].y, 0};
            gluTessVertex(self->glu, position, to_handle(self->first + i));
        }
        gluTessEndContour(self->glu);
    }
    gluTessEndPolygon(self->glu);
}

static sl_status load_polygon(sl_triangulator *self, const sl_rings *polygon, sl_vec3 normal,
                              sl_error *error) {
    self->first = self->vertices.count;
    self->ring_ends.count = self->flat.count = 0;
    self->crossed = false;
    bool has_uvs = polygon->uvs.count > 0 && polygon->uvs.count == polygon->points.count;
    self->has_uvs = self->has_uvs || has_uvs;
    for (size_t ring = 0; ring < polygon->ends.count && (ring == 0 || self->ring_ends.count > 0);
         ring++) {
        size_t start = ring ? polygon->ends.items[ring - 1] : 0;
        size_t count = polygon->ends.items[ring] - start;
        if (count > 0) {
            SL_TRY(load_ring(self, polygon->points.items + start,
                             has_uvs ? polygon->uvs.items + start : NULL, count, error));
        }
    }
    for (size_t i = self->first; i < self->vertices.count; i++) {
        sl_vec3 offset = sl_vec3_sub(self->vertices.items[i], self->vertices.items[self->first]);
        if (!SL_PUSH(&self->flat, flatten(offset, normal))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status triangulate(sl_triangulator *self, const sl_rings *polygon, sl_vec3 normal,
                             uint32_t material, sl_error *error) {
    SL_TRY(load_polygon(self, polygon, normal, error));
    if (self->ring_ends.count == 0) {
        return SL_OK;
    }
    size_t count = self->flat.count;
    int winding = self->ring_ends.count == 1 ? convex_winding(self->flat.items, count) : 0;
    bool sliver = count == 3 || sl_vec3_dot(normal, normal) == 0;
    if (winding != 0 || (self->keeps_slivers && sliver)) {
        add_fan(self, winding < 0 && !self->keeps_slivers);
    } else {
        tessellate(self);
    }
    if (self->crossed) {
        self->report->summary.repaired_count++;
        sl_report_tally(self->report, "polygons repaired because their edges cross");
    }
    while (!self->out_of_memory && self->materials.count < self->indices.count / 3) {
        self->out_of_memory = !SL_PUSH(&self->materials, material);
    }
    return self->out_of_memory ? SL_FAIL_MEMORY(error) : SL_OK;
}

sl_status sl_triangulate_surface(sl_triangulator *triangulator, const sl_rings *polygon,
                                 uint32_t material, sl_error *error) {
    triangulator->keeps_slivers = true;
    return triangulate(triangulator, polygon, sl_rings_normal(polygon), material, error);
}

sl_status sl_triangulate_footprint(sl_triangulator *triangulator, const sl_rings *polygon,
                                   sl_error *error) {
    triangulator->keeps_slivers = false;
    return triangulate(triangulator, polygon, (sl_vec3){0, 0, 1}, 0, error);
}
