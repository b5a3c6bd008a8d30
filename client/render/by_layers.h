/// Draws with no depth buffer: a BSP tree orders each sprite's faces, and the order's expression
/// puts the sprites together.
#ifndef SL_RENDER_BY_LAYERS_H
#define SL_RENDER_BY_LAYERS_H

#include "render/picture.h"

/// A face, or a part of one.
typedef struct sl_shard {
    const sl_face *face;
    size_t first_edge;
    size_t edge_count;
    sl_extent extent;
} sl_shard;

typedef struct sl_sprite {
    size_t first_shard; ///< They run from front to back.
    size_t shard_count;
    size_t layer;
    sl_extent extent;
    /// Its image is in the store, from this pixel on, if `filling` is the store's.
    size_t first_pixel;
    uint64_t filling;
} sl_sprite;

/// A stage, cut up by an order. A zeroed one is empty.
typedef struct sl_layered {
    const sl_stage *stage;
    sl_expression *expression;
    SL_ARRAY(sl_sprite) sprites;
    SL_ARRAY(sl_shard) shards;
    SL_ARRAY(sl_ramp) edges;
    /// Images of one layer's sprites, as a ring asks for each several times.
    SL_ARRAY(sl_rgba) store;
    uint64_t filling;
} sl_layered;

/// Fails on a bad order, or one that lacks an object of the stage. The stage must last, and the
/// order need not. Release `layered` either way.
sl_status sl_layered_init(sl_layered *layered, const sl_stage *stage, const sl_order *order,
                          sl_expression_form form, sl_error *error);
void sl_layered_release(sl_layered *layered);

/// It draws only whole pictures.
sl_painter sl_layers_painter(sl_layered *layered);

/// Draws one sprite into a clear image of its rectangle.
sl_status sl_expose_sprite(sl_layered *layered, const sl_sprite *sprite,
                           const sl_exposure *exposure, const sl_image *image, sl_error *error);

#endif
