#include "base/array.h"
#include "base/error.h"
#include "base/output_file.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"
#include "import/input/files.h"

#include <sightline/edit.h>
#include <sightline/mesh.h>

#include <inttypes.h>
#include <math.h>

/// Every vertex lies on a grid of whole micrometres, so six decimals are exact.
static void write_coordinate(FILE *out, double metres) {
    long long micrometres = llround(fabs(metres) * 1e6);
    int fraction = (int)(micrometres % 1000000);
    int decimals = fraction ? 6 : 0;
    for (; fraction && fraction % 10 == 0; fraction /= 10) {
        decimals--;
    }
    fprintf(out, " %s%lld%s%.*d", metres < 0 && micrometres ? "-" : "", micrometres / 1000000,
            fraction ? "." : "", decimals, fraction);
}

/// `first_vertex` is the number that OBJ gives to the mesh's first vertex.
static void write_mesh(FILE *out, const sl_scene *scene, const sl_mesh *mesh,
                       uint64_t first_vertex) {
    const sl_vec3 *vertices = sl_mesh_vertices(mesh);
    for (size_t i = 0; i < sl_mesh_vertex_count(mesh); i++) {
        fputc('v', out);
        write_coordinate(out, vertices[i].x);
        write_coordinate(out, vertices[i].y);
        write_coordinate(out, vertices[i].z);
        fputc('\n', out);
    }
    const uint32_t *materials = sl_mesh_materials(mesh);
    for (size_t t = 0; t < sl_mesh_triangle_count(mesh); t++) {
        if (t == 0 || materials[t] != materials[t - 1]) {
            fprintf(out, "usemtl rgba_%08x\n", sl_scene_material_color(scene, materials[t]));
        }
        const uint32_t *corners = sl_mesh_indices(mesh) + 3 * t;
        fprintf(out, "f %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", first_vertex + corners[0],
                first_vertex + corners[1], first_vertex + corners[2]);
    }
}

static sl_status write_objects(FILE *out, const sl_scene *scene, sl_mesh *mesh, sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(scene);
    fputs("# Sightline scene coordinates: metres, Z up\n", out);
    if (info->credit[0]) {
        fputs("# ", out);
        sl_print_plain_text(out, info->credit);
        fputs(" #\n", out); // A backslash at the end would join the next line to this one.
    }
    uint64_t first_vertex = 1;
    for (uint32_t object = 0; object < info->object_count && !ferror(out); object++) {
        if (!sl_scene_has_object(scene, object)) {
            continue;
        }
        size_t size = 0;
        const uint8_t *geometry = sl_scene_object_geometry(scene, object, &size);
        SL_TRY(sl_mesh_decode(mesh, geometry, size, error));
        fprintf(out, "o %u\n", object);
        write_mesh(out, scene, mesh, first_vertex);
        first_vertex += sl_mesh_vertex_count(mesh);
    }
    return SL_OK;
}

static sl_status export_scene(const sl_scene *scene, const char *path, sl_error *error) {
    sl_output_file file;
    SL_TRY(sl_output_file_open(&file, path, error));
    sl_mesh *mesh = sl_mesh_create();
    sl_status status =
        mesh ? write_objects(file.stream, scene, mesh, error) : SL_FAIL_MEMORY(error);
    if (status == SL_OK) {
        status = sl_output_file_commit(&file, error);
    }
    sl_output_file_discard(&file);
    sl_mesh_destroy(mesh);
    return status;
}

static int run(sl_invocation *invocation) {
    const char *output = NULL;
    bool original = false;
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, &output, "OUT.obj", "The OBJ file to write", 0, 0, 'o'},
        sl_original_flag(&original),
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (!output) {
        return sl_cli_usage_error(invocation, "name the file to write with -o OUT.obj");
    }
    sl_error error;
    sl_scene *scene = NULL;
    sl_status status = sl_check_distinct_output(invocation->arguments[0], output, &error);
    if (status == SL_OK) {
        status = sl_open_checked_scene(invocation->arguments[0], original, &scene, &error);
    }
    if (status == SL_OK) {
        status = export_scene(scene, output, &error);
    }
    sl_scene_close(scene);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_export_command = {
    "export", "SCENE -o OUT.obj", "Write the triangles that clients draw as OBJ", 1, 1, run};
