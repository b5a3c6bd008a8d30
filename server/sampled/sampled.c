// Rays are cast in rounds. Each round is shared out among the tactics by what they have found
// lately, and the search ends when a long run of rays finds next to nothing.
#include "sampled/sampled.h"

#include "base/error.h"
#include "sampled/tactics.h"

/// At an effort of 1 and in all octants, a search ends once this many rays find next to nothing.
static const double PATIENCE_RAYS = 50000;
/// "Next to nothing", as a share of the objects that rays have met.
static const double NEGLIGIBLE_SHARE = 0.002;
/// The part of each round that is shared equally, so that a tactic can come back into use.
static const double EQUAL_SHARE = 0.4;
/// What is left of a tactic's record after each round.
static const double MEMORY = 0.9;

enum {
    RAYS_A_ROUND = 2048
};

typedef struct record {
    double finds;
    double rays;
} record;

static void run_round(sl_search *search, record *records) {
    double yields[SL_TACTIC_COUNT];
    double total = 0;
    for (int i = 0; i < SL_TACTIC_COUNT; i++) {
        yields[i] = records[i].finds / (records[i].rays + 1);
        total += yields[i];
    }
    for (int i = 0; i < SL_TACTIC_COUNT; i++) {
        double earned = total > 0 ? yields[i] / total : 1.0 / SL_TACTIC_COUNT;
        double share = EQUAL_SHARE / SL_TACTIC_COUNT + (1 - EQUAL_SHARE) * earned;
        uint64_t rays = search->rays;
        uint64_t finds = search->finds;
        while (search->ok && (double)(search->rays - rays) < share * RAYS_A_ROUND) {
            SL_TACTICS[i](search);
        }
        records[i].finds = records[i].finds * MEMORY + (double)(search->finds - finds);
        records[i].rays = records[i].rays * MEMORY + (double)(search->rays - rays);
    }
}

/// Drops the candidates that are found, and says whether that was all of them.
static bool has_every_candidate(sl_search *search) {
    sl_u32s *list = &search->candidates;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        list->items[kept] = list->items[i];
        kept += !sl_is_marked(search->visible, list->items[i]);
    }
    list->count = kept;
    return search->query.candidates && kept == 0;
}

sl_status sl_solve_sampled(sl_search *search, const sl_tracer *tracer, const sl_query *query,
                           const sl_region_options *options, sl_marks *visible, sl_error *error) {
    bool has_eyes = sl_search_begin(search, tracer, query, options->smallest_gap_m, visible);
    double patience =
        PATIENCE_RAYS * options->effort * __builtin_popcount(query->octants) / SL_OCTANTS;
    record records[SL_TACTIC_COUNT] = {0};
    // The run of rays starts again whenever it has found enough, so the objects bound the work.
    uint64_t rays = 0;
    uint64_t finds = 0;
    while (has_eyes && search->ok && !sl_is_interrupted(query) && !has_every_candidate(search) &&
           (double)(search->rays - rays) < patience) {
        run_round(search, records);
        if ((double)(search->finds - finds) > NEGLIGIBLE_SHARE * (double)search->leads.count) {
            rays = search->rays;
            finds = search->finds;
        }
    }
    if (sl_is_interrupted(query)) {
        return SL_FAIL_INTERRUPTED(error);
    }
    return search->ok ? SL_OK : SL_FAIL_MEMORY(error);
}
