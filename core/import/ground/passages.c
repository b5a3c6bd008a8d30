#include "import/ground/passages.h"

#include "base/error.h"
#include "scene/draft.h"

bool sl_next_group(sl_passage_finder *finder, const sl_builder *builder) {
    finder->first = finder->end;
    finder->bounds = sl_box_empty();
    for (; finder->end < sl_builder_object_count(builder) &&
           sl_builder_object(builder, finder->end).group ==
               sl_builder_object(builder, finder->first).group;
         finder->end++) {
        finder->bounds =
            sl_box_union(finder->bounds, sl_builder_object(builder, finder->end).bounds);
    }
    return finder->end > finder->first;
}

static bool add_floor(sl_mesh *floors, const sl_vec3 *corners) {
    bool ok = SL_PUSH(&floors->materials, 0);
    for (int i = 0; ok && i < 3; i++) {
        ok = SL_PUSH(&floors->indices, (uint32_t)floors->vertices.count) &&
             SL_PUSH(&floors->vertices, corners[i]);
    }
    return ok;
}

static bool list_floors(sl_passage_finder *finder, double below_z) {
    bool has_begun = false;
    bool ok = true;
    for (uint32_t i = 0; ok && i < finder->surface.faces.count; i++) {
        sl_vec3 corners[3];
        sl_face_set_corners(&finder->surface, i, corners);
        if (sl_triangle_bounds(corners).min.z < below_z && sl_is_level(corners)) {
            ok = (has_begun || sl_floor_finder_begin(&finder->roles, &finder->surface,
                                                     SL_DEFAULT_SMALLEST_GAP_M)) &&
                 (!sl_role_of_face(&finder->roles, i).is_floor ||
                  add_floor(&finder->floors, corners));
            has_begun = true;
        }
    }
    return ok;
}

sl_status sl_load_floors(sl_passage_finder *finder, const sl_builder *builder, double below_z,
                         sl_error *error) {
    sl_mesh *mesh = &finder->floors;
    sl_face_set_clear(&finder->surface);
    for (uint32_t i = finder->first; i < finder->end && finder->bounds.min.z < below_z; i++) {
        SL_TRY(sl_builder_object_mesh(builder, i, mesh, error));
        if (!sl_face_set_add(&finder->surface, mesh, builder->colors.items, i)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    mesh->vertices.count = mesh->indices.count = mesh->materials.count = 0;
    return sl_face_set_drop_twins(&finder->surface) && list_floors(finder, below_z)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

void sl_passage_finder_release(sl_passage_finder *finder) {
    sl_mesh_release(&finder->floors);
    sl_face_set_release(&finder->surface);
    sl_floor_finder_release(&finder->roles);
}
