#include "base/random.h"
#include "geometry/affine.h"
#include "view/figures.h"
#include "view/kernels/edges.h"

#include <string.h>

/// A placement is flat if its axes span less than this share of the volume that they could.
static const double LEAST_VOLUME_SHARE = 1e-6;

void sl_projections_reset(sl_projections *all, const sl_lens *lens, const sl_affine *from_image) {
    all->kept.count = 0;
    all->images.count = 0;
    all->near_plane[2] = (float)(1 / lens->near_m);
    all->is_clipped = lens->is_clipped;
    if (lens->is_clipped) {
        double distance = lens->clip.limit - sl_vec3_dot(lens->clip.normal, from_image->origin);
        all->clip_plane[0] = (float)(sl_vec3_dot(lens->clip.normal, from_image->x) / distance);
        all->clip_plane[1] = (float)(sl_vec3_dot(lens->clip.normal, from_image->y) / distance);
        all->clip_plane[2] = (float)(sl_vec3_dot(lens->clip.normal, from_image->z) / distance);
    }
}

/// Bounds the part of a face that is beyond the near plane.
static void bound_cut_face(const sl_lens *lens, const sl_affine *to_image, const sl_model *model,
                           uint32_t face, sl_face_images *images) {
    const double near = lens->near_m * (1 - 2 * SL_DEPTH_MARGIN);
    sl_box span = sl_box_empty();
    sl_vec3 from = sl_affine_point(to_image, sl_model_corner(model, face, SL_FACE_CORNERS - 1));
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        sl_vec3 to = sl_affine_point(to_image, sl_model_corner(model, face, i));
        if ((from.z < near) != (to.z < near)) {
            sl_vec3 cut = sl_vec3_lerp(from, to, (near - from.z) / (to.z - from.z));
            span = sl_box_add_point(span, sl_vec3_scale(cut, 1 / near));
        }
        if (to.z >= near) {
            span = sl_box_add_point(span, sl_vec3_scale(to, 1 / to.z));
        }
        from = to;
    }
    const uint32_t lane = face % SL_GROUP_FACES;
    int32_t(*sides)[SL_GROUP_FACES] = images->sides;
    sides[0][lane] = first_pixel(all_of((float)span.min.x), lens->width)[0];
    sides[1][lane] = first_pixel(all_of((float)span.min.y), lens->height)[0];
    sides[2][lane] = last_pixel(all_of((float)span.max.x), lens->width)[0];
    sides[3][lane] = last_pixel(all_of((float)span.max.y), lens->height)[0];
    images->nearness[lane] = (float)(1 / near);
    if (sides[0][lane] > sides[2][lane] || sides[1][lane] > sides[3][lane]) {
        images->traits[lane] &= ~SL_FACE_IS_IN_VIEW;
    }
}

static void bound_cut_faces(const sl_lens *lens, const sl_affine *to_image, const sl_model *model,
                            sl_face_images *images) {
    for (uint32_t g = 0; g < sl_model_group_count(model); g++) {
        for (uint32_t left = sl_faces_with(&images[g], SL_FACE_IS_CUT); left; left &= left - 1) {
            bound_cut_face(lens, to_image, model,
                           g * SL_GROUP_FACES + (uint32_t)__builtin_ctz(left), &images[g]);
        }
    }
}

static uint32_t hash_of_placement(const sl_affine *placement) {
    uint64_t words[sizeof *placement / sizeof(uint64_t)];
    memcpy(words, placement, sizeof words);
    uint64_t hash = 0;
    for (size_t i = 0; i < SL_LENGTH(words); i++) {
        hash = (hash << 5 | hash >> 59) + words[i];
    }
    return (uint32_t)sl_mix(hash);
}

/// Rounding alone says whether a flat placement mirrors, and on which side of it the eye is.
static bool is_flat(const sl_affine *map) {
    const double volume = sl_vec3_dot(sl_vec3_cross(map->x, map->y), map->z);
    const double most_squared =
        sl_vec3_dot(map->x, map->x) * sl_vec3_dot(map->y, map->y) * sl_vec3_dot(map->z, map->z);
    return volume * volume <= LEAST_VOLUME_SHARE * LEAST_VOLUME_SHARE * most_squared;
}

bool sl_project_model(sl_projections *all, const sl_view_kernels *kernels, const sl_lens *lens,
                      const sl_model *model, const sl_affine *placement) {
    if (!SL_RESERVE(&all->images, all->images.count + sl_model_group_count(model) + 1) ||
        !SL_RESERVE(&all->kept, all->kept.count + 1)) {
        return false;
    }
    const sl_affine to_image = sl_affine_compose(lens->to_image, *placement);
    sl_face_images *images = all->images.items + all->images.count;
    bool is_cut = kernels->project_faces(lens, &to_image, model, images);
    if (is_cut) {
        bound_cut_faces(lens, &to_image, model, images);
    }
    all->last = (sl_projection){
        .model = model,
        .first_image = (uint32_t)all->images.count,
        .placement_hash = model->has_borders && !model->is_solid ? hash_of_placement(placement) : 0,
        .front_turn = sl_affine_mirrors(&to_image) ? SL_FACE_TURNS_RIGHT : SL_FACE_TURNS_LEFT,
        .shows_only_fronts = model->is_solid && !lens->is_clipped && !is_flat(placement) &&
                             sl_model_shows_only_fronts(model, sl_affine_inverse(&to_image).origin),
        .is_cut = is_cut};
    return true;
}
