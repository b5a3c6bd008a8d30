#include "base/clock.h"
#include "base/error.h"
#include "cli/points.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"
#include "commands/view_pictures.h"
#include "import/input/files.h"

#include <sightline/budget.h>

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    MOST_PIXELS_A_SIDE = 8192
};

static const uint64_t NO_BUDGET = UINT64_MAX;

typedef struct settings {
    sl_vec3 at;
    const char *points_path;
    sl_vec3 look;
    uint64_t width; ///< Zero unless it is given, like the next two.
    uint64_t height;
    double fov_degrees;
    uint64_t budget;
    bool portable;
    bool original;
    bool json;
    sl_camera camera;
    sl_view_options options;
    sl_view_pictures pictures;
} settings;

typedef struct answer {
    const sl_frame *frame;
    const sl_ranking *ranking; ///< NULL without a budget.
    sl_u32s objects;           ///< Ascending, or else as ranked.
    double first_ms;
    double ms;
} answer;

static bool is_approximate(const sl_view_options *options) {
    return options->opacity_threshold < 1 || options->smallest_object_px > 0;
}

static void print_json(const settings *s, const answer *a) {
    const sl_view_counters *c = a->frame->counters;
    printf("{\"eye\":");
    sl_print_json_point(stdout, s->camera.eye);
    printf(",\"objects\":");
    sl_print_json_ids(stdout, a->objects.items, a->objects.count);
    if (a->ranking) {
        printf(",\"fitting\":%zu,\"fitting_triangles\":%" PRIu64
               ",\"completion_triangles\":%" PRIu64,
               a->ranking->fitting_count, a->ranking->fitting_triangles,
               a->ranking->completion_triangles);
    }
    printf(",\"ms\":%.4f,\"first_ms\":%.4f,\"approximate\":%s", a->ms, a->first_ms,
           is_approximate(&s->options) ? "true" : "false");
    printf(",\"counters\":{\"nodes_tested\":%" PRIu64 ",\"nodes_culled\":%" PRIu64
           ",\"objects_tested\":%" PRIu64 ",\"objects_culled\":%" PRIu64
           ",\"occluders_drawn\":%" PRIu64 ",\"occluders_skipped\":%" PRIu64
           ",\"polygons_tested\":%" PRIu64 ",\"polygons_drawn\":%" PRIu64 "}}\n",
           c->nodes_tested, c->nodes_culled, c->objects_tested, c->objects_culled,
           c->occluders_drawn, c->occluders_skipped, c->polygons_tested, c->polygons_drawn);
}

static void print_summary(const settings *s, const sl_scene *scene, const answer *a) {
    const sl_view_counters *c = a->frame->counters;
    printf("%.2f,%.2f,%.2f: %zu of %u objects%s in %.3f ms; tested %" PRIu64 " boxes and %" PRIu64
           " objects, and drew %" PRIu64 " occluders",
           s->camera.eye.x, s->camera.eye.y, s->camera.eye.z, a->objects.count,
           sl_scene_get_info(scene)->object_count,
           is_approximate(&s->options) ? " (approximate)" : "", a->ms, c->nodes_tested,
           c->objects_tested, c->occluders_drawn);
    if (a->ranking) {
        printf("; %zu fit the budget, with %" PRIu64 " triangles, and the rest have %" PRIu64,
               a->ranking->fitting_count, a->ranking->fitting_triangles,
               a->ranking->completion_triangles);
    }
    printf("\n");
}

static sl_status time_frame(const settings *s, sl_view *view, sl_world *world, answer *a,
                            sl_error *error) {
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (s->budget == NO_BUDGET) {
        SL_TRY(sl_view_cull(view, world, &s->camera, &a->frame, error));
    } else {
        SL_TRY(sl_view_rank(view, world, &s->camera, s->budget, &a->ranking, error));
        a->frame = a->ranking->frame;
    }
    a->ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    return SL_OK;
}

/// The first frame allocates the view's memory and decodes the objects that it meets, so it is the
/// second that shows what a frame costs.
static sl_status find_answer(const settings *s, sl_view *view, sl_world *world, answer *a,
                             sl_error *error) {
    SL_TRY(time_frame(s, view, world, a, error));
    a->first_ms = a->ms;
    SL_TRY(time_frame(s, view, world, a, error));
    if (!SL_RESIZE(&a->objects, a->frame->object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < a->objects.count; i++) {
        a->objects.items[i] = (uint32_t)(a->ranking ? a->ranking->objects : a->frame->objects)[i];
    }
    if (!a->ranking) {
        SL_SORT(&a->objects, sl_compare_u32);
    }
    return SL_OK;
}

/// Each point has a new view, so that its answer owes nothing to what others taught.
static sl_status report_point(const settings *s, const sl_scene *scene, sl_world *world,
                              sl_error *error) {
    sl_view *view = NULL;
    answer a = {0};
    SL_TRY(sl_view_create(&s->options, &view, error));
    sl_status status = find_answer(s, view, world, &a, error);
    if (status == SL_OK && s->json) {
        print_json(s, &a);
    } else if (status == SL_OK) {
        print_summary(s, scene, &a);
    }
    SL_RELEASE(&a.objects);
    sl_view_destroy(view);
    return status;
}

/// Pictures have a view of their own, so that asking for them changes no answer.
static sl_status picture_point(const settings *s, sl_world *world, sl_error *error) {
    sl_view_options options = s->options;
    options.draws_every_occluder = true;
    sl_view *view = NULL;
    const sl_frame *frame = NULL;
    SL_TRY(sl_view_create(&options, &view, error));
    sl_status status = sl_view_cull(view, world, &s->camera, &frame, error);
    if (status == SL_OK) {
        status = sl_write_view_pictures(&s->pictures, view, &s->camera, error);
    }
    sl_view_destroy(view);
    return status;
}

static sl_status visit_points(settings *s, const sl_scene *scene, sl_world *world,
                              const sl_points *points, sl_error *error) {
    for (size_t i = 0; i < points->count; i++) {
        s->camera.eye = points->items[i];
        s->pictures.number = points->count > 1 ? i + 1 : 0;
        sl_status status = report_point(s, scene, world, error);
        if (status == SL_OK && (s->pictures.coverage_path || s->pictures.depth_path)) {
            status = picture_point(s, world, error);
        }
        if (status != SL_OK) {
            sl_error_prefix(error, "point %zu", i + 1);
            return status;
        }
    }
    return SL_OK;
}

static sl_status check_picture_paths(const settings *s, const char *scene_path, sl_error *error) {
    const char *outputs[] = {s->pictures.coverage_path, s->pictures.depth_path};
    for (size_t i = 0; i < SL_LENGTH(outputs); i++) {
        if (outputs[i]) {
            SL_TRY(sl_check_distinct_output(scene_path, outputs[i], error));
        }
        if (outputs[i] && s->points_path) {
            SL_TRY(sl_check_distinct_output(s->points_path, outputs[i], error));
        }
    }
    return SL_OK;
}

static sl_status view_scene(settings *s, const char *path, sl_error *error) {
    SL_TRY(check_picture_paths(s, path, error));
    sl_scene *scene = NULL;
    sl_points points = {0};
    sl_world *world = sl_world_create();
    sl_status status =
        world ? sl_open_checked_scene(path, s->original, &scene, error) : SL_FAIL_MEMORY(error);
    if (status == SL_OK && s->points_path) {
        status = sl_read_points(s->points_path, &points, error);
    } else if (status == SL_OK && !SL_PUSH(&points, s->at)) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status == SL_OK) {
        status = sl_world_add_scene(world, scene, error);
    }
    if (status == SL_OK) {
        status = visit_points(s, scene, world, &points, error);
    }
    sl_world_destroy(world);
    sl_scene_close(scene);
    SL_RELEASE(&points);
    return status;
}

static bool parse(sl_invocation *invocation, settings *s) {
    const sl_flag flags[] = {
        {"at", SL_FLAG_POINT, &s->at, "X,Y,Z", "An eye position", 0, 0, 0},
        {"points", SL_FLAG_TEXT, &s->points_path, "FILE",
         "Eye positions, one X,Y,Z a line; - is standard input", 0, 0, 0},
        {"look", SL_FLAG_POINT, &s->look, "X,Y,Z", "The direction to look in (default: all round)",
         0, 0, 0},
        sl_json_flag(&s->json),
        {"width", SL_FLAG_COUNT, &s->width, "PIXELS", "Of the picture (default 1280)", 1,
         MOST_PIXELS_A_SIDE, 0},
        {"height", SL_FLAG_COUNT, &s->height, "PIXELS",
         "Of the picture, or of each face of the cube all round (default 720)", 1,
         MOST_PIXELS_A_SIDE, 0},
        {"fov", SL_FLAG_NUMBER, &s->fov_degrees, "DEGREES",
         "The vertical field of view (default 60)", 0.01, 179, 0},
        {"near", SL_FLAG_NUMBER, &s->camera.near_m, "METRES",
         "Cut away what is nearer (default 0.05)", 0.001, 1e6, 0},
        {"far", SL_FLAG_NUMBER, &s->camera.far_m, "METRES",
         "Cut away what is farther (default 0: nothing)", 0, 1e9, 0},
        {"opacity-threshold", SL_FLAG_NUMBER, &s->options.opacity_threshold, "SHARE",
         "Approximate: a tile hides all behind it once this much is covered", 0.01, 1, 0},
        {"smallest-object", SL_FLAG_NUMBER, &s->options.smallest_object_px, "PIXELS",
         "Approximate: leave out objects that fill no more rows and columns", 0, MOST_PIXELS_A_SIDE,
         0},
        {"budget", SL_FLAG_COUNT, &s->budget, "TRIANGLES",
         "Rank the objects, and put first those to draw with this many triangles", 0, 1e15, 0},
        {"coverage", SL_FLAG_TEXT, &s->pictures.coverage_path, "OUT.png",
         "Write the coverage buffer", 0, 0, 0},
        {"depth", SL_FLAG_TEXT, &s->pictures.depth_path, "OUT.png", "Write the depth buffer", 0, 0,
         0},
        sl_original_flag(&s->original),
        {"portable", SL_FLAG_SWITCH, &s->portable, NULL,
         "Use no vector instructions; the answers are the same", 0, 0, 0},
    };
    return sl_cli_parse(invocation, flags, SL_LENGTH(flags));
}

/// What is wrong with the flags taken together, or NULL.
static const char *find_misuse(const settings *s) {
    if (!isnan(s->at.x) == (s->points_path != NULL)) {
        return "give either --at or --points";
    }
    if (s->look.x == 0 && s->look.y == 0 && s->look.z == 0) {
        return "--look 0,0,0 is no direction; leave it out to look all round";
    }
    if (isnan(s->look.x) && (s->width != 0 || s->fov_degrees != 0)) {
        return "--width and --fov need --look; all round, --height sets the size";
    }
    if (s->camera.far_m != 0 && s->camera.far_m <= s->camera.near_m) {
        return "--far must be beyond --near";
    }
    if (s->pictures.coverage_path && s->pictures.depth_path &&
        strcmp(s->pictures.coverage_path, s->pictures.depth_path) == 0) {
        return "--coverage and --depth need a file each";
    }
    return NULL;
}

static int run(sl_invocation *invocation) {
    settings s = {.at = {NAN, NAN, NAN},
                  .look = {NAN, NAN, NAN},
                  .budget = NO_BUDGET,
                  .camera = SL_CAMERA_INIT,
                  .options = SL_VIEW_OPTIONS_INIT};
    s.options.opacity_threshold = 1;
    if (!parse(invocation, &s)) {
        return invocation->exit_status;
    }
    const char *misuse = find_misuse(&s);
    if (misuse) {
        return sl_cli_usage_error(invocation, "%s", misuse);
    }
    s.camera.look = isnan(s.look.x) ? s.camera.look : s.look;
    s.camera.width = s.width ? (uint32_t)s.width : s.camera.width;
    s.camera.height = s.height ? (uint32_t)s.height : s.camera.height;
    s.camera.vertical_fov_degrees =
        s.fov_degrees > 0 ? s.fov_degrees : s.camera.vertical_fov_degrees;
    s.options.portable = s.portable;
    sl_error error;
    return sl_cli_finish(invocation, view_scene(&s, invocation->arguments[0], &error), &error);
}

const sl_command sl_view_command = {"view",
                                    "SCENE (--at X,Y,Z | --points FILE) [--look X,Y,Z] [--json]",
                                    "List what may be seen from each point itself",
                                    1,
                                    1,
                                    run};
