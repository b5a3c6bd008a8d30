// Each round pairs neighbours off, those that add the least air first. A merged block is always
// judged against the blocks that came in, its parts, so errors do not pile up from round to round.
// A tower stays a tower: a block as tall as it and as wide as its neighbours would be far from
// both.
#include "detail/block_merge.h"

enum {
    ROUNDS = 5,
    MOST_PARTS = 1 << ROUNDS,
    /// How often a block's plan is halved in search of a proof.
    MOST_HALVINGS = 10,
    /// For one block in one round. In a heap of duplicates, all pairs would take gigabytes.
    MOST_PARTNERS = 32,
};

/// Sizes are padded by this share of the error, about a pixel, as anything smaller looks the same.
static const double PADDING_SHARE = 0.5;
/// The error alone would let whole districts melt into slabs, which look nothing like a city.
static const double MOST_SWELLING = 1.25;

static const uint32_t NO_PART = UINT32_MAX;

typedef struct group {
    sl_block block;
    double parts_bulk; ///< Zero once it has joined another.
    uint32_t next_part;
    uint32_t last_part;
    int round; ///< In which it last changed.
} group;

typedef struct footprint {
    sl_vec2 low;
    sl_vec2 high;
    uint32_t group;
} footprint;

typedef struct pairing {
    float swelling;
    uint32_t groups[2]; ///< Ascending.
} pairing;

typedef struct merger {
    const sl_block *parts;
    double most_error_m;
    SL_ARRAY(group) groups; ///< One for each part.
    SL_ARRAY(footprint) footprints;
    SL_ARRAY(pairing) pairings;
} merger;

static double bulk_of(const merger *self, const sl_block *block) {
    double padding_m = PADDING_SHARE * self->most_error_m;
    return (2 * block->half_m.x + padding_m) * (2 * block->half_m.y + padding_m) *
           (block->top_z - block->base_z + padding_m);
}

/// The least block round both that faces, and looks, as `model` does.
static sl_block enclose(const sl_block *model, const sl_block *other) {
    sl_vec2 middle = sl_turned_in(model->along, sl_vec2_sub(other->middle, model->middle));
    sl_vec2 reach = sl_block_reach(other, model->along);
    const sl_vec2 low = {sl_min(-model->half_m.x, middle.x - reach.x),
                         sl_min(-model->half_m.y, middle.y - reach.y)};
    const sl_vec2 high = {sl_max(model->half_m.x, middle.x + reach.x),
                          sl_max(model->half_m.y, middle.y + reach.y)};
    sl_block both = *model;
    both.middle =
        sl_vec2_add(model->middle, sl_turned_out(model->along, sl_vec2_lerp(low, high, 0.5)));
    both.half_m = sl_vec2_scale(sl_vec2_sub(high, low), 0.5);
    both.base_z = sl_min(model->base_z, other->base_z);
    both.top_z = sl_max(model->top_z, other->top_z);
    both.is_grounded = model->base_z <= other->base_z ? model->is_grounded : other->is_grounded;
    return both;
}

static sl_block unite(const group *a, const group *b) {
    return a->parts_bulk >= b->parts_bulk ? enclose(&a->block, &b->block)
                                          : enclose(&b->block, &a->block);
}

/// A part, as the block that is to stand for it sees it.
typedef struct witness {
    sl_vec2 offset; ///< With the next, the whole's middle and direction in the part's axes.
    sl_vec2 along;
    sl_vec2 half_m;
    double rise_m2; ///< The square of how far the whole reaches above or below it.
    double error_m;
} witness;

typedef struct proof {
    witness parts[MOST_PARTS];
    size_t part_count;
    double most_error_m;
} proof;

/// A part that is too low, or too high, cannot vouch for any of the whole.
static void call_witness(proof *self, const sl_block *whole, const sl_block *part) {
    double rise_m =
        sl_max(whole->top_z - part->top_z, part->is_grounded ? 0 : part->base_z - whole->base_z);
    if (rise_m + part->error_m <= self->most_error_m) {
        self->parts[self->part_count++] = (witness){
            sl_turned_in(part->along, sl_vec2_sub(whole->middle, part->middle)),
            sl_turned_in(part->along, whole->along), part->half_m, rise_m * rise_m, part->error_m};
    }
}

/// The square of the distance on the map from a point of the whole to the part.
static double gap_m2(const witness *part, sl_vec2 point) {
    sl_vec2 place = sl_vec2_add(part->offset, sl_turned_out(part->along, point));
    const sl_vec2 gap = {sl_max(fabs(place.x) - part->half_m.x, 0),
                         sl_max(fabs(place.y) - part->half_m.y, 0)};
    return sl_vec2_dot(gap, gap);
}

static sl_vec2 corner_of(sl_vec2 middle, sl_vec2 half_m, int corner) {
    return (sl_vec2){middle.x + (corner & 1 ? half_m.x : -half_m.x),
                     middle.y + (corner & 2 ? half_m.y : -half_m.y)};
}

static bool is_vouched_for(const proof *self, sl_vec2 point) {
    for (const witness *part = self->parts; part < self->parts + self->part_count; part++) {
        double slack_m = self->most_error_m - part->error_m;
        if (gap_m2(part, point) + part->rise_m2 <= slack_m * slack_m) {
            return true;
        }
    }
    return false;
}

/// The least error that any one part allows a piece of the whole. The distance to a box is convex,
/// so it is greatest at a corner.
static double least_error(const proof *self, sl_vec2 middle, sl_vec2 half_m) {
    double least_m = INFINITY;
    for (const witness *part = self->parts; part < self->parts + self->part_count; part++) {
        double most_m2 = 0;
        for (int corner = 0; corner < 4; corner++) {
            most_m2 = sl_max(most_m2, gap_m2(part, corner_of(middle, half_m, corner)));
        }
        least_m = sl_min(least_m, sqrt(most_m2 + part->rise_m2) + part->error_m);
    }
    return least_m;
}

/// A bound on the error of one piece of the whole, or more than the most if none was found.
static double bound_error(const proof *self, sl_vec2 middle, sl_vec2 half_m, int halvings_left) {
    double error_m = least_error(self, middle, half_m);
    if (error_m <= self->most_error_m || halvings_left == 0 || !is_vouched_for(self, middle)) {
        return error_m;
    }
    sl_vec2 shift = half_m.x > half_m.y ? (sl_vec2){half_m.x / 2, 0} : (sl_vec2){0, half_m.y / 2};
    half_m = sl_vec2_sub(half_m, shift);
    error_m = bound_error(self, sl_vec2_sub(middle, shift), half_m, halvings_left - 1);
    return error_m > self->most_error_m
               ? error_m
               : sl_max(error_m,
                        bound_error(self, sl_vec2_add(middle, shift), half_m, halvings_left - 1));
}

/// Most merges that fail do so at a corner.
static double prove(const proof *self, sl_vec2 half_m) {
    for (int corner = 0; corner < 4; corner++) {
        if (!is_vouched_for(self, corner_of((sl_vec2){0, 0}, half_m, corner))) {
            return INFINITY;
        }
    }
    return bound_error(self, (sl_vec2){0, 0}, half_m, MOST_HALVINGS);
}

static void try_merging(merger *self, const pairing *pair, int round) {
    group *groups = self->groups.items;
    group *kept = &groups[pair->groups[0]];
    group *joining = &groups[pair->groups[1]];
    if (kept->round == round || joining->round == round) {
        return;
    }
    sl_block whole = unite(kept, joining);
    proof attempt;
    attempt.part_count = 0;
    attempt.most_error_m = self->most_error_m;
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = pair->groups[side]; i != NO_PART; i = groups[i].next_part) {
            call_witness(&attempt, &whole, &self->parts[i]);
        }
    }
    whole.error_m = prove(&attempt, whole.half_m);
    if (whole.error_m <= self->most_error_m) {
        kept->block = whole;
        kept->parts_bulk += joining->parts_bulk;
        groups[kept->last_part].next_part = pair->groups[1];
        kept->last_part = joining->last_part;
        kept->round = joining->round = round;
        joining->parts_bulk = 0;
    }
}

static int compare_footprints(const void *a, const void *b) {
    const footprint *left = a;
    const footprint *right = b;
    int order = (left->low.x > right->low.x) - (left->low.x < right->low.x);
    return order ? order : sl_compare_u32(&left->group, &right->group);
}

static int compare_pairings(const void *a, const void *b) {
    const pairing *left = a;
    const pairing *right = b;
    int order = (left->swelling > right->swelling) - (left->swelling < right->swelling);
    order = order ? order : sl_compare_u32(&left->groups[0], &right->groups[0]);
    return order ? order : sl_compare_u32(&left->groups[1], &right->groups[1]);
}

static bool list_footprints(merger *self) {
    self->footprints.count = 0;
    const sl_vec2 margin = {self->most_error_m / 2, self->most_error_m / 2};
    for (uint32_t i = 0; i < self->groups.count; i++) {
        const sl_block *block = &self->groups.items[i].block;
        sl_vec2 reach = sl_vec2_add(sl_block_reach(block, (sl_vec2){1, 0}), margin);
        const footprint made = {sl_vec2_sub(block->middle, reach),
                                sl_vec2_add(block->middle, reach), i};
        if (self->groups.items[i].parts_bulk > 0 && !SL_PUSH(&self->footprints, made)) {
            return false;
        }
    }
    SL_SORT(&self->footprints, compare_footprints);
    return true;
}

/// Two that did not change in the last round have been tried already.
static bool consider(merger *self, uint32_t one, uint32_t other, int round) {
    pairing pair = {.groups = {one < other ? one : other, one < other ? other : one}};
    const group *a = &self->groups.items[pair.groups[0]];
    const group *b = &self->groups.items[pair.groups[1]];
    if ((a->round < round - 1 && b->round < round - 1) ||
        a->block.is_opaque != b->block.is_opaque) {
        return true;
    }
    sl_block whole = unite(a, b);
    pair.swelling = (float)(bulk_of(self, &whole) / (a->parts_bulk + b->parts_bulk));
    return pair.swelling > MOST_SWELLING || SL_PUSH(&self->pairings, pair);
}

static bool merge_round(merger *self, int round) {
    if (!list_footprints(self)) {
        return false;
    }
    self->pairings.count = 0;
    const footprint *end = self->footprints.items + self->footprints.count;
    for (const footprint *a = self->footprints.items; a < end; a++) {
        const size_t most_pairings = self->pairings.count + MOST_PARTNERS;
        for (const footprint *b = a + 1;
             b < end && b->low.x <= a->high.x && self->pairings.count < most_pairings; b++) {
            if (b->low.y <= a->high.y && a->low.y <= b->high.y &&
                !consider(self, a->group, b->group, round)) {
                return false;
            }
        }
    }
    SL_SORT(&self->pairings, compare_pairings);
    for (size_t i = 0; i < self->pairings.count; i++) {
        try_merging(self, &self->pairings.items[i], round);
    }
    return true;
}

bool sl_merge_blocks(sl_blocks *blocks, double most_error_m) {
    if (blocks->count < 2) {
        return true;
    }
    merger self = {.parts = blocks->items, .most_error_m = most_error_m};
    bool ok = SL_RESIZE(&self.groups, blocks->count);
    for (uint32_t i = 0; ok && i < blocks->count; i++) {
        const sl_block *part = &blocks->items[i];
        self.groups.items[i] = (group){*part, bulk_of(&self, part), NO_PART, i, 0};
    }
    for (int round = 1; ok && round <= ROUNDS; round++) {
        ok = merge_round(&self, round);
    }
    blocks->count = ok ? 0 : blocks->count;
    for (size_t i = 0; ok && i < self.groups.count; i++) {
        if (self.groups.items[i].parts_bulk > 0) {
            blocks->items[blocks->count++] = self.groups.items[i].block;
        }
    }
    SL_RELEASE(&self.groups);
    SL_RELEASE(&self.footprints);
    SL_RELEASE(&self.pairings);
    return ok;
}
