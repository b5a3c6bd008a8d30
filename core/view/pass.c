#include "view/pass.h"

#include "base/error.h"
#include "base/prefetch.h"
#include "view/canvas_state.h"
#include "view/frontier.h"
#include "view/lessons.h"

/// An object that passed its test, and where.
typedef struct find {
    uint32_t slot;
    sl_patch patch;
    sl_glimpse glimpse;
} find;

struct sl_pass {
    sl_lessons lessons;
    double smallest_object_px;
    sl_frontier frontier;
    SL_ARRAY(find) finds;
    sl_canvas canvas;
};

/// One run.
typedef struct walk {
    sl_pass *pass;
    sl_canvas *canvas;
    sl_world *world;
    sl_tree *tree;
    sl_box_lens box_lens;
    sl_view_counters *counters;
    sl_error *error;
    bool draws_all;
} walk;

sl_pass *sl_pass_create(const sl_view_options *options) {
    sl_pass *pass = calloc(1, sizeof *pass);
    if (pass) {
        pass->smallest_object_px = options->smallest_object_px;
        sl_canvas_set_up(&pass->canvas, options);
    }
    return pass;
}

void sl_pass_destroy(sl_pass *pass) {
    if (pass) {
        sl_canvas_release(&pass->canvas);
        SL_RELEASE(&pass->frontier.prospects);
        SL_RELEASE(&pass->finds);
        free(pass);
    }
}

sl_canvas *sl_pass_canvas(sl_pass *pass) {
    return &pass->canvas;
}

static bool make_room(sl_frontier *frontier) {
    return SL_RESERVE(&frontier->prospects, frontier->prospects.count + SL_TREE_WIDTH);
}

/// Those of a node's `lanes` that the floors do not hide. Far boxes are small and nearly all
/// hidden, and this spares them the frontier.
static uint32_t sift(walk *w, const sl_tree_node *node, const sl_box_images *images,
                     uint32_t lanes) {
    uint32_t hidden = 0;
    for (uint32_t left = lanes; left; left &= left - 1) {
        const int i = __builtin_ctz(left);
        hidden |= (uint32_t)sl_floors_hide(&w->canvas->map, images->sides[0][i],
                                           images->sides[1][i], images->sides[2][i],
                                           images->sides[3][i], images->nearness.lane[i])
                  << i;
    }
    const uint64_t nodes = (uint64_t)__builtin_popcount(hidden & ~(uint32_t)node->item_lanes);
    w->counters->nodes_tested += nodes;
    w->counters->nodes_culled += nodes;
    w->counters->objects_tested += (uint64_t)__builtin_popcount(hidden & node->item_lanes);
    return lanes & ~hidden;
}

static sl_status open_node(walk *w, uint32_t number) {
    const sl_tree_node *node = sl_tree_open(w->tree, number);
    if (!node || !make_room(&w->pass->frontier)) {
        return SL_FAIL_MEMORY(w->error);
    }
    sl_box_images images;
    const uint32_t shown = w->canvas->kernels->project_boxes(&w->box_lens, node, &images);
    for (uint32_t left = sift(w, node, &images, shown); left; left &= left - 1) {
        int lane = __builtin_ctz(left);
        const sl_prospect prospect = {.patch = sl_box_patch(&images, lane),
                                      .number = node->children[lane],
                                      .is_object = node->item_lanes >> lane & 1};
        if (prospect.is_object) {
            sl_prefetch(sl_world_body(w->world, prospect.number), sizeof(sl_body));
        } else {
            sl_tree_prefetch(w->tree, prospect.number);
        }
        sl_frontier_add(&w->pass->frontier, prospect, images.distance_m.lane[lane]);
    }
    return SL_OK;
}

static sl_status add_children(walk *w, const sl_body *parent) {
    for (uint32_t slot = parent->first_child; slot != SL_NO_SLOT;) {
        const sl_body *child = sl_world_body(w->world, slot);
        sl_prospect prospect = {.number = slot, .is_object = true};
        float distance_m = 0;
        if (!make_room(&w->pass->frontier)) {
            return SL_FAIL_MEMORY(w->error);
        }
        if (sl_canvas_project_box(w->canvas, child->bounds, &prospect.patch, &distance_m)) {
            sl_frontier_add(&w->pass->frontier, prospect, distance_m);
        }
        slot = child->next_sibling;
    }
    return SL_OK;
}

static bool is_too_small(const walk *w, sl_patch patch) {
    double least = w->pass->smallest_object_px;
    return least > 0 && patch.right - patch.left + 1 <= least &&
           patch.bottom - patch.top + 1 <= least;
}

/// Leaves the test model projected, if there is one and memory allows.
static bool sees_body(walk *w, const sl_body *body, sl_glimpse *glimpse) {
    sl_canvas *canvas = w->canvas;
    const sl_projection *projection =
        body->test_model ? sl_canvas_project(canvas, body->test_model, &body->placement) : NULL;
    if (projection) {
        return sl_canvas_sees_projection(canvas, projection, glimpse);
    }
    canvas->projections.last.model = NULL;
    sl_patch patch;
    float distance_m = 0;
    return sl_canvas_project_box(canvas, body->bounds, &patch, &distance_m) &&
           sl_canvas_sees_patch(canvas, patch, glimpse);
}

static sl_status occlude_with(walk *w, uint32_t slot, const sl_body *body) {
    if (body->occluder_model != w->canvas->projections.last.model &&
        !sl_canvas_project(w->canvas, body->occluder_model, &body->placement)) {
        return SL_FAIL_MEMORY(w->error);
    }
    uint32_t *credit = sl_credit_of(&w->pass->lessons, slot);
    sl_canvas_occlude(w->canvas, w->draws_all ? UINT32_MAX : *credit, credit);
    return SL_OK;
}

static sl_status visit_object(walk *w, uint32_t slot, sl_patch patch) {
    SL_TRY(sl_world_load(w->world, slot, w->error));
    const sl_body *body = sl_world_body(w->world, slot);
    if (body->test_model) {
        // Its size is not known until it arrives. Most buildings have two groups.
        sl_prefetch(body->test_model, sizeof(sl_model) + 2 * sizeof(sl_face_group));
    }
    find found = {.slot = slot, .patch = patch};
    if (!sees_body(w, body, &found.glimpse)) {
        return SL_OK;
    }
    if (!SL_PUSH(&w->pass->finds, found)) {
        return SL_FAIL_MEMORY(w->error);
    }
    if (body->occluder_model) {
        SL_TRY(occlude_with(w, slot, body));
    }
    return add_children(w, body);
}

static sl_status visit_all(walk *w) {
    sl_frontier *frontier = &w->pass->frontier;
    while (frontier->waiting > 0) {
        const sl_prospect next = sl_frontier_take(frontier);
        w->counters->objects_tested += next.is_object;
        w->counters->nodes_tested += !next.is_object;
        sl_glimpse glimpse;
        if (is_too_small(w, next.patch) || !sl_canvas_sees_patch(w->canvas, next.patch, &glimpse)) {
            w->counters->nodes_culled += !next.is_object;
        } else if (next.is_object) {
            SL_TRY(visit_object(w, next.number, next.patch));
        } else {
            SL_TRY(open_node(w, next.number));
        }
    }
    return SL_OK;
}

/// Boxes are only roughly in order, so an object may be hidden by one that came after it.
static bool is_still_seen(walk *w, find *found) {
    return sl_canvas_sees_glimpse(w->canvas, found->glimpse) ||
           (sl_canvas_sees_patch(w->canvas, found->patch, &found->glimpse) &&
            sees_body(w, sl_world_body(w->world, found->slot), &found->glimpse));
}

sl_status sl_pass_run(sl_pass *pass, sl_world *world, uint32_t zone, bool draws_all, sl_u32s *slots,
                      sl_view_counters *counters, sl_error *error) {
    pass->lessons.frame++;
    sl_canvas *canvas = &pass->canvas;
    walk w = {pass,
              canvas,
              world,
              sl_world_tree(world, zone),
              .counters = counters,
              .error = error,
              .draws_all = draws_all};
    if (!w.tree || sl_tree_root(w.tree) == SL_NO_NODE) {
        return SL_OK;
    }
    w.box_lens = sl_canvas_box_lens(canvas, sl_tree_origin(w.tree));
    sl_frontier_reset(&pass->frontier, (float)canvas->lens.near_m);
    pass->finds.count = 0;
    canvas->work = (sl_canvas_work){0};
    const uint64_t tested_before = counters->objects_tested;
    SL_TRY(open_node(&w, sl_tree_root(w.tree)));
    SL_TRY(visit_all(&w));
    if (!SL_RESERVE(slots, slots->count + pass->finds.count)) {
        return SL_FAIL_MEMORY(error);
    }
    const size_t first = slots->count;
    for (size_t i = 0; i < pass->finds.count; i++) {
        if (is_still_seen(&w, &pass->finds.items[i])) {
            slots->items[slots->count++] = pass->finds.items[i].slot;
        }
    }
    counters->objects_culled += counters->objects_tested - tested_before - (slots->count - first);
    counters->occluders_drawn += canvas->work.occluders_drawn;
    counters->occluders_skipped += canvas->work.occluders - canvas->work.occluders_drawn;
    counters->polygons_tested += canvas->work.polygons_tested;
    counters->polygons_drawn += canvas->work.polygons_drawn;
    return SL_OK;
}
