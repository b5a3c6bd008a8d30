#include "cells/ranked_set.h"

#include "base/map.h"
#include "geometry/vector.h"

#include <stdlib.h>
#include <string.h>

/// Keeps the size of an object that touches the eye finite.
static const double NEAREST_M = 1;

static double gap(double low_a, double high_a, double low_b, double high_b) {
    return sl_max(0, sl_max(low_a - high_b, low_b - high_a));
}

double sl_projected_size(sl_box object, sl_box eyes) {
    sl_vec3 apart = {gap(object.min.x, object.max.x, eyes.min.x, eyes.max.x),
                     gap(object.min.y, object.max.y, eyes.min.y, eyes.max.y),
                     gap(object.min.z, object.max.z, eyes.min.z, eyes.max.z)};
    sl_vec3 size = sl_box_size(object);
    return sl_vec3_dot(size, size) / (sl_vec3_dot(apart, apart) + NEAREST_M * NEAREST_M);
}

static int compare_keys(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/// Sorts by falling size, then by index. The bits of floats that are not negative sort as they do.
static uint64_t key_of(float size, size_t index) {
    uint32_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    return (uint64_t)~bits << 32 | index;
}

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

bool sl_ranked_set_build(sl_ranked_set *set, const sl_scene *scene, sl_box eyes,
                         const uint32_t *ids, size_t count) {
    uint64_t *keys = malloc((count + 1) * sizeof *keys);
    uint32_t *arrays = malloc((2 * count + 1) * sizeof *arrays);
    if (!keys || !arrays) {
        free(keys);
        free(arrays);
        return false;
    }
    *set = (sl_ranked_set){
        .ids = ids, .count = count, .order = arrays, .bytes_through = arrays + count};
    for (size_t i = 0; i < count; i++) {
        keys[i] = key_of((float)sl_projected_size(sl_scene_object_bounds(scene, ids[i]), eyes), i);
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t rank = 0; rank < count; rank++) {
        uint32_t index = (uint32_t)keys[rank];
        size_t size = 0;
        sl_scene_object_geometry(scene, ids[index], &size);
        set->geometry_bytes += size;
        set->order[rank] = index;
        set->bytes_through[index] =
            set->geometry_bytes < UINT32_MAX ? (uint32_t)set->geometry_bytes : UINT32_MAX;
    }
    free(keys);
    if (!rank_textures(set, scene)) {
        sl_ranked_set_release(set);
        return false;
    }
    return true;
}

void sl_ranked_set_release(sl_ranked_set *set) {
    free(set->order);
    SL_RELEASE(&set->textures);
    *set = (sl_ranked_set){0};
}

size_t sl_ranked_set_search(const sl_ranked_set *set, uint32_t id) {
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (set->ids[middle] < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
