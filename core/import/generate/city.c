// Draws a street plan with room to spare, and builds on it from the centre outward until there are
// enough buildings. The blocks that are left over are fields.
#include <sightline/generate.h>

#include "base/options.h"
#include "base/parallel.h"
#include "import/generate/site.h"
#include "region/settings.h"

#include <inttypes.h>
#include <stdio.h>

/// The square of the city's radius grows by this for each building.
static const double SQUARED_RADIUS_A_BUILDING_M2 = 160;
/// A hamlet is zoned like the middle of a town this large, or it would be all suburb.
static const double LEAST_RADIUS_M = 300;
static const double COUNTRY_SHARE_OF_RADIUS = 0.25;
static const double LEAST_COUNTRY_M = 150;
/// Past this remoteness, even a district of terraces thins out into villas.
static const double VILLA_REMOTENESS = 0.85;
static const double NARROWEST_HALL_M = 14;
static const double LARGEST_HALL_M2 = 1500;

/// Windows cost eight times as much as the rest of a house, so only the middle of town has them.
static const double WINDOW_SHARE = 0.065;
static const double MOST_WITH_WINDOWS = 2000;

static const double PARK_SHARE = 0.05;
static const double SQUARE_SHARE = 0.04;
static const double ESTATE_SHARE = 0.07;
static const double WOOD_SHARE = 0.07;
static const double PARK_M2_A_TREE = 150;
static const double WOOD_M2_A_TREE = 380;

static const sl_color CROPS[] = {SL_LAWN, SL_MEADOW, SL_MEADOW, SL_WHEAT, SL_LAWN};

static void lay_out_park(sl_site *site) {
    sl_outline clearing;
    sl_outline lawn = sl_pave_park(site, &clearing);
    lawn = sl_outline_inset(&lawn, 2);
    sl_plant_grove(site, &lawn, &clearing, PARK_M2_A_TREE);
}

static void lay_out_country(sl_site *site) {
    bool is_wood = sl_site_chance(site, WOOD_SHARE);
    sl_pave_field(site, is_wood ? SL_HEDGE : SL_SITE_PICK(site, CROPS));
    if (is_wood) {
        sl_outline block = sl_plan_outline(&site->plan, site->block);
        sl_outline wood = sl_outline_inset(&block, 10);
        sl_plant_grove(site, &wood, &(sl_outline){0}, WOOD_M2_A_TREE);
    }
}

static void fill_narrow_plot(sl_site *site, const sl_outline *plot) {
    if (sl_outline_area(plot) > LARGEST_HALL_M2) {
        sl_build_towers(site, plot, 0);
    } else if (sl_outline_width(plot) >= NARROWEST_HALL_M) {
        sl_build_hall(site, plot);
    }
}

static void lay_out_town(sl_site *site) {
    sl_outline outline = sl_plan_outline(&site->plan, site->block);
    double business = sl_land_business(&site->land, sl_outline_center(&outline));
    sl_quarter quarter = site->block->quarter;
    bool is_suburb = quarter == SL_QUARTER_SUBURB || site->block->remoteness > VILLA_REMOTENESS;
    if (sl_site_chance(site, PARK_SHARE)) {
        lay_out_park(site);
    } else if (sl_site_chance(site, is_suburb ? SQUARE_SHARE / 5 : SQUARE_SHARE)) {
        sl_outline plot = sl_pave_block(site, SL_PLAZA);
        if (plot.count > 0) {
            sl_build_church(site, &plot);
        }
    } else if (business > sl_site_between(site, 0.02, 0.25)) {
        sl_outline plot = sl_pave_block(site, SL_PAVEMENT);
        sl_build_towers(site, &plot, business);
    } else if (is_suburb) {
        sl_outline plot = sl_pave_block(site, SL_LAWN);
        bool is_estate =
            site->block->remoteness < VILLA_REMOTENESS && sl_site_chance(site, ESTATE_SHARE);
        (is_estate ? sl_build_estate : sl_build_villas)(site, &plot);
    } else {
        sl_outline plot = sl_pave_block(site, SL_YARD);
        if (!sl_build_terraces(site, &plot, quarter)) {
            fill_narrow_plot(site, &plot);
        }
    }
    sl_plant_streets(site);
}

static bool is_at_edge_of_world(const sl_block *block) {
    for (int i = 0; i < block->count; i++) {
        if (block->streets[i] == SL_STREET_NONE) {
            return true;
        }
    }
    return false;
}

static sl_status lay_out_blocks(sl_site *site) {
    for (size_t i = 0; i < site->plan.blocks.count; i++) {
        site->block = &site->plan.blocks.items[i];
        site->random = (sl_random){site->block->seed};
        site->has_windows = site->built <= sl_min(site->wanted * WINDOW_SHARE, MOST_WITH_WINDOWS);
        if (site->built < site->wanted && !is_at_edge_of_world(site->block)) {
            lay_out_town(site);
        } else {
            lay_out_country(site);
        }
        SL_TRY(site->status);
        SL_TRY(sl_shell_flush(&site->ground, site->builder, site->queue, SL_NO_FEATURE,
                              SL_KIND_GROUND, site->error));
        SL_TRY(sl_shell_flush(&site->trees, site->builder, site->queue, SL_NO_FEATURE,
                              SL_KIND_OTHER, site->error));
    }
    return sl_mesh_queue_flush(site->queue, site->error);
}

/// Writes the city if it fits within `half_width_m` of the centre, and says whether it did.
static sl_status try_city(const char *path, const sl_city_options *options, sl_land land,
                          double half_width_m, bool *fits, sl_error *error) {
    sl_site site = {.builder = sl_builder_create(),
                    .land = land,
                    .wanted = options->building_count,
                    .error = error};
    site.queue = sl_mesh_queue_create(site.builder, sl_thread_count(options->threads));
    sl_status status = site.builder && site.queue && sl_plan_draw(&site.plan, &land, half_width_m)
                           ? lay_out_blocks(&site)
                           : SL_FAIL_MEMORY(error);
    sl_mesh_queue_destroy(site.queue);
    sl_plan_release(&site.plan);
    sl_shell_release(&site.ground);
    sl_shell_release(&site.shell);
    sl_shell_release(&site.trees);
    SL_RELEASE(&site.traced);
    *fits = site.built == site.wanted;
    if (status == SL_OK && *fits) {
        char name[48];
        snprintf(name, sizeof name, "Generated city %" PRIu64, options->seed);
        sl_scene_settings settings = {.name = name,
                                      .smallest_gap_m = SL_DEFAULT_SMALLEST_GAP_M,
                                      .solver = options->solver,
                                      .cell_size_m = options->cell_size_m,
                                      .threads = options->threads};
        status = sl_builder_write(site.builder, &settings, path, error);
    }
    sl_builder_destroy(site.builder);
    return status;
}

sl_status sl_generate_city(const char *path, const sl_city_options *options, sl_error *error) {
    sl_city_options own = SL_CITY_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if (!path) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "no path was given for the city");
    }
    if (own.building_count < 1 || own.building_count > SL_CITY_MOST_BUILDINGS) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a city has from 1 to %d buildings, not %u",
                       SL_CITY_MOST_BUILDINGS, own.building_count);
    }
    SL_TRY(sl_check_solver_and_cell_size(own.solver, own.cell_size_m, error));
    double radius_m = sqrt(SQUARED_RADIUS_A_BUILDING_M2 * own.building_count);
    sl_land land = {own.seed, sl_max(radius_m, LEAST_RADIUS_M)};
    double half_width_m = ceil(radius_m * (1 + COUNTRY_SHARE_OF_RADIUS) + LEAST_COUNTRY_M);
    // Only a hamlet, where one park can take up all the room, is likely to need a second try.
    for (bool fits = false; !fits;) {
        SL_TRY(try_city(path, &own, land, half_width_m, &fits, error));
        half_width_m = ceil(half_width_m * (1 + COUNTRY_SHARE_OF_RADIUS));
    }
    return SL_OK;
}
