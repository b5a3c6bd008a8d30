#include "base/clock.h"
#include "base/error.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "render/by_depth.h"
#include "render/feed.h"
#include "render/focus.h"
#include "render/own_order.h"
#include "render/sprite_files.h"

#include <inttypes.h>

enum {
    MOST_PIXELS_A_SIDE = 8192,
    MOST_SAMPLES = 64,
    LONGEST_TIME_S = 1000000,
};

/// Of the distance in focus. At the default size and field, it spreads a far point over 12 pixels.
static const double APERTURE_SHARE = 0.02;

typedef struct settings {
    const char *output;
    const char *sprites;
    sl_vec3 at; ///< Not a number unless it is given, like `look`.
    sl_vec3 look;
    uint64_t width;
    uint64_t height;
    uint64_t samples;
    double fov_degrees;
    double opacity;
    sl_focus focus; ///< Zero unless given.
    double timeout_s;
    double error_pixels;
    uint64_t budget_bytes;
    sl_expression_form form;
    bool full_detail;
    bool layers;
    bool ground_matte;
    bool hidden_line;
    bool no_textures;
    bool json;
} settings;

typedef struct rendering {
    const settings *given;
    sl_feed feed;
    sl_camera camera;
    sl_stage stage;
    sl_sorter *sorter; ///< Only if the server's order would not do.
    const sl_order *order;
    sl_layered layered;
    sl_image picture;
    double draw_ms;
} rendering;

static sl_status set_stage(rendering *r, sl_error *error) {
    const settings *given = r->given;
    SL_TRY(sl_feed_open(&r->feed, error));
    const sl_client_scene *scene = sl_client_get_scene(r->feed.client);
    r->camera = (sl_camera)SL_CAMERA_INIT;
    r->camera.eye = isnan(given->at.x) ? scene->start_eye : given->at;
    r->camera.look = isnan(given->look.x) ? scene->start_look : given->look;
    r->camera.width = (uint32_t)given->width;
    r->camera.height = (uint32_t)given->height;
    r->camera.vertical_fov_degrees = given->fov_degrees;
    r->stage.style = (sl_style){(float)given->opacity, given->hidden_line, scene->is_indoors,
                                given->ground_matte};
    SL_TRY(sl_film_init(&r->stage.film, &r->camera, error));
    return sl_feed_fill(&r->feed, &r->stage, error);
}

static sl_status find_order(rendering *r, sl_error *error) {
    SL_TRY(sl_feed_order(&r->feed, r->given->ground_matte, &r->order, error));
    if (r->order) {
        return SL_OK;
    }
    SL_TRY(sl_sorter_create(NULL, &r->sorter, error));
    return sl_stage_sort(&r->stage, r->sorter, &r->order, error);
}

static sl_status draw(rendering *r, sl_error *error) {
    const settings *given = r->given;
    const sl_film *film = &r->stage.film;
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_painter painter = sl_depth_painter(&r->stage);
    if (r->order) {
        SL_TRY(sl_layered_init(&r->layered, &r->stage, r->order, given->form, error));
        painter = sl_layers_painter(&r->layered);
    }
    SL_TRY(sl_image_create((sl_rect){0, 0, film->width, film->height}, &r->picture, error));
    uint32_t samples = (uint32_t)given->samples;
    if (given->focus.distance_m > 0) {
        SL_TRY(
            sl_picture_expose_in_focus(film, painter, samples, given->focus, &r->picture, error));
    } else {
        SL_TRY(sl_picture_expose(film, painter, samples, &r->picture, error));
    }
    sl_picture_add_background(&r->stage, &r->picture);
    r->draw_ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    return SL_OK;
}

static size_t count_stand_ins(const sl_stage *stage) {
    size_t count = 0;
    for (size_t i = 0; i < stage->figures.count; i++) {
        count += stage->figures.items[i].id >= SL_FIRST_STAND_IN;
    }
    return count;
}

/// The most that a stand-in may stray in this picture.
static double error_pixels_of(const rendering *r) {
    return sl_client_get_view(r->feed.client)->error_angle * r->stage.film.focal_px;
}

static bool is_coarsened(const rendering *r) {
    return sl_client_get_view(r->feed.client)->wanted_bytes > 0;
}

static void print_json(const rendering *r) {
    fputs("{\"eye\":", stdout);
    sl_print_json_point(stdout, r->camera.eye);
    fputs(",\"look\":", stdout);
    sl_print_json_point(stdout, r->camera.look);
    printf(",\"width\":%u,\"height\":%u,\"objects\":%zu,\"triangles\":%zu,\"textures\":%zu"
           ",\"bytes\":%" PRIu64 ",\"wait_ms\":%.1f,\"draw_ms\":%.1f",
           r->camera.width, r->camera.height, r->stage.figures.count, r->stage.faces.count,
           r->feed.skins.count, sl_client_get_stats(r->feed.client)->bytes_received,
           r->feed.waited_ms, r->draw_ms);
    printf(",\"stand_ins\":%zu,\"error_pixels\":", count_stand_ins(&r->stage));
    sl_print_json_number(stdout, round(error_pixels_of(r) * 100) / 100);
    printf(",\"coarsened\":%s", is_coarsened(r) ? "true" : "false");
    if (r->order) {
        printf(",\"sorted_by\":\"%s\",\"layers\":%zu,\"sprites\":%zu,\"pieces\":%zu",
               r->sorter ? "client" : "server", r->order->layer_count, r->order->sprite_count,
               r->layered.shards.count);
    }
    puts("}");
}

static void print_summary(const rendering *r) {
    printf("view     %zu objects, %zu triangles and %zu textures, in %.0f ms\n",
           r->stage.figures.count, r->stage.faces.count, r->feed.skins.count, r->feed.waited_ms);
    if (count_stand_ins(&r->stage) > 0) {
        printf("detail   %zu of them are stand-ins, within %.2g pixels%s\n",
               count_stand_ins(&r->stage), error_pixels_of(r),
               is_coarsened(r) ? ", to fit the budget" : "");
    }
    if (r->order) {
        printf("order    %zu layers of %zu sprites, sorted by the %s\n", r->order->layer_count,
               r->order->sprite_count, r->sorter ? "client" : "server");
    }
    printf("picture  %u x %u, by %s, in %.0f ms\n", r->camera.width, r->camera.height,
           r->order ? "layers" : "depth buffer", r->draw_ms);
}

static sl_status render(rendering *r, sl_error *error) {
    const settings *given = r->given;
    SL_TRY(set_stage(r, error));
    if (given->layers) {
        SL_TRY(find_order(r, error));
    }
    SL_TRY(draw(r, error));
    if (given->sprites) {
        SL_TRY(sl_write_sprites(&r->layered, r->order, (uint32_t)given->samples, given->sprites,
                                error));
    }
    // Last, so that any failure leaves an older picture as it was.
    SL_TRY(sl_picture_write(&r->picture, false, given->output, error));
    if (given->json) {
        print_json(r);
    } else {
        print_summary(r);
    }
    return SL_OK;
}

static bool parse(sl_invocation *invocation, settings *s) {
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, &s->output, "OUT.png", "The picture to write", 0, 0, 'o'},
        {"at", SL_FLAG_POINT, &s->at, "X,Y,Z", "The eye (default: the scene's start)", 0, 0, 0},
        {"look", SL_FLAG_POINT, &s->look, "X,Y,Z",
         "The direction to look in (default: the scene's start)", 0, 0, 0},
        {"width", SL_FLAG_COUNT, &s->width, "PIXELS", "Of the picture (default 1280)", 1,
         MOST_PIXELS_A_SIDE, 0},
        {"height", SL_FLAG_COUNT, &s->height, "PIXELS", "Of the picture (default 720)", 1,
         MOST_PIXELS_A_SIDE, 0},
        {"fov", SL_FLAG_NUMBER, &s->fov_degrees, "DEGREES", "From top to bottom (default 60)", 0.01,
         179, 0},
        {"samples", SL_FLAG_COUNT, &s->samples, "N", "Samples a pixel (default 8)", 1, MOST_SAMPLES,
         0},
        {"full-detail", SL_FLAG_SWITCH, &s->full_detail, NULL, "Ask for no stand-ins", 0, 0, 0},
        {"error-pixels", SL_FLAG_NUMBER, &s->error_pixels, "N",
         "How far a stand-in may stray (default 2)", 0.01, 1000, 0},
        {"budget", SL_FLAG_COUNT, &s->budget_bytes, "BYTES",
         "Hold at most this much encoded geometry (default: no limit)", 0, UINT32_MAX, 0},
        {"layers", SL_FLAG_SWITCH, &s->layers, NULL,
         "Composite the server's layer order, with no depth buffer", 0, 0, 0},
        {"ground-matte", SL_FLAG_SWITCH, &s->ground_matte, NULL,
         "Keep the ground out of the order, and cut sprites by its depth", 0, 0, 0},
        {"expression", SL_FLAG_CHOICE, &s->form, "sum-of-outs|over-atop",
         "The form for rings of sprites (default: the shorter)", 0, 0, 0},
        {"opacity", SL_FLAG_NUMBER, &s->opacity, "SHARE",
         "Make all but the ground see-through, from 0 to 1", 0, 1, 0},
        {"focus", SL_FLAG_NUMBER, &s->focus.distance_m, "METRES",
         "Blur what is nearer or further than this", 0.05, 1e6, 0},
        {"aperture", SL_FLAG_NUMBER, &s->focus.aperture_m, "METRES",
         "The lens's diameter (default: a fiftieth of --focus)", 1e-6, 1e5, 0},
        {"hidden-line", SL_FLAG_SWITCH, &s->hidden_line, NULL, "Draw the visible edges, on white",
         0, 0, 0},
        {"sprites", SL_FLAG_TEXT, &s->sprites, "FOLDER",
         "Also write each sprite as a PNG, and the expression", 0, 0, 0},
        {"no-textures", SL_FLAG_SWITCH, &s->no_textures, NULL, "Draw flat colours", 0, 0, 0},
        {"timeout", SL_FLAG_NUMBER, &s->timeout_s, "SECONDS",
         "How long to wait for the server (default 120)", 0.001, LONGEST_TIME_S, 0},
        {"json", SL_FLAG_SWITCH, &s->json, NULL, "Print the summary as JSON", 0, 0, 0},
    };
    return sl_cli_parse(invocation, flags, SL_LENGTH(flags));
}

static int run(sl_invocation *invocation) {
    const sl_camera usual = SL_CAMERA_INIT;
    settings s = {.at = {NAN, NAN, NAN},
                  .look = {NAN, NAN, NAN},
                  .width = usual.width,
                  .height = usual.height,
                  .fov_degrees = usual.vertical_fov_degrees,
                  .samples = 8,
                  .opacity = 1,
                  .timeout_s = 120};
    if (!parse(invocation, &s)) {
        return invocation->exit_status;
    }
    if (!s.output) {
        return sl_cli_usage_error(invocation, "name the picture to write with -o");
    }
    if (s.look.x == 0 && s.look.y == 0 && s.look.z == 0) {
        return sl_cli_usage_error(invocation, "--look takes a direction, not 0,0,0");
    }
    if (s.focus.aperture_m > 0 && s.focus.distance_m == 0) {
        return sl_cli_usage_error(invocation, "--aperture needs --focus");
    }
    if (s.focus.aperture_m == 0) {
        s.focus.aperture_m = APERTURE_SHARE * s.focus.distance_m;
    }
    s.layers |= s.opacity < 1 || s.focus.distance_m > 0 || s.sprites || s.ground_matte ||
                s.form != SL_FORM_SHORTER;
    s.full_detail |= s.layers; // Orders never list stand-ins.
    if (s.full_detail && s.error_pixels > 0) {
        return sl_cli_usage_error(
            invocation,
            "--error-pixels does not go with --full-detail, or with layers, which imply it");
    }
    rendering r = {.given = &s,
                   .feed = {.url = invocation->arguments[0],
                            .timeout_s = s.timeout_s,
                            .textures = !s.no_textures && !s.hidden_line,
                            .full_detail = s.full_detail,
                            .error_pixels = s.error_pixels,
                            .budget_bytes = (uint32_t)s.budget_bytes}};
    sl_error error;
    sl_status status = render(&r, &error);
    free(r.picture.pixels);
    sl_layered_release(&r.layered);
    sl_sorter_destroy(r.sorter);
    sl_stage_release(&r.stage);
    sl_feed_release(&r.feed);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_render_command = {
    "render",
    "ws://HOST:PORT/ws [--at X,Y,Z] [--look X,Y,Z] [--layers] -o OUT.png",
    "Draw the view from one eye, by depth buffer or by layers",
    1,
    1,
    run};
