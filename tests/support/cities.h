/// The cities that tests and benchmarks use. If $SIGHTLINE_SCENES names a folder, each is made once
/// and kept there.
#ifndef SL_TESTS_CITIES_H
#define SL_TESTS_CITIES_H

#include <sightline/scene.h>

/// Imports "kanda", "tokyo-3", "tokyo-12", "den-haag", "vienna", "manhattan", "lyon", "pandora" or
/// "dungeon", or generates the default city for "generated" the default "tunnels" or a random
/// "soup", and gives the scene's path. NULL if the data is absent. Any other name is taken as the
/// path of a scene.
const char *test_city_path(const char *name);

/// Generates a city, and returns the path of its file.
const char *test_generated_path(unsigned buildings, unsigned seed);
/// A small one.
const char *test_town_path(unsigned seed);

/// Opens a scene, or ends the test.
sl_scene *test_open_scene(const char *path);

/// Keeps page faults out of later times, as they are for a server that has run a while.
void test_read_every_page(const sl_scene *scene);

#endif
