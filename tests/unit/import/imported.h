/// Imports a fixture through the public API, and measures the scene.
#ifndef SL_TESTS_IMPORTED_H
#define SL_TESTS_IMPORTED_H

#include "geometry/vector.h"
#include "support/files.h"

#include <sightline/import.h>
#include <sightline/scene.h>

#include <criterion/criterion.h>
#include <string.h>

enum {
    MOST_MEASURED = 16
};

/// Of one feature, in the coordinates of the scene's system.
typedef struct measures {
    const char *id;
    const char *attributes;
    sl_kind kind;
    sl_box bounds;
    size_t triangle_count;
    double area_m2;
    double
        volume_m3; ///< Positive if the faces point outward. Any floor at the base may be missing.
    uint32_t first_color;
    uint32_t last_color;
} measures;

/// Text lasts until the process ends.
typedef struct imported {
    sl_status status;
    const char *message;
    const char *warnings; ///< One a line.
    sl_import_summary summary;
    sl_scene_info info;
    measures features[MOST_MEASURED];
} imported;

/// The defaults, without made ground.
sl_import_options plain_options(void);

imported import_paths(const char *const *paths, size_t count, sl_import_options options);
imported import_path(const char *path);

/// Measures the first features of a scene file. The last import wrote "out.sight".
void measure_features(const char *path, measures *features, uint32_t most);

/// Fixtures write ` for ", which spares a backslash.
const char *write_fixture(const char *name, const char *text);

/// These two require success.
imported import_with(const char *text, sl_import_options options);
imported import_text(const char *text);

#define ASSERT_NEAR(actual, expected, tolerance)                                                   \
    cr_assert(fabs((double)(actual) - (expected)) <= (tolerance), "%s is %.10g, not %.10g",        \
              #actual, (double)(actual), (double)(expected))

#define ASSERT_CONTAINS(text, part)                                                                \
    cr_assert(strstr((text), (part)), "\"%s\" lacks \"%s\"", (text), (part))

void assert_point(sl_vec3 actual, sl_vec3 expected, double tolerance_m);
void assert_size(sl_box box, sl_vec3 expected, double tolerance_m);

/// Requires that the fixture is refused with a message that names it and contains `cause`.
void assert_refused(const char *text, const char *cause);

#endif
