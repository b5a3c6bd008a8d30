/// Depth of field that gets visibility right, after section 10 of Snyder and Lengyel: blur first,
/// and composite afterwards, so that what is behind a blurred edge shows through it.
#ifndef SL_RENDER_FOCUS_H
#define SL_RENDER_FOCUS_H

#include "render/picture.h"

typedef struct sl_focus {
    double distance_m; ///< The depth that is sharp.
    double aperture_m; ///< The lens's diameter.
} sl_focus;

/// Like `sl_picture_expose`, for a clear and whole picture.
sl_status sl_picture_expose_in_focus(const sl_film *film, sl_painter painter, uint32_t samples,
                                     sl_focus focus, const sl_image *picture, sl_error *error);

#endif
