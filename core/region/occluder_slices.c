// Planes are stood ahead of the cell in each of six directions, just behind the places where most
// of the seen space ends: walls, floors and ceilings. What the cell sees of a plane is drawn on a
// small grid, rounding outward, and every rectangle of clear squares that cannot grow is a
// candidate. The outermost squares have no end, so most candidates are halves or quarters of their
// plane.
#include "region/occluder_slices.h"

#include <string.h>

enum {
    SQUARES = 32, ///< On each side of the grid, so that a row is one word.
    PLANES = 16,  ///< In each direction, and one more past all that is seen.
    BINS_A_PLANE = 16,
    BINS = PLANES * BINS_A_PLANE
};

/// Rectangles keep this far from what is seen, and a millionth of their coordinates more.
static const double CLEARANCE_M = 2e-3;
static const double CLEARANCE_SHARE = 1e-6;

/// Seen boxes are lumped together while a lump is no wider than this share of its distance.
static const double LUMP_WIDTH_SHARE = 0.2;

typedef struct view {
    sl_slicer *slicer;
    int axis;
    bool backward;
    double margin_m;
    sl_turned_box cell;
    sl_turned_box region;
    sl_turned_box spots[SL_SPOTS];
} view;

/// One way across a plane. Square 0 ends at `start`, and the last begins at `start` + 30 steps.
typedef struct ruler {
    double start;
    double step;
} ruler;

typedef struct slice {
    float depth;
    ruler rulers[2];
    uint32_t clear[SQUARES]; ///< Rows run along the first ruler.
    /// For each ruler: the spots whose sightlines all cross the plane in or after a square, and in
    /// or before it.
    sl_spot_set from[2][SQUARES];
    sl_spot_set up_to[2][SQUARES];
} slice;

/// Rounding is covered by the margin.
static sl_turned_box turn(const view *v, sl_box box, double margin_m) {
    const double min[] = {box.min.x, box.min.y, box.min.z};
    const double max[] = {box.max.x, box.max.y, box.max.z};
    sl_turned_box turned;
    for (int i = 0; i < 3; i++) {
        int axis = (v->axis + i) % 3;
        bool flips = i == 0 && v->backward;
        turned.min[i] = (float)((flips ? -max[axis] : min[axis]) - margin_m);
        turned.max[i] = (float)((flips ? -min[axis] : max[axis]) + margin_m);
    }
    return turned;
}

static int square_at(ruler along, double place) {
    return (int)sl_clamp((place - along.start) / along.step + 1, 0, SQUARES - 1);
}

static float line_before(ruler along, int square) {
    return square == 0         ? -SL_ENDLESS_M
           : square == SQUARES ? SL_ENDLESS_M
                               : (float)(along.start + along.step * (square - 1));
}

static uint32_t squares_between(int first, int last) {
    return (UINT32_MAX << first) & (UINT32_MAX >> (SQUARES - 1 - last));
}

/// Fits the grid to the part of the region that is seen in the plane.
static void lay_rulers(const view *v, slice *s) {
    for (int i = 1; i < 3; i++) {
        double low = v->region.max[i];
        double high = v->region.min[i];
        for (size_t b = 0; b < v->slicer->cut.count; b++) {
            low = sl_min(low, v->slicer->cut.items[b].min[i]);
            high = sl_max(high, v->slicer->cut.items[b].max[i]);
        }
        low = sl_max(low, v->region.min[i]) - v->margin_m;
        high = sl_clamp(high, low, sl_max(low, v->region.max[i])) + v->margin_m;
        s->rulers[i - 1] = (ruler){low, (high - low) / (SQUARES - 2)};
    }
}

static void draw_seen(const view *v, slice *s) {
    sl_slicer *slicer = v->slicer;
    slicer->cut.count = 0;
    for (size_t i = 0; i < slicer->ahead.count; i++) {
        sl_turned_box box = slicer->ahead.items[i];
        slicer->cut.items[slicer->cut.count] = box;
        slicer->cut.count += (box.min[0] <= s->depth) & (box.max[0] >= s->depth);
    }
    lay_rulers(v, s);
    memset(s->clear, 0xff, sizeof s->clear);
    for (size_t i = 0; i < slicer->cut.count; i++) {
        const sl_turned_box *box = &slicer->cut.items[i];
        uint32_t seen = squares_between(square_at(s->rulers[0], box->min[1]),
                                        square_at(s->rulers[0], box->max[1]));
        int last = square_at(s->rulers[1], box->max[2]);
        for (int row = square_at(s->rulers[1], box->min[2]); row <= last; row++) {
            s->clear[row] &= ~seen;
        }
    }
}

static void project_spots(const view *v, slice *s) {
    memset(s->from, 0, sizeof s->from);
    memset(s->up_to, 0, sizeof s->up_to);
    for (int spot = 0; spot < SL_SPOTS; spot++) {
        const float *at = v->spots[spot].min;
        if (!(at[0] > s->depth)) {
            continue;
        }
        // The plane is this share of the way from the spot to the cell's back, and to its front.
        float least = (at[0] - s->depth) / (at[0] - v->cell.min[0]);
        float most = (at[0] - s->depth) / (at[0] - v->cell.max[0]);
        uint64_t bit = (uint64_t)1 << spot % 64;
        for (int i = 0; i < 2; i++) {
            float low = v->cell.min[i + 1] - at[i + 1];
            float high = v->cell.max[i + 1] - at[i + 1];
            int first = square_at(s->rulers[i], at[i + 1] + sl_min(low * least, low * most));
            int last = square_at(s->rulers[i], at[i + 1] + sl_max(high * least, high * most));
            s->from[i][first].words[spot / 64] |= bit;
            s->up_to[i][last].words[spot / 64] |= bit;
        }
    }
    for (int i = 0; i < 2; i++) {
        for (int square = 1; square < SQUARES; square++) {
            sl_spot_set_add(&s->up_to[i][square], &s->up_to[i][square - 1]);
            sl_spot_set_add(&s->from[i][SQUARES - 1 - square], &s->from[i][SQUARES - square]);
        }
    }
}

static bool add_rectangle(const view *v, const slice *s, const int *first, const int *last) {
    sl_rectangle added = {.most_hidden = SL_SPOTS};
    uint64_t any = 0;
    for (int w = 0; w < SL_SPOT_WORDS; w++) {
        added.hides.words[w] = s->from[0][first[0]].words[w] & s->up_to[0][last[0]].words[w] &
                               s->from[1][first[1]].words[w] & s->up_to[1][last[1]].words[w];
        any |= added.hides.words[w];
    }
    for (int corner = 0; any && corner < SL_OCCLUDER_CORNERS; corner++) {
        // The two directions wind opposite ways, so that the cell is in front of both.
        const bool is_far[] = {corner == 1 || corner == 2, corner >= 2};
        float *at = added.occluder.corners[corner];
        at[v->axis] = v->backward ? -s->depth : s->depth;
        for (int i = 0; i < 2; i++) {
            at[(v->axis + 1 + i) % 3] =
                line_before(s->rulers[i], is_far[i == v->backward] ? last[i] + 1 : first[i]);
        }
    }
    return !any || SL_PUSH(&v->slicer->rectangles, added);
}

/// A run of squares that is clear in some rows is a candidate if the rows next to them both cut it.
static bool add_rectangles(const view *v, const slice *s) {
    for (int bottom = 0; bottom < SQUARES; bottom++) {
        uint32_t below = bottom > 0 ? s->clear[bottom - 1] : 0;
        uint32_t clear = s->clear[bottom];
        for (int top = bottom; clear & ~below; top++) {
            uint32_t above = top + 1 < SQUARES ? s->clear[top + 1] : 0;
            for (uint32_t left = clear; left & ~above;) {
                uint32_t run = left & ~(left + (left & -left));
                if (run & ~below && run & ~above &&
                    !add_rectangle(v, s, (int[]){__builtin_ctz(run), bottom},
                                   (int[]){SQUARES - 1 - __builtin_clz(run), top})) {
                    return false;
                }
                left &= ~run;
            }
            clear &= above;
        }
    }
    return true;
}

static bool add_slice(const view *v, float depth) {
    slice s;
    s.depth = nextafterf(depth, INFINITY);
    draw_seen(v, &s);
    project_spots(v, &s);
    return add_rectangles(v, &s);
}

/// Bins widen with their distance from the cell, as the shadows of things do.
static int bin_at(const view *v, double depth, double farthest) {
    double share = (depth - v->cell.max[0]) / (farthest - v->cell.max[0]);
    return (int)sl_min(sqrt(sl_max(share, 0)) * BINS, BINS - 1);
}

static double area_in_region(const view *v, const sl_turned_box *box) {
    double area = 1;
    for (int i = 1; i < 3; i++) {
        double low = sl_max(box->min[i], v->region.min[i]);
        area *= sl_max(sl_min(box->max[i], v->region.max[i]) - low, 0);
    }
    return area;
}

static bool add_slices(const view *v) {
    const sl_turned_box *boxes = v->slicer->ahead.items;
    float farthest = v->cell.max[0];
    for (size_t i = 0; i < v->slicer->ahead.count; i++) {
        farthest = (float)sl_max(farthest, sl_min(boxes[i].max[0], v->region.max[0]));
    }
    // By how much the seen area shrinks in each bin, and where the last of it ends.
    double loss_m2[BINS] = {0};
    float ends[BINS];
    for (int bin = 0; bin < BINS; bin++) {
        ends[bin] = v->cell.max[0];
    }
    for (size_t i = 0; i < v->slicer->ahead.count && farthest > v->cell.max[0]; i++) {
        double area = area_in_region(v, &boxes[i]);
        if (boxes[i].max[0] < farthest) {
            int bin = bin_at(v, boxes[i].max[0], farthest);
            loss_m2[bin] += area;
            ends[bin] = (float)sl_max(ends[bin], boxes[i].max[0]);
        }
        // A box that follows another overlaps it by two margins, and must cancel it.
        double start = boxes[i].min[0] + 2 * v->margin_m;
        loss_m2[bin_at(v, start, farthest)] -= start >= v->cell.max[0] ? area : 0;
    }
    bool ok = add_slice(v, farthest) && add_slice(v, v->cell.max[0]);
    for (int first = 0; ok && first < BINS; first += BINS_A_PLANE) {
        int best = first;
        for (int bin = first; bin < first + BINS_A_PLANE; bin++) {
            best = loss_m2[bin] > loss_m2[best] ? bin : best;
        }
        ok = !(loss_m2[best] > 0) || add_slice(v, ends[best]);
    }
    return ok;
}

/// Along the axis on which it is widest.
static double gap_between(sl_box a, sl_box b) {
    return sl_max(sl_box_longest_side((sl_box){a.max, b.min}),
                  sl_box_longest_side((sl_box){b.max, a.min}));
}

/// A solver lists boxes in an order that keeps neighbours together, and there may be a million. The
/// bounds of boxes on one side of a flat wall stay on that side, so lumps lose little depth.
static bool lump_boxes(sl_slicer *slicer, sl_box cell, const sl_box *boxes, size_t count) {
    slicer->lumps.count = 0;
    for (size_t i = 0; i < count;) {
        sl_box lump = boxes[i];
        double widest_m = LUMP_WIDTH_SHARE * gap_between(cell, lump);
        while (++i < count && sl_box_longest_side(sl_box_union(lump, boxes[i])) <= widest_m) {
            lump = sl_box_union(lump, boxes[i]);
        }
        if (!SL_PUSH(&slicer->lumps, lump)) {
            return false;
        }
    }
    return true;
}

bool sl_find_rectangles(sl_slicer *slicer, sl_box cell, sl_box region, const sl_box *reached,
                        size_t reached_count) {
    double extent_m = sl_max(sl_vec3_length(region.min), sl_vec3_length(region.max));
    view v = {.slicer = slicer, .margin_m = CLEARANCE_M + CLEARANCE_SHARE * extent_m};
    slicer->rectangles.count = 0;
    bool ok = lump_boxes(slicer, cell, reached, reached_count) &&
              SL_RESERVE(&slicer->ahead, slicer->lumps.count) &&
              SL_RESERVE(&slicer->cut, slicer->lumps.count);
    for (int direction = 0; ok && direction < 6; direction++) {
        v.axis = direction / 2;
        v.backward = direction % 2;
        v.cell = turn(&v, cell, v.margin_m);
        v.region = turn(&v, region, v.margin_m);
        for (int i = 0; i < SL_SPOTS; i++) {
            v.spots[i] = turn(&v, (sl_box){slicer->spots[i], slicer->spots[i]}, 0);
        }
        slicer->ahead.count = 0;
        for (size_t i = 0; i < slicer->lumps.count; i++) {
            sl_turned_box box = turn(&v, slicer->lumps.items[i], v.margin_m);
            slicer->ahead.items[slicer->ahead.count] = box;
            slicer->ahead.count += box.max[0] > v.cell.max[0];
        }
        ok = add_slices(&v);
    }
    return ok;
}
