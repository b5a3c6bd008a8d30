// Buildings that stand by themselves: villas, slabs of flats, churches and halls.
#include "import/generate/site.h"

enum {
    MOST_IN_A_BLOCK = 64
};

static const sl_color VILLA_WALLS[] = {SL_CHALK, SL_CHALK,     SL_CREAM,      SL_CREAM,
                                       SL_OCHRE, SL_RED_BRICK, SL_BUFF_BRICK, SL_POWDER};
static const sl_color VILLA_ROOFS[] = {SL_TERRACOTTA, SL_PALE_TILE, SL_OLD_TILE, SL_BROWN_TILE,
                                       SL_SLATE};
static const sl_color SLAB_WALLS[] = {SL_CHALK, SL_CONCRETE, SL_LIMESTONE, SL_BUFF_BRICK};
static const sl_color CIVIC_ROOFS[] = {SL_COPPER, SL_COPPER, SL_SLATE, SL_OLD_TILE};

static const double LEVEL_M = 2.9;
static const double GARDEN_GAP_M = 3.5;
static const double GARDEN_M2_A_TREE = 330;

/// How buildings line a street.
typedef struct spacing {
    sl_extent length_m;
    sl_extent depth_m;
    sl_extent setback_m;
    sl_extent gap_m;
    void (*build)(sl_site *site, const sl_outline *footprint);
} spacing;

/// The ridge of a rectangle, along its longer sides and short of each end by `hip` half-widths.
/// The ends are tagged.
static sl_outline ridge_of(const sl_outline *rectangle, double hip, double *width_m) {
    double lengths[2] = {sl_vec2_length(sl_outline_side(rectangle, 0)),
                         sl_vec2_length(sl_outline_side(rectangle, 1))};
    int first = lengths[1] > lengths[0];
    sl_vec2 center = sl_outline_center(rectangle);
    sl_vec2 along = sl_vec2_unit(sl_outline_side(rectangle, first));
    double reach_m = (lengths[first] - hip * lengths[!first]) / 2;
    sl_outline ridge = {.count = 4};
    for (int i = 0; i < 4; i++) {
        ridge.corners[(first + i) % 4] =
            sl_vec2_step(center, along, i == 1 || i == 2 ? reach_m : -reach_m);
        ridge.tags[(first + i) % 4] = i % 2;
    }
    *width_m = lengths[!first];
    return ridge;
}

static void build_villa(sl_site *site, const sl_outline *footprint) {
    int levels = sl_site_chance(site, 0.7) ? 2 : 1;
    sl_color wall = SL_SITE_PICK(site, VILLA_WALLS);
    sl_color roof = SL_SITE_PICK(site, VILLA_ROOFS);
    bool is_hipped = sl_site_chance(site, 0.5);
    double width_m = 0;
    sl_outline ridge = ridge_of(footprint, is_hipped ? 0.85 : 0, &width_m);
    sl_building building = sl_site_found(site, footprint, "house", levels);
    double eaves_z = building.floor_z + levels * LEVEL_M + sl_site_between(site, 0, 0.5);
    building.roof = is_hipped ? "hipped" : "gabled";
    building.top_z = eaves_z + width_m * sl_site_between(site, 0.3, 0.48);
    sl_shell_start(&site->shell, footprint, building.base_z);
    sl_shell_rise(&site->shell, footprint, eaves_z, wall);
    sl_shell_rise_tagged(&site->shell, &ridge, building.top_z, roof, is_hipped ? roof : wall);
    sl_site_finish(site, &building);
}

static void build_slab(sl_site *site, const sl_outline *footprint) {
    sl_building building = sl_site_found(site, footprint, "apartments", sl_site_count(site, 4, 9));
    building.top_z += building.levels * LEVEL_M;
    sl_site_finish_prism(site, &building, footprint, SL_SITE_PICK(site, SLAB_WALLS),
                         SL_GRAVEL_ROOF);
}

static double draw(sl_site *site, sl_extent range) {
    return sl_site_between(site, range.low, range.high);
}

static void line_streets(sl_site *site, const sl_outline *plot, const spacing *rule) {
    sl_outline placed[MOST_IN_A_BLOCK];
    int count = 0;
    sl_outline room = sl_outline_inset(plot, rule->setback_m.low / 2);
    for (int side = 0; side < plot->count; side++) {
        sl_vec2 edge = sl_outline_side(plot, side);
        sl_vec2 along = sl_vec2_unit(edge);
        double at_m = rule->setback_m.low;
        while (at_m < sl_vec2_length(edge) && count < MOST_IN_A_BLOCK) {
            double length_m = draw(site, rule->length_m);
            double depth_m = draw(site, rule->depth_m);
            sl_vec2 center = sl_vec2_step(plot->corners[side], along, at_m + length_m / 2);
            center = sl_vec2_step(center, sl_vec2_left(along),
                                  draw(site, rule->setback_m) + depth_m / 2);
            sl_outline footprint = sl_outline_rectangle(center, along, length_m, depth_m);
            bool fits = sl_outline_holds(&room, &footprint);
            for (int i = count - 1; fits && i >= 0; i--) {
                fits = sl_outlines_are_apart(&footprint, &placed[i], GARDEN_GAP_M);
            }
            if (fits) {
                placed[count++] = footprint;
                rule->build(site, &footprint);
            }
            at_m += fits ? length_m + draw(site, rule->gap_m) : GARDEN_GAP_M;
        }
    }
    sl_outline gardens =
        sl_outline_inset(plot, rule->setback_m.high + rule->depth_m.high + GARDEN_GAP_M);
    sl_plant_grove(site, &gardens, &(sl_outline){0}, GARDEN_M2_A_TREE);
}

void sl_build_villas(sl_site *site, const sl_outline *plot) {
    const spacing rule = {.length_m = {8.5, 14},
                          .depth_m = {8, 11},
                          .setback_m = {3.5, 6},
                          .gap_m = {4.5, 9},
                          .build = build_villa};
    line_streets(site, plot, &rule);
}

void sl_build_estate(sl_site *site, const sl_outline *plot) {
    const spacing rule = {.length_m = {26, 52},
                          .depth_m = {11, 13},
                          .setback_m = {5, 6},
                          .gap_m = {12, 18},
                          .build = build_slab};
    line_streets(site, plot, &rule);
}

void sl_build_church(sl_site *site, const sl_outline *plot) {
    sl_vec2 center = sl_outline_center(plot);
    sl_vec2 along = sl_outline_longest_direction(plot);
    double width_m = sl_site_between(site, 13, 17);
    double tower_m = 0.55 * width_m;
    sl_outline whole = sl_outline_rectangle(center, along, 3 * width_m, width_m);
    if (!sl_outline_holds(plot, &whole)) {
        return;
    }
    sl_color roof = SL_SITE_PICK(site, CIVIC_ROOFS);
    sl_building building = sl_site_found(site, &whole, "church", 1);
    sl_outline nave = sl_outline_rectangle(sl_vec2_step(center, along, tower_m / 2), along,
                                           3 * width_m - tower_m, width_m);
    sl_outline ridge = ridge_of(&nave, 0, &width_m);
    sl_shell *shell = &site->shell;
    sl_shell_start(shell, &nave, building.base_z);
    sl_shell_rise(shell, &nave, building.floor_z + width_m, SL_LIMESTONE);
    sl_shell_rise_tagged(shell, &ridge, building.floor_z + 1.65 * width_m, roof, SL_LIMESTONE);

    sl_vec2 axis = sl_vec2_step(center, along, (tower_m - 3 * width_m) / 2);
    sl_outline tower = sl_outline_rectangle(axis, along, tower_m, tower_m);
    sl_outline belfry = sl_outline_shrink(&tower, axis, 0.8);
    sl_outline tip = sl_outline_shrink(&tower, axis, 0);
    double height_m = width_m * sl_site_between(site, 3.4, 4.4);
    building.roof = "spire";
    building.top_z += height_m;
    sl_shell_start(shell, &tower, building.base_z);
    sl_shell_rise(shell, &tower, building.floor_z + 0.5 * height_m, SL_LIMESTONE);
    sl_shell_rise(shell, &belfry, building.floor_z + 0.52 * height_m, roof);
    sl_shell_rise(shell, &belfry, building.floor_z + 0.64 * height_m, SL_LIMESTONE);
    sl_shell_rise(shell, &tip, building.top_z, roof);
    sl_site_finish(site, &building);
}

void sl_build_hall(sl_site *site, const sl_outline *plot) {
    sl_outline footprint = sl_outline_chamfer(plot, 0, 4);
    sl_outline top = sl_outline_shrink(&footprint, sl_outline_center(&footprint), 0.55);
    sl_color roof = SL_SITE_PICK(site, CIVIC_ROOFS);
    sl_building building = sl_site_found(site, &footprint, "civic", sl_site_count(site, 3, 5));
    double eaves_z = building.floor_z + (building.levels + 1) * LEVEL_M;
    building.roof = "hipped";
    building.top_z = eaves_z + 0.16 * sl_outline_width(&footprint);
    sl_shell_start(&site->shell, &footprint, building.base_z);
    sl_shell_rise(&site->shell, &footprint, building.floor_z + 1.5 * LEVEL_M, SL_RUSTIC);
    sl_glazing windows = {.sides = site->has_windows ? footprint.count : 0,
                          .rows = building.levels - 1,
                          .sill_z = building.floor_z + 1.8 * LEVEL_M,
                          .level_m = LEVEL_M,
                          .bay_m = 4,
                          .size_m = {1.4, 1.8}};
    sl_shell_rise_glazed(&site->shell, eaves_z, SL_LIMESTONE, &windows);
    sl_shell_rise(&site->shell, &top, building.top_z, roof);
    sl_shell_cap(&site->shell, roof);
    sl_site_finish(site, &building);
}
