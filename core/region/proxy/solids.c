#include "region/proxy/solids.h"

#include "base/error.h"
#include "base/parallel.h"
#include "region/proxy/fill.h"
#include "region/proxy/walls.h"

#include <string.h>

/// What one thread has found in its batch, and its scratch memory.
typedef struct analysis {
    const struct search *search;
    const sl_proxy_source *source;
    sl_terrain terrain;
    sl_prisms prisms;
    sl_prisms walls;
    sl_hollows hollows;
    sl_bytes taken; ///< For each face of the surface: it is part of a shell that has prisms.
    sl_wall_finder wall_finder;
    sl_mesh mesh;
    sl_face_set surface;
    sl_shell_finder finder;
    sl_filler filler;
    sl_u32s near;
    sl_hollow_finder hollow_finder;
    uint32_t group_size; ///< The objects in `surface`.
} analysis;

typedef struct search {
    const sl_terrain *terrain;
    sl_u32s final_numbers;
    sl_box_index object_index; ///< Empty if no shell can have anything in it.
    bool has_furniture;        ///< Some object is neither a building nor ground.
    analysis *workers;
    sl_prism_store *store;
    sl_box *prism_bounds;
    sl_hollow_finder hollow_finder; ///< Holds the buried faces of all batches.
    sl_bytes packed;
} search;

static sl_box object_box(const void *source, uint32_t object) {
    return sl_source_object(source, object).bounds;
}

static bool faces_inward(const sl_shell *shell) {
    double volume = 0;
    for (size_t i = 0; i < shell->face_count; i++) {
        sl_vec3 at[3];
        sl_face_set_corners(shell->surface, shell->faces[i], at);
        volume += sl_vec3_cross(sl_vec3_sub(at[1], at[0]), sl_vec3_sub(at[2], at[0])).z *
                  (at[0].z + at[1].z + at[2].z - 3 * shell->bounds.min.z);
    }
    return volume < 0;
}

typedef struct contents {
    bool is_furnished; ///< Something other than a building may be in it.
    bool is_room;      ///< Something is in it for certain.
} contents;

/// Looks for objects inside the shell, whose prisms start at `first_prism`. Its own pieces make it
/// a room if it faces inward: a level that was modelled from within.
static contents find_contents(const analysis *a, const sl_shell *shell, size_t first_prism) {
    uint32_t own = shell->surface->faces.items[shell->faces[0]].object;
    uint32_t group = sl_source_object(a->source, own).group;
    bool is_inward = faces_inward(shell);
    bool has_inner_faces = is_inward || shell->face_count < shell->surface->faces.count;
    contents found = {false, false};
    for (size_t i = 0; i < a->near.count && !(found.is_room && found.is_furnished); i++) {
        sl_draft_object other = sl_source_object(a->source, a->near.items[i]);
        if (a->near.items[i] == own || other.kind == SL_KIND_GROUND ||
            !sl_box_holds(sl_box_grow(shell->bounds, a->source->smallest_gap_m), other.bounds)) {
            continue;
        }
        sl_vec3 middle = sl_box_center(other.bounds);
        found.is_furnished |=
            other.group == group ? has_inner_faces : other.kind != SL_KIND_BUILDING;
        found.is_room |=
            other.group == group
                ? is_inward
                : sl_prisms_cover(&a->prisms, first_prism, sl_vec3_xy(middle), middle.z, middle.z);
    }
    return found;
}

/// Unless the file calls it a building, a shell with other objects in it is a room, not a solid.
/// A building stays solid to those outside it, and is a hollow to those within.
static bool fill_unless_room(analysis *a, const sl_shell *shell) {
    size_t first_prism = a->prisms.list.count;
    size_t first_corner = a->prisms.corners.count;
    sl_draft_object own =
        sl_source_object(a->source, shell->surface->faces.items[shell->faces[0]].object);
    if (!sl_fill_shell(&a->filler, shell)) {
        return false;
    }
    bool is_building = own.kind == SL_KIND_BUILDING;
    // One that is wholly under the ground is no foundation, but a vault or a tunnel.
    bool is_hollow = a->prisms.list.count == first_prism &&
                     sl_box_size(shell->bounds).z >= SL_HEADROOM_M &&
                     shell->bounds.max.z < sl_terrain_top(&a->terrain, shell->bounds);
    if (!is_building || a->search->has_furniture || a->group_size > 1) {
        if (!sl_box_index_find(&a->search->object_index, shell->bounds, &a->near)) {
            return false;
        }
        contents found = find_contents(a, shell, first_prism);
        is_hollow |= found.is_furnished;
        if (found.is_room && !is_building) {
            a->prisms.list.count = first_prism;
            a->prisms.corners.count = first_corner;
        }
    }
    return !is_hollow || sl_add_sealed_hollow(&a->hollow_finder, shell->bounds);
}

static bool take_shell(void *context, const sl_shell *shell) {
    analysis *a = context;
    size_t before = a->prisms.list.count;
    bool ok = fill_unless_room(a, shell);
    for (size_t i = 0; i < shell->face_count; i++) {
        a->taken.items[shell->faces[i]] = a->prisms.list.count > before;
    }
    return ok;
}

/// Finds the solids and walls among the objects that were added together with the builder's object
/// `first`.
static bool fill_group(analysis *a, uint32_t first) {
    const sl_builder *builder = a->source->builder;
    uint32_t group = sl_builder_object(builder, first).group;
    sl_face_set_clear(&a->surface);
    sl_box bounds = sl_box_empty();
    for (uint32_t i = first;
         i < sl_builder_object_count(builder) && sl_builder_object(builder, i).group == group;
         i++) {
        a->group_size = i - first + 1;
        bounds = sl_box_union(bounds, sl_builder_object(builder, i).bounds);
        if (sl_builder_object(builder, i).kind != SL_KIND_GROUND &&
            (sl_builder_object_mesh(builder, i, &a->mesh, NULL) != SL_OK ||
             !sl_face_set_add(&a->surface, &a->mesh, a->source->colors,
                              a->search->final_numbers.items[i]))) {
            return false;
        }
    }
    if (a->surface.faces.count == 0) {
        return true;
    }
    if (!sl_face_set_drop_twins(&a->surface) || !SL_RESIZE(&a->taken, a->surface.faces.count)) {
        return false;
    }
    memset(a->taken.items, false, a->taken.count);
    a->hollow_finder.surface = first;
    return sl_note_buried_faces(&a->hollow_finder, &a->surface, bounds) &&
           sl_find_shells(&a->finder, &a->surface, &a->terrain, take_shell, a) &&
           (!memchr(a->taken.items, false, a->taken.count) ||
            sl_find_walls(&a->wall_finder, &a->surface, a->taken.items, &a->terrain, &a->walls));
}

static bool starts_group(const sl_builder *builder, uint32_t draft) {
    return draft == 0 ||
           sl_builder_object(builder, draft - 1).group != sl_builder_object(builder, draft).group;
}

static int compare_by_object(const void *a, const void *b) {
    const sl_prism *left = a;
    const sl_prism *right = b;
    return left->object != right->object ? sl_compare_u32(&left->object, &right->object)
                                         : (left->first_corner < right->first_corner ? -1 : 1);
}

/// In the final order, neighbours come together and share decoded terrain.
static sl_status fill_batch(void *context, size_t index, uint32_t worker, sl_error *error) {
    const search *all = context;
    analysis *a = &all->workers[worker];
    const sl_builder *builder = a->source->builder;
    sl_slice batch = sl_slice_at(index, all->final_numbers.count, SL_PROXY_BATCH_OBJECTS);
    sl_prisms_clear(&a->prisms);
    sl_prisms_clear(&a->walls);
    bool ok = true;
    for (size_t i = batch.first; ok && i < batch.end; i++) {
        uint32_t draft = a->source->order[i];
        ok = !starts_group(builder, draft) || sl_builder_object(builder, draft).is_of_rooms ||
             fill_group(a, draft);
    }
    if (!ok || !sl_prisms_add_all(&a->prisms, &a->walls)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_SORT(&a->prisms.list, compare_by_object);
    // Each object is in one group, so no other thread writes its box.
    for (uint32_t i = 0; i < a->prisms.list.count; i++) {
        sl_box *bounds = &all->prism_bounds[a->prisms.list.items[i].object];
        *bounds = sl_box_union(*bounds, sl_prism_box(&a->prisms, i));
    }
    return SL_OK;
}

static sl_status keep_batch(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)index;
    search *all = context;
    analysis *a = &all->workers[worker];
    return sl_take_hollows(&all->hollow_finder, &a->hollow_finder)
               ? sl_prism_store_put(all->store, &a->prisms, &all->packed, error)
               : SL_FAIL_MEMORY(error);
}

static bool survey_objects(search *all) {
    const sl_proxy_source *source = all->terrain->source;
    uint32_t count = sl_builder_object_count(source->builder);
    if (!SL_RESIZE(&all->final_numbers, count)) {
        return false;
    }
    bool has_pieces = false;
    for (uint32_t i = 0; i < count; i++) {
        sl_kind kind = sl_builder_object(source->builder, i).kind;
        all->final_numbers.items[source->order[i]] = i;
        all->has_furniture |= kind == SL_KIND_OTHER;
        has_pieces |= !starts_group(source->builder, i) &&
                      (kind != SL_KIND_GROUND ||
                       sl_builder_object(source->builder, i - 1).kind != SL_KIND_GROUND);
    }
    return !(all->has_furniture || has_pieces) ||
           sl_box_index_build(&all->object_index, count, object_box, source);
}

static void begin_analysis(analysis *a, const search *all) {
    a->search = all;
    a->source = all->terrain->source;
    sl_terrain_share(&a->terrain, all->terrain);
    a->filler.terrain = &a->terrain;
    a->filler.prisms = &a->prisms;
    a->hollow_finder.terrain = &a->terrain;
    a->hollow_finder.hollows = &a->hollows;
}

static void release_analysis(analysis *a) {
    sl_terrain_release(&a->terrain);
    sl_prisms_release(&a->prisms);
    sl_prisms_release(&a->walls);
    SL_RELEASE(&a->hollows);
    SL_RELEASE(&a->taken);
    sl_wall_finder_release(&a->wall_finder);
    sl_mesh_release(&a->mesh);
    sl_face_set_release(&a->surface);
    sl_shell_finder_release(&a->finder);
    sl_filler_release(&a->filler);
    SL_RELEASE(&a->near);
    sl_hollow_finder_release(&a->hollow_finder);
}

static sl_status search_all(search *all, sl_error *error) {
    uint32_t threads = all->terrain->source->threads;
    if (!survey_objects(all)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < threads; i++) {
        begin_analysis(&all->workers[i], all);
    }
    SL_TRY(sl_run_tasks_in_order(sl_slice_count(all->final_numbers.count, SL_PROXY_BATCH_OBJECTS),
                                 threads, fill_batch, keep_batch, all, error));
    return sl_add_buried_hollows(&all->hollow_finder) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_find_prisms(const sl_terrain *terrain, sl_prism_store *store, sl_box *prism_bounds,
                         sl_hollows *hollows, sl_error *error) {
    uint32_t threads = terrain->source->threads;
    search all = {.terrain = terrain,
                  .workers = calloc(threads, sizeof *all.workers),
                  .store = store,
                  .prism_bounds = prism_bounds,
                  .hollow_finder.hollows = hollows};
    sl_status status = all.workers ? search_all(&all, error) : SL_FAIL_MEMORY(error);
    for (uint32_t i = 0; all.workers && i < threads; i++) {
        release_analysis(&all.workers[i]);
    }
    free(all.workers);
    SL_RELEASE(&all.final_numbers);
    sl_box_index_release(&all.object_index);
    sl_hollow_finder_release(&all.hollow_finder);
    SL_RELEASE(&all.packed);
    return status;
}
