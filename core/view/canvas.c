#include "base/random.h"
#include "geometry/affine.h"
#include "view/canvas_state.h"

#include <float.h>
#include <string.h>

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
    SL_RELEASE(&canvas->images);
    SL_RELEASE(&canvas->marks);
}

const char *sl_canvas_instruction_set(const sl_canvas *canvas) {
    return canvas->kernels->name;
}

void sl_canvas_set_clip(sl_canvas *canvas, const sl_lens *lens) {
    canvas->lens.is_clipped = lens->is_clipped;
    canvas->lens.clip = lens->clip;
    if (lens->is_clipped) {
        const sl_affine *rays = &canvas->from_image;
        sl_vec3 normal = sl_vec3_scale(
            lens->clip.normal, 1 / (lens->clip.limit - sl_vec3_dot(lens->clip.normal, canvas->eye)));
        canvas->clip_plane[0] = (float)sl_vec3_dot(normal, rays->x);
        canvas->clip_plane[1] = (float)sl_vec3_dot(normal, rays->y);
        canvas->clip_plane[2] = (float)sl_vec3_dot(normal, rays->z);
    }
}

bool sl_canvas_begin(sl_canvas *canvas, const sl_lens *lens) {
    canvas->lens = *lens;
    canvas->from_image = sl_affine_inverse(&lens->to_image);
    canvas->eye = canvas->from_image.origin;
    sl_canvas_set_clip(canvas, lens);
    if (++canvas->seams.stamp == 0) {
        memset(&canvas->seams, 0, sizeof canvas->seams);
        canvas->seams.stamp = 1;
    }
    return sl_occlusion_map_reset(&canvas->map, lens->width, lens->height);
}

sl_box_lens sl_canvas_box_lens(const sl_canvas *canvas, sl_vec3 origin) {
    const sl_lens *lens = &canvas->lens;
    const sl_vec3 eye = sl_vec3_sub(canvas->eye, origin);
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
        double limit = lens->clip.limit - sl_vec3_dot(normal, canvas->eye);
        const float clip[4] = {(float)normal.x, (float)normal.y, (float)normal.z,
                               (float)limit * (1 - 2 * SL_DEPTH_MARGIN)};
        memcpy(made.clip, clip, sizeof clip);
    }
    return made;
}

bool sl_canvas_project_box(const sl_canvas *canvas, sl_box box, sl_patch *patch, float *distance_m) {
    const sl_box_lens lens = sl_canvas_box_lens(canvas, canvas->eye);
    const sl_vec3 low = sl_vec3_sub(box.min, canvas->eye);
    const sl_vec3 high = sl_vec3_sub(box.max, canvas->eye);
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

bool sl_canvas_sees_box(sl_canvas *canvas, sl_box box) {
    sl_patch patch;
    sl_glimpse glimpse;
    float distance_m = 0;
    return sl_canvas_project_box(canvas, box, &patch, &distance_m) &&
           sl_canvas_sees_patch(canvas, patch, &glimpse);
}

bool sl_canvas_project(sl_canvas *canvas, const sl_model *model, const sl_affine *placement) {
    if (!SL_RESIZE(&canvas->images, sl_model_group_count(model))) {
        return false;
    }
    canvas->projection =
        (sl_projection){.lens = &canvas->lens,
                        .clip_plane = canvas->clip_plane,
                        .model = model,
                        .to_image = sl_affine_compose(canvas->lens.to_image, *placement),
                        .images = canvas->images.items};
    canvas->kernels->project_faces(&canvas->lens, &canvas->projection.to_image, model,
                                   canvas->images.items);
    return true;
}

/// The turn of the faces whose fronts are toward the eye.
static int32_t turn_of_fronts(const sl_projection *projection) {
    return sl_affine_mirrors(&projection->to_image) ? SL_FACE_TURNS_RIGHT : SL_FACE_TURNS_LEFT;
}

bool sl_canvas_sees_projected(sl_canvas *canvas, sl_glimpse *glimpse) {
    const sl_projection *projection = &canvas->projection;
    const int32_t front = turn_of_fronts(projection);
    // Fronts are likelier to show, but no mesh is trusted to hide its backs.
    for (int round = 0; round < 2; round++) {
        const int32_t wanted = SL_FACE_IS_IN_VIEW | (round == 0 ? front : 0);
        for (uint32_t face = 0; face < projection->model->face_count; face++) {
            sl_figure figure;
            if ((sl_face_traits(projection, face) & (SL_FACE_IS_IN_VIEW | front)) != wanted ||
                !sl_figure_to_test(projection, face, &figure)) {
                continue;
            }
            canvas->polygons_tested++;
            if (canvas->kernels->sees_figure(&canvas->map, &figure, canvas->forgiven, glimpse)) {
                return true;
            }
        }
    }
    return false;
}

static uint32_t hash_of_placement(const sl_affine *placement) {
    uint64_t words[sizeof *placement / sizeof(uint64_t)];
    memcpy(words, placement, sizeof words);
    uint64_t hash = 0;
    for (size_t i = 0; i < SL_LENGTH(words); i++) {
        hash = (hash << 5 | hash >> 59) + words[i];
    }
    return (uint32_t)sl_mix(hash);
}

void sl_canvas_draw_projected(sl_canvas *canvas, const sl_affine *placement) {
    sl_projection *projection = &canvas->projection;
    const sl_model *model = projection->model;
    if (model->has_borders) {
        projection->placement_hash = hash_of_placement(placement);
    }
    int32_t turns = SL_FACE_TURNS;
    if (model->is_solid && !canvas->lens.is_clipped &&
        sl_model_shows_only_fronts(model, sl_affine_inverse(&projection->to_image).origin)) {
        turns = turn_of_fronts(projection);
    }
    for (uint32_t face = 0; face < model->face_count; face++) {
        int32_t traits = sl_face_traits(projection, face);
        sl_figure figure;
        if ((traits & SL_FACE_IS_IN_VIEW) && (traits & turns) &&
            sl_figure_to_draw(projection, face, &canvas->seams, &figure)) {
            canvas->polygons_drawn++;
            canvas->kernels->draw_figure(&canvas->map, &figure);
        }
    }
}

bool sl_canvas_sees_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement) {
    sl_glimpse glimpse;
    return !sl_canvas_project(canvas, model, placement) ||
           sl_canvas_sees_projected(canvas, &glimpse);
}

void sl_canvas_draw_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement) {
    if (sl_canvas_project(canvas, model, placement)) {
        sl_canvas_draw_projected(canvas, placement);
    }
}
