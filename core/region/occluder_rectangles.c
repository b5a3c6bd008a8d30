// Koltun's greedy choice in three dimensions. Entities keep to where there are objects, so what a
// rectangle hides is counted on spots that are scattered over objects, and thin out with distance.
// A candidate's spots are a set of bits, which makes a round of the choice a few population counts.
#include "region/occluder_rectangles.h"

#include "base/error.h"
#include "base/random.h"
#include "region/walk.h"

/// A branch is stood for by one object once it is no wider than this share of its distance.
static const double SAMPLE_WIDTH_SHARE = 0.5;
/// Spots lie this far round an object: a person may stand on it, or beside it.
static const double SPOT_REACH_M = 1;

typedef struct sampling {
    sl_u32s *objects;
    sl_vec2 middle;
} sampling;

static sl_walk_step sample_branch(void *context, const sl_branch *branch) {
    const sampling *s = context;
    sl_box box = branch->box;
    sl_vec2 place = {(box.min.x + box.max.x) / 2, (box.min.y + box.max.y) / 2};
    double width = sl_max(box.max.x - box.min.x, box.max.y - box.min.y);
    uint32_t count = branch->end - branch->first;
    if (count > 1 && width > SAMPLE_WIDTH_SHARE * sl_vec2_length(sl_vec2_sub(place, s->middle))) {
        return SL_WALK_ENTER;
    }
    return SL_PUSH(s->objects, branch->first + count / 2) ? SL_WALK_SKIP : SL_WALK_OUT_OF_MEMORY;
}

static void scatter_spots(sl_rectangle_chooser *chooser, const sl_scene *scene) {
    sl_random random = {0};
    for (size_t i = 0; i < SL_SPOTS; i++) {
        uint32_t object = chooser->objects.items[i * chooser->objects.count / SL_SPOTS];
        sl_box box = sl_box_grow(sl_scene_object_bounds(scene, object), SPOT_REACH_M);
        sl_vec3 *spot = &chooser->slicer.spots[i];
        spot->x = sl_random_between(&random, box.min.x, box.max.x);
        spot->y = sl_random_between(&random, box.min.y, box.max.y);
        spot->z = sl_random_between(&random, box.min.z, box.max.z);
    }
}

static uint32_t count_new(const sl_spot_set *hides, const sl_spot_set *hidden) {
    int count = 0;
    for (int w = 0; w < SL_SPOT_WORDS; w++) {
        count += __builtin_popcountll(hides->words[w] & ~hidden->words[w]);
    }
    return (uint32_t)count;
}

static const sl_rectangle *find_best(sl_slicer *slicer, const sl_spot_set *hidden) {
    const sl_rectangle *best = NULL;
    uint32_t to_beat = 0;
    for (size_t i = 0; i < slicer->rectangles.count; i++) {
        sl_rectangle *next = &slicer->rectangles.items[i];
        if (next->most_hidden > to_beat) {
            next->most_hidden = count_new(&next->hides, hidden);
        }
        if (next->most_hidden > to_beat) {
            best = next;
            to_beat = next->most_hidden;
        }
    }
    return best;
}

sl_status sl_choose_rectangles(sl_rectangle_chooser *chooser, const sl_scene *scene, sl_box cell,
                               const sl_box *reached, size_t reached_count, sl_occluder *occluders,
                               size_t *count, sl_error *error) {
    *count = 0;
    chooser->objects.count = 0;
    sampling s = {&chooser->objects, sl_vec3_xy(sl_box_center(cell))};
    SL_TRY(sl_walk_scene(scene, sample_branch, &s, error));
    if (chooser->objects.count == 0) {
        return SL_OK;
    }
    scatter_spots(chooser, scene);
    sl_box region = sl_box_union(sl_scene_get_info(scene)->bounds, cell);
    if (!sl_find_rectangles(&chooser->slicer, cell, region, reached, reached_count)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_spot_set hidden = {0};
    for (const sl_rectangle *best = NULL;
         *count < SL_MOST_OCCLUDERS && (best = find_best(&chooser->slicer, &hidden));) {
        occluders[(*count)++] = best->occluder;
        sl_spot_set_add(&hidden, &best->hides);
    }
    return SL_OK;
}

void sl_rectangle_chooser_release(sl_rectangle_chooser *chooser) {
    SL_RELEASE(&chooser->slicer.lumps);
    SL_RELEASE(&chooser->slicer.ahead);
    SL_RELEASE(&chooser->slicer.cut);
    SL_RELEASE(&chooser->slicer.rectangles);
    SL_RELEASE(&chooser->objects);
}
