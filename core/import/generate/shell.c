#include "import/generate/shell.h"

#include "base/error.h"
#include "import/generate/palette.h"

/// For one rise. The builder would cut a building with many more into pieces that are not closed.
static const double MOST_WINDOWS = 120;

void sl_shell_release(sl_shell *shell) {
    SL_RELEASE(&shell->vertices);
    SL_RELEASE(&shell->indices);
    SL_RELEASE(&shell->colors);
}

void sl_shell_triangle(sl_shell *shell, sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_color color) {
    const sl_vec3 corners[] = {a, b, c};
    for (size_t i = 0; i < SL_LENGTH(corners); i++) {
        shell->failed = shell->failed ||
                        !SL_PUSH(&shell->indices, (uint32_t)shell->vertices.count) ||
                        !SL_PUSH(&shell->vertices, corners[i]);
    }
    shell->failed = shell->failed || !SL_PUSH(&shell->colors, color);
}

void sl_shell_quad(sl_shell *shell, sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_vec3 d, sl_color color) {
    sl_shell_triangle(shell, a, b, c, color);
    sl_shell_triangle(shell, a, c, d, color);
}

void sl_shell_start(sl_shell *shell, const sl_outline *ring, double z) {
    shell->ring_count = ring->count;
    for (int i = 0; i < ring->count; i++) {
        shell->ring[i] = sl_vec2_at(ring->corners[i], z);
    }
}

void sl_shell_rise_tagged(sl_shell *shell, const sl_outline *ring, double z, sl_color color,
                          sl_color tagged_color) {
    for (int i = 0; i < ring->count; i++) {
        int next = (i + 1) % ring->count;
        sl_shell_quad(shell, shell->ring[i], shell->ring[next], sl_vec2_at(ring->corners[next], z),
                      sl_vec2_at(ring->corners[i], z), ring->tags[i] ? tagged_color : color);
    }
    sl_shell_start(shell, ring, z);
}

void sl_shell_rise(sl_shell *shell, const sl_outline *ring, double z, sl_color color) {
    sl_shell_rise_tagged(shell, ring, z, color, color);
}

typedef struct facade {
    const sl_glazing *glazing;
    sl_vec3 corners[4]; ///< Counter-clockwise from the bottom left.
    int bays;
    double length_m;
} facade;

/// A point of the grid that the windows' edges make. Each window has two columns and two rows.
static sl_vec3 grid_point(const facade *wall, int column, int row) {
    const sl_glazing *glazing = wall->glazing;
    double share = ((column >> 1) + 0.5) / wall->bays +
                   ((column & 1) - 0.5) * glazing->size_m.x / wall->length_m;
    sl_vec3 point = sl_vec3_lerp(wall->corners[0], wall->corners[1], share);
    point.z = glazing->sill_z + (row >> 1) * glazing->level_m + (row & 1) * glazing->size_m.y;
    return point;
}

/// Fans join the grid to the corners, so that the wall still has only four outer edges.
static void add_facade(sl_shell *shell, const facade *wall, sl_color color) {
    static const int STEPS[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    int spans[2] = {2 * wall->bays - 1, 2 * wall->glazing->rows - 1};
    for (int y = 0; y < spans[1]; y++) {
        for (int x = 0; x < spans[0]; x++) {
            sl_shell_quad(shell, grid_point(wall, x, y), grid_point(wall, x + 1, y),
                          grid_point(wall, x + 1, y + 1), grid_point(wall, x, y + 1),
                          x % 2 == 0 && y % 2 == 0 ? SL_WINDOW : color);
        }
    }
    int x = 0;
    int y = 0;
    for (int side = 0; side < 4; side++) {
        int to_next_corner = spans[side % 2] / 2;
        for (int i = 0; i < spans[side % 2]; i++) {
            sl_vec3 from = grid_point(wall, x, y);
            sl_vec3 next_corner = wall->corners[(side + 1) % 4];
            if (i == to_next_corner) {
                sl_shell_triangle(shell, wall->corners[side], next_corner, from, color);
            }
            x += STEPS[side][0];
            y += STEPS[side][1];
            sl_shell_triangle(shell, i < to_next_corner ? wall->corners[side] : next_corner,
                              grid_point(wall, x, y), from, color);
        }
    }
}

void sl_shell_rise_glazed(sl_shell *shell, double z, sl_color color, const sl_glazing *glazing) {
    double glazed_m = 0;
    for (int i = 0; i < glazing->sides; i++) {
        glazed_m +=
            sl_vec3_length(sl_vec3_sub(shell->ring[(i + 1) % shell->ring_count], shell->ring[i]));
    }
    double bay_m = sl_max(glazing->bay_m, glazed_m * glazing->rows / MOST_WINDOWS);
    for (int i = 0; i < shell->ring_count; i++) {
        sl_vec3 from = shell->ring[i];
        sl_vec3 to = shell->ring[(i + 1) % shell->ring_count];
        double length_m = sl_vec3_length(sl_vec3_sub(to, from));
        facade wall = {glazing,
                       {from, to, {to.x, to.y, z}, {from.x, from.y, z}},
                       (int)(length_m / bay_m),
                       length_m};
        if (i < glazing->sides && glazing->rows > 0 && wall.bays > 0) {
            add_facade(shell, &wall, color);
        } else {
            sl_shell_quad(shell, from, to, wall.corners[2], wall.corners[3], color);
        }
    }
    for (int i = 0; i < shell->ring_count; i++) {
        shell->ring[i].z = z;
    }
}

void sl_shell_cap(sl_shell *shell, sl_color color) {
    for (int i = 2; i < shell->ring_count; i++) {
        sl_shell_triangle(shell, shell->ring[0], shell->ring[i - 1], shell->ring[i], color);
    }
}

sl_status sl_add_color(sl_builder *builder, sl_color color, uint32_t *material, sl_error *error) {
    return sl_builder_add_material(builder, color << 8 | 0xff, material, error);
}

sl_status sl_shell_flush(sl_shell *shell, sl_builder *builder, sl_mesh_queue *queue,
                         uint32_t feature, sl_kind kind, sl_error *error) {
    if (shell->failed) {
        return SL_FAIL_MEMORY(error);
    }
    uint32_t *materials = shell->colors.items;
    for (size_t i = 0; i < shell->colors.count; i++) {
        SL_TRY(sl_add_color(builder, shell->colors.items[i], &materials[i], error));
    }
    sl_source_mesh mesh = {shell->vertices.items,
                           shell->vertices.count,
                           shell->indices.items,
                           materials,
                           shell->colors.count,
                           SL_DECIMALS_CENTIMETRE,
                           NULL};
    shell->vertices.count = 0;
    shell->indices.count = 0;
    shell->colors.count = 0;
    return sl_mesh_queue_add(queue, feature, kind, &mesh, error);
}
