#include "region/city/openings.h"

#include "geometry/convex.h"
#include "region/proxy/records.h"
#include "region/walk.h"
#include "scene/scene.h"

/// Covers the rounding of an opening's ends to floats, 1,000 km from the origin.
static const double MARGIN_M = 0.1;
static const double MARGIN_WEDGES = 1e-3;

/// For each wedge, what sightlines that pass under the ground can do.
typedef struct leaks {
    const sl_scene *scene;
    sl_marks *visible;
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

static bearing bearing_of(sl_box cell, sl_box box) {
    sl_box offsets = sl_box_grow(
        (sl_box){sl_vec3_sub(box.min, cell.max), sl_vec3_sub(box.max, cell.min)}, MARGIN_M);
    sl_vec2 nearest = {sl_clamp(0, offsets.min.x, offsets.max.x),
                       sl_clamp(0, offsets.min.y, offsets.max.y)};
    sl_vec2 farthest = {sl_max(-offsets.min.x, offsets.max.x),
                        sl_max(-offsets.min.y, offsets.max.y)};
    bearing way = {0, SL_WEDGES, sl_vec2_length(nearest), sl_vec2_length(farthest)};
    if (!(way.nearest_m > 0 && isfinite(way.farthest_m))) {
        return way;
    }
    sl_convex corners;
    sl_convex_set_box(&corners, offsets);
    double middle = sl_wedge_position(nearest);
    double least = 0;
    double most = 0;
    for (int i = 0; i < corners.count; i++) {
        double turn = remainder(sl_wedge_position(corners.corners[i]) - middle, SL_WEDGES);
        least = sl_min(least, turn);
        most = sl_max(most, turn);
    }
    way.first_wedge = (int)floor(middle + least - MARGIN_WEDGES) + SL_WEDGES;
    way.wedge_count = (int)floor(middle + most + MARGIN_WEDGES) + SL_WEDGES + 1 - way.first_wedge;
    return way;
}

static bool is_seen_from_outside(const sl_opening_record *opening, sl_box cell) {
    sl_vec2 from = {opening->from[0], opening->from[1]};
    sl_vec2 run = sl_vec2_sub((sl_vec2){opening->to[0], opening->to[1]}, from);
    sl_convex corners;
    sl_convex_set_box(&corners, cell);
    for (int i = 0; i < corners.count; i++) {
        sl_vec2 offset = sl_vec2_sub(corners.corners[i], from);
        // Rounding the ends turns the edge a little, which counts for more from far away.
        double slack =
            1e-6 * (1 + sl_vec2_length(from)) * (sl_vec2_length(offset) + sl_vec2_length(run));
        if (sl_vec2_cross(run, offset) <= slack) {
            return true;
        }
    }
    return false;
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
    sl_vec3 from = {opening->from[0], opening->from[1], 0};
    sl_vec3 to = {opening->to[0], opening->to[1], 0};
    bearing way = bearing_of(found->cell, sl_box_add_point((sl_box){from, from}, to));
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
    bearing way = bearing_of(found->cell, box);
    for (int i = 0; i < way.wedge_count; i++) {
        int wedge = (way.first_wedge + i) % SL_WEDGES;
        double beyond = way.farthest_m - found->nearest_m[wedge];
        if (beyond >= 0 &&
            !(box.min.z > found->highest_z[wedge] + sl_max(found->steepest[wedge], 0) * beyond)) {
            if (is_object) {
                sl_mark(found->visible, branch->first);
            }
            return SL_WALK_ENTER;
        }
    }
    return SL_WALK_SKIP;
}

sl_status sl_look_through_openings(const sl_scene *scene, sl_marks *visible, sl_horizon *horizon,
                                   sl_error *error) {
    leaks found = {.scene = scene, .visible = visible, .cell = horizon->cell};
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
        if (openings[i].object < scene->info.object_count &&
            sl_is_marked(visible, openings[i].object) &&
            is_seen_from_outside(&openings[i], found.cell)) {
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
