// Workers read their neighbours' directed sets while others are still being written.
#include "bake/baker.h"
#include "geometry/vector.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"

enum {
    WORKERS = 4,
    MOST_CELLS = 1000
};

int main(void) {
    sl_scene *scene = test_open_scene(test_random_town(1));
    sl_cells cells = {0};
    sl_box box =
        sl_box_grow(sl_box_add_point(sl_box_empty(), sl_scene_get_info(scene)->start_eye), 17);
    TEST_OK(sl_list_cells(scene, NULL, box, MOST_CELLS, &cells, &error));
    const sl_bake_options options = {
        .scene = scene, .path = test_path("town.bake"), .threads = WORKERS};
    sl_bake_progress progress;
    TEST_OK(sl_bake(&options, cells.items, cells.count, &progress, &error));
    TEST_REQUIRE(progress.baked == cells.count, "only %zu cells were baked", progress.baked);
    SL_RELEASE(&cells);
    sl_scene_close(scene);
    return 0;
}
