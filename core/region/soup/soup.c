/// Splits beams, depth first, for as long as they reach objects that are still in doubt. A beam
/// that is as fine as it may get makes all that it touches visible, so no other is split for those.
#include "region/soup/soup.h"

#include "base/error.h"
#include "region/soup/beams_portable.h"
#include "scene/scene.h"

/// Some ten times a float's rounding.
static const double SLACK = 1e-6;

enum {
    /// The slopes of each view start in this many packets, which makes a beam about as wide from
    /// its slopes as from its offsets at three cells' distance.
    FANS = 2,
    HURRIED_LEVELS = 2,
    /// A level is given up each time that this many more boxes have been tested: about 70 ms.
    WORK_A_LEVEL = 6000000
};

/// Lines in one view. The offset is at the back of the cell.
typedef struct span {
    double offset;
    double offset_range;
    double slope;
    double slope_range;
} span;

typedef struct search {
    sl_soup_solver *soup;
    sl_flood_kernel *kernel;
    const sl_query *query;
    sl_marks *visible;
    bool wants_reach;
    int levels;
    bool ok;
} search;

/// One of four: bit 0 takes the upper half of the offsets, and bit 1 that of the slopes.
static span quarter_of(span whole, int which) {
    span part = {whole.offset, whole.offset_range / 2, whole.slope, whole.slope_range / 2};
    part.offset += which & 1 ? part.offset_range : 0;
    part.slope += which & 2 ? part.slope_range : 0;
    return part;
}

/// Strip 4a + b is quarter b of quarter a. Each is widened by more than its rounding.
static void set_view(sl_view *view, span whole, double back) {
    double slack_m = 2 * SLACK * (fabs(back) + fabs(whole.offset) + whole.offset_range);
    for (int i = 0; i < SL_STRIPS; i++) {
        span strip = quarter_of(quarter_of(whole, i / 4), i % 4);
        double gentlest = strip.slope * (1 - SLACK);
        double steepest = (strip.slope + strip.slope_range) * (1 + SLACK);
        view->low_slope[i] = (float)gentlest;
        view->high_slope[i] = (float)steepest;
        view->low[i] = (float)(strip.offset - slack_m - gentlest * back);
        view->high[i] = (float)(strip.offset + strip.offset_range + slack_m - steepest * back);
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

static bool is_finest(const search *self, int level) {
    return (uint64_t)level + 1 + self->soup->flood.work / WORK_A_LEVEL >= (uint64_t)self->levels;
}

static void trace(search *self, int level, const span spans[2], sl_beams beams) {
    sl_soup_solver *soup = self->soup;
    sl_touches *nodes = &soup->nodes[level];
    sl_touches *doubts = &soup->doubts[level];
    for (int view = 0; view < 2; view++) {
        set_view(&soup->flood.views[view], spans[view], soup->flood.graph.back[soup->flood.axis]);
    }
    soup->flood.beams = beams;
    self->ok =
        self->ok && !sl_is_interrupted(self->query) && self->kernel(&soup->flood, nodes, doubts);
    if (!self->ok) {
        return;
    }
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
    for (size_t i = 0; self->wants_reach && i < nodes->count; i++) {
        if (beams_any(beams_except(nodes->items[i].beams, split))) {
            sl_mark(&soup->reached, soup->flood.graph.room_of_node.items[nodes->items[i].target]);
        }
    }
}

/// The lines of the octant in hand that run most along `axis`: their slopes are from 0 to 1.
static void trace_pyramid(search *self, uint32_t axis) {
    sl_flood *flood = &self->soup->flood;
    sl_box bounds = self->query->bounds;
    sl_vec3 size = sl_box_size(sl_box_grow(bounds, SLACK * sl_vec3_length(bounds.min)));
    flood->axis = axis;
    for (int fan = 0; fan < FANS * FANS; fan++) {
        span spans[2];
        for (int view = 0; view < 2; view++) {
            int across = ((int)axis + 1 + view) % 3;
            double slope = (double)(view ? fan / FANS : fan % FANS) / FANS;
            double drop = (slope + 1.0 / FANS) * sl_along(size, (int)axis);
            spans[view] = (span){flood->graph.back[across] - drop, sl_along(size, across) + drop,
                                 slope, 1.0 / FANS};
        }
        trace(self, 0, spans, beams_crossing(UINT16_MAX, UINT16_MAX));
    }
}

/// A cell that is all in solids gets what touches it.
static sl_status mark_around(sl_soup_solver *soup, const sl_scene *scene, sl_box bounds,
                             sl_marks *visible, sl_error *error) {
    sl_graph *graph = &soup->flood.graph;
    SL_TRY(sl_graph_start(graph, scene, bounds, 0, error));
    bool ok = sl_graph_turn(graph, 0, bounds);
    for (uint32_t node = 0, count = (uint32_t)graph->nodes.count; ok && node < count; node++) {
        ok = sl_graph_open(graph, node, &soup->settled);
        for (uint32_t i = graph->nodes.items[node].objects; ok && i < graph->nodes.items[node].end;
             i++) {
            sl_mark(visible, graph->edges.items[i].target);
        }
        sl_mark(&soup->reached, graph->room_of_node.items[node]);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status prepare(sl_soup_solver *soup, const sl_scene *scene, const sl_query *query,
                         const sl_marks *visible, sl_error *error) {
    // A bake bounds each cell's octant by its neighbours', so there every room that a sightline can
    // cross must count.
    uint32_t shunned =
        SL_ROOM_IN_SEALED_SOLID | (query->octants == SL_ALL_OCTANTS ? SL_ROOM_IN_LEAKY_SOLID : 0);
    sl_flood *flood = &soup->flood;
    SL_TRY(sl_graph_start(&flood->graph, scene, query->bounds, shunned, error));
    uint32_t object_count = scene->info.object_count;
    flood->settled = &soup->settled;
    flood->visits.count = flood->work = 0;
    if (!sl_extend_with_zeros(&flood->place_of_object, object_count) ||
        !sl_marks_reset(&soup->reached, flood->graph.room_count) ||
        !sl_marks_reset(&soup->settled, object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t word = 0; word < (object_count + 63) / 64; word++) {
        sl_mark(&soup->settled, word * 64);
        soup->settled.words.items[word] =
            visible->words.items[word] |
            (query->candidates ? ~query->candidates->words.items[word] : 0);
    }
    if (scene->overlay) {
        sl_mark_all(&soup->settled, &scene->overlay->removed);
    }
    return SL_OK;
}

static bool list_reached(sl_soup_solver *soup, sl_boxes *reached) {
    if (!sl_marks_list(&soup->reached, &soup->listed) || !SL_RESIZE(reached, soup->listed.count)) {
        return false;
    }
    for (size_t i = 0; i < reached->count; i++) {
        const float *box = sl_graph_room(&soup->flood.graph, soup->listed.items[i])->box;
        reached->items[i] = sl_box_of_floats(box);
    }
    return true;
}

sl_flood_kernel *sl_choose_flood_kernel(bool portable) {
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
    SL_TRY(prepare(soup, scene, &query->asked, visible, error));
    search self = {.soup = soup,
                   .kernel = query->kernel,
                   .query = &query->asked,
                   .visible = visible,
                   .wants_reach = reached != NULL,
                   .levels = query->hurried ? HURRIED_LEVELS : SL_SOUP_LEVELS,
                   .ok = true};
    sl_graph *graph = &soup->flood.graph;
    if (graph->starts.count == 0) {
        SL_TRY(mark_around(soup, scene, query->asked.bounds, visible, error));
        graph->starts.count = 0;
    }
    for (uint32_t octant = 0; graph->starts.count > 0 && octant < SL_OCTANTS; octant++) {
        bool is_asked = query->asked.octants >> octant & 1;
        self.ok = self.ok && (!is_asked || sl_graph_turn(graph, octant, query->asked.bounds));
        for (uint32_t axis = 0; self.ok && is_asked && axis < 3; axis++) {
            trace_pyramid(&self, axis);
        }
    }
    if (!self.ok && sl_is_interrupted(&query->asked)) {
        return SL_FAIL_INTERRUPTED(error);
    }
    return self.ok && (!reached || list_reached(soup, reached)) ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_soup_solver_release(sl_soup_solver *soup) {
    sl_graph_release(&soup->flood.graph);
    SL_RELEASE(&soup->flood.visits);
    SL_RELEASE(&soup->flood.detours);
    SL_RELEASE(&soup->flood.detour_queue);
    SL_RELEASE(&soup->flood.listed);
    SL_RELEASE(&soup->flood.place_of_object);
    SL_RELEASE(&soup->flood.queue);
    sl_marks_release(&soup->settled);
    sl_marks_release(&soup->reached);
    SL_RELEASE(&soup->listed);
    for (int level = 0; level < SL_SOUP_LEVELS; level++) {
        SL_RELEASE(&soup->nodes[level]);
        SL_RELEASE(&soup->doubts[level]);
    }
}
