// The band between the building line and the courtyard is cut into houses by party walls. A house
// is a run of cross-sections: two for most, and more where it turns a corner. Every ring of its
// shell lies at some share of the way from the fronts of those to their backs.
#include "import/generate/site.h"

enum {
    MOST_SECTIONS = SL_OUTLINE_MOST_CORNERS / 2
};

typedef struct style {
    sl_extent frontage_m;
    sl_extent depth_m;
    int least_levels;
    int most_levels;
    double level_m;
    double mansard_share;
    double flat_share;
    sl_color walls[8];
    sl_color shops[6];
    sl_color roofs[4];
} style;

static const style STYLES[] = {
    [SL_QUARTER_OLD_TOWN] = {.frontage_m = {7, 12},
                             .depth_m = {10, 12},
                             .least_levels = 3,
                             .most_levels = 4,
                             .level_m = 3.0,
                             .mansard_share = 0.05,
                             .flat_share = 0.02,
                             .walls = {SL_CHALK, SL_CREAM, SL_CREAM, SL_OCHRE, SL_APRICOT, SL_ROSE,
                                       SL_SAGE, SL_POWDER},
                             .shops = {SL_RUSTIC, SL_RUSTIC, SL_GRANITE, SL_SANDSTONE,
                                       SL_SHOP_GREEN, SL_SHOP_RED},
                             .roofs = {SL_TERRACOTTA, SL_TERRACOTTA, SL_PALE_TILE, SL_OLD_TILE}},
    [SL_QUARTER_MANSIONS] = {.frontage_m = {12, 19},
                             .depth_m = {12, 14},
                             .least_levels = 5,
                             .most_levels = 6,
                             .level_m = 3.2,
                             .mansard_share = 0.75,
                             .flat_share = 0.12,
                             .walls = {SL_CHALK, SL_CHALK, SL_CREAM, SL_CREAM, SL_LIMESTONE,
                                       SL_LIMESTONE, SL_SANDSTONE, SL_APRICOT},
                             .shops = {SL_RUSTIC, SL_RUSTIC, SL_GRANITE, SL_SHOP_BLUE,
                                       SL_SHOP_GREEN, SL_SHOP_RED},
                             .roofs = {SL_SLATE, SL_SLATE, SL_ZINC, SL_OLD_TILE}},
    [SL_QUARTER_TERRACES] = {.frontage_m = {8, 13},
                             .depth_m = {10, 11},
                             .least_levels = 3,
                             .most_levels = 4,
                             .level_m = 2.9,
                             .mansard_share = 0.15,
                             .flat_share = 0.12,
                             .walls = {SL_RED_BRICK, SL_RED_BRICK, SL_BROWN_BRICK, SL_BUFF_BRICK,
                                       SL_BUFF_BRICK, SL_SANDSTONE, SL_CREAM, SL_CHALK},
                             .shops = {SL_CHALK, SL_LIMESTONE, SL_LIMESTONE, SL_GRANITE, SL_RUSTIC,
                                       SL_SHOP_BLUE},
                             .roofs = {SL_SLATE, SL_BROWN_TILE, SL_OLD_TILE, SL_TERRACOTTA}},
};

static const double NARROWEST_COURTYARD_M = 6;
static const double COURTYARD_M2_A_TREE = 700;
/// Corners sharper than about 70 degrees are cut off.
static const double SHARP_TURN_COSINE = -0.35;
static const double CHAMFER_M = 7;
/// How far a corner house reaches along the courtyard.
static const double CORNER_ARM_M = 2.5;
static const double GROUND_FLOOR_M = 3.6;
static const double ARCHWAY_SHARE = 0.04;
static const double ARCADE_SHARE = 0.07;
static const double ARCADE_DEPTH_M = 3.2;
static const double ARCADE_BAY_M = 4;
static const double PILLAR_M = 0.7;
/// An arcade's ceiling rises this much toward the street.
static const double VAULT_RISE_M = 0.6;
/// The left half of an arch: metres from its middle, and above the floor.
static const sl_vec2 ARCH[] = {{1.7, 2.1}, {1.1, 3}, {0, 3.3}};

typedef struct section {
    sl_vec2 front;
    sl_vec2 back;
} section;

typedef enum entrance {
    DOOR,
    ARCADE,
    ARCHWAY
} entrance;

typedef struct house {
    section sections[MOST_SECTIONS];
    int count;
    entrance entrance;
} house;

typedef struct terrace {
    sl_site *site;
    const style *style;
    int levels;
    double depth_m;
} terrace;

/// The party walls are tagged.
static sl_outline ring_of(const house *h, double front_share, double back_share) {
    sl_outline ring = {.count = 2 * h->count};
    for (int i = 0; i < h->count; i++) {
        section at = h->sections[i];
        ring.corners[i] = sl_vec2_lerp(at.front, at.back, front_share);
        ring.corners[ring.count - 1 - i] = sl_vec2_lerp(at.front, at.back, back_share);
    }
    ring.tags[h->count - 1] = 1;
    ring.tags[ring.count - 1] = 1;
    return ring;
}

static void add_pillars(sl_shell *shell, const house *h, double base_z, double top_z,
                        sl_color color) {
    sl_vec2 front = sl_vec2_sub(h->sections[1].front, h->sections[0].front);
    sl_vec2 along = sl_vec2_unit(front);
    sl_vec2 start = sl_vec2_step(h->sections[0].front, sl_vec2_left(along), PILLAR_M * 0.6);
    int bays = (int)round(sl_vec2_length(front) / ARCADE_BAY_M);
    for (int i = 0; i < bays; i++) {
        sl_vec2 place = sl_vec2_step(start, front, (i + 0.5) / bays);
        sl_outline pillar = sl_outline_rectangle(place, along, PILLAR_M, PILLAR_M);
        sl_shell_start(shell, &pillar, base_z);
        sl_shell_rise(shell, &pillar, top_z, color);
        sl_shell_cap(shell, color);
    }
}

/// A ground floor that is pierced from street to courtyard. Each half is a fan from its top
/// corners.
static void add_archway(sl_shell *shell, const house *h, const sl_building *building,
                        sl_color wall) {
    double ceiling_z = building->floor_z + GROUND_FLOOR_M;
    sl_outline ring = ring_of(h, 0, 1);
    sl_vec2 middles[2] = {sl_vec2_lerp(ring.corners[0], ring.corners[1], 0.5),
                          sl_vec2_lerp(ring.corners[2], ring.corners[3], 0.5)};
    for (int half = 0; half < 2; half++) {
        // Seen from the street for one half, and from the courtyard for the other.
        const sl_vec2 *corners = &ring.corners[half ? 2 : 0];
        sl_vec2 far_left = ring.corners[half ? 1 : 3];
        sl_vec2 left = sl_vec2_unit(sl_vec2_sub(corners[0], corners[1]));
        sl_vec3 near_top = sl_vec2_at(corners[0], ceiling_z);
        sl_vec3 far_top = sl_vec2_at(far_left, ceiling_z);
        sl_vec3 near = sl_vec2_at(corners[0], building->base_z);
        sl_vec3 far = sl_vec2_at(far_left, building->base_z);
        sl_shell_quad(shell, far, near, near_top, far_top, wall);
        for (size_t i = 0; i <= SL_LENGTH(ARCH); i++) {
            sl_vec2 point = ARCH[i > 0 ? i - 1 : 0];
            double z = i > 0 ? building->floor_z + point.y : building->base_z;
            sl_vec3 next_near = sl_vec2_at(sl_vec2_step(middles[half], left, point.x), z);
            sl_vec3 next_far = sl_vec2_at(sl_vec2_step(middles[!half], left, point.x), z);
            sl_shell_triangle(shell, near, next_near, near_top, wall);
            sl_shell_triangle(shell, next_far, far, far_top, wall);
            if (i > 0) {
                sl_shell_quad(shell, near, far, next_far, next_near, SL_RUSTIC);
            }
            near = next_near;
            far = next_far;
        }
        sl_shell_triangle(shell, near, sl_vec2_at(corners[1], ceiling_z), near_top, wall);
    }
    sl_shell_start(shell, &ring, ceiling_z);
}

static void add_walls(const terrace *t, const house *h, const sl_building *building,
                      sl_color wall) {
    sl_shell *shell = &t->site->shell;
    sl_color shop = SL_SITE_PICK(t->site, t->style->shops);
    sl_outline ring = ring_of(h, 0, 1);
    double ceiling_z = building->floor_z + GROUND_FLOOR_M;
    int fronts = t->site->has_windows ? h->count - 1 : 0;
    sl_glazing displays = {.sides = fronts,
                           .rows = 1,
                           .sill_z = building->floor_z + 0.5,
                           .bay_m = 4.2,
                           .size_m = {3, 2.3}};
    sl_glazing windows = {.sides = fronts,
                          .rows = building->levels - 1,
                          .sill_z = ceiling_z + 0.85,
                          .level_m = t->style->level_m,
                          .bay_m = 3,
                          .size_m = {1.15, 1.65}};
    if (h->entrance == ARCHWAY) {
        add_archway(shell, h, building, shop);
    } else if (h->entrance == ARCADE) {
        sl_outline recessed = ring_of(h, ARCADE_DEPTH_M / t->depth_m, 1);
        add_pillars(shell, h, building->base_z, ceiling_z + VAULT_RISE_M, wall);
        sl_shell_start(shell, &recessed, building->base_z);
        sl_shell_rise_glazed(shell, ceiling_z, shop, &displays);
        sl_shell_rise(shell, &ring, ceiling_z + VAULT_RISE_M, wall);
    } else {
        sl_shell_start(shell, &ring, building->base_z);
        sl_shell_rise_glazed(shell, ceiling_z, shop, &displays);
    }
    sl_shell_rise_glazed(shell, building->top_z, wall, &windows);
}

static void add_roof(const terrace *t, const house *h, sl_building *building, sl_color wall) {
    sl_site *site = t->site;
    sl_color roof = SL_SITE_PICK(site, t->style->roofs);
    sl_outline ridge = ring_of(h, 0.5, 0.5);
    if (sl_site_chance(site, t->style->mansard_share)) {
        sl_outline knee = ring_of(h, 0.12, 0.88);
        building->roof = "mansard";
        building->top_z += t->style->level_m;
        sl_shell_rise_tagged(&site->shell, &knee, building->top_z, roof, wall);
        building->top_z += 0.1 * t->depth_m;
        roof = roof == SL_SLATE ? SL_ZINC : roof;
    } else {
        building->roof = "gabled";
        building->top_z += t->depth_m * sl_site_between(site, 0.3, 0.45);
        if (h->count == 2 && sl_site_chance(site, 0.2)) {
            // The gable faces the street.
            sl_outline eaves = ring_of(h, 0, 1);
            sl_vec2 front = sl_vec2_lerp(eaves.corners[0], eaves.corners[1], 0.5);
            sl_vec2 back = sl_vec2_lerp(eaves.corners[2], eaves.corners[3], 0.5);
            ridge = (sl_outline){{front, front, back, back}, {1, 0, 1, 0}, 4};
        }
    }
    sl_shell_rise_tagged(&site->shell, &ridge, building->top_z, roof, wall);
}

static void build_house(const terrace *t, const house *h) {
    sl_site *site = t->site;
    bool is_corner = h->count > 2;
    int levels = t->levels + sl_site_count(site, is_corner ? 0 : -1, 1);
    sl_color wall = SL_SITE_PICK(site, t->style->walls);
    sl_outline footprint = ring_of(h, 0, 1);
    const char *use = is_corner || h->entrance == ARCADE ? "retail" : "apartments";
    sl_building building =
        sl_site_found(site, &footprint, h->entrance == ARCHWAY ? "gatehouse" : use, levels);
    building.top_z +=
        GROUND_FLOOR_M + (levels - 1) * t->style->level_m + sl_site_between(site, 0, 0.8);
    bool is_plain = !is_corner && h->entrance == DOOR;
    if (is_plain && !site->has_windows && sl_site_chance(site, t->style->flat_share)) {
        sl_site_finish_prism(site, &building, &footprint, wall, SL_GRAVEL_ROOF);
        return;
    }
    add_walls(t, h, &building, wall);
    add_roof(t, h, &building, wall);
    sl_site_finish(site, &building);
}

/// The cross-section at `along_m` from the start of one side of the courtyard.
static section section_at(const terrace *t, const sl_outline *yard, int side, double along_m) {
    sl_vec2 along = sl_vec2_unit(sl_outline_side(yard, side));
    sl_vec2 back = sl_vec2_step(yard->corners[side], along, along_m);
    return (section){sl_vec2_step(back, sl_vec2_left(along), -t->depth_m), back};
}

/// The stretch of a side that the corner houses leave. They meet if no house would fit.
static sl_extent free_stretch(const terrace *t, const sl_outline *yard, int side) {
    double length_m = sl_vec2_length(sl_outline_side(yard, side));
    double arm_m =
        length_m < 2 * CORNER_ARM_M + t->style->frontage_m.low ? length_m / 2 : CORNER_ARM_M;
    return (sl_extent){arm_m, length_m - arm_m};
}

static void build_row(const terrace *t, const sl_outline *yard, int side) {
    sl_extent row = free_stretch(t, yard, side);
    sl_extent frontage = t->style->frontage_m;
    bool has_arcade =
        t->site->block->quarter == SL_QUARTER_OLD_TOWN && sl_site_chance(t->site, ARCADE_SHARE);
    while (row.low < row.high) {
        double end = row.low + sl_site_between(t->site, frontage.low, frontage.high);
        end = end > row.high - frontage.low ? row.high : end;
        bool has_archway = sl_site_chance(t->site, ARCHWAY_SHARE);
        house h = {{section_at(t, yard, side, row.low), section_at(t, yard, side, end)},
                   2,
                   has_arcade ? ARCADE : (has_archway ? ARCHWAY : DOOR)};
        double share = sl_min(1, sl_site_between(t->site, 0.8, 1.2));
        for (int i = 0; i < h.count; i++) {
            h.sections[i].back = sl_vec2_lerp(h.sections[i].front, h.sections[i].back, share);
        }
        build_house(t, &h);
        row.low = end;
    }
}

/// The house at the end of one side of the courtyard. It may turn several corners of the plot.
static void build_corner(const terrace *t, const sl_outline *plot, const sl_outline *yard,
                         int side) {
    int next = (side + 1) % yard->count;
    house h = {.sections = {section_at(t, yard, side, free_stretch(t, yard, side).high)},
               .count = 1};
    for (int i = yard->tags[side]; i != yard->tags[next] && h.count < MOST_SECTIONS - 1;) {
        i = (i + 1) % plot->count;
        h.sections[h.count++] = (section){plot->corners[i], yard->corners[next]};
    }
    h.sections[h.count++] = section_at(t, yard, next, free_stretch(t, yard, next).low);
    build_house(t, &h);
}

bool sl_build_terraces(sl_site *site, const sl_outline *plot, sl_quarter quarter) {
    terrace t = {.site = site, .style = &STYLES[quarter]};
    t.depth_m = sl_site_between(site, t.style->depth_m.low, t.style->depth_m.high);
    t.levels = sl_site_count(site, t.style->least_levels, t.style->most_levels);
    sl_outline line = sl_outline_chamfer(plot, SHARP_TURN_COSINE, CHAMFER_M);
    sl_outline yard = sl_outline_inset(&line, t.depth_m);
    if (sl_outline_width(&yard) < NARROWEST_COURTYARD_M) {
        return false;
    }
    for (int side = 0; side < yard.count; side++) {
        build_row(&t, &yard, side);
        build_corner(&t, &line, &yard, side);
    }
    sl_outline garden = sl_outline_inset(&yard, NARROWEST_COURTYARD_M);
    sl_plant_grove(site, &garden, &(sl_outline){0}, COURTYARD_M2_A_TREE);
    return true;
}
