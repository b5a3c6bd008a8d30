/// A frame on a budget: what to draw first, when there is time for only so many triangles.
#ifndef SIGHTLINE_BUDGET_H
#define SIGHTLINE_BUDGET_H

#include <sightline/view.h>

/// Owned by the view, until its next frame. Later versions may add fields at the end.
typedef struct sl_ranking {
    const sl_frame *frame; ///< As `sl_view_cull` gives it.
    /// All the frame's objects. The first `fitting_count` are within the budget. The rest are the
    /// completion: once they are drawn too, no pixel is wrong. In each part, those that promise the
    /// most pixels for a triangle come first.
    const uint64_t *objects;
    /// For each of `objects`, an estimate of the pixels that it fills.
    const uint32_t *pixels;
    size_t object_count;
    size_t fitting_count;
    uint64_t fitting_triangles;
    uint64_t completion_triangles;
} sl_ranking;

/// Culls a frame, and chooses the objects to draw with at most `most_triangles`, which may be 0.
/// An object counts once, however many portals, mirrors or faces of the cube show it.
SL_API sl_status sl_view_rank(sl_view *view, sl_world *world, const sl_camera *camera,
                              uint64_t most_triangles, const sl_ranking **ranking, sl_error *error);

#endif
