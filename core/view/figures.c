#include "view/figures.h"

#include "geometry/affine.h"
#include "view/kernels/edges.h"

enum {
    MOST_PROBES = 8
};

/// Closes the slit that a margin left, with room for rounding.
static const float SEAM_OVERLAP_PX = 1.25F * SL_MARGIN_PX;

static void set_edge(sl_figure *figure, int edge, float slope, float offset, float inward,
                     float shrink_px) {
    float moved = offset + inward * shrink_px;
    figure->slopes[edge] = slope;
    figure->tops[edge] = inward > 0 ? moved : -INFINITY;
    figure->bottoms[edge] = inward < 0 ? moved : INFINITY;
}

/// Keeps the part of a figure that is no nearer than a plane.
static void cut_by(sl_figure *figure, const float *plane, float shrink_px) {
    const sl_vec3 line = {plane[0] - figure->plane[0], plane[1] - figure->plane[1],
                          plane[2] - figure->plane[2]};
    float slope = 0;
    float offset = 0;
    float inward = 0;
    edge_of_line(line, &slope, &offset, &inward);
    if (inward == 0 && line.z < 0) { // The planes are parallel, and nothing is left.
        offset = INFINITY;
        inward = 1;
    }
    set_edge(figure, figure->edge_count++, slope, offset, inward, shrink_px);
}

/// Bounds the part of a face that is beyond the near plane.
static sl_patch patch_of_cut_face(const sl_projection *projection, uint32_t face) {
    const sl_lens *lens = projection->lens;
    const double near = lens->near_m * (1 - 2 * SL_DEPTH_MARGIN);
    sl_box span = sl_box_empty();
    sl_vec3 from = sl_affine_point(&projection->to_image,
                                   sl_model_corner(projection->model, face, SL_FACE_CORNERS - 1));
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        sl_vec3 to =
            sl_affine_point(&projection->to_image, sl_model_corner(projection->model, face, i));
        if ((from.z < near) != (to.z < near)) {
            sl_vec3 cut = sl_vec3_lerp(from, to, (near - from.z) / (to.z - from.z));
            span = sl_box_add_point(span, sl_vec3_scale(cut, 1 / near));
        }
        if (to.z >= near) {
            span = sl_box_add_point(span, sl_vec3_scale(to, 1 / to.z));
        }
        from = to;
    }
    int32_t sides[4];
    pixels_between((float)span.min.x, (float)span.max.x, lens->width, &sides[0], &sides[2]);
    pixels_between((float)span.min.y, (float)span.max.y, lens->height, &sides[1], &sides[3]);
    return (sl_patch){(int16_t)sides[0], (int16_t)sides[1], (int16_t)sides[2], (int16_t)sides[3],
                      (float)(1 / near)};
}

static bool find_patch(const sl_projection *projection, uint32_t face, sl_patch *patch) {
    const sl_face_images *images = &projection->images[face / SL_GROUP_FACES];
    uint32_t lane = face % SL_GROUP_FACES;
    if (images->traits[lane] & SL_FACE_IS_CUT) {
        *patch = patch_of_cut_face(projection, face);
        return patch->left <= patch->right && patch->top <= patch->bottom;
    }
    *patch = (sl_patch){(int16_t)images->sides[0][lane], (int16_t)images->sides[1][lane],
                        (int16_t)images->sides[2][lane], (int16_t)images->sides[3][lane],
                        images->nearness[lane]};
    return true;
}

/// Sets the plane, and the edges where other planes cut it. `outward` is 1 to test and -1 to draw.
static void set_plane(const sl_projection *projection, uint32_t face, float outward,
                      sl_figure *figure) {
    const sl_face_images *images = &projection->images[face / SL_GROUP_FACES];
    uint32_t lane = face % SL_GROUP_FACES;
    for (int i = 0; i < 3; i++) {
        figure->plane[i] = images->plane[i][lane];
    }
    figure->edge_count = SL_FACE_CORNERS;
    const float ease = 1 + outward * SL_DEPTH_MARGIN;
    if (images->traits[lane] & SL_FACE_IS_CUT) {
        const float near[3] = {0, 0, ease / (float)projection->lens->near_m};
        cut_by(figure, near, -outward * SL_MARGIN_PX);
    }
    if (projection->lens->is_clipped) {
        const float *plane = projection->clip_plane;
        const float clip[3] = {plane[0] * ease, plane[1] * ease, plane[2] * ease};
        cut_by(figure, clip, -outward * SL_MARGIN_PX);
    }
    float slope = fabsf(figure->plane[0]) + fabsf(figure->plane[1]);
    figure->plane[2] += outward * 2 * SL_MARGIN_PX * slope;
    for (int i = 0; i < 3; i++) {
        figure->plane[i] *= ease;
    }
}

bool sl_figure_to_test(const sl_projection *projection, uint32_t face, sl_figure *figure) {
    if (!find_patch(projection, face, &figure->patch)) {
        return false;
    }
    const sl_face_images *images = &projection->images[face / SL_GROUP_FACES];
    uint32_t lane = face % SL_GROUP_FACES;
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        set_edge(figure, i, images->slopes[i][lane], images->offsets[i][lane],
                 images->inward[i][lane], -SL_MARGIN_PX);
    }
    set_plane(projection, face, 1, figure);
    return true;
}

/// Whether a face that was drawn has this border and lies beyond it. If not, notes the border.
static bool meets_seam(sl_seams *seams, uint32_t key) {
    for (uint32_t probe = 0; probe < MOST_PROBES; probe++) {
        __typeof__(seams->slots[0]) *slot =
            &seams->slots[((key >> SL_LINK_SHIFT) + probe) % SL_SEAM_SLOTS];
        if (slot->stamp != seams->stamp) {
            slot->stamp = seams->stamp;
            slot->key = key;
            return false;
        }
        if (slot->key == (key ^ SL_LINK_IS_TURNED)) {
            return true;
        }
    }
    return false;
}

/// An edge keeps its margin unless the surface goes on beyond it.
static float shrink_of(const sl_projection *projection, int32_t turn, uint32_t link,
                       sl_seams *seams) {
    if (link & SL_LINK_IS_BORDER) {
        uint32_t key = link ^ projection->placement_hash << SL_LINK_SHIFT ^
                       (turn == SL_FACE_TURNS_LEFT ? SL_LINK_IS_TURNED : 0);
        return meets_seam(seams, key) ? -SEAM_OVERLAP_PX : SL_MARGIN_PX;
    }
    int32_t other = sl_face_traits(projection, link >> SL_LINK_SHIFT) & SL_FACE_TURNS;
    return (other ^ (link & SL_LINK_IS_TURNED ? SL_FACE_TURNS : 0)) == turn ? 0 : SL_MARGIN_PX;
}

bool sl_figure_to_draw(const sl_projection *projection, uint32_t face, sl_seams *seams,
                       sl_figure *figure) {
    if (!find_patch(projection, face, &figure->patch)) {
        return false;
    }
    const sl_face_images *images = &projection->images[face / SL_GROUP_FACES];
    uint32_t lane = face % SL_GROUP_FACES;
    const uint32_t *links = projection->model->groups[face / SL_GROUP_FACES].links[lane];
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        set_edge(figure, i, images->slopes[i][lane], images->offsets[i][lane],
                 images->inward[i][lane],
                 shrink_of(projection, images->traits[lane] & SL_FACE_TURNS, links[i], seams));
    }
    set_plane(projection, face, -1, figure);
    return true;
}
