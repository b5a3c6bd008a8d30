// Draws occluders: at once, or when a test turns out to need them.
#include "view/canvas_state.h"

static void draw_figure(sl_canvas *canvas, const sl_figure *figure) {
    canvas->work.polygons_drawn++;
    canvas->kernels->draw_figure(&canvas->map, figure);
}

/// If a face that was drawn lies beyond a border, fills that face's margin there.
static bool close_seam(sl_canvas *canvas, sl_border own) {
    const sl_projections *all = &canvas->projections;
    const sl_border *other = sl_seams_match(&canvas->seams, own);
    if (!other) {
        return false;
    }
    const sl_face_images *theirs = &all->images.items[other->image];
    const sl_face_images *ours = &all->images.items[own.image];
    // Keys are hashes, so the lines must be the same too.
    if (theirs->slopes[other->edge][other->lane] != ours->slopes[own.edge][own.lane] ||
        theirs->inward[other->edge][other->lane] != -ours->inward[own.edge][own.lane]) {
        return false;
    }
    sl_figure margin;
    sl_figure_of_margin(all, theirs, other->lane, other->edge, &margin);
    draw_figure(canvas, &margin);
    return true;
}

/// A bit for each edge of a face beyond which no surface is known to go on.
static uint32_t find_outline(sl_canvas *canvas, const sl_projection *projection, uint32_t group,
                             int lane) {
    const sl_projections *all = &canvas->projections;
    const int32_t traits = sl_group_images(all, projection, group)->traits[lane];
    if (traits & SL_FACE_HAS_CORNER_ON_PIXEL) { // That corner may be on the outline.
        return UINT32_MAX;
    }
    const int32_t turn = traits & SL_FACE_TURNS;
    const uint32_t *links = projection->model->groups[group].links[lane];
    uint32_t outline = 0;
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        bool goes_on = false;
        if (links[i] & SL_LINK_IS_BORDER) {
            uint32_t key = links[i] ^ projection->placement_hash << SL_LINK_SHIFT ^
                           (turn == SL_FACE_TURNS_LEFT ? SL_LINK_IS_TURNED : 0);
            // The borders of a solid are round its floor, where nothing goes on.
            goes_on = !projection->model->is_solid &&
                      close_seam(canvas, (sl_border){0, key, projection->first_image + group,
                                                     (uint16_t)lane, (uint16_t)i});
        } else {
            int32_t other = sl_face_traits(all, projection, links[i] >> SL_LINK_SHIFT);
            goes_on = ((other & SL_FACE_TURNS) ^
                       (links[i] & SL_LINK_IS_TURNED ? SL_FACE_TURNS : 0)) == turn;
        }
        outline |= (uint32_t)!goes_on << i;
    }
    return outline;
}

static void draw_group(sl_canvas *canvas, sl_postponed group) {
    const sl_projections *all = &canvas->projections;
    sl_projection *projection = &all->kept.items[group.projection];
    canvas->work.occluders_drawn += !projection->is_drawn;
    projection->is_drawn = true;
    const sl_face_images *images = sl_group_images(all, projection, group.group);
    for (uint32_t left = group.faces; left; left &= left - 1) {
        int lane = __builtin_ctz(left);
        sl_figure figure;
        sl_figure_to_draw(all, images, lane, find_outline(canvas, projection, group.group, lane),
                          &figure);
        draw_figure(canvas, &figure);
    }
}

static void postpone(sl_write_queue *queue, const sl_face_images *images, sl_postponed group) {
    sl_patch patch = sl_face_patch(images, __builtin_ctz(group.faces));
    for (uint32_t left = group.faces & (group.faces - 1); left; left &= left - 1) {
        patch = sl_patch_union(patch, sl_face_patch(images, __builtin_ctz(left)));
    }
    queue->groups[queue->patches.count] = group;
    sl_patch_list_set(&queue->patches, queue->patches.count++, patch);
}

void sl_canvas_occlude(sl_canvas *canvas, uint32_t urgent, uint32_t *credit) {
    sl_projections *all = &canvas->projections;
    const sl_projection *projection = &all->last;
    const int32_t turns = projection->shows_only_fronts ? projection->front_turn : SL_FACE_TURNS;
    sl_postponed group = {.projection = (uint32_t)all->kept.count, .credit = credit};
    sl_keep_projection(all);
    canvas->work.occluders++;
    for (; group.group < sl_model_group_count(projection->model); group.group++) {
        const sl_face_images *images = sl_group_images(all, projection, group.group);
        group.faces = sl_faces_with(images, turns);
        if (group.faces == 0) {
            continue;
        }
        if (urgent >> group.group % 32 & 1 ||
            canvas->queue.patches.count == SL_MOST_LISTED_PATCHES) {
            draw_group(canvas, group);
        } else {
            postpone(&canvas->queue, images, group);
        }
    }
}

static bool may_hide(const sl_projections *all, sl_postponed group, sl_glimpse glimpse) {
    const sl_face_images *images =
        sl_group_images(all, &all->kept.items[group.projection], group.group);
    for (uint32_t left = group.faces; left; left &= left - 1) {
        if (sl_face_may_hide(images, __builtin_ctz(left), glimpse)) {
            return true;
        }
    }
    return false;
}

bool sl_canvas_draw_over(sl_canvas *canvas, sl_glimpse glimpse) {
    sl_write_queue *queue = &canvas->queue;
    for (int i = canvas->kernels->find_patch(&queue->patches, 0, glimpse); i < queue->patches.count;
         i = canvas->kernels->find_patch(&queue->patches, i + 1, glimpse)) {
        const sl_postponed group = queue->groups[i];
        if (may_hide(&canvas->projections, group, glimpse)) {
            draw_group(canvas, group);
            *group.credit |= 1U << group.group % 32;
            const int last = --queue->patches.count;
            queue->groups[i] = queue->groups[last];
            sl_patch_list_set(&queue->patches, i, sl_patch_list_get(&queue->patches, last));
            return true;
        }
    }
    return false;
}

void sl_canvas_flush(sl_canvas *canvas) {
    for (int i = 0; i < canvas->queue.patches.count; i++) {
        draw_group(canvas, canvas->queue.groups[i]);
    }
    canvas->queue.patches.count = 0;
}

void sl_canvas_draw_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement) {
    if (sl_canvas_project(canvas, model, placement)) {
        sl_canvas_occlude(canvas, UINT32_MAX, NULL);
    }
}
