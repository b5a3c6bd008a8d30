#include "view/figures.h"

#include "view/kernels/edges.h"

static void set_edge(sl_figure *figure, int number, sl_edge edge, float shrink_px) {
    figure->slopes[number] = edge.slope;
    figure->tops[number] = edge.top + edge.inward * shrink_px;
    figure->bottoms[number] = edge.bottom + edge.inward * shrink_px;
}

static sl_edge edge_of(const sl_face_images *images, int lane, int number) {
    return (sl_edge){images->slopes[number][lane], images->tops[number][lane],
                     images->bottoms[number][lane], images->inward[number][lane]};
}

/// Keeps the part of a face that is no nearer than a plane.
static void cut_by(sl_figure *figure, const float *own, const float *plane, float outward) {
    const float ease = 1 + outward * SL_DEPTH_MARGIN;
    const float at_origin = plane[2] * ease - own[2];
    const edges made = edges_of_lines(all_of(plane[0] * ease - own[0]),
                                      all_of(plane[1] * ease - own[1]), all_of(at_origin));
    sl_edge edge = {made.slope[0], made.top[0], made.bottom[0], made.inward[0]};
    if (edge.inward == 0 && at_origin < 0) { // The planes are parallel, and nothing is left.
        edge.top = INFINITY;
    }
    set_edge(figure, figure->edge_count++, edge, -outward * SL_MARGIN_PX);
}

/// Sets all but the face's own edges. `outward` is 1 to test and -1 to draw.
static inline void set_plane(const sl_projections *all, const sl_face_images *images, int lane,
                             float outward, sl_figure *figure) {
    const float plane[3] = {images->plane[0][lane], images->plane[1][lane], images->plane[2][lane]};
    figure->patch = sl_face_patch(images, lane);
    figure->edge_count = SL_FACE_CORNERS;
    if (images->traits[lane] & SL_FACE_IS_CUT) {
        cut_by(figure, plane, all->near_plane, outward);
    }
    if (all->is_clipped) {
        cut_by(figure, plane, all->clip_plane, outward);
    }
    const float ease = 1 + outward * SL_DEPTH_MARGIN;
    const float slope = fabsf(plane[0]) + fabsf(plane[1]);
    figure->plane[0] = plane[0] * ease;
    figure->plane[1] = plane[1] * ease;
    figure->plane[2] = (plane[2] + outward * 2 * SL_MARGIN_PX * slope) * ease;
}

void sl_figure_to_test(const sl_projections *all, const sl_face_images *images, int lane,
                       sl_figure *figure) {
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        set_edge(figure, i, edge_of(images, lane, i), -SL_MARGIN_PX);
    }
    set_plane(all, images, lane, 1, figure);
}

void sl_figure_to_draw(const sl_projections *all, const sl_face_images *images, int lane,
                       uint32_t outline, sl_figure *figure) {
    static const float SHRINK_PX[2] = {0, SL_MARGIN_PX};
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        set_edge(figure, i, edge_of(images, lane, i), SHRINK_PX[outline >> i & 1]);
    }
    set_plane(all, images, lane, -1, figure);
}

void sl_figure_of_margin(const sl_projections *all, const sl_face_images *images, int lane,
                         int edge, sl_figure *figure) {
    sl_figure_to_draw(all, images, lane, ~(1U << edge), figure);
    const sl_edge own = edge_of(images, lane, edge);
    const sl_edge facing = {own.slope, own.inward < 0 ? own.bottom : -INFINITY,
                            own.inward > 0 ? own.top : INFINITY, own.inward};
    set_edge(figure, figure->edge_count++, facing, SL_MARGIN_PX);
}

bool sl_face_may_hide(const sl_face_images *images, int lane, sl_glimpse glimpse) {
    const float x = glimpse.x;
    const float y = glimpse.y;
    bool may = images->plane[0][lane] * x + images->plane[1][lane] * y + images->plane[2][lane] >
               glimpse.nearness;
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        sl_edge edge = edge_of(images, lane, i);
        float row = y - x * edge.slope + edge.inward * SL_MARGIN_PX;
        may &= (row >= edge.top) & (row <= edge.bottom);
    }
    return may;
}
