/// From-region visibility: viewcells, their potentially visible sets and their virtual occluders.
///
/// For every eye in a cell that is not inside a solid, every object that a straight sightline
/// reaches is in the cell's set. docs/visibility.md gives the argument.
#ifndef SIGHTLINE_REGION_H
#define SIGHTLINE_REGION_H

#include <sightline/scene.h>

typedef struct sl_region_options {
    uint32_t size;
    /// Use no vector instructions. The sets are the same.
    uint32_t portable;
    /// The width of the smallest viewcells, 1 to 1,024. Zero takes the scene's own.
    double cell_size_m;
    /// Slits up to this wide may count as closed. Zero closes none; negative takes the scene's own.
    double smallest_gap_m;
    /// Zero takes the scene's own. The soup solver needs a scene that was not made for the city's.
    /// The sampled one is part of the `sightline` program: here a conservative one stands in for
    /// it.
    sl_solver_kind solver;
    /// How long the sampled solver keeps looking, 0.01 to 1,000 times the usual. Zero means 1.
    double effort;
} sl_region_options;

#define SL_REGION_OPTIONS_INIT                                                                     \
    { sizeof(sl_region_options), 0, 0.0, -1.0, SL_SOLVER_AUTOMATIC, 0.0 }

/// A box of eye positions that holds its lower faces and not its upper ones. Cells tile all space.
typedef struct sl_cell {
    uint64_t id; ///< Names the cell among those of one scene and cell size. Otherwise opaque.
    sl_box bounds;
} sl_cell;

/// Finds the cell that holds `eye`, in well under a microsecond. `options` may be NULL.
/// Fails on bad options, or on a position that is not finite or is over 50,000 km away.
SL_API sl_status sl_cell_at(const sl_scene *scene, const sl_region_options *options, sl_vec3 eye,
                            sl_cell *cell, sl_error *error);

/// A hash of all that a set depends on besides its cell: scene, settings and solver version.
SL_API uint64_t sl_region_key(const sl_scene *scene, const sl_region_options *options);

/// Where a virtual occluder has no end, its corners have this coordinate or its negative.
#define SL_ENDLESS_M 1e9F

/// A flat convex quadrilateral, in any attitude. No eye in the cell sees any of it, so none sees
/// what lies behind it. In a city it is a wall with no bottom, and speaks only for what is above
/// the scene's lowest point.
typedef struct sl_occluder {
    float corners[4][3]; ///< X, Y and Z, counter-clockwise as seen from the cell.
} sl_occluder;

/// What may be seen from one cell. Threads may share one that nobody changes.
typedef struct sl_pvs sl_pvs;

/// Returns NULL when out of memory.
SL_API sl_pvs *sl_pvs_create(void);
SL_API void sl_pvs_destroy(sl_pvs *pvs);

SL_API sl_box sl_pvs_bounds(const sl_pvs *pvs);
/// The objects that may be seen, ascending.
SL_API const uint32_t *sl_pvs_objects(const sl_pvs *pvs, size_t *count);
/// The cell's virtual occluders, the most effective first.
SL_API const sl_occluder *sl_pvs_occluders(const sl_pvs *pvs, size_t *count);

/// Whether the virtual occluders, alone or together, prove `box` hidden from the whole cell. This
/// culls what a set cannot list, such as things that move.
SL_API bool sl_pvs_hides_box(const sl_pvs *pvs, sl_box box);

/// Culls the scene with the first `occluder_count` virtual occluders of `pvs` alone, and puts what
/// is left in `out`: a larger set than `pvs`, with the same guarantee. `out` must not be `pvs`.
SL_API sl_status sl_pvs_cull_scene(const sl_pvs *pvs, const sl_scene *scene, size_t occluder_count,
                                   sl_pvs *out, sl_error *error);

/// Writes the stored form if it fits in `capacity`, and returns its size either way.
SL_API size_t sl_pvs_encode(const sl_pvs *pvs, uint8_t *bytes, size_t capacity);
/// Reads the stored form. Safe on untrusted bytes; a damaged one fails its checksum.
/// On failure `pvs` is unchanged.
SL_API sl_status sl_pvs_decode(sl_pvs *pvs, const sl_scene *scene, const uint8_t *bytes,
                               size_t size, sl_error *error);

/// Scratch memory and settings for computing sets. Each thread needs its own.
typedef struct sl_solver sl_solver;

/// `options` may be NULL.
SL_API sl_status sl_solver_create(const sl_region_options *options, sl_solver **solver,
                                  sl_error *error);
SL_API void sl_solver_destroy(sl_solver *solver);

/// The instruction set in use: "avx512", "avx2" or "portable".
SL_API const char *sl_solver_instruction_set(const sl_solver *solver);

/// Finds every object that may be seen from anywhere in `bounds`, which is a cell's or any other
/// box, and the virtual occluders. The result is the same on any thread and instruction set.
/// On failure `out` is unchanged and `error` says why.
SL_API sl_status sl_solver_find_pvs(sl_solver *solver, const sl_scene *scene, sl_box bounds,
                                    sl_pvs *out, sl_error *error);

#endif
