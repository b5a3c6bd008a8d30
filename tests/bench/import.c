/// Measures `sightline import` on two real cities, and on one made town in each format at one and
/// ten times the size.
#include "bench/town_files.h"
#include "support/files.h"
#include "support/process.h"

#include <sightline/scene.h>

#include <stdio.h>

enum {
    SMALL_HOUSE_COUNT = 10000,
    GROWTH = 10
};

typedef struct cost {
    double features;
    double triangles;
    double memory_mb;
    double cpu_s;
} cost;

static cost measure(const char *input) {
    const char *output = test_path("city.sight");
    test_result run = TEST_RUN(TEST_SIGHTLINE, "import", input, "-o", output);
    TEST_REQUIRE(run.status == 0, "%s", run.err);
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(output, &scene, &error));
    const sl_scene_info *info = sl_scene_get_info(scene);
    cost found = {info->feature_count, (double)info->triangle_count,
                  (double)run.peak_memory_kb * 1024 / 1e6, run.cpu_s};
    sl_scene_close(scene);
    return found;
}

static void measure_city(const char *name, const char *file) {
    const char *path = test_data_path(file);
    if (!path) {
        printf("| %s | Skipped: it is not under $SIGHTLINE_DATA |\n", name);
        return;
    }
    cost city = measure(path);
    printf("| %s | %.0f | %.0f | %.0f | %.2f | %.1f | %.2f |\n", name, city.features,
           city.triangles, city.memory_mb, city.cpu_s, city.cpu_s * 1e6 / city.features,
           city.cpu_s * 1e6 / city.triangles);
}

static cost measure_town(const town_format *format, int house_count) {
    const char *path = test_path(format->file_name);
    FILE *file = fopen(path, "wb");
    TEST_REQUIRE(file, "cannot write %s", path);
    format->write(file, house_count);
    TEST_REQUIRE(fclose(file) == 0, "cannot write %s", path);
    cost town = measure(path);
    TEST_REQUIRE(town.triangles >= 10.0 * house_count, "%s lost houses", format->name);
    return town;
}

int main(void) {
    puts("| City | Buildings | Triangles | Peak memory, MB | CPU time, s | A building, µs | A "
         "triangle, µs |\n|---|---|---|---|---|---|---|");
    measure_city("Tokyo-3", "geojson/tokyo-plateau/tokyo-3km-kanda-ueno.geojson");
    measure_city("Tokyo-12", "geojson/tokyo-plateau/tokyo-12km-central.geojson.gz");
    puts("\n| Format | CPU time, s | At ten times | Ratio | Peak memory, MB | At ten times | Ratio "
         "|\n"
         "|---|---|---|---|---|---|---|");
    for (const town_format *format = TOWN_FORMATS; format->name; format++) {
        cost small = measure_town(format, SMALL_HOUSE_COUNT);
        cost large = measure_town(format, GROWTH * SMALL_HOUSE_COUNT);
        printf("| %s | %.2f | %.2f | %.1f | %.0f | %.0f | %.1f |\n", format->name, small.cpu_s,
               large.cpu_s, large.cpu_s / small.cpu_s, small.memory_mb, large.memory_mb,
               large.memory_mb / small.memory_mb);
        fflush(stdout);
    }
    return 0;
}
