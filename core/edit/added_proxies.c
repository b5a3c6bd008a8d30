// Added objects get their proxies as at import, from a draft of just them and the ground below. So
// their prisms lean on nothing that a later edit could take from under them.
#include "base/error.h"
#include "edit/steps.h"
#include "edit/sunken.h"
#include "region/proxy/proxies.h"
#include "region/proxy/reader.h"
#include "scene/draft.h"

/// The draft's ground ends at least this far from the objects, so that its edge is not in play.
static const double GROUND_MARGIN_M = 2;
/// Far more than rounding moves an edge.
static const double EDGE_MARGIN_M = 0.1;

typedef struct draft {
    const sl_scene *scene;
    sl_change *change;
    sl_builder *builder;
    sl_u32s order; ///< The added objects, and then the ground.
    sl_u64s by_part;
    sl_u32s near;
    bool has_all_ground; ///< To find its edges, which is needed once at most.
    sl_proxies proxies;
} draft;

static bool add_entry(sl_builder *builder, sl_draft_object object, const uint8_t *bytes,
                      size_t size) {
    return SL_PUSH(&builder->entries,
                   (sl_draft_entry){object, builder->geometry.count, (uint32_t)size}) &&
           sl_bytes_append(&builder->geometry, bytes, size);
}

static bool add_objects(draft *self) {
    const sl_change *change = self->change;
    bool ok = SL_RESIZE(&self->order, change->objects.count);
    for (size_t i = 0; ok && i < change->objects.count; i++) {
        ok = SL_PUSH(&self->by_part, (uint64_t)change->objects.items[i].part << 32 | i);
    }
    SL_SORT(&self->by_part, sl_compare_u64);
    const sl_added_object *last = NULL;
    for (uint32_t i = 0; ok && i < self->by_part.count; i++) {
        uint32_t number = (uint32_t)self->by_part.items[i];
        const sl_added_object *added = &change->objects.items[number];
        self->builder->group_count += !last || last->part != added->part;
        last = added;
        self->order.items[number] = i;
        const sl_draft_object object = {.bounds = added->reach,
                                        .group = self->builder->group_count,
                                        .triangle_count = added->record.triangle_count,
                                        .kind = (sl_kind)added->record.kind};
        ok = add_entry(self->builder, object, added->geometry.items, added->geometry.count);
    }
    return ok;
}

static bool add_ground(draft *self) {
    bool ok = true;
    size_t count = self->has_all_ground ? self->scene->info.object_count : self->near.count;
    for (uint32_t i = 0; ok && i < count; i++) {
        uint32_t number = self->has_all_ground ? i : self->near.items[i];
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(self->scene, number, &size);
        const sl_draft_object object = {.bounds = sl_scene_object_bounds(self->scene, number),
                                        .group = ++self->builder->group_count,
                                        .triangle_count =
                                            sl_scene_object_triangle_count(self->scene, number),
                                        .kind = sl_scene_object_kind(self->scene, number)};
        ok = object.kind != SL_KIND_GROUND ||
             (SL_PUSH(&self->order, (uint32_t)self->builder->entries.count) &&
              add_entry(self->builder, object, bytes, size));
    }
    return ok;
}

static bool add_colors(draft *self) {
    bool ok = true;
    for (uint32_t i = 0; ok && i < self->scene->info.material_count; i++) {
        ok = SL_PUSH(&self->builder->colors, sl_scene_material_color(self->scene, i));
    }
    for (size_t i = 0; ok && i < self->change->materials.count; i++) {
        ok = SL_PUSH(&self->builder->colors, self->change->materials.items[i].color);
    }
    return ok;
}

/// The proxy builder trusts what it is given, and a damaged file may name any material.
static sl_status check_ground(draft *self, sl_error *error) {
    sl_builder *builder = self->builder;
    for (size_t i = self->change->objects.count; i < builder->entries.count; i++) {
        SL_TRY(sl_builder_object_mesh(builder, (uint32_t)i, &builder->decoded, error));
        for (size_t k = 0; k < builder->decoded.materials.count; k++) {
            if (builder->decoded.materials.items[k] >= builder->colors.count) {
                return sl_scene_fail_damaged(self->scene, error);
            }
        }
    }
    return SL_OK;
}

static bool keep_proxies(draft *self) {
    sl_change *change = self->change;
    const sl_proxies *proxies = &self->proxies;
    bool ok = true;
    for (uint32_t i = 0; ok && i < change->objects.count; i++) {
        change->objects.items[i].reach = proxies->reach.items[i];
        ok = SL_PUSH(&change->proxies, (sl_new_proxy){.object = change->first_object + i});
        for (size_t at = proxies->offsets.items[i]; ok && at < proxies->offsets.items[i + 1];
             at++) {
            sl_u32s *words = &change->proxies.items[change->proxies.count - 1].words;
            ok = SL_PUSH(words, proxies->words.items[at]);
        }
    }
    for (size_t i = 0; ok && i < proxies->hollows.count; i++) {
        ok = SL_PUSH(&change->hollows, proxies->hollows.items[i]);
    }
    return ok;
}

/// Whether a solid may hold the middle of `box`.
static bool may_enclose(sl_proxy proxy, sl_box box) {
    sl_vec3 middle = sl_box_center(box);
    sl_vec2 at = {middle.x - proxy.header->anchor[0], middle.y - proxy.header->anchor[1]};
    for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
        const sl_extent *extent = &prism->extent;
        if (prism->shape == SL_SHAPE_COLUMN && at.x >= extent->min[0] && at.x <= extent->max[0] &&
            at.y >= extent->min[1] && at.y <= extent->max[1] && box.min.z < extent->top) {
            return true;
        }
    }
    return false;
}

/// Whether `object` is a solid round any of the added objects. If so `host` is its feature's box.
static bool hosts_added(const draft *self, uint32_t object, sl_box *host) {
    const sl_change *change = self->change;
    sl_proxy proxy;
    bool is_measured = false;
    for (size_t i = 0; i < change->objects.count && sl_proxy_open(self->scene, object, &proxy);
         i++) {
        sl_box guest = sl_record_bounds(&change->objects.items[i].record);
        if (!may_enclose(proxy, guest)) {
            continue;
        }
        uint32_t feature = sl_scene_object_feature(self->scene, object);
        if (!is_measured && !sl_scene_feature_bounds(self->scene, feature, host)) {
            *host = sl_scene_object_bounds(self->scene, object);
        }
        is_measured = true;
        if (sl_box_holds(sl_box_grow(*host, self->scene->info.smallest_gap_m), guest)) {
            return true;
        }
    }
    return false;
}

/// A solid with something in it is a room, where an eye can be: whichever of the two came first.
static bool add_furnished_hollows(draft *self) {
    sl_change *change = self->change;
    sl_box filled = change->info.filled;
    bool is_furnished = false;
    bool ok = true;
    for (size_t i = 0; ok && i < self->near.count; i++) {
        uint32_t object = self->near.items[i];
        if (sl_scene_object_kind(self->scene, object) == SL_KIND_GROUND ||
            sl_change_removes(change, object)) {
            continue;
        }
        is_furnished |= sl_box_holds(sl_box_grow(filled, self->scene->info.smallest_gap_m),
                                     sl_scene_object_bounds(self->scene, object));
        sl_box host;
        ok = !hosts_added(self, object, &host) ||
             SL_PUSH(&change->hollows, (sl_hollow_record){host, host});
    }
    return ok && (!is_furnished || SL_PUSH(&change->hollows, (sl_hollow_record){filled, filled}));
}

/// A crack in the ground may be open, as a solver can be told to close none.
static bool list_edges(const sl_terrain *terrain, sl_boxes *edges) {
    const sl_box everywhere = sl_box_grow((sl_box){0}, INFINITY);
    if (terrain->widest_crack_m > 0 || terrain->borders.count == 0) {
        return SL_PUSH(edges, everywhere);
    }
    bool ok = true;
    for (uint32_t i = 0; ok && i < terrain->borders.count; i++) {
        ok = SL_PUSH(edges, sl_box_grow(sl_rim_box(&terrain->borders, i), EDGE_MARGIN_M));
    }
    return ok;
}

static bool survey_sunken(draft *self, const sl_proxy_source *source) {
    sl_change *change = self->change;
    sl_terrain *terrain = calloc(1, sizeof *terrain);
    bool ok = terrain && sl_terrain_build(terrain, source) &&
              (!self->has_all_ground || list_edges(terrain, &change->ground_edges)) &&
              sl_terrain_gather(terrain, change->info.filled);
    for (size_t i = 0; ok && i < change->objects.count; i++) {
        sl_added_object *added = &change->objects.items[i];
        sl_vec3 middle = sl_box_center(sl_record_bounds(&added->record));
        added->is_covered = isfinite(sl_terrain_solid_height(terrain, sl_vec3_xy(middle)));
    }
    if (terrain) {
        sl_terrain_release(terrain);
    }
    free(terrain);
    return ok;
}

static sl_status analyse(draft *self, sl_error *error) {
    const sl_scene *scene = self->scene;
    SL_TRY(sl_find_near(scene, sl_box_grow(self->change->info.filled, GROUND_MARGIN_M), &self->near,
                        error));
    bool is_sunken = sl_is_sunken(scene, self->change->info.filled);
    self->has_all_ground = is_sunken && !(scene->overlay && scene->overlay->ground_edges);
    if (!self->builder || !add_objects(self) || !add_ground(self) || !add_colors(self)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(check_ground(self, error));
    const sl_proxy_source source = {self->builder,
                                    self->order.items,
                                    self->builder->colors.items,
                                    scene->info.bounds.min.z,
                                    scene->info.smallest_gap_m,
                                    1};
    SL_TRY(sl_proxies_build(&source, NULL, &self->proxies, error));
    return (!is_sunken || survey_sunken(self, &source)) && keep_proxies(self) &&
                   add_furnished_hollows(self)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_build_added_proxies(const sl_scene *scene, sl_change *change, sl_error *error) {
    draft self = {.scene = scene, .change = change, .builder = sl_builder_create()};
    sl_status status = analyse(&self, error);
    sl_builder_destroy(self.builder);
    SL_RELEASE(&self.order);
    SL_RELEASE(&self.by_part);
    SL_RELEASE(&self.near);
    sl_proxies_release(&self.proxies);
    return status;
}
