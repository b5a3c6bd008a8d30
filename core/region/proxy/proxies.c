// Two passes over batches of neighbouring objects. The first finds each group's prisms, and spools
// them. The second reads back those of a batch and of whatever touches it, joins them, and writes
// the batch's proxies. So only the prisms of one batch a thread are ever in memory.
#include "region/proxy/proxies.h"

#include "base/error.h"
#include "base/parallel.h"
#include "region/proxy/fuse.h"
#include "region/proxy/hills.h"
#include "region/proxy/solids.h"
#include "region/proxy/walls.h"
#include "region/proxy/writer.h"

/// One thread's batch, and its scratch memory.
typedef struct joiner {
    sl_terrain terrain;
    sl_prisms prisms;
    sl_prisms walls;
    sl_u32s objects; ///< Those whose prisms are needed.
    sl_u32s near;
    sl_bytes packed;
    sl_mesh mesh;
    sl_outliner outliner;
    sl_u32s words;
    sl_u32s ends; ///< Of each object's words.
} joiner;

typedef struct build {
    const sl_proxy_source *source;
    sl_file_writer *file;
    sl_proxies *proxies;
    sl_terrain terrain;
    sl_prism_store store;
    sl_box_index prism_index; ///< Of objects, by the box round their prisms.
    joiner *workers;
} build;

static void drop_repeats(sl_u32s *sorted) {
    size_t kept = 0;
    for (size_t i = 0; i < sorted->count; i++) {
        if (kept == 0 || sorted->items[kept - 1] != sorted->items[i]) {
            sorted->items[kept++] = sorted->items[i];
        }
    }
    sorted->count = kept;
}

/// Lists the objects with prisms that are in the batch or may touch one that is, in their order.
static bool list_needed(const build *b, sl_slice batch, joiner *j) {
    const uint32_t *sizes = b->store.sizes.items;
    j->objects.count = 0;
    bool ok = true;
    for (uint32_t i = (uint32_t)batch.first; ok && i < batch.end; i++) {
        if (sizes[i] == 0) {
            continue;
        }
        sl_box area =
            sl_box_grow(b->proxies->reach.items[i], b->source->smallest_gap_m + SL_NOISE_M);
        ok = SL_PUSH(&j->objects, i) && sl_box_index_find(&b->prism_index, area, &j->near);
        for (size_t n = 0; ok && n < j->near.count; n++) {
            uint32_t other = j->near.items[n];
            ok = sl_slice_has(batch, other) || sizes[other] == 0 || SL_PUSH(&j->objects, other);
        }
    }
    SL_SORT(&j->objects, sl_compare_u32);
    drop_repeats(&j->objects);
    return ok;
}

static int compare_as_stored(const void *a, const void *b) {
    const sl_prism *left = a;
    const sl_prism *right = b;
    if (left->object != right->object) {
        return sl_compare_u32(&left->object, &right->object);
    }
    if (left->shape != right->shape) {
        return left->shape < right->shape ? -1 : 1;
    }
    if (left->top != right->top) {
        return left->top < right->top ? -1 : 1;
    }
    return left->first_corner < right->first_corner ? -1 : 1;
}

/// Leaves the batch's own prisms, joined to their neighbours, in the order in which they are
/// stored.
static bool join_prisms(const sl_proxy_source *source, sl_slice batch, joiner *j) {
    sl_prisms *prisms = &j->prisms;
    if (!sl_stack_prisms(prisms, source->smallest_gap_m) ||
        !sl_splice_prisms(prisms, batch, source->smallest_gap_m) ||
        !sl_fill_hills(&j->terrain, batch, prisms) || !sl_join_walls(&j->walls) ||
        !sl_prisms_add_all(prisms, &j->walls)) {
        return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < prisms->list.count; i++) {
        prisms->list.items[kept] = prisms->list.items[i];
        kept += sl_slice_has(batch, prisms->list.items[i].object);
    }
    prisms->list.count = kept;
    SL_SORT(&prisms->list, compare_as_stored);
    return true;
}

/// Makes one object's proxy. Its prisms start at `*next_prism`, which moves past them.
static bool make_proxy(const build *b, joiner *j, uint32_t object, size_t *next_prism) {
    if (!sl_source_decode(b->source, object, &j->mesh) ||
        !sl_outline_mesh(&j->outliner, &j->mesh)) {
        return false;
    }
    sl_box reach = sl_source_object(b->source, object).bounds;
    size_t first = *next_prism;
    for (; *next_prism < j->prisms.list.count && j->prisms.list.items[*next_prism].object == object;
         ++*next_prism) {
        reach = sl_box_union(reach, sl_prism_box(&j->prisms, (uint32_t)*next_prism));
    }
    b->proxies->reach.items[object] = reach;
    return sl_write_proxy(reach, &j->outliner, &j->prisms, first, *next_prism, &j->words) &&
           SL_PUSH(&j->ends, (uint32_t)j->words.count);
}

static sl_status make_batch(void *context, size_t index, uint32_t worker, sl_error *error) {
    const build *b = context;
    joiner *j = &b->workers[worker];
    sl_slice batch = sl_slice_at(index, b->proxies->reach.count, SL_PROXY_BATCH_OBJECTS);
    sl_prisms_clear(&j->prisms);
    sl_prisms_clear(&j->walls);
    j->words.count = 0;
    j->ends.count = 0;
    if (!list_needed(b, batch, j)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_prism_store_get(&b->store, &j->objects, &j->prisms, &j->walls, &j->packed, error));
    bool ok = join_prisms(b->source, batch, j);
    size_t next_prism = 0;
    for (uint32_t i = (uint32_t)batch.first; ok && i < batch.end; i++) {
        ok = make_proxy(b, j, i, &next_prism);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status keep_batch(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)index;
    const build *b = context;
    const joiner *j = &b->workers[worker];
    sl_proxies *proxies = b->proxies;
    uint32_t start = proxies->offsets.items[proxies->offsets.count - 1];
    if (j->words.count >= UINT32_MAX - start) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the scene's occluders take over 16 GB; split it");
    }
    bool ok = true;
    for (size_t i = 0; ok && i < j->ends.count; i++) {
        ok = SL_PUSH(&proxies->offsets, start + j->ends.items[i]);
    }
    if (ok && b->file) {
        return sl_file_writer_append(b->file, SL_SECTION_PROXIES, SL_SECTION_OF(j->words), error);
    }
    for (size_t i = 0; ok && i < j->words.count; i++) {
        ok = SL_PUSH(&proxies->words, j->words.items[i]);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static bool store_openings(const sl_terrain *terrain, sl_openings *openings) {
    for (size_t i = 0; i < terrain->borders.count; i++) {
        const sl_rim *border = &terrain->borders.items[i];
        double top = sl_max(border->from.z, border->to.z);
        sl_opening_record opening = {{(float)border->from.x, (float)border->from.y},
                                     {(float)border->to.x, (float)border->to.y},
                                     sl_float_up(top),
                                     border->tag};
        bool is_upright = border->from.x == border->to.x && border->from.y == border->to.y;
        if (top > terrain->source->floor_z && !is_upright && !SL_PUSH(openings, opening)) {
            return false;
        }
    }
    return true;
}

/// An object with no prisms keeps its place in the index, as a point.
static sl_box prism_bounds(const void *context, uint32_t object) {
    const build *b = context;
    if (b->store.sizes.items[object] > 0) {
        return b->proxies->reach.items[object];
    }
    sl_vec3 center = sl_box_center(sl_source_object(b->source, object).bounds);
    return (sl_box){center, center};
}

static sl_status build_all(build *b, sl_error *error) {
    sl_proxies *proxies = b->proxies;
    uint32_t count = sl_builder_object_count(b->source->builder);
    if (!sl_terrain_build(&b->terrain, b->source) ||
        !store_openings(&b->terrain, &proxies->openings) ||
        !sl_prism_store_open(&b->store, count) || !SL_RESIZE(&proxies->reach, count) ||
        !SL_PUSH(&proxies->offsets, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    // Until an object's proxy is made, its reach holds just its prisms.
    for (uint32_t i = 0; i < count; i++) {
        proxies->reach.items[i] = sl_box_empty();
    }
    SL_TRY(sl_find_prisms(&b->terrain, &b->store, proxies->reach.items, &proxies->hollows, error));
    if (!sl_box_index_build(&b->prism_index, count, prism_bounds, b)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < b->source->threads; i++) {
        sl_terrain_share(&b->workers[i].terrain, &b->terrain);
    }
    return sl_run_tasks_in_order(sl_slice_count(count, SL_PROXY_BATCH_OBJECTS), b->source->threads,
                                 make_batch, keep_batch, b, error);
}

static void release_joiner(joiner *j) {
    sl_terrain_release(&j->terrain);
    sl_prisms_release(&j->prisms);
    sl_prisms_release(&j->walls);
    SL_RELEASE(&j->objects);
    SL_RELEASE(&j->near);
    SL_RELEASE(&j->packed);
    sl_mesh_release(&j->mesh);
    sl_outliner_release(&j->outliner);
    SL_RELEASE(&j->words);
    SL_RELEASE(&j->ends);
}

sl_status sl_proxies_build(const sl_proxy_source *source, sl_file_writer *file, sl_proxies *proxies,
                           sl_error *error) {
    build *b = calloc(1, sizeof *b);
    if (!b) {
        return SL_FAIL_MEMORY(error);
    }
    b->source = source;
    b->file = file;
    b->proxies = proxies;
    b->workers = calloc(source->threads, sizeof *b->workers);
    sl_status status = b->workers ? build_all(b, error) : SL_FAIL_MEMORY(error);
    for (uint32_t i = 0; b->workers && i < source->threads; i++) {
        release_joiner(&b->workers[i]);
    }
    free(b->workers);
    sl_terrain_release(&b->terrain);
    sl_prism_store_release(&b->store);
    sl_box_index_release(&b->prism_index);
    free(b);
    return status;
}

void sl_proxies_release(sl_proxies *proxies) {
    SL_RELEASE(&proxies->offsets);
    SL_RELEASE(&proxies->words);
    SL_RELEASE(&proxies->openings);
    SL_RELEASE(&proxies->hollows);
    SL_RELEASE(&proxies->reach);
}
