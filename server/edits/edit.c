#include "edits/edit.h"

#include "base/error.h"
#include "base/memory_file.h"
#include "geometry/vector.h"

#include <stdio.h>
#include <unistd.h>

void sl_edit_release(sl_edit *edit) {
    SL_RELEASE(&edit->features);
    SL_RELEASE(&edit->model);
    free(edit->id);
    free(edit->attributes);
    free(edit->key);
    *edit = (sl_edit){0};
}

const char *sl_edit_kind_word(sl_edit_kind kind) {
    static const char *const WORDS[] = {[SL_EDIT_NONE] = "none",
                                        [SL_EDIT_ADD] = "add",
                                        [SL_EDIT_MOVE] = "move",
                                        [SL_EDIT_REMOVE] = "remove",
                                        [SL_EDIT_UNDO] = "undo"};
    return WORDS[kind];
}

sl_status sl_open_model(const sl_bytes *file, sl_scene **model, sl_error *error) {
    int descriptor = -1;
    SL_TRY(sl_open_memory_file(file, &descriptor, error));
    char path[sizeof "/proc/self/fd/2147483647"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    sl_status status = sl_scene_open(path, model, error);
    close(descriptor);
    SL_TRY(status);
    status = sl_scene_check(*model, error);
    if (status != SL_OK) {
        sl_scene_close(*model);
        *model = NULL;
    }
    return status;
}

static sl_status add_model(sl_edit *edit, const sl_scene *scene, sl_scene **revision,
                           sl_error *error) {
    if (!SL_RESIZE(&edit->features, 1)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_scene *model = NULL;
    SL_TRY(sl_open_model(&edit->model, &model, error));
    sl_status status =
        sl_scene_add_model(scene, model, edit->map, edit->id, edit->attributes, revision, error);
    sl_scene_close(model);
    if (status == SL_OK) {
        edit->features.items[0] = sl_scene_get_edit(*revision)->feature;
    }
    return status;
}

static sl_status take_step(sl_edit *edit, size_t step, const sl_scene *scene, sl_scene **revision,
                           sl_error *error) {
    switch (edit->kind) {
    case SL_EDIT_ADD:
        return add_model(edit, scene, revision, error);
    case SL_EDIT_MOVE:
        return sl_scene_move_feature(scene, edit->features.items[step], edit->map, revision, error);
    case SL_EDIT_REMOVE:
        return sl_scene_remove_feature(scene, edit->features.items[step], revision, error);
    default:
        return sl_scene_undo(scene, revision, error);
    }
}

static sl_box with_box(sl_box all, sl_box box) {
    return box.min.x <= box.max.x ? sl_box_union(all, box) : all;
}

sl_status sl_edit_apply(sl_edit *edit, const sl_scene *scene, sl_scene **revision,
                        sl_error *error) {
    size_t steps = edit->kind == SL_EDIT_ADD ? 1 : edit->features.count;
    sl_scene *latest = sl_scene_retain(scene);
    edit->bounds = sl_box_empty();
    for (size_t step = 0; step < steps; step++) {
        sl_scene *next = NULL;
        sl_status status = take_step(edit, step, latest, &next, error);
        sl_scene_close(latest);
        SL_TRY(status);
        latest = next;
        const sl_edit_info *done = sl_scene_get_edit(latest);
        edit->bounds = with_box(with_box(edit->bounds, done->cleared), done->filled);
    }
    edit->revision = sl_scene_get_edit(latest)->revision;
    edit->scene_before = sl_scene_get_info(scene)->id;
    edit->scene_after = sl_scene_get_info(latest)->id;
    *revision = latest;
    return SL_OK;
}
