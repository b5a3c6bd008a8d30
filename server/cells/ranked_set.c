#include "cells/ranked_set.h"

#include "base/error.h"
#include "base/ladder.h"
#include "base/map.h"

/// Most of a stand-in's bounds is air.
static const float UNSURVEYED_EXPOSURE = 0.1F;

static bool rank_textures(sl_ranked_set *set, const sl_scene *scene) {
    sl_map seen = {0};
    bool ok = true;
    for (size_t rank = 0; ok && rank < set->count; rank++) {
        uint32_t index = set->order[rank];
        size_t count = 0;
        const uint32_t *textures = sl_scene_object_textures(scene, set->ids[index], &count);
        for (size_t i = 0; ok && i < count; i++) {
            const sl_ranked_texture ranked = {textures[i], set->bytes_through[index]};
            if (!sl_map_find(&seen, textures[i]) && sl_scene_texture(scene, textures[i]).size > 0) {
                ok = sl_map_put(&seen, textures[i], 0) && SL_PUSH(&set->textures, ranked);
            }
        }
    }
    sl_map_release(&seen);
    return ok;
}

/// `yields` come in as exposures. Here a byte is what a triangle is to a frame's budget.
static bool rank_objects(sl_ranked_set *set, const sl_scene *scene, sl_box cell) {
    sl_ladder ladder = {0};
    bool ok = sl_ladder_reset(&ladder, set->count);
    for (uint32_t i = 0; ok && i < set->count; i++) {
        size_t size = 0;
        sl_scene_object_geometry(scene, set->ids[i], &size);
        set->yields[i] /= (float)(size + SL_OBJECT_HEADER_BYTES);
        double projected = sl_projected_size(sl_scene_object_bounds(scene, set->ids[i]), cell);
        sl_ladder_set(&ladder, i, set->yields[i] * (float)projected);
    }
    if (ok) {
        sl_ladder_sort(&ladder);
    }
    for (size_t rank = 0; ok && rank < set->count; rank++) {
        uint32_t index = sl_ladder_at(&ladder, rank);
        size_t size = 0;
        sl_scene_object_geometry(scene, set->ids[index], &size);
        set->geometry_bytes += size;
        set->order[rank] = index;
        set->bytes_through[index] =
            set->geometry_bytes < UINT32_MAX ? (uint32_t)set->geometry_bytes : UINT32_MAX;
    }
    sl_ladder_release(&ladder);
    return ok;
}

static sl_status find_exposures(sl_ranked_set *set, sl_lookout *lookout, sl_box cell,
                                sl_error *error) {
    size_t surveyed = lookout ? sl_search_u32(set->ids, set->count, SL_FIRST_STAND_IN) : 0;
    for (size_t i = surveyed; i < set->count; i++) {
        set->yields[i] = UNSURVEYED_EXPOSURE;
    }
    return surveyed > 0 ? sl_lookout_survey(lookout, cell, set->ids, surveyed, set->yields, error)
                        : SL_OK;
}

sl_status sl_ranked_set_build(sl_ranked_set *set, const sl_scene *scene, sl_lookout *lookout,
                              sl_box cell, const uint32_t *ids, size_t count, sl_error *error) {
    *set = (sl_ranked_set){.ids = ids,
                           .count = count,
                           .yields = calloc(count + 1, sizeof *set->yields),
                           .order = calloc(count + 1, sizeof *set->order),
                           .bytes_through = calloc(count + 1, sizeof *set->bytes_through)};
    sl_status status = set->yields && set->order && set->bytes_through
                           ? find_exposures(set, lookout, cell, error)
                           : SL_FAIL_MEMORY(error);
    if (status == SL_OK && !(rank_objects(set, scene, cell) && rank_textures(set, scene))) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status != SL_OK) {
        sl_ranked_set_release(set);
    }
    return status;
}

void sl_ranked_set_release(sl_ranked_set *set) {
    free(set->yields);
    free(set->order);
    free(set->bytes_through);
    SL_RELEASE(&set->textures);
    *set = (sl_ranked_set){0};
}

size_t sl_ranked_set_bytes(const sl_ranked_set *set) {
    return set->count * (3 * sizeof(uint32_t) + sizeof(float)) +
           set->textures.capacity * sizeof(sl_ranked_texture);
}
