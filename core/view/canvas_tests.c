// Tests things against the map. An open pixel counts only once nothing in the queue would hide it,
// so postponing an occluder costs no tightness.
#include "view/canvas_state.h"

static bool must_look_again(sl_canvas *canvas, sl_glimpse glimpse) {
    return canvas->queue.patches.count > 0 && sl_canvas_draw_over(canvas, glimpse);
}

bool sl_canvas_sees_glimpse(sl_canvas *canvas, sl_glimpse glimpse) {
    while (glimpse.nearness > sl_nearness_at(&canvas->map, glimpse.x, glimpse.y)) {
        if (!must_look_again(canvas, glimpse)) {
            return true;
        }
    }
    return false;
}

bool sl_canvas_sees_patch(sl_canvas *canvas, sl_patch patch, sl_glimpse *glimpse) {
    while (canvas->kernels->sees_patch(&canvas->map, patch, canvas->forgiven, glimpse)) {
        if (!must_look_again(canvas, *glimpse)) {
            return true;
        }
    }
    return false;
}

static bool sees_faces(sl_canvas *canvas, const sl_face_images *images, uint32_t faces,
                       sl_glimpse *glimpse) {
    for (; faces; faces &= faces - 1) {
        sl_figure figure;
        sl_figure_to_test(&canvas->projections, images, __builtin_ctz(faces), &figure);
        canvas->work.polygons_tested++;
        while (canvas->kernels->sees_figure(&canvas->map, &figure, canvas->forgiven, glimpse)) {
            if (!must_look_again(canvas, *glimpse)) {
                return true;
            }
        }
    }
    return false;
}

bool sl_canvas_sees_projection(sl_canvas *canvas, const sl_projection *projection,
                               sl_glimpse *glimpse) {
    const uint32_t groups = sl_model_group_count(projection->model);
    const sl_face_images *images = sl_group_images(&canvas->projections, projection, 0);
    // Only a convex solid is trusted to hide its backs: others may be turned inside out in part.
    // A face too thin to have a turn may be a front.
    const int32_t back_turn = projection->front_turn ^ SL_FACE_TURNS;
    for (uint32_t g = 0; g < groups; g++) {
        uint32_t faces =
            sl_faces_with(&images[g], SL_FACE_IS_IN_VIEW) & ~sl_faces_with(&images[g], back_turn);
        if (sees_faces(canvas, &images[g], faces, glimpse)) {
            return true;
        }
    }
    if (projection->model->is_convex && projection->shows_only_fronts && !projection->is_cut) {
        return false;
    }
    for (uint32_t g = 0; g < groups; g++) {
        if (sees_faces(canvas, &images[g], sl_faces_with(&images[g], back_turn), glimpse)) {
            return true;
        }
    }
    return false;
}

bool sl_canvas_sees_box(sl_canvas *canvas, sl_box box) {
    sl_patch patch;
    sl_glimpse glimpse;
    float distance_m = 0;
    return sl_canvas_project_box(canvas, box, &patch, &distance_m) &&
           sl_canvas_sees_patch(canvas, patch, &glimpse);
}

bool sl_canvas_sees_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement) {
    const sl_projection *projection = sl_canvas_project(canvas, model, placement);
    sl_glimpse glimpse;
    return !projection || sl_canvas_sees_projection(canvas, projection, &glimpse);
}
