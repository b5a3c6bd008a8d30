#include "import/ground/parts.h"

#include "base/error.h"
#include "base/groups.h"

#include <string.h>

static bool split(sl_parts *parts, bool is_whole) {
    const sl_mesh *mesh = &parts->mesh;
    const uint32_t *indices = mesh->indices.items;
    size_t triangle_count = mesh->materials.count;
    if (!sl_groups_reset(&parts->groups, mesh->vertices.count) ||
        !SL_RESIZE(&parts->of_root, mesh->vertices.count) ||
        !SL_RESIZE(&parts->of_triangle, triangle_count)) {
        return false;
    }
    memset(parts->of_root.items, 0xff, mesh->vertices.count * sizeof(uint32_t));
    for (size_t t = 0; !is_whole && t < triangle_count; t++) {
        sl_groups_join(&parts->groups, indices[3 * t], indices[3 * t + 1]);
        sl_groups_join(&parts->groups, indices[3 * t], indices[3 * t + 2]);
    }
    for (size_t t = 0; t < triangle_count; t++) {
        uint32_t root = is_whole ? 0 : sl_groups_find(&parts->groups, indices[3 * t]);
        uint32_t *number = &parts->of_root.items[root];
        if (*number == UINT32_MAX) {
            sl_vec3 first = sl_mesh_corner(mesh, t, 0);
            *number = (uint32_t)parts->list.count;
            if (!SL_PUSH(&parts->list, (sl_part){{first, first}, first, first, 0})) {
                return false;
            }
        }
        parts->of_triangle.items[t] = *number;
        sl_part *part = &parts->list.items[*number];
        part->triangle_count++;
        for (size_t i = 0; i < 3; i++) {
            sl_vec3 corner = sl_mesh_corner(mesh, t, i);
            part->bounds = sl_box_add_point(part->bounds, corner);
            part->lowest = corner.z < part->lowest.z ? corner : part->lowest;
            part->highest = corner.z > part->highest.z ? corner : part->highest;
        }
    }
    return true;
}

sl_status sl_parts_load(sl_parts *parts, const sl_builder *builder, uint32_t object,
                        sl_error *error) {
    parts->list.count = 0;
    SL_TRY(sl_builder_object_mesh(builder, object, &parts->mesh, error));
    bool is_whole = sl_builder_object(builder, object).kind == SL_KIND_BUILDING;
    return split(parts, is_whole) ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_parts_release(sl_parts *parts) {
    sl_mesh_release(&parts->mesh);
    SL_RELEASE(&parts->list);
    SL_RELEASE(&parts->of_triangle);
    SL_RELEASE(&parts->groups);
    SL_RELEASE(&parts->of_root);
}
