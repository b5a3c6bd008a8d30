// Whether a set outlives some edits. docs/visibility.md gives the argument.
#include "edit/steps.h"
#include "edit/sunken.h"
#include "region/pvs.h"

/// Finds the top of the stack of edits as it was on the scene with this id.
static bool find_standing(const sl_scene *scene, uint64_t id, const sl_change **standing) {
    const sl_change *change = scene->overlay ? scene->overlay->change : NULL;
    while (change && change->id != id) {
        change = change->previous;
    }
    *standing = change ? change->standing : NULL;
    return change || id == scene->base->info.id;
}

bool sl_scene_descends_from(const sl_scene *scene, uint64_t id) {
    const sl_change *standing = NULL;
    return find_standing(scene, id, &standing);
}

static bool lists(const sl_pvs *pvs, uint32_t object) {
    return pvs->objects.count > 0 &&
           bsearch(&object, pvs->objects.items, pvs->objects.count, sizeof object, sl_compare_u32);
}

static bool lists_any(const sl_pvs *pvs, const sl_u32s *objects) {
    for (size_t i = 0; i < objects->count; i++) {
        if (lists(pvs, objects->items[i])) {
            return true;
        }
    }
    return false;
}

/// For an object that may have come since the set was found.
static bool may_lack(const sl_pvs *pvs, const sl_scene *scene, uint32_t object) {
    if (!sl_scene_has_object(scene, object) || lists(pvs, object)) {
        return false;
    }
    return sl_may_show_from_beneath(scene, object, pvs->bounds) ||
           !sl_pvs_hides_box(pvs, sl_scene_object_bounds(scene, object));
}

/// Whether the cell may have eyes that were in a solid before the edit.
static bool gains_eyes(const sl_pvs *pvs, const sl_change *change) {
    bool gains = change->opens_solids || sl_boxes_touch(pvs->bounds, change->info.cleared);
    for (size_t i = 0; !gains && i < change->hollows.count; i++) {
        gains = sl_boxes_touch(pvs->bounds, change->hollows.items[i].eyes);
    }
    return gains;
}

static bool survives_doing(const sl_pvs *pvs, const sl_scene *scene, const sl_change *change) {
    bool survives = !gains_eyes(pvs, change) && !lists_any(pvs, &change->removed) &&
                    !lists_any(pvs, &change->neighbours);
    for (uint32_t i = 0; survives && i < change->objects.count; i++) {
        survives = !may_lack(pvs, scene, change->first_object + i);
    }
    return survives;
}

static bool survives_undoing(const sl_pvs *pvs, const sl_scene *scene, const sl_change *change) {
    bool survives = !sl_boxes_touch(pvs->bounds, change->info.filled);
    for (uint32_t i = 0; survives && i < change->objects.count; i++) {
        survives = !lists(pvs, change->first_object + i);
    }
    for (size_t i = 0; survives && i < change->removed.count; i++) {
        survives = !may_lack(pvs, scene, change->removed.items[i]);
    }
    return survives;
}

static uint32_t revision_of(const sl_change *change) {
    return change ? change->info.revision : 0;
}

/// The two stacks share their bottom, and only what lies above that counts. So a set that an edit
/// spoilt is good again once the edit is undone.
bool sl_pvs_holds_on(const sl_pvs *pvs, uint64_t found_on, const sl_scene *scene) {
    const sl_change *then = NULL;
    const sl_change *now = scene->overlay ? scene->overlay->change->standing : NULL;
    bool holds = find_standing(scene, found_on, &then);
    while (holds && then != now) {
        if (then && revision_of(then) > revision_of(now)) {
            holds = survives_undoing(pvs, scene, then);
            then = then->below;
        } else if (now) {
            holds = survives_doing(pvs, scene, now);
            now = now->below;
        }
    }
    return holds;
}
