// The test scene of Laine, "A General Algorithm for Output-Sensitive Visibility Preprocessing"
// (2005): a fixed network of tunnels, of which a given share is open. Unlike his, these can be
// walked.
#include <sightline/generate.h>

#include "base/options.h"
#include "base/random.h"
#include "import/choice.h"
#include "import/generate/tunnels/rock.h"
#include "region/settings.h"
#include "scene/builder.h"

#include <inttypes.h>
#include <stdio.h>

/// Gives objects of about 195 triangles, as in the paper.
enum {
    MOST_TRIANGLES = 295
};

/// The cosine of the steepest slope that is coloured as floor.
static const double LEAST_FLOOR_UPWARD = 0.82;
/// Keeps the outside of the rock off the faces of the cells that fill the cube.
static const double CUBE_MARGIN_M = 0.5;
static const double STRATUM_M = 0.9;
/// Metres of rise for a metre along X and along Y.
static const sl_vec2 STRATA_DIP = {0.06, -0.04};

/// Each storey has its own rock, so that a visitor can tell where they are.
static const uint32_t ROCKS[][4] = {
    {0xc98f5cff, 0xbd7f50ff, 0xd6a272ff, 0xb0734aff}, // Sandstone
    {0x8d9ba8ff, 0x7f8e9dff, 0x9eabb5ff, 0x74828fff}, // Slate
    {0xd3c7a6ff, 0xc5b894ff, 0xddd3b8ff, 0xb7aa88ff}, // Limestone
    {0xb06a58ff, 0xa25d4eff, 0xbf7d68ff, 0x96564aff}, // Ironstone
    {0x86a08bff, 0x789380ff, 0x98af9aff, 0x6d8775ff}, // Serpentine
};
static const uint32_t SANDS[] = {0x9c8c74ff, 0x98886fff, 0xa09078ff};

static uint32_t color_of(const sl_vec3 *corners, double storey_m, uint64_t triangle) {
    sl_vec3 normal = sl_triangle_normal(corners);
    if (normal.z >= LEAST_FLOOR_UPWARD * sl_vec3_length(normal)) {
        return SANDS[sl_mix(triangle) % SL_LENGTH(SANDS)];
    }
    sl_vec3 middle = sl_triangle_middle(corners);
    double stratum = floor((middle.z + sl_vec2_dot(sl_vec3_xy(middle), STRATA_DIP)) / STRATUM_M);
    const uint32_t *rock = ROCKS[(size_t)(middle.z / storey_m) % SL_LENGTH(ROCKS)];
    return rock[sl_mix((uint64_t)(int64_t)stratum) % SL_LENGTH(ROCKS[0])];
}

typedef struct mine {
    sl_builder *builder;
    sl_network network;
    sl_rock_surface surface;
    sl_u32s materials;
} mine;

static sl_status add_walls(mine *self, sl_error *error) {
    const sl_source_mesh mesh = {.vertices = self->surface.vertices.items,
                                 .vertex_count = self->surface.vertices.count,
                                 .indices = self->surface.indices.items,
                                 .materials = self->materials.items,
                                 .triangle_count = self->materials.count,
                                 .decimals = SL_DECIMALS_CENTIMETRE};
    double storey_m = self->network.size_m / self->network.storeys;
    for (size_t i = 0; i < mesh.triangle_count; i++) {
        const uint32_t *own = &mesh.indices[3 * i];
        const sl_vec3 corners[] = {mesh.vertices[own[0]], mesh.vertices[own[1]],
                                   mesh.vertices[own[2]]};
        uint32_t color = color_of(corners, storey_m, i);
        SL_TRY(sl_builder_add_material(self->builder, color, &self->materials.items[i], error));
    }
    uint32_t feature = 0;
    SL_TRY(sl_builder_add_feature(self->builder, "tunnels", NULL, &feature, error));
    return sl_builder_add_rooms(self->builder, feature, &mesh, MOST_TRIANGLES, error);
}

/// With an outside, the rock is a closed solid, so that no eye in it counts.
static sl_status add_outside(mine *self, sl_error *error) {
    double near = CUBE_MARGIN_M;
    double far = self->network.size_m - CUBE_MARGIN_M;
    sl_source_extrusion box = {.vertices =
                                   (sl_vec2[]){{near, near}, {far, near}, {far, far}, {near, far}},
                               .vertex_count = 4,
                               .indices = (uint32_t[]){0, 1, 2, 0, 2, 3},
                               .triangle_count = 2,
                               .base_z = near,
                               .top_z = far,
                               .has_floor = true,
                               .decimals = SL_DECIMALS_CENTIMETRE};
    uint32_t feature = 0;
    SL_TRY(sl_builder_add_material(self->builder, ROCKS[0][0], &box.wall_material, error));
    SL_TRY(sl_builder_add_material(self->builder, SANDS[0], &box.roof_material, error));
    SL_TRY(sl_builder_add_feature(self->builder, "rock", NULL, &feature, error));
    return sl_builder_add_extrusion(self->builder, feature, SL_KIND_OTHER, &box, error);
}

static sl_status write_tunnels(mine *self, const char *path, const sl_tunnels_options *options,
                               sl_error *error) {
    sl_rock rock = {0};
    bool ok =
        sl_network_draw(&self->network, options->size_m, options->open_percent, options->seed) &&
        sl_rock_dig(&rock, &self->network) && sl_rock_find_surface(&rock, &self->surface) &&
        SL_RESIZE(&self->materials, self->surface.indices.count / 3);
    free(rock.distances);
    if (!ok) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(add_walls(self, error));
    SL_TRY(add_outside(self, error));
    char name[64];
    snprintf(name, sizeof name, "Generated tunnels %" PRIu64 ", %d%% open", options->seed,
             (int)round(options->open_percent));
    // Floors lie at every height, so cells may as well divide the cube evenly.
    sl_scene_settings settings = {.name = name,
                                  .threads = options->threads,
                                  .smallest_gap_m = SL_DEFAULT_SMALLEST_GAP_M,
                                  .cell_size_m = options->cell_size_m,
                                  .solver = options->solver ? options->solver : SL_SOLVER_SOUP,
                                  .cubic_cells = options->solver != SL_SOLVER_CITY,
                                  .is_indoors = true,
                                  .cell_floor_m = &(const double){0}};
    if (options->cell_size_m == 0 && settings.cubic_cells) {
        SL_TRY(sl_choose_cube_size(self->builder, true, &settings.cell_size_m, error));
    }
    return sl_builder_write(self->builder, &settings, path, error);
}

static sl_status check_options(const sl_tunnels_options *options, sl_error *error) {
    if (options->size_m < SL_TUNNELS_LEAST_SIZE_M || options->size_m > SL_TUNNELS_MOST_SIZE_M) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "tunnels fill a cube of %d to %d m, not %u",
                       SL_TUNNELS_LEAST_SIZE_M, SL_TUNNELS_MOST_SIZE_M, options->size_m);
    }
    if (!(options->open_percent >= 0 && options->open_percent <= 100)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "from 0 to 100%% of the tunnels are open, not %g",
                       options->open_percent);
    }
    return sl_check_solver_and_cell_size(options->solver, options->cell_size_m, error);
}

sl_status sl_generate_tunnels(const char *path, const sl_tunnels_options *options,
                              sl_error *error) {
    sl_tunnels_options own = SL_TUNNELS_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if (!path) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "no path was given for the tunnels");
    }
    SL_TRY(check_options(&own, error));
    mine self = {.builder = sl_builder_create()};
    sl_status status =
        self.builder ? write_tunnels(&self, path, &own, error) : SL_FAIL_MEMORY(error);
    sl_builder_destroy(self.builder);
    sl_network_release(&self.network);
    SL_RELEASE(&self.surface.vertices);
    SL_RELEASE(&self.surface.indices);
    SL_RELEASE(&self.materials);
    return status;
}
