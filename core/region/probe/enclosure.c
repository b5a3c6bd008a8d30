// A line from the eyes is a direction and an offset from their middle. For one offset, those that
// cross a chord of a prism have a span of directions, so each prism is a run of bits in each strip.
#include "region/probe/enclosure.h"

#include "base/error.h"
#include "region/proxy/reader.h"
#include "region/settings.h"

#include <string.h>

enum {
    POINTS = 64 * SL_COMPASS_WORDS,
    MOST_BRANCHES = 8192 ///< Any more are left out, which errs toward visible.
};

static const double FIRST_RING_M = 20; ///< Each is twice as wide as the last.

/// Only lines that rise no more than this are stopped, and only by prisms that are above them all.
static const double STEEPEST = 0.04;

/// Several times the error of `bearing_of`.
static const double BEARING_MARGIN = 1e-4;

/// A tenth of what stored prisms are shrunk by.
static const double CHORD_MARGIN_M = 1e-4;

/// `atan2` to within 2e-5 (Abramowitz and Stegun, 4.4.49), in a fifth of the time.
static double bearing_of(sl_vec2 way) {
    const double x = fabs(way.x);
    const double y = fabs(way.y);
    const double t = sl_min(x, y) / sl_max(x, y);
    const double s = t * t;
    double angle =
        t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))));
    angle = y > x ? M_PI / 2 - angle : angle;
    return copysign(way.x < 0 ? M_PI - angle : angle, way.y);
}

/// No less than `asin`.
static double most_arcsine(double x) {
    return x + (x > 0 ? (M_PI / 2 - 1) * x * x * x : 0);
}

/// Counts from two turns below zero, so that it is positive and truncates downward.
static int point_below(double radians) {
    return (int)(radians * (POINTS / (2 * M_PI)) + 2 * POINTS);
}

/// The bits of one word that are from `first` up to `end`.
static uint64_t run_in_word(int word, int first, int end) {
    const int low = first - 64 * word;
    const int high = end - 64 * word;
    return (low > 0 ? UINT64_MAX << low : UINT64_MAX) &
           (high < 64 ? ~(UINT64_MAX << high) : UINT64_MAX);
}

static void close_span(sl_compass *compass, double from, double to) {
    const int first = point_below(from + BEARING_MARGIN) + 1;
    const int end = point_below(to - BEARING_MARGIN);
    for (int word = first / 64; first < end && 64 * word < end; word++) {
        compass->words[word % SL_COMPASS_WORDS] |= run_in_word(word, first, end);
    }
}

/// Whether a ring inside a circle, among the first `rings`, stops all lines to it.
static bool is_closed_off(const sl_enclosure *enclosure, int rings,
                          const sl_pending_branch *circle) {
    const double gap_m = circle->distance_m - circle->radius_m;
    const double sine = (circle->radius_m + enclosure->eyes.radius_m) / circle->distance_m;
    int ring = -1;
    while (ring + 1 < rings && gap_m > FIRST_RING_M * (1 << (ring + 1))) {
        ring++;
    }
    if (ring < 0 || !(sine < 1)) {
        return false;
    }
    const double bearing = bearing_of(circle->middle);
    const int first = point_below(bearing - most_arcsine(sine) - BEARING_MARGIN);
    const int end = point_below(bearing + most_arcsine(sine) + BEARING_MARGIN) + 1;
    uint64_t open = 0;
    for (int word = first / 64; 64 * word < end; word++) {
        open |=
            ~enclosure->closed[ring].words[word % SL_COMPASS_WORDS] & run_in_word(word, first, end);
    }
    return open == 0;
}

static sl_pending_branch circle_round(const sl_enclosure *enclosure, sl_box box) {
    const sl_vec2 middle = {(box.min.x + box.max.x) / 2 - enclosure->eyes.core.min.x,
                            (box.min.y + box.max.y) / 2 - enclosure->eyes.core.min.y};
    return (sl_pending_branch){.middle = middle,
                               .radius_m = sl_vec2_length(sl_vec3_xy(sl_box_size(box))) / 2,
                               .distance_m = sl_vec2_length(middle)};
}

/// Finds the column's rightmost and leftmost corners, from the eyes. `start` is its anchor.
static bool find_chord(const sl_prism_record *prism, sl_vec2 start, sl_vec2 chord[2]) {
    const sl_side_record *sides = sl_prism_sides(prism);
    int corners = 0;
    for (uint32_t i = 0; i < prism->side_count; i++) {
        const sl_side_record *a = &sides[i];
        const sl_side_record *b = &sides[i + 1 < prism->side_count ? i + 1 : 0];
        const double turn =
            (double)a->normal[0] * b->normal[1] - (double)a->normal[1] * b->normal[0];
        if (fabs(turn) < 0.01) {
            continue;
        }
        const sl_vec2 corner = {
            start.x + ((double)a->limit * b->normal[1] - (double)b->limit * a->normal[1]) / turn,
            start.y + ((double)b->limit * a->normal[0] - (double)a->limit * b->normal[0]) / turn};
        chord[0] = corners == 0 || sl_vec2_cross(chord[0], corner) < 0 ? corner : chord[0];
        chord[1] = corners == 0 || sl_vec2_cross(chord[1], corner) > 0 ? corner : chord[1];
        corners++;
    }
    // Shrinking may have swallowed a short side, and left its corners outside.
    bool is_inside = corners >= 2;
    for (uint32_t i = 0; is_inside && i < 2U * prism->side_count; i++) {
        const sl_vec2 place = sl_vec2_sub(chord[i % 2], start);
        const sl_side_record *side = &sides[i / 2];
        is_inside =
            side->normal[0] * place.x + side->normal[1] * place.y <= side->limit + CHORD_MARGIN_M;
    }
    return is_inside;
}

static void add_chord(sl_enclosure *enclosure, const sl_vec2 chord[2], double top_m) {
    const double radius_m = enclosure->eyes.radius_m;
    const double distances_m[] = {sl_vec2_length(chord[0]), sl_vec2_length(chord[1])};
    const double farthest_m = sl_max(distances_m[0], distances_m[1]);
    int ring = 0;
    while (ring < SL_ENCLOSURE_RINGS &&
           !(sl_max(farthest_m, radius_m) < FIRST_RING_M * (1 << ring))) {
        ring++;
    }
    const bool is_clear_of_eyes = sl_vec2_cross(chord[0], chord[1]) >
                                  radius_m * sl_vec2_length(sl_vec2_sub(chord[1], chord[0]));
    if (ring == SL_ENCLOSURE_RINGS || !is_clear_of_eyes ||
        !(top_m > enclosure->eyes.core.max.z + STEEPEST * (farthest_m + radius_m))) {
        return;
    }
    const double right = bearing_of(chord[0]);
    double left = bearing_of(chord[1]);
    // A chord spans under half a turn. Rounding may put the ends of a tiny one the wrong way round.
    left += left < right - M_PI / 2 ? 2 * M_PI : 0;
    const double sines[] = {radius_m / distances_m[0], radius_m / distances_m[1]};
    for (int strip = 0; strip < SL_ENCLOSURE_STRIPS && left - right < M_PI; strip++) {
        const double low = 2.0 * strip / SL_ENCLOSURE_STRIPS - 1; // In radii, to the left.
        const double high = low + 2.0 / SL_ENCLOSURE_STRIPS;
        close_span(&enclosure->strips[ring][strip], right + most_arcsine(-low * sines[0]),
                   left - most_arcsine(high * sines[1]));
    }
}

static void add_object(sl_enclosure *enclosure, const sl_scene *scene, double smallest_gap_m,
                       uint32_t object) {
    sl_proxy proxy;
    if (!sl_proxy_open(scene, object, &proxy)) {
        return;
    }
    const sl_vec2 start = {proxy.header->anchor[0] - enclosure->eyes.core.min.x,
                           proxy.header->anchor[1] - enclosure->eyes.core.min.y};
    for (const sl_prism_record *prism = sl_proxy_next_prism(&proxy); prism;
         prism = sl_proxy_next_prism(&proxy)) {
        sl_vec2 chord[2] = {{0, 0}, {0, 0}};
        if ((prism->shape == SL_SHAPE_COLUMN || prism->shape == SL_SHAPE_SPLICE) &&
            prism->gap_m <= smallest_gap_m && prism->extent.top > enclosure->eyes.core.max.z &&
            find_chord(prism, start, chord)) {
            add_chord(enclosure, chord, prism->extent.top);
        }
    }
}

static sl_status open_node(sl_enclosure *enclosure, const sl_scene *scene, uint32_t number,
                           sl_error *error) {
    const sl_node *node = sl_scene_node(scene, number);
    if (!node) {
        return sl_scene_fail_damaged(scene, error);
    }
    if (!SL_RESERVE(&enclosure->pending, enclosure->pending.count + SL_NODE_WIDTH)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < node->child_count; i++) {
        sl_pending_branch child =
            circle_round(enclosure, (sl_box){{node->min[0][i], node->min[1][i], 0},
                                             {node->max[0][i], node->max[1][i], 0}});
        child.is_node = node->node[i] != 0;
        child.number = child.is_node ? node->node[i] : node->first[i];
        const double gap_m = sl_max(child.distance_m - child.radius_m, 0);
        enclosure->pending.items[enclosure->pending.count] = child;
        enclosure->pending.count += gap_m < FIRST_RING_M * (1 << (SL_ENCLOSURE_RINGS - 1)) &&
                                    node->top[i] > enclosure->eyes.core.max.z + STEEPEST * gap_m;
    }
    return SL_OK;
}

static void finish_ring(sl_enclosure *enclosure, int ring) {
    for (int word = 0; word < SL_COMPASS_WORDS; word++) {
        uint64_t closed = UINT64_MAX;
        for (int strip = 0; strip < SL_ENCLOSURE_STRIPS; strip++) {
            uint64_t *own = &enclosure->strips[ring][strip].words[word];
            *own |= ring > 0 ? enclosure->strips[ring - 1][strip].words[word] : 0;
            closed &= *own;
        }
        enclosure->closed[ring].words[word] = closed;
    }
}

sl_status sl_enclosure_find(sl_enclosure *enclosure, const sl_probe *probe, const sl_scene *scene,
                            sl_shaft_end eyes, sl_error *error) {
    enclosure->eyes = eyes;
    enclosure->pending.count = 0;
    memset(enclosure->strips, 0, sizeof enclosure->strips);
    if (!sl_uses_soup(scene, probe->options)) {
        SL_TRY(open_node(enclosure, scene, 0, error));
        if (scene->node_count > scene->base->node_count) { // The root of the added objects.
            SL_TRY(open_node(enclosure, scene, (uint32_t)scene->base->node_count, error));
        }
    }
    const double smallest_gap_m = sl_region_options_for(scene, probe->options).smallest_gap_m;
    int taken = 0;
    for (int ring = 0; ring < SL_ENCLOSURE_RINGS; ring++) {
        for (size_t i = 0; i < enclosure->pending.count && taken < MOST_BRANCHES;) {
            const sl_pending_branch branch = enclosure->pending.items[i];
            if (branch.distance_m - branch.radius_m > FIRST_RING_M * (1 << ring)) {
                i++;
                continue;
            }
            enclosure->pending.items[i] = enclosure->pending.items[--enclosure->pending.count];
            taken++;
            if (is_closed_off(enclosure, ring, &branch)) {
                continue;
            }
            if (branch.is_node) {
                SL_TRY(open_node(enclosure, scene, branch.number, error));
            } else {
                add_object(enclosure, scene, smallest_gap_m, branch.number);
            }
        }
        finish_ring(enclosure, ring);
    }
    return SL_OK;
}

sl_status sl_enclosure_hides(const sl_enclosure *enclosure, sl_probe *probe, const sl_scene *scene,
                             sl_box box, bool *hides, sl_error *error) {
    const sl_pending_branch circle = circle_round(enclosure, box);
    const double gap_m = circle.distance_m - circle.radius_m - enclosure->eyes.radius_m;
    bool may_see = !(box.max.z <= enclosure->eyes.core.max.z + STEEPEST * gap_m) ||
                   !is_closed_off(enclosure, SL_ENCLOSURE_RINGS, &circle);
    if (!may_see) {
        SL_TRY(sl_probe_leaks(probe, scene, sl_end_bounds(&enclosure->eyes), box, &may_see, error));
    }
    *hides = !may_see;
    return SL_OK;
}
