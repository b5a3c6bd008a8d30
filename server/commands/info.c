#include "api/describe.h"
#include "bake/file.h"
#include "base/array.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"

#include <sightline/edit.h>

#include <inttypes.h>

static void print_json(const sl_scene *scene, uint64_t baked_cells) {
    putchar('{');
    sl_describe_scene(stdout, sl_scene_get_info(scene));
    printf(",\"revision\":%u,\"baked_cells\":%" PRIu64 "}\n", sl_scene_get_edit(scene)->revision,
           baked_cells);
}

static void print_text_row(const char *label, const char *text) {
    if (text[0]) {
        printf("%-11s", label);
        sl_print_plain_text(stdout, text);
        printf("\n");
    }
}

static void print_point_row(const char *label, sl_vec3 point) {
    printf("%-11s%.3f,%.3f,%.3f\n", label, point.x, point.y, point.z);
}

static void print_table(const sl_scene *scene, uint64_t baked_cells) {
    const sl_scene_info *info = sl_scene_get_info(scene);
    uint32_t revision = sl_scene_get_edit(scene)->revision;
    print_text_row("name", info->name);
    if (revision > 0) {
        printf("revision   %u; the counts include what has been removed\n", revision);
    }
    printf("features   %u\nobjects    %u\ntriangles  %" PRIu64 "\ngeometry   %" PRIu64 " bytes\n",
           info->feature_count, info->object_count, info->triangle_count, info->geometry_bytes);
    if (info->texture_count > 0) {
        printf("textures   %u, in %" PRIu64 " bytes\n", info->texture_count, info->texture_bytes);
    }
    printf("solver     %s%s, with cells of %g m\n", sl_solver_kind_name(info->solver),
           info->solver == SL_SOLVER_SAMPLED ? " (approximate)" : "", info->cell_size_m);
    if (baked_cells > 0) {
        printf("baked      %" PRIu64 " cells\n", baked_cells);
    }
    print_point_row("from", info->bounds.min);
    print_point_row("to", info->bounds.max);
    print_point_row("start", info->start_eye);
    print_point_row("origin", info->origin);
    print_text_row("crs", info->crs);
    print_text_row("credit", info->credit);
}

static void print_object(const sl_scene *scene, uint32_t object) {
    if (sl_scene_has_object(scene, object)) {
        putchar('{');
        sl_describe_object(stdout, scene, object);
        puts("}");
    }
}

static uint64_t count_baked_cells(const char *scene_path, const sl_scene *scene) {
    uint64_t cells = 0;
    bool has_file = false;
    sl_error error;
    if (sl_count_baked_cells(scene_path, sl_scene_base(scene), NULL, &cells, &has_file, &error) !=
        SL_OK) {
        fputs("sightline: warning: ", stderr);
        sl_print_plain_text(stderr, error.message);
        fputc('\n', stderr);
    }
    return cells;
}

static int run(sl_invocation *invocation) {
    bool json = false;
    bool objects = false;
    bool original = false;
    const sl_flag flags[] = {
        sl_json_flag(&json),
        sl_original_flag(&original),
        {"objects", SL_FLAG_SWITCH, &objects, NULL,
         "List every object, with its feature's id and attributes, as JSON lines", 0, 0, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    sl_error error;
    sl_scene *scene = NULL;
    sl_status status = sl_open_checked_scene(invocation->arguments[0], original, &scene, &error);
    if (status == SL_OK) {
        const sl_scene_info *info = sl_scene_get_info(scene);
        for (uint32_t i = 0; objects && i < info->object_count; i++) {
            print_object(scene, i);
        }
        if (!objects) {
            (json ? print_json : print_table)(scene,
                                              count_baked_cells(invocation->arguments[0], scene));
        }
    }
    sl_scene_close(scene);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_info_command = {"info", "SCENE [--json]", "Describe a scene", 1, 1, run};
