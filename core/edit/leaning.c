// Three kinds of prism lean on an object other than their own: a column that stands on one, a
// splice across a shared wall, and a corner between two walls. The file does not say on which, so
// each goes if it lies where it could have leant on a removed prism. That is always safe.
#include "base/error.h"
#include "edit/steps.h"
#include "geometry/convex.h"
#include "region/proxy/reader.h"

/// Well over the millimetre by which stored prisms are shrunk.
static const double TOLERANCE_M = 0.01;

typedef struct placed_prism {
    const sl_proxy_header *header;
    const sl_prism_record *record;
} placed_prism;

typedef struct search {
    const sl_scene *scene;
    sl_change *change;
    SL_ARRAY(placed_prism) gone;
    sl_u32s near;
} search;

static sl_box extent_box(placed_prism prism) {
    const sl_extent *extent = &prism.record->extent;
    double x = prism.header->anchor[0];
    double y = prism.header->anchor[1];
    return (sl_box){{x + extent->min[0], y + extent->min[1], 0},
                    {x + extent->max[0], y + extent->max[1], 0}};
}

static sl_half_plane side_of(placed_prism prism, int number, double margin_m) {
    const sl_side_record *side = &sl_prism_sides(prism.record)[number];
    sl_vec2 normal = {side->normal[0], side->normal[1]};
    sl_vec2 anchor = {prism.header->anchor[0], prism.header->anchor[1]};
    return (sl_half_plane){normal, side->limit + sl_vec2_dot(normal, anchor) + margin_m};
}

static void clip_to_prism(sl_convex *region, placed_prism prism, double margin_m) {
    for (int i = 0; i < prism.record->side_count; i++) {
        sl_convex_clip(region, side_of(prism, i, margin_m));
    }
}

static bool lies_in(const sl_convex *region, placed_prism prism) {
    for (int i = 0; i < prism.record->side_count * region->count; i++) {
        sl_half_plane side = side_of(prism, i / region->count, TOLERANCE_M);
        if (sl_half_plane_excess(side, region->corners[i % region->count]) > 0) {
            return false;
        }
    }
    return true;
}

static bool leans_on(placed_prism prism, placed_prism gone, double gap_m) {
    double margin_m = gap_m + 2 * TOLERANCE_M;
    if (!sl_box_meets_xy(sl_box_grow(extent_box(prism), margin_m), extent_box(gone))) {
        return false;
    }
    sl_prism_shape shape = prism.record->shape;
    if (shape == SL_SHAPE_WALL || shape == SL_SHAPE_CORNER) {
        return shape == SL_SHAPE_CORNER && gone.record->shape == SL_SHAPE_WALL;
    }
    if (gone.record->shape != SL_SHAPE_COLUMN) {
        return false;
    }
    sl_convex region;
    sl_convex_set_box(&region, extent_box(prism));
    clip_to_prism(&region, prism, 0);
    if (shape == SL_SHAPE_COLUMN) {
        return prism.record->extent.top >= gone.record->extent.top && lies_in(&region, gone);
    }
    clip_to_prism(&region, gone, margin_m);
    return region.count > 0;
}

static bool leans(const search *self, placed_prism prism) {
    for (size_t i = 0; i < self->gone.count; i++) {
        if (leans_on(prism, self->gone.items[i], self->scene->info.smallest_gap_m)) {
            return true;
        }
    }
    return false;
}

static bool append_words(sl_u32s *words, const void *from, const void *to) {
    bool ok = true;
    for (const uint32_t *word = from; ok && word < (const uint32_t *)to; word++) {
        ok = SL_PUSH(words, *word);
    }
    return ok;
}

static sl_status trim_proxy(search *self, uint32_t object, sl_error *error) {
    sl_proxy proxy;
    if (!sl_proxy_open(self->scene, object, &proxy)) {
        return sl_scene_fail_damaged(self->scene, error);
    }
    sl_new_proxy trimmed = {.object = object};
    bool has_lost = false;
    bool ok = append_words(&trimmed.words, proxy.header, proxy.outlines_end);
    for (const sl_prism_record *prism = NULL; ok && (prism = sl_proxy_next_prism(&proxy));) {
        bool goes = leans(self, (placed_prism){proxy.header, prism});
        has_lost |= goes;
        ok = goes || append_words(&trimmed.words, prism, proxy.next_prism);
    }
    ok = ok && (!has_lost || SL_PUSH(&self->change->proxies, trimmed));
    if (!ok || !has_lost) {
        SL_RELEASE(&trimmed.words);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Only the file's prisms lean on another feature, and only on the file's.
static sl_status list_gone(search *self, sl_error *error) {
    const sl_scene *base = self->scene->base;
    const sl_u32s *removed = &self->change->removed;
    for (size_t i = 0; i < removed->count && removed->items[i] < base->info.object_count; i++) {
        sl_proxy proxy;
        if (!sl_proxy_open(base, removed->items[i], &proxy)) {
            return sl_scene_fail_damaged(base, error);
        }
        for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
            if (!SL_PUSH(&self->gone, (placed_prism){proxy.header, prism})) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

/// What went may have been the ceiling of a hollow, which then reaches up to the ground.
static bool open_hollows(search *self, const sl_hollow_record *hollows, size_t count) {
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        sl_hollow_record raised = hollows[i];
        if (sl_boxes_touch(sl_box_grow(raised.eyes, TOLERANCE_M), self->change->info.cleared) &&
            isinf(raised.reach.max.z)) {
            raised.eyes.max.z = sl_scene_ground_over(self->scene, raised.eyes).high;
            ok = raised.eyes.max.z <= hollows[i].eyes.max.z ||
                 SL_PUSH(&self->change->hollows, raised);
        }
    }
    return ok;
}

static sl_status visit_neighbours(search *self, sl_error *error) {
    const sl_scene *scene = self->scene;
    sl_box area =
        sl_box_grow(self->change->info.cleared, scene->info.smallest_gap_m + 2 * TOLERANCE_M);
    SL_TRY(list_gone(self, error));
    SL_TRY(sl_find_near(scene, area, &self->near, error));
    for (size_t i = 0; i < self->near.count; i++) {
        uint32_t object = self->near.items[i];
        if (sl_scene_object_kind(scene, object) == SL_KIND_GROUND ||
            sl_change_removes(self->change, object)) {
            continue;
        }
        SL_TRY(object < scene->base->info.object_count ? trim_proxy(self, object, error) : SL_OK);
        if (sl_boxes_touch(sl_scene_object_bounds(scene, object), area) &&
            !SL_PUSH(&self->change->neighbours, object)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    const sl_section *hollows = &scene->file.sections[SL_SECTION_HOLLOWS];
    const sl_new_hollows *added = scene->overlay ? &scene->overlay->hollows : &(sl_new_hollows){0};
    return open_hollows(self, hollows->records, hollows->count) &&
                   open_hollows(self, added->items, added->count)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_drop_leaning_prisms(const sl_scene *scene, sl_change *change, sl_error *error) {
    search self = {.scene = scene, .change = change};
    sl_status status = visit_neighbours(&self, error);
    SL_RELEASE(&self.gone);
    SL_RELEASE(&self.near);
    return status;
}
