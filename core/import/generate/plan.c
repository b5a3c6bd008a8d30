// Boulevards and avenues cut the square into districts. Each district takes its direction from its
// longest avenue, and is cut into blocks on a grid of its own or at random. A street that ends near
// an existing junction is bent to meet it, which makes crossroads.
#include "import/generate/plan.h"

static const double DISTRICT_AREA_M2 = 650 * 650;
/// A small town has smaller districts, so that it still has several.
static const double SMALLEST_DISTRICT_AREA_M2 = 300 * 300;
static const double DISTRICTS_IN_A_SQUARED_RADIUS = 3;
static const double BOULEVARD_AREA_IN_DISTRICTS = 7;
/// As tangents of the angle by which an avenue leaves the perpendicular.
static const double AVENUE_SKEW = 0.45;
static const double AVENUE_SNAP_M = 90;
static const double STREET_SNAP_M = 11;
static const double NARROWEST_BLOCK_M = 42;
static const double WIDEST_IN_SPACINGS = 1.4;
/// As a share of the length that is cut.
static const double FARTHEST_OFF_MIDDLE = 0.12;
static const double OLD_TOWN_REMOTENESS = 0.42;
static const double SUBURB_REMOTENESS = 0.72;

enum {
    ATTEMPTS = 6
};

typedef struct grain {
    sl_vec2 block_m; ///< Along and across the district's direction.
    double skew;     ///< Zero makes a grid.
    sl_street street;
} grain;

static const grain GRAINS[] = {
    [SL_QUARTER_OLD_TOWN] = {{74, 66}, 0.28, SL_STREET_LANE},
    [SL_QUARTER_MANSIONS] = {{104, 82}, 0, SL_STREET_SIDE},
    [SL_QUARTER_TERRACES] = {{128, 66}, 0, SL_STREET_SIDE},
    [SL_QUARTER_SUBURB] = {{140, 68}, 0.14, SL_STREET_LANE},
};

typedef struct planner {
    sl_plan *plan;
    const sl_land *land;
    sl_random random;
    double district_area_m2;
    uint32_t way_count;
    sl_u32s traced;
    bool failed;
} planner;

typedef struct district {
    grain grain;
    sl_vec2 along;
} district;

/// A street along the line where dot(normal, point) = offset.
typedef struct cut {
    sl_vec2 normal;
    double offset;
    sl_street street;
} cut;

/// Where a cut meets a side: between two junctions, or at one if `from` equals `to`.
typedef struct crossing {
    int side;
    uint32_t from;
    uint32_t to;
    sl_vec2 place;
} crossing;

static uint64_t stretch_key(uint32_t way, uint32_t from) {
    return (uint64_t)way << 32 | from;
}

static void link_junctions(planner *p, uint32_t way, uint32_t from, uint32_t to) {
    p->failed |= !sl_map_put(&p->plan->next_junction, stretch_key(way, from), to) ||
                 !sl_map_put(&p->plan->next_junction, stretch_key(way ^ 1, to), from);
}

bool sl_plan_trace(const sl_plan *plan, const sl_block *block, int side, sl_u32s *junctions) {
    uint32_t at = block->junctions[side];
    junctions->count = 0;
    while (SL_PUSH(junctions, at)) {
        if (at == block->junctions[(side + 1) % block->count]) {
            return true;
        }
        at = (uint32_t)*sl_map_find(&plan->next_junction, stretch_key(block->ways[side], at));
    }
    return false;
}

sl_outline sl_plan_outline(const sl_plan *plan, const sl_block *block) {
    sl_outline outline = {.count = block->count};
    for (int i = 0; i < block->count; i++) {
        outline.corners[i] = plan->junctions.items[block->junctions[i]];
        outline.tags[i] = (int)block->streets[i];
    }
    return outline;
}

/// Finds where the block's boundary passes from the low side of the cut to the high side.
static bool find_crossing(planner *p, const sl_block *block, cut line, crossing *found) {
    const sl_vec2 *places = p->plan->junctions.items;
    double snap_m = line.street >= SL_STREET_AVENUE ? AVENUE_SNAP_M : STREET_SNAP_M;
    for (int side = 0; side < block->count && !p->failed; side++) {
        p->failed = !sl_plan_trace(p->plan, block, side, &p->traced);
        for (size_t i = 1; i < p->traced.count; i++) {
            uint32_t from = p->traced.items[i - 1];
            uint32_t to = p->traced.items[i];
            double start = sl_vec2_dot(line.normal, places[from]) - line.offset;
            double end = sl_vec2_dot(line.normal, places[to]) - line.offset;
            if (start < 0 && end >= 0) {
                sl_vec2 place = sl_vec2_lerp(places[from], places[to], start / (start - end));
                uint32_t near = -start < end ? from : to;
                bool snaps = sl_vec2_length(sl_vec2_sub(places[near], place)) < snap_m;
                *found = snaps ? (crossing){side, near, near, places[near]}
                               : (crossing){side, from, to, place};
                return true;
            }
        }
    }
    return false;
}

/// The part of a block from one crossing round to the other, whose junctions are `first` and
/// `last`. Returns false if it has too few sides or too many.
static bool take_part(const sl_block *block, const int *sides, uint32_t first, uint32_t last,
                      uint32_t way, sl_street street, sl_block *part) {
    *part = (sl_block){.quarter = block->quarter};
    uint32_t at = first;
    for (int side = sides[0]; at != last; side = (side + 1) % block->count) {
        uint32_t next = side == sides[1] ? last : block->junctions[(side + 1) % block->count];
        if (next != at) {
            if (part->count == SL_BLOCK_MOST_SIDES - 1) {
                return false;
            }
            part->junctions[part->count] = at;
            part->ways[part->count] = block->ways[side];
            part->streets[part->count++] = block->streets[side];
        }
        at = next;
    }
    part->junctions[part->count] = last;
    part->ways[part->count] = way;
    part->streets[part->count++] = street;
    return part->count >= 3;
}

/// Cuts a block in two, unless that would leave a sliver.
static bool try_cut(planner *p, const sl_block *block, cut line, sl_block *parts) {
    sl_plan *plan = p->plan;
    cut reversed = {sl_vec2_scale(line.normal, -1), -line.offset, line.street};
    crossing ends[2];
    if (!find_crossing(p, block, line, &ends[0]) || !find_crossing(p, block, reversed, &ends[1]) ||
        ends[0].side == ends[1].side) {
        return false;
    }
    size_t old_count = plan->junctions.count;
    uint32_t junctions[2];
    for (int i = 0; i < 2; i++) {
        bool is_new = ends[i].from != ends[i].to;
        junctions[i] = is_new ? (uint32_t)plan->junctions.count : ends[i].from;
        p->failed |= is_new && !SL_PUSH(&plan->junctions, ends[i].place);
    }
    double narrowest_m = NARROWEST_BLOCK_M * (line.street >= SL_STREET_AVENUE ? 3 : 1);
    for (int i = 0; i < 2; i++) {
        int sides[2] = {ends[i].side, ends[!i].side};
        bool fits = !p->failed && take_part(block, sides, junctions[i], junctions[!i],
                                            p->way_count + (uint32_t)i, line.street, &parts[i]);
        sl_outline outline = fits ? sl_plan_outline(plan, &parts[i]) : (sl_outline){0};
        if (sl_outline_width(&outline) < narrowest_m) {
            plan->junctions.count = old_count;
            return false;
        }
    }
    for (int i = 0; i < 2; i++) {
        if (ends[i].from != ends[i].to) {
            link_junctions(p, block->ways[ends[i].side], ends[i].from, junctions[i]);
            link_junctions(p, block->ways[ends[i].side], junctions[i], ends[i].to);
        }
    }
    link_junctions(p, p->way_count, junctions[1], junctions[0]);
    p->way_count += 2;
    return true;
}

static double length_along(const sl_outline *outline, sl_vec2 direction) {
    sl_extent extent = sl_outline_extent(outline, direction);
    return extent.high - extent.low;
}

/// A cut near the middle, about square to `direction`.
static cut loose_cut(planner *p, const sl_outline *outline, sl_vec2 direction, double skew,
                     sl_street street) {
    double turn = sl_random_between(&p->random, -skew, skew);
    double shift = sl_random_between(&p->random, -FARTHEST_OFF_MIDDLE, FARTHEST_OFF_MIDDLE) *
                   length_along(outline, direction);
    sl_vec2 normal = sl_vec2_unit(sl_vec2_step(direction, sl_vec2_left(direction), turn));
    return (cut){normal, sl_vec2_dot(normal, sl_outline_center(outline)) + shift, street};
}

/// Tries the way in which the block is most oversized first, and then the other.
static bool cut_along_street(planner *p, const sl_block *block, const district *in,
                             sl_block *parts) {
    sl_outline outline = sl_plan_outline(p->plan, block);
    sl_vec2 along = in->grain.skew > 0 ? sl_outline_longest_direction(&outline) : in->along;
    sl_vec2 directions[2] = {along, sl_vec2_left(along)};
    double spacings[2] = {in->grain.block_m.x, in->grain.block_m.y};
    double blocks[2] = {length_along(&outline, directions[0]) / spacings[0],
                        length_along(&outline, directions[1]) / spacings[1]};
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        int way = (blocks[1] > blocks[0]) != (attempt >= ATTEMPTS / 2);
        cut line = loose_cut(p, &outline, directions[way], in->grain.skew, in->grain.street);
        // Where no grid line fits, the last attempt of each way leaves the grid.
        if (in->grain.skew == 0 && attempt % (ATTEMPTS / 2) < ATTEMPTS / 2 - 1) {
            line.offset = round(line.offset / spacings[way]) * spacings[way];
        }
        if (blocks[way] > WIDEST_IN_SPACINGS && try_cut(p, block, line, parts)) {
            return true;
        }
    }
    return false;
}

static void divide_district(planner *p, sl_block block, const district *in) {
    sl_block parts[2];
    if (cut_along_street(p, &block, in, parts)) {
        divide_district(p, parts[0], in);
        divide_district(p, parts[1], in);
        return;
    }
    sl_outline outline = sl_plan_outline(p->plan, &block);
    block.remoteness = sl_land_remoteness(p->land, sl_outline_center(&outline));
    block.seed = sl_random_bits(&p->random);
    p->failed |= !SL_PUSH(&p->plan->blocks, block);
}

static sl_quarter choose_quarter(planner *p, sl_vec2 place) {
    double remoteness = sl_land_remoteness(p->land, place);
    double luck = sl_random_between(&p->random, 0, 1);
    if (sl_land_business(p->land, place) > 0.3) {
        return SL_QUARTER_MANSIONS;
    }
    if (remoteness < OLD_TOWN_REMOTENESS) {
        return luck < 0.55 ? SL_QUARTER_OLD_TOWN : SL_QUARTER_MANSIONS;
    }
    if (remoteness < SUBURB_REMOTENESS) {
        return luck < 0.3 ? SL_QUARTER_OLD_TOWN
                          : (luck < 0.55 ? SL_QUARTER_MANSIONS : SL_QUARTER_TERRACES);
    }
    return SL_QUARTER_SUBURB;
}

static void divide_city(planner *p, sl_block block) {
    sl_outline outline = sl_plan_outline(p->plan, &block);
    sl_vec2 along = sl_outline_longest_direction(&outline);
    bool is_deep = length_along(&outline, sl_vec2_left(along)) > length_along(&outline, along);
    double districts = sl_outline_area(&outline) / p->district_area_m2;
    sl_street street =
        districts > BOULEVARD_AREA_IN_DISTRICTS ? SL_STREET_BOULEVARD : SL_STREET_AVENUE;
    for (int attempt = 0; districts > 1 && attempt < ATTEMPTS; attempt++) {
        cut line =
            loose_cut(p, &outline, is_deep ? sl_vec2_left(along) : along, AVENUE_SKEW, street);
        sl_block parts[2];
        if (try_cut(p, &block, line, parts)) {
            divide_city(p, parts[0]);
            divide_city(p, parts[1]);
            return;
        }
    }
    block.quarter = choose_quarter(p, sl_outline_center(&outline));
    district own = {GRAINS[block.quarter], along};
    own.grain.block_m = sl_vec2_scale(own.grain.block_m, sl_random_between(&p->random, 0.92, 1.1));
    divide_district(p, block, &own);
}

/// Seeds never repeat, so the order does not depend on how `qsort` treats ties.
static int compare_blocks(const void *a, const void *b) {
    const sl_block *left = a;
    const sl_block *right = b;
    if (left->remoteness != right->remoteness) {
        return left->remoteness < right->remoteness ? -1 : 1;
    }
    return (left->seed > right->seed) - (left->seed < right->seed);
}

bool sl_plan_draw(sl_plan *plan, const sl_land *land, double half_width_m) {
    planner p = {.plan = plan, .land = land, .random = {land->seed}};
    p.district_area_m2 = sl_clamp(land->radius_m * land->radius_m / DISTRICTS_IN_A_SQUARED_RADIUS,
                                  SMALLEST_DISTRICT_AREA_M2, DISTRICT_AREA_M2);
    sl_outline square =
        sl_outline_rectangle((sl_vec2){0, 0}, (sl_vec2){1, 0}, 2 * half_width_m, 2 * half_width_m);
    sl_block whole = {.count = square.count};
    for (uint32_t i = 0; i < 4; i++) {
        whole.junctions[i] = i;
        whole.ways[i] = p.way_count;
        link_junctions(&p, p.way_count, i, (i + 1) % 4);
        p.way_count += 2;
        if (!SL_PUSH(&plan->junctions, square.corners[i])) {
            return false;
        }
    }
    if (!p.failed) {
        divide_city(&p, whole);
    }
    SL_SORT(&plan->blocks, compare_blocks);
    SL_RELEASE(&p.traced);
    return !p.failed;
}

void sl_plan_release(sl_plan *plan) {
    SL_RELEASE(&plan->junctions);
    sl_map_release(&plan->next_junction);
    SL_RELEASE(&plan->blocks);
}
