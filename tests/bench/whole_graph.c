#include "bench/whole_graph.h"

#include "layers/pair.h"
#include "support/files.h"

static const uint32_t SORTED = UINT32_MAX;

typedef struct node {
    size_t first_occluder;
    size_t occluder_end;
    uint32_t time; ///< Of its visit, from 1. `SORTED` once its component is.
} node;

typedef struct graph {
    SL_ARRAY(sl_posed) posed;
    SL_ARRAY(sl_extents) extents;
    SL_ARRAY(node) nodes;
    sl_u32s occluders;
    sl_u32s stack;
    sl_u32s order; ///< Front to back.
    uint32_t time;
    test_graph_sort result;
} graph;

static void find_arcs(graph *g) {
    sl_sorter_counters counters = {0};
    const sl_extents *extents = g->extents.items;
    const uint32_t count = (uint32_t)g->extents.count;
    for (uint32_t back = 0; back < count; back++) {
        const sl_extent_limits limits = sl_limits_of(&extents[back], 0);
        size_t first = g->occluders.count;
        for (uint32_t front = 0; front < count; front++) {
            if (sl_extents_meet(&extents[front], &limits) && front != back &&
                sl_pair_occludes(&g->posed.items[front], &g->posed.items[back],
                                 &(sl_pair_memory){0}, &counters)) {
                TEST_REQUIRE(SL_PUSH(&g->occluders, front), "out of memory");
            }
        }
        g->nodes.items[back] = (node){first, g->occluders.count, 0};
    }
    g->result.pairs_tested = counters.pairs_tested;
}

/// Tarjan's search. Returns the earliest visit that the object's occluders lead back to.
static uint32_t visit(graph *g, uint32_t object) {
    node *at = &g->nodes.items[object];
    at->time = ++g->time;
    uint32_t earliest = at->time;
    size_t base = g->stack.count;
    g->stack.items[g->stack.count++] = object;
    for (size_t i = at->first_occluder; i < at->occluder_end; i++) {
        uint32_t front = g->occluders.items[i];
        uint32_t time = g->nodes.items[front].time ? g->nodes.items[front].time : visit(g, front);
        earliest = time < earliest ? time : earliest;
    }
    if (earliest == at->time) {
        size_t size = g->stack.count - base;
        g->result.in_cycles += size > 1 ? size : 0;
        while (g->stack.count > base) {
            uint32_t member = g->stack.items[--g->stack.count];
            g->nodes.items[member].time = SORTED;
            g->order.items[g->order.count++] = member;
        }
    }
    return earliest;
}

test_graph_sort test_sort_whole_graph(sl_vec3 eye, const sl_placed_shape *objects, size_t count) {
    graph g = {0};
    TEST_REQUIRE(SL_RESIZE(&g.posed, count) && SL_RESIZE(&g.extents, count) &&
                     SL_RESIZE(&g.nodes, count) && SL_RESERVE(&g.stack, count) &&
                     SL_RESERVE(&g.order, count),
                 "out of memory");
    for (size_t i = 0; i < count; i++) {
        TEST_REQUIRE(
            sl_pose(&objects[i], eye, SL_DEFAULT_CONTACT_M, &g.posed.items[i], &g.extents.items[i]),
            "an object is out of reach");
    }
    find_arcs(&g);
    for (uint32_t i = 0; i < count; i++) {
        if (g.nodes.items[i].time == 0) {
            visit(&g, i);
        }
    }
    SL_RELEASE(&g.posed);
    SL_RELEASE(&g.extents);
    SL_RELEASE(&g.nodes);
    SL_RELEASE(&g.occluders);
    SL_RELEASE(&g.stack);
    SL_RELEASE(&g.order);
    return g.result;
}
