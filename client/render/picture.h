/// Whole pictures, made of several exposures, and their files.
#ifndef SL_RENDER_PICTURE_H
#define SL_RENDER_PICTURE_H

#include "render/stage.h"

/// A way to draw one exposure of a stage into a clear image.
typedef struct sl_painter {
    sl_status (*expose)(void *context, const sl_exposure *exposure, const sl_image *image,
                        sl_error *error);
    void *context;
} sl_painter;

/// Makes a clear image. The caller frees its pixels.
sl_status sl_image_create(sl_rect rect, sl_image *image, sl_error *error);
void sl_image_clear(const sl_image *image);

/// Adds the mean of `samples` exposures to `picture`. Each is composited by itself, so objects that
/// meet along an edge leave no seam.
sl_status sl_picture_expose(const sl_film *film, sl_painter painter, uint32_t samples,
                            const sl_image *picture, sl_error *error);

void sl_picture_add_background(const sl_stage *stage, const sl_image *picture);

/// Writes sRGB, with straight alpha or with none.
sl_status sl_picture_write(const sl_image *picture, bool with_alpha, const char *path,
                           sl_error *error);

#endif
