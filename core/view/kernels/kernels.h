/// The inner loops of from-point culling, compiled once for each instruction set. All give the
/// same bits.
#ifndef SL_VIEW_KERNELS_H
#define SL_VIEW_KERNELS_H

#include "view/lens.h"
#include "view/map.h"
#include "view/model.h"
#include "view/tree.h"

/// What is tested grows by this much, and occluders shrink by it. It is several times what a
/// graphics card's snapping to 1/256 pixel and our own rounding can move an edge.
#define SL_MARGIN_PX (1.0F / 128)

/// Likewise a share of depth, so that surfaces in one plane do not hide each other.
#define SL_DEPTH_MARGIN 0x1p-16F

/// Pixels, the last ones included, and the greatest nearness there.
typedef struct sl_patch {
    int16_t left;
    int16_t top;
    int16_t right;
    int16_t bottom;
    float nearness;
} sl_patch;

static inline sl_patch sl_patch_union(sl_patch a, sl_patch b) {
    return (sl_patch){(int16_t)(a.left < b.left ? a.left : b.left),
                      (int16_t)(a.top < b.top ? a.top : b.top),
                      (int16_t)(a.right > b.right ? a.right : b.right),
                      (int16_t)(a.bottom > b.bottom ? a.bottom : b.bottom),
                      a.nearness > b.nearness ? a.nearness : b.nearness};
}

/// A pixel where something may be seen, and how near it may be there.
typedef struct sl_glimpse {
    int16_t x;
    int16_t y;
    float nearness;
} sl_glimpse;

enum {
    SL_MOST_LISTED_PATCHES = 512
};

/// Patches side by side, to be searched a vector at a time.
typedef struct sl_patch_list {
    float sides[4][SL_MOST_LISTED_PATCHES + SL_LANES]; ///< Left, top, right and bottom.
    float nearness[SL_MOST_LISTED_PATCHES + SL_LANES];
    int count;
} sl_patch_list;

static inline void sl_patch_list_set(sl_patch_list *list, int i, sl_patch patch) {
    list->sides[0][i] = patch.left;
    list->sides[1][i] = patch.top;
    list->sides[2][i] = patch.right;
    list->sides[3][i] = patch.bottom;
    list->nearness[i] = patch.nearness;
}

static inline sl_patch sl_patch_list_get(const sl_patch_list *list, int i) {
    return (sl_patch){(int16_t)list->sides[0][i], (int16_t)list->sides[1][i],
                      (int16_t)list->sides[2][i], (int16_t)list->sides[3][i], list->nearness[i]};
}

/// A lens, made ready for the boxes of one tree.
typedef struct sl_box_lens {
    float eye[3];     ///< From the tree's origin.
    float axes[3][3]; ///< Where each axis goes: x w and y w from the picture's middle, and w.
    float middle[2];
    float rounding_m; ///< Of `eye`.
    float near_m;
    float far_m;
    float least_depth_share; ///< Depth over distance, at the picture's corners.
    float clip[4];           ///< A plane from the eye. Boxes wholly on its negative side are cut.
} sl_box_lens;

typedef struct sl_box_images {
    int32_t sides[4][SL_LANES]; ///< Left, top, right and bottom.
    sl_lane_values nearness;
    sl_lane_values distance_m;
} sl_box_images;

static inline sl_patch sl_box_patch(const sl_box_images *images, int lane) {
    return (sl_patch){(int16_t)images->sides[0][lane], (int16_t)images->sides[1][lane],
                      (int16_t)images->sides[2][lane], (int16_t)images->sides[3][lane],
                      images->nearness.lane[lane]};
}

/// What is known of a face at a glance.
enum {
    SL_FACE_IS_IN_VIEW = 1,
    SL_FACE_IS_CUT = 2, ///< By the near plane. The kernel then sets no sides or nearness.
    /// At most one of these is set: the way that its corners run in the picture. A face that is
    /// too thin for that to be sure has neither, and hides nothing.
    SL_FACE_TURNS_LEFT = 4,
    SL_FACE_TURNS_RIGHT = 8,
    SL_FACE_TURNS = SL_FACE_TURNS_LEFT | SL_FACE_TURNS_RIGHT,
    SL_FACE_HAS_CORNER_ON_PIXEL = 16 ///< Within the margin of a pixel's centre.
};

/// The line y = slope x + offset, and the side of it that is inside.
typedef struct sl_edge {
    float slope;
    /// Offsets. An edge has one of the two, and the other is infinitely far outward.
    float top;
    float bottom;
    /// Add this to the offset to move the edge inward by a pixel, or up to 1.4. It is positive for
    /// a top, and zero where there is no edge.
    float inward;
} sl_edge;

/// A group of faces in the picture.
typedef struct sl_face_images {
    float slopes[SL_FACE_CORNERS][SL_GROUP_FACES]; ///< As in `sl_edge`, like the next three.
    float tops[SL_FACE_CORNERS][SL_GROUP_FACES];
    float bottoms[SL_FACE_CORNERS][SL_GROUP_FACES];
    float inward[SL_FACE_CORNERS][SL_GROUP_FACES];
    float plane[3][SL_GROUP_FACES]; ///< Nearness is [0] x + [1] y + [2].
    float nearness[SL_GROUP_FACES];
    int32_t sides[4][SL_GROUP_FACES];
    int32_t traits[SL_GROUP_FACES];
} sl_face_images;

enum {
    /// Those of a face, where the near plane and a portal's cut it, and one to leave a margin
    /// alone.
    SL_MOST_EDGES = SL_FACE_CORNERS + 3
};

/// A convex polygon to test or to draw, with its margins in place.
typedef struct sl_figure {
    sl_patch patch;
    float plane[3];
    int edge_count;
    float slopes[SL_MOST_EDGES];
    float tops[SL_MOST_EDGES];
    float bottoms[SL_MOST_EDGES];
} sl_figure;

typedef struct sl_view_kernels {
    const char *name;
    /// Returns a bit for each of a node's boxes that may hold a pixel's centre.
    uint32_t (*project_boxes)(const sl_box_lens *lens, const sl_tree_node *node,
                              sl_box_images *images);
    /// `to_image` starts from the model's coordinates. Returns whether any face is cut.
    bool (*project_faces)(const sl_lens *lens, const sl_affine *to_image, const sl_model *model,
                          sl_face_images *images);
    /// A tile counts as closed if no more than `forgiven` of its pixels are open.
    bool (*sees_patch)(sl_occlusion_map *map, sl_patch patch, int forgiven, sl_glimpse *glimpse);
    bool (*sees_figure)(sl_occlusion_map *map, const sl_figure *figure, int forgiven,
                        sl_glimpse *glimpse);
    /// Sets the bits, laid out as `covered` is, of the pixels where a figure may be seen, and
    /// returns how many were not set before.
    uint32_t (*mark_figure)(sl_occlusion_map *map, const sl_figure *figure, uint32_t *bits);
    void (*draw_figure)(sl_occlusion_map *map, const sl_figure *figure);
    /// The first patch from `start` on that holds a glimpse's pixel and is nearer. If there is
    /// none, the count or more.
    int (*find_patch)(const sl_patch_list *list, int start, sl_glimpse glimpse);
} sl_view_kernels;

extern const sl_view_kernels sl_view_kernels_portable;
extern const sl_view_kernels sl_view_kernels_avx2;
extern const sl_view_kernels sl_view_kernels_avx512;

#endif
