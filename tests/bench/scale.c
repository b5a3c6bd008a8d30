/// Measures how import and a server's start grow with the city.
///   bench-scale [BUILDINGS...]   Rising sizes. The default is 40000 400000 4000000.
///   bench-scale SCENE.sight...   Only the start of a server, on scenes that are already made.
#include "base/array.h"
#include "base/clock.h"
#include "bench/town_files.h"
#include "streaming/served.h"
#include "support/cities.h"
#include "support/files.h"

#include <sightline/generate.h>

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum {
    STARTS = 7
};

typedef struct cost {
    double wall_s;
    double cpu_s;
    double memory_mb;
} cost;

/// Makes a scene of `count` buildings at `path`. `threads` is a flag, or NULL for the default.
typedef cost maker(int count, const char *path, const char *threads);

static cost cost_of(test_result run, double start_ms, double end_ms) {
    TEST_REQUIRE(run.status == 0, "%s", run.err);
    return (cost){(end_ms - start_ms) / 1e3, run.cpu_s, (double)run.peak_memory_kb * 1024 / 1e6};
}

static cost generate(int count, const char *path, const char *threads) {
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    test_result run = TEST_RUN(TEST_SIGHTLINE, "generate", "city", "--buildings",
                               test_format("%d", count), "-o", path, threads);
    return cost_of(run, start_ms, sl_clock_ms(CLOCK_MONOTONIC));
}

static cost import(int count, const char *path, const char *threads) {
    const town_format *geojson = &TOWN_FORMATS[0];
    const char *input = test_path(geojson->file_name);
    FILE *file = fopen(input, "wb");
    TEST_REQUIRE(file, "cannot write %s", input);
    geojson->write(file, count);
    TEST_REQUIRE(fclose(file) == 0, "cannot write %s", input);
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    test_result run = TEST_RUN(TEST_SIGHTLINE, "import", input, "-o", path, threads);
    cost found = cost_of(run, start_ms, sl_clock_ms(CLOCK_MONOTONIC));
    unlink(input);
    return found;
}

static sl_scene_info info_of(const char *path) {
    sl_scene *scene = test_open_scene(path);
    sl_scene_info info = *sl_scene_get_info(scene);
    sl_scene_close(scene);
    info.name = info.crs = info.credit = NULL;
    return info;
}

static const char *path_of(uint32_t size) {
    return test_path(test_format("%u.sight", size));
}

/// The largest is made on all threads only, unless it is the only one. The scenes are kept.
static void measure_growth(const char *name, maker *make, const sl_u32s *sizes) {
    double first_s_a_building = 0;
    for (size_t i = 0; i < sizes->count; i++) {
        int count = (int)sizes->items[i];
        const char *path = path_of(sizes->items[i]);
        cost all = make(count, path, NULL);
        sl_scene_info info = info_of(path);
        TEST_REQUIRE(info.feature_count == sizes->items[i], "%s lost buildings", name);
        first_s_a_building = i == 0 ? all.cpu_s / count : first_s_a_building;
        printf("| %s | %d | %.1f | %.1f | %.2f | %.0f |", name, count, all.wall_s, all.cpu_s,
               all.cpu_s / count / first_s_a_building, all.memory_mb);
        if (i == 0 || i + 1 < sizes->count) {
            printf(" %.2f", make(count, path, "--threads=1").wall_s / all.wall_s);
            TEST_REQUIRE(info_of(path).id == info.id, "the file depends on the threads");
        }
        puts(" |");
        fflush(stdout);
    }
}

static void drop_from_page_cache(const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    TEST_REQUIRE(descriptor >= 0 && posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED) == 0,
                 "cannot drop %s from the page cache", path);
    close(descriptor);
}

/// From starting the program to a client's first complete view, at the scene's start.
static cost start_server(const char *path, bool is_cold) {
    sl_vec3 eye = info_of(path).start_eye;
    if (is_cold) {
        drop_from_page_cache(path);
    }
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    test_server server = TEST_SERVE(path, "--no-cache");
    sl_client *client = NULL;
    TEST_OK(sl_client_create(server.url, NULL, &client, &error));
    TEST_REQUIRE(test_await_view(client, eye)->complete, "the view is not complete");
    double end_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_client_destroy(client);
    return cost_of(test_stop_server(server, SIGTERM), start_ms, end_ms);
}

static int compare_wall_times(const void *a, const void *b) {
    double difference = ((const cost *)a)->wall_s - ((const cost *)b)->wall_s;
    return (difference > 0) - (difference < 0);
}

/// The two take turns, so that they share whatever else the machine is doing.
static void compare_starts(const char *kanda, const char *path, bool is_cold) {
    cost small[STARTS];
    cost large[STARTS];
    for (int i = 0; i < STARTS; i++) {
        small[i] = start_server(kanda, is_cold);
        large[i] = start_server(path, is_cold);
    }
    qsort(small, STARTS, sizeof *small, compare_wall_times);
    qsort(large, STARTS, sizeof *large, compare_wall_times);
    cost base = small[STARTS / 2];
    cost own = large[STARTS / 2];
    printf("| %u | %s | %.0f | %.0f | %.2f | %.0f | %.0f |\n", info_of(path).feature_count,
           is_cold ? "On disk" : "In the page cache", base.wall_s * 1e3, own.wall_s * 1e3,
           own.wall_s / base.wall_s, base.memory_mb, own.memory_mb);
}

static void measure_starts(const char *const *paths, size_t count) {
    const char *kanda = test_city_path("kanda");
    if (!kanda) {
        puts("\nStarts are skipped: Kanda is not under $SIGHTLINE_DATA.");
        return;
    }
    puts("\n| Buildings | The files are | Kanda's first view, ms | This one's | Ratio | Kanda's "
         "server, MB | This one's |\n|---|---|---|---|---|---|---|");
    for (size_t i = 0; i < count; i++) {
        compare_starts(kanda, paths[i], false);
        compare_starts(kanda, paths[i], true);
    }
}

static void print_density(const char *name, const char *path) {
    if (path) {
        sl_scene_info info = info_of(path);
        printf("| %s | %.0f | %.1f | %.2f |\n", name, (double)info.triangle_count,
               (double)info.geometry_bytes / 1e6,
               (double)info.geometry_bytes / (double)info.triangle_count);
    } else {
        printf("| %s | Skipped: it is not under $SIGHTLINE_DATA |\n", name);
    }
}

static sl_u32s read_sizes(int count, char **words) {
    static const char *const USUAL[] = {"40000", "400000", "4000000"};
    sl_u32s sizes = {0};
    for (size_t i = 0; i < (count > 0 ? (size_t)count : SL_LENGTH(USUAL)); i++) {
        const char *word = count > 0 ? words[i] : USUAL[i];
        char *end = NULL;
        unsigned long size = strtoul(word, &end, 10);
        TEST_REQUIRE(!*end && size >= 1 && size <= SL_CITY_MOST_BUILDINGS,
                     "\"%s\" is not a number of buildings from 1 to %d", word,
                     SL_CITY_MOST_BUILDINGS);
        TEST_REQUIRE(SL_PUSH(&sizes, (uint32_t)size), "out of memory");
    }
    return sizes;
}

int main(int argc, char **argv) {
    if (argc > 1 && strstr(argv[1], ".sight")) {
        measure_starts((const char *const *)argv + 1, (size_t)argc - 1);
        return 0;
    }
    sl_u32s sizes = read_sizes(argc - 1, argv + 1);
    puts("| Source | Buildings | Time, s | CPU time, s | CPU time a building, against the first | "
         "Peak memory, MB | Times faster than one thread |\n|---|---|---|---|---|---|---|");
    measure_growth("GeoJSON", import, &sizes);
    measure_growth("Generated", generate, &sizes);
    const char *const ends[] = {path_of(sizes.items[sizes.count - 1]), path_of(sizes.items[0])};
    measure_starts(ends, sizes.count > 1 ? 2 : 1);
    puts("\n| City, at 1 cm | Triangles | Geometry, MB | Bytes a triangle |\n|---|---|---|---|");
    print_density("Tokyo-12", test_city_path("tokyo-12"));
    print_density("Generated", ends[0]);
    SL_RELEASE(&sizes);
    return 0;
}
