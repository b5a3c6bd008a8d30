// Finds the pairs that are worth watching: by virtual occluders first, and then by a probe.
#include "presence/interest_state.h"

#include "base/error.h"
#include "base/random.h"

#include <float.h>

/// A leash is longer than need be by this much of the entity's way, within these limits.
static const double SLACK_S = 3;
static const double LEAST_SLACK_M = 0.5;
static const double MOST_SLACK_M = 4;
/// The share of the slack by which its middle leads the entity.
static const double LEAD = 0.7;
/// Up and down there is little, so that a walker's leash stays inside the street cell.
static const double CLIMB_SLACK_S = 0.1;
static const double LEAST_CLIMB_SLACK_M = 0.1;

static const double FIRST_PROOF_SLACK_M = 0.3;

/// No proof: it holds nothing.
static const sl_cylinder NOWHERE = {.radius_m = -1};

static sl_cylinder make_leash(const sl_interest *interest, uint32_t slot, sl_cylinder reach) {
    const sl_actor *actor = &interest->actors[slot];
    const double speed_m_per_s = sl_vec2_length(actor->velocity);
    // Those who set off together should not all need new ones together.
    sl_random random = {interest->tick << 32 | slot};
    const double slack_m = sl_clamp(speed_m_per_s * SLACK_S, LEAST_SLACK_M, MOST_SLACK_M) *
                           sl_random_between(&random, 0.8, 1.2);
    sl_cylinder leash =
        sl_cylinder_grow(reach, slack_m, LEAST_CLIMB_SLACK_M + actor->climb_m_per_s * CLIMB_SLACK_S,
                         interest->floor_m);
    if (speed_m_per_s > 0 && isfinite(speed_m_per_s)) {
        leash.middle = sl_vec2_add(leash.middle,
                                   sl_vec2_scale(actor->velocity, LEAD * slack_m / speed_m_per_s));
    }
    return leash;
}

/// The tree must have room for one more.
static void tend_leash(sl_interest *interest, uint32_t slot) {
    sl_leash *leash = &interest->leashes.items[slot];
    const sl_actor *actor = slot < interest->actor_count && interest->actors[slot].is_present
                                ? &interest->actors[slot]
                                : NULL;
    const sl_cylinder reach =
        actor ? sl_reach_of(interest, actor, interest->longest_delay_s) : NOWHERE;
    leash->has_jumped = false;
    if (leash->is_present) {
        if (actor && actor->is_viewer == leash->is_viewer &&
            sl_cylinder_holds(&leash->room, &reach)) {
            return;
        }
        sl_tree_remove(interest->tree, leash->entry);
    }
    if (!actor) {
        *leash = (sl_leash){0};
        return;
    }
    const sl_cylinder foot = {sl_vec3_xy(actor->foot), 0, actor->foot.z, actor->foot.z, INFINITY};
    *leash = (sl_leash){.room = make_leash(interest, slot, reach),
                        .is_present = true,
                        .is_viewer = actor->is_viewer,
                        .has_jumped = leash->is_present && !sl_cylinder_holds(&leash->room, &foot),
                        .made_tick = interest->tick};
    // Nothing hides what is wholly beneath the scene, so no branch that holds it may be culled.
    const sl_box bounds = sl_box_grow(sl_cylinder_bounds(&leash->room),
                                      leash->room.top_m < interest->floor_m ? SL_ENDLESS_M : 0);
    leash->entry = sl_tree_add(interest->tree, slot, &bounds);
}

/// Watches a pair from now on, unless its leashes cannot see each other. Gives it if it was watched
/// already.
static sl_status consider(sl_interest *interest, uint32_t a, uint32_t b, uint32_t *hint,
                          sl_watched_pair **old, sl_error *error) {
    const sl_cylinder *rooms[] = {&interest->leashes.items[a].room,
                                  &interest->leashes.items[b].room};
    const uint64_t *number = sl_map_find(&interest->number_of_pair, sl_pair_key(a, b));
    *old = number ? &interest->pairs.items[*number] : NULL;
    bool is_worth_it =
        (*old && (*old)->is_shown) ||
        sl_boxes_touch(sl_box_grow(sl_cylinder_bounds(rooms[0]), interest->hearing_m),
                       sl_cylinder_bounds(rooms[1]));
    if (!is_worth_it) {
        SL_TRY(sl_interest_probe(interest, sl_cylinder_end(rooms[0]), sl_cylinder_end(rooms[1]),
                                 hint, &is_worth_it, error));
    }
    if (is_worth_it && *old) {
        (*old)->found_tick = interest->tick;
    } else if (is_worth_it) {
        const sl_watched_pair pair = {.slots = {a, b},
                                      .found_tick = interest->tick,
                                      .hint = SL_NO_HINT,
                                      .slack_m = FIRST_PROOF_SLACK_M,
                                      .tested = {NOWHERE, NOWHERE}};
        if (!sl_map_put(&interest->number_of_pair, sl_pair_key(a, b), interest->pairs.count) ||
            !SL_PUSH(&interest->pairs, pair)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

enum {
    BEARINGS = 64,
    /// An enclosure takes as long to find as this many boxes do to probe.
    MOST_WITHOUT_ENCLOSURE = 64
};

/// Rises from 0 to `BEARINGS` round the compass, though not evenly.
static int bearing_of(sl_vec2 way) {
    const double across = way.y / (fabs(way.x) + fabs(way.y) + DBL_MIN);
    return (int)((way.x < 0 ? 3 - across : 1 + across) * BEARINGS / 4) % BEARINGS;
}

typedef struct outlook {
    uint32_t slot;
    sl_box earshot;
    sl_shade shade;
    size_t unculled;          ///< Boxes that the shade has let through.
    uint32_t hints[BEARINGS]; ///< What last hid someone in each direction.
} outlook;

static sl_status find_if_hidden(sl_interest *interest, outlook *from, sl_box box, bool *is_hidden,
                                sl_error *error) {
    *is_hidden = sl_shade_hides(&from->shade, box);
    if (*is_hidden || from->unculled++ < MOST_WITHOUT_ENCLOSURE) {
        return SL_OK;
    }
    if (from->unculled == MOST_WITHOUT_ENCLOSURE + 1) {
        SL_TRY(sl_enclosure_find(&interest->enclosure, interest->probe, interest->scene,
                                 sl_cylinder_end(&interest->leashes.items[from->slot].room),
                                 error));
    }
    return sl_enclosure_hides(&interest->enclosure, interest->probe, interest->scene, box,
                              is_hidden, error);
}

/// Considers the entity in a lane of the tree, or puts the branch there among `nodes`.
static sl_status look_at(sl_interest *interest, outlook *from, const sl_tree_node *node,
                         uint32_t lane, sl_error *error) {
    const sl_leash *leash = &interest->leashes.items[from->slot];
    const uint32_t child = node->children[lane];
    const bool is_entity = node->item_lanes >> lane & 1;
    const sl_leash *other = is_entity ? &interest->leashes.items[child] : NULL;
    if (is_entity &&
        (other->surveyed_tick == interest->tick || !(other->is_viewer || leash->is_viewer))) {
        return SL_OK;
    }
    const sl_box box = sl_lane_box(interest->tree, node, lane);
    bool is_hidden = false;
    if (!sl_boxes_touch(from->earshot, box)) {
        SL_TRY(find_if_hidden(interest, from, box, &is_hidden, error));
    }
    if (is_hidden) {
        return SL_OK;
    }
    if (is_entity) {
        sl_watched_pair *old = NULL;
        const int bearing = bearing_of(sl_vec2_sub(other->room.middle, leash->room.middle));
        return consider(interest, from->slot, child, &from->hints[bearing], &old, error);
    }
    return SL_PUSH(&interest->nodes, child) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status survey(sl_interest *interest, uint32_t slot, sl_error *error) {
    sl_leash *leash = &interest->leashes.items[slot];
    leash->surveyed_tick = interest->tick;
    const sl_actor *actor = &interest->actors[slot];
    const sl_shade_query query = {interest->scene, &interest->region,
                                  sl_cylinder_bounds(&leash->room), actor->foot.z + actor->height_m,
                                  interest->tick};
    outlook from = {slot, .earshot = sl_box_grow(query.eyes, interest->hearing_m)};
    for (int i = 0; i < BEARINGS; i++) {
        from.hints[i] = SL_NO_HINT;
    }
    interest->nodes.count = 0;
    if (!sl_covers_find_shade(&interest->covers, &query, &from.shade) ||
        !SL_PUSH(&interest->nodes, sl_tree_root(interest->tree))) {
        return SL_FAIL_MEMORY(error);
    }
    if (from.shade.count == 0 && interest->actor_count > MOST_WITHOUT_ENCLOSURE) {
        from.unculled = MOST_WITHOUT_ENCLOSURE; // It is sure to be needed.
    }
    while (interest->nodes.count > 0) {
        const sl_tree_node *node =
            sl_tree_open(interest->tree, interest->nodes.items[--interest->nodes.count]);
        if (!node) {
            return SL_FAIL_MEMORY(error);
        }
        for (uint32_t lane = 0; lane < node->count; lane++) {
            SL_TRY(look_at(interest, &from, node, lane, error));
        }
    }
    return SL_OK;
}

static bool crosses(const sl_reopened *reopened, sl_box from, sl_box to) {
    const sl_box way = sl_box_union(from, to);
    for (size_t i = 0; i < reopened->count; i++) {
        if (sl_boxes_touch(way, reopened->boxes[i]) &&
            sl_shaft_meets(from, to, reopened->boxes[i])) {
            return true;
        }
    }
    return false;
}

/// Looks again at every pair that what has stopped occluding may have hidden.
static sl_status reconsider(sl_interest *interest, const sl_reopened *reopened, sl_error *error) {
    const sl_leash *leashes = interest->leashes.items;
    for (uint32_t a = 0; a < interest->leashes.count; a++) {
        const sl_box from = sl_cylinder_bounds(&leashes[a].room);
        uint32_t hint = SL_NO_HINT;
        for (uint32_t b = 0; b < a && leashes[a].is_present; b++) {
            const sl_box to = sl_cylinder_bounds(&leashes[b].room);
            if (!leashes[b].is_present || !(leashes[a].is_viewer || leashes[b].is_viewer) ||
                !crosses(reopened, from, to)) {
                continue;
            }
            sl_watched_pair *old = NULL;
            SL_TRY(consider(interest, a, b, &hint, &old, error));
            if (old && !old->is_shown) {
                old->tested[0] = NOWHERE;
            }
        }
    }
    return SL_OK;
}

sl_status sl_interest_survey(sl_interest *interest, sl_error *error) {
    while (interest->leashes.count < interest->actor_count) {
        if (!SL_PUSH(&interest->leashes, (sl_leash){0})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (!sl_tree_reserve(interest->tree, interest->actor_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t slot = 0; slot < interest->leashes.count; slot++) {
        tend_leash(interest, slot);
    }
    sl_tree_settle(interest->tree);
    for (uint32_t slot = 0; slot < interest->leashes.count; slot++) {
        if (interest->leashes.items[slot].made_tick == interest->tick) {
            SL_TRY(survey(interest, slot, error));
        }
    }
    const sl_reopened reopened = interest->reopened;
    interest->reopened.count = 0;
    return reopened.count > 0 ? reconsider(interest, &reopened, error) : SL_OK;
}
