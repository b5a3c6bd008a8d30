#include "api/describe.h"

#include "base/array.h"
#include "cli/print.h"

#include <inttypes.h>

void sl_describe_scene(FILE *out, const sl_scene_info *info) {
    fprintf(out, "\"objects\":%u,\"features\":%u,\"triangles\":%" PRIu64 ",\"bounds\":",
            info->object_count, info->feature_count, info->triangle_count);
    sl_print_json_box(out, info->bounds);
    fprintf(out, ",\"textures\":%u,\"texture_bytes\":%" PRIu64, info->texture_count,
            info->texture_bytes);
    fprintf(out,
            ",\"materials\":%u,\"geometry_bytes\":%" PRIu64 ",\"id\":\"%016" PRIx64 "\",\"name\":",
            info->material_count, info->geometry_bytes, info->id);
    sl_print_json_string(out, info->name);
    fputs(",\"crs\":", out);
    sl_print_json_string(out, info->crs);
    fputs(",\"origin\":", out);
    sl_print_json_point(out, info->origin);
    fputs(",\"credit\":", out);
    sl_print_json_string(out, info->credit);
    fputs(",\"start\":{\"eye\":", out);
    sl_print_json_point(out, info->start_eye);
    fputs(",\"look\":", out);
    sl_print_json_point(out, info->start_look);
    fputs("},\"smallest_gap\":", out);
    sl_print_json_number(out, info->smallest_gap_m);
    fprintf(out, ",\"indoors\":%s", info->is_indoors ? "true" : "false");
    fprintf(out, ",\"has_solids\":%s", info->has_solids ? "true" : "false");
    fprintf(out, ",\"solver\":\"%s\",\"cell_size\":", sl_solver_kind_name(info->solver));
    sl_print_json_number(out, info->cell_size_m);
    fprintf(out, ",\"approximate\":%s", info->solver == SL_SOLVER_SAMPLED ? "true" : "false");
}

void sl_describe_feature(FILE *out, const sl_scene *scene, uint32_t feature) {
    fprintf(out, "\"feature\":%u,\"id\":", feature);
    sl_print_json_string(out, sl_scene_feature_id(scene, feature));
    fprintf(out, ",\"attributes\":%s", sl_scene_feature_attributes(scene, feature));
}

void sl_describe_object(FILE *out, const sl_scene *scene, uint32_t object) {
    static const char *const KINDS[] = {"other", "building", "ground"};
    size_t kind = sl_scene_object_kind(scene, object);
    fprintf(out, "\"object\":%u,\"kind\":\"%s\",\"triangles\":%u,\"bounds\":", object,
            KINDS[kind < SL_LENGTH(KINDS) ? kind : SL_KIND_OTHER],
            sl_scene_object_triangle_count(scene, object));
    sl_print_json_box(out, sl_scene_object_bounds(scene, object));
    uint32_t feature = sl_scene_object_feature(scene, object);
    if (feature != SL_NO_FEATURE) {
        fputc(',', out);
        sl_describe_feature(out, scene, feature);
    }
}
