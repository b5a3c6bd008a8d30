#include "edit/cleared.h"

#include "region/cube_cells.h"
#include "scene/scene.h"

void sl_visit_cleared(const sl_scene *scene, uint32_t revision,
                      void (*visit)(void *context, sl_box box), void *context) {
    for (const sl_change *change = scene->overlay ? scene->overlay->change : NULL;
         change && change->info.revision > revision; change = change->previous) {
        const sl_box cleared = change->info.cleared;
        if (change->opens_solids) {
            visit(context, sl_box_grow((sl_box){0}, SL_FARTHEST_EYE_M));
        } else if (cleared.min.x <= cleared.max.x) {
            // A slit beside it that counted as closed is open too.
            visit(context, sl_box_grow(cleared, scene->info.smallest_gap_m));
        }
        for (size_t i = 0; i < change->hollows.count; i++) {
            visit(context, change->hollows.items[i].eyes);
        }
    }
}
