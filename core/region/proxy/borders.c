#include "region/proxy/borders.h"

#include "base/parallel.h"
#include "region/proxy/surface.h"

/// Nearly all edges cancel within a batch of neighbours, and only the rest are kept to the end.
enum {
    BATCH_OBJECTS = 1024
};

/// A rim of one object, with the point that shows which side the ground is on.
typedef struct lip {
    sl_rim rim;
    sl_vec3 inward;
    bool odd;
} lip;

typedef struct lip_set {
    SL_ARRAY(lip) lips;
    sl_welder ends;
    sl_map numbers;
} lip_set;

/// An edge that two objects share cancels out.
static bool toggle_lip(lip_set *set, lip added) {
    uint32_t a = 0;
    uint32_t b = 0;
    if (!sl_weld(&set->ends, sl_quantise(added.rim.from, SL_MESH_MOST_DECIMALS), &a) ||
        !sl_weld(&set->ends, sl_quantise(added.rim.to, SL_MESH_MOST_DECIMALS), &b)) {
        return false;
    }
    const uint64_t *number = sl_map_find_or_add(&set->numbers, sl_edge_key(a, b), set->lips.count);
    if (!number || (*number == set->lips.count && !SL_PUSH(&set->lips, added))) {
        return false;
    }
    set->lips.items[*number].odd ^= true;
    return true;
}

static double side_of(sl_vec3 from, sl_vec3 to, sl_vec3 point) {
    return sl_vec2_cross(sl_vec3_xy(sl_vec3_sub(to, from)), sl_vec3_xy(sl_vec3_sub(point, from)));
}

static bool collect_lips(const sl_face_set *surface, lip_set *set) {
    bool ok = true;
    for (size_t e = 0; ok && e < surface->edges.count; e++) {
        const sl_edge *edge = &surface->edges.items[e];
        if (edge->face_count % 2 == 0) {
            continue;
        }
        sl_vec3 from = surface->vertices.items[edge->ends[0]];
        lip added = {.rim = {from, surface->vertices.items[edge->ends[1]], 0, 0}, .inward = from};
        added.rim.tag = surface->faces.items[0].object;
        if (edge->face_count == 1) {
            const uint32_t *corners = surface->faces.items[edge->face_sum].corners;
            uint32_t third = corners[0] ^ corners[1] ^ corners[2] ^ edge->ends[0] ^ edge->ends[1];
            added.inward = surface->vertices.items[third];
        }
        ok = toggle_lip(set, added);
    }
    return ok;
}

/// Keeps the lips that border holes. One with no clear side is kept in both directions.
static bool keep_borders(sl_terrain *terrain, const lip_set *set) {
    if (set->lips.count == 0) {
        return true;
    }
    sl_rims rims = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < set->lips.count; i++) {
        const lip *next = &set->lips.items[i];
        ok = !next->odd || SL_PUSH(&rims, (sl_rim){next->rim.from, next->rim.to, i, 0});
    }
    ok = ok && sl_find_cracks(&rims, terrain->source->smallest_gap_m);
    for (size_t i = 0; ok && i < rims.count; i++) {
        if (isfinite(rims.items[i].crack_m)) {
            terrain->widest_crack_m = sl_max(terrain->widest_crack_m, rims.items[i].crack_m);
            continue;
        }
        const lip *border = &set->lips.items[rims.items[i].tag];
        sl_rim reversed = {border->rim.to, border->rim.from, border->rim.tag, 0};
        double side = side_of(border->rim.from, border->rim.to, border->inward);
        ok = (side < -SL_NOISE_M || SL_PUSH(&terrain->borders, border->rim)) &&
             (side > SL_NOISE_M || SL_PUSH(&terrain->borders, reversed));
    }
    SL_RELEASE(&rims);
    return ok;
}

static void release_lips(lip_set *set) {
    SL_RELEASE(&set->lips);
    sl_welder_release(&set->ends);
    sl_map_release(&set->numbers);
}

typedef struct border_search {
    const sl_terrain *terrain;
    lip_set all;
    lip_set *batches; ///< For each thread.
} border_search;

static sl_status find_lips(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)error;
    const border_search *search = context;
    const sl_terrain *terrain = search->terrain;
    sl_slice batch = sl_slice_at(index, terrain->objects.count, BATCH_OBJECTS);
    sl_mesh mesh = {0};
    sl_face_set surface = {0};
    bool ok = true;
    for (size_t i = batch.first; ok && i < batch.end; i++) {
        uint32_t object = terrain->objects.items[i];
        sl_face_set_clear(&surface);
        ok = sl_source_decode(terrain->source, object, &mesh) &&
             sl_face_set_add(&surface, &mesh, terrain->source->colors, object) &&
             collect_lips(&surface, &search->batches[worker]);
    }
    sl_face_set_release(&surface);
    sl_mesh_release(&mesh);
    return ok ? SL_OK : SL_ERROR_MEMORY;
}

static sl_status merge_lips(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)index;
    (void)error;
    border_search *search = context;
    lip_set *batch = &search->batches[worker];
    bool ok = true;
    for (size_t i = 0; ok && i < batch->lips.count; i++) {
        lip left = batch->lips.items[i];
        left.odd = false;
        ok = !batch->lips.items[i].odd || toggle_lip(&search->all, left);
    }
    batch->lips.count = 0;
    sl_welder_clear(&batch->ends);
    sl_map_clear(&batch->numbers);
    return ok ? SL_OK : SL_ERROR_MEMORY;
}

bool sl_find_borders(sl_terrain *terrain) {
    uint32_t threads = terrain->source->threads;
    border_search search = {.terrain = terrain, .batches = calloc(threads, sizeof *search.batches)};
    bool ok = search.batches &&
              sl_run_tasks_in_order(sl_slice_count(terrain->objects.count, BATCH_OBJECTS), threads,
                                    find_lips, merge_lips, &search, NULL) == SL_OK &&
              keep_borders(terrain, &search.all);
    for (uint32_t i = 0; search.batches && i < threads; i++) {
        release_lips(&search.batches[i]);
    }
    free(search.batches);
    release_lips(&search.all);
    return ok;
}
