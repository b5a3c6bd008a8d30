#include "import/generate/land.h"

#include "base/random.h"

typedef enum layer {
    HILLS,
    KNOLLS,
    EDGE,
    CENTRES
} layer;

/// With these, the steepest streets climb about one in seven.
static const double HILL_SPACING_M = 1000;
static const double HILL_HEIGHT_M = 110;
static const double KNOLL_SPACING_M = 370;
static const double KNOLL_HEIGHT_M = 9;
/// Hills have this share of their height downtown, and all of it from `PLAIN_RADIUS_M` out.
static const double PLAIN_RELIEF = 0.15;
static const double PLAIN_RADIUS_M = 1700;

static const double EDGE_RAGGEDNESS = 0.5;
static const double DOWNTOWN_SHARE_OF_RADIUS = 0.25;
static const double WIDEST_DOWNTOWN_RADIUS_M = 1100;
/// In its own radii. The middle of the city, where a walk starts, is left to the old town.
static const sl_vec2 DOWNTOWN_OFFSET = {0.6, 1.1};
/// Lesser centres rise where noise of this spacing passes the threshold.
static const double CENTRE_SPACING_M = 1300;
static const double CENTRE_THRESHOLD = 0.9;
static const double LESSER_CENTRE_BUSINESS = 0.6;

static double ease(double share) {
    return share * share * (3 - 2 * share);
}

static double lattice_value(uint64_t seed, double x, double y) {
    sl_random random = {sl_mix(sl_mix(seed + (uint64_t)(int64_t)x) + (uint64_t)(int64_t)y)};
    return sl_random_between(&random, 0, 1);
}

/// Smooth value noise from 0 to 1, on a lattice that is turned so that it does not show.
static double noise(const sl_land *land, layer which, sl_vec2 place, double spacing_m) {
    uint64_t seed = sl_mix(sl_mix(land->seed) + which);
    sl_vec2 at = {(0.8 * place.x + 0.6 * place.y) / spacing_m,
                  (0.8 * place.y - 0.6 * place.x) / spacing_m};
    sl_vec2 low = {floor(at.x), floor(at.y)};
    sl_vec2 west = {lattice_value(seed, low.x, low.y), lattice_value(seed, low.x, low.y + 1)};
    sl_vec2 east = {lattice_value(seed, low.x + 1, low.y),
                    lattice_value(seed, low.x + 1, low.y + 1)};
    sl_vec2 column = sl_vec2_lerp(west, east, ease(at.x - low.x));
    return column.x + (column.y - column.x) * ease(at.y - low.y);
}

double sl_land_height(const sl_land *land, sl_vec2 place) {
    double hill = noise(land, HILLS, place, HILL_SPACING_M);
    double outward = ease(sl_min(1, sl_vec2_length(place) / PLAIN_RADIUS_M));
    // Squaring widens the valleys.
    return HILL_HEIGHT_M * hill * hill * (PLAIN_RELIEF + (1 - PLAIN_RELIEF) * outward) +
           KNOLL_HEIGHT_M * noise(land, KNOLLS, place, KNOLL_SPACING_M);
}

double sl_land_remoteness(const sl_land *land, sl_vec2 place) {
    double lobe = noise(land, EDGE, place, land->radius_m / 2) - 0.5;
    return sl_vec2_length(place) / land->radius_m * (1 + EDGE_RAGGEDNESS * lobe);
}

double sl_land_business(const sl_land *land, sl_vec2 place) {
    double radius_m = sl_min(DOWNTOWN_SHARE_OF_RADIUS * land->radius_m, WIDEST_DOWNTOWN_RADIUS_M);
    sl_vec2 heart = sl_vec2_scale(DOWNTOWN_OFFSET, radius_m);
    double downtown = 1 - sl_vec2_length(sl_vec2_sub(place, heart)) / radius_m;
    double peak = noise(land, CENTRES, place, CENTRE_SPACING_M) - CENTRE_THRESHOLD;
    double lesser = LESSER_CENTRE_BUSINESS * peak / (1 - CENTRE_THRESHOLD) *
                    sl_max(0, 1 - sl_land_remoteness(land, place));
    return sl_max(0, sl_max(downtown, lesser));
}
