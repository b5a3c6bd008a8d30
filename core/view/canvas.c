#include "geometry/affine.h"
#include "view/canvas_state.h"

#include <float.h>
#include <string.h>

enum {
    /// Occluders' projections are kept for the queue and the seams, up to some 15 MB.
    MOST_KEPT_GROUPS = 1 << 14
};

static const sl_view_kernels *choose_kernels(const sl_view_options *options) {
#ifdef __x86_64__
    if (!options->portable && !options->no_avx512 && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return &sl_view_kernels_avx512;
    }
    if (!options->portable && __builtin_cpu_supports("avx2")) {
        return &sl_view_kernels_avx2;
    }
#endif
    (void)options;
    return &sl_view_kernels_portable;
}

void sl_canvas_set_up(sl_canvas *canvas, const sl_view_options *options) {
    canvas->kernels = choose_kernels(options);
    double open_share = options->opacity_threshold > 0 ? 1 - options->opacity_threshold : 0;
    canvas->forgiven = (int)(open_share * SL_TILE_WIDTH * SL_TILE_HEIGHT);
}

void sl_canvas_release(sl_canvas *canvas) {
    sl_occlusion_map_release(&canvas->map);
    SL_RELEASE(&canvas->projections.kept);
    SL_RELEASE(&canvas->projections.images);
    SL_RELEASE(&canvas->marks);
    SL_RELEASE(&canvas->seams.slots);
}

const char *sl_canvas_instruction_set(const sl_canvas *canvas) {
    return canvas->kernels->name;
}

static void forget_occluders(sl_canvas *canvas) {
    sl_projections_reset(&canvas->projections, &canvas->lens, &canvas->from_image);
    sl_seams_clear(&canvas->seams);
    canvas->queue.patches.count = 0;
}

void sl_canvas_set_clip(sl_canvas *canvas, const sl_lens *lens) {
    sl_canvas_flush(canvas);
    canvas->lens.is_clipped = lens->is_clipped;
    canvas->lens.clip = lens->clip;
    forget_occluders(canvas);
}

bool sl_canvas_begin(sl_canvas *canvas, const sl_lens *lens) {
    canvas->lens = *lens;
    canvas->from_image = sl_affine_inverse(&lens->to_image);
    forget_occluders(canvas);
    return sl_seams_fit(&canvas->seams, lens->width * lens->height) &&
           sl_occlusion_map_reset(&canvas->map, lens->width, lens->height);
}

sl_box_lens sl_canvas_box_lens(const sl_canvas *canvas, sl_vec3 origin) {
    const sl_lens *lens = &canvas->lens;
    const sl_vec3 eye = sl_vec3_sub(canvas->from_image.origin, origin);
    const sl_vec2 middle = {(lens->width - 1) / 2.0, (lens->height - 1) / 2.0};
    sl_box_lens made = {
        .eye = {(float)eye.x, (float)eye.y, (float)eye.z},
        .middle = {(float)middle.x, (float)middle.y},
        .rounding_m = (float)(sl_vec3_length(eye) * FLT_EPSILON + sl_vec3_length(origin) * 1e-13),
        .near_m = (float)lens->near_m * (1 - SL_DEPTH_MARGIN),
        .far_m = (float)lens->far_m * (1 + SL_DEPTH_MARGIN)};
    const sl_vec3 axes[3] = {lens->to_image.x, lens->to_image.y, lens->to_image.z};
    for (int i = 0; i < 3; i++) {
        made.axes[i][0] = (float)(axes[i].x - middle.x * axes[i].z);
        made.axes[i][1] = (float)(axes[i].y - middle.y * axes[i].z);
        made.axes[i][2] = (float)axes[i].z;
    }
    double longest = 0;
    for (int i = 0; i < 4; i++) {
        const sl_vec3 corner = {i & 1 ? lens->width : -1, i & 2 ? lens->height : -1, 1};
        longest = sl_max(longest, sl_vec3_length(sl_affine_direction(&canvas->from_image, corner)));
    }
    made.least_depth_share = (float)(1 / longest) * (1 - SL_DEPTH_MARGIN);
    if (lens->is_clipped) {
        sl_vec3 normal = lens->clip.normal;
        double limit = lens->clip.limit - sl_vec3_dot(normal, canvas->from_image.origin);
        const float clip[4] = {(float)normal.x, (float)normal.y, (float)normal.z,
                               (float)limit * (1 - 2 * SL_DEPTH_MARGIN)};
        memcpy(made.clip, clip, sizeof clip);
    }
    return made;
}

bool sl_canvas_project_box(const sl_canvas *canvas, sl_box box, sl_patch *patch,
                           float *distance_m) {
    const sl_box_lens lens = sl_canvas_box_lens(canvas, canvas->from_image.origin);
    const sl_vec3 low = sl_vec3_sub(box.min, canvas->from_image.origin);
    const sl_vec3 high = sl_vec3_sub(box.max, canvas->from_image.origin);
    const sl_tree_node node = {.min = {{(float)low.x}, {(float)low.y}, {(float)low.z}},
                               .max = {{(float)high.x}, {(float)high.y}, {(float)high.z}},
                               .count = 1};
    sl_box_images images;
    if (!(low.x <= high.x) || !canvas->kernels->project_boxes(&lens, &node, &images)) {
        return false;
    }
    *patch = sl_box_patch(&images, 0);
    *distance_m = images.distance_m.lane[0];
    return true;
}

sl_projection *sl_canvas_project(sl_canvas *canvas, const sl_model *model,
                                 const sl_affine *placement) {
    sl_projections *all = &canvas->projections;
    if (all->images.count > MOST_KEPT_GROUPS) {
        sl_canvas_flush(canvas);
        forget_occluders(canvas);
    }
    return sl_project_model(all, canvas->kernels, &canvas->lens, model, placement) ? &all->last
                                                                                   : NULL;
}
