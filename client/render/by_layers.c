#include "render/by_layers.h"

#include "base/error.h"
#include "render/by_depth.h"
#include "render/shade.h"

#include <sightline/bsp.h>

enum {
    /// The store holds this many pictures' worth of pixels. Past that, sprites are drawn again.
    STORED_PICTURES = 8,
};

/// The faces of one sprite.
typedef struct gathering {
    sl_u32s faces;
    SL_ARRAY(sl_vec3) corners;
    size_t figures_met; ///< In all sprites so far.
} gathering;

static bool gather_object(const sl_stage *stage, uint64_t id, gathering *g) {
    const uint64_t *number = sl_map_find(&stage->figure_of_id, id);
    if (!number || !sl_figure_is_in_a_sprite(stage, &stage->figures.items[*number])) {
        return true;
    }
    g->figures_met++;
    const sl_figure *figure = &stage->figures.items[*number];
    for (size_t i = figure->first_face; i < figure->first_face + figure->face_count; i++) {
        const sl_vec3 *corners = stage->faces.items[i].corners;
        if (!SL_PUSH(&g->faces, (uint32_t)i) || !SL_PUSH(&g->corners, corners[0]) ||
            !SL_PUSH(&g->corners, corners[1]) || !SL_PUSH(&g->corners, corners[2])) {
            return false;
        }
    }
    return true;
}

static bool add_shard(sl_layered *layered, sl_sprite *sprite, const sl_face *face,
                      sl_bsp_piece piece) {
    const sl_film *film = &layered->stage->film;
    sl_shard shard = {face, layered->edges.count, piece.corner_count,
                      sl_film_extent(film, piece.corners, piece.corner_count)};
    if (sl_rect_is_empty(shard.extent.rect)) {
        return true;
    }
    for (uint32_t i = 0; i < piece.corner_count; i++) {
        sl_vec3 next = piece.corners[(i + 1) % piece.corner_count];
        if (!SL_PUSH(&layered->edges, sl_film_edge(film, piece.corners[i], next, face->sign))) {
            return false;
        }
    }
    sprite->extent = sl_extent_union(sprite->extent, shard.extent);
    sprite->shard_count++;
    return SL_PUSH(&layered->shards, shard);
}

static sl_status add_sprite(sl_layered *layered, const gathering *g, size_t layer,
                            sl_error *error) {
    sl_sprite sprite = {
        .first_shard = layered->shards.count, .layer = layer, .extent = sl_extent_empty()};
    if (g->faces.count == 0) {
        return SL_PUSH(&layered->sprites, sprite) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    sl_bsp *bsp = NULL;
    SL_TRY(sl_bsp_create(g->corners.items, g->faces.count, &bsp, error));
    size_t count = 0;
    const sl_bsp_piece *pieces = sl_bsp_order(bsp, (sl_vec3){0, 0, 0}, &count);
    bool added = true;
    for (size_t i = 0; i < count && added; i++) {
        const sl_face *face = &layered->stage->faces.items[g->faces.items[pieces[i].triangle]];
        added = add_shard(layered, &sprite, face, pieces[i]);
    }
    sl_bsp_destroy(bsp);
    return added && SL_PUSH(&layered->sprites, sprite) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status add_sprites(sl_layered *layered, const sl_order *order, gathering *g,
                             sl_error *error) {
    size_t layer = 0;
    for (size_t sprite = 0; sprite < order->sprite_count; sprite++) {
        layer += sprite == order->layer_starts[layer + 1];
        g->faces.count = 0;
        g->corners.count = 0;
        for (size_t i = order->sprite_starts[sprite]; i < order->sprite_starts[sprite + 1]; i++) {
            if (!gather_object(layered->stage, order->objects[i], g)) {
                return SL_FAIL_MEMORY(error);
            }
        }
        SL_TRY(add_sprite(layered, g, layer, error));
    }
    size_t wanted = 0;
    for (size_t i = 0; i < layered->stage->figures.count; i++) {
        wanted += sl_figure_is_in_a_sprite(layered->stage, &layered->stage->figures.items[i]);
    }
    size_t missing = wanted - g->figures_met;
    return missing == 0 ? SL_OK
                        : SL_FAIL(error, SL_ERROR_FORMAT,
                                  "the order lacks %zu of the objects in view", missing);
}

sl_status sl_layered_init(sl_layered *layered, const sl_stage *stage, const sl_order *order,
                          sl_expression_form form, sl_error *error) {
    *layered = (sl_layered){.stage = stage};
    SL_TRY(sl_expression_create(order, form, &layered->expression, error));
    gathering g = {0};
    sl_status status = add_sprites(layered, order, &g, error);
    SL_RELEASE(&g.faces);
    SL_RELEASE(&g.corners);
    return status;
}

void sl_layered_release(sl_layered *layered) {
    sl_expression_destroy(layered->expression);
    layered->expression = NULL;
    SL_RELEASE(&layered->sprites);
    SL_RELEASE(&layered->shards);
    SL_RELEASE(&layered->edges);
    SL_RELEASE(&layered->store);
}

typedef struct evaluation {
    sl_layered *layered;
    const sl_exposure *exposure;
    const sl_image *picture; ///< What is opaque in it need not be drawn. NULL for a lone sprite.
    sl_depth_buffer ground;  ///< Filled only for a ground matte.
    size_t stored_layer;
} evaluation;

static sl_status begin(evaluation *e, const sl_image *image, sl_error *error) {
    const sl_stage *stage = e->layered->stage;
    e->stored_layer = SL_ALL_LAYERS;
    e->ground = (sl_depth_buffer){
        .stage = stage, .exposure = e->exposure, .rect = sl_image_rect(image), .only_ground = true};
    return stage->style.ground_matte ? sl_depth_buffer_fill(&e->ground, error) : SL_OK;
}

static void draw_sample(const evaluation *e, const sl_face *face, int64_t x, int64_t y,
                        sl_rgba *pixel) {
    if (pixel->a >= 1 || (e->picture && sl_image_at(e->picture, x, y)->a >= 1)) {
        return;
    }
    sl_vec2 place = sl_sample_place(e->exposure, x, y);
    if (!e->ground.nearest ||
        !sl_depth_buffer_hides(&e->ground, x, y, sl_ramp_at(face->nearness, place))) {
        *pixel = sl_rgba_over(*pixel, sl_shade_face(e->layered->stage, face, place));
    }
}

static void draw_sprite(const evaluation *e, const sl_sprite *sprite, const sl_image *image) {
    for (size_t i = 0; i < sprite->shard_count; i++) {
        const sl_shard *shard = &e->layered->shards.items[sprite->first_shard + i];
        sl_rect rect = sl_exposed_rect(e->exposure, &shard->extent);
        for (int64_t y = rect.top; y < rect.bottom; y++) {
            sl_span span = sl_polygon_span(e->exposure, e->layered->edges.items + shard->first_edge,
                                           shard->edge_count, shard->face->nearness, rect, y);
            for (int64_t x = span.left; x < span.right; x++) {
                draw_sample(e, shard->face, x, y, sl_image_at(image, x, y));
            }
        }
    }
}

sl_status sl_expose_sprite(sl_layered *layered, const sl_sprite *sprite,
                           const sl_exposure *exposure, const sl_image *image, sl_error *error) {
    evaluation e = {.layered = layered, .exposure = exposure};
    sl_status status = begin(&e, image, error);
    if (status == SL_OK) {
        draw_sprite(&e, sprite, image);
    }
    sl_depth_buffer_release(&e.ground);
    return status;
}

static bool is_covered(const sl_image *picture, sl_rect rect) {
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        for (int64_t x = rect.left; x < rect.right; x++) {
            if (sl_image_at(picture, x, y)->a < 1) {
                return false;
            }
        }
    }
    return true;
}

static sl_status fetch_sprite(void *context, uint32_t number, sl_image *image, sl_error *error) {
    evaluation *e = context;
    sl_layered *layered = e->layered;
    sl_sprite *sprite = &layered->sprites.items[number];
    sl_rect rect = sl_exposed_rect(e->exposure, &sprite->extent);
    if (is_covered(e->picture, rect)) {
        return SL_OK;
    }
    *image = (sl_image){(int32_t)rect.left, (int32_t)rect.top, (int32_t)(rect.right - rect.left),
                        (int32_t)(rect.bottom - rect.top), NULL};
    size_t area = sl_image_area(image);
    if (sprite->layer == e->stored_layer && sprite->filling == layered->filling) {
        image->pixels = layered->store.items + sprite->first_pixel;
        return SL_OK;
    }
    if (sprite->layer != e->stored_layer ||
        layered->store.count + area > STORED_PICTURES * sl_image_area(e->picture)) {
        layered->store.count = 0;
        layered->filling++;
        e->stored_layer = sprite->layer;
    }
    sprite->first_pixel = layered->store.count;
    if (!SL_RESIZE(&layered->store, sprite->first_pixel + area)) {
        return SL_FAIL_MEMORY(error);
    }
    sprite->filling = layered->filling;
    image->pixels = layered->store.items + sprite->first_pixel;
    sl_image_clear(image);
    draw_sprite(e, sprite, image);
    return SL_OK;
}

static sl_status expose(void *context, const sl_exposure *exposure, const sl_image *image,
                        sl_error *error) {
    evaluation e = {.layered = context, .exposure = exposure, .picture = image};
    sl_status status = begin(&e, image, error);
    if (status == SL_OK) {
        status = sl_expression_evaluate(e.layered->expression, fetch_sprite, &e, image, error);
    }
    if (status == SL_OK && e.ground.nearest) {
        sl_depth_buffer_shade(&e.ground, image);
    }
    sl_depth_buffer_release(&e.ground);
    return status;
}

sl_painter sl_layers_painter(sl_layered *layered) {
    return (sl_painter){expose, layered};
}
