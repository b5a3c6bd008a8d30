/// Scenes for the streaming tests, and the sets that a client should end up with.
#ifndef SL_TESTS_STREAMING_SCENES_H
#define SL_TESTS_STREAMING_SCENES_H

#include "support/cities.h"

#include <sightline/region.h>

/// Writes a field of flat tiles 1 m apart, in `color_count` colours, all of which show from above
/// and from below.
const char *test_tiles_path(uint32_t tile_count, uint32_t color_count);

enum {
    TEST_SUBURB_SIDE = 96,
    TEST_SUBURB_HOUSES = TEST_SUBURB_SIDE * TEST_SUBURB_SIDE,
};

/// Writes a grid of houses and a few towers, some 1,350 m wide, on a level ground. The houses have
/// the `faults` of a `test_shape`.
const char *test_suburb_path(unsigned faults);

enum {
    TEST_POSTER_COUNT = 4,
    TEST_POSTER_SIDE = 64,
    TEST_POSTER_BYTES = 40000, ///< Several messages' worth.
};

/// Writes a ground with a long, high wall along y = 0. Posters stand 40 m south of it, with the
/// first half of the textures, and 40 m north, with the rest. Texture i's file is made of the byte
/// i.
const char *test_posters_path(void);

/// The generated city, with a texture of a poster's size on each building.
const char *test_textured_town_path(unsigned seed);

/// The set of the cell that holds `eye`, straight from the solver. The caller destroys it.
sl_pvs *test_solve_at(const sl_scene *scene, sl_vec3 eye);

bool test_set_is(const sl_pvs *pvs, const uint32_t *ids, size_t count);
uint64_t test_geometry_bytes(const sl_scene *scene, const sl_pvs *pvs);

#endif
