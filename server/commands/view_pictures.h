/// The pictures that `view` writes of a frame's occlusion map.
#ifndef SL_SERVER_VIEW_PICTURES_H
#define SL_SERVER_VIEW_PICTURES_H

#include <sightline/view.h>

typedef struct sl_view_pictures {
    const char *coverage_path; ///< NULL if it is not wanted, like the next.
    const char *depth_path;
    size_t number; ///< If not zero, goes into the names: "depth.png" becomes "depth-2.png".
} sl_view_pictures;

/// Writes the last frame of `view`, which was of `camera`. A view all round becomes a panorama.
sl_status sl_write_view_pictures(const sl_view_pictures *pictures, sl_view *view,
                                 const sl_camera *camera, sl_error *error);

#endif
