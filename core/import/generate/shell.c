#include "import/generate/shell.h"

#include "base/error.h"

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

void sl_shell_cap(sl_shell *shell, sl_color color) {
    for (int i = 2; i < shell->ring_count; i++) {
        sl_shell_triangle(shell, shell->ring[0], shell->ring[i - 1], shell->ring[i], color);
    }
}

sl_status sl_add_color(sl_builder *builder, sl_color color, uint32_t *material, sl_error *error) {
    return sl_builder_add_material(builder, color << 8 | 0xff, material, error);
}

sl_status sl_shell_flush(sl_shell *shell, sl_builder *builder, uint32_t feature, sl_kind kind,
                         sl_error *error) {
    if (shell->failed) {
        return SL_FAIL_MEMORY(error);
    }
    uint32_t *materials = shell->colors.items;
    for (size_t i = 0; i < shell->colors.count; i++) {
        SL_TRY(sl_add_color(builder, shell->colors.items[i], &materials[i], error));
    }
    sl_source_mesh mesh = {shell->vertices.items, shell->vertices.count,
                           shell->indices.items,  materials,
                           shell->colors.count,   SL_DECIMALS_CENTIMETRE};
    shell->vertices.count = 0;
    shell->indices.count = 0;
    shell->colors.count = 0;
    return sl_builder_add_mesh(builder, feature, kind, &mesh, error);
}
