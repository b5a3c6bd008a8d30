#include "api/locate.h"

#include "api/values.h"
#include "base/error.h"
#include "cli/print.h"
#include "geometry/polygon.h"
#include "import/crs.h"
#include "region/cell.h"
#include "region/walk.h"
#include "scene/mesh.h"

typedef struct ground_search {
    const sl_scene *scene;
    sl_box column;
    sl_u32s found;
} ground_search;

static sl_status read_degrees(const sl_api_call *call, const char *name, double most,
                              double *degrees, sl_error *error) {
    SL_TRY(sl_require_parameter(call, name, error));
    SL_TRY(sl_numbers_parameter(call, name, "a number of degrees", degrees, 1, error));
    return fabs(*degrees) <= most
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_ARGUMENT, "\"%s\" must be from %g to %g, not %g", name,
                         -most, most, *degrees);
}

/// `point` comes in as longitude and latitude. It is not finite if the system has no place for it.
static sl_status project(sl_api_call *call, const char *crs, sl_vec3 *point, sl_error *error) {
    PJ_CONTEXT *context = sl_crs_create_context();
    if (!context) {
        return SL_FAIL_MEMORY(error);
    }
    sl_crs system;
    sl_crs_resolve(context, crs, true, &system);
    PJ *degrees = proj_create(context, SL_DEGREES);
    PJ *to_scene = sl_crs_join(context, degrees, system.crs);
    bool is_placed = to_scene != NULL;
    *point = sl_crs_transform(to_scene, *point);
    proj_destroy(to_scene);
    proj_destroy(degrees);
    proj_destroy(system.crs);
    proj_context_destroy(context);
    return is_placed
               ? SL_OK
               : SL_REFUSE(call, SL_FAULT_NO_GEOREFERENCE,
                           "PROJ cannot place the scene's coordinate system, \"%.100s\"", crs);
}

static sl_walk_step collect_ground(void *context, const sl_branch *branch) {
    ground_search *search = context;
    if (!sl_box_meets_xy(branch->box, search->column)) {
        return SL_WALK_SKIP;
    }
    if (branch->end - branch->first > 1) {
        return SL_WALK_ENTER;
    }
    bool is_ground = sl_scene_object_kind(search->scene, branch->first) == SL_KIND_GROUND;
    return !is_ground || SL_PUSH(&search->found, branch->first) ? SL_WALK_SKIP
                                                                : SL_WALK_OUT_OF_MEMORY;
}

/// NaN if the mesh is not there.
static double top_of(const sl_mesh *mesh, sl_vec2 place) {
    double top_z = NAN;
    for (size_t triangle = 0; triangle < mesh->indices.count / 3; triangle++) {
        sl_vec3 corners[3];
        double z = 0;
        sl_mesh_corners(mesh, triangle, corners);
        top_z = sl_triangle_height_at(corners, place, &z) ? fmax(top_z, z) : top_z;
    }
    return top_z;
}

/// In a hole in the ground, as under many a building, the lowest ground nearby stands for it.
static sl_status put_on_ground(const sl_scene *scene, sl_vec3 *point, sl_error *error) {
    ground_search search = {.scene = scene, .column = {*point, *point}};
    sl_mesh mesh = {0};
    double top_z = NAN;
    sl_status status = sl_walk_scene(scene, collect_ground, &search, error);
    for (size_t i = 0; status == SL_OK && i < search.found.count; i++) {
        size_t size = 0;
        const uint8_t *geometry = sl_scene_object_geometry(scene, search.found.items[i], &size);
        status = sl_mesh_decode(&mesh, geometry, size, error);
        top_z = status == SL_OK ? fmax(top_z, top_of(&mesh, (sl_vec2){point->x, point->y})) : top_z;
    }
    point->z = isnan(top_z) ? sl_ground_below(scene, search.column) : top_z;
    sl_mesh_release(&mesh);
    SL_RELEASE(&search.found);
    return status;
}

static sl_status check_inside(sl_api_call *call, sl_vec3 degrees, sl_vec3 point) {
    sl_box bounds = sl_scene_get_info(call->scene)->bounds;
    if (sl_vec3_is_finite(point) && sl_box_meets_xy(bounds, (sl_box){point, point})) {
        return SL_OK;
    }
    return SL_REFUSE(call, SL_FAULT_NOT_FOUND,
                     "latitude %.10g, longitude %.10g is outside the scene", degrees.y, degrees.x);
}

sl_status sl_answer_locate(sl_api_call *call, FILE *out, sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(call->scene);
    sl_vec3 degrees = {0, 0, 0};
    SL_TRY(read_degrees(call, "latitude", 90, &degrees.y, error));
    SL_TRY(read_degrees(call, "longitude", 180, &degrees.x, error));
    if (!info->crs[0]) {
        return SL_REFUSE(
            call, SL_FAULT_NO_GEOREFERENCE,
            "the scene has no place on the Earth; import it with --crs to give it one");
    }
    sl_vec3 point = degrees;
    SL_TRY(project(call, info->crs, &point, error));
    point = sl_vec3_sub(point, info->origin);
    SL_TRY(check_inside(call, degrees, point));
    SL_TRY(put_on_ground(call->scene, &point, error));
    fputs(",\"position\":", out);
    sl_print_json_point(out, point);
    return SL_OK;
}
