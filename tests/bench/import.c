/// Measures `sightline import` on a city and on one 15 times its size.
#include "support/files.h"
#include "support/process.h"

#include <sightline/scene.h>

#include <stdio.h>

/// Prints a row, and returns the processor time for one triangle in microseconds.
static double measure(const char *name, const char *input) {
    const char *output = test_path("city.sight");
    test_result run = TEST_RUN(TEST_SIGHTLINE, "import", input, "-o", output);
    TEST_REQUIRE(run.status == 0, "%s", run.err);
    sl_scene *scene = NULL;
    sl_error error;
    TEST_REQUIRE(sl_scene_open(output, &scene, &error) == SL_OK, "%s", error.message);
    uint32_t buildings = sl_scene_get_info(scene)->feature_count;
    double triangles = (double)sl_scene_get_info(scene)->triangle_count;
    sl_scene_close(scene);
    double each_us = run.cpu_s * 1e6 / triangles;
    printf("| %s | %u | %.0f | %.0f | %.2f | %.1f | %.2f |\n", name, buildings, triangles,
           (double)run.peak_memory_kb * 1024 / 1e6, run.cpu_s, run.cpu_s * 1e6 / buildings,
           each_us);
    return each_us;
}

int main(void) {
    const char *small = test_data_path("geojson/tokyo-plateau/tokyo-3km-kanda-ueno.geojson");
    const char *large = test_data_path("geojson/tokyo-plateau/tokyo-12km-central.geojson.gz");
    if (!small || !large) {
        puts("Skipped: the Tokyo files are not under $SIGHTLINE_DATA.");
        return 0;
    }
    puts("| City | Buildings | Triangles | Peak memory, MB | CPU time, s | A building, µs | A "
         "triangle, µs |");
    puts("|---|---|---|---|---|---|---|");
    double small_us = measure("Tokyo-3", small);
    double large_us = measure("Tokyo-12", large);
    printf("\nTime for a triangle, Tokyo-12 / Tokyo-3: %.2f (1 is linear)\n", large_us / small_us);
    return 0;
}
