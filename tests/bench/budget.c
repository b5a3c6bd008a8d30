// The share of a picture that is right when only part of a cell's set is drawn, or has arrived.
//   bench-budget [--views N] [--seed N] [CITY or SCENE.sight ...]
//
// An independent item buffer of the whole scene says which object each pixel shows. The pixel is
// right if that object is among those chosen. Pixels of sky, which are always right, do not count.
#include "base/clock.h"
#include "base/ladder.h"
#include "cli/command.h"
#include "geometry/vector.h"
#include "session/batch.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/item_buffer.h"
#include "verify/eyes.h"
#include "view/world_scene.h"

#include <sightline/budget.h>

#include <stdio.h>
#include <string.h>

typedef enum order {
    FRAME_RANKED,
    FRAME_AS_CULLED,
    FRAME_NEAREST_IN_VIEW,
    FRAME_NEAREST,
    SENT_RANKED, ///< From here on, the budget is in bytes.
    SENT_BY_SIZE,
    SENT_NEAREST_IN_VIEW,
    SENT_NEAREST,
    ORDERS
} order;

static const char *const ORDER_NAMES[ORDERS] = {"Triangles: `sl_view_rank`",
                                                "Triangles: `sl_view_cull`, near ones first",
                                                "Triangles: nearest first, in the frustum",
                                                "Triangles: nearest first",
                                                "Bytes: the server's order",
                                                "Bytes: by projected size, in view first",
                                                "Bytes: nearest first, in the frustum",
                                                "Bytes: nearest first"};

enum {
    BUDGETS = 5, ///< A quarter of the cell's triangles or bytes, and then half of the last.
    /// A view has learnt about its occluders after this many frames, as it would have in a walk.
    WARM_FRAMES = 8
};

typedef enum timing {
    CULL,
    RANK,
    SOLVE,
    RANK_CELL_COLD,
    RANK_CELL_WARM,
    TIMINGS
} timing;

typedef struct trial {
    const sl_scene *scene;
    sl_solver *solver;
    sl_excerpt *excerpt;
    sl_camera camera;
    sl_cell cell;
    const uint32_t *set;
    size_t set_count;
    double *shares; ///< For each object of the scene, of the pixels that are not sky.
    double right[ORDERS][BUDGETS];
    double least_right[ORDERS]; ///< With a quarter.
    double ms[TIMINGS];
} trial;

static double cpu_ms(void) {
    return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

/// Returns false if the picture is all sky.
static bool draw_truth(trial *t) {
    test_items *items = test_items_create(&t->camera);
    test_items_draw_scene(items, t->scene);
    const uint32_t *pixels = test_items_pixels(items);
    size_t covered = 0;
    for (size_t i = 0; i < test_items_pixel_count(items); i++) {
        covered += pixels[i] != TEST_NO_ITEM;
    }
    memset(t->shares, 0, sl_scene_get_info(t->scene)->object_count * sizeof *t->shares);
    for (size_t i = 0; i < test_items_pixel_count(items); i++) {
        if (pixels[i] != TEST_NO_ITEM) {
            t->shares[pixels[i]] += 1 / (double)covered;
        }
    }
    test_items_destroy(items);
    return covered > 0;
}

static uint64_t cost_of(const trial *t, order by, uint32_t object) {
    size_t size = 0;
    sl_scene_object_geometry(t->scene, object, &size);
    return by < SENT_RANKED ? sl_scene_object_triangle_count(t->scene, object) : size;
}

static uint64_t budget_of(const trial *t, order by, int step) {
    uint64_t whole = 0;
    for (size_t i = 0; i < t->set_count; i++) {
        whole += cost_of(t, by, t->set[i]);
    }
    return whole / 4 >> step;
}

/// A frame passes over what it cannot afford. A stream just stops.
static void score_at(trial *t, order by, int step, const uint64_t *objects, size_t count) {
    uint64_t left = budget_of(t, by, step);
    double right = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t cost = cost_of(t, by, (uint32_t)objects[i]);
        if (cost <= left) {
            left -= cost;
            right += t->shares[objects[i]];
        } else if (by >= SENT_RANKED) {
            break;
        }
    }
    t->right[by][step] += right;
    t->least_right[by] = step == 0 ? sl_min(t->least_right[by], right) : t->least_right[by];
}

static void score(trial *t, order by, const uint64_t *objects, size_t count) {
    for (int step = 0; step < BUDGETS; step++) {
        score_at(t, by, step, objects, count);
    }
}

static bool is_in_frustum(const sl_camera *camera, sl_box box) {
    test_film film = test_film_of(camera);
    const sl_vec2 corners[4] = {
        {-1, -1}, {camera->width, -1}, {camera->width, camera->height}, {-1, camera->height}};
    for (int i = 0; i < 4; i++) {
        sl_vec3 inward = sl_vec3_cross(test_film_ray(&film, corners[i]),
                                       test_film_ray(&film, corners[(i + 1) % 4]));
        inward = sl_vec3_scale(inward, sl_vec3_dot(inward, film.look));
        sl_vec3 farthest_in = {inward.x > 0 ? box.max.x : box.min.x,
                               inward.y > 0 ? box.max.y : box.min.y,
                               inward.z > 0 ? box.max.z : box.min.z};
        if (sl_vec3_dot(inward, sl_vec3_sub(farthest_in, camera->eye)) < 0) {
            return false;
        }
    }
    return true;
}

/// By the nearest point of the box.
static double nearness(const sl_camera *camera, sl_box box) {
    return 1 / (1 + sl_box_distance_squared(box, camera->eye));
}

static double nearness_in_frustum(const sl_camera *camera, sl_box box) {
    return is_in_frustum(camera, box) ? nearness(camera, box) : 0;
}

/// An object outside a view of 120 degrees counts as 16 times as far.
static double size_in_view(const sl_camera *camera, sl_box box) {
    sl_vec3 offset = sl_vec3_sub(sl_box_center(box), camera->eye);
    double radius_m = sl_vec3_length(sl_box_size(box)) / 2;
    bool is_in =
        sl_vec3_dot(offset, camera->look) + radius_m >= (sl_vec3_length(offset) - radius_m) / 2;
    return radius_m * radius_m * nearness(camera, box) / (is_in ? 1 : 16 * 16);
}

static void score_rival(trial *t, order by, double (*worth)(const sl_camera *, sl_box)) {
    sl_ladder ladder = {0};
    sl_u64s objects = {0};
    TEST_REQUIRE(sl_ladder_reset(&ladder, t->set_count) && SL_RESIZE(&objects, t->set_count),
                 "out of memory");
    for (uint32_t i = 0; i < t->set_count; i++) {
        sl_box bounds = sl_scene_object_bounds(t->scene, t->set[i]);
        sl_ladder_set(&ladder, i, (float)worth(&t->camera, bounds));
    }
    sl_ladder_sort(&ladder);
    for (size_t rank = 0; rank < objects.count; rank++) {
        objects.items[rank] = t->set[sl_ladder_at(&ladder, rank)];
    }
    score(t, by, objects.items, objects.count);
    SL_RELEASE(&objects);
    sl_ladder_release(&ladder);
}

static void score_frames(trial *t) {
    sl_world *world = NULL;
    sl_view *view = NULL;
    TEST_OK(sl_excerpt_fill(t->excerpt, t->set, t->set_count, &world, &error));
    TEST_OK(sl_view_create(NULL, &view, &error));
    const sl_frame *frame = NULL;
    for (int i = 0; i <= WARM_FRAMES; i++) {
        double start_ms = cpu_ms();
        TEST_OK(sl_view_cull(view, world, &t->camera, &frame, &error));
        t->ms[CULL] += i == WARM_FRAMES ? cpu_ms() - start_ms : 0;
    }
    score(t, FRAME_AS_CULLED, frame->objects, frame->object_count);
    for (int step = 0; step < BUDGETS; step++) {
        const sl_ranking *ranking = NULL;
        uint64_t budget = budget_of(t, FRAME_RANKED, step);
        double start_ms = cpu_ms();
        TEST_OK(sl_view_rank(view, world, &t->camera, budget, &ranking, &error));
        t->ms[RANK] += step == BUDGETS - 1 ? cpu_ms() - start_ms : 0;
        score_at(t, FRAME_RANKED, step, ranking->objects, ranking->fitting_count);
    }
    sl_view_destroy(view);
}

/// Takes the messages that a session would send to a client that holds nothing.
static void score_sending(trial *t, const sl_ranked_set *set) {
    const sl_motion motion = {.position = t->camera.eye, .look = t->camera.look};
    sl_holding holding = {.scene = t->scene};
    sl_batch batch = {0};
    sl_u64s sent = {0};
    bool ok = true;
    for (size_t next_rank = 0; ok && next_rank < set->count;) {
        ok = sl_batch_choose(&batch, set, &next_rank, &holding, &motion);
        for (size_t i = 0; ok && i < batch.chosen.count; i++) {
            uint32_t object = batch.chosen.items[i].object;
            ok = SL_PUSH(&sent, object) && sl_holding_add_object(&holding, object);
        }
    }
    TEST_REQUIRE(ok && sent.count == set->count, "not all of the set was sent");
    score(t, SENT_RANKED, sent.items, sent.count);
    SL_RELEASE(&sent);
    sl_batch_release(&batch);
    sl_holding_release(&holding);
}

/// The cell is ranked first with no model at hand, and then with all of them.
static void score_server(trial *t) {
    sl_lookout *lookout = sl_lookout_create(t->scene);
    TEST_REQUIRE(lookout, "out of memory");
    sl_ranked_set set = {0};
    for (int which = RANK_CELL_COLD; which <= RANK_CELL_WARM; which++) {
        sl_ranked_set_release(&set);
        double start_ms = cpu_ms();
        TEST_OK(sl_ranked_set_build(&set, t->scene, lookout, t->cell.bounds, t->set, t->set_count,
                                    &error));
        t->ms[which] += cpu_ms() - start_ms;
    }
    score_sending(t, &set);
    sl_ranked_set_release(&set);
    sl_lookout_destroy(lookout);
}

static void try_view(trial *t) {
    sl_pvs *pvs = sl_pvs_create();
    TEST_REQUIRE(pvs, "out of memory");
    TEST_OK(sl_cell_at(t->scene, NULL, t->camera.eye, &t->cell, &error));
    double start_ms = cpu_ms();
    TEST_OK(sl_solver_find_pvs(t->solver, t->scene, t->cell.bounds, pvs, &error));
    t->ms[SOLVE] += cpu_ms() - start_ms;
    t->set = sl_pvs_objects(pvs, &t->set_count);
    score_server(t);
    score_frames(t);
    score_rival(t, FRAME_NEAREST_IN_VIEW, nearness_in_frustum);
    score_rival(t, FRAME_NEAREST, nearness);
    score_rival(t, SENT_BY_SIZE, size_in_view);
    score_rival(t, SENT_NEAREST_IN_VIEW, nearness_in_frustum);
    score_rival(t, SENT_NEAREST, nearness);
    sl_pvs_destroy(pvs);
}

static void print_scores(const trial *t, const char *name, double views) {
    printf("\n| %s: pixels right, %% | 1/4 | 1/8 | 1/16 | 1/32 | 1/64 | Worst view at 1/4 |\n"
           "|---|---|---|---|---|---|---|\n",
           name);
    for (int by = 0; by < ORDERS; by++) {
        printf("| %s |", ORDER_NAMES[by]);
        for (int step = 0; step < BUDGETS; step++) {
            printf(" %.2f |", 100 * t->right[by][step] / views);
        }
        printf(" %.2f |\n", 100 * t->least_right[by]);
    }
    printf("\n%.0f views. A frame: %.3f ms to cull, %.3f to cull and rank. A cell: %.2f ms to "
           "solve, %.2f to rank, or %.2f with no model at hand.\n",
           views, t->ms[CULL] / views, t->ms[RANK] / views, t->ms[SOLVE] / views,
           t->ms[RANK_CELL_WARM] / views, t->ms[RANK_CELL_COLD] / views);
    fflush(stdout);
}

/// Eyes are where people stand, and look level in any direction.
static void report(const char *name, uint64_t view_count, sl_random random) {
    const char *path = test_city_path(name);
    if (!path) {
        printf("\n%s is not under $SIGHTLINE_DATA\n", name);
        return;
    }
    sl_scene *scene = test_open_scene(path);
    trial t = {.scene = scene,
               .excerpt = sl_excerpt_create(scene),
               .camera = SL_CAMERA_INIT,
               .shares = calloc(sl_scene_get_info(scene)->object_count + 1, sizeof *t.shares)};
    for (int by = 0; by < ORDERS; by++) {
        t.least_right[by] = 1;
    }
    sl_tracer *tracer = NULL;
    sl_points eyes = {0};
    TEST_OK(sl_solver_create(NULL, &t.solver, &error));
    TEST_OK(sl_tracer_create(scene, false, &tracer, &error));
    TEST_REQUIRE(t.excerpt && t.shares && sl_draw_usual_eyes(tracer, view_count, &random, &eyes),
                 "out of memory");
    sl_tracer_destroy(tracer);
    double views = 0;
    for (size_t i = 0; i < eyes.count; i++) {
        double heading = sl_random_between(&random, 0, 2 * M_PI);
        t.camera.eye = eyes.items[i];
        t.camera.look = (sl_vec3){cos(heading), sin(heading), 0};
        if (draw_truth(&t)) {
            try_view(&t);
            views++;
        }
    }
    print_scores(&t, name, views);
    SL_RELEASE(&eyes);
    free(t.shares);
    sl_excerpt_destroy(t.excerpt);
    sl_solver_destroy(t.solver);
    sl_scene_close(scene);
}

static int run(sl_invocation *invocation) {
    uint64_t views = 60;
    uint64_t seed = 1;
    const sl_flag flags[] = {
        {"views", SL_FLAG_COUNT, &views, "N", "Views of each scene", 1, 1e6, 0},
        {"seed", SL_FLAG_COUNT, &seed, "N", "Chooses the views", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    static const char *const USUAL[] = {"tokyo-3", "den-haag", "pandora"};
    int count = invocation->argument_count;
    for (int i = 0; i < (count ? count : (int)SL_LENGTH(USUAL)); i++) {
        report(count ? invocation->arguments[i] : USUAL[i], views, (sl_random){seed});
    }
    return SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {"budget", "[SCENE...]", "Measure what is drawn and sent first",
                                0,        argc,         run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
