// After Klosowski and Silva, "The Prioritized-Layered Projection Algorithm for Visible Set
// Estimation" (2000), and its conservative sequel.
//
// They guess how likely a thing is to show from the solidity that a sightline gathers on its way
// there. A frame's occlusion map is that solidity, pixel by pixel: so an object's promise is the
// count of its pixels that the map leaves open. Filling a budget is then a knapsack problem, which
// is solved greedily. The completion takes no further work, as the frame is conservative.
#include "view/budget.h"

#include "base/error.h"
#include "geometry/affine.h"
#include "view/view.h"

/// A pixel's worth of doubt, so that objects with no pixel counted still go by their cost.
static const float UNCOUNTED_PIXELS = 0.5F;

static uint32_t count_pixels(const sl_ranker *ranker, sl_canvas *canvas, const sl_body *body) {
    if (body->test_model) {
        return sl_canvas_count_pixels(canvas, body->test_model, &body->placement);
    }
    sl_affine placement =
        sl_affine_scaled(sl_affine_shift(body->bounds.min), sl_box_size(body->bounds));
    return sl_canvas_count_pixels(canvas, ranker->cube, &placement);
}

static bool open_bids(sl_ranker *ranker, const sl_frame *frame) {
    bool ok = SL_RESIZE(&ranker->bids, frame->object_count);
    sl_map_clear(&ranker->bid_of_id);
    for (size_t i = 0; ok && i < frame->object_count; i++) {
        ranker->bids.items[i] = (sl_bid){0};
        ok = sl_map_put(&ranker->bid_of_id, frame->objects[i], i);
    }
    return ok;
}

static void add_sight(sl_view *view, const sl_world *world, const sl_sight *sight) {
    sl_ranker *ranker = &view->ranker;
    sl_canvas *canvas = sl_pass_canvas(sight->pass);
    for (size_t i = 0; i < sight->slot_count; i++) {
        const sl_body *body = sl_world_body(world, view->slots.items[sight->first_slot + i]);
        sl_bid *bid = &ranker->bids.items[*sl_map_find(&ranker->bid_of_id, body->id)];
        // Past the limit of passes there is no map to count in, and little is likely to show.
        uint64_t pixels = sight->is_overflow ? 0 : count_pixels(ranker, canvas, body);
        pixels += bid->pixels;
        *bid = (sl_bid){pixels < UINT32_MAX ? (uint32_t)pixels : UINT32_MAX, body->triangle_count};
    }
}

static bool sort_bids(sl_ranker *ranker) {
    if (!sl_ladder_reset(&ranker->ladder, ranker->bids.count)) {
        return false;
    }
    for (uint32_t i = 0; i < ranker->bids.count; i++) {
        sl_bid bid = ranker->bids.items[i];
        float cost = (float)(bid.triangles ? bid.triangles : 1);
        sl_ladder_set(&ranker->ladder, i, ((float)bid.pixels + UNCOUNTED_PIXELS) / cost);
    }
    sl_ladder_sort(&ranker->ladder);
    return true;
}

static void list_object(sl_ranker *ranker, const sl_frame *frame, uint32_t number) {
    size_t rank = ranker->ranking.object_count++;
    ranker->objects.items[rank] = frame->objects[number];
    ranker->pixels.items[rank] = ranker->bids.items[number].pixels;
}

/// An object that is too costly is passed over, so that cheaper ones can use what is left.
static bool spend(sl_ranker *ranker, const sl_frame *frame, uint64_t most_triangles) {
    size_t count = frame->object_count;
    if (!SL_RESIZE(&ranker->objects, count) || !SL_RESIZE(&ranker->pixels, count) ||
        !SL_RESERVE(&ranker->left_over, count)) {
        return false;
    }
    sl_ranking *ranking = &ranker->ranking;
    *ranking = (sl_ranking){
        .frame = frame, .objects = ranker->objects.items, .pixels = ranker->pixels.items};
    ranker->left_over.count = 0;
    for (size_t rank = 0; rank < count; rank++) {
        uint32_t number = sl_ladder_at(&ranker->ladder, rank);
        uint32_t triangles = ranker->bids.items[number].triangles;
        if (triangles <= most_triangles - ranking->fitting_triangles) {
            ranking->fitting_triangles += triangles;
            list_object(ranker, frame, number);
        } else {
            ranking->completion_triangles += triangles;
            ranker->left_over.items[ranker->left_over.count++] = number;
        }
    }
    ranking->fitting_count = ranking->object_count;
    for (size_t i = 0; i < ranker->left_over.count; i++) {
        list_object(ranker, frame, ranker->left_over.items[i]);
    }
    return true;
}

sl_status sl_view_rank(sl_view *view, sl_world *world, const sl_camera *camera,
                       uint64_t most_triangles, const sl_ranking **ranking, sl_error *error) {
    sl_ranker *ranker = &view->ranker;
    if (!ranker->cube) {
        SL_TRY(sl_model_create_box((sl_box){{0, 0, 0}, {1, 1, 1}}, &ranker->cube, error));
    }
    const sl_frame *frame = NULL;
    // An occluder that hides no whole object may still hide most of many.
    view->draws_all = true;
    sl_status status = sl_view_cull(view, world, camera, &frame, error);
    view->draws_all = false;
    SL_TRY(status);
    if (!open_bids(ranker, frame)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < view->sights.count; i++) {
        add_sight(view, world, &view->sights.items[i]);
    }
    if (!sort_bids(ranker) || !spend(ranker, frame, most_triangles)) {
        return SL_FAIL_MEMORY(error);
    }
    *ranking = &ranker->ranking;
    return SL_OK;
}

void sl_ranker_release(sl_ranker *ranker) {
    SL_RELEASE(&ranker->bids);
    sl_map_release(&ranker->bid_of_id);
    sl_model_release(ranker->cube);
    sl_ladder_release(&ranker->ladder);
    SL_RELEASE(&ranker->left_over);
    SL_RELEASE(&ranker->objects);
    SL_RELEASE(&ranker->pixels);
}
