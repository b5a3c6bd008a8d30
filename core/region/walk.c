#include "region/walk.h"

#include "base/error.h"
#include "scene/hierarchy.h"
#include "scene/scene.h"

typedef struct walker {
    const sl_scene *scene;
    sl_walk_step (*visit)(void *context, const sl_branch *branch);
    void *context;
    sl_error *error;
} walker;

static sl_status walk_node(const walker *w, uint32_t number, const sl_branch *whole, int depth) {
    const sl_node *node = sl_scene_node(w->scene, number);
    if (!node || depth > SL_DEEPEST_NODE || node->first[0] != whole->first ||
        node->first[node->child_count] != whole->end) {
        return sl_scene_fail_damaged(w->scene, w->error);
    }
    for (uint32_t i = 0; i < node->child_count; i++) {
        sl_branch branch = {sl_node_child_box(node, i), node->first[i], node->first[i + 1]};
        bool is_removed =
            branch.end - branch.first == 1 && !sl_scene_has_object(w->scene, branch.first);
        sl_walk_step step = is_removed ? SL_WALK_SKIP : w->visit(w->context, &branch);
        if (step == SL_WALK_OUT_OF_MEMORY) {
            return SL_FAIL_MEMORY(w->error);
        }
        if (step == SL_WALK_ENTER && node->node[i]) {
            SL_TRY(walk_node(w, node->node[i], &branch, depth + 1));
        }
    }
    return SL_OK;
}

sl_status sl_walk_scene(const sl_scene *scene,
                        sl_walk_step (*visit)(void *context, const sl_branch *branch),
                        void *context, sl_error *error) {
    const walker w = {scene, visit, context, error};
    uint32_t first_added = scene->base->info.object_count;
    SL_TRY(walk_node(&w, 0, &(sl_branch){.end = first_added}, 0));
    for (uint32_t object = first_added; object < scene->info.object_count; object++) {
        sl_branch branch = {sl_scene_added_object(scene, object)->reach, object, object + 1};
        branch.box.min.z = -INFINITY;
        if (sl_scene_has_object(scene, object) &&
            visit(context, &branch) == SL_WALK_OUT_OF_MEMORY) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
