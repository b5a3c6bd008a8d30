#include "region/probe/screens.h"

#include "region/proxy/reader.h"

enum {
    /// Fusion cuts the lines into no more than 2^this bundles.
    MOST_HALVINGS = 10
};

/// v = offset + drift u.
typedef struct line {
    double offset;
    double drift;
} line;

static double half_span(const sl_shaft_end *end, sl_vec2 direction) {
    const sl_vec3 size = sl_box_size(end->core);
    return (fabs(direction.x) * size.x + fabs(direction.y) * size.y) / 2;
}

static sl_vec2 left_of(sl_vec2 direction) {
    return (sl_vec2){-direction.y, direction.x};
}

bool sl_map_shaft_begin(sl_map_shaft *shaft, const sl_shaft_end ends[2]) {
    shaft->origin = sl_vec3_xy(sl_box_center(ends[0].core));
    const sl_vec2 way = sl_vec2_sub(sl_vec3_xy(sl_box_center(ends[1].core)), shaft->origin);
    const double length_m = shaft->length_m = sqrt(sl_vec2_dot(way, way));
    shaft->ahead = sl_vec2_scale(way, 1 / length_m);
    double longs[2];
    double wides[2];
    for (int i = 0; i < 2; i++) {
        longs[i] = half_span(&ends[i], shaft->ahead) + ends[i].radius_m;
        wides[i] = half_span(&ends[i], left_of(shaft->ahead)) + ends[i].radius_m;
    }
    shaft->between = (sl_stretch){longs[0], length_m - longs[1]};
    if (!(shaft->between.from < shaft->between.to)) {
        return false;
    }
    const double steepest = (wides[0] + wides[1]) / (shaft->between.to - shaft->between.from);
    for (int i = 0; i < 2; i++) {
        // A slanting line can touch an end and pass its middle farther out.
        shaft->lines.high[i] = wides[i] + steepest * (longs[i] - ends[i].radius_m) +
                               ends[i].radius_m * (sqrt(1 + steepest * steepest) - 1);
        shaft->lines.low[i] = -shaft->lines.high[i];
    }
    const double climb_m = ends[1].core.max.z - ends[0].core.max.z;
    const double side = climb_m > 0 ? -1 : 1; // The highest line joins the ends' back edges, or fronts.
    shaft->rise = climb_m / (length_m + side * (longs[1] - longs[0]));
    shaft->top_m = ends[0].core.max.z - shaft->rise * side * longs[0];
    return true;
}

static line line_between(const sl_map_shaft *shaft, double first_v, double last_v) {
    return (line){first_v, (last_v - first_v) / shaft->length_m};
}

static void clip(sl_stretch *stretch, line path, const sl_screen_side *side, double sign,
                 double margin_m) {
    sl_stretch_limit(stretch, sign * (side->along + side->across * path.drift),
                     sign * (side->limit - side->across * path.offset) + margin_m);
}

static bool meets_column(const sl_screen *screen, const sl_screen_side *sides, line path) {
    sl_stretch inside = screen->tall;
    for (uint32_t i = 0; i < screen->side_count; i++) {
        clip(&inside, path, &sides[i], 1, 0);
    }
    return inside.from < inside.to;
}

/// The line must pass right through the wall's thickness, between its ends.
static bool crosses_wall(const sl_screen *screen, const sl_screen_side *sides, line path) {
    sl_stretch allowed = screen->tall;
    clip(&allowed, path, &sides[0], 1, 0);
    clip(&allowed, path, &sides[1], 1, 0);
    sl_stretch within = {-INFINITY, INFINITY};
    clip(&within, path, &sides[2], 1, SL_WALL_HALF_THICKNESS_M);
    clip(&within, path, &sides[2], -1, SL_WALL_HALF_THICKNESS_M);
    return allowed.from < within.from && within.from < within.to && within.to < allowed.to;
}

/// If the two outermost lines of a bundle are stopped at two places, and the screen joins those,
/// every line between them is stopped too.
static bool stops(const sl_screens *screens, const sl_screen *screen, line low, line high) {
    const sl_screen_side *sides = screens->sides + screen->first_side;
    if (screen->shape == SL_SHAPE_WALL) {
        return crosses_wall(screen, sides, low) && crosses_wall(screen, sides, high);
    }
    if (screen->shape == SL_SHAPE_CORNER) {
        const sl_screen_side *other = sides + SL_WALL_SIDES;
        return (crosses_wall(screen, sides, low) && crosses_wall(screen, other, high)) ||
               (crosses_wall(screen, other, low) && crosses_wall(screen, sides, high));
    }
    return meets_column(screen, sides, low) && meets_column(screen, sides, high);
}

static bool stops_bundle(const sl_screens *screens, const sl_screen *screen,
                         const sl_map_shaft *shaft, const sl_line_bundle *lines) {
    return stops(screens, screen, line_between(shaft, lines->low[0], lines->low[1]),
                 line_between(shaft, lines->high[0], lines->high[1]));
}

static bool is_known(const sl_prism_record *prism) {
    return prism->shape == SL_SHAPE_WALL     ? prism->side_count == SL_WALL_SIDES
           : prism->shape == SL_SHAPE_CORNER ? prism->side_count == SL_CORNER_SIDES
                                             : prism->shape == SL_SHAPE_COLUMN ||
                                                   prism->shape == SL_SHAPE_SPLICE;
}

/// `start` is the anchor, from the shaft's origin.
static bool is_in_the_way(const sl_map_shaft *shaft, sl_vec2 start, const sl_extent *extent) {
    const sl_vec2 middle = {start.x + (extent->min[0] + extent->max[0]) / 2,
                            start.y + (extent->min[1] + extent->max[1]) / 2};
    const double half_width = (fabs(shaft->ahead.y) * (extent->max[0] - extent->min[0]) +
                               fabs(shaft->ahead.x) * (extent->max[1] - extent->min[1])) /
                              2;
    return fabs(sl_vec2_cross(shaft->ahead, middle)) <=
           half_width + sl_max(shaft->lines.high[0], shaft->lines.high[1]);
}

bool sl_screens_add(sl_screens *screens, const sl_map_shaft *shaft, sl_vec2 anchor,
                    const sl_prism_record *prism) {
    const sl_vec2 start = sl_vec2_sub(anchor, shaft->origin);
    sl_screen screen = {shaft->between, screens->side_count, prism->side_count, prism->shape};
    sl_stretch_limit(&screen.tall, shaft->rise, prism->extent.top - shaft->top_m);
    if (!(screen.tall.from < screen.tall.to) || !is_in_the_way(shaft, start, &prism->extent) ||
        !is_known(prism) || screens->side_count + prism->side_count > SL_MOST_SCREEN_SIDES) {
        return false;
    }
    const sl_side_record *sides = sl_prism_sides(prism);
    for (uint32_t i = 0; i < prism->side_count; i++) {
        const sl_vec2 normal = {sides[i].normal[0], sides[i].normal[1]};
        screens->sides[screen.first_side + i] =
            (sl_screen_side){sl_vec2_dot(shaft->ahead, normal), sl_vec2_cross(shaft->ahead, normal),
                             sides[i].limit + sl_vec2_dot(normal, start)};
    }
    if (prism->shape == SL_SHAPE_CORNER) { // The way from arm to arm runs through the corner.
        const double u = screens->sides[screen.first_side + SL_CORNER_SIDES - 1].along +
                         sl_vec2_dot(shaft->ahead, start);
        if (!(u - SL_WALL_HALF_THICKNESS_M > screen.tall.from &&
              u + SL_WALL_HALF_THICKNESS_M < screen.tall.to)) {
            return false;
        }
    }
    if (stops_bundle(screens, &screen, shaft, &shaft->lines)) {
        return true;
    }
    if (screens->count < SL_MOST_SCREENS) {
        screens->list[screens->count++] = screen;
        screens->side_count += prism->side_count;
    }
    return false;
}

/// Halves the bundle until one screen stops each part. A part whose middle line nothing stops ends
/// the search at once.
static bool stop_in_parts(const sl_screens *screens, const sl_map_shaft *shaft,
                          const sl_line_bundle *lines, int halvings) {
    const double middles[] = {(lines->low[0] + lines->high[0]) / 2,
                              (lines->low[1] + lines->high[1]) / 2};
    const line middle = line_between(shaft, middles[0], middles[1]);
    bool stops_middle = false;
    for (const sl_screen *screen = screens->list; screen < screens->list + screens->count; screen++) {
        const bool is_corner = screen->shape == SL_SHAPE_CORNER;
        if (is_corner || stops(screens, screen, middle, middle)) {
            if (stops_bundle(screens, screen, shaft, lines)) {
                return true;
            }
            stops_middle |= !is_corner;
        }
    }
    if (!stops_middle || halvings == MOST_HALVINGS) {
        return false;
    }
    const int end = lines->high[1] - lines->low[1] > lines->high[0] - lines->low[0];
    sl_line_bundle halves[] = {*lines, *lines};
    halves[0].high[end] = halves[1].low[end] = middles[end];
    return stop_in_parts(screens, shaft, &halves[0], halvings + 1) &&
           stop_in_parts(screens, shaft, &halves[1], halvings + 1);
}

bool sl_screens_stop(const sl_screens *screens, const sl_map_shaft *shaft) {
    return stop_in_parts(screens, shaft, &shaft->lines, 0);
}
