// Cells are solved on workers. Sorting is done here, point after point, each from the last order.
#include "base/clock.h"
#include "base/error.h"
#include "cli/print.h"
#include "commands/cell_batch.h"
#include "commands/commands.h"
#include "layers/scene_sorter.h"

#include <sightline/composite.h>

#include <inttypes.h>

enum {
    SHAPE_CACHE_BYTES = 256 << 20
};

typedef struct settings {
    sl_cell_batch batch;
    bool no_ground;
    double contact_m;
    sl_expression_form form;

    sl_scene_sorter sorter;
    sl_status status; ///< With the next, the first failure. Later points are not reported.
    sl_error error;
} settings;

typedef struct answer {
    const sl_order *order;
    double ms;
    sl_expression *expression;
    SL_ARRAY(char) text;
} answer;

static size_t sprite_size(const sl_order *order, size_t sprite) {
    return order->sprite_starts[sprite + 1] - order->sprite_starts[sprite];
}

/// Prints the objects of the sprites from `first` up to `end`, as a JSON array.
static void print_ids(const sl_order *order, size_t first, size_t end) {
    for (uint32_t i = order->sprite_starts[first]; i < order->sprite_starts[end]; i++) {
        printf("%c%" PRIu64, i == order->sprite_starts[first] ? '[' : ',', order->objects[i]);
    }
    putchar(']');
}

static void print_json(const settings *s, const answer *found) {
    const sl_order *order = found->order;
    printf("{\"eye\":");
    sl_print_json_point(stdout, order->eye);
    printf(",\"layers\":[");
    for (size_t i = 0; i < order->layer_count; i++) {
        fputs(i ? "," : "", stdout);
        print_ids(order, order->layer_starts[i], order->layer_starts[i + 1]);
    }
    printf("],\"merged\":[");
    for (size_t i = 0, printed = 0; i < order->sprite_count; i++) {
        if (sprite_size(order, i) > 1) {
            fputs(printed++ ? "," : "", stdout);
            print_ids(order, i, i + 1);
        }
    }
    printf("],\"expression\":");
    sl_print_json_string(stdout, found->text.items);
    const sl_sorter_counters *counters = sl_sorter_get_counters(s->sorter.sorter);
    printf(",\"ms\":%.3f,\"shapes_ms\":%.3f,\"approximate\":%s", found->ms, s->sorter.shapes_ms,
           s->batch.approximate ? "true" : "false");
    printf(",\"counters\":{\"pairs_tested\":%" PRIu64 ",\"pairs_occluding\":%" PRIu64
           ",\"planes_reused\":%" PRIu64 ",\"hulls_tested\":%" PRIu64 "}}\n",
           counters->pairs_tested, counters->pairs_occluding, counters->planes_reused,
           counters->hulls_tested);
}

static void print_plain(const settings *s, answer *found) {
    const sl_order *order = found->order;
    size_t merged = 0;
    for (size_t i = 0; i < order->sprite_count; i++) {
        merged += sprite_size(order, i) > 1 ? sprite_size(order, i) : 0;
    }
    size_t rings = 0;
    for (size_t i = 0; i < order->layer_count; i++) {
        rings += order->layer_starts[i + 1] - order->layer_starts[i] > 1;
    }
    printf("%.2f,%.2f,%.2f: %zu objects%s in %zu layers, %zu objects merged, %zu rings, sorted in "
           "%.2f ms\n",
           order->eye.x, order->eye.y, order->eye.z, order->object_count,
           s->batch.approximate ? " (approximate)" : "", order->layer_count, merged, rings,
           found->ms);
    // For a file of points, a line each is all that a person would read.
    for (size_t i = 0; !s->batch.points_path && i < order->layer_count; i++) {
        sl_expression_write(found->expression, i, found->text.items, found->text.count);
        printf("%6zu: %s\n", i + 1, found->text.items);
    }
}

static bool choose_objects(settings *s, const sl_pvs *pvs) {
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    s->sorter.objects.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        if (!s->no_ground || sl_scene_object_kind(s->batch.scene, objects[i]) != SL_KIND_GROUND) {
            ok = SL_PUSH(&s->sorter.objects, objects[i]);
        }
    }
    return ok;
}

static sl_status find_answer(settings *s, const sl_solved_cell *solved, answer *found,
                             sl_error *error) {
    if (!choose_objects(s, solved->pvs)) {
        return SL_FAIL_MEMORY(error);
    }
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    SL_TRY(sl_scene_sorter_sort(&s->sorter, solved->eye, s->contact_m, &found->order, error));
    found->ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms - s->sorter.shapes_ms;
    SL_TRY(sl_expression_create(found->order, s->form, &found->expression, error));
    size_t size = sl_expression_write(found->expression, SL_ALL_LAYERS, NULL, 0) + 1;
    if (!SL_RESIZE(&found->text, size)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_expression_write(found->expression, SL_ALL_LAYERS, found->text.items, size);
    return SL_OK;
}

static void report(void *context, sl_solved_cell *solved) {
    settings *s = context;
    if (s->status != SL_OK) {
        return;
    }
    answer found = {0};
    s->status = find_answer(s, solved, &found, &s->error);
    if (s->status != SL_OK) {
        sl_error_prefix(&s->error, "point %zu", solved->number + 1);
    } else if (s->batch.json) {
        print_json(s, &found);
    } else {
        print_plain(s, &found);
    }
    sl_expression_destroy(found.expression);
    SL_RELEASE(&found.text);
}

static sl_status sort_at_points(settings *s, const char *scene_path, sl_error *error) {
    SL_TRY(sl_cell_batch_open(&s->batch, scene_path, error));
    s->sorter.scene = s->batch.scene;
    s->sorter.shapes = sl_shape_cache_create(SHAPE_CACHE_BYTES);
    if (!s->sorter.shapes) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_cell_batch_run(&s->batch, &(sl_cell_handlers){s, 0, NULL, report}, error));
    *error = s->error;
    return s->status;
}

static int run(sl_invocation *invocation) {
    settings s = {0};
    sl_flag flags[] = {
        [SL_CELL_BATCH_FLAG_COUNT] = {"no-ground", SL_FLAG_SWITCH, &s.no_ground, NULL,
                                      "Leave the ground out of the order", 0, 0, 0},
        {"contact", SL_FLAG_NUMBER, &s.contact_m, "METRES",
         "Surfaces this close along a ray may come in either order (default 0.01)", 0.0001, 1000,
         0},
        {"form", SL_FLAG_CHOICE, &s.form, "sum-of-outs|over-atop",
         "How the expression writes a ring (default: whichever is shorter)", 0, 0, 0},
    };
    sl_cell_batch_flags(&s.batch, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (sl_cell_batch_source_count(&s.batch) != 1) {
        return sl_cli_usage_error(invocation, "give either --at or --points");
    }
    sl_error error;
    sl_status status = sort_at_points(&s, invocation->arguments[0], &error);
    sl_scene_sorter_release(&s.sorter);
    sl_shape_cache_destroy(s.sorter.shapes);
    sl_cell_batch_close(&s.batch);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_layers_command = {"layers",
                                      "SCENE (--at X,Y,Z | --points FILE) [--json]",
                                      "Order what may be seen from each point, front to back",
                                      1,
                                      1,
                                      run};
