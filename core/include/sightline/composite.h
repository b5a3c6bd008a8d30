/// Turns an order into a compositing expression, and evaluates that on images of its sprites.
///
/// docs/compositing.md gives the method.
#ifndef SIGHTLINE_COMPOSITE_H
#define SIGHTLINE_COMPOSITE_H

#include <sightline/layers.h>

/// How a layer of several sprites is written. Both forms give the same picture.
typedef enum sl_expression_form {
    SL_FORM_SHORTER = 0, ///< For each layer, the form with fewer loads, ins and outs.
    SL_FORM_SUM_OF_OUTS = 1,
    SL_FORM_OVER_ATOP = 2,
} sl_expression_form;

/// What a step does to three image registers, which all start clear.
typedef enum sl_operation {
    SL_STEP_LOAD = 0, ///< product = sprite
    SL_STEP_IN = 1,   ///< product *= the sprite's alpha
    SL_STEP_OUT = 2,  ///< product *= 1 - the sprite's alpha
    SL_STEP_ADD = 3,  ///< sum += product
    SL_STEP_OVER = 4, ///< picture += sum * (1 - the picture's alpha), and the sum is cleared
} sl_operation;

typedef struct sl_expression_step {
    sl_operation operation;
    uint32_t sprite; ///< Its number in the order. Zero for the operations that take none.
} sl_expression_step;

/// It never changes, and threads may share it.
typedef struct sl_expression sl_expression;

/// Safe on an untrusted order whose arrays are as long as its counts say: one that breaks a rule of
/// `sl_order` is `SL_ERROR_FORMAT`. Over 2^24 steps is `SL_ERROR_LIMIT`. `order` is not kept.
SL_API sl_status sl_expression_create(const sl_order *order, sl_expression_form form,
                                      sl_expression **expression, sl_error *error);
SL_API void sl_expression_destroy(sl_expression *expression);

/// From front to back. They last as long as the expression.
SL_API const sl_expression_step *sl_expression_get_steps(const sl_expression *expression,
                                                         size_t *count);

#define SL_ALL_LAYERS SIZE_MAX

/// Writes one layer, or all, over object ids: `12 over [3,4] over (7 in 5 + 5 out 7) over 7`. A
/// merged sprite is in square brackets, and `in` and `out` bind first, from the left. Like
/// `snprintf`, writes at most `size` bytes, ends them with a zero, and returns the whole length.
SL_API size_t sl_expression_write(const sl_expression *expression, size_t layer, char *text,
                                  size_t size);

/// In linear light, with the colour already multiplied by alpha.
typedef struct sl_rgba {
    float r;
    float g;
    float b;
    float a;
} sl_rgba;

/// A rectangle of pixels, outside which all is clear. It may be empty.
typedef struct sl_image {
    int32_t left;
    int32_t top;
    int32_t width;
    int32_t height;
    sl_rgba *pixels; ///< Row by row from the top, with no padding.
} sl_image;

/// Fills in a sprite's image, which need last only until the next call. Sprites are asked for layer
/// by layer, some more than once. Any status but `SL_OK` ends the evaluation, and is returned.
typedef sl_status (*sl_sprite_source)(void *context, uint32_t sprite, sl_image *image,
                                      sl_error *error);

/// Puts the expression's value behind what `picture` holds: clear that first, and put a background
/// behind it afterwards. `picture` is the third register, so `source` may read it, and need not
/// draw where it is already opaque. A sum whose alpha is over 1, as where two sprites lie in one
/// plane, is scaled down to 1.
SL_API sl_status sl_expression_evaluate(const sl_expression *expression, sl_sprite_source source,
                                        void *context, const sl_image *picture, sl_error *error);

#endif
