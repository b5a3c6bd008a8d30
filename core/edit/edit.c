#include "base/error.h"
#include "edit/steps.h"
#include "geometry/affine.h"
#include "region/walk.h"

#include <string.h>
#include <xxhash.h>

typedef struct search {
    sl_box area;
    sl_u32s *found;
} search;

static sl_walk_step list_near(void *context, const sl_branch *branch) {
    const search *self = context;
    if (!sl_box_meets_xy(branch->box, self->area)) {
        return SL_WALK_SKIP;
    }
    return branch->end - branch->first > 1 || SL_PUSH(self->found, branch->first)
               ? SL_WALK_ENTER
               : SL_WALK_OUT_OF_MEMORY;
}

sl_status sl_find_near(const sl_scene *scene, sl_box area, sl_u32s *found, sl_error *error) {
    found->count = 0;
    return sl_walk_scene(scene, list_near, &(search){area, found}, error);
}

bool sl_change_removes(const sl_change *change, uint32_t object) {
    return change->removed.count > 0 &&
           bsearch(&object, change->removed.items, change->removed.count, sizeof object,
                   sl_compare_u32);
}

bool sl_scene_feature_bounds(const sl_scene *scene, uint32_t feature, sl_box *bounds) {
    *bounds = sl_box_empty();
    for (uint32_t i = 0; feature != SL_NO_FEATURE && i < scene->info.object_count; i++) {
        if (sl_scene_object_feature(scene, i) == feature) {
            *bounds = sl_box_union(*bounds, sl_scene_object_bounds(scene, i));
        }
    }
    return bounds->min.x <= bounds->max.x;
}

/// Clients and stored cells keep these ids, so what goes into them must never change.
static void mix_in(sl_change *change, const void *bytes, size_t size) {
    change->id = XXH3_64bits_withSeed(bytes, size, change->id);
}

/// Returns NULL when out of memory.
static sl_change *begin(const sl_scene *scene, sl_edit_kind kind, uint32_t feature) {
    sl_change *change = calloc(1, sizeof *change);
    if (!change) {
        return NULL;
    }
    atomic_init(&change->references, 1);
    if (scene->overlay) {
        change->previous = scene->overlay->change;
        atomic_fetch_add(&change->previous->references, 1);
        change->below = change->previous->standing;
    }
    change->standing = change;
    change->first_object = scene->info.object_count;
    uint32_t revision = sl_scene_get_edit(scene)->revision + 1;
    change->info =
        (sl_edit_info){revision, kind, feature, 0, revision, sl_box_empty(), sl_box_empty()};
    change->id = scene->info.id;
    const uint32_t what[] = {kind, feature};
    mix_in(change, what, sizeof what);
    return change;
}

static sl_status take_map(sl_change *change, sl_affine map, sl_error *error) {
    sl_affine inverse = sl_affine_inverse(&map);
    const sl_vec3 columns[] = {map.x, map.y, map.z, map.origin};
    for (size_t i = 0; i < SL_LENGTH(columns); i++) {
        if (!sl_vec3_is_finite(columns[i]) || !sl_vec3_is_finite(inverse.origin)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "the placement is not all numbers, or has a scale of zero");
        }
        // A log may not keep the sign of a zero, and this drops it.
        sl_vec3 column = sl_vec3_add(columns[i], (sl_vec3){0, 0, 0});
        mix_in(change, &column, sizeof column);
    }
    return SL_OK;
}

static sl_status list_removed(const sl_scene *scene, sl_change *change, sl_error *error) {
    uint32_t feature = change->info.feature;
    if (feature >= scene->info.feature_count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no feature %u; the scene has %u",
                       feature, scene->info.feature_count);
    }
    for (uint32_t i = 0; i < scene->info.object_count; i++) {
        if (sl_scene_object_feature(scene, i) != feature) {
            continue;
        }
        if (sl_scene_object_kind(scene, i) == SL_KIND_GROUND) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "feature %u is part of the ground, which cannot be edited", feature);
        }
        if (!SL_PUSH(&change->removed, i)) {
            return SL_FAIL_MEMORY(error);
        }
        change->info.cleared = sl_box_union(change->info.cleared, sl_scene_object_bounds(scene, i));
    }
    return change->removed.count > 0
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_ARGUMENT,
                         "feature %u has no objects: it was removed, or merged at import", feature);
}

static sl_status prepare_solvers(const sl_scene *scene, sl_change *change, sl_error *error) {
    SL_TRY(change->removed.count > 0 ? sl_drop_leaning_prisms(scene, change, error) : SL_OK);
    SL_TRY(change->objects.count > 0 ? sl_build_added_proxies(scene, change, error) : SL_OK);
    return scene->file.sections[SL_SECTION_ROOMS].count > 0 ? sl_relink_rooms(scene, change, error)
                                                            : SL_OK;
}

/// Ends an edit that has gone as `status` says, and gives up the change.
static sl_status finish(const sl_scene *scene, sl_change *change, sl_status status,
                        sl_scene **revision, sl_error *error) {
    *revision = NULL;
    status = status == SL_OK ? prepare_solvers(scene, change, error) : status;
    if (status != SL_OK) {
        sl_change_release(change);
        return status;
    }
    *revision = sl_revision_create(scene->base, change);
    return *revision ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status name_feature(sl_change *change, const char *id, const char *attributes,
                              sl_error *error) {
    change->feature_id = strdup(id ? id : "");
    change->attributes = strdup(attributes && attributes[0] ? attributes : "{}");
    if (!change->feature_id || !change->attributes) {
        return SL_FAIL_MEMORY(error);
    }
    mix_in(change, change->feature_id, strlen(change->feature_id));
    mix_in(change, change->attributes, strlen(change->attributes));
    return SL_OK;
}

sl_status sl_scene_add_model(const sl_scene *scene, const sl_scene *model, sl_affine placement,
                             const char *id, const char *attributes, sl_scene **revision,
                             sl_error *error) {
    sl_change *change = begin(scene, SL_EDIT_ADD, scene->info.feature_count);
    sl_status status = change ? take_map(change, placement, error) : SL_FAIL_MEMORY(error);
    status = status == SL_OK ? name_feature(change, id, attributes, error) : status;
    if (status == SL_OK) {
        mix_in(change, &model->info.id, sizeof model->info.id);
        status = sl_place_model(scene, model, &placement, change, error);
    }
    return finish(scene, change, status, revision, error);
}

sl_status sl_scene_move_feature(const sl_scene *scene, uint32_t feature, sl_affine motion,
                                sl_scene **revision, sl_error *error) {
    sl_change *change = begin(scene, SL_EDIT_MOVE, feature);
    sl_status status = change ? take_map(change, motion, error) : SL_FAIL_MEMORY(error);
    status = status == SL_OK ? list_removed(scene, change, error) : status;
    status = status == SL_OK ? sl_place_removed(scene, &motion, change, error) : status;
    return finish(scene, change, status, revision, error);
}

sl_status sl_scene_remove_feature(const sl_scene *scene, uint32_t feature, sl_scene **revision,
                                  sl_error *error) {
    sl_change *change = begin(scene, SL_EDIT_REMOVE, feature);
    sl_status status = change ? list_removed(scene, change, error) : SL_FAIL_MEMORY(error);
    return finish(scene, change, status, revision, error);
}

sl_status sl_scene_undo(const sl_scene *scene, sl_scene **revision, sl_error *error) {
    *revision = NULL;
    const sl_change *undone = scene->overlay ? scene->overlay->change->standing : NULL;
    if (!undone) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no edit to undo");
    }
    sl_change *change = begin(scene, SL_EDIT_UNDO, undone->info.feature);
    if (!change) {
        return SL_FAIL_MEMORY(error);
    }
    change->standing = undone->below;
    change->info.undone = undone->info.revision;
    change->info.undoable = undone->below ? undone->below->info.revision : 0;
    change->info.cleared = undone->info.filled;
    change->info.filled = undone->info.cleared;
    return finish(scene, change, SL_OK, revision, error);
}

const sl_edit_info *sl_scene_get_edit(const sl_scene *scene) {
    static const sl_edit_info NONE = {
        .feature = SL_NO_FEATURE,
        .cleared = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}},
        .filled = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}};
    return scene->overlay ? &scene->overlay->change->info : &NONE;
}
