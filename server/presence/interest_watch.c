// Keeps each watched pair's state true from tick to tick.
//
// A hidden pair holds a proof: two cylinders that cannot see each other. It is tested again in the
// very tick in which either entity might leave its cylinder, so nobody is shown late. A shown pair
// is tested only now and then, as being late there does no harm.
#include "presence/interest_state.h"

#include "base/error.h"
#include "base/random.h"
#include "region/settings.h"

enum {
    /// A probe's cost grows with its length, and what a far peer's lingering gives away shrinks.
    FEWEST_TICKS_APART = 4,
    MOST_TICKS_APART = 16,
    METRES_A_TICK_APART = 10,
    /// Ticks in a row, so that one who passes behind a corner and back does not leave and enter.
    MISSES_TO_LEAVE = 4
};

/// A proof's slack grows while proofs are found and shrinks when one is not. Below the least it
/// would not outlast a tick, and is not tried.
static const double LEAST_SLACK_M = 0.1;
static const double MOST_SLACK_M = 2;
static const double SLACK_GROWTH = 1.5;
static const double SLACK_CUT = 0.25;

/// A shown pair that has moved no more than this needs no test.
static const double STILL_M = 0.01;

static sl_vec3 way_between(const sl_interest *interest, const sl_watched_pair *pair) {
    return sl_vec3_sub(interest->actors[pair->slots[0]].foot,
                       interest->actors[pair->slots[1]].foot);
}

/// How often a shown pair is tested.
static uint64_t ticks_apart(const sl_interest *interest, const sl_watched_pair *pair) {
    return (uint64_t)sl_clamp(sl_vec3_length(way_between(interest, pair)) / METRES_A_TICK_APART,
                              FEWEST_TICKS_APART, MOST_TICKS_APART);
}

static bool hears(const sl_interest *interest, const sl_watched_pair *pair) {
    const sl_vec3 apart = way_between(interest, pair);
    return sl_vec3_dot(apart, apart) < interest->hearing_m * interest->hearing_m;
}

static void find_reaches(const sl_interest *interest, const sl_watched_pair *pair,
                         sl_cylinder reaches[2]) {
    const sl_actor *a = &interest->actors[pair->slots[0]];
    const sl_actor *b = &interest->actors[pair->slots[1]];
    const double delay_s = sl_max(a->delay_s, b->delay_s);
    reaches[0] = sl_reach_of(interest, a, delay_s);
    reaches[1] = sl_reach_of(interest, b, delay_s);
}

/// Feet touch the rooms under a floor, which run on beneath its walls. So among rooms only eyes
/// look, at the cost of a probe each way.
static sl_status probe_from_eyes(sl_interest *interest, sl_watched_pair *pair, bool *may_see,
                                 sl_error *error) {
    *may_see = false;
    for (int i = 0; i < 2 && !*may_see; i++) {
        if (isfinite(pair->tested[i].eye_m)) {
            SL_TRY(sl_interest_probe(interest, sl_cylinder_eyes(&pair->tested[i]),
                                     sl_cylinder_end(&pair->tested[1 - i]), &pair->hint, may_see,
                                     error));
        }
    }
    return SL_OK;
}

static sl_status test(sl_interest *interest, sl_watched_pair *pair, const sl_cylinder reaches[2],
                      double slack_m, bool *may_see, sl_error *error) {
    for (int i = 0; i < 2; i++) {
        const sl_actor *actor = &interest->actors[pair->slots[i]];
        const double steepness = actor->climb_m_per_s < actor->speed_m_per_s
                                     ? actor->climb_m_per_s / actor->speed_m_per_s
                                     : 1;
        pair->tested[i] =
            sl_cylinder_grow(reaches[i], slack_m, slack_m * steepness, interest->floor_m);
    }
    if (sl_uses_soup(interest->scene, interest->region)) {
        return probe_from_eyes(interest, pair, may_see, error);
    }
    return sl_interest_probe(interest, sl_cylinder_end(&pair->tested[0]),
                             sl_cylinder_end(&pair->tested[1]), &pair->hint, may_see, error);
}

static sl_status watch_hidden(sl_interest *interest, sl_watched_pair *pair, bool *is_shown,
                              sl_error *error) {
    sl_cylinder reaches[2];
    find_reaches(interest, pair, reaches);
    *is_shown = hears(interest, pair);
    if (*is_shown || (sl_cylinder_holds(&pair->tested[0], &reaches[0]) &&
                      sl_cylinder_holds(&pair->tested[1], &reaches[1]))) {
        return SL_OK;
    }
    if (pair->slack_m >= LEAST_SLACK_M) {
        SL_TRY(test(interest, pair, reaches, pair->slack_m, is_shown, error));
        pair->slack_m =
            sl_min(pair->slack_m * (*is_shown ? SLACK_CUT : SLACK_GROWTH), MOST_SLACK_M);
        if (!*is_shown) {
            return SL_OK;
        }
    } else {
        pair->slack_m *= SLACK_GROWTH;
    }
    return test(interest, pair, reaches, 0, is_shown, error);
}

static bool has_stayed(const sl_interest *interest, const sl_watched_pair *pair,
                       const sl_cylinder reaches[2]) {
    bool has_stayed = pair->misses == 0 && pair->tested[0].radius_m >= 0;
    for (int i = 0; i < 2; i++) {
        const sl_cylinder near = sl_cylinder_grow(reaches[i], STILL_M, STILL_M, interest->floor_m);
        has_stayed = has_stayed && sl_cylinder_holds(&near, &pair->tested[i]);
    }
    return has_stayed;
}

static sl_status watch_shown(sl_interest *interest, sl_watched_pair *pair, bool *is_shown,
                             sl_error *error) {
    // Where one has jumped to must not be told to those who cannot see it.
    const bool has_jumped = interest->leashes.items[pair->slots[0]].has_jumped ||
                            interest->leashes.items[pair->slots[1]].has_jumped;
    *is_shown = true;
    if (interest->tick < pair->due_tick && !has_jumped) {
        return SL_OK;
    }
    pair->due_tick = interest->tick + ticks_apart(interest, pair);
    sl_cylinder reaches[2];
    find_reaches(interest, pair, reaches);
    if (hears(interest, pair)) {
        pair->tested[0].radius_m = -1; // Nothing is known of sight.
        pair->misses = 0;
    } else if (!has_stayed(interest, pair, reaches)) {
        bool may_see = true;
        SL_TRY(test(interest, pair, reaches, 0, &may_see, error));
        pair->misses = may_see ? 0 : pair->misses + 1;
        pair->due_tick = may_see ? pair->due_tick : interest->tick + 1;
        *is_shown = may_see || (pair->misses < MISSES_TO_LEAVE && !has_jumped);
    }
    return SL_OK;
}

static bool change(sl_interest *interest, sl_watched_pair *pair, bool is_shown) {
    pair->is_shown = is_shown;
    pair->misses = 0;
    pair->slack_m = LEAST_SLACK_M;
    pair->tested[0].radius_m = is_shown ? -1 : pair->tested[0].radius_m;
    // Pairs that enter together take turns to be tested.
    const uint64_t turn = sl_mix(sl_pair_key(pair->slots[0], pair->slots[1]));
    pair->due_tick = interest->tick + 1 + (is_shown ? turn % ticks_apart(interest, pair) : 0);
    return SL_PUSH(&interest->changes,
                   (sl_pair_change){{pair->slots[0], pair->slots[1]}, is_shown});
}

static void drop(sl_interest *interest, sl_watched_pair *pair) {
    const sl_watched_pair *last = &interest->pairs.items[--interest->pairs.count];
    *sl_map_find(&interest->number_of_pair, sl_pair_key(last->slots[0], last->slots[1])) =
        (uint64_t)(pair - interest->pairs.items);
    sl_map_remove(&interest->number_of_pair, sl_pair_key(pair->slots[0], pair->slots[1]));
    *pair = *last;
}

sl_status sl_interest_watch(sl_interest *interest, sl_error *error) {
    for (size_t i = 0; i < interest->pairs.count;) {
        sl_watched_pair *pair = &interest->pairs.items[i];
        const sl_leash *a = &interest->leashes.items[pair->slots[0]];
        const sl_leash *b = &interest->leashes.items[pair->slots[1]];
        const bool is_void = !a->is_present || !b->is_present || !(a->is_viewer || b->is_viewer);
        const bool is_out_of_sight =
            pair->found_tick < a->made_tick || pair->found_tick < b->made_tick;
        bool is_shown = false;
        if (!is_void && pair->is_shown) {
            SL_TRY(watch_shown(interest, pair, &is_shown, error));
        } else if (!is_void && !is_out_of_sight) {
            SL_TRY(watch_hidden(interest, pair, &is_shown, error));
        }
        if (is_shown != pair->is_shown && !change(interest, pair, is_shown)) {
            return SL_FAIL_MEMORY(error);
        }
        interest->news.pairs_shown += is_shown;
        if (!is_shown && (is_void || is_out_of_sight)) {
            drop(interest, pair);
        } else {
            i++;
        }
    }
    return SL_OK;
}
