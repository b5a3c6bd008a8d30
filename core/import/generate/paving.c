// A block's ground is a set of nested bands: half the roadway, the pavement, and what lies within.
// The outer rim has a vertex at every junction, so neighbouring blocks share their edges exactly.
// Each of those has a partner on every inner rim, which keeps a street level from side to side.
#include "import/generate/site.h"

typedef struct section {
    double half_road_m;
    double pavement_m;
} section;

static const section SECTIONS[] = {
    [SL_STREET_NONE] = {2.5, 1.5}, [SL_STREET_LANE] = {2.75, 1.75}, [SL_STREET_SIDE] = {4, 3},
    [SL_STREET_AVENUE] = {6, 4},   [SL_STREET_BOULEVARD] = {8, 8},
};

/// A partner that would be nearer than this to a corner is the corner.
static const double SHORTEST_EDGE_M = 2;
static const double PATH_FROM_LAWN_EDGE_M = 14;
static const double PATH_WIDTH_M = 3;
static const double LEAST_POND_WIDTH_M = 16;
/// A pond is level, so it needs land that rises no more than this round it.
static const double HIGHEST_BANK_M = 1.5;

/// An outline with a corner for each of the block's. Where a side has vanished, two coincide.
typedef struct rim {
    sl_outline shape;
    sl_vec2 corners[SL_BLOCK_MOST_SIDES + 1];
    double level_z; ///< NAN if it follows the land.
} rim;

/// The rim that lies `distances` within the block's sides. Its shape may be empty.
static rim rim_within(const sl_site *site, const double *distances) {
    sl_outline block = sl_plan_outline(&site->plan, site->block);
    rim made = {.shape = sl_outline_inset_by(&block, distances), .level_z = NAN};
    for (int side = 0; side <= block.count; side++) {
        int nearest = block.count;
        for (int i = 0; i < made.shape.count; i++) {
            int ahead = (made.shape.tags[i] - side + block.count) % block.count;
            if (ahead < nearest) {
                nearest = ahead;
                made.corners[side] = made.shape.corners[i];
            }
        }
    }
    return made;
}

/// The kerb, or with `pavements` at 1 the building line, moved in by `extra_m`.
static rim street_rim(const sl_site *site, double pavements, double extra_m) {
    double distances[SL_BLOCK_MOST_SIDES];
    for (int i = 0; i < site->block->count; i++) {
        section street = SECTIONS[site->block->streets[i]];
        distances[i] = street.half_road_m + pavements * street.pavement_m + extra_m;
    }
    return rim_within(site, distances);
}

static sl_vec3 on_land(const sl_site *site, sl_vec2 place) {
    return sl_vec2_at(place, sl_land_height(&site->land, place));
}

/// The partner of the traced junction `number`. With no rim, the junction itself.
static sl_vec3 partner(const sl_site *site, const rim *on, int side, size_t number) {
    sl_vec2 place = site->plan.junctions.items[site->traced.items[number]];
    if (!on) {
        return on_land(site, place);
    }
    sl_vec2 from = on->corners[side];
    sl_vec2 to = on->corners[side + 1];
    sl_vec2 edge = sl_vec2_sub(to, from);
    double length = sl_vec2_length(edge);
    double along = length > 0 ? sl_vec2_dot(sl_vec2_sub(place, from), edge) / length : 0;
    if (number + 1 < site->traced.count && (number == 0 || along < SHORTEST_EDGE_M)) {
        place = from;
    } else if (number + 1 == site->traced.count || along > length - SHORTEST_EDGE_M) {
        place = to;
    } else {
        place = sl_vec2_lerp(from, to, along / length);
    }
    return isnan(on->level_z) ? on_land(site, place) : sl_vec2_at(place, on->level_z);
}

/// Fills one side of the band between two rims. With no `outer` it starts in the middle of the
/// street, and with no `inner` it reaches the middle of the block.
static void lay_side(sl_site *site, const rim *outer, const rim *inner, int side, sl_color color) {
    site->ground.failed |= !sl_plan_trace(&site->plan, site->block, side, &site->traced);
    sl_outline shape = outer ? outer->shape : sl_plan_outline(&site->plan, site->block);
    sl_vec3 middle = on_land(site, sl_outline_center(&shape));
    middle.z = outer && !isnan(outer->level_z) ? outer->level_z : middle.z;
    for (size_t i = 1; i < site->traced.count; i++) {
        sl_vec3 from = partner(site, outer, side, i - 1);
        sl_vec3 to = partner(site, outer, side, i);
        if (inner) {
            sl_shell_quad(&site->ground, from, to, partner(site, inner, side, i),
                          partner(site, inner, side, i - 1), color);
        } else {
            sl_shell_triangle(&site->ground, from, to, middle, color);
        }
    }
}

static void lay_band(sl_site *site, const rim *outer, const rim *inner, sl_color color) {
    for (int side = 0; side < site->block->count; side++) {
        lay_side(site, outer, inner, side, color);
    }
}

/// Returns the building line. If that is empty, the whole block has been paved.
static rim lay_streets(sl_site *site) {
    rim kerb = street_rim(site, 0, 0);
    rim line = street_rim(site, 1, 0);
    if (sl_outline_width(&line.shape) < SHORTEST_EDGE_M) {
        lay_band(site, NULL, NULL, SL_ASPHALT);
        return (rim){0};
    }
    for (int side = 0; side < site->block->count; side++) {
        bool is_cobbled = site->block->quarter == SL_QUARTER_OLD_TOWN &&
                          site->block->streets[side] == SL_STREET_LANE;
        lay_side(site, NULL, &kerb, side, is_cobbled ? SL_COBBLES : SL_ASPHALT);
    }
    lay_band(site, &kerb, &line, SL_PAVEMENT);
    return line;
}

sl_outline sl_pave_block(sl_site *site, sl_color surface) {
    rim line = lay_streets(site);
    if (line.shape.count > 0) {
        lay_band(site, &line, NULL, surface);
    }
    return line.shape;
}

sl_outline sl_pave_park(sl_site *site, sl_outline *clearing) {
    rim path = street_rim(site, 1, PATH_FROM_LAWN_EDGE_M);
    rim green = street_rim(site, 1, PATH_FROM_LAWN_EDGE_M + PATH_WIDTH_M);
    rim pond = street_rim(site, 1, PATH_FROM_LAWN_EDGE_M + 2 * PATH_WIDTH_M);
    *clearing = (sl_outline){0};
    if (sl_outline_width(&green.shape) < PATH_WIDTH_M) {
        return sl_pave_block(site, SL_LAWN);
    }
    *clearing = path.shape;
    rim line = lay_streets(site);
    lay_band(site, &line, &path, SL_LAWN);
    lay_band(site, &path, &green, SL_PLAZA);
    sl_box shore = sl_box_empty();
    for (int i = 0; i < pond.shape.count; i++) {
        shore = sl_box_add_point(shore, on_land(site, pond.shape.corners[i]));
    }
    if (sl_outline_width(&pond.shape) < LEAST_POND_WIDTH_M ||
        sl_box_size(shore).z > HIGHEST_BANK_M) {
        lay_band(site, &green, NULL, SL_MEADOW);
    } else {
        pond.level_z = shore.min.z;
        lay_band(site, &green, &pond, SL_LAWN);
        lay_band(site, &pond, NULL, SL_WATER);
    }
    return line.shape;
}

void sl_pave_field(sl_site *site, sl_color crop) {
    rim verge = street_rim(site, 0, 0);
    if (sl_outline_width(&verge.shape) < SHORTEST_EDGE_M) {
        lay_band(site, NULL, NULL, crop);
        return;
    }
    for (int side = 0; side < site->block->count; side++) {
        bool is_road = site->block->streets[side] >= SL_STREET_AVENUE;
        lay_side(site, NULL, &verge, side, is_road ? SL_ASPHALT : SL_HEDGE);
    }
    lay_band(site, &verge, NULL, crop);
}
