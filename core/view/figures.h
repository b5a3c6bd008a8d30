/// Turns a model's projected faces into figures, with margins that err toward visible.
#ifndef SL_VIEW_FIGURES_H
#define SL_VIEW_FIGURES_H

#include "view/kernels/kernels.h"

/// A model as placed before a lens.
typedef struct sl_projection {
    const sl_lens *lens;
    const float *clip_plane; ///< The nearness of the lens's clip plane, if it has one.
    const sl_model *model;
    sl_affine to_image; ///< From the model's coordinates.
    const sl_face_images *images;
    uint32_t placement_hash; ///< Set only for drawing a model that has borders.
} sl_projection;

enum {
    SL_SEAM_SLOTS = 8192
};

/// The borders of the occluders so far. Where two objects share an edge and lie on either side of
/// it, their margins would leave a slit, which the second one closes.
typedef struct sl_seams {
    uint32_t stamp; ///< An entry that has another is empty.
    struct {
        uint32_t stamp;
        uint32_t key;
    } slots[SL_SEAM_SLOTS];
} sl_seams;

static inline int32_t sl_face_traits(const sl_projection *projection, uint32_t face) {
    return projection->images[face / SL_GROUP_FACES].traits[face % SL_GROUP_FACES];
}

/// These take a face that is in view, and return false if it has no pixel after all.
bool sl_figure_to_test(const sl_projection *projection, uint32_t face, sl_figure *figure);
bool sl_figure_to_draw(const sl_projection *projection, uint32_t face, sl_seams *seams,
                       sl_figure *figure);

#endif
