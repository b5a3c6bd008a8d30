#include "region/city/indoors.h"

#include "base/error.h"
#include "region/proxy/records.h"
#include "region/walk.h"
#include "scene/scene.h"

typedef struct search {
    const sl_scene *scene;
    sl_marks *visible;
    sl_covers *covers;
    sl_box reach;
} search;

static sl_walk_step mark_in_reach(void *context, const sl_branch *branch) {
    const search *s = context;
    if (!sl_box_meets_xy(branch->box, s->reach) ||
        sl_take_cover(s->covers, branch->first, branch->end)) {
        return SL_WALK_SKIP;
    }
    if (branch->end - branch->first == 1 &&
        sl_box_meets_xy(sl_scene_object_bounds(s->scene, branch->first), s->reach)) {
        sl_mark(s->visible, branch->first);
    }
    return SL_WALK_ENTER;
}

/// A ring's slope speaks for all that lies beyond it, so those inside the reach can say nothing.
static void clear_horizon(sl_horizon *horizon, sl_box reach) {
    sl_vec2 span = sl_vec3_xy(sl_box_size(sl_box_union(reach, horizon->cell)));
    for (int ring = 0; ring < SL_HORIZON_RINGS && !(horizon->radii[ring] > sl_vec2_length(span));
         ring++) {
        for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
            horizon->slopes[wedge][ring] = -INFINITY;
        }
    }
}

sl_status sl_look_from_hollows(const sl_scene *scene, sl_marks *visible, sl_covers *covers,
                               sl_horizon *horizon, bool *is_indoors, sl_error *error) {
    const sl_section *section = &scene->file.sections[SL_SECTION_HOLLOWS];
    const sl_hollow_record *hollows = section->records;
    sl_box cell = horizon->cell;
    search s = {scene, visible, covers, sl_box_empty()};
    *is_indoors = false;
    size_t added_count = scene->overlay ? scene->overlay->hollows.count : 0;
    for (size_t i = 0; i < section->count + added_count; i++) {
        const sl_hollow_record *hollow =
            i < section->count ? &hollows[i] : &scene->overlay->hollows.items[i - section->count];
        sl_box eyes = hollow->eyes;
        if (sl_box_meets_xy(eyes, cell) && cell.min.z < eyes.max.z && cell.max.z >= eyes.min.z &&
            !sl_box_holds(s.reach, hollow->reach)) {
            *is_indoors = true;
            s.reach = hollow->reach;
            clear_horizon(horizon, s.reach);
            SL_TRY(sl_walk_scene(scene, mark_in_reach, &s, error));
        }
    }
    return SL_OK;
}
