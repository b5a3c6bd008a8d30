#include "support/cities.h"

#include "base/array.h"
#include "scene/scene.h"
#include "support/files.h"
#include "support/process.h"
#include "support/random_soup.h"

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static const struct {
    const char *name;
    const char *file;
    const char *scale;
} CITIES[] = {
    {"kanda", "geojson/tokyo-plateau/tokyo-demo-kanda.geojson", NULL},
    {"tokyo-3", "geojson/tokyo-plateau/tokyo-3km-kanda-ueno.geojson", NULL},
    {"tokyo-12", "geojson/tokyo-plateau/tokyo-12km-central.geojson.gz", NULL},
    {"den-haag", "cityjson/denhaag/DenHaag_01.city.json", NULL},
    {"vienna", "cityjsonseq/vienna/vienna.city.jsonl", NULL},
    {"manhattan", "geojson/manhattan-osm/manhattan.geojson", NULL},
    {"lyon", "geojson/lyon-bdtopo/buildings_lyon1.geojson", NULL},
    {"pandora", "obj/level-pandora/pandora.obj", "--scale=0.05"},
    {"dungeon", "obj/recast-dungeon/dungeon.obj", NULL},
};

static void run_to_make(const char *path, const char *command, const char *input, const char *flag,
                        const char *other_flag) {
    test_result result = TEST_RUN(TEST_SIGHTLINE, command, input, "-o", path, flag, other_flag);
    TEST_REQUIRE(result.status == 0, "cannot make %s: %s", path, result.err);
}

/// Either flag may be NULL, and then no more follow. The first test to ask for a scene makes it,
/// and each gets a copy, which it may change.
static const char *make_scene(const char *name, const char *command, const char *input,
                              const char *flag, const char *other_flag) {
    const char *file = test_format("%s.sight", name);
    const char *folder = getenv("SIGHTLINE_SCENES");
    if (!folder) {
        run_to_make(test_path(file), command, input, flag, other_flag);
        return test_path(file);
    }
    const char *shared = test_format("%s/%s", folder, file);
    const int lock = open(test_format("%s.lock", shared), O_CREAT | O_WRONLY | O_CLOEXEC, 0600);
    TEST_REQUIRE(lock >= 0 && flock(lock, LOCK_EX) == 0, "cannot lock %s", shared);
    if (access(shared, R_OK) != 0) {
        run_to_make(shared, command, input, flag, other_flag);
    }
    close(lock);
    size_t size = 0;
    const char *bytes = test_read_file(shared, &size);
    return test_write_file(file, bytes, size);
}

const char *test_generated_path(unsigned buildings, unsigned seed) {
    return make_scene(test_format("city-%u-%u", buildings, seed), "generate", "city",
                      test_format("--buildings=%u", buildings), test_format("--seed=%u", seed));
}

const char *test_town_path(unsigned seed) {
    return test_generated_path(600, seed);
}

const char *test_city_path(const char *name) {
    for (size_t i = 0; i < SL_LENGTH(CITIES); i++) {
        if (strcmp(name, CITIES[i].name) == 0) {
            const char *source = test_data_path(CITIES[i].file);
            return source ? make_scene(name, "import", source, CITIES[i].scale, NULL) : NULL;
        }
    }
    if (strcmp(name, "soup") == 0) {
        return test_write_random_soup(1, 2000);
    }
    if (strcmp(name, "tunnels") == 0) {
        return make_scene(name, "generate", "tunnels", NULL, NULL);
    }
    return strcmp(name, "generated") == 0 ? make_scene(name, "generate", "city", NULL, NULL) : name;
}

sl_scene *test_open_scene(const char *path) {
    sl_scene *scene = NULL;
    sl_error error;
    TEST_REQUIRE(sl_scene_open(path, &scene, &error) == SL_OK, "%s", error.message);
    return scene;
}

void test_read_every_page(const sl_scene *scene) {
    const volatile uint8_t *bytes = scene->file.bytes;
    size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
    for (size_t at = 0; at < scene->file.size; at += page_size) {
        (void)bytes[at];
    }
}
