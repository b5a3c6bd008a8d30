#include "region/proxy/proxies.h"

#include "base/error.h"
#include "region/proxy/fill.h"
#include "region/proxy/fuse.h"
#include "region/proxy/hills.h"
#include "region/proxy/walls.h"
#include "region/proxy/writer.h"

#include <string.h>

typedef struct analysis {
    const sl_proxy_source *source;
    sl_terrain terrain;
    sl_prisms prisms;
    sl_prisms walls;
    sl_bytes taken; ///< For each face of the surface: it is part of a shell that has prisms.
    sl_wall_finder wall_finder;
    sl_mesh mesh;
    sl_surface surface;
    sl_shell_finder finder;
    sl_filler filler;
    sl_outliner outliner;
    sl_u32s final_numbers;
    sl_box_index object_index; ///< Built when first needed.
    sl_u32s near;
    sl_hollow_finder hollow_finder;
    uint32_t group_size; ///< The objects in `surface`.
    bool has_furniture;  ///< Some object is neither a building nor ground.
} analysis;

static sl_box object_box(const void *source, uint32_t object) {
    return sl_source_object(source, object).bounds;
}

static bool faces_inward(const sl_shell *shell) {
    double volume = 0;
    for (size_t i = 0; i < shell->face_count; i++) {
        sl_vec3 at[3];
        sl_surface_face_corners(shell->surface, shell->faces[i], at);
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
    if (!is_building || a->has_furniture || a->group_size > 1) {
        if ((a->object_index.items.count == 0 &&
             !sl_box_index_build(&a->object_index, a->final_numbers.count, object_box,
                                 a->source)) ||
            !sl_box_index_find(&a->object_index, shell->bounds, &a->near)) {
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
    sl_surface_clear(&a->surface);
    sl_box bounds = sl_box_empty();
    for (uint32_t i = first;
         i < sl_builder_object_count(builder) && sl_builder_object(builder, i).group == group;
         i++) {
        a->group_size = i - first + 1;
        bounds = sl_box_union(bounds, sl_builder_object(builder, i).bounds);
        if (sl_builder_object(builder, i).kind != SL_KIND_GROUND &&
            (sl_builder_object_mesh(builder, i, &a->mesh, NULL) != SL_OK ||
             !sl_surface_add(&a->surface, &a->mesh, a->source->colors,
                             a->final_numbers.items[i]))) {
            return false;
        }
    }
    if (a->surface.faces.count == 0) {
        return true;
    }
    if (!sl_surface_drop_twins(&a->surface) || !SL_RESIZE(&a->taken, a->surface.faces.count)) {
        return false;
    }
    memset(a->taken.items, false, a->taken.count);
    return sl_note_buried_faces(&a->hollow_finder, &a->surface, bounds) &&
           sl_find_shells(&a->finder, &a->surface, &a->terrain, take_shell, a) &&
           (!memchr(a->taken.items, false, a->taken.count) ||
            sl_find_walls(&a->wall_finder, &a->surface, a->taken.items, &a->terrain, &a->walls));
}

static bool add_walls(sl_prisms *walls, sl_prisms *prisms) {
    bool ok = sl_join_walls(walls);
    for (size_t i = 0; ok && i < walls->list.count; i++) {
        sl_prism wall = walls->list.items[i];
        ok = sl_prisms_add_corners(prisms, wall, &walls->corners.items[wall.first_corner],
                                   wall.corner_count);
    }
    return ok;
}

static bool find_prisms(analysis *a) {
    const sl_proxy_source *source = a->source;
    uint32_t count = sl_builder_object_count(source->builder);
    bool ok = SL_RESIZE(&a->final_numbers, count);
    for (uint32_t i = 0; ok && i < count; i++) {
        a->final_numbers.items[source->order[i]] = i;
        a->has_furniture |= sl_source_object(source, i).kind == SL_KIND_OTHER;
    }
    // In the final order, neighbours come together and share decoded terrain.
    for (uint32_t i = 0; ok && i < count; i++) {
        uint32_t draft = source->order[i];
        bool starts_group = draft == 0 || sl_builder_object(source->builder, draft - 1).group !=
                                              sl_builder_object(source->builder, draft).group;
        ok = !starts_group || sl_builder_object(source->builder, draft).is_of_rooms ||
             fill_group(a, draft);
    }
    return ok && sl_stack_prisms(&a->prisms, source->smallest_gap_m) &&
           sl_splice_prisms(&a->prisms, source->smallest_gap_m) &&
           sl_fill_hills(&a->terrain, &a->prisms) && add_walls(&a->walls, &a->prisms);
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

/// Stores one object's proxy. Its prisms start at `*next_prism`, which moves past them.
static bool store_object(analysis *a, uint32_t object, size_t *next_prism, sl_proxies *proxies) {
    const sl_proxy_source *source = a->source;
    if (!sl_source_decode(source, object, &a->mesh) || !sl_outline_mesh(&a->outliner, &a->mesh)) {
        return false;
    }
    sl_box reach = object_box(source, object);
    size_t first = *next_prism;
    for (; *next_prism < a->prisms.list.count && a->prisms.list.items[*next_prism].object == object;
         ++*next_prism) {
        reach = sl_box_union(reach, sl_prism_box(&a->prisms, (uint32_t)*next_prism));
    }
    return sl_write_proxy(reach, &a->outliner, &a->prisms, first, *next_prism, &proxies->words) &&
           SL_PUSH(&proxies->reach, reach) &&
           SL_PUSH(&proxies->offsets, (uint32_t)proxies->words.count);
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

static bool analyse(analysis *a, sl_proxies *proxies) {
    a->filler.terrain = &a->terrain;
    a->filler.prisms = &a->prisms;
    a->hollow_finder.terrain = &a->terrain;
    a->hollow_finder.hollows = &proxies->hollows;
    bool ok = sl_terrain_build(&a->terrain, a->source) && find_prisms(a) &&
              sl_add_buried_hollows(&a->hollow_finder) &&
              store_openings(&a->terrain, &proxies->openings) && SL_PUSH(&proxies->offsets, 0);
    SL_SORT(&a->prisms.list, compare_as_stored);
    size_t next_prism = 0;
    for (uint32_t i = 0; ok && i < sl_builder_object_count(a->source->builder); i++) {
        ok = store_object(a, i, &next_prism, proxies);
    }
    return ok;
}

sl_status sl_proxies_build(const sl_proxy_source *source, sl_proxies *proxies, sl_error *error) {
    analysis *a = calloc(1, sizeof *a);
    if (!a) {
        return SL_FAIL_MEMORY(error);
    }
    a->source = source;
    bool ok = analyse(a, proxies);
    sl_terrain_release(&a->terrain);
    sl_prisms_release(&a->prisms);
    sl_prisms_release(&a->walls);
    SL_RELEASE(&a->taken);
    sl_wall_finder_release(&a->wall_finder);
    sl_mesh_release(&a->mesh);
    sl_surface_release(&a->surface);
    sl_shell_finder_release(&a->finder);
    sl_filler_release(&a->filler);
    sl_outliner_release(&a->outliner);
    SL_RELEASE(&a->final_numbers);
    sl_box_index_release(&a->object_index);
    SL_RELEASE(&a->near);
    sl_hollow_finder_release(&a->hollow_finder);
    free(a);
    if (ok && proxies->words.count >= UINT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the scene's occluders take over 16 GB; split it");
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_proxies_release(sl_proxies *proxies) {
    SL_RELEASE(&proxies->offsets);
    SL_RELEASE(&proxies->words);
    SL_RELEASE(&proxies->openings);
    SL_RELEASE(&proxies->hollows);
    SL_RELEASE(&proxies->reach);
}
