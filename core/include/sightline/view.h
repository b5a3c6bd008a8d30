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
    /// At most 179. Pixels are square, and must span 1e-8 radians or more.
    double vertical_fov_degrees;
    uint32_t width; ///< 1 to 8,192 pixels, like `height`.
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
    /// Approximate. Leaves out an object whose pixels would fit in a square of this many a side.
    /// Only its part in the picture counts.
    double smallest_object_px;
    /// Draw the occluder of every visible object, worth while or not, for `sl_view_read_depths`.
    uint32_t draws_every_occluder;
    /// How many warps and mirrors one sightline may pass. Doors do not count. Zero means 8.
    uint32_t most_depth;
    /// How many passes through portals a frame may cull by occlusion. Zero means 256. Past that,
    /// warps and mirrors are cut off, and the zones behind doors are culled by the frustum alone.
    uint32_t most_passes;
} sl_view_options;

#define SL_VIEW_OPTIONS_INIT                                                                       \
    { sizeof(sl_view_options), 0, 0, 0.0, 0.0, 0, 0, 0 }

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
    uint64_t occluders_skipped; ///< Visible, but never drawn, as no test needed them.
    uint64_t polygons_tested;
    uint64_t polygons_drawn;
    uint64_t portals_tested;
    uint64_t influences_tested;
} sl_view_counters;

/// What can stop a frame from looking into a warp or a mirror.
typedef enum sl_limit {
    SL_LIMIT_DEPTH = 1,   ///< The view's `most_depth`.
    SL_LIMIT_REPEATS = 2, ///< A portal's `most_repeats`.
    SL_LIMIT_PASSES = 4,  ///< The view's `most_passes`.
} sl_limit;

/// Owned by the view, until its next frame. Later versions may add fields at the end.
typedef struct sl_frame {
    const uint64_t *objects; ///< The ids of those that may be seen, each once, near ones first.
    size_t object_count;
    const sl_view_counters *counters;
    size_t pass_count;      ///< For `sl_view_pass`. Without portals it is 1, or 6 all round.
    size_t influence_count; ///< For `sl_view_influence`.
    uint32_t limits_met;    ///< Each `sl_limit` that cut off a portal that may be seen.
} sl_frame;

SL_API sl_status sl_view_cull(sl_view *view, sl_world *world, const sl_camera *camera,
                              const sl_frame **frame, sl_error *error);

/// Pixels count from 0, 0 at the top left. `right` and `bottom` are past the last.
typedef struct sl_pixel_rectangle {
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
} sl_pixel_rectangle;

#define SL_NO_PASS UINT32_MAX

/// One zone as the camera sees it, directly or through a chain of portals: what a renderer draws in
/// one go. Later versions may add fields at the end.
typedef struct sl_frame_pass {
    uint32_t zone;
    uint32_t parent; ///< The earlier pass that shows its portal. `SL_NO_PASS` if it has none.
    uint64_t portal; ///< That portal's id.
    sl_affine to_camera_zone;
    /// Takes a point of the zone to (x w, y w, w): pixel x, y, at a depth of w metres.
    sl_affine to_image;
    /// It shows only the points of its zone where normal . point >= limit. Both may be zero.
    sl_vec3 clip_normal;
    double clip_limit;
    sl_pixel_rectangle rectangle; ///< Holds all its pixels.
    bool is_mirrored;             ///< Triangles turn the other way.
    /// The portal's outline does not mark out its pixels, so take all its parent's: the near plane
    /// cuts the portal, or the zone was reached past `most_passes`.
    bool has_no_stencil;
    const uint64_t *objects; ///< Near ones first, roughly.
    size_t object_count;
} sl_frame_pass;

/// A region of influence that touches something visible. Later versions may add fields at the end.
typedef struct sl_frame_influence {
    uint64_t id;
    const uint64_t *objects; ///< Those of the frame's that it may touch where they show.
    size_t object_count;
} sl_frame_influence;

/// These two tell of the last frame, and last until the next. They return NULL past its count.
SL_API const sl_frame_pass *sl_view_pass(const sl_view *view, size_t index);
SL_API const sl_frame_influence *sl_view_influence(const sl_view *view, size_t index);

/// Reads the coverage and depth buffers of a pass of the last frame. For each pixel, row by row
/// from the top, it writes the depth beyond which the pixel shows nothing: infinite where no
/// occluder covers it, and zero outside the pass's portal. `count` is the number of pixels.
SL_API sl_status sl_view_read_depths(sl_view *view, size_t pass, float *depths_m, size_t count,
                                     sl_error *error);

#endif
