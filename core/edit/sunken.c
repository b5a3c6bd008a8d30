#include "edit/sunken.h"

bool sl_may_show_from_beneath(const sl_scene *scene, uint32_t object, sl_box cell) {
    const sl_added_object *added = sl_scene_added_object(scene, object);
    sl_box bounds = sl_scene_object_bounds(scene, object);
    if (!added || !sl_is_sunken(scene, bounds)) {
        return false;
    }
    // Ground that covers the object, and has no edge between it and the cell, covers all the way.
    const sl_boxes *edges = scene->overlay->ground_edges;
    sl_box way = sl_box_union(cell, bounds);
    bool may_show = !added->is_covered || !edges;
    for (size_t i = 0; !may_show && i < edges->count; i++) {
        may_show = sl_box_meets_xy(edges->items[i], way);
    }
    return may_show;
}
