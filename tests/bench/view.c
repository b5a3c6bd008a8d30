// Misses, set size and frame time of from-point culling, on one thread at 1280 by 720.
//   bench-view all|frames|sets|scale|rays [--runs N] [--rounds N] [--checks N] [SITE ...]
// A site is a name, a scene file, boxes-COUNT or moving-COUNT. Whatever one table compares takes
// turns, a run of frames at a time, and each run counts with its quickest round.
#include "base/clock.h"
#include "bench/view_rays.h"
#include "bench/view_site.h"
#include "cli/command.h"
#include "support/files.h"
#include "support/instruction_sets.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct settings {
    uint64_t runs;
    uint64_t rounds;
    uint64_t checks;
    uint64_t seed;
} settings;

typedef struct run_times {
    double total_ms;
    double frames_ms[TEST_RUN_FRAMES];
} run_times;

/// One view on its way through one site: a row of a table.
typedef struct entrant {
    test_site *site;
    const test_cameras *cameras;
    const char *instruction_set; ///< NULL takes the best.
    sl_view *view;
    run_times *best; ///< For each run.
    sl_view_counters work;
    size_t reported; ///< In the frames that were checked, like the next two.
    size_t visible;
    size_t missed;
} entrant;

typedef enum course {
    WALKS,
    CUTS,
    COURSES
} course;

static const char *const COURSE_NAMES[COURSES] = {"walks", "cuts"};

enum {
    MOST_ENTRANTS = 4
};

typedef struct race {
    const settings *settings;
    course course;
    entrant entrants[MOST_ENTRANTS];
    size_t entrant_count;
    test_rays *rays; ///< If not NULL, it traces one frame of each run.
    double rays_ms[TEST_RAY_METHODS];
    size_t rays_seen[TEST_RAY_METHODS];
} race;

static double now_ms(void) {
    return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

/// All that a frame costs: the moves, the upkeep of the hierarchy and the culling.
static const sl_frame *play(entrant *e, size_t number, double *ms) {
    test_site *site = e->site;
    test_site_advance(site);
    const sl_frame *frame = NULL;
    double start_ms = now_ms();
    for (size_t i = 0; i < site->movers.count; i++) {
        const test_mover *mover = &site->movers.items[i];
        TEST_OK(sl_world_move(site->world, mover->handle, &site->cloud.items[mover->box], &error));
    }
    TEST_OK(sl_view_cull(e->view, site->world, &e->cameras->items[number], &frame, &error));
    *ms = now_ms() - start_ms;
    return frame;
}

/// A round starts with a new view, so that it cannot remember the same frames from the last one.
static void begin_round(race *r) {
    for (entrant *e = r->entrants; e < r->entrants + r->entrant_count; e++) {
        sl_view_destroy(e->view);
        e->view = test_create_view(e->instruction_set, NULL);
        double ms = 0;
        play(e, e->cameras->count - 1, &ms);
    }
}

static void time_run(entrant *e, size_t run, bool counts) {
    run_times times = {0};
    for (size_t i = 0; i < TEST_RUN_FRAMES; i++) {
        play(e, run * TEST_RUN_FRAMES + i, &times.frames_ms[i]);
        times.total_ms += times.frames_ms[i];
    }
    if (counts && (e->best[run].total_ms == 0 || times.total_ms < e->best[run].total_ms)) {
        e->best[run] = times;
    }
}

static void time_rays(race *r, size_t run) {
    const sl_camera *camera = &r->entrants->cameras->items[run * TEST_RUN_FRAMES];
    for (test_ray_method method = 0; method < TEST_RAY_METHODS; method++) {
        double start_ms = now_ms();
        r->rays_seen[method] += test_rays_count_seen(r->rays, camera, method);
        r->rays_ms[method] += now_ms() - start_ms;
    }
}

static void add_work(sl_view_counters *sum, const sl_view_counters *more) {
    sum->nodes_tested += more->nodes_tested;
    sum->objects_tested += more->objects_tested;
    sum->occluders_drawn += more->occluders_drawn;
    sum->polygons_drawn += more->polygons_drawn;
}

/// Plays every frame once more, and holds some against an item buffer.
static void check(race *r) {
    begin_round(r);
    sl_u32s seen = {0};
    size_t count = r->entrants->cameras->count;
    sl_random random = {r->settings->seed};
    size_t wanted = r->settings->checks;
    for (size_t number = 0; number < count; number++) {
        bool is_checked = sl_random_below(&random, (uint32_t)(count - number)) < wanted;
        wanted -= is_checked;
        for (entrant *e = r->entrants; e < r->entrants + r->entrant_count; e++) {
            double ms = 0;
            const sl_frame *frame = play(e, number, &ms);
            add_work(&e->work, frame->counters);
            if (!is_checked) {
                continue;
            }
            if (e == r->entrants || e->site != e[-1].site) {
                test_site_list_seen(e->site, &e->cameras->items[number], &seen);
            }
            e->reported += frame->object_count;
            e->visible += seen.count;
            e->missed += test_count_missed(&seen, frame, NULL);
        }
    }
    SL_RELEASE(&seen);
}

/// Round 0 is not counted. It loads the models, and lets a moving world reach a steady state.
static void run_race(race *r) {
    const settings *s = r->settings;
    for (size_t i = 0; i < r->entrant_count; i++) {
        r->entrants[i].best = calloc(s->runs, sizeof(run_times));
        TEST_REQUIRE(r->entrants[i].best, "out of memory");
    }
    for (size_t round = 0; round <= s->rounds; round++) {
        begin_round(r);
        for (size_t run = 0; run < s->runs; run++) {
            for (size_t i = 0; i < r->entrant_count; i++) {
                time_run(&r->entrants[i], run, round > 0);
            }
            if (r->rays && run % s->rounds + 1 == round) {
                time_rays(r, run);
            }
        }
    }
    check(r);
}

static double mean_us(const race *r, const entrant *e) {
    double total_ms = 0;
    for (size_t run = 0; run < r->settings->runs; run++) {
        total_ms += e->best[run].total_ms;
    }
    return 1e3 * total_ms / (double)e->cameras->count;
}

/// The time that one frame in a hundred exceeds.
static double slow_us(const entrant *e) {
    sl_u64s times_ns = {0};
    for (size_t i = 0; i < e->cameras->count; i++) {
        double ms = e->best[i / TEST_RUN_FRAMES].frames_ms[i % TEST_RUN_FRAMES];
        TEST_REQUIRE(SL_PUSH(&times_ns, (uint64_t)(ms * 1e6)), "out of memory");
    }
    TEST_REQUIRE(times_ns.count > 0, "no frames");
    SL_SORT(&times_ns, sl_compare_u64);
    uint64_t slow_ns = times_ns.items[times_ns.count * 99 / 100];
    SL_RELEASE(&times_ns);
    return (double)slow_ns / 1e3;
}

static void print_heading(void) {
    printf("\n| Site | Frames | Instructions | us | 99th percentile | Over the first row | Missed "
           "| Visible | Reported / visible | Nodes tested | Objects tested | Occluders drawn "
           "| Polygons drawn |\n|---|---|---|---|---|---|---|---|---|---|---|---|---|\n");
}

static void print_row(const race *r, const entrant *e) {
    double frames = (double)e->cameras->count;
    printf("| %s | %s | %s | %.1f | %.0f | %.2f | ", e->site->name, COURSE_NAMES[r->course],
           sl_view_instruction_set(e->view), mean_us(r, e), slow_us(e),
           mean_us(r, e) / mean_us(r, r->entrants));
    if (e->visible > 0) {
        double checks = fmin((double)r->settings->checks, frames);
        printf("%zu | %.1f | %.3f", e->missed, (double)e->visible / checks,
               (double)e->reported / (double)e->visible);
    } else {
        printf("- | - | -");
    }
    printf(" | %.0f | %.0f | %.0f | %.0f |\n", (double)e->work.nodes_tested / frames,
           (double)e->work.objects_tested / frames, (double)e->work.occluders_drawn / frames,
           (double)e->work.polygons_drawn / frames);
}

static void print_rays(const race *r) {
    double runs = (double)r->settings->runs;
    double us = mean_us(r, r->entrants);
    printf("| %s | %s | %.1f |", r->entrants->site->name, COURSE_NAMES[r->course], us);
    for (int method = 0; method < TEST_RAY_METHODS; method++) {
        double ms = r->rays_ms[method] / runs;
        printf(" %.1f ms for %.1f objects: %.0f times |", ms, (double)r->rays_seen[method] / runs,
               1e3 * ms / us);
    }
    printf("\n");
}

/// Runs the entrants of `plan` over each course, and prints their rows. They all take the cameras
/// of the first one's site. Returns how many objects were missed.
static size_t report(const race *plan) {
    const settings *s = plan->settings;
    size_t missed = 0;
    for (course c = WALKS; c < COURSES; c++) {
        race r = *plan;
        r.course = c;
        test_cameras cameras =
            (c == WALKS ? test_site_walks : test_site_cuts)(r.entrants->site, s->runs, s->seed);
        for (size_t i = 0; i < r.entrant_count; i++) {
            r.entrants[i].cameras = &cameras;
        }
        run_race(&r);
        for (size_t i = 0; i < r.entrant_count; i++) {
            r.rays ? print_rays(&r) : print_row(&r, &r.entrants[i]);
            missed += r.entrants[i].missed;
        }
        for (size_t i = 0; i < r.entrant_count; i++) {
            sl_view_destroy(r.entrants[i].view);
            free(r.entrants[i].best);
        }
        SL_RELEASE(&cameras);
        fflush(stdout);
    }
    return missed;
}

static bool open_site(test_site *site, const char *name) {
    bool is_open = test_site_open(site, name);
    if (!is_open) {
        printf("| %s | skipped: no data |\n", name);
    }
    return is_open;
}

static size_t compare_sets(const settings *s, const char *const *names, size_t most_sets) {
    print_heading();
    size_t missed = 0;
    for (test_site site; *names; names++) {
        if (open_site(&site, *names)) {
            race r = {.settings = s};
            for (size_t i = 0; i < TEST_INSTRUCTION_SET_COUNT && r.entrant_count < most_sets; i++) {
                if (test_has_instruction_set(TEST_INSTRUCTION_SETS[i])) {
                    r.entrants[r.entrant_count++] =
                        (entrant){.site = &site, .instruction_set = TEST_INSTRUCTION_SETS[i]};
                }
            }
            missed += report(&r);
            test_site_close(&site);
        }
    }
    return missed;
}

static size_t compare_clouds(const settings *s) {
    static const char *const NAMES[] = {"boxes-30000", "boxes-300000", "boxes-3000000",
                                        "moving-30000"};
    // An item buffer of millions of boxes takes too long for more.
    settings few = *s;
    few.checks = (s->checks + 7) / 8;
    print_heading();
    test_site sites[SL_LENGTH(NAMES)];
    race r = {.settings = &few, .entrant_count = SL_LENGTH(NAMES)};
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        test_site_open(&sites[i], NAMES[i]);
        r.entrants[i].site = &sites[i];
    }
    size_t missed = report(&r);
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        test_site_close(&sites[i]);
    }
    return missed;
}

static void compare_rays(settings s, const char *const *names) {
    printf("\n| Site | Frames | us | Embree, single rays | Packets of 16 | Streams of 256 |\n"
           "|---|---|---|---|---|---|\n");
    s.checks = 0;
    for (test_site site; *names; names++) {
        if (open_site(&site, *names)) {
            TEST_REQUIRE(site.scene, "%s is not a scene", *names);
            const race r = {&s, WALKS, {{.site = &site}}, 1, .rays = test_rays_create(site.scene)};
            report(&r);
            test_rays_destroy(r.rays);
            test_site_close(&site);
        }
    }
}

static bool wants(const sl_invocation *invocation, const char *table) {
    return strcmp(invocation->command->name, table) == 0 ||
           (strcmp(invocation->command->name, "all") == 0 && strcmp(table, "frames") != 0);
}

static int run(sl_invocation *invocation) {
    settings s = {.runs = 16, .rounds = 3, .checks = 24, .seed = 1};
    const sl_flag flags[] = {
        {"runs", SL_FLAG_COUNT, &s.runs, "N", "Walks of 120 frames, and as many cuts", 1, 1e4, 0},
        {"rounds", SL_FLAG_COUNT, &s.rounds, "N", "Times that each frame is timed", 1, 1e4, 0},
        {"checks", SL_FLAG_COUNT, &s.checks, "N", "Frames held against an item buffer", 0, 1e7, 0},
        {"seed", SL_FLAG_COUNT, &s.seed, "N", "Chooses the cameras", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    static const char *const USUAL[] = {"tokyo-3", "pandora", "boxes-30000", NULL};
    static const char *const STREETS[] = {"tokyo-3", NULL};
    invocation->arguments[invocation->argument_count] = NULL;
    const char *const *given =
        invocation->argument_count > 0 ? (const char *const *)invocation->arguments : NULL;
    size_t missed = 0;
    if (wants(invocation, "frames") || wants(invocation, "sets")) {
        missed += compare_sets(&s, given ? given : USUAL,
                               wants(invocation, "sets") ? TEST_INSTRUCTION_SET_COUNT : 1);
    }
    if (wants(invocation, "scale")) {
        missed += compare_clouds(&s);
    }
    if (wants(invocation, "rays")) {
        compare_rays(s, given ? given : STREETS);
    }
    return missed > 0 ? SL_EXIT_FAILURE : SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command *const commands[] = {
        &(sl_command){"all", "", "The tables of sets, scale and rays", 0, 0, run},
        &(sl_command){"frames", "[SITE...]", "Time, misses and set size", 0, argc, run},
        &(sl_command){"sets", "[SITE...]", "The same for each instruction set", 0, argc, run},
        &(sl_command){"scale", "", "30,000 boxes to 3 million, and a tenth moving", 0, 0, run},
        &(sl_command){"rays", "[SCENE...]", "Time against an Embree item buffer", 0, argc, run},
    };
    return sl_cli_main("bench-view", commands, SL_LENGTH(commands), argc, argv);
}
