#include "support/cities.h"

#include "base/array.h"
#include "support/files.h"
#include "support/process.h"
#include "support/random_soup.h"

#include <string.h>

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

/// `flag` may be NULL.
static const char *make_scene(const char *name, const char *command, const char *input,
                              const char *flag) {
    const char *path = test_path(test_format("%s.sight", name));
    test_result result = TEST_RUN(TEST_SIGHTLINE, command, input, "-o", path, flag);
    TEST_REQUIRE(result.status == 0, "%s", result.err);
    return path;
}

const char *test_city_path(const char *name) {
    for (size_t i = 0; i < SL_LENGTH(CITIES); i++) {
        if (strcmp(name, CITIES[i].name) == 0) {
            const char *source = test_data_path(CITIES[i].file);
            return source ? make_scene(name, "import", source, CITIES[i].scale) : NULL;
        }
    }
    if (strcmp(name, "soup") == 0) {
        return test_write_random_soup(1, 2000);
    }
    if (strcmp(name, "tunnels") == 0) {
        return make_scene(name, "generate", "tunnels", NULL);
    }
    return strcmp(name, "generated") == 0 ? make_scene(name, "generate", "city", NULL) : name;
}

sl_scene *test_open_scene(const char *path) {
    sl_scene *scene = NULL;
    sl_error error;
    TEST_REQUIRE(sl_scene_open(path, &scene, &error) == SL_OK, "%s", error.message);
    return scene;
}
