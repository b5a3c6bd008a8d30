// The time that layer ordering takes on one thread, and how many objects it has to merge.
//   bench-layers all|toothpicks|graph|cities [--frames N] [--rounds N] [--eyes N] [SCENE ...]
// Whatever one table of toothpicks compares takes turns, and a frame counts with its quickest
// round.
#include "base/clock.h"
#include "bench/layer_cities.h"
#include "bench/toothpicks.h"
#include "bench/whole_graph.h"
#include "cli/command.h"
#include "geometry/vector.h"
#include "support/files.h"

#include <stdio.h>
#include <string.h>

enum {
    /// The paper's growth is between these two.
    FEW = 200,
    MANY = 1600
};

static const size_t COUNTS[] = {25, 50, 100, FEW, 400, 800, MANY, 4000, 8000, 16000};

typedef struct settings {
    uint64_t frames;
    uint64_t rounds;
    uint64_t most;
    double speed;
    bool as_meshes;
    test_city_settings city;
} settings;

typedef enum method {
    INCREMENTAL,
    FRESH,
    WHOLE_GRAPH
} method;

/// A row of a table. Its sums are over every round, and leave out the frame that starts one.
typedef struct entrant {
    size_t count;
    method method;
    SL_ARRAY(double) best_ms; ///< For each frame.
    size_t sorts;
    size_t in_cycles;
    uint64_t pairs_tested;
    uint64_t planes_reused;
    double end_travel;
} entrant;

static size_t count_in_cycles(const sl_order *order) {
    size_t count = 0;
    for (size_t i = 0; i < order->layer_count; i++) {
        size_t size = order->sprite_starts[order->layer_starts[i + 1]] -
                      order->sprite_starts[order->layer_starts[i]];
        count += size > 1 ? size : 0;
    }
    return count;
}

/// Returns the time that it took.
static double sort_frame(entrant *e, const test_toothpicks *t, sl_sorter *sorter) {
    double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
    if (e->method == WHOLE_GRAPH) {
        test_graph_sort sort = test_sort_whole_graph(t->eye, t->objects.items, t->objects.count);
        e->in_cycles += sort.in_cycles;
        e->pairs_tested += sort.pairs_tested;
        return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
    }
    const sl_order *order = NULL;
    TEST_OK(sl_sorter_sort(sorter, t->eye, t->objects.items, t->objects.count, &order, &error));
    double ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
    e->in_cycles += count_in_cycles(order);
    e->pairs_tested += sl_sorter_get_counters(sorter)->pairs_tested;
    e->planes_reused += sl_sorter_get_counters(sorter)->planes_reused;
    return ms;
}

static void run_round(entrant *e, const settings *s) {
    test_toothpicks t = test_make_toothpicks(e->count, !s->as_meshes, s->speed, s->city.seed);
    sl_sorter *sorter = test_create_sorter(0);
    sort_frame(&(entrant){.method = e->method}, &t, sorter);
    for (size_t frame = 0; frame < s->frames; frame++) {
        TEST_REQUIRE(frame < e->best_ms.count || SL_PUSH(&e->best_ms, INFINITY), "out of memory");
        test_advance_toothpicks(&t);
        if (e->method == FRESH) {
            sl_sorter_destroy(sorter);
            sorter = test_create_sorter(0);
        }
        e->best_ms.items[frame] = sl_min(e->best_ms.items[frame], sort_frame(e, &t, sorter));
        e->sorts++;
    }
    e->end_travel += t.end_travel;
    sl_sorter_destroy(sorter);
    test_release_toothpicks(&t);
}

static void race(entrant *entrants, size_t count, const settings *s) {
    for (size_t round = 0; round < s->rounds; round++) {
        for (size_t i = 0; i < count; i++) {
            run_round(&entrants[i], s);
        }
    }
}

static double mean_ms(const entrant *e) {
    double total_ms = 0;
    for (size_t i = 0; i < e->best_ms.count; i++) {
        total_ms += e->best_ms.items[i];
    }
    return total_ms / (double)e->best_ms.count;
}

static void print_heading(const char *first, const char *last) {
    printf("\n| %s | Mean ms | Worst ms | In cycles | Pairs tested | Planes reused | %s |\n"
           "|---|---|---|---|---|---|---|\n",
           first, last);
}

static void print_row(const char *first, const entrant *e, double last) {
    double worst_ms = 0;
    for (size_t i = 0; i < e->best_ms.count; i++) {
        worst_ms = sl_max(worst_ms, e->best_ms.items[i]);
    }
    double sorts = (double)e->sorts;
    printf("| %s | %.3f | %.3f | %.1f%% | %.0f | %.0f | %.2f |\n", first, mean_ms(e), worst_ms,
           100 * (double)e->in_cycles / sorts / (double)e->count, (double)e->pairs_tested / sorts,
           (double)e->planes_reused / sorts, last);
}

static void compare_counts(const settings *s) {
    entrant entrants[SL_LENGTH(COUNTS)] = {0};
    size_t count = 0;
    for (; count < SL_LENGTH(COUNTS) && COUNTS[count] <= s->most; count++) {
        entrants[count].count = COUNTS[count];
    }
    race(entrants, count, s);
    print_heading("Toothpicks", "us each");
    double few_ms = 0;
    double many_ms = 0;
    double end_speed = 0;
    for (entrant *e = entrants; e < entrants + count; e++) {
        print_row(test_format("%zu", e->count), e, 1000 * mean_ms(e) / (double)e->count);
        if (e->count == FEW) {
            few_ms = mean_ms(e);
            end_speed = e->end_travel / (double)e->sorts;
        }
        many_ms = e->count == MANY ? mean_ms(e) : many_ms;
        SL_RELEASE(&e->best_ms);
    }
    printf("\n%d cost %.2f times as much as %d, whose ends move %.3f%% of the cube in a frame.\n",
           MANY, many_ms / few_ms, FEW, 100 * end_speed);
    fflush(stdout);
}

/// Returns whether the methods agree on how many are in cycles.
static bool compare_methods(const settings *s) {
    static const char *const NAMES[] = {"Incremental", "A fresh sorter", "The whole graph"};
    entrant entrants[] = {{.count = MANY, .method = INCREMENTAL},
                          {.count = MANY, .method = FRESH},
                          {.count = MANY, .method = WHOLE_GRAPH}};
    race(entrants, SL_LENGTH(entrants), s);
    print_heading(test_format("%d toothpicks", MANY), "Times as long");
    double incremental_ms = mean_ms(&entrants[0]);
    bool agree = true;
    for (entrant *e = entrants; e < entrants + SL_LENGTH(entrants); e++) {
        print_row(NAMES[e->method], e, mean_ms(e) / incremental_ms);
        agree = agree && e->in_cycles == entrants[0].in_cycles;
        SL_RELEASE(&e->best_ms);
    }
    printf("%s", agree ? "" : "\nThe methods found different cycles.\n");
    fflush(stdout);
    return agree;
}

static bool wants(const sl_invocation *invocation, const char *table) {
    return strcmp(invocation->command->name, table) == 0 ||
           strcmp(invocation->command->name, "all") == 0;
}

static int run(sl_invocation *invocation) {
    settings s = {.frames = 250, .rounds = 3, .most = COUNTS[SL_LENGTH(COUNTS) - 1], .speed = 1};
    s.city = (test_city_settings){40, 2000, 1, SL_DEFAULT_CONTACT_M};
    const sl_flag flags[] = {
        {"frames", SL_FLAG_COUNT, &s.frames, "N", "Frames of toothpicks", 1, 1e6, 0},
        {"rounds", SL_FLAG_COUNT, &s.rounds, "N", "Times that each frame is timed", 1, 1e4, 0},
        {"most", SL_FLAG_COUNT, &s.most, "N", "Leave out larger counts", MANY, 1e9, 0},
        {"speed", SL_FLAG_NUMBER, &s.speed, "TIMES", "Scales the paper's speeds", 0, 100, 0},
        {"meshes", SL_FLAG_SWITCH, &s.as_meshes, NULL, "Sort triangles, not hulls", 0, 0, 0},
        {"eyes", SL_FLAG_COUNT, &s.city.eyes, "N", "Street eyes in each city", 1, 1e6, 0},
        {"rays", SL_FLAG_COUNT, &s.city.rays, "N", "Rays that check each eye's order", 0, 1e9, 0},
        {"contact", SL_FLAG_NUMBER, &s.city.contact_m, "METRES", "For cities", 1e-4, 1e3, 0},
        {"seed", SL_FLAG_COUNT, &s.city.seed, "N", "Chooses toothpicks and eyes", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    static const char *const CITIES[] = {"tokyo-3", "kanda",     "manhattan", "den-haag",
                                         "lyon",    "generated", NULL};
    invocation->arguments[invocation->argument_count] = NULL;
    const char *const *names =
        invocation->argument_count > 0 ? (const char *const *)invocation->arguments : CITIES;
    if (wants(invocation, "toothpicks")) {
        compare_counts(&s);
    }
    bool agree = !wants(invocation, "graph") || compare_methods(&s);
    size_t wrong = wants(invocation, "cities") ? test_report_city_layers(names, &s.city) : 0;
    return agree && wrong == 0 ? SL_EXIT_OK : SL_EXIT_FAILURE;
}

int main(int argc, char **argv) {
    const sl_command *const commands[] = {
        &(sl_command){"all", "", "The three tables", 0, 0, run},
        &(sl_command){"toothpicks", "", "Time for 25 to 16,000 tumbling toothpicks", 0, 0, run},
        &(sl_command){"graph", "", "Time against sorting the whole occlusion graph", 0, 0, run},
        &(sl_command){"cities", "[SCENE...]", "Merged objects and time in streets", 0, argc, run},
    };
    return sl_cli_main("bench-layers", commands, SL_LENGTH(commands), argc, argv);
}
