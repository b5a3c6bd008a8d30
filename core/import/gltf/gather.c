#include "import/gltf/gather.h"

#include "base/error.h"

#include <string.h>

void sl_gltf_mesh_clear(sl_gltf_mesh *mesh) {
    mesh->vertices.count = mesh->uvs.count = mesh->indices.count = mesh->materials.count = 0;
    mesh->has_uvs = false;
}

void sl_gltf_mesh_release(sl_gltf_mesh *mesh) {
    SL_RELEASE(&mesh->vertices);
    SL_RELEASE(&mesh->uvs);
    SL_RELEASE(&mesh->indices);
    SL_RELEASE(&mesh->materials);
    SL_RELEASE(&mesh->copy_of_vertex);
}

static sl_vec3 position_of(const sl_gltf_run *run, uint32_t vertex) {
    return sl_affine_point(&run->transform, sl_element_vec3(&run->primitive->positions, vertex));
}

static bool add_corner(sl_gltf_mesh *mesh, const sl_gltf_primitive *primitive, uint32_t vertex,
                       sl_vec3 position) {
    uint32_t *copy = &mesh->copy_of_vertex.items[vertex];
    if (!*copy) {
        sl_vec2 uv = {0, 0};
        if (primitive->uvs.count > 0) {
            uv = sl_gltf_transform_uv(&primitive->material,
                                      (sl_vec2){sl_element_part(&primitive->uvs, vertex, 0),
                                                sl_element_part(&primitive->uvs, vertex, 1)});
            uv = isfinite(uv.x) && isfinite(uv.y) ? uv : (sl_vec2){0, 0};
        }
        if (!SL_PUSH(&mesh->vertices, position) || !SL_PUSH(&mesh->uvs, uv)) {
            return false;
        }
        *copy = (uint32_t)mesh->vertices.count;
    }
    return SL_PUSH(&mesh->indices, *copy - 1);
}

static uint32_t tinted_color(const sl_gltf_primitive *primitive, const uint32_t *corners) {
    double tint[4] = {0, 0, 0, primitive->colors.width > 3 ? 0 : 1};
    for (size_t part = 0; part < 4 && part < primitive->colors.width; part++) {
        for (int i = 0; i < 3; i++) {
            tint[part] += sl_element_part(&primitive->colors, corners[i], part) / 3;
        }
    }
    return sl_gltf_color(&primitive->material, tint);
}

static sl_status add_triangles(sl_gltf_mesh *mesh, sl_import_job *job, const sl_gltf_use *use,
                               const sl_gltf_run *run, sl_error *error) {
    const sl_gltf_primitive *primitive = run->primitive;
    bool mirrored = sl_affine_mirrors(&run->transform) != primitive->inside_out;
    uint32_t color = primitive->material.is_default ? run->plain_color
                                                    : sl_gltf_color(&primitive->material, NULL);
    sl_look look = primitive->material.look;
    uint32_t material = SL_GLTF_NONE;
    for (size_t i = run->first_triangle; i < run->end_triangle; i++) {
        const uint32_t *given = primitive->triangles[i].corners;
        uint32_t corners[3] = {given[0], given[mirrored ? 2 : 1], given[mirrored ? 1 : 2]};
        sl_vec3 points[3] = {position_of(run, corners[0]), position_of(run, corners[1]),
                             position_of(run, corners[2])};
        sl_vec3 middle = sl_triangle_middle(points);
        if (!sl_vec3_is_finite(middle)) {
            sl_report_tally(&job->report, "triangles skipped for a position that is not a number");
            continue;
        }
        if (use->keeps && !use->keeps(use->filter, middle)) {
            continue;
        }
        color = primitive->colors.count > 0 ? tinted_color(primitive, corners) : color;
        if (material == SL_GLTF_NONE || color != look.color) {
            look.color = color;
            SL_TRY(sl_job_add_material(job, &look, &material, error));
        }
        bool ok = SL_PUSH(&mesh->materials, material);
        for (int corner = 0; corner < 3; corner++) {
            ok = ok && add_corner(mesh, primitive, corners[corner], points[corner]);
        }
        if (!ok) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_gltf_gather(sl_gltf_mesh *mesh, sl_import_job *job, const sl_gltf_use *use,
                         const sl_gltf_run *run, sl_error *error) {
    sl_u32s *copies = &mesh->copy_of_vertex;
    size_t known = copies->count;
    size_t wanted = run->primitive->positions.count;
    if (wanted > known) {
        if (!SL_RESIZE(copies, wanted)) {
            return SL_FAIL_MEMORY(error);
        }
        memset(copies->items + known, 0, (wanted - known) * sizeof *copies->items);
    }
    mesh->has_uvs = mesh->has_uvs || run->primitive->uvs.count > 0;
    sl_status status = add_triangles(mesh, job, use, run, error);
    // Clearing only what was used keeps a batch of many small features linear.
    for (size_t i = run->first_triangle; i < run->end_triangle; i++) {
        for (int corner = 0; corner < 3; corner++) {
            copies->items[run->primitive->triangles[i].corners[corner]] = 0;
        }
    }
    return status;
}
