/// A perspective projection, and the planes that cut what it shows.
#ifndef SL_VIEW_LENS_H
#define SL_VIEW_LENS_H

#include <sightline/view.h>

/// The points where normal . point >= limit.
typedef struct sl_half_space {
    sl_vec3 normal;
    double limit;
} sl_half_space;

typedef struct sl_lens {
    /// Takes a point of the world to (x w, y w, w), where w is its depth in metres. Pixel centres
    /// have whole x and y, from 0, 0 at the top left. It may mirror.
    sl_affine to_image;
    int width;
    int height;
    double near_m;
    double far_m; ///< May be infinite.
    /// Whether only what is in `clip`, which must not hold the eye, is shown: beyond a portal.
    bool is_clipped;
    sl_half_space clip;
} sl_lens;

enum {
    SL_CUBE_FACES = 6
};

/// Takes a caller's camera into `own`, and checks it.
sl_status sl_camera_adopt(sl_camera *own, const sl_camera *given, sl_error *error);

/// Fills in one lens, or six for a camera that looks all round, and returns how many.
int sl_camera_lenses(const sl_camera *camera, sl_lens lenses[SL_CUBE_FACES]);

#endif
