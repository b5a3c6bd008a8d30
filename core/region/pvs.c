#include "region/pvs.h"

#include "edit/sunken.h"
#include "region/walk.h"

sl_pvs *sl_pvs_create(void) {
    return calloc(1, sizeof(sl_pvs));
}

void sl_pvs_destroy(sl_pvs *pvs) {
    if (pvs) {
        SL_RELEASE(&pvs->objects);
        free(pvs);
    }
}

sl_status sl_pvs_finish(sl_pvs *pvs, sl_pvs *draft, sl_status status) {
    if (status == SL_OK) {
        SL_RELEASE(&pvs->objects);
        *pvs = *draft;
    } else {
        SL_RELEASE(&draft->objects);
    }
    return status;
}

sl_box sl_pvs_bounds(const sl_pvs *pvs) {
    return pvs->bounds;
}

const uint32_t *sl_pvs_objects(const sl_pvs *pvs, size_t *count) {
    *count = pvs->objects.count;
    return pvs->objects.items;
}

const sl_occluder *sl_pvs_occluders(const sl_pvs *pvs, size_t *count) {
    *count = pvs->occluder_count;
    return pvs->occluders;
}

bool sl_pvs_hides_box(const sl_pvs *pvs, sl_box box) {
    return sl_occluders_hide(pvs->occluders, pvs->occluder_count, pvs->bounds, box);
}

typedef struct culling {
    const sl_scene *scene;
    sl_pvs draft;
    sl_umbra umbrae[SL_MOST_OCCLUDERS];
} culling;

static sl_walk_step cull_branch(void *context, const sl_branch *branch) {
    culling *c = context;
    bool is_object = branch->end - branch->first == 1;
    sl_box box = branch->box;
    box.min.z = is_object ? sl_scene_object_bounds(c->scene, branch->first).min.z
                          : sl_scene_get_info(c->scene)->bounds.min.z;
    bool is_sunken = sl_is_sunken(c->scene, box);
    for (size_t i = 0; !is_sunken && i < c->draft.occluder_count; i++) {
        if (sl_umbra_holds(&c->umbrae[i], box)) {
            return SL_WALK_SKIP;
        }
    }
    return !is_object || SL_PUSH(&c->draft.objects, branch->first) ? SL_WALK_ENTER
                                                                   : SL_WALK_OUT_OF_MEMORY;
}

sl_status sl_pvs_cull_scene(const sl_pvs *pvs, const sl_scene *scene, size_t occluder_count,
                            sl_pvs *out, sl_error *error) {
    culling c = {.scene = scene, .draft = *pvs};
    c.draft.objects = (sl_u32s){0};
    c.draft.occluder_count =
        occluder_count < pvs->occluder_count ? occluder_count : pvs->occluder_count;
    for (size_t i = 0; i < c.draft.occluder_count; i++) {
        c.umbrae[i] = sl_umbra_of(&pvs->occluders[i], pvs->bounds);
    }
    return sl_pvs_finish(out, &c.draft, sl_walk_scene(scene, cull_branch, &c, error));
}
