// The frame driver: runs a pass for each of a camera's lenses and each portal that they see,
// and gathers what those found.
#include "view/view.h"

#include "base/options.h"
#include "base/random.h"
#include "geometry/affine.h"
#include "view/zones/guests.h"

enum {
    /// Between two mirrors, the eighth image is small and dim.
    DEFAULT_MOST_DEPTH = 8,
    /// Each keeps a map, which at 1280 x 720 is a third of a megabyte.
    DEFAULT_MOST_PASSES = 256
};

static sl_status check_options(const sl_view_options *options, sl_error *error) {
    if (!(options->opacity_threshold >= 0 && options->opacity_threshold <= 1)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the opacity threshold is %g; give a share from 0 to 1",
                       options->opacity_threshold);
    }
    if (!(options->smallest_object_px >= 0 && isfinite(options->smallest_object_px))) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the smallest object is %g pixels; give 0 or more",
                       options->smallest_object_px);
    }
    return SL_OK;
}

sl_status sl_view_create(const sl_view_options *options, sl_view **view, sl_error *error) {
    sl_view_options own = SL_VIEW_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    SL_TRY(check_options(&own, error));
    sl_view *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    own.most_depth = own.most_depth ? own.most_depth : DEFAULT_MOST_DEPTH;
    own.most_passes = own.most_passes ? own.most_passes : DEFAULT_MOST_PASSES;
    made->options = own;
    made->lens_passes[0] = sl_pass_create(&own);
    if (!made->lens_passes[0]) {
        sl_view_destroy(made);
        return SL_FAIL_MEMORY(error);
    }
    *view = made;
    return SL_OK;
}

void sl_view_destroy(sl_view *view) {
    if (!view) {
        return;
    }
    for (int i = 0; i < SL_CUBE_FACES; i++) {
        sl_pass_destroy(view->lens_passes[i]);
    }
    SL_RELEASE(&view->sights);
    SL_RELEASE(&view->slots);
    SL_RELEASE(&view->ids);
    SL_RELEASE(&view->pass_ids);
    sl_map_release(&view->listed);
    sl_ranker_release(&view->ranker);
    sl_traversal_release(&view->traversal);
    sl_touches_release(&view->touches);
    free(view);
}

const char *sl_view_instruction_set(const sl_view *view) {
    return sl_canvas_instruction_set(sl_pass_canvas(view->lens_passes[0]));
}

sl_status sl_view_add_sight(sl_view *view, sl_world *world, sl_sight *sight, sl_error *error) {
    uint32_t zone = sight->report.zone;
    bool draws_all = view->draws_all || view->options.draws_every_occluder;
    sight->first_slot = view->slots.count;
    if (sight->is_overflow) {
        SL_TRY(sl_sight_find_objects(sight, world, sl_world_tree(world, zone),
                                     &view->traversal.objects, &view->slots, &view->counters,
                                     error));
    } else {
        SL_TRY(
            sl_pass_run(sight->pass, world, zone, draws_all, &view->slots, &view->counters, error));
    }
    if (world->portals) {
        SL_TRY(sl_traversal_amend(view, world, sight, error));
    }
    sight->slot_count = view->slots.count - sight->first_slot;
    return SL_PUSH(&view->sights, *sight) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status look_through_lens(sl_view *view, sl_world *world, uint32_t face,
                                   const sl_lens *lens, sl_error *error) {
    if (!view->lens_passes[face]) {
        view->lens_passes[face] = sl_pass_create(&view->options);
    }
    sl_sight sight = {
        .pass = view->lens_passes[face],
        .lens = *lens,
        .report = {.zone = view->camera.zone,
                   .parent = SL_NO_PASS,
                   .to_camera_zone = sl_affine_identity(),
                   .to_image = lens->to_image,
                   .rectangle = {0, 0, (uint32_t)lens->width, (uint32_t)lens->height}},
        .eye = view->camera.eye,
        .path = sl_mix(face),
        .source = face};
    if (!sight.pass || !sl_canvas_begin(sl_pass_canvas(sight.pass), lens)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_view_add_sight(view, world, &sight, error);
}

/// The squared distance to the object that a sight found at `index`: infinite past its last.
static double distance_squared(const sl_view *view, const sl_world *world, const sl_sight *sight,
                               size_t index) {
    if (index == sight->slot_count) {
        return INFINITY;
    }
    sl_box box = sl_world_body(world, view->slots.items[sight->first_slot + index])->bounds;
    return sl_box_distance_squared(box, view->camera.eye);
}

/// `ids` must have room.
static bool list_once(sl_view *view, uint64_t id) {
    size_t known = view->listed.count;
    if (!sl_map_find_or_add(&view->listed, id, 0)) {
        return false;
    }
    if (view->listed.count > known) {
        view->ids.items[view->ids.count++] = id;
    }
    return true;
}

/// Merges the lists of the cube's faces, so that near objects still come first.
static bool list_faces(sl_view *view, const sl_world *world) {
    const sl_sight *sights = view->sights.items;
    size_t taken[SL_CUBE_FACES] = {0};
    double distances[SL_CUBE_FACES] = {0};
    for (size_t face = 0; face < view->lens_count; face++) {
        distances[face] = distance_squared(view, world, &sights[face], 0);
    }
    for (;;) {
        size_t nearest = 0;
        for (size_t face = 1; face < view->lens_count; face++) {
            nearest = distances[face] < distances[nearest] ? face : nearest;
        }
        if (isinf(distances[nearest])) {
            return true;
        }
        uint32_t slot = view->slots.items[sights[nearest].first_slot + taken[nearest]++];
        if (!list_once(view, sl_world_body(world, slot)->id)) {
            return false;
        }
        distances[nearest] = distance_squared(view, world, &sights[nearest], taken[nearest]);
    }
}

/// Lists the camera's own zone, and then what lies beyond portals, the nearer of them first.
static bool list_union(sl_view *view, const sl_world *world) {
    sl_map_clear(&view->listed);
    bool has_room = SL_RESERVE(&view->ids, view->slots.count) && list_faces(view, world);
    const sl_sight *last_face = &view->sights.items[view->lens_count - 1];
    size_t first = last_face->first_slot + last_face->slot_count;
    for (size_t i = first; has_room && i < view->slots.count; i++) {
        has_room = list_once(view, view->pass_ids.items[i]);
    }
    return has_room;
}

static bool list_objects(sl_view *view, const sl_world *world) {
    bool is_single = view->sights.count == 1;
    sl_u64s *ids = is_single ? &view->ids : &view->pass_ids;
    // One more, so that an empty list is not NULL.
    if (!SL_RESERVE(&view->ids, 1) || !SL_RESERVE(ids, view->slots.count + 1)) {
        return false;
    }
    ids->count = view->slots.count;
    for (size_t i = 0; i < ids->count; i++) {
        ids->items[i] = sl_world_body(world, view->slots.items[i])->id;
    }
    for (size_t i = 0; i < view->sights.count; i++) {
        sl_sight *sight = &view->sights.items[i];
        sight->report.objects = ids->items + sight->first_slot;
        sight->report.object_count = sight->slot_count;
    }
    return is_single || list_union(view, world);
}

static sl_status find_sights(sl_view *view, sl_world *world, sl_error *error) {
    if (world->portals && !sl_guests_settle(world)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_lens lenses[SL_CUBE_FACES];
    view->lens_count = (size_t)sl_camera_lenses(&view->camera, lenses);
    for (uint32_t face = 0; face < view->lens_count; face++) {
        SL_TRY(look_through_lens(view, world, face, &lenses[face], error));
    }
    return world->portals ? sl_traversal_run(view, world, error) : SL_OK;
}

sl_status sl_view_cull(sl_view *view, sl_world *world, const sl_camera *camera,
                       const sl_frame **frame, sl_error *error) {
    view->sights.count = 0;
    view->slots.count = 0;
    view->ids.count = 0;
    view->counters = (sl_view_counters){0};
    view->frame = (sl_frame){.counters = &view->counters};
    SL_TRY(sl_camera_adopt(&view->camera, camera, error));
    SL_TRY(find_sights(view, world, error));
    if (!list_objects(view, world) || (world->influences && !sl_touches_find(view, world))) {
        return SL_FAIL_MEMORY(error);
    }
    view->frame.objects = view->ids.items;
    view->frame.object_count = view->ids.count;
    view->frame.pass_count = view->sights.count;
    view->frame.influence_count = world->influences ? view->touches.reports.count : 0;
    *frame = &view->frame;
    return SL_OK;
}

const sl_frame_pass *sl_view_pass(const sl_view *view, size_t index) {
    return index < view->frame.pass_count ? &view->sights.items[index].report : NULL;
}

const sl_frame_influence *sl_view_influence(const sl_view *view, size_t index) {
    return index < view->frame.influence_count ? &view->touches.reports.items[index] : NULL;
}

sl_status sl_view_read_depths(sl_view *view, size_t pass, float *depths_m, size_t count,
                              sl_error *error) {
    if (pass >= view->frame.pass_count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no pass %zu: the last frame had %zu",
                       pass, view->frame.pass_count);
    }
    const sl_sight *sight = &view->sights.items[pass];
    if (count != (size_t)sight->lens.width * (size_t)sight->lens.height) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the picture is %d x %d pixels, which is not %zu",
                       sight->lens.width, sight->lens.height, count);
    }
    sl_canvas_read_depths(sl_pass_canvas(sight->pass), depths_m);
    return SL_OK;
}
