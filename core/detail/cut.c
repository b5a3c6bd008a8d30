#include "detail/cut.h"

#include "base/error.h"
#include "geometry/vector.h"

enum {
    /// What goes on the wire with an object's geometry, and with a stand-in's.
    OBJECT_EXTRA_BYTES = 10,
    STAND_IN_EXTRA_BYTES = 18,
    /// A sound forest over a billion objects is far shallower.
    DEEPEST_STAND_IN = 64,
};

typedef struct coarsening {
    const sl_scene *scene;
    sl_box cell;
    double error_angle;
    const uint32_t *objects; ///< With the next three, what is yet to be placed.
    const uint32_t *objects_end;
    const uint32_t *stand_ins;
    const uint32_t *stand_ins_end;
    sl_u32s *kept_objects;
    sl_u32s kept_stand_ins;
    uint64_t bytes; ///< Of all that is kept.
} coarsening;

const sl_stand_in_record *sl_sound_stand_in(const sl_scene *scene, uint32_t index) {
    const sl_stand_in_record *record = sl_scene_stand_in(scene, SL_FIRST_STAND_IN + index);
    bool is_sound = record && record->first < record->end &&
                    record->end <= scene->base->info.object_count && record->next > index &&
                    record->next <= scene->info.stand_in_count;
    return is_sound ? record : NULL;
}

static bool has_lost_a_member(const sl_scene *scene, const sl_stand_in_record *stand_in) {
    if (!scene->overlay) {
        return false;
    }
    const sl_u32s *removed = &scene->overlay->removed;
    size_t at = sl_search_u32(removed->items, removed->count, stand_in->first);
    return at < removed->count && removed->items[at] < stand_in->end;
}

double sl_stand_in_error_angle(const sl_scene *scene, const sl_stand_in_record *stand_in,
                               sl_box cell) {
    const float *low = stand_in->object.min;
    const float *high = stand_in->object.max;
    const sl_box swept = {{low[0] - cell.max.x, low[1] - cell.max.y, low[2] - cell.max.z},
                          {high[0] - cell.min.x, high[1] - cell.min.y, high[2] - cell.min.z}};
    double distance_m = sqrt(sl_box_distance_squared(swept, (sl_vec3){0}));
    bool serves =
        stand_in->object.geometry_size > 0 && distance_m > 0 && !has_lost_a_member(scene, stand_in);
    return serves ? stand_in->error_m / distance_m : INFINITY;
}

static bool keep_objects_before(coarsening *self, uint32_t end) {
    for (; self->objects < self->objects_end && *self->objects < end; self->objects++) {
        self->bytes +=
            sl_scene_record(self->scene, *self->objects)->geometry_size + OBJECT_EXTRA_BYTES;
        if (!SL_PUSH(self->kept_objects, *self->objects)) {
            return false;
        }
    }
    return true;
}

static bool has_stand_in_before(const coarsening *self, uint32_t index) {
    return self->stand_ins < self->stand_ins_end && *self->stand_ins < SL_FIRST_STAND_IN + index;
}

static sl_status visit_all(coarsening *self, uint32_t first, uint32_t end, int depth,
                           sl_error *error);

static sl_status visit(coarsening *self, uint32_t index, const sl_stand_in_record *stand_in,
                       int depth, sl_error *error) {
    const size_t object_count = self->kept_objects->count;
    const size_t stand_in_count = self->kept_stand_ins.count;
    const uint64_t bytes_with_it =
        self->bytes + stand_in->object.geometry_size + STAND_IN_EXTRA_BYTES;
    bool is_listed = has_stand_in_before(self, index + 1);
    if (is_listed) {
        self->stand_ins++;
    } else {
        SL_TRY(visit_all(self, index + 1, stand_in->next, depth + 1, error));
    }
    if (!keep_objects_before(self, stand_in->end)) {
        return SL_FAIL_MEMORY(error);
    }
    if (!is_listed &&
        (bytes_with_it >= self->bytes ||
         !(sl_stand_in_error_angle(self->scene, stand_in, self->cell) <= self->error_angle))) {
        return SL_OK;
    }
    self->kept_objects->count = object_count;
    self->kept_stand_ins.count = stand_in_count;
    self->bytes = bytes_with_it;
    return SL_PUSH(&self->kept_stand_ins, SL_FIRST_STAND_IN + index) ? SL_OK
                                                                     : SL_FAIL_MEMORY(error);
}

/// Visits those of a run of siblings that stand for anything listed.
static sl_status visit_all(coarsening *self, uint32_t first, uint32_t end, int depth,
                           sl_error *error) {
    for (uint32_t index = first; index < end;) {
        const sl_stand_in_record *stand_in = sl_sound_stand_in(self->scene, index);
        if (!stand_in || stand_in->next > end || depth > DEEPEST_STAND_IN) {
            return sl_scene_fail_damaged(self->scene, error);
        }
        if (!keep_objects_before(self, stand_in->first)) {
            return SL_FAIL_MEMORY(error);
        }
        if ((self->objects < self->objects_end && *self->objects < stand_in->end) ||
            has_stand_in_before(self, stand_in->next)) {
            SL_TRY(visit(self, index, stand_in, depth, error));
        }
        index = stand_in->next;
    }
    return SL_OK;
}

sl_status sl_coarsen(const sl_scene *scene, sl_box cell, double error_angle, const uint32_t *ids,
                     size_t count, sl_u32s *out, sl_error *error) {
    out->count = 0;
    if (count == 0) {
        return SL_OK;
    }
    const uint32_t *stand_ins = ids + sl_search_u32(ids, count, SL_FIRST_STAND_IN);
    coarsening self = {scene,     cell,        error_angle, ids, stand_ins,
                       stand_ins, ids + count, out,         {0}, 0};
    sl_status status = visit_all(&self, 0, scene->info.stand_in_count, 0, error);
    bool ok = keep_objects_before(&self, SL_FIRST_STAND_IN);
    for (size_t i = 0; ok && i < self.kept_stand_ins.count; i++) {
        ok = SL_PUSH(out, self.kept_stand_ins.items[i]);
    }
    SL_RELEASE(&self.kept_stand_ins);
    return ok ? status : SL_FAIL_MEMORY(error);
}
