// Every phase of an import that runs on several threads, with enough objects for several tasks.
#include "support/files.h"

#include <sightline/generate.h>
#include <sightline/import.h>

#include <stdio.h>
#include <string.h>

enum {
    WORKERS = 4,
    GENERATED_BUILDINGS = 850,
    ROW_HOUSES = 50,
    ROWS = 54
};

/// One thread has no races to find, and the other builds compare the files.
#ifdef __SANITIZE_THREAD__
static const bool COMPARES_WITH_ONE_THREAD = false;
#else
static const bool COMPARES_WITH_ONE_THREAD = true;
#endif

static void require_same(const char *path, const char *other_path) {
    size_t size = 0;
    size_t other_size = 0;
    const char *bytes = test_read_file(path, &size);
    const char *other = test_read_file(other_path, &other_size);
    TEST_REQUIRE(size == other_size && memcmp(bytes, other, size) == 0, "%s differs from %s", path,
                 other_path);
}

static const char *generate(uint32_t threads) {
    const char *path = test_path(test_format("generated-%u.sight", threads));
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    options.building_count = GENERATED_BUILDINGS;
    options.threads = threads;
    TEST_OK(sl_generate_city(path, &options, &error));
    return path;
}

/// Houses wall to wall, in more than one chunk of text.
static const char *write_terraces(void) {
    const char *path = test_path("terraces.geojsonl");
    FILE *file = fopen(path, "wb");
    TEST_REQUIRE(file, "cannot write %s", path);
    for (int i = 0; i < ROWS * ROW_HOUSES; i++) {
        int x = i % ROW_HOUSES * 8;
        int y = i / ROW_HOUSES * 24;
        fprintf(file,
                "{\"properties\":{\"height\":%d},\"geometry\":{\"type\":\"Polygon\","
                "\"coordinates\":[[[%d,%d],[%d,%d],[%d,%d],[%d,%d]]]}}\n",
                6 + i % 7, x, y, x + 8, y, x + 8, y + 12, x, y + 12);
    }
    TEST_REQUIRE(fclose(file) == 0, "cannot write %s", path);
    return path;
}

static const char *import(const char *input, uint32_t threads) {
    const char *path = test_path(test_format("imported-%u.sight", threads));
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.crs = "local";
    options.threads = threads;
    TEST_OK(sl_import(&input, 1, path, &options, &error));
    return path;
}

int main(void) {
    const char *terraces = write_terraces();
    const char *generated = generate(WORKERS);
    const char *imported = import(terraces, WORKERS);
    if (COMPARES_WITH_ONE_THREAD) {
        require_same(generated, generate(1));
        require_same(imported, import(terraces, 1));
    }
    return 0;
}
