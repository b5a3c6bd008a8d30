/// A mesh made by stacking rings of corners. Corners that coincide collapse the faces between them,
/// so a ring that has shrunk to a line is a ridge, and one that has shrunk to a point is a spire.
#ifndef SL_GENERATE_SHELL_H
#define SL_GENERATE_SHELL_H

#include "base/array.h"
#include "import/generate/outline.h"
#include "scene/mesh_queue.h"

/// 0xRRGGBB.
typedef uint32_t sl_color;

/// Reusable. A zeroed one is empty. Running out of memory is reported when it is added to a scene.
typedef struct sl_shell {
    SL_ARRAY(sl_vec3) vertices;
    sl_u32s indices;
    sl_u32s colors;
    sl_vec3 ring[SL_OUTLINE_MOST_CORNERS]; ///< The highest so far.
    int ring_count;
    bool failed;
} sl_shell;

/// Rows of windows, flush with the wall.
typedef struct sl_glazing {
    int sides; ///< This many sides of a ring have them, from the first.
    int rows;
    double sill_z; ///< Of the lowest row.
    double level_m;
    double bay_m; ///< About how far apart windows are.
    sl_vec2 size_m;
} sl_glazing;

void sl_shell_release(sl_shell *shell);

/// Corners go counter-clockwise as seen from outside.
void sl_shell_triangle(sl_shell *shell, sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_color color);
void sl_shell_quad(sl_shell *shell, sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_vec3 d, sl_color color);

/// Begins a solid that is open at the bottom. Rings need not be convex.
void sl_shell_start(sl_shell *shell, const sl_outline *ring, double z);

/// Joins the last ring to one with as many corners. Sides whose tag is not 0 take `tagged_color`.
void sl_shell_rise_tagged(sl_shell *shell, const sl_outline *ring, double z, sl_color color,
                          sl_color tagged_color);
void sl_shell_rise(sl_shell *shell, const sl_outline *ring, double z, sl_color color);

/// Raises upright walls to `z`. A window is part of its wall, and costs eight triangles.
void sl_shell_rise_glazed(sl_shell *shell, double z, sl_color color, const sl_glazing *glazing);

/// Closes the last ring, which must be convex, with a flat roof.
void sl_shell_cap(sl_shell *shell, sl_color color);

/// Adds the triangles to a scene by way of its `queue`, and empties the shell.
sl_status sl_shell_flush(sl_shell *shell, sl_builder *builder, sl_mesh_queue *queue,
                         uint32_t feature, sl_kind kind, sl_error *error);

sl_status sl_add_color(sl_builder *builder, sl_color color, uint32_t *material, sl_error *error);

static inline sl_vec3 sl_vec2_at(sl_vec2 place, double z) {
    return (sl_vec3){place.x, place.y, z};
}

#endif
