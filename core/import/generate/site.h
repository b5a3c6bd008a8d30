/// One block while it is being built on, and the trades that work there. The first failure is kept
/// in `status`, and nothing is added after it.
///
/// C does not fix the order in which arguments and initialisers are evaluated, so draw at most one
/// random number in a statement.
#ifndef SL_GENERATE_SITE_H
#define SL_GENERATE_SITE_H

#include "import/generate/palette.h"
#include "import/generate/plan.h"
#include "import/generate/shell.h"

typedef struct sl_site {
    sl_builder *builder;
    sl_mesh_queue *queue;
    sl_land land;
    sl_plan plan;
    uint32_t built;
    uint32_t wanted; ///< Buildings past this number are left out.
    sl_status status;
    sl_error *error;

    const sl_block *block;
    bool has_windows;
    sl_random random;
    sl_shell ground;
    sl_shell shell; ///< The building in hand.
    sl_shell trees;
    sl_u32s traced;
} sl_site;

typedef struct sl_building {
    const char *use;
    const char *roof;
    int levels;
    double base_z;  ///< Below the ground all round.
    double floor_z; ///< Above the ground all round.
    double top_z;
} sl_building;

static inline double sl_site_between(sl_site *site, double low, double high) {
    return sl_random_between(&site->random, low, high);
}

/// Both ends are possible.
static inline int sl_site_count(sl_site *site, int least, int most) {
    return least + (int)sl_random_below(&site->random, (uint32_t)(most - least + 1));
}

static inline bool sl_site_chance(sl_site *site, double probability) {
    return sl_site_between(site, 0, 1) < probability;
}

#define SL_SITE_PICK(site, choices)                                                                \
    ((choices)[sl_random_below(&(site)->random, SL_LENGTH(choices))])

/// The lowest and highest of the block's ground near an outline.
sl_extent sl_site_ground_under(const sl_site *site, const sl_outline *outline);

/// Begins a building with a flat roof and no height yet.
sl_building sl_site_found(const sl_site *site, const sl_outline *footprint, const char *use,
                          int levels);

/// Adds `shell` to the scene as one building.
void sl_site_finish(sl_site *site, const sl_building *building);

/// Adds a plain prism on a convex footprint as one building.
void sl_site_finish_prism(sl_site *site, const sl_building *building, const sl_outline *footprint,
                          sl_color wall, sl_color roof);

// paving.c

/// Lays half of each street round the block, and `surface` within. Returns the building line.
sl_outline sl_pave_block(sl_site *site, sl_color surface);
/// Lays a lawn with a path round it, and a pond if there is room. Returns the edge of the lawn, and
/// sets `clearing` to the part where no tree may stand.
sl_outline sl_pave_park(sl_site *site, sl_outline *clearing);
void sl_pave_field(sl_site *site, sl_color crop);

// trees.c

/// Plants along the pavements of boulevards.
void sl_plant_streets(sl_site *site);
/// Scatters trees within `area` but outside `clearing`, which may be empty.
void sl_plant_grove(sl_site *site, const sl_outline *area, const sl_outline *clearing,
                    double m2_a_tree);

// terraces.c, detached.c and towers.c. `plot` is the building line.

/// Houses wall to wall round a courtyard. Returns false if the plot is too small for that.
bool sl_build_terraces(sl_site *site, const sl_outline *plot, sl_quarter quarter);
void sl_build_villas(sl_site *site, const sl_outline *plot);
void sl_build_estate(sl_site *site, const sl_outline *plot);
void sl_build_church(sl_site *site, const sl_outline *plot);
/// One building that fills a small plot.
void sl_build_hall(sl_site *site, const sl_outline *plot);
void sl_build_towers(sl_site *site, const sl_outline *plot, double business);

#endif
