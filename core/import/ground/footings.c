// A base is judged by its neighbours' alone, in three rounds: what no slope could reach is raised;
// so is what lies far above the local spread of bases; but not if a standing one is about as high.
#include "import/ground/footings.h"

#include "base/error.h"
#include "base/map.h"
#include "import/ground/parts.h"

enum {
    SQUARE_M = 48,
    /// Bounds the work where thousands of parts are heaped in one place.
    MOST_FROM_A_SQUARE = 24,
    ENOUGH_NEIGHBOURS = 8,
    WIDEST_REACH = 4, ///< In squares.
    MOST_NEIGHBOURS = MOST_FROM_A_SQUARE * (2 * WIDEST_REACH + 1) * (2 * WIDEST_REACH + 1),
    /// With no objects known to be buildings, a city has this many parts that look like them.
    LEAST_HOUSES = 8,
};

/// Anything lower or narrower is a slab, a sign or a post.
static const double LEAST_HOUSE_M = 2;
static const double LEAST_SHARE_IN_HOUSES = 0.9;
/// Less than the headroom under any canopy or bridge.
static const double STEP_M = 2;
static const double STEEPEST_SLOPE = 1.5;
/// How fast open land may rise with nothing to show for it.
static const double OPEN_SLOPE = 0.15;
/// On an even slope, the highest base is twice as far above the median as the median is above the
/// lower quartile. Hills are not even.
static const double SPREADS_ABOVE_MEDIAN = 5;

typedef struct survey {
    sl_footings *footings;
    sl_vec2 corner;
    sl_map first_in_square;
    sl_u32s next_in_square;
    sl_u32s doubted;
    const sl_footing *near[MOST_NEIGHBOURS];
    size_t near_count;
} survey;

static sl_vec2 center_of(const sl_footing *footing) {
    return sl_vec3_xy(sl_box_center(footing->bounds));
}

static uint64_t square_of(const survey *s, const sl_footing *footing, int east, int north) {
    sl_vec2 at = sl_vec2_sub(center_of(footing), s->corner);
    return sl_lattice_key(0, (int64_t)(at.x / SQUARE_M) + east, (int64_t)(at.y / SQUARE_M) + north);
}

static void gather_square(survey *s, const sl_footing *footing, int east, int north) {
    const uint64_t *first = sl_map_find(&s->first_in_square, square_of(s, footing, east, north));
    uint32_t at = first ? (uint32_t)*first : UINT32_MAX;
    for (int seen = 0; at != UINT32_MAX && seen < MOST_FROM_A_SQUARE; seen++) {
        const sl_footing *other = &s->footings->items[at];
        if (other->stands && other != footing) {
            s->near[s->near_count++] = other;
        }
        at = s->next_in_square.items[at];
    }
}

/// Finds the standing neighbours, ring by ring.
static void gather_neighbours(survey *s, const sl_footing *footing) {
    s->near_count = 0;
    gather_square(s, footing, 0, 0);
    for (int ring = 1; ring == 1 || (ring <= WIDEST_REACH && s->near_count < ENOUGH_NEIGHBOURS);
         ring++) {
        for (int along = -ring; along < ring; along++) {
            gather_square(s, footing, along, -ring);
            gather_square(s, footing, ring, along);
            gather_square(s, footing, -along, ring);
            gather_square(s, footing, -ring, -along);
        }
    }
}

static bool is_out_of_reach(const survey *s, const sl_footing *footing) {
    for (size_t i = 0; i < s->near_count; i++) {
        double rise = footing->bounds.min.z - s->near[i]->bounds.min.z - STEP_M;
        if (rise > 0 && rise > STEEPEST_SLOPE * sl_vec2_length(sl_vec2_sub(
                                                    center_of(footing), center_of(s->near[i])))) {
            return true;
        }
    }
    return false;
}

static double gap_m(sl_box a, sl_box b) {
    return sl_vec2_length((sl_vec2){sl_max(0, sl_max(a.min.x - b.max.x, b.min.x - a.max.x)),
                                    sl_max(0, sl_max(a.min.y - b.max.y, b.min.y - a.max.y))});
}

static int compare_heights(const void *a, const void *b) {
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

static bool is_outlier(const survey *s, const sl_footing *footing) {
    double bases[MOST_NEIGHBOURS];
    size_t far_below = 0;
    for (size_t i = 0; i < s->near_count; i++) {
        bases[i] = s->near[i]->bounds.min.z;
        far_below += bases[i] < footing->bounds.min.z - STEP_M;
    }
    if (far_below == 0 || 2 * far_below < s->near_count) {
        return false;
    }
    qsort(bases, s->near_count, sizeof *bases, compare_heights);
    double median = bases[(s->near_count - 1) / 2];
    double spread = median - bases[(s->near_count - 1) / 4];
    double nearest_m = INFINITY;
    for (size_t i = 0; i < s->near_count; i++) {
        if (s->near[i]->bounds.min.z <= median) {
            nearest_m = sl_min(nearest_m, gap_m(footing->bounds, s->near[i]->bounds));
        }
    }
    return footing->bounds.min.z >
           median + SPREADS_ABOVE_MEDIAN * spread + STEP_M + OPEN_SLOPE * nearest_m;
}

static bool has_no_peer(const survey *s, const sl_footing *footing) {
    for (size_t i = 0; i < s->near_count; i++) {
        if (s->near[i]->bounds.min.z >= footing->bounds.min.z - STEP_M) {
            return false;
        }
    }
    return true;
}

/// Lists the standing footings that are `doubtful`, then strikes them all off.
static bool doubt(survey *s, bool (*doubtful)(const survey *, const sl_footing *)) {
    s->doubted.count = 0;
    for (uint32_t i = 0; i < s->footings->count; i++) {
        const sl_footing *footing = &s->footings->items[i];
        if (footing->stands) {
            gather_neighbours(s, footing);
            if (doubtful(s, footing) && !SL_PUSH(&s->doubted, i)) {
                return false;
            }
        }
    }
    for (size_t i = 0; i < s->doubted.count; i++) {
        s->footings->items[s->doubted.items[i]].stands = false;
    }
    return true;
}

static bool index_squares(survey *s) {
    if (!SL_RESIZE(&s->next_in_square, s->footings->count)) {
        return false;
    }
    for (uint32_t i = 0; i < s->footings->count; i++) {
        const sl_footing *footing = &s->footings->items[i];
        if (footing->stands) {
            uint64_t *first =
                sl_map_find_or_add(&s->first_in_square, square_of(s, footing, 0, 0), UINT32_MAX);
            if (!first) {
                return false;
            }
            s->next_in_square.items[i] = (uint32_t)*first;
            *first = i;
        }
    }
    return true;
}

static bool strike_off_raised(sl_footings *footings, sl_vec2 corner) {
    survey s = {.footings = footings, .corner = corner};
    bool ok = index_squares(&s) && doubt(&s, is_out_of_reach) && doubt(&s, is_outlier);
    for (size_t i = 0; ok && i < s.doubted.count; i++) {
        sl_footing *footing = &footings->items[s.doubted.items[i]];
        gather_neighbours(&s, footing);
        footing->stands = !has_no_peer(&s, footing);
    }
    sl_map_release(&s.first_in_square);
    SL_RELEASE(&s.next_in_square);
    SL_RELEASE(&s.doubted);
    return ok;
}

static sl_status list_footings(const sl_builder *builder, bool knows_buildings,
                               sl_footings *footings, sl_error *error) {
    sl_parts parts = {0};
    sl_status status = SL_OK;
    for (uint32_t i = 0; status == SL_OK && i < sl_builder_object_count(builder); i++) {
        bool is_building = sl_builder_object(builder, i).kind == SL_KIND_BUILDING;
        status = sl_parts_load(&parts, builder, i, error);
        for (size_t p = 0; status == SL_OK && p < parts.list.count; p++) {
            const sl_part *part = &parts.list.items[p];
            sl_vec3 size = sl_box_size(part->bounds);
            bool is_house = sl_min(size.z, sl_min(size.x, size.y)) >= LEAST_HOUSE_M;
            sl_footing footing = {part->bounds, part->triangle_count,
                                  knows_buildings ? is_building : is_house};
            status = SL_PUSH(footings, footing) ? SL_OK : SL_FAIL_MEMORY(error);
        }
    }
    sl_parts_release(&parts);
    return status;
}

/// Whether nearly everything is a house that stands by itself. Indoors, things are stacked.
static bool is_all_houses(const sl_footings *footings) {
    size_t houses = 0;
    double in_houses = 0;
    double in_all = 0;
    for (size_t i = 0; i < footings->count; i++) {
        const sl_footing *footing = &footings->items[i];
        houses += footing->stands;
        in_houses += footing->stands ? footing->triangle_count : 0;
        in_all += footing->triangle_count;
    }
    return houses >= LEAST_HOUSES && in_houses >= LEAST_SHARE_IN_HOUSES * in_all;
}

static bool bases_differ(const sl_footings *footings) {
    sl_box bases = sl_box_empty();
    for (size_t i = 0; i < footings->count; i++) {
        if (footings->items[i].stands) {
            bases = sl_box_add_point(bases, footings->items[i].bounds.min);
        }
    }
    return bases.max.z - bases.min.z > STEP_M;
}

sl_status sl_find_footings(const sl_builder *builder, sl_vec2 corner, bool knows_buildings,
                           sl_footings *footings, sl_error *error) {
    SL_TRY(list_footings(builder, knows_buildings, footings, error));
    if (bases_differ(footings) && !strike_off_raised(footings, corner)) {
        return SL_FAIL_MEMORY(error);
    }
    if (!knows_buildings && !is_all_houses(footings)) {
        footings->count = 0;
    }
    return SL_OK;
}
