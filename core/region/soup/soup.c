/// Splits beams, depth first, for as long as they reach objects that are still in doubt. A beam
/// that is as fine as it may get makes all that it touches visible, so no other is split for those.
#include "region/soup/soup.h"

#include "base/error.h"
#include "region/soup/beams_portable.h"
#include "region/soup/facet.h"
#include "scene/scene.h"

#include <string.h>

/// Some ten times a float's rounding.
static const double SLACK = 1e-6;

/// Lines in one view, mirrored so that they climb. The offset is at the back of the cell.
typedef struct span {
    double offset;
    double offset_range;
    double slope;
    double slope_range;
} span;

typedef struct search {
    sl_soup_solver *soup;
    sl_flood_kernel *kernel;
    sl_box bounds;
    sl_marks *visible;
    bool wants_reach;
    int levels;
    uint64_t budget;
    int axis; ///< The one that the lines in hand run along most.
    uint32_t octant;
    bool ok;
} search;

static double sign_on(const search *self, int axis) {
    return self->octant >> axis & 1 ? -1 : 1;
}

/// Where the lines leave the cell behind, on a mirrored axis.
static double back_on(const search *self, int axis) {
    double sign = sign_on(self, axis);
    return sign * sl_along(sign > 0 ? self->bounds.min : self->bounds.max, axis);
}

/// One of four: bit 0 takes the upper half of the offsets, and bit 1 that of the slopes.
static span quarter_of(span whole, int which) {
    span part = {whole.offset, whole.offset_range / 2, whole.slope, whole.slope_range / 2};
    part.offset += which & 1 ? part.offset_range : 0;
    part.slope += which & 2 ? part.slope_range : 0;
    return part;
}

/// Strip 4a + b is quarter b of quarter a. Each is widened by more than its rounding.
static void set_view(const search *self, sl_view *view, int axis, span whole) {
    const sl_flood *flood = &self->soup->flood;
    double back = back_on(self, self->axis);
    double sign = sign_on(self, axis);
    double slack_m = 2 * SLACK * (fabs(back) + fabs(whole.offset) + whole.offset_range);
    sl_strip_edges *least = sign > 0 ? &view->low : &view->high;
    sl_strip_edges *most = sign > 0 ? &view->high : &view->low;
    view->axis = axis;
    least->depth_index = flood->near_index;
    most->depth_index = flood->far_index;
    for (int i = 0; i < SL_STRIPS; i++) {
        span strip = quarter_of(quarter_of(whole, i / 4), i % 4);
        double gentlest = strip.slope * (1 - SLACK);
        double steepest = (strip.slope + strip.slope_range) * (1 + SLACK);
        least->slope[i] = (float)(sign * gentlest * flood->sign);
        most->slope[i] = (float)(sign * steepest * flood->sign);
        least->offset[i] = (float)(sign * (strip.offset - slack_m - gentlest * back));
        most->offset[i] =
            (float)(sign * (strip.offset + strip.offset_range + slack_m - steepest * back));
    }
}

/// The beams that touch an object which is still in doubt.
static sl_beams doubtful_beams(const search *self, sl_touches *doubts) {
    sl_beams beams = {0};
    size_t kept = 0;
    for (size_t i = 0; i < doubts->count; i++) {
        if (!sl_is_marked(&self->soup->settled, doubts->items[i].target)) {
            beams = beams_either(beams, doubts->items[i].beams);
            doubts->items[kept++] = doubts->items[i];
        }
    }
    doubts->count = kept;
    return beams;
}

/// Of `beams`, those in one quarter of each view, as the beams of a packet for those quarters.
static sl_beams magnify(sl_beams beams, int first, int second) {
    sl_beams finer;
    for (int row = 0; row < SL_STRIPS; row++) {
        unsigned bits = (unsigned)beams.rows[4 * second + row / 4] >> 4 * first;
        finer.rows[row] = (uint16_t)((bits & 1) * 0xf + (bits & 2) * 0x78 + (bits & 4) * 0x3c0 +
                                     (bits & 8) * 0x1e00);
    }
    return finer;
}

/// A level is given up each time that the work passes the budget again.
static bool is_finest(const search *self, int level) {
    return (uint64_t)level + 1 + self->soup->flood.work / self->budget >= (uint64_t)self->levels;
}

static void trace(search *self, int level, const span spans[2], sl_beams beams) {
    sl_soup_solver *soup = self->soup;
    sl_touches *rooms = &soup->rooms[level];
    sl_touches *doubts = &soup->doubts[level];
    for (int view = 0; view < 2; view++) {
        set_view(self, &soup->flood.views[view], (self->axis + 1 + view) % 3, spans[view]);
    }
    soup->flood.beams = beams;
    self->ok = self->ok && self->kernel(&soup->flood, rooms, doubts);
    sl_beams doubtful = doubtful_beams(self, doubts);
    sl_beams split = {0};
    for (int i = 0; self->ok && i < SL_STRIPS && doubts->count > 0 && !is_finest(self, level);
         i++) {
        sl_beams block = beams_both(doubtful, beams_crossing(0xfU << i % 4 * 4, 0xfU << i / 4 * 4));
        if (beams_any(block)) {
            const span quarters[2] = {quarter_of(spans[0], i % 4), quarter_of(spans[1], i / 4)};
            trace(self, level + 1, quarters, magnify(block, i % 4, i / 4));
            split = beams_either(split, block);
            doubtful = doubtful_beams(self, doubts);
        }
    }
    for (size_t i = 0; i < doubts->count; i++) {
        if (beams_any(beams_except(doubts->items[i].beams, split))) {
            sl_mark(self->visible, doubts->items[i].target);
            sl_mark(&soup->settled, doubts->items[i].target);
        }
    }
    for (size_t i = 0; self->wants_reach && i < rooms->count; i++) {
        if (beams_any(beams_except(rooms->items[i].beams, split))) {
            sl_mark(&soup->reached, rooms->items[i].target);
        }
    }
}

/// The lines of `self->octant` that run most along `self->axis`: their slopes are from 0 to 1.
static void trace_pyramid(search *self) {
    sl_flood *flood = &self->soup->flood;
    sl_vec3 size = sl_box_size(self->bounds);
    flood->sign = (float)sign_on(self, self->axis);
    flood->near_index = self->axis + (flood->sign > 0 ? 0 : 3);
    flood->far_index = self->axis + (flood->sign > 0 ? 3 : 0);
    flood->start = sl_float_down(back_on(self, self->axis));
    flood->end = INFINITY;
    int fans = 2;
    for (int fan = 0; fan < fans * fans; fan++) {
        span spans[2];
        for (int view = 0; view < 2; view++) {
            int axis = (self->axis + 1 + view) % 3;
            double slope = (double)(view ? fan / fans : fan % fans) / fans;
            double drop = (slope + 1.0 / fans) * sl_along(size, self->axis);
            spans[view] =
                (span){back_on(self, axis) - drop, sl_along(size, axis) + drop, slope, 1.0 / fans};
        }
        trace(self, 0, spans, beams_crossing(UINT16_MAX, UINT16_MAX));
    }
}

static bool add_start(sl_flood *flood, sl_box bounds, uint32_t room) {
    sl_link_record start = {.target = room};
    const float *box = flood->rooms[room].box;
    bool meets = true;
    for (int axis = 0; axis < 3; axis++) {
        start.box[axis] = fmaxf(box[axis], sl_float_down(sl_along(bounds.min, axis)));
        start.box[3 + axis] = fminf(box[3 + axis], sl_float_up(sl_along(bounds.max, axis)));
        meets = meets && start.box[axis] <= start.box[3 + axis];
    }
    return !meets || SL_PUSH(&flood->starts, start);
}

/// Lists the rooms that meet the cell, under the tile whose subtree runs from `number` up to `end`.
static sl_status find_starts(sl_flood *flood, const sl_scene *scene, sl_box bounds, size_t number,
                             size_t end, int depth, sl_error *error) {
    if (number >= end || depth == SL_DEEPEST_TILE) {
        return sl_scene_fail_damaged(scene, error);
    }
    const sl_tile_record *tile =
        (const sl_tile_record *)scene->file.sections[SL_SECTION_TILES].records + number;
    bool is_leaf = tile->axis == SL_TILE_LEAF;
    if (is_leaf ? (uint64_t)tile->first + tile->room_count > flood->room_count
                : tile->axis > SL_TILE_LEAF || tile->first >= end) {
        return sl_scene_fail_damaged(scene, error);
    }
    for (uint32_t i = 0; is_leaf && i < tile->room_count; i++) {
        if (!add_start(flood, bounds, tile->first + i)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (!is_leaf && sl_along(bounds.min, (int)tile->axis) <= tile->lower_end) {
        SL_TRY(find_starts(flood, scene, bounds, number + 1, tile->first, depth + 1, error));
    }
    if (!is_leaf && sl_along(bounds.max, (int)tile->axis) >= tile->upper_end) {
        SL_TRY(find_starts(flood, scene, bounds, tile->first > number ? tile->first : end, end,
                           depth + 1, error));
    }
    return SL_OK;
}

/// The places need no particular values, but they are read.
static bool make_places(sl_u32s *places, size_t count) {
    size_t old_count = places->count;
    if (count > old_count) {
        if (!SL_RESIZE(places, count)) {
            return false;
        }
        memset(places->items + old_count, 0, (count - old_count) * sizeof *places->items);
    }
    return true;
}

static sl_status prepare(sl_soup_solver *soup, const sl_scene *scene, const sl_soup_query *query,
                         const sl_marks *visible, sl_error *error) {
    const sl_section *sections = scene->file.sections;
    sl_flood *flood = &soup->flood;
    if (sections[SL_SECTION_ROOMS].count == 0) {
        return sl_scene_fail_damaged(scene, error);
    }
    if (query->smallest_gap_m < scene->info.smallest_gap_m) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the soup solver closes cracks at import; import the scene again with "
                       "--smallest-gap %g",
                       query->smallest_gap_m);
    }
    flood->rooms = sections[SL_SECTION_ROOMS].records;
    flood->links = sections[SL_SECTION_LINKS].records;
    flood->room_count = (uint32_t)sections[SL_SECTION_ROOMS].count - 1;
    flood->link_count = (uint32_t)sections[SL_SECTION_LINKS].count;
    flood->object_count = scene->info.object_count;
    flood->settled = &soup->settled;
    flood->starts.count = 0;
    flood->work = 0;
    if (!make_places(&flood->place_of_room, flood->room_count) ||
        !make_places(&flood->place_of_object, flood->object_count) ||
        !sl_marks_reset(&soup->reached, flood->room_count) ||
        !sl_marks_reset(&soup->settled, flood->object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t word = 0; word < (flood->object_count + 63) / 64; word++) {
        sl_mark(&soup->settled, word * 64);
        soup->settled.words.items[word] =
            visible->words.items[word] |
            (query->candidates ? ~query->candidates->words.items[word] : 0);
    }
    return find_starts(flood, scene, query->bounds, 0, sections[SL_SECTION_TILES].count, 0, error);
}

static bool list_reached(sl_soup_solver *soup, sl_boxes *reached) {
    if (!sl_marks_list(&soup->reached, &soup->listed) || !SL_RESIZE(reached, soup->listed.count)) {
        return false;
    }
    for (size_t i = 0; i < reached->count; i++) {
        const float *box = soup->flood.rooms[soup->listed.items[i]].box;
        reached->items[i] = (sl_box){{box[0], box[1], box[2]}, {box[3], box[4], box[5]}};
    }
    return true;
}

static sl_flood_kernel *choose_kernel(bool portable) {
#ifdef __x86_64__
    if (!portable && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
        return sl_flood_avx512;
    }
    if (!portable && __builtin_cpu_supports("avx2")) {
        return sl_flood_avx2;
    }
#endif
    (void)portable;
    return sl_flood_portable;
}

sl_status sl_solve_soup(sl_soup_solver *soup, const sl_scene *scene, const sl_soup_query *query,
                        sl_marks *visible, sl_boxes *reached, sl_error *error) {
    SL_TRY(prepare(soup, scene, query, visible, error));
    search self = {.soup = soup,
                   .kernel = choose_kernel(query->portable),
                   .bounds = query->bounds,
                   .visible = visible,
                   .wants_reach = reached != NULL,
                   .levels = query->hurried ? 2 : 3,
                   .budget = 2e7,
                   .ok = true};
    for (self.octant = 0; self.octant < 8; self.octant++) {
        for (self.axis = 0; self.axis < 3 && query->octants >> self.octant & 1; self.axis++) {
            trace_pyramid(&self);
        }
    }
    return self.ok && (!reached || list_reached(soup, reached)) ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_soup_solver_release(sl_soup_solver *soup) {
    SL_RELEASE(&soup->flood.starts);
    SL_RELEASE(&soup->flood.place_of_room);
    SL_RELEASE(&soup->flood.place_of_object);
    SL_RELEASE(&soup->flood.queue);
    sl_marks_release(&soup->settled);
    sl_marks_release(&soup->reached);
    SL_RELEASE(&soup->listed);
    for (int level = 0; level < SL_SOUP_MOST_LEVELS; level++) {
        SL_RELEASE(&soup->rooms[level]);
        SL_RELEASE(&soup->doubts[level]);
    }
}
