/// Each triangle is split by the planes of those that it meets, until no piece crosses another
/// body's surface. A piece stays if the result is solid just on one side of it. Inside is found by
/// ray parity, so coplanar faces, which nearly every window has, need no case of their own.
#include "import/ifc/subtract.h"

#include "base/error.h"

enum {
    /// Splits of one triangle within one another. A slab with a hundred round holes nears it.
    DEEPEST_SPLIT = 4000
};

typedef struct triangle {
    sl_vec3 corners[3];
    sl_vec3 normal;
    sl_box bounds; ///< With the tolerance round it. So are a body's.
    uint32_t color;
} triangle;

typedef struct body {
    size_t first;
    size_t end;
    sl_box bounds;
} body;

/// A convex part of a triangle, whose corners are in `points`.
typedef struct piece {
    size_t first;
    size_t count;
} piece;

typedef enum verdict {
    DROP,
    KEEP,
    TURN_OVER,
    MIXED
} verdict;

typedef struct cutting {
    sl_subtraction *shared;
    SL_ARRAY(triangle) triangles;
    SL_ARRAY(body) bodies; ///< The first is the one that is cut.
    sl_rings polygon;
    bool out_of_memory;
    // The triangle in hand.
    size_t owner;
    const triangle *whole;
    sl_u64s splitters;
    sl_vec3s points;
} cutting;

static sl_box bounds_of(const sl_vec3 *points, size_t count) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < count; i++) {
        bounds = sl_box_add_point(bounds, points[i]);
    }
    return bounds;
}

static sl_status triangulate_part(cutting *self, const sl_part *part, sl_error *error) {
    const sl_assembly *from = self->shared->assembly;
    sl_triangulator_clear(self->shared->triangulator);
    for (size_t ring = part->shape.first; ring < part->shape.end;) {
        uint32_t color = from->rings.items[ring].color;
        if (!sl_assembly_load_polygon(from, part, &ring, NULL, &self->polygon)) {
            return SL_FAIL_MEMORY(error);
        }
        self->shared->work_left -= (int64_t)(self->polygon.points.count * sizeof(triangle));
        SL_TRY(sl_triangulate_surface(self->shared->triangulator, &self->polygon, color, error));
    }
    return SL_OK;
}

/// Leaves out a cutter that is nowhere near.
static sl_status add_body(cutting *self, const sl_part *part, sl_error *error) {
    SL_TRY(triangulate_part(self, part, error));
    sl_source_mesh mesh = sl_triangulator_mesh(self->shared->triangulator, 0);
    body added = {self->triangles.count, 0, sl_box_empty()};
    for (size_t i = 0; i < mesh.triangle_count; i++) {
        const uint32_t *at = mesh.indices + 3 * i;
        triangle face = {{mesh.vertices[at[0]], mesh.vertices[at[1]], mesh.vertices[at[2]]},
                         .color = mesh.materials[i]};
        sl_vec3 across = sl_vec3_cross(sl_vec3_sub(face.corners[1], face.corners[0]),
                                       sl_vec3_sub(face.corners[2], face.corners[0]));
        face.normal = sl_vec3_scale(across, 1 / sl_vec3_length(across));
        face.bounds = sl_box_grow(bounds_of(face.corners, 3), self->shared->tolerance);
        added.bounds = sl_box_union(added.bounds, face.bounds);
        if (sl_vec3_is_finite(face.normal) && !SL_PUSH(&self->triangles, face)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    added.end = self->triangles.count;
    bool near =
        self->bodies.count == 0 || sl_boxes_touch(self->bodies.items[0].bounds, added.bounds);
    return !near || SL_PUSH(&self->bodies, added) ? SL_OK : SL_FAIL_MEMORY(error);
}

static bool is_inside(cutting *self, size_t number, sl_vec3 point) {
    // Along no axis or diagonal of a building, so that it meets no edge.
    static const sl_vec3 RAY = {0.4183300133, 0.5700877125, 0.7071067812};
    const body *solid = &self->bodies.items[number];
    self->shared->work_left--;
    if (!sl_box_holds(solid->bounds, (sl_box){point, point})) {
        return false;
    }
    bool inside = false;
    for (size_t i = solid->first; i < solid->end; i++) {
        const triangle *face = &self->triangles.items[i];
        sl_vec3 a = sl_vec3_sub(face->corners[0], point);
        sl_vec3 b = sl_vec3_sub(face->corners[1], point);
        sl_vec3 c = sl_vec3_sub(face->corners[2], point);
        bool facing = sl_vec3_dot(a, face->normal) > 0;
        inside ^= (sl_vec3_dot(sl_vec3_cross(a, b), RAY) > 0) == facing &&
                  (sl_vec3_dot(sl_vec3_cross(b, c), RAY) > 0) == facing &&
                  (sl_vec3_dot(sl_vec3_cross(c, a), RAY) > 0) == facing;
    }
    self->shared->work_left -= (int64_t)(solid->end - solid->first);
    return inside;
}

static verdict judge(cutting *self, piece part) {
    sl_vec3 middle = {0, 0, 0};
    for (size_t i = 0; i < part.count; i++) {
        middle = sl_vec3_lerp(middle, self->points.items[part.first + i], 1 / (double)(i + 1));
    }
    sl_vec3 step = sl_vec3_scale(self->whole->normal, self->shared->tolerance);
    sl_vec3 front = sl_vec3_add(middle, step);
    sl_vec3 back = sl_vec3_sub(middle, step);
    bool front_is_cut = false;
    bool back_is_cut = false;
    for (size_t cutter = 1; cutter < self->bodies.count; cutter++) {
        if (cutter == self->owner && (front_is_cut || back_is_cut)) {
            return DROP; // An earlier cutter gives this surface, or removes it.
        }
        front_is_cut = front_is_cut || is_inside(self, cutter, front);
        back_is_cut = back_is_cut || is_inside(self, cutter, back);
    }
    if (front_is_cut == back_is_cut) {
        return self->owner == 0 && !front_is_cut ? KEEP : DROP;
    }
    bool left_is_solid = is_inside(self, 0, front_is_cut ? back : front);
    if (self->owner == 0 || !left_is_solid) {
        return left_is_solid ? KEEP : DROP;
    }
    return !is_inside(self, 0, front_is_cut ? front : back) ? DROP
           : front_is_cut                                   ? KEEP
                                                            : TURN_OVER;
}

static void emit(cutting *self, piece part, verdict fate) {
    sl_assembly *assembly = self->shared->assembly;
    bool ok = true;
    for (size_t i = 0; ok && i < part.count; i++) {
        size_t corner = part.first + (fate == TURN_OVER ? part.count - 1 - i : i);
        ok = sl_assembly_add_corner_at(assembly, self->points.items[corner]);
    }
    self->shared->work_left -= (int64_t)(part.count * sizeof(triangle));
    ok = ok && sl_assembly_end_ring(assembly, false, self->owner == 0 ? self->whole->color : 0);
    self->out_of_memory = self->out_of_memory || !ok;
}

static double height_over(const triangle *plane, sl_vec3 point) {
    return sl_vec3_dot(plane->normal, sl_vec3_sub(point, plane->corners[0]));
}

/// Whether the points reach more than `margin` to both sides of the plane.
static bool straddles(const triangle *plane, const sl_vec3 *points, size_t count, double margin) {
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        lowest = sl_min(lowest, height_over(plane, points[i]));
        highest = sl_max(highest, height_over(plane, points[i]));
    }
    return lowest < -margin && highest > margin;
}

/// Appends the half that lies on one `side`, 1 or -1. There is room for it.
static piece half_of(cutting *self, piece part, const triangle *plane, double side) {
    sl_vec3 *points = self->points.items;
    piece half = {self->points.count, 0};
    for (size_t i = 0; i < part.count; i++) {
        sl_vec3 from = points[part.first + i];
        sl_vec3 to = points[part.first + (i + 1) % part.count];
        double start = side * height_over(plane, from);
        double end = side * height_over(plane, to);
        if (start >= 0) {
            points[half.first + half.count++] = from;
        }
        if (start * end < 0) {
            points[half.first + half.count++] = sl_vec3_lerp(from, to, start / (start - end));
        }
    }
    self->points.count += half.count;
    return half;
}

static verdict settle(cutting *self, piece part, size_t next, size_t depth);

/// Halves that share a fate are joined again.
static verdict split(cutting *self, piece part, size_t splitter, size_t depth) {
    sl_assembly *assembly = self->shared->assembly;
    size_t counts[] = {assembly->points.count, assembly->corners.count, assembly->rings.count};
    size_t top = self->points.count;
    if (!SL_RESERVE(&self->points, top + 2 * part.count)) {
        self->out_of_memory = true;
        return MIXED;
    }
    const triangle *plane = &self->triangles.items[self->splitters.items[splitter]];
    verdict fates[2];
    for (int i = 0; i < 2; i++) {
        fates[i] = settle(self, half_of(self, part, plane, i ? -1 : 1), splitter + 1, depth + 1);
        self->points.count = top;
    }
    if (fates[0] != fates[1] || fates[0] == MIXED) {
        return MIXED;
    }
    assembly->points.count = counts[0];
    assembly->corners.count = counts[1];
    assembly->rings.count = counts[2];
    return fates[0];
}

/// Adds what stays of a piece that the splitters before `next` do not cross.
static verdict settle(cutting *self, piece part, size_t next, size_t depth) {
    sl_subtraction *shared = self->shared;
    shared->work_left = depth > DEEPEST_SPLIT ? 0 : shared->work_left;
    if (shared->work_left <= 0) {
        return MIXED;
    }
    const sl_vec3 *corners = self->points.items + part.first;
    sl_box bounds = bounds_of(corners, part.count);
    for (; next < self->splitters.count; next++, shared->work_left--) {
        const triangle *other = &self->triangles.items[self->splitters.items[next]];
        if (sl_boxes_touch(bounds, other->bounds) &&
            straddles(other, corners, part.count, shared->tolerance)) {
            break;
        }
    }
    verdict fate =
        next < self->splitters.count ? split(self, part, next, depth) : judge(self, part);
    if (fate == KEEP || fate == TURN_OVER) {
        emit(self, part, fate);
    }
    return fate;
}

static bool find_splitters(cutting *self) {
    self->splitters.count = 0;
    for (size_t number = 0; number < self->bodies.count; number++, self->shared->work_left--) {
        const body *solid = &self->bodies.items[number];
        bool near = number != self->owner && sl_boxes_touch(solid->bounds, self->whole->bounds);
        for (size_t i = solid->first; near && i < solid->end; i++, self->shared->work_left--) {
            const triangle *other = &self->triangles.items[i];
            if (sl_boxes_touch(other->bounds, self->whole->bounds) &&
                straddles(self->whole, other->corners, 3, -self->shared->tolerance) &&
                !SL_PUSH(&self->splitters, i)) {
                return false;
            }
        }
    }
    return true;
}

static bool cut_bodies(cutting *self) {
    for (self->owner = 0; self->owner < self->bodies.count; self->owner++) {
        const body *solid = &self->bodies.items[self->owner];
        for (size_t i = solid->first; i < solid->end && self->shared->work_left > 0; i++) {
            self->whole = &self->triangles.items[i];
            if (!find_splitters(self) || !SL_RESIZE(&self->points, 3)) {
                return false;
            }
            for (size_t corner = 0; corner < 3; corner++) {
                self->points.items[corner] = self->whole->corners[corner];
            }
            settle(self, (piece){0, 3}, 0, 0);
        }
    }
    return !self->out_of_memory;
}

sl_status sl_subtract(sl_subtraction *subtraction, sl_shape *shape, const sl_part *cutters,
                      size_t cutter_count, sl_error *error) {
    cutting self = {.shared = subtraction};
    sl_status status = SL_OK;
    for (size_t i = 0; status == SL_OK && i <= cutter_count && subtraction->work_left > 0; i++) {
        sl_part host = {*shape, 0, sl_affine_identity()};
        status = add_body(&self, i == 0 ? &host : &cutters[i - 1], error);
    }
    if (status == SL_OK && self.bodies.count > 1) {
        uint32_t first = (uint32_t)subtraction->assembly->rings.count;
        status = cut_bodies(&self) ? SL_OK : SL_FAIL_MEMORY(error);
        if (subtraction->work_left > 0) {
            *shape = (sl_shape){first, (uint32_t)subtraction->assembly->rings.count};
        }
    }
    SL_RELEASE(&self.triangles);
    SL_RELEASE(&self.bodies);
    SL_RELEASE(&self.splitters);
    SL_RELEASE(&self.points);
    sl_rings_release(&self.polygon);
    return status;
}
