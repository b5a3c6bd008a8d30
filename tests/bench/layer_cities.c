#include "bench/layer_cities.h"

#include "base/clock.h"
#include "geometry/vector.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/order_check.h"
#include "verify/eyes.h"

#include <stdio.h>

enum {
    STEPS = 10,
    HEADING_TRIES = 16
};

/// A walker who gets ten orders a second.
static const double STEP_M = 0.14;

/// Sums over the eyes, but for the maxima.
typedef struct row {
    size_t objects;
    size_t merged;
    size_t grouped; ///< In a layer of more than one object.
    size_t largest_layers;
    size_t largest_layer;
    test_ray_tally rays;
    double first_ms;
    double step_ms;
    double worst_step_ms;
} row;

static void count_groups(const sl_order *order, row *r) {
    r->objects += order->object_count;
    for (size_t i = 0; i < order->sprite_count; i++) {
        size_t size = order->sprite_starts[i + 1] - order->sprite_starts[i];
        r->merged += size > 1 ? size : 0;
    }
    size_t largest = 0;
    for (size_t i = 0; i < order->layer_count; i++) {
        size_t size = order->sprite_starts[order->layer_starts[i + 1]] -
                      order->sprite_starts[order->layer_starts[i]];
        r->grouped += size > 1 ? size : 0;
        largest = size > largest ? size : largest;
    }
    r->largest_layers += largest;
    r->largest_layer = largest > r->largest_layer ? largest : r->largest_layer;
}

/// A way that meets nothing. Where there is none, the last that was tried.
static sl_ray draw_walk(const sl_tracer *tracer, sl_vec3 eye, sl_random *random) {
    sl_ray walk = {.from = eye};
    for (int i = 0; i < HEADING_TRIES; i++) {
        double heading = sl_random_between(random, 0, 2 * M_PI);
        walk.direction = (sl_vec3){cos(heading), sin(heading), 0};
        if (sl_trace(tracer, walk, 0).distance_m > (STEPS + 1) * STEP_M) {
            break;
        }
    }
    return walk;
}

static void measure_walk(const test_bodies *bodies, sl_ray walk, const test_city_settings *s,
                         sl_random *random, row *r) {
    sl_sorter *sorter = test_create_sorter(s->contact_m);
    const sl_order *order = NULL;
    for (int step = 0; step <= STEPS; step++) {
        sl_vec3 eye = sl_vec3_add(walk.from, sl_vec3_scale(walk.direction, step * STEP_M));
        double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
        order = test_sort_bodies(sorter, bodies, eye);
        double ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
        if (step == 0) {
            r->first_ms += ms;
            count_groups(order, r);
        } else {
            r->step_ms += ms / STEPS;
            r->worst_step_ms = sl_max(r->worst_step_ms, ms);
        }
    }
    test_ranking ranking = test_rank(order, bodies);
    test_outlines outlines = test_outlines_from(bodies, order->eye);
    test_cast_at_order(&ranking, &outlines, s->contact_m, s->rays, random, &r->rays);
    test_release_outlines(&outlines);
    test_release_ranking(&ranking);
    sl_sorter_destroy(sorter);
}

static void print_row(const char *name, bool with_ground, const row *r, double eyes) {
    double objects = (double)r->objects;
    printf("| %s | %s | %.0f | %.1f%% | %.1f%% | %.1f | %zu | %zu of %zu | %.2f | %.2f | %.2f |\n",
           name, with_ground ? "yes" : "no", objects / eyes, 100 * (double)r->merged / objects,
           100 * (double)r->grouped / objects, (double)r->largest_layers / eyes, r->largest_layer,
           r->rays.wrong, r->rays.telling, r->first_ms / eyes, r->step_ms / eyes, r->worst_step_ms);
    fflush(stdout);
}

static size_t report_city(const char *name, const char *path, const test_city_settings *s) {
    sl_scene *scene = test_open_scene(path);
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    sl_random random = {s->seed};
    sl_points eyes = {0};
    TEST_REQUIRE(sl_draw_usual_eyes(tracer, s->eyes, &random, &eyes) && eyes.count > 0,
                 "%s has nowhere to stand", name);
    size_t wrong = 0;
    for (int with_ground = 1; with_ground >= 0; with_ground--) {
        row r = {0};
        sl_random headings = {s->seed};
        for (size_t i = 0; i < eyes.count; i++) {
            test_bodies bodies = {0};
            test_add_visible_bodies(&bodies, scene, eyes.items[i], with_ground);
            measure_walk(&bodies, draw_walk(tracer, eyes.items[i], &headings), s, &random, &r);
            test_release_bodies(&bodies);
        }
        print_row(name, with_ground, &r, (double)eyes.count);
        wrong += r.rays.wrong;
    }
    SL_RELEASE(&eyes);
    sl_tracer_destroy(tracer);
    sl_scene_close(scene);
    return wrong;
}

size_t test_report_city_layers(const char *const *names, const test_city_settings *settings) {
    printf("\n| Scene | Ground | Objects | In merged sprites | In shared layers | Largest layer "
           "| At most | Wrong rays, of those that met two sprites | First sort, ms | Step, ms "
           "| Worst step |\n|---|---|---|---|---|---|---|---|---|---|---|\n");
    size_t wrong = 0;
    for (; *names; names++) {
        const char *path = test_city_path(*names);
        if (path) {
            wrong += report_city(*names, path, settings);
        } else {
            printf("| %s | skipped: no data |\n", *names);
        }
    }
    return wrong;
}
