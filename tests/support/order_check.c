#include "support/order_check.h"

#include "support/box_cloud.h"
#include "support/files.h"

enum {
    BLIND_ONE_IN = 4
};

static const uint32_t UNRANKED = UINT32_MAX;
/// More than the rounding of a distance along a ray.
static const double ROUNDING_M = 1e-6;

static void require_starts(const uint32_t *starts, size_t count, size_t total, const char *name) {
    TEST_REQUIRE(starts[0] == 0 && starts[count] == total, "the %s leave something out", name);
    for (size_t i = 0; i < count; i++) {
        TEST_REQUIRE(starts[i] < starts[i + 1], "one of the %s is empty", name);
    }
}

static int compare_overlaps(const void *a, const void *b) {
    const sl_overlap *first = a;
    const sl_overlap *second = b;
    int by_back = sl_compare_u32(&first->back, &second->back);
    return by_back != 0 ? by_back : sl_compare_u32(&first->front, &second->front);
}

static bool has_overlap(const sl_order *order, uint32_t front, uint32_t back) {
    const sl_overlap wanted = {front, back};
    return order->overlap_count > 0 &&
           bsearch(&wanted, order->overlaps, order->overlap_count, sizeof wanted, compare_overlaps);
}

static void require_overlaps(const sl_order *order) {
    size_t layer = 0;
    for (size_t i = 0; i < order->overlap_count; i++) {
        const sl_overlap *at = &order->overlaps[i];
        TEST_REQUIRE(i == 0 || compare_overlaps(at - 1, at) < 0, "the overlaps do not ascend");
        TEST_REQUIRE(at->back < order->sprite_count, "an overlap names no sprite");
        while (order->layer_starts[layer + 1] <= at->back) {
            layer++;
        }
        TEST_REQUIRE(at->front >= order->layer_starts[layer] &&
                         at->front < order->layer_starts[layer + 1],
                     "an overlap joins two layers");
        TEST_REQUIRE(!has_overlap(order, at->back, at->front), "an overlap is there both ways");
    }
}

static size_t index_of(const test_bodies *bodies, uint64_t id) {
    for (size_t i = 0; i < bodies->count; i++) {
        if (bodies->items[i].id == id) {
            return i;
        }
    }
    test_abort("the order has an id that was not given");
}

test_ranking test_rank(const sl_order *order, const test_bodies *bodies) {
    TEST_REQUIRE(order->object_count == bodies->count, "the order has %zu objects of %zu",
                 order->object_count, bodies->count);
    require_starts(order->sprite_starts, order->sprite_count, order->object_count, "sprites");
    require_starts(order->layer_starts, order->layer_count, order->sprite_count, "layers");
    require_overlaps(order);
    test_ranking ranking = {.order = order};
    for (size_t i = 0; i < bodies->count; i++) {
        TEST_REQUIRE(SL_PUSH(&ranking.sprites, UNRANKED) && SL_PUSH(&ranking.layers, UNRANKED),
                     "out of memory");
    }
    uint32_t sprite = 0;
    uint32_t layer = 0;
    for (size_t i = 0; i < bodies->count; i++) {
        sprite += i == order->sprite_starts[sprite + 1];
        layer += sprite == order->layer_starts[layer + 1];
        size_t body = index_of(bodies, order->objects[i]);
        TEST_REQUIRE(ranking.sprites.items[body] == UNRANKED, "the order has an id twice");
        ranking.sprites.items[body] = sprite;
        ranking.layers.items[body] = layer;
    }
    return ranking;
}

void test_release_ranking(test_ranking *ranking) {
    SL_RELEASE(&ranking->sprites);
    SL_RELEASE(&ranking->layers);
}

bool test_ranking_allows(const test_ranking *ranking, size_t front, size_t back) {
    const uint32_t *layers = ranking->layers.items;
    const uint32_t *sprites = ranking->sprites.items;
    if (layers[front] != layers[back]) {
        return layers[front] < layers[back];
    }
    return sprites[front] == sprites[back] ||
           has_overlap(ranking->order, sprites[front], sprites[back]);
}

/// Names two bodies that are together in `fine` and apart in `coarse`, or gives NULL.
static const char *find_parted(const sl_u32s *fine, const sl_u32s *coarse, const char *fault) {
    TEST_REQUIRE(fine->count == coarse->count, "the groups are of different bodies");
    for (size_t i = 0; i < fine->count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (fine->items[i] == fine->items[j] && coarse->items[i] != coarse->items[j]) {
                return test_format("%zu and %zu %s", j, i, fault);
            }
        }
    }
    return NULL;
}

bool test_same_groups(const sl_u32s *a, const sl_u32s *b) {
    return !find_parted(a, b, "differ") && !find_parted(b, a, "differ");
}

typedef struct meeting {
    size_t body;
    test_span span;
} meeting;

typedef SL_ARRAY(meeting) meetings;

static void judge_ray(const test_ranking *ranking, const meetings *met, double contact_m,
                      test_ray_tally *tally) {
    bool is_telling = false;
    bool is_wrong = false;
    for (size_t i = 0; i < met->count; i++) {
        for (size_t j = 0; j < met->count; j++) {
            const meeting *front = &met->items[i];
            const meeting *back = &met->items[j];
            if (back->span.far_m - front->span.near_m > contact_m + ROUNDING_M) {
                const uint32_t *sprites = ranking->sprites.items;
                is_telling = is_telling || sprites[front->body] != sprites[back->body];
                is_wrong = is_wrong || !test_ranking_allows(ranking, front->body, back->body);
            }
        }
    }
    tally->rays++;
    tally->telling += is_telling;
    tally->wrong += is_wrong;
}

void test_cast_at_order(const test_ranking *ranking, const test_outlines *outlines,
                        double contact_m, size_t ray_count, sl_random *random,
                        test_ray_tally *tally) {
    meetings met = {0};
    size_t aimed = sl_random_below(random, UINT32_MAX);
    for (size_t ray = 0; ray < ray_count && outlines->count > 0; ray++) {
        sl_vec3 direction = ray % BLIND_ONE_IN == 0
                                ? test_random_direction(random)
                                : test_aim_at(&outlines->items[aimed++ % outlines->count], random);
        met.count = 0;
        for (size_t i = 0; i < outlines->count; i++) {
            test_span span;
            if (test_find_span(&outlines->items[i], direction, &span)) {
                TEST_REQUIRE(SL_PUSH(&met, (meeting){i, span}), "out of memory");
            }
        }
        judge_ray(ranking, &met, contact_m, tally);
    }
    SL_RELEASE(&met);
}

/// A square table of bits: a row for each front, and a column for each back.
typedef struct graph {
    size_t count;
    size_t row_words;
    uint64_t *bits;
} graph;

static graph empty_graph(size_t count) {
    graph g = {count, count / 64 + 1, NULL};
    g.bits = calloc(count + 1, g.row_words * sizeof(uint64_t));
    TEST_REQUIRE(g.bits, "out of memory");
    return g;
}

static bool has_arc(const graph *g, size_t front, size_t back) {
    return g->bits[front * g->row_words + back / 64] >> (back % 64) & 1;
}

static void add_arc(graph *g, size_t front, size_t back) {
    g->bits[front * g->row_words + back / 64] |= (uint64_t)1 << (back % 64);
}

static void add_row(graph *g, size_t to, size_t from) {
    for (size_t i = 0; i < g->row_words; i++) {
        g->bits[to * g->row_words + i] |= g->bits[from * g->row_words + i];
    }
}

/// The graph between groups, whose labels are below the count of bodies.
static graph between_groups(const graph *g, const sl_u32s *groups) {
    graph between = empty_graph(g->count);
    for (size_t front = 0; front < g->count; front++) {
        for (size_t back = 0; back < g->count; back++) {
            if (has_arc(g, front, back)) {
                add_arc(&between, groups->items[front], groups->items[back]);
            }
        }
    }
    return between;
}

static sl_u32s single_groups(size_t count) {
    sl_u32s groups = {0};
    for (uint32_t i = 0; i < count; i++) {
        TEST_REQUIRE(SL_PUSH(&groups, i), "out of memory");
    }
    return groups;
}

/// Joins the groups that have arcs both ways in `between`, and returns whether there were any.
static bool join_mutual(const graph *between, sl_u32s *groups) {
    bool has_joined = false;
    for (size_t a = 0; a < between->count; a++) {
        for (size_t b = 0; b < a; b++) {
            uint32_t kept = groups->items[b];
            uint32_t gone = groups->items[a];
            if (kept != gone && has_arc(between, a, b) && has_arc(between, b, a)) {
                for (size_t i = 0; i < groups->count; i++) {
                    groups->items[i] = groups->items[i] == gone ? kept : groups->items[i];
                }
                has_joined = true;
            }
        }
    }
    return has_joined;
}

static sl_u32s find_sprites(const graph *g) {
    sl_u32s groups = single_groups(g->count);
    for (bool has_joined = true; has_joined;) {
        graph between = between_groups(g, &groups);
        has_joined = join_mutual(&between, &groups);
        free(between.bits);
    }
    return groups;
}

/// By Warshall's closure: two bodies are together if each reaches the other.
static sl_u32s find_components(const graph *g) {
    sl_u32s groups = single_groups(g->count);
    graph reach = between_groups(g, &groups);
    for (size_t through = 0; through < g->count; through++) {
        for (size_t from = 0; from < g->count; from++) {
            if (has_arc(&reach, from, through)) {
                add_row(&reach, from, through);
            }
        }
    }
    join_mutual(&reach, &groups);
    free(reach.bits);
    return groups;
}

static const char *check_arcs(const test_ranking *ranking, const graph *sure, const graph *maybe) {
    for (size_t front = 0; front < sure->count; front++) {
        for (size_t back = 0; back < sure->count; back++) {
            if (has_arc(sure, front, back) && !test_ranking_allows(ranking, front, back)) {
                return test_format("%zu occludes %zu, against the order", front, back);
            }
        }
    }
    const char *fault = NULL;
    graph between = between_groups(maybe, &ranking->sprites);
    for (size_t i = 0; i < ranking->order->overlap_count; i++) {
        sl_overlap overlap = ranking->order->overlaps[i];
        if (!has_arc(&between, overlap.front, overlap.back)) {
            fault = test_format("sprite %u does not overlap %u", overlap.front, overlap.back);
        }
    }
    free(between.bits);
    return fault;
}

/// More arcs only ever make groups coarser, so the right ones lie between these two.
static void check_groups(const sl_u32s *groups, sl_u32s finest, sl_u32s coarsest, const char *name,
                         test_graph_verdict *verdict) {
    const char *fault = find_parted(&finest, groups, "are apart");
    fault = fault ? fault : find_parted(groups, &coarsest, "are together for no reason");
    if (fault && !verdict->fault) {
        verdict->fault = test_format("%s: %s", name, fault);
    }
    verdict->is_exact = verdict->is_exact && test_same_groups(&finest, &coarsest);
    SL_RELEASE(&finest);
    SL_RELEASE(&coarsest);
}

test_graph_verdict test_check_graph(const test_ranking *ranking, const test_outlines *outlines,
                                    double contact_m) {
    graph sure = empty_graph(outlines->count);
    graph maybe = empty_graph(outlines->count);
    const test_outline *all = outlines->items;
    for (size_t front = 0; front < outlines->count; front++) {
        for (size_t back = 0; back < outlines->count; back++) {
            if (front != back && test_maybe_occludes(&all[front], &all[back])) {
                add_arc(&maybe, front, back);
                if (test_surely_occludes(&all[front], &all[back], contact_m)) {
                    add_arc(&sure, front, back);
                }
            }
        }
    }
    test_graph_verdict verdict = {check_arcs(ranking, &sure, &maybe), true};
    check_groups(&ranking->layers, find_components(&sure), find_components(&maybe), "layers",
                 &verdict);
    check_groups(&ranking->sprites, find_sprites(&sure), find_sprites(&maybe), "sprites", &verdict);
    free(sure.bits);
    free(maybe.bits);
    return verdict;
}
