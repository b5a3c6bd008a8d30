/// Draws with a depth buffer. What is not opaque is sorted at each sample.
#ifndef SL_RENDER_BY_DEPTH_H
#define SL_RENDER_BY_DEPTH_H

#include "render/picture.h"

typedef struct sl_fragment {
    double nearness; ///< Zero for none.
    uint32_t face;
    uint32_t pixel; ///< Counted in the buffer's rectangle.
} sl_fragment;

/// Set the first four fields, and zero the rest.
typedef struct sl_depth_buffer {
    const sl_stage *stage;
    const sl_exposure *exposure;
    sl_rect rect;
    bool only_ground;

    sl_fragment *nearest;        ///< The opaque one at each pixel.
    SL_ARRAY(sl_fragment) veils; ///< Those in front of it, nearest first.
} sl_depth_buffer;

/// Call it once, and release the buffer either way.
sl_status sl_depth_buffer_fill(sl_depth_buffer *buffer, sl_error *error);
void sl_depth_buffer_release(sl_depth_buffer *buffer);

/// Whether an opaque face is as near as this at a pixel of the rectangle.
bool sl_depth_buffer_hides(const sl_depth_buffer *buffer, int64_t x, int64_t y, double nearness);

/// Shades behind what is in `image`, which has the buffer's rectangle.
void sl_depth_buffer_shade(const sl_depth_buffer *buffer, const sl_image *image);

/// These last as long as the stage.
sl_painter sl_depth_painter(const sl_stage *stage);
sl_painter sl_ground_painter(const sl_stage *stage);

#endif
