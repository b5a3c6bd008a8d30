/// The triangles that are in one camera's frustum, ready to be drawn in any way.
#ifndef SL_RENDER_STAGE_H
#define SL_RENDER_STAGE_H

#include "base/map.h"
#include "render/raster.h"
#include "render/skin.h"

#include <sightline/scene.h>

typedef struct sl_paint {
    sl_rgba color; ///< Linear, with straight alpha. With a skin, its tint.
    const sl_skin *skin;
    sl_texturing texturing;
} sl_paint;

/// An object. Its faces follow each other.
typedef struct sl_figure {
    uint64_t id;
    sl_kind kind;
    uint32_t feature;
    double foot_m; ///< The height of its lowest point, from the eye.
    size_t first_face;
    size_t face_count;
} sl_figure;

/// A triangle. Edge i is the one that faces corner i.
typedef struct sl_face {
    sl_vec3 corners[3]; ///< From the eye.
    sl_vec3 normal;     ///< A unit vector, on the eye's side.
    double sign;        ///< As `sl_film_edge` takes it.
    sl_ramp edges[3];   ///< Divided by their sum, they are the weights of the corners.
    sl_ramp nearness;   ///< One over the depth.
    sl_extent extent;
    sl_vec2 uvs[3];
    uint32_t figure;
    uint32_t paint;
    float line_strengths[3]; ///< From 0, for an edge with no line, to 1.
    float line_scales[3];    ///< Take an edge's ramp to a distance in the widths of its line.
} sl_face;

typedef struct sl_style {
    float opacity;    ///< Multiplies that of everything but the ground.
    bool hidden_line; ///< Black lines on white, and no light.
    bool indoors;     ///< Light from the eye, as well as from the sky.
    /// For layers: the ground is in no sprite. It is drawn behind them by depth, and cuts them.
    bool ground_matte;
} sl_style;

/// Zero it, and then set `film` and `style`.
typedef struct sl_stage {
    sl_film film;
    sl_style style;
    SL_ARRAY(sl_paint) paints;
    SL_ARRAY(sl_figure) figures; ///< Only those with a face.
    SL_ARRAY(sl_face) faces;
    sl_map figure_of_id;
} sl_stage;

/// An object's triangles, in the scene's coordinates.
typedef struct sl_stage_object {
    uint64_t id;
    sl_kind kind;
    uint32_t feature;
    const sl_vec3 *vertices;
    const uint32_t *indices;
    const uint32_t *paints; ///< One for each triangle.
    const sl_vec2 *uvs;     ///< Three for each triangle, or NULL.
    size_t triangle_count;
} sl_stage_object;

static inline bool sl_figure_is_in_a_sprite(const sl_stage *stage, const sl_figure *figure) {
    return !stage->style.ground_matte || figure->kind != SL_KIND_GROUND;
}

/// `color` is sRGB, as 0xRRGGBBAA.
sl_paint sl_flat_paint(uint32_t color);

sl_status sl_stage_add(sl_stage *stage, const sl_stage_object *object, sl_error *error);

/// Chooses the edges that get a line. Call it once, when all objects and paints are there.
sl_status sl_stage_find_lines(sl_stage *stage, sl_error *error);

/// Leaves the skins, which are the caller's.
void sl_stage_release(sl_stage *stage);

#endif
