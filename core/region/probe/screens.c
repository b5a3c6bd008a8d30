#include "region/probe/screens.h"

#include "region/proxy/reader.h"
enum {
    /// Fusion cuts the lines into no more than 2^this bundles.
    MOST_HALVINGS = 6
};

/// Where it is at u = 0, from a prism's anchor, and how far it goes for each unit of u.
typedef struct line {
    sl_vec2 from;
    sl_vec2 way;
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
    shaft->inverse_length = 1 / length_m;
    shaft->ahead = sl_vec2_scale(way, shaft->inverse_length);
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
    const double side =
        climb_m > 0 ? -1 : 1; // The highest line joins the ends' back edges, or fronts.
    shaft->rise = climb_m / (length_m + side * (longs[1] - longs[0]));
    shaft->top_m = ends[0].core.max.z - shaft->rise * side * longs[0];
    return true;
}

static bool is_known(const sl_prism_record *prism) {
    return prism->shape == SL_SHAPE_WALL ? prism->side_count == SL_WALL_SIDES
           : prism->shape == SL_SHAPE_CORNER
               ? prism->side_count == SL_CORNER_SIDES
               : prism->shape == SL_SHAPE_COLUMN || prism->shape == SL_SHAPE_SPLICE;
}

bool sl_screen_place(sl_screen *screen, const sl_map_shaft *shaft, double half_width_m,
                     sl_vec2 anchor, const sl_prism_record *prism) {
    const sl_extent *extent = &prism->extent;
    const sl_vec2 start = sl_vec2_sub(anchor, shaft->origin);
    const sl_vec2 middle = {start.x + (extent->min[0] + extent->max[0]) / 2,
                            start.y + (extent->min[1] + extent->max[1]) / 2};
    const sl_vec2 half = {(extent->max[0] - extent->min[0]) / 2,
                          (extent->max[1] - extent->min[1]) / 2};
    const sl_vec2 ahead = {fabs(shaft->ahead.x), fabs(shaft->ahead.y)};
    *screen = (sl_screen){prism,
                          start,
                          shaft->between,
                          {sl_vec2_dot(shaft->ahead, middle), sl_vec2_cross(shaft->ahead, middle)},
                          {sl_vec2_dot(ahead, half), ahead.y * half.x + ahead.x * half.y}};
    if (!(fabs(screen->middle.y) <= screen->half_size.y + half_width_m) || !is_known(prism)) {
        return false;
    }
    sl_stretch_limit(&screen->tall, shaft->rise, extent->top - shaft->top_m);
    if (prism->shape == SL_SHAPE_CORNER) { // The way from arm to arm runs through the corner.
        const float *corner = sl_prism_sides(prism)[SL_CORNER_SIDES - 1].normal;
        const double u =
            sl_vec2_dot(shaft->ahead, (sl_vec2){start.x + corner[0], start.y + corner[1]});
        return u - SL_WALL_HALF_THICKNESS_M > screen->tall.from &&
               u + SL_WALL_HALF_THICKNESS_M < screen->tall.to;
    }
    return screen->tall.from < screen->tall.to;
}

static line line_between(const sl_screen *screen, const sl_map_shaft *shaft, const double v[2]) {
    const sl_vec2 left = left_of(shaft->ahead);
    return (line){
        sl_vec2_sub(sl_vec2_scale(left, v[0]), screen->start),
        sl_vec2_add(shaft->ahead, sl_vec2_scale(left, (v[1] - v[0]) * shaft->inverse_length))};
}

static inline void clip(sl_stretch *stretch, line path, const sl_side_record *side, double sign,
                        double margin_m) {
    const sl_vec2 normal = {side->normal[0], side->normal[1]};
    sl_stretch_limit(stretch, sign * sl_vec2_dot(normal, path.way),
                     sign * (side->limit - sl_vec2_dot(normal, path.from)) + margin_m);
}

/// The line must pass right through the wall's thickness, between its ends.
static bool crosses_wall(const sl_screen *screen, const sl_side_record *sides, line path) {
    sl_stretch allowed = screen->tall;
    clip(&allowed, path, &sides[0], 1, 0);
    clip(&allowed, path, &sides[1], 1, 0);
    sl_stretch within = {-INFINITY, INFINITY};
    clip(&within, path, &sides[2], 1, SL_WALL_HALF_THICKNESS_M);
    clip(&within, path, &sides[2], -1, SL_WALL_HALF_THICKNESS_M);
    return allowed.from < within.from && within.from < within.to && within.to < allowed.to;
}

/// For a column or a wall.
static bool stops_line(const sl_screen *screen, line path) {
    const sl_side_record *sides = sl_prism_sides(screen->prism);
    if (screen->prism->shape == SL_SHAPE_WALL) {
        return crosses_wall(screen, sides, path);
    }
    sl_stretch inside = screen->tall;
    for (uint32_t i = 0; i < screen->prism->side_count; i++) {
        clip(&inside, path, &sides[i], 1, 0);
    }
    return inside.from < inside.to;
}

/// How far a line passes to the left of the screen's rectangle, or to the right if negative.
static double gap_to(const sl_screen *screen, const sl_map_shaft *shaft, const double v[2]) {
    const double drift = (v[1] - v[0]) * shaft->inverse_length;
    const double aside = v[0] + drift * screen->middle.x - screen->middle.y;
    const double reach = screen->half_size.y + fabs(drift) * screen->half_size.x;
    return aside - sl_clamp(aside, -reach, reach);
}

/// If the two outermost lines of a bundle are stopped at two places, and the screen joins those,
/// every line between them is stopped too.
sl_stoppage sl_screen_test(const sl_screen *screen, const sl_map_shaft *shaft,
                           const sl_line_bundle *lines) {
    const double middle[] = {(lines->low[0] + lines->high[0]) / 2,
                             (lines->low[1] + lines->high[1]) / 2};
    if (gap_to(screen, shaft, middle) != 0) {
        return SL_MIDDLE_PASSES;
    }
    const line low = line_between(screen, shaft, lines->low);
    const line high = line_between(screen, shaft, lines->high);
    if (screen->prism->shape == SL_SHAPE_CORNER) {
        const sl_side_record *first = sl_prism_sides(screen->prism);
        const sl_side_record *second = first + SL_WALL_SIDES;
        return (crosses_wall(screen, first, low) && crosses_wall(screen, second, high)) ||
                       (crosses_wall(screen, second, low) && crosses_wall(screen, first, high))
                   ? SL_ALL_STOPPED
                   : SL_MIDDLE_PASSES; // Its arms are walls too.
    }
    if (!stops_line(screen, line_between(screen, shaft, middle))) {
        return SL_MIDDLE_PASSES;
    }
    return gap_to(screen, shaft, lines->low) == 0 && gap_to(screen, shaft, lines->high) == 0 &&
                   stops_line(screen, low) && stops_line(screen, high)
               ? SL_ALL_STOPPED
               : SL_MIDDLE_STOPPED;
}

/// Halves the bundle until one screen stops each part. A part whose middle line nothing stops ends
/// the search at once.
static bool stop_in_parts(sl_screen *screens, size_t count, const sl_map_shaft *shaft,
                          const sl_line_bundle *lines, int halvings) {
    bool stops_middle = false;
    for (size_t i = 0; i < count; i++) {
        const sl_stoppage stoppage = sl_screen_test(&screens[i], shaft, lines);
        if (stoppage == SL_ALL_STOPPED) {
            const sl_screen stopper = screens[i]; // It is likely to stop the next part too.
            screens[i] = screens[0];
            screens[0] = stopper;
            return true;
        }
        stops_middle |= stoppage == SL_MIDDLE_STOPPED;
    }
    if (!stops_middle || halvings == MOST_HALVINGS) {
        return false;
    }
    const int end = lines->high[1] - lines->low[1] > lines->high[0] - lines->low[0];
    sl_line_bundle halves[] = {*lines, *lines};
    halves[0].high[end] = halves[1].low[end] = (lines->low[end] + lines->high[end]) / 2;
    return stop_in_parts(screens, count, shaft, &halves[0], halvings + 1) &&
           stop_in_parts(screens, count, shaft, &halves[1], halvings + 1);
}

bool sl_screens_stop(sl_screen *screens, size_t count, const sl_map_shaft *shaft) {
    return stop_in_parts(screens, count, shaft, &shaft->lines, 0);
}
