#include "region/city/openings.h"

#include "geometry/convex.h"
#include "region/proxy/records.h"
#include "region/walk.h"
#include "scene/scene.h"

/// Covers the rounding of an opening's ends to floats, 1,000 km from the origin.
static const double MARGIN_M = 0.1;
static const double FLOAT_ROUNDING = 3e-7;

/// For each wedge, what sightlines that pass under the ground can do.
typedef struct leaks {
    const sl_scene *scene;
    sl_marks *visible;
    sl_covers *covers;
    sl_box cell;
    double nearest_m[SL_WEDGES]; ///< They go under no nearer to the eye than this.
    double steepest[SL_WEDGES];  ///< They rise no more than this for each metre.
    double highest_z[SL_WEDGES]; ///< They go under no higher than this.
} leaks;

/// The directions and distances from the points of the cell to the points of a box.
typedef struct bearing {
    int first_wedge;
    int wedge_count;
    double nearest_m;
    double farthest_m;
} bearing;

static const bearing EVERY_WAY = {0, SL_WEDGES, 0, INFINITY};

/// `offsets` are the corners of a convex shape that holds every offset from an eye to a target.
/// `facing` is a direction within a right angle of them all.
static bearing bearing_of(const sl_vec2 *offsets, int count, sl_vec2 facing, double nearest_m,
                          double margin_radians) {
    double margin = (margin_radians + FLOAT_ROUNDING) * SL_WEDGES_A_SIDE;
    bearing way = {.nearest_m = nearest_m};
    double middle = sl_wedge_position(facing);
    double least = INFINITY;
    double most = -INFINITY;
    for (int i = 0; i < count; i++) {
        double turn = remainder(sl_wedge_position(offsets[i]) - middle, SL_WEDGES);
        least = sl_min(least, turn);
        most = sl_max(most, turn);
        way.farthest_m = sl_max(way.farthest_m, sl_vec2_length(offsets[i]));
    }
    if (!isfinite(middle + least + most + way.farthest_m)) {
        return EVERY_WAY;
    }
    way.first_wedge = (int)floor(middle + least - margin) + SL_WEDGES;
    way.wedge_count = (int)floor(middle + most + margin) + SL_WEDGES + 1 - way.first_wedge;
    return way;
}

static sl_box offsets_between(sl_box from, sl_box to) {
    return sl_box_grow((sl_box){sl_vec3_sub(to.min, from.max), sl_vec3_sub(to.max, from.min)},
                       MARGIN_M);
}

static sl_vec2 shortest_of(sl_box offsets) {
    return (sl_vec2){sl_clamp(0, offsets.min.x, offsets.max.x),
                     sl_clamp(0, offsets.min.y, offsets.max.y)};
}

static bearing bearing_to_box(sl_box cell, sl_box box) {
    sl_convex offsets;
    sl_convex_set_box(&offsets, offsets_between(cell, box));
    sl_vec2 shortest = shortest_of(offsets_between(cell, box));
    double nearest_m = sl_vec2_length(shortest);
    return nearest_m > 0 ? bearing_of(offsets.corners, offsets.count, shortest, nearest_m, 0)
                         : EVERY_WAY;
}

/// Only eyes on the outer side of an opening can look in through it. Returns false if there are
/// none.
static bool find_bearing_to_opening(const sl_opening_record *opening, sl_box cell, bearing *way) {
    const sl_vec2 ends[] = {{opening->from[0], opening->from[1]}, {opening->to[0], opening->to[1]}};
    sl_half_plane outside = sl_half_plane_left_of(ends[1], ends[0]);
    sl_box edge =
        sl_box_add_point(sl_box_add_point(sl_box_empty(), (sl_vec3){ends[0].x, ends[0].y, 0}),
                         (sl_vec3){ends[1].x, ends[1].y, 0});
    *way = bearing_to_box(cell, edge);
    // Rounding the ends turns the edge a little, which counts for more from far away.
    double turn = FLOAT_ROUNDING * (1 + sl_vec2_length(ends[0])) /
                  sl_vec2_length(sl_vec2_sub(ends[1], ends[0]));
    if (!(turn < 1)) {
        return true;
    }
    double slack =
        turn * (sl_vec3_length(sl_box_size(offsets_between(cell, edge))) + way->nearest_m);
    sl_convex eyes;
    sl_convex_set_box(&eyes, sl_box_grow(cell, MARGIN_M));
    sl_convex_clip(&eyes, (sl_half_plane){outside.normal, outside.limit + slack});
    sl_vec2 offsets[2 * SL_CONVEX_MOST_CORNERS];
    double nearest_m = INFINITY;
    for (int i = 0; i < 2 * eyes.count; i++) {
        // An eye that the slack let in is pulled back onto the line.
        sl_vec2 eye = eyes.corners[i / 2];
        double beyond = sl_half_plane_excess(outside, eye);
        offsets[i] = sl_vec2_add(sl_vec2_sub(ends[i % 2], eye),
                                 sl_vec2_scale(outside.normal, sl_max(beyond, 0)));
        nearest_m = sl_min(nearest_m, -beyond - slack);
    }
    if (eyes.count > 0) {
        bearing inward = bearing_of(offsets, 2 * eyes.count, outside.normal,
                                    sl_max(way->nearest_m, nearest_m), 2 * turn);
        *way = inward.wedge_count < way->wedge_count ? inward : *way;
    }
    return eyes.count > 0;
}

static bool is_under_horizon(const sl_horizon *horizon, int wedge, bearing way, double top) {
    int ring = SL_HORIZON_RINGS - 1;
    while (ring >= 0 && horizon->radii[ring] > way.nearest_m) {
        ring--;
    }
    double slope = ring < 0 ? -INFINITY : horizon->slopes[wedge][ring];
    return top < horizon->cell.max.z + slope * (slope > 0 ? way.nearest_m : way.farthest_m);
}

static bool add_leak(leaks *found, const sl_horizon *horizon, const sl_opening_record *opening) {
    bearing way;
    if (!find_bearing_to_opening(opening, found->cell, &way)) {
        return false;
    }
    double rise = opening->top - found->cell.min.z;
    double slope = rise / (rise > 0 ? way.nearest_m : way.farthest_m);
    bool added = false;
    for (int i = 0; i < way.wedge_count; i++) {
        int wedge = (way.first_wedge + i) % SL_WEDGES;
        if (!is_under_horizon(horizon, wedge, way, opening->top)) {
            found->nearest_m[wedge] = sl_min(found->nearest_m[wedge], way.nearest_m);
            found->steepest[wedge] = sl_max(found->steepest[wedge], slope);
            found->highest_z[wedge] = sl_max(found->highest_z[wedge], opening->top);
            added = true;
        }
    }
    return added;
}

static sl_walk_step mark_reachable(void *context, const sl_branch *branch) {
    leaks *found = context;
    bool is_object = branch->end - branch->first == 1;
    sl_box box = is_object ? sl_scene_object_bounds(found->scene, branch->first) : branch->box;
    bearing way = bearing_to_box(found->cell, box);
    for (int i = 0; i < way.wedge_count; i++) {
        int wedge = (way.first_wedge + i) % SL_WEDGES;
        double beyond = way.farthest_m - found->nearest_m[wedge];
        if (beyond >= 0 &&
            !(box.min.z > found->highest_z[wedge] + sl_max(found->steepest[wedge], 0) * beyond)) {
            if (sl_take_cover(found->covers, branch->first, branch->end)) {
                return SL_WALK_SKIP;
            }
            if (is_object) {
                sl_mark(found->visible, branch->first);
            }
            return SL_WALK_ENTER;
        }
    }
    return SL_WALK_SKIP;
}

sl_status sl_look_through_openings(const sl_scene *scene, sl_marks *visible, sl_covers *covers,
                                   sl_horizon *horizon, sl_error *error) {
    leaks found = {.scene = scene, .visible = visible, .covers = covers, .cell = horizon->cell};
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        found.nearest_m[wedge] = INFINITY;
        found.steepest[wedge] = -INFINITY;
        found.highest_z[wedge] = -INFINITY;
    }
    const sl_section *section = &scene->file.sections[SL_SECTION_OPENINGS];
    const sl_opening_record *openings = section->records;
    bool leaking = false;
    for (size_t i = 0; i < section->count; i++) {
        // A sightline that passes under an edge shows that the edge itself is not hidden.
        uint32_t object = openings[i].object;
        if (object < scene->info.object_count &&
            (sl_is_marked(visible, object) || sl_cover_is_taken(covers, object, object + 1))) {
            leaking |= add_leak(&found, horizon, &openings[i]);
        }
    }
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        for (int ring = 0; isfinite(found.nearest_m[wedge]) && ring < SL_HORIZON_RINGS; ring++) {
            horizon->slopes[wedge][ring] = -INFINITY;
        }
    }
    return leaking ? sl_walk_scene(scene, mark_reachable, &found, error) : SL_OK;
}
