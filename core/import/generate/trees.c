#include "import/generate/site.h"

static const sl_color LEAVES[] = {SL_LIME_LEAF, SL_OAK_LEAF, SL_OAK_LEAF, SL_DARK_LEAF};
static const sl_vec2 PENTAGON[] = {
    {1, 0}, {0.309, 0.951}, {-0.809, 0.588}, {-0.809, -0.588}, {0.309, -0.951}};

/// On a boulevard's pavement, clear of both the kerb and the houses.
static const double FROM_MIDDLE_OF_STREET_M = 10.5;
static const double STREET_SPACING_M = 15;
/// Keeps trees out of the streets that cross.
static const double FROM_JUNCTION_M = 16;
static const double TRUNK_WIDTH_M = 0.55;

static void plant_tree(sl_site *site, sl_vec2 place, double height_m) {
    sl_color leaf = SL_SITE_PICK(site, LEAVES);
    sl_vec2 facing = sl_vec2_unit((sl_vec2){1, sl_site_between(site, -1, 1)});
    double radius_m = height_m * sl_site_between(site, 0.27, 0.35);
    sl_outline trunk = sl_outline_rectangle(place, facing, TRUNK_WIDTH_M, TRUNK_WIDTH_M);
    sl_outline tip = sl_outline_shrink(&trunk, place, 0);
    double z = sl_site_ground_under(site, &trunk).low;
    sl_shell_start(&site->trees, &trunk, z - TRUNK_WIDTH_M);
    sl_shell_rise(&site->trees, &tip, z + 0.8 * height_m, SL_BARK);

    // The crown is like an icosahedron: its upper pentagon is the lower one turned half round.
    sl_outline lower = {.count = SL_LENGTH(PENTAGON)};
    sl_outline upper = lower;
    for (int i = 0; i < lower.count; i++) {
        sl_vec2 out =
            sl_vec2_step(sl_vec2_scale(facing, PENTAGON[i].x), sl_vec2_left(facing), PENTAGON[i].y);
        lower.corners[i] = sl_vec2_step(place, out, radius_m);
        upper.corners[(i + 3) % lower.count] = sl_vec2_step(place, out, -0.85 * radius_m);
    }
    tip = sl_outline_shrink(&lower, place, 0);
    sl_shell_start(&site->trees, &tip, z + 0.28 * height_m);
    sl_shell_rise(&site->trees, &lower, z + 0.47 * height_m, leaf);
    sl_shell_rise(&site->trees, &upper, z + 0.82 * height_m, leaf);
    sl_shell_rise(&site->trees, &tip, z + height_m, leaf);
}

void sl_plant_streets(sl_site *site) {
    sl_outline block = sl_plan_outline(&site->plan, site->block);
    sl_outline row = sl_outline_inset(&block, FROM_MIDDLE_OF_STREET_M);
    for (int i = 0; i < row.count; i++) {
        sl_vec2 side = sl_outline_side(&row, i);
        double length_m = sl_vec2_length(side) - FROM_JUNCTION_M;
        int gaps = (int)floor(length_m / STREET_SPACING_M);
        if (block.tags[row.tags[i]] != SL_STREET_BOULEVARD || gaps < 1) {
            continue;
        }
        for (int tree = 0; tree <= gaps; tree++) {
            double along_m = FROM_JUNCTION_M / 2 + length_m * tree / gaps;
            plant_tree(site, sl_vec2_step(row.corners[i], sl_vec2_unit(side), along_m),
                       sl_site_between(site, 8.5, 11));
        }
    }
}

void sl_plant_grove(sl_site *site, const sl_outline *area, const sl_outline *clearing,
                    double m2_a_tree) {
    if (area->count == 0) {
        return;
    }
    // One place in each square of a grid, so that trees neither line up nor heap up.
    double spacing_m = sqrt(m2_a_tree);
    sl_extent x = sl_outline_extent(area, (sl_vec2){1, 0});
    sl_extent y = sl_outline_extent(area, (sl_vec2){0, 1});
    for (int row = 0; row * spacing_m < y.high - y.low; row++) {
        for (int column = 0; column * spacing_m < x.high - x.low; column++) {
            sl_outline spot = {.count = 1};
            spot.corners[0].x = x.low + spacing_m * sl_site_between(site, column, column + 0.7);
            spot.corners[0].y = y.low + spacing_m * sl_site_between(site, row, row + 0.7);
            if (sl_outline_holds(area, &spot) && !sl_outline_holds(clearing, &spot)) {
                plant_tree(site, spot.corners[0], sl_site_between(site, 7.5, 13));
            }
        }
    }
}
