/// The inside of a model: flat convex faces of three or four corners, and what lies beyond each
/// edge.
#ifndef SL_VIEW_MODEL_H
#define SL_VIEW_MODEL_H

#include <sightline/world.h>

#include <stdatomic.h>

enum {
    SL_FACE_CORNERS = 4,
    SL_GROUP_FACES = 8
};

/// Edge i runs from corner i to the next. Its link is the number of the one other face that has
/// it, or else `SL_LINK_IS_BORDER` and a hash of its ends, by which the face of another object can
/// be found to share it. Either is shifted past the flags.
enum {
    SL_LINK_IS_BORDER = 1,
    /// Two faces have an edge the same way round, or a border runs from its greater end.
    SL_LINK_IS_TURNED = 2,
    SL_LINK_SHIFT = 2
};

/// Faces side by side, to be projected at once. A triangle repeats its last corner as the fourth,
/// and a face that only fills up the group is one of the model's corners.
typedef struct sl_face_group {
    double corners[SL_FACE_CORNERS][3][SL_GROUP_FACES];
    uint32_t links[SL_GROUP_FACES][SL_FACE_CORNERS];
} sl_face_group;

struct sl_model {
    atomic_uint shares;
    uint32_t triangle_count;
    uint32_t face_count;
    /// Whether it is closed, but perhaps for its floor, and wound outward. From outside, its backs
    /// then add nothing as occluders.
    bool is_solid;
    bool is_convex; ///< A solid that no face has a corner in front of. Large ones do not count.
    bool has_borders;
    sl_box bounds;
    _Alignas(64) sl_face_group groups[];
};

static inline uint32_t sl_model_group_count(const sl_model *model) {
    return (model->face_count + SL_GROUP_FACES - 1) / SL_GROUP_FACES;
}

static inline sl_vec3 sl_model_corner(const sl_model *model, uint32_t face, int corner) {
    const double(*axes)[SL_GROUP_FACES] = model->groups[face / SL_GROUP_FACES].corners[corner];
    uint32_t lane = face % SL_GROUP_FACES;
    return (sl_vec3){axes[0][lane], axes[1][lane], axes[2][lane]};
}

/// Takes a share in a model, and returns it. Takes NULL.
sl_model *sl_model_retain(sl_model *model);

/// Round all its triangles. Empty, as `sl_box_empty` has it, if there are none.
static inline sl_box sl_model_bounds(const sl_model *model) {
    return model->bounds;
}

static inline uint32_t sl_model_triangle_count(const sl_model *model) {
    return model->triangle_count;
}

/// Whether a solid model shows only its fronts to an eye at this point.
bool sl_model_shows_only_fronts(const sl_model *model, sl_vec3 eye);

#endif
