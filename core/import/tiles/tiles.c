/// A tileset, or one of its tiles, as an input.
#include "import/input/json.h"
#include "import/tiles/content.h"
#include "import/tiles/tileset.h"

#include <string.h>

static sl_status read_tiles(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_gltf_input input = {.job = job};
    sl_bytes file = {0};
    sl_status status = sl_budget_read(&input.budget, source, &file, error);
    if (status == SL_OK) {
        status = sl_read_tileset(&input, source, (sl_span){file.items, file.count}, error);
    }
    sl_budget_release(&input.budget);
    SL_RELEASE(&file);
    return status;
}

static bool recognises_tileset(const sl_head *head) {
    return sl_json_starts_with_member(head->json, "geometricError") ||
           (sl_json_starts_with_member(head->json, "root") &&
            (sl_json_starts_with_member(head->json, "asset") ||
             strstr(head->json, "\"boundingVolume\"")));
}

static bool recognises_tile(const sl_head *head) {
    return sl_is_tile_format((sl_span){(const uint8_t *)head->bytes, head->size});
}

const sl_importer sl_tileset_importer = {.name = "3D Tiles",
                                         .recognises = recognises_tileset,
                                         .read = read_tiles,
                                         .touch_nested = sl_touch_nested_tilesets,
                                         .is_model = true,
                                         .role = SL_ROLE_TILESET};

const sl_importer sl_tile_importer = {.name = "single tiles",
                                      .recognises = recognises_tile,
                                      .read = read_tiles,
                                      .is_model = true,
                                      .role = SL_ROLE_TILE};
