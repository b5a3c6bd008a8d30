#include "import/assembly.h"

#include "import/color.h"
#include "import/input/utf8.h"

#include <string.h>

sl_model_frame sl_plain_frame(void) {
    return (sl_model_frame){sl_affine_identity(), 1, sl_affine_identity(), false};
}

sl_finish sl_plain_finish(uint64_t seed) {
    return (sl_finish){.look = {.color = sl_wall_color(seed), .alpha = SL_ALPHA_FROM_IMAGE},
                       .uv_scale = {1, 1}};
}

bool sl_assembly_add_point(sl_assembly *assembly, sl_vec3 point, uint32_t color) {
    while (color && assembly->point_colors.count <= assembly->points.count) {
        bool own = assembly->point_colors.count == assembly->points.count;
        if (!SL_PUSH(&assembly->point_colors, own ? color : 0)) {
            return false;
        }
    }
    return assembly->points.count < UINT32_MAX && SL_PUSH(&assembly->points, point);
}

bool sl_assembly_add_corner(sl_assembly *assembly, uint32_t point, const sl_vec2 *uv) {
    while (uv && assembly->uvs.count <= assembly->corners.count) {
        bool own = assembly->uvs.count == assembly->corners.count;
        if (!SL_PUSH(&assembly->uvs, own ? *uv : (sl_vec2){NAN, NAN})) {
            return false;
        }
    }
    return assembly->corners.count < UINT32_MAX && SL_PUSH(&assembly->corners, point);
}

bool sl_assembly_add_corner_at(sl_assembly *assembly, sl_vec3 point) {
    return sl_assembly_add_corner(assembly, (uint32_t)assembly->points.count, NULL) &&
           sl_assembly_add_point(assembly, point, 0);
}

bool sl_assembly_end_ring(sl_assembly *assembly, bool is_hole, uint32_t color) {
    return assembly->rings.count < UINT32_MAX &&
           SL_PUSH(&assembly->rings, (sl_ring){(uint32_t)assembly->corners.count, color, is_hole});
}

static bool add_text(sl_assembly *assembly, const char *text, size_t *start) {
    *start = assembly->text.count;
    return sl_append_text(&assembly->text, text, strlen(text)) && SL_PUSH(&assembly->text, 0);
}

bool sl_assembly_end_feature(sl_assembly *assembly, const char *id, const char *attributes,
                             uint64_t line) {
    sl_assembly_feature feature = {.end = assembly->parts.count, .line = line};
    return add_text(assembly, id, &feature.id) &&
           add_text(assembly, attributes, &feature.attributes) &&
           SL_PUSH(&assembly->features, feature);
}

static bool polygons_are_sound(const sl_assembly *assembly) {
    bool sound = true;
    for (size_t i = 0; i < assembly->corners.count; i++) {
        sound = sound && assembly->corners.items[i] < assembly->points.count;
    }
    for (size_t i = 0; i < assembly->rings.count; i++) {
        size_t end = assembly->rings.items[i].end;
        sound = sound && sl_ring_start(assembly, i) <= end && end <= assembly->corners.count;
    }
    return sound;
}

bool sl_assembly_is_sound(const sl_assembly *assembly) {
    const sl_bytes *text = &assembly->text;
    bool sound = polygons_are_sound(assembly) && (!text->count || !text->items[text->count - 1]);
    for (size_t i = 0; i < assembly->parts.count; i++) {
        const sl_part *part = &assembly->parts.items[i];
        sound = sound && part->shape.first <= part->shape.end &&
                part->shape.end <= assembly->rings.count && part->finish < assembly->finishes.count;
    }
    for (size_t i = 0, first = 0; i < assembly->features.count; i++) {
        const sl_assembly_feature *feature = &assembly->features.items[i];
        sound = sound && first <= feature->end && feature->end <= assembly->parts.count &&
                feature->id < text->count && feature->attributes < text->count;
        first = feature->end;
    }
    return sound;
}

static sl_vec2 uv_of(const sl_assembly *assembly, size_t corner, const sl_finish *finish) {
    sl_vec2 uv = corner < assembly->uvs.count ? assembly->uvs.items[corner] : (sl_vec2){NAN, NAN};
    return (sl_vec2){uv.x * finish->uv_scale.x + finish->uv_offset.x,
                     1 - (uv.y * finish->uv_scale.y + finish->uv_offset.y)};
}

bool sl_assembly_load_polygon(const sl_assembly *assembly, const sl_part *part, size_t *ring,
                              const sl_finish *textured, sl_rings *polygon) {
    bool mirrored = sl_affine_mirrors(&part->transform);
    bool ok = true;
    sl_rings_clear(polygon);
    do {
        size_t first = sl_ring_start(assembly, *ring);
        size_t count = assembly->rings.items[*ring].end - first;
        for (size_t i = 0; ok && i < count; i++) {
            size_t corner = first + (mirrored ? count - 1 - i : i);
            sl_vec3 point = assembly->points.items[assembly->corners.items[corner]];
            sl_vec2 uv = textured ? uv_of(assembly, corner, textured) : (sl_vec2){NAN, NAN};
            ok = SL_PUSH(&polygon->points, sl_affine_point(&part->transform, point)) &&
                 (!isfinite(uv.x + uv.y) || SL_PUSH(&polygon->uvs, uv));
        }
        ok = ok && sl_rings_close(polygon);
    } while (++*ring < part->shape.end && assembly->rings.items[*ring].is_hole);
    polygon->uvs.count = polygon->uvs.count == polygon->points.count ? polygon->uvs.count : 0;
    return ok;
}

sl_box sl_part_bounds(const sl_assembly *assembly, const sl_part *part, sl_affine map) {
    sl_box bounds = sl_box_empty();
    sl_affine whole = sl_affine_compose(map, part->transform);
    size_t end = sl_ring_start(assembly, part->shape.end);
    for (size_t corner = sl_ring_start(assembly, part->shape.first); corner < end; corner++) {
        sl_vec3 point =
            sl_affine_point(&whole, assembly->points.items[assembly->corners.items[corner]]);
        bounds = sl_vec3_is_finite(point) ? sl_box_add_point(bounds, point) : bounds;
    }
    return bounds;
}

sl_box sl_assembly_bounds(const sl_assembly *assembly, sl_affine map) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < assembly->parts.count; i++) {
        bounds = sl_box_union(bounds, sl_part_bounds(assembly, &assembly->parts.items[i], map));
    }
    return bounds;
}

void sl_assembly_release(sl_assembly *assembly) {
    SL_RELEASE(&assembly->points);
    SL_RELEASE(&assembly->point_colors);
    SL_RELEASE(&assembly->corners);
    SL_RELEASE(&assembly->uvs);
    SL_RELEASE(&assembly->rings);
    SL_RELEASE(&assembly->finishes);
    SL_RELEASE(&assembly->parts);
    SL_RELEASE(&assembly->features);
    SL_RELEASE(&assembly->text);
}
