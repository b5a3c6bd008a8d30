#include "detail/block_encode.h"

#include "base/varint.h"
#include "scene/mesh_encode.h"

enum {
    DECIMALS = 2
};

typedef struct block_writer {
    double step_m;
    sl_grid_point last; ///< In steps.
    sl_map looks;       ///< From pairs of materials to their places.
    sl_bytes palette;
    sl_bytes body;
    double error_m;
} block_writer;

static sl_grid_point place_of(const sl_block *block, double step_m) {
    return (sl_grid_point){{llround(block->middle.x / step_m), llround(block->middle.y / step_m),
                            llround(floor(block->base_z / step_m))}};
}

static bool write_look(block_writer *self, const sl_block *block) {
    size_t known = self->looks.count;
    const uint64_t *look = sl_map_find_or_add(
        &self->looks, (uint64_t)block->wall_material << 32 | block->roof_material, known);
    return look &&
           (*look < known || (sl_write_varint(&self->palette, block->wall_material) &&
                              sl_write_varint(&self->palette, block->roof_material))) &&
           sl_write_varint(&self->body, 2 * *look + !block->is_grounded);
}

static bool write_block(block_writer *self, const sl_block *block) {
    const double step_m = self->step_m;
    const sl_grid_point place = place_of(block, step_m);
    const sl_vec3 base = sl_vec3_scale(
        (sl_vec3){(double)place.axis[0], (double)place.axis[1], (double)place.axis[2]}, step_m);
    sl_vec2 shift = sl_turned_in(block->along, sl_vec2_sub(block->middle, sl_vec3_xy(base)));
    const double steps[] = {ceil(2 * (block->half_m.x + fabs(shift.x)) / step_m),
                            ceil(2 * (block->half_m.y + fabs(shift.y)) / step_m),
                            sl_max(ceil((block->top_z - base.z) / step_m), 1)};
    const sl_vec3 growth = {
        steps[0] * step_m / 2 + fabs(shift.x) - block->half_m.x,
        steps[1] * step_m / 2 + fabs(shift.y) - block->half_m.y,
        sl_max(base.z + steps[2] * step_m - block->top_z, block->base_z - base.z)};
    self->error_m = sl_max(self->error_m, block->error_m + sl_vec3_length(growth));
    bool ok = write_look(self, block) && sl_write_varint(&self->body, block->turn);
    for (int axis = 0; ok && axis < 3; axis++) {
        ok = sl_write_signed(&self->body, place.axis[axis] - self->last.axis[axis]);
    }
    for (int axis = 0; ok && axis < 3; axis++) {
        ok = sl_write_varint(&self->body, (uint64_t)steps[axis]);
    }
    self->last = place;
    return ok;
}

bool sl_encode_blocks(const sl_blocks *blocks, double step_m, sl_bytes *out, double *error_m) {
    const double units_per_m = (double)sl_steps_per_m(DECIMALS);
    const int64_t step = llround(ceil(step_m * units_per_m));
    block_writer self = {.step_m = (double)step / units_per_m};
    self.last = blocks->count > 0 ? place_of(&blocks->items[0], self.step_m) : self.last;
    const sl_grid_point anchor = {
        {self.last.axis[0] * step, self.last.axis[1] * step, self.last.axis[2] * step}};
    bool ok = true;
    for (size_t i = 0; ok && i < blocks->count; i++) {
        ok = write_block(&self, &blocks->items[i]);
    }
    ok = ok && sl_encode_header(SL_ENCODING_BLOCKS, DECIMALS, anchor, out) &&
         sl_write_varint(out, (uint64_t)step) && sl_write_varint(out, self.looks.count) &&
         sl_bytes_append(out, self.palette.items, self.palette.count) &&
         sl_write_varint(out, blocks->count) &&
         sl_bytes_append(out, self.body.items, self.body.count);
    *error_m = self.error_m + 1 / units_per_m; // The decoder rounds corners to the grid.
    sl_map_release(&self.looks);
    SL_RELEASE(&self.palette);
    SL_RELEASE(&self.body);
    return ok;
}
