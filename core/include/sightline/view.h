/// From-point visibility: which objects of a world a camera may see in one frame.
///
/// Every object that has a pixel in the camera's picture is reported. A pixel shows what lies at
/// its centre. docs/view.md gives the argument.
#ifndef SIGHTLINE_VIEW_H
#define SIGHTLINE_VIEW_H

#include <sightline/world.h>

typedef struct sl_camera {
    uint32_t size;
    uint32_t zone; ///< The one that the eye is in.
    sl_vec3 eye;
    /// Of any length. Zero means all round: the six faces of a cube, each `height` pixels square.
    sl_vec3 look;
    /// Of any length. If it is zero or along `look`, Z is taken, or failing that Y.
    sl_vec3 up;
    double vertical_fov_degrees; ///< Over 0, and under 180. Pixels are square.
    uint32_t width;              ///< 1 to 8,192 pixels, like `height`.
    uint32_t height;
    double near_m; ///< Over 0. What is nearer along `look` is cut away, and hides nothing.
    double far_m;  ///< Zero means no limit.
} sl_camera;

#define SL_CAMERA_INIT                                                                             \
    { sizeof(sl_camera), 0, {0, 0, 0}, {0, 0, 0}, {0, 0, 1}, 60.0, 1280, 720, 0.05, 0.0 }

typedef struct sl_view_options {
    uint32_t size;
    /// Use no vector instructions beyond the compiler's baseline. The results are the same.
    uint32_t portable;
    /// Use at most AVX2, for processors that slow down under AVX-512.
    uint32_t no_avx512;
    /// Approximate. A tile of 16 by 32 pixels counts as closed once this share of it is covered, so
    /// an object that is left out shows in no more than the rest of any tile. Zero means 1: exact.
    double opacity_threshold;
    /// Approximate. Leaves out an object that would fit in a square of this many pixels a side.
    double smallest_object_px;
} sl_view_options;

#define SL_VIEW_OPTIONS_INIT                                                                       \
    { sizeof(sl_view_options), 0, 0, 0.0, 0.0 }

/// One camera's scratch memory, and what it has learnt from earlier frames. Keep one for each
/// camera. What it has learnt changes how long a frame takes and which hidden objects are reported
/// too, but never loses a visible one.
typedef struct sl_view sl_view;

/// `options` may be NULL.
SL_API sl_status sl_view_create(const sl_view_options *options, sl_view **view, sl_error *error);
SL_API void sl_view_destroy(sl_view *view);

/// The instruction set in use: "avx512", "avx2" or "portable".
SL_API const char *sl_view_instruction_set(const sl_view *view);

/// What one frame took. Later versions may add fields at the end.
typedef struct sl_view_counters {
    uint64_t nodes_tested; ///< Boxes of the hierarchy, held against the occlusion map.
    uint64_t nodes_culled;
    uint64_t objects_tested;
    uint64_t objects_culled;
    uint64_t occluders_drawn;
    uint64_t occluders_skipped; ///< Visible, but not worth drawing, going by earlier frames.
    uint64_t polygons_tested;
    uint64_t polygons_drawn;
} sl_view_counters;

/// Owned by the view, until its next frame. Later versions may add fields at the end.
typedef struct sl_frame {
    const uint64_t *objects; ///< The ids of those that may be seen, each once, near ones first.
    size_t object_count;
    const sl_view_counters *counters;
} sl_frame;

SL_API sl_status sl_view_cull(sl_view *view, sl_world *world, const sl_camera *camera,
                              const sl_frame **frame, sl_error *error);

#endif
