#include "render/by_depth.h"

#include "base/error.h"
#include "render/shade.h"

/// Of faces in one plane the first wins, whatever the rounding.
static const double TIE = 1 + 1e-9;

static uint32_t pixel_at(sl_rect rect, int64_t x, int64_t y) {
    return (uint32_t)((y - rect.top) * (rect.right - rect.left) + x - rect.left);
}

static bool draw_face(sl_depth_buffer *b, uint32_t number, bool is_opaque) {
    const sl_face *face = &b->stage->faces.items[number];
    sl_rect rect = sl_rect_common(sl_exposed_rect(b->exposure, &face->extent), b->rect);
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        sl_span span = sl_polygon_span(b->exposure, face->edges, 3, face->nearness, rect, y);
        for (int64_t x = span.left; x < span.right; x++) {
            sl_fragment drawn = {sl_ramp_at(face->nearness, sl_sample_place(b->exposure, x, y)),
                                 number, pixel_at(b->rect, x, y)};
            sl_fragment *nearest = &b->nearest[drawn.pixel];
            if (drawn.nearness <= nearest->nearness * (number < nearest->face ? 1 / TIE : TIE)) {
                continue;
            }
            if (is_opaque) {
                *nearest = drawn;
            } else if (!SL_PUSH(&b->veils, drawn)) {
                return false;
            }
        }
    }
    return true;
}

static bool draw_faces(sl_depth_buffer *b, bool opaque_ones) {
    for (size_t i = 0; i < b->stage->figures.count; i++) {
        const sl_figure *figure = &b->stage->figures.items[i];
        if (b->only_ground && figure->kind != SL_KIND_GROUND) {
            continue;
        }
        for (size_t k = figure->first_face; k < figure->first_face + figure->face_count; k++) {
            if (sl_face_is_opaque(b->stage, &b->stage->faces.items[k]) == opaque_ones &&
                !draw_face(b, (uint32_t)k, opaque_ones)) {
                return false;
            }
        }
    }
    return true;
}

static int compare_fragments(const void *a, const void *b) {
    const sl_fragment *first = a;
    const sl_fragment *second = b;
    // As floats, the depths of faces in one plane are equal nearly everywhere.
    float ahead = (float)first->nearness - (float)second->nearness;
    return ahead > 0 ? -1 : ahead < 0 ? 1 : sl_compare_u32(&first->face, &second->face);
}

sl_status sl_depth_buffer_fill(sl_depth_buffer *buffer, sl_error *error) {
    size_t area = pixel_at(buffer->rect, buffer->rect.left, buffer->rect.bottom);
    buffer->nearest = calloc(area + 1, sizeof(sl_fragment));
    if (!buffer->nearest || !draw_faces(buffer, true) || !draw_faces(buffer, false)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_SORT(&buffer->veils, compare_fragments);
    return SL_OK;
}

void sl_depth_buffer_release(sl_depth_buffer *buffer) {
    free(buffer->nearest);
    buffer->nearest = NULL;
    SL_RELEASE(&buffer->veils);
}

bool sl_depth_buffer_hides(const sl_depth_buffer *buffer, int64_t x, int64_t y, double nearness) {
    return nearness <= buffer->nearest[pixel_at(buffer->rect, x, y)].nearness * TIE;
}

static void shade_behind(const sl_depth_buffer *b, const sl_fragment *fragments, size_t count,
                         const sl_image *image) {
    int64_t width = image->width;
    for (size_t i = 0; i < count; i++) {
        sl_fragment at = fragments[i];
        sl_rgba *pixel = &image->pixels[at.pixel];
        if (at.nearness > 0 && pixel->a < 1) {
            sl_vec2 place = sl_sample_place(b->exposure, image->left + at.pixel % width,
                                            image->top + at.pixel / width);
            const sl_face *face = &b->stage->faces.items[at.face];
            *pixel = sl_rgba_over(*pixel, sl_shade_face(b->stage, face, place));
        }
    }
}

void sl_depth_buffer_shade(const sl_depth_buffer *buffer, const sl_image *image) {
    shade_behind(buffer, buffer->veils.items, buffer->veils.count, image);
    shade_behind(buffer, buffer->nearest, sl_image_area(image), image);
}

static sl_status expose(sl_depth_buffer buffer, const sl_image *image, sl_error *error) {
    buffer.rect = sl_image_rect(image);
    sl_status status = sl_depth_buffer_fill(&buffer, error);
    if (status == SL_OK) {
        sl_depth_buffer_shade(&buffer, image);
    }
    sl_depth_buffer_release(&buffer);
    return status;
}

static sl_status expose_all(void *stage, const sl_exposure *exposure, const sl_image *image,
                            sl_error *error) {
    return expose((sl_depth_buffer){.stage = stage, .exposure = exposure}, image, error);
}

static sl_status expose_ground(void *stage, const sl_exposure *exposure, const sl_image *image,
                               sl_error *error) {
    return expose((sl_depth_buffer){.stage = stage, .exposure = exposure, .only_ground = true},
                  image, error);
}

sl_painter sl_depth_painter(const sl_stage *stage) {
    return (sl_painter){expose_all, (void *)stage};
}

sl_painter sl_ground_painter(const sl_stage *stage) {
    return (sl_painter){expose_ground, (void *)stage};
}
