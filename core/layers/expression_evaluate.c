/// Runs an expression's steps on three image registers. Each step touches only the rectangle that
/// it can change.
#include "base/error.h"
#include "layers/expression.h"
#include "layers/image.h"

#include <string.h>

/// Each has the picture's rectangle.
typedef struct registers {
    const sl_image *picture;
    sl_image product; ///< Stands for clear outside `product_rect`, whatever it holds there.
    sl_image sum;     ///< Is clear outside `sum_rect`.
    sl_rect product_rect;
    sl_rect sum_rect;
} registers;

static void load(registers *r, const sl_image *sprite) {
    sl_rect rect = sl_rect_common(sl_image_rect(sprite), sl_image_rect(r->picture));
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        memcpy(sl_image_at(&r->product, rect.left, y), sl_image_at(sprite, rect.left, y),
               (size_t)(rect.right - rect.left) * sizeof(sl_rgba));
    }
    r->product_rect = rect;
}

static void mask(registers *r, const sl_image *sprite, bool inside) {
    sl_rect rect = sl_rect_common(sl_image_rect(sprite), r->product_rect);
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        sl_rgba *product = sl_image_at(&r->product, rect.left, y);
        const sl_rgba *matte = sl_image_at(sprite, rect.left, y);
        for (int64_t x = 0; x < rect.right - rect.left; x++) {
            product[x] = sl_rgba_scale(product[x], inside ? matte[x].a : 1 - matte[x].a);
        }
    }
    r->product_rect = inside ? rect : r->product_rect;
}

static void add(registers *r) {
    sl_rect rect = r->product_rect;
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        sl_rgba *sum = sl_image_at(&r->sum, rect.left, y);
        const sl_rgba *product = sl_image_at(&r->product, rect.left, y);
        for (int64_t x = 0; x < rect.right - rect.left; x++) {
            sum[x] = sl_rgba_add(sum[x], product[x]);
        }
    }
    r->sum_rect = sl_rect_union(r->sum_rect, rect);
}

static void put_behind(const sl_image *picture, const sl_image *image, sl_rect rect) {
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        sl_rgba *front = sl_image_at(picture, rect.left, y);
        const sl_rgba *back = sl_image_at(image, rect.left, y);
        for (int64_t x = 0; x < rect.right - rect.left; x++) {
            if (back[x].a > 1) {
                front[x] = sl_rgba_over(front[x], sl_rgba_scale(back[x], 1 / back[x].a));
            } else {
                front[x] = sl_rgba_over(front[x], back[x]);
            }
        }
    }
}

static void flush_sum(registers *r) {
    sl_rect rect = r->sum_rect;
    put_behind(r->picture, &r->sum, rect);
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        memset(sl_image_at(&r->sum, rect.left, y), 0,
               (size_t)(rect.right - rect.left) * sizeof(sl_rgba));
    }
    r->sum_rect = (sl_rect){0};
}

static bool is_sound(const sl_image *image) {
    return image->width >= 0 && image->height >= 0 && (image->pixels || sl_image_area(image) == 0);
}

static sl_status run(const sl_expression *expression, sl_sprite_source source, void *context,
                     registers *r, sl_error *error) {
    for (size_t i = 0; i < expression->steps.count; i++) {
        const sl_expression_step *step = &expression->steps.items[i];
        if (step->operation == SL_STEP_ADD) {
            add(r);
            continue;
        }
        if (step->operation == SL_STEP_OVER) {
            flush_sum(r);
            continue;
        }
        sl_image sprite = {0};
        SL_TRY(source(context, step->sprite, &sprite, error));
        if (!is_sound(&sprite)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "sprite %u has a negative size or no pixels",
                           step->sprite);
        }
        if (step->operation != SL_STEP_LOAD) {
            mask(r, &sprite, step->operation == SL_STEP_IN);
        } else if (step[1].operation == SL_STEP_ADD && step[2].operation == SL_STEP_OVER &&
                   sl_rect_is_empty(r->sum_rect)) {
            // Most sums are one sprite, which need not pass through the other registers.
            put_behind(r->picture, &sprite,
                       sl_rect_common(sl_image_rect(&sprite), sl_image_rect(r->picture)));
            i += 2;
        } else {
            load(r, &sprite);
        }
    }
    return SL_OK;
}

sl_status sl_expression_evaluate(const sl_expression *expression, sl_sprite_source source,
                                 void *context, const sl_image *picture, sl_error *error) {
    if (!source || !picture || !is_sound(picture)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "evaluating needs a source of sprites, and a picture with pixels");
    }
    registers r = {.picture = picture, .product = *picture, .sum = *picture};
    r.product.pixels = calloc(sl_image_area(picture) + 1, sizeof(sl_rgba));
    r.sum.pixels = calloc(sl_image_area(picture) + 1, sizeof(sl_rgba));
    sl_status status = r.product.pixels && r.sum.pixels
                           ? run(expression, source, context, &r, error)
                           : SL_FAIL_MEMORY(error);
    free(r.product.pixels);
    free(r.sum.pixels);
    return status;
}
