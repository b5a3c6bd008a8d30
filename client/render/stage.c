#include "render/stage.h"

#include "base/error.h"
#include "import/color.h"

#include <string.h>

/// A plane that passes the eye more closely, for its distance, is seen edge on.
static const double LEAST_SLANT = 1e-9;

static float linear_part(uint32_t color, int shift) {
    return (float)sl_srgb_to_linear((color >> shift & UINT8_MAX) / (double)UINT8_MAX);
}

sl_paint sl_flat_paint(uint32_t color) {
    return (sl_paint){.color = {linear_part(color, 24), linear_part(color, 16),
                                linear_part(color, 8), (float)(color & UINT8_MAX) / UINT8_MAX}};
}

/// Works out the rest from the corners. False if the face covers no sample.
static bool place_face(const sl_film *film, sl_face *face) {
    const sl_vec3 *corners = face->corners;
    sl_vec3 normal = sl_vec3_unit(sl_triangle_normal(corners));
    double distance_m = sl_vec3_dot(normal, corners[0]);
    if (!(fabs(distance_m) > LEAST_SLANT * sl_vec3_length(corners[0]))) {
        return false;
    }
    face->extent = sl_film_extent(film, corners, 3);
    face->sign = distance_m > 0 ? 1 : -1;
    face->normal = sl_vec3_scale(normal, -face->sign);
    face->nearness = sl_film_ramp(film, sl_vec3_scale(normal, 1 / distance_m));
    for (int i = 0; i < 3; i++) {
        face->edges[i] = sl_film_edge(film, corners[(i + 1) % 3], corners[(i + 2) % 3], face->sign);
    }
    return !sl_rect_is_empty(face->extent.rect);
}

sl_status sl_stage_add(sl_stage *stage, const sl_stage_object *object, sl_error *error) {
    sl_figure figure = {object->id, object->kind, object->feature, INFINITY, stage->faces.count, 0};
    for (size_t i = 0; i < object->triangle_count; i++) {
        sl_face face = {.figure = (uint32_t)stage->figures.count, .paint = object->paints[i]};
        for (size_t corner = 0; corner < 3; corner++) {
            sl_vec3 vertex = object->vertices[object->indices[3 * i + corner]];
            face.corners[corner] = sl_vec3_sub(vertex, stage->film.eye);
            figure.foot_m = sl_min(figure.foot_m, face.corners[corner].z);
        }
        if (object->uvs) {
            memcpy(face.uvs, object->uvs + 3 * i, sizeof face.uvs);
        }
        if (place_face(&stage->film, &face) && !SL_PUSH(&stage->faces, face)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    figure.face_count = stage->faces.count - figure.first_face;
    if (figure.face_count > 0 &&
        (!sl_map_put(&stage->figure_of_id, figure.id, stage->figures.count) ||
         !SL_PUSH(&stage->figures, figure))) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

void sl_stage_release(sl_stage *stage) {
    SL_RELEASE(&stage->paints);
    SL_RELEASE(&stage->figures);
    SL_RELEASE(&stage->faces);
    sl_map_release(&stage->figure_of_id);
}
