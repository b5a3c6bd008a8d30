/// Models as placed before a lens, and their faces as figures whose margins err toward visible.
#ifndef SL_VIEW_FIGURES_H
#define SL_VIEW_FIGURES_H

#include "view/kernels/edges.h"

typedef struct sl_projection {
    const sl_model *model;
    uint32_t first_image;
    uint32_t placement_hash;
    int32_t front_turn;     ///< That of the faces whose fronts are toward the eye.
    bool shows_only_fronts; ///< It is a solid, seen from outside.
    bool is_cut;            ///< Some of it is nearer than the near plane.
    bool is_drawn;          ///< At least in part.
} sl_projection;

/// Those of a frame's occluders, and one more that is being tested. A zeroed one is empty.
typedef struct sl_projections {
    SL_ARRAY(sl_projection) kept;
    SL_ARRAY(sl_face_images) images; ///< Its count is that of the kept ones.
    sl_projection last;
    float near_plane[3]; ///< Nearness, as in a face's plane.
    float clip_plane[3];
    bool is_clipped;
} sl_projections;

/// Forgets all projections. `from_image` is the inverse of the lens's map.
void sl_projections_reset(sl_projections *all, const sl_lens *lens, const sl_affine *from_image);

/// Replaces `all->last`. Returns false when out of memory.
bool sl_project_model(sl_projections *all, const sl_view_kernels *kernels, const sl_lens *lens,
                      const sl_model *model, const sl_affine *placement);

/// Appends `all->last` to the kept ones. It needs no memory.
static inline void sl_keep_projection(sl_projections *all) {
    all->kept.items[all->kept.count++] = all->last;
    all->images.count += sl_model_group_count(all->last.model);
}

static inline const sl_face_images *sl_group_images(const sl_projections *all,
                                                    const sl_projection *one, uint32_t group) {
    return &all->images.items[one->first_image + group];
}

static inline int32_t sl_face_traits(const sl_projections *all, const sl_projection *one,
                                     uint32_t face) {
    return sl_group_images(all, one, face / SL_GROUP_FACES)->traits[face % SL_GROUP_FACES];
}

/// A bit for each face of a group that is in view and has any of `traits`.
static inline uint32_t sl_faces_with(const sl_face_images *images, int32_t traits) {
    uint32_t faces = 0;
    for (int first = 0; first < SL_GROUP_FACES; first += FACES_AT_ONCE) {
        const wholes own = *(const wholes *)&images->traits[first];
        faces |= bits_where(((own & traits) != 0) & ((own & SL_FACE_IS_IN_VIEW) != 0)) << first;
    }
    return faces;
}

static inline sl_patch sl_face_patch(const sl_face_images *images, int lane) {
    return (sl_patch){(int16_t)images->sides[0][lane], (int16_t)images->sides[1][lane],
                      (int16_t)images->sides[2][lane], (int16_t)images->sides[3][lane],
                      images->nearness[lane]};
}

/// These take a face that is in view.
void sl_figure_to_test(const sl_projections *all, const sl_face_images *images, int lane,
                       sl_figure *figure);
/// Edge i keeps its margin if `outline` has bit i. The surface must go on beyond the others.
void sl_figure_to_draw(const sl_projections *all, const sl_face_images *images, int lane,
                       uint32_t outline, sl_figure *figure);
/// What the margin of one edge left out of the face.
void sl_figure_of_margin(const sl_projections *all, const sl_face_images *images, int lane,
                         int edge, sl_figure *figure);

/// Whether a face, with the margin of a test, holds a glimpse's pixel and is nearer.
bool sl_face_may_hide(const sl_face_images *images, int lane, sl_glimpse glimpse);

#endif
