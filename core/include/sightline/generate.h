/// Makes scenes from a seed. Part of libsightline-import.
#ifndef SIGHTLINE_GENERATE_H
#define SIGHTLINE_GENERATE_H

#include <sightline/scene.h>

#define SL_CITY_MOST_BUILDINGS 4000000

typedef struct sl_city_options {
    uint32_t size;
    uint32_t building_count; ///< From 1 to `SL_CITY_MOST_BUILDINGS`. Each is one feature.
    uint64_t seed;
    double cell_size_m; ///< As in `sl_import_options`, like the next two.
    sl_solver_kind solver;
    uint32_t threads;
} sl_city_options;

#define SL_CITY_OPTIONS_INIT                                                                       \
    { sizeof(sl_city_options), 20000, 1, 0, SL_SOLVER_AUTOMATIC, 0 }

/// Writes a city as a scene file, whole or not at all. `options` may be NULL. With one version of
/// the library, the same options give the same bytes on any machine.
SL_API sl_status sl_generate_city(const char *path, const sl_city_options *options,
                                  sl_error *error);

#define SL_TUNNELS_LEAST_SIZE_M 48
#define SL_TUNNELS_MOST_SIZE_M 384

typedef struct sl_tunnels_options {
    uint32_t size;
    /// The tunnels fill the cube from 0 to this on each axis, at the same density whatever its
    /// size.
    uint32_t size_m;
    uint64_t seed;
    /// From 0 to 100. The rest are plugged. A tunnel that is open stays so when this is raised.
    double open_percent;
    double cell_size_m; ///< As in `sl_import_options`, like the next two.
    sl_solver_kind solver;
    uint32_t threads;
} sl_tunnels_options;

#define SL_TUNNELS_OPTIONS_INIT                                                                    \
    { sizeof(sl_tunnels_options), 128, 1, 100, 0, SL_SOLVER_AUTOMATIC, 0 }

/// Writes a network of tunnels, with the same promises as `sl_generate_city`.
SL_API sl_status sl_generate_tunnels(const char *path, const sl_tunnels_options *options,
                                     sl_error *error);

#endif
