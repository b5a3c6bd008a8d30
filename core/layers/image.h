/// Pixels and rectangles of `sl_image`s.
#ifndef SL_LAYERS_IMAGE_H
#define SL_LAYERS_IMAGE_H

#include <sightline/composite.h>

/// The columns from `left` up to `right`, of the rows from `top` up to `bottom`.
typedef struct sl_rect {
    int64_t left;
    int64_t top;
    int64_t right;
    int64_t bottom;
} sl_rect;

static inline bool sl_rect_is_empty(sl_rect rect) {
    return rect.left >= rect.right || rect.top >= rect.bottom;
}

/// All zero if they have nothing in common.
static inline sl_rect sl_rect_common(sl_rect a, sl_rect b) {
    sl_rect common = {a.left > b.left ? a.left : b.left, a.top > b.top ? a.top : b.top,
                      a.right < b.right ? a.right : b.right,
                      a.bottom < b.bottom ? a.bottom : b.bottom};
    return sl_rect_is_empty(common) ? (sl_rect){0} : common;
}

static inline sl_rect sl_rect_union(sl_rect a, sl_rect b) {
    if (sl_rect_is_empty(a) || sl_rect_is_empty(b)) {
        return sl_rect_is_empty(a) ? b : a;
    }
    return (sl_rect){a.left < b.left ? a.left : b.left, a.top < b.top ? a.top : b.top,
                     a.right > b.right ? a.right : b.right,
                     a.bottom > b.bottom ? a.bottom : b.bottom};
}

static inline sl_rect sl_image_rect(const sl_image *image) {
    return (sl_rect){image->left, image->top, (int64_t)image->left + image->width,
                     (int64_t)image->top + image->height};
}

static inline size_t sl_image_area(const sl_image *image) {
    return (size_t)image->width * (size_t)image->height;
}

/// The pixel must be in the image's rectangle.
static inline sl_rgba *sl_image_at(const sl_image *image, int64_t x, int64_t y) {
    return image->pixels + (y - image->top) * image->width + (x - image->left);
}

static inline sl_rgba sl_rgba_scale(sl_rgba color, float factor) {
    return (sl_rgba){color.r * factor, color.g * factor, color.b * factor, color.a * factor};
}

static inline sl_rgba sl_rgba_add(sl_rgba a, sl_rgba b) {
    return (sl_rgba){a.r + b.r, a.g + b.g, a.b + b.b, a.a + b.a};
}

static inline sl_rgba sl_rgba_over(sl_rgba front, sl_rgba back) {
    return sl_rgba_add(front, sl_rgba_scale(back, 1 - front.a));
}

#endif
