// A downtown block is split into lots. Each is filled by a podium, and most podiums carry a tower.
#include "import/generate/site.h"

typedef struct cladding {
    sl_color main;
    sl_color band;
    bool is_stone; ///< Stone towers step back and end in a point; glass ones go straight up.
} cladding;

static const cladding CLADDINGS[] = {
    {SL_BLUE_GLASS, SL_CONCRETE, false},  {SL_SKY_GLASS, SL_CHALK, false},
    {SL_GREEN_GLASS, SL_CONCRETE, false}, {SL_DARK_GLASS, SL_ZINC, false},
    {SL_SKY_GLASS, SL_BLUE_GLASS, false}, {SL_LIMESTONE, SL_BRONZE_GLASS, true},
    {SL_CHALK, SL_DARK_GLASS, true},      {SL_SANDSTONE, SL_BRONZE_GLASS, true},
};
static const sl_color PODIUM_WALLS[] = {SL_LIMESTONE, SL_CONCRETE, SL_CHALK, SL_SANDSTONE,
                                        SL_BUFF_BRICK};

static const double LARGEST_LOT_M2 = 2100;
static const double NARROWEST_LOT_M = 8;
static const double NARROWEST_TOWER_LOT_M = 22;
static const double LEVEL_M = 3.8;
static const double LOBBY_M = 5;
static const double BAND_M = 1.3;
static const double LEAST_TOWER_LEVELS = 11;
static const double MOST_TOWER_LEVELS = 62;

enum {
    LEVELS_A_BAND = 3
};

/// Raises upright walls by whole levels, and returns the height that they reach.
static double rise_banded(sl_shell *shell, const sl_outline *ring, double z, int levels,
                          cladding skin) {
    for (; levels > LEVELS_A_BAND; levels -= LEVELS_A_BAND) {
        z += LEVELS_A_BAND * LEVEL_M;
        sl_shell_rise(shell, ring, z - BAND_M, skin.main);
        sl_shell_rise(shell, ring, z, skin.band);
    }
    z += levels * LEVEL_M;
    sl_shell_rise(shell, ring, z, skin.main);
    return z;
}

/// Continues a shell from the roof of its podium.
static void add_tower(sl_site *site, sl_outline ring, int levels, sl_building *building) {
    sl_shell *shell = &site->shell;
    sl_vec2 axis = sl_outline_center(&ring);
    cladding skin = SL_SITE_PICK(site, CLADDINGS);
    int stages = skin.is_stone ? 3 : sl_site_count(site, 1, 2);
    building->levels += levels;
    for (; stages > 0; stages--) {
        int own = stages > 1 ? (int)(levels * sl_site_between(site, 0.55, 0.75)) : levels;
        levels -= own;
        ring = sl_outline_shrink(&ring, axis, sl_site_between(site, 0.74, 0.86));
        sl_shell_rise(shell, &ring, building->top_z, SL_GRAVEL_ROOF);
        building->top_z = rise_banded(shell, &ring, building->top_z, own, skin);
    }
    if (skin.is_stone && sl_site_chance(site, 0.5)) {
        building->roof = "pyramidal";
        building->top_z += sl_outline_width(&ring) * sl_site_between(site, 0.5, 1.2);
        ring = sl_outline_shrink(&ring, axis, 0);
        sl_shell_rise(shell, &ring, building->top_z, SL_COPPER);
        return;
    }
    // The plant room.
    ring = sl_outline_shrink(&ring, axis, 0.55);
    sl_shell_rise(shell, &ring, building->top_z, SL_GRAVEL_ROOF);
    building->top_z += LEVEL_M;
    sl_shell_rise(shell, &ring, building->top_z, SL_CONCRETE);
    sl_shell_cap(shell, SL_ZINC);
}

static void build_lot(sl_site *site, const sl_outline *lot, double business) {
    bool has_tower = sl_outline_width(lot) >= NARROWEST_TOWER_LOT_M &&
                     sl_site_chance(site, 0.85 * sqrt(business));
    bool is_chamfered = has_tower && sl_site_chance(site, 0.25);
    sl_outline footprint = sl_outline_chamfer(lot, is_chamfered ? 0.5 : -0.5, 5);
    sl_color wall = SL_SITE_PICK(site, PODIUM_WALLS);
    int levels = has_tower ? sl_site_count(site, 3, 6) : sl_site_count(site, 5, 10);
    sl_building building = sl_site_found(site, &footprint, "office", levels);
    sl_shell *shell = &site->shell;
    sl_shell_start(shell, &footprint, building.base_z);
    sl_shell_rise(shell, &footprint, building.floor_z + LOBBY_M, SL_DARK_GLASS);
    building.top_z = rise_banded(shell, &footprint, building.floor_z + LOBBY_M, levels - 1,
                                 (cladding){wall, SL_BRONZE_GLASS, true});
    if (has_tower) {
        // Squared, so that few towers are near the tallest.
        double rank = sl_site_between(site, 0.45, 1);
        double extra = (MOST_TOWER_LEVELS - LEAST_TOWER_LEVELS) * business * rank * rank;
        add_tower(site, footprint, (int)(LEAST_TOWER_LEVELS + extra), &building);
    } else {
        sl_outline attic = sl_outline_shrink(&footprint, sl_outline_center(&footprint), 0.7);
        sl_shell_rise(shell, &attic, building.top_z, SL_GRAVEL_ROOF);
        building.top_z += LEVEL_M;
        building.levels++;
        sl_shell_rise(shell, &attic, building.top_z, wall);
        sl_shell_cap(shell, SL_ZINC);
    }
    sl_site_finish(site, &building);
}

void sl_build_towers(sl_site *site, const sl_outline *plot, double business) {
    if (sl_outline_width(plot) < NARROWEST_LOT_M) {
        return;
    }
    if (sl_outline_area(plot) <= LARGEST_LOT_M2) {
        build_lot(site, plot, business);
        return;
    }
    sl_vec2 along = sl_outline_longest_direction(plot);
    sl_extent extent = sl_outline_extent(plot, along);
    double at = extent.low + (extent.high - extent.low) * sl_site_between(site, 0.42, 0.58);
    for (int sign = -1; sign <= 1; sign += 2) {
        sl_outline half = *plot;
        sl_outline_clip(&half, sl_vec2_scale(along, sign), sign * at, 0);
        sl_build_towers(site, &half, business);
    }
}
