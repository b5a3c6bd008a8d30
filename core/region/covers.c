#include "region/covers.h"

#include "base/error.h"
#include "detail/cut.h"

sl_status sl_find_covers(const sl_scene *scene, sl_box cell, double error_angle, sl_covers *covers,
                         sl_error *error) {
    covers->all.count = 0;
    covers->latest = 0;
    uint32_t covered_to = 0;
    for (uint32_t index = 0; index < scene->info.stand_in_count;) {
        const sl_stand_in_record *stand_in = sl_sound_stand_in(scene, index);
        if (!stand_in || stand_in->first < covered_to) {
            return sl_scene_fail_damaged(scene, error);
        }
        double angle = sl_stand_in_error_angle(scene, stand_in, cell);
        if (!(isfinite(angle) && angle <= error_angle)) {
            index++; // Its first child, if it has any.
            continue;
        }
        const sl_cover cover = {stand_in->first, stand_in->end, SL_FIRST_STAND_IN + index,
                                stand_in->object.geometry_size};
        if (!SL_PUSH(&covers->all, cover)) {
            return SL_FAIL_MEMORY(error);
        }
        covered_to = stand_in->end;
        index = stand_in->next;
    }
    return SL_OK;
}

/// NULL if no cover has the object.
static sl_cover *cover_of(sl_covers *covers, uint32_t object) {
    if (!covers || covers->all.count == 0) {
        return NULL;
    }
    sl_cover *at = &covers->all.items[covers->latest];
    bool is_last = covers->latest + 1 == covers->all.count;
    if ((object < at->first && covers->latest > 0) || (!is_last && object >= at[1].first)) {
        at = covers->all.items;
        for (size_t left = covers->all.count; left > 1; left -= left / 2) {
            at += at[left / 2].first <= object ? left / 2 : 0;
        }
        covers->latest = (size_t)(at - covers->all.items);
    }
    return at->first <= object && object < at->end ? at : NULL;
}

bool sl_cover_is_taken(sl_covers *covers, uint32_t first, uint32_t end) {
    const sl_cover *cover = cover_of(covers, first);
    return cover && cover->spare_bytes == 0 && end <= cover->end;
}

bool sl_take_cover(sl_covers *covers, uint32_t first, uint32_t end) {
    sl_cover *cover = cover_of(covers, first);
    if (!cover || end > cover->end) {
        return false;
    }
    cover->spare_bytes = 0;
    return true;
}

void sl_mark_and_count(sl_marks *visible, sl_covers *covers, const sl_scene *scene,
                       uint32_t object) {
    sl_cover *cover = sl_is_marked(visible, object) ? NULL : cover_of(covers, object);
    sl_mark(visible, object);
    if (cover) {
        uint32_t bytes = scene->objects[object].geometry_size;
        cover->spare_bytes -= bytes < cover->spare_bytes ? bytes : cover->spare_bytes;
    }
}

bool sl_append_taken(const sl_covers *covers, sl_u32s *ids) {
    for (size_t i = 0; i < covers->all.count; i++) {
        if (covers->all.items[i].spare_bytes == 0 && !SL_PUSH(ids, covers->all.items[i].id)) {
            return false;
        }
    }
    return true;
}

static bool append_objects(const sl_scene *scene, uint32_t first, uint32_t end, sl_u32s *ids) {
    for (uint32_t object = first; object < end; object++) {
        if (sl_scene_has_object(scene, object) && !SL_PUSH(ids, object)) {
            return false;
        }
    }
    return true;
}

bool sl_list_whole_cut(const sl_covers *covers, const sl_scene *scene, sl_u32s *ids) {
    ids->count = 0;
    bool ok = true;
    uint32_t next = 0;
    for (size_t i = 0; ok && i < covers->all.count; i++) {
        ok = append_objects(scene, next, covers->all.items[i].first, ids);
        next = covers->all.items[i].end;
    }
    ok = ok && append_objects(scene, next, scene->info.object_count, ids);
    for (size_t i = 0; ok && i < covers->all.count; i++) {
        ok = SL_PUSH(ids, covers->all.items[i].id);
    }
    return ok;
}
