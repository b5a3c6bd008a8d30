// The frame driver: runs a pass for each of a camera's lenses, and gathers what they found.
#include "view/view.h"

#include "base/options.h"
#include "geometry/vector.h"

#include <float.h>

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
        if (view->lens_passes[i]) {
            sl_pass_destroy(view->lens_passes[i]);
        }
    }
    SL_RELEASE(&view->sights);
    SL_RELEASE(&view->slots);
    SL_RELEASE(&view->ids);
    sl_map_release(&view->listed);
    sl_ranker_release(&view->ranker);
    free(view);
}

const char *sl_view_instruction_set(const sl_view *view) {
    return sl_canvas_instruction_set(sl_pass_canvas(view->lens_passes[0]));
}

static sl_status look_through_lens(sl_view *view, sl_world *world, int face, const sl_lens *lens,
                                   sl_error *error) {
    if (!view->lens_passes[face]) {
        view->lens_passes[face] = sl_pass_create(&view->options);
    }
    sl_sight sight = {view->lens_passes[face], *lens, view->slots.count, 0};
    if (!sight.pass || !sl_canvas_begin(sl_pass_canvas(sight.pass), lens)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_pass_run(sight.pass, world, view->camera.zone, false, &view->slots, &view->counters,
                       error));
    sight.slot_count = view->slots.count - sight.first_slot;
    return SL_PUSH(&view->sights, sight) ? SL_OK : SL_FAIL_MEMORY(error);
}

/// The squared distance to the object that a sight found at `index`: infinite past its last.
static double distance_squared(const sl_view *view, const sl_world *world, const sl_sight *sight,
                               size_t index) {
    if (index == sight->slot_count) {
        return INFINITY;
    }
    sl_box box = sl_world_body(world, view->slots.items[sight->first_slot + index])->bounds;
    sl_vec3 eye = view->camera.eye;
    sl_vec3 gap = {eye.x - sl_clamp(eye.x, box.min.x, box.max.x),
                   eye.y - sl_clamp(eye.y, box.min.y, box.max.y),
                   eye.z - sl_clamp(eye.z, box.min.z, box.max.z)};
    return sl_min(sl_vec3_dot(gap, gap), DBL_MAX);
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

static bool list_objects(sl_view *view, const sl_world *world) {
    if (!SL_RESERVE(&view->ids, view->slots.count)) {
        return false;
    }
    if (view->sights.count == 1) {
        for (size_t i = 0; i < view->slots.count; i++) {
            view->ids.items[i] = sl_world_body(world, view->slots.items[i])->id;
        }
        view->ids.count = view->slots.count;
        return true;
    }
    sl_map_clear(&view->listed);
    return list_faces(view, world);
}

sl_status sl_view_cull(sl_view *view, sl_world *world, const sl_camera *camera,
                       const sl_frame **frame, sl_error *error) {
    view->sights.count = 0;
    view->slots.count = 0;
    view->ids.count = 0;
    view->counters = (sl_view_counters){0};
    view->camera = (sl_camera)SL_CAMERA_INIT;
    SL_TRY(sl_camera_adopt(&view->camera, camera, error));

    sl_lens lenses[SL_CUBE_FACES];
    int lens_count = sl_camera_lenses(&view->camera, lenses);
    view->lens_count = (size_t)lens_count;
    for (int face = 0; face < lens_count; face++) {
        SL_TRY(look_through_lens(view, world, face, &lenses[face], error));
    }
    if (!list_objects(view, world)) {
        return SL_FAIL_MEMORY(error);
    }
    view->frame = (sl_frame){
        .objects = view->ids.items, .object_count = view->ids.count, .counters = &view->counters};
    // Every canvas is still whole here: this is the place to rank the frame's objects.
    *frame = &view->frame;
    return SL_OK;
}
