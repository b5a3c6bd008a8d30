#include "import/ground/seams.h"

#include "base/error.h"

typedef struct tailor {
    const sl_quilt *quilt;
    uint32_t material;
    sl_vec3s vertices;
    sl_u32s indices;
    sl_u32s materials;
} tailor;

/// Orders points along the lines on which `axis` is constant.
static uint64_t key_of(sl_stitch point, int axis) {
    return (uint64_t)point.place[axis] << 32 | point.place[!axis];
}

static bool note_seam(sl_quilt *quilt, sl_stitch point) {
    return sl_map_find(&quilt->seam_heights, key_of(point, 0)) ||
           (sl_map_put(&quilt->seam_heights, key_of(point, 0), (uint64_t)(int64_t)point.z) &&
            SL_PUSH(&quilt->seams[0], key_of(point, 0)) &&
            SL_PUSH(&quilt->seams[1], key_of(point, 1)));
}

bool sl_quilt_add(sl_quilt *quilt, sl_box tile, const sl_vec3 *corners, sl_paint paint) {
    sl_scrap triangle = {.paint = paint};
    int shared_sides = ~0;
    for (size_t i = 0; i < 3; i++) {
        sl_vec3 at = corners[i];
        triangle.corners[i] = (sl_stitch){
            {(uint32_t)(at.x - quilt->corner_cm.x), (uint32_t)(at.y - quilt->corner_cm.y)},
            (float)at.z};
        int sides = (at.x == tile.min.x) | (at.x == tile.max.x) << 1 | (at.y == tile.min.y) << 2 |
                    (at.y == tile.max.y) << 3;
        shared_sides &= sides;
        if (sides && !note_seam(quilt, triangle.corners[i])) {
            return false;
        }
    }
    // One that lies along a side has no area, and the seam does its job.
    return shared_sides || SL_PUSH(&quilt->triangles, triangle);
}

bool sl_quilt_end_tile(sl_quilt *quilt) {
    return SL_PUSH(&quilt->tile_ends, quilt->triangles.count);
}

/// How many of the sorted keys are below `key`.
static size_t rank_of(const sl_u64s *keys, uint64_t key) {
    size_t low = 0;
    for (size_t high = keys->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (keys->items[middle] < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/// Finds the middle one of the seams' corners that lie inside an edge.
static bool find_between(const sl_quilt *quilt, sl_stitch from, sl_stitch to, sl_stitch *found) {
    int axis = from.place[0] != to.place[0];
    if (from.place[axis] != to.place[axis]) {
        return false;
    }
    uint64_t a = key_of(from, axis);
    uint64_t b = key_of(to, axis);
    size_t first = rank_of(&quilt->seams[axis], (a < b ? a : b) + 1);
    size_t end = rank_of(&quilt->seams[axis], a < b ? b : a);
    if (first >= end) {
        return false;
    }
    *found = from;
    found->place[!axis] = (uint32_t)quilt->seams[axis].items[(first + end) / 2];
    found->z = (float)(int64_t)*sl_map_find(&quilt->seam_heights, key_of(*found, 0));
    return true;
}

static bool sew(tailor *self, sl_stitch a, sl_stitch b, sl_stitch c) {
    const sl_stitch corners[] = {a, b, c, a, b};
    for (const sl_stitch *at = corners; at < corners + 3; at++) {
        sl_stitch middle;
        if (find_between(self->quilt, at[0], at[1], &middle)) {
            return sew(self, at[0], middle, at[2]) && sew(self, middle, at[1], at[2]);
        }
    }
    bool ok = SL_PUSH(&self->materials, self->material);
    for (const sl_stitch *at = corners; ok && at < corners + 3; at++) {
        sl_vec2 origin = self->quilt->corner_cm;
        sl_vec3 point = {origin.x + at->place[0], origin.y + at->place[1], at->z};
        ok = SL_PUSH(&self->indices, (uint32_t)self->vertices.count) &&
             SL_PUSH(&self->vertices, sl_vec3_scale(point, 1 / SL_CM_PER_M));
    }
    return ok;
}

static sl_status add_tile(tailor *self, size_t tile, sl_builder *builder, sl_error *error) {
    const sl_quilt *quilt = self->quilt;
    self->vertices.count = self->indices.count = self->materials.count = 0;
    for (size_t t = tile ? quilt->tile_ends.items[tile - 1] : 0; t < quilt->tile_ends.items[tile];
         t++) {
        const sl_scrap *triangle = &quilt->triangles.items[t];
        SL_TRY(sl_builder_add_material(builder, sl_paint_color(triangle->paint), &self->material,
                                       error));
        if (!sew(self, triangle->corners[0], triangle->corners[1], triangle->corners[2])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    sl_source_mesh mesh = {.vertices = self->vertices.items,
                           .vertex_count = self->vertices.count,
                           .indices = self->indices.items,
                           .materials = self->materials.items,
                           .triangle_count = self->materials.count,
                           .decimals = SL_DECIMALS_CENTIMETRE};
    return sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_GROUND, &mesh, error);
}

sl_status sl_quilt_finish(sl_quilt *quilt, sl_builder *builder, sl_error *error) {
    SL_SORT(&quilt->seams[0], sl_compare_u64);
    SL_SORT(&quilt->seams[1], sl_compare_u64);
    tailor self = {.quilt = quilt};
    sl_status status = SL_OK;
    for (size_t tile = 0; status == SL_OK && tile < quilt->tile_ends.count; tile++) {
        status = add_tile(&self, tile, builder, error);
    }
    SL_RELEASE(&self.vertices);
    SL_RELEASE(&self.indices);
    SL_RELEASE(&self.materials);
    return status;
}

void sl_quilt_release(sl_quilt *quilt) {
    SL_RELEASE(&quilt->triangles);
    SL_RELEASE(&quilt->tile_ends);
    SL_RELEASE(&quilt->seams[0]);
    SL_RELEASE(&quilt->seams[1]);
    sl_map_release(&quilt->seam_heights);
}
