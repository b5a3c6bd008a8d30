#include "render/feed.h"

#include "base/clock.h"
#include "base/error.h"

#include <sightline/mesh.h>

#include <inttypes.h>

/// The least that a client may state, so that the server fetches little beyond the eye's cell.
static const double STILL_M_PER_S = 0.001;

static sl_status wait_more(sl_feed *feed, const char *awaited, sl_error *error) {
    double left_ms = feed->timeout_s * 1e3 - feed->waited_ms;
    if (left_ms <= 0) {
        const char *why = sl_client_get_stats(feed->client)->last_disconnect;
        return SL_FAIL(error, SL_ERROR_IO, "%s: no %s came in %g s: %s", feed->url, awaited,
                       feed->timeout_s, why[0] ? why : "raise --timeout");
    }
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_status status = sl_client_poll(feed->client, (uint32_t)ceil(left_ms), error);
    feed->waited_ms += sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    return status;
}

sl_status sl_feed_open(sl_feed *feed, sl_error *error) {
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.full_detail = feed->full_detail;
    options.budget_bytes = feed->budget_bytes;
    options.textures = feed->textures;
    options.top_speed_m_per_s = STILL_M_PER_S;
    SL_TRY(sl_client_create(feed->url, &options, &feed->client, error));
    while (!sl_client_get_scene(feed->client)) {
        SL_TRY(wait_more(feed, "answer", error));
    }
    return SL_OK;
}

static bool find_paint(sl_feed *feed, sl_stage *stage, uint32_t material, bool has_uvs,
                       uint32_t *paint) {
    const uint64_t *number = sl_map_find_or_add(
        &feed->paint_of_material, 2 * (uint64_t)material + has_uvs, stage->paints.count);
    if (!number) {
        return false;
    }
    *paint = (uint32_t)*number;
    if (*paint < stage->paints.count) {
        return true;
    }
    sl_paint made = sl_flat_paint(sl_client_material_color(feed->client, material));
    made.texturing = sl_client_material_texturing(feed->client, material);
    made.texturing.texture = has_uvs ? made.texturing.texture : SL_NO_TEXTURE;
    return SL_PUSH(&stage->paints, made);
}

static sl_status add_object(sl_feed *feed, sl_stage *stage, const sl_client_object *object,
                            sl_mesh *mesh, sl_u32s *paints, sl_error *error) {
    SL_TRY(sl_mesh_decode(mesh, object->geometry, object->geometry_size, error));
    paints->count = 0;
    for (size_t i = 0; i < sl_mesh_triangle_count(mesh); i++) {
        uint32_t paint = 0;
        if (!find_paint(feed, stage, sl_mesh_materials(mesh)[i], sl_mesh_uvs(mesh) != NULL,
                        &paint) ||
            !SL_PUSH(paints, paint)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    sl_stage_object staged = {object->id,
                              object->kind,
                              object->feature,
                              sl_mesh_vertices(mesh),
                              sl_mesh_indices(mesh),
                              paints->items,
                              sl_mesh_uvs(mesh),
                              paints->count};
    return sl_stage_add(stage, &staged, error);
}

static sl_status add_objects(sl_feed *feed, sl_stage *stage, sl_error *error) {
    const sl_client_view *view = sl_client_get_view(feed->client);
    sl_mesh *mesh = sl_mesh_create();
    sl_u32s paints = {0};
    sl_status status = mesh ? SL_OK : SL_FAIL_MEMORY(error);
    for (size_t i = 0; i < view->object_count && status == SL_OK; i++) {
        const sl_client_object *object = sl_client_find_object(feed->client, view->objects[i]);
        status = add_object(feed, stage, object, mesh, &paints, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s: object %u", feed->url, object->id);
        }
    }
    SL_RELEASE(&paints);
    sl_mesh_destroy(mesh);
    return status;
}

static sl_status add_skin(sl_feed *feed, sl_paint *paint, sl_error *error) {
    uint32_t id = paint->texturing.texture;
    uint64_t *number = sl_map_find_or_add(&feed->skin_of_texture, id, feed->skins.count);
    if (!number || !SL_RESERVE(&feed->skins, feed->skins.count + 1)) {
        return SL_FAIL_MEMORY(error);
    }
    if (*number == feed->skins.count) {
        while (!sl_client_find_texture(feed->client, id)) {
            SL_TRY(wait_more(feed, "full set of textures", error));
        }
        sl_status status = sl_skin_create(sl_client_find_texture(feed->client, id),
                                          &feed->skins.items[*number], error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s: texture %u (--no-textures does without)", feed->url, id);
            return status;
        }
        feed->skins.count++;
    }
    paint->skin = feed->skins.items[*number];
    paint->color = sl_flat_paint(paint->texturing.tint).color;
    return SL_OK;
}

static sl_status await_view(sl_feed *feed, sl_error *error) {
    for (;;) {
        const sl_client_view *view = sl_client_get_view(feed->client);
        if (view->complete) {
            return SL_OK;
        }
        if (view->needed_bytes > 0) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "the view takes %" PRIu64 " bytes; raise --budget", view->needed_bytes);
        }
        SL_TRY(wait_more(feed, "complete view", error));
    }
}

sl_status sl_feed_fill(sl_feed *feed, sl_stage *stage, sl_error *error) {
    const sl_film *film = &stage->film;
    sl_vec3 look = sl_film_ray(film, (sl_vec2){film->width / 2.0, film->height / 2.0});
    SL_TRY(sl_client_set_detail(feed->client, feed->full_detail, feed->error_pixels, film->focal_px,
                                error));
    SL_TRY(sl_client_set_eye(feed->client, film->eye, (sl_vec3){0, 0, 0}, look, error));
    SL_TRY(await_view(feed, error));
    SL_TRY(add_objects(feed, stage, error));
    for (size_t i = 0; i < stage->faces.count; i++) {
        sl_paint *paint = &stage->paints.items[stage->faces.items[i].paint];
        if (paint->texturing.texture != SL_NO_TEXTURE && !paint->skin) {
            SL_TRY(add_skin(feed, paint, error));
        }
    }
    return sl_stage_find_lines(stage, error);
}

sl_status sl_feed_order(sl_feed *feed, bool no_ground, const sl_order **order, sl_error *error) {
    sl_order_request request = SL_ORDER_REQUEST_INIT;
    request.no_ground = no_ground;
    SL_TRY(sl_client_ask_order(feed->client, &request, error));
    const sl_client_order_state *state = sl_client_get_order_state(feed->client);
    while (!state->answered && !state->unsupported) {
        SL_TRY(wait_more(feed, "order", error));
        state = sl_client_get_order_state(feed->client);
    }
    bool is_whole = state->answered && state->objects_left_out == 0;
    *order = is_whole ? sl_client_get_order(feed->client) : NULL;
    return SL_OK;
}

void sl_feed_release(sl_feed *feed) {
    sl_client_destroy(feed->client);
    for (size_t i = 0; i < feed->skins.count; i++) {
        sl_skin_destroy(feed->skins.items[i]);
    }
    SL_RELEASE(&feed->skins);
    sl_map_release(&feed->skin_of_texture);
    sl_map_release(&feed->paint_of_material);
}
