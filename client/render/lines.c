/// Chooses the edges that get a line. Edges are matched by position across objects, so that the
/// cuts in a large feature do not show. Real meshes have flipped faces, so winding is ignored.
#include "base/error.h"
#include "base/random.h"
#include "render/stage.h"

/// Faces that meet at under 25 degrees are one surface, such as a curved wall.
static const double SMOOTH_COSINE = 0.906;
static const double MATCH_GRID_M = 1e-4;
/// Lines on shorter edges fade, or far detail would be a blot.
static const double FULL_LINE_LENGTH_PX = 14;
/// Each face draws its own half of a line, and one on an outline draws both.
static const double HALF_LINE_PX = 0.6;

enum {
    /// Bounds the work where a great many faces share an edge.
    MOST_NEIGHBOURS = 8,
};

/// Edge 3 f + i is edge i of face f.
typedef struct edge_state {
    size_t older; ///< The last edge in the same place, plus one.
    bool is_crease;
    bool goes_on; ///< Another face carries on beyond it, as the eye sees it.
    bool is_shared;
} edge_state;

static uint64_t key_of_point(sl_vec3 point) {
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++) {
        key = sl_mix(key + 1 + (uint64_t)llround(sl_along(point, axis) / MATCH_GRID_M));
    }
    return key;
}

static sl_vec3 corner_of(const sl_stage *stage, size_t edge, size_t step) {
    return stage->faces.items[edge / 3].corners[(edge + step) % 3];
}

static void compare(const sl_stage *stage, edge_state *states, size_t edge, size_t other) {
    const sl_face *a = &stage->faces.items[edge / 3];
    const sl_face *b = &stage->faces.items[other / 3];
    bool is_crease = fabs(sl_vec3_dot(a->normal, b->normal)) < SMOOTH_COSINE;
    if (stage->style.hidden_line && a->paint != b->paint) {
        is_crease = true;
    }
    sl_vec3 across = sl_vec3_cross(corner_of(stage, edge, 1), corner_of(stage, edge, 2));
    bool goes_on = sl_vec3_dot(across, corner_of(stage, edge, 0)) *
                       sl_vec3_dot(across, corner_of(stage, other, 0)) <
                   0;
    const size_t both[] = {edge, other};
    for (int i = 0; i < 2; i++) {
        states[both[i]].is_crease |= is_crease;
        states[both[i]].goes_on |= goes_on;
        states[both[i]].is_shared = true;
    }
}

static bool match_edges(const sl_stage *stage, edge_state *states, sl_map *newest) {
    for (size_t edge = 0; edge < 3 * stage->faces.count; edge++) {
        uint64_t key =
            key_of_point(corner_of(stage, edge, 1)) + key_of_point(corner_of(stage, edge, 2));
        uint64_t *head = sl_map_find_or_add(newest, key, 0);
        if (!head) {
            return false;
        }
        states[edge].older = *head;
        *head = edge + 1;
        size_t older = states[edge].older;
        for (int left = MOST_NEIGHBOURS; older > 0 && left > 0; left--) {
            compare(stage, states, edge, older - 1);
            older = states[older - 1].older;
        }
    }
    return true;
}

static void set_line(sl_stage *stage, size_t edge, edge_state state) {
    sl_face *face = &stage->faces.items[edge / 3];
    bool is_ground = stage->figures.items[face->figure].kind == SL_KIND_GROUND;
    // The ground's loose edges are mostly where a tile meets finer ones.
    bool is_outline = stage->style.hidden_line && !state.goes_on && (state.is_shared || !is_ground);
    if (!state.is_crease && !is_outline) {
        return;
    }
    sl_vec3 from = sl_vec3_unit(corner_of(stage, edge, 1));
    sl_vec3 to = sl_vec3_unit(corner_of(stage, edge, 2));
    double length_px = sl_vec3_length(sl_vec3_sub(to, from)) * stage->film.focal_px;
    double width_px = is_outline ? 2 * HALF_LINE_PX : HALF_LINE_PX;
    sl_ramp ramp = face->edges[edge % 3];
    face->line_strengths[edge % 3] = (float)sl_min(sqrt(length_px / FULL_LINE_LENGTH_PX), 1);
    face->line_scales[edge % 3] = (float)(1 / (hypot(ramp.per_x, ramp.per_y) * width_px));
}

sl_status sl_stage_find_lines(sl_stage *stage, sl_error *error) {
    edge_state *states = calloc(3 * stage->faces.count + 1, sizeof *states);
    sl_map newest = {0};
    bool matched = states && match_edges(stage, states, &newest);
    for (size_t edge = 0; matched && edge < 3 * stage->faces.count; edge++) {
        set_line(stage, edge, states[edge]);
    }
    sl_map_release(&newest);
    free(states);
    return matched ? SL_OK : SL_FAIL_MEMORY(error);
}
