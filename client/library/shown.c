// Things overlap exactly when their runs of members do, an object being a run of one. The members
// of a stand-in that has not come are unknown, so its place is told by its id.
#include "library/shown.h"

typedef struct run {
    uint32_t first;
    uint32_t end;
} run;

typedef SL_ARRAY(run) runs;

/// All lists of ids ascend.
typedef struct step {
    sl_holdings holdings;
    sl_u32s missing; ///< Of the set.
    sl_u32s fresh;   ///< What is drawn of the set.
    sl_u32s staying; ///< What else is drawn, of the last picture.
    runs taken;      ///< Those of the stand-ins that are drawn. They ascend, and do not overlap.
} step;

static const sl_client_object *find(const step *s, uint32_t id) {
    return s->holdings.find(s->holdings.context, id);
}

/// `id` is held.
static run members_of(const step *s, uint32_t id) {
    if (id < SL_FIRST_STAND_IN) {
        return (run){id, id + 1};
    }
    const sl_client_object *stand_in = find(s, id);
    return (run){stand_in->first_member, stand_in->first_member + stand_in->member_count};
}

static bool has_any(const sl_u32s *ids, run range) {
    size_t place = sl_search_u32(ids->items, ids->count, range.first);
    return place < ids->count && ids->items[place] < range.end;
}

static bool is_taken(const runs *taken, run range) {
    size_t low = 0;
    size_t high = taken->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (taken->items[middle].end <= range.first) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < taken->count && taken->items[low].first < range.end;
}

static int compare_runs(const void *a, const void *b) {
    return sl_compare_u32(&((const run *)a)->first, &((const run *)b)->first);
}

/// Whether `id` is a held stand-in whose place the set cannot yet fill.
static bool awaits_finer(const step *s, uint32_t id) {
    const sl_client_object *stand_in = id >= SL_FIRST_STAND_IN ? find(s, id) : NULL;
    return stand_in && (has_any(&s->missing, members_of(s, id)) ||
                        has_any(&s->missing, (run){id + 1, id + 1 + stand_in->finer_count}));
}

static bool split_set(step *s, const sl_u32s *set) {
    for (size_t i = 0; i < set->count; i++) {
        sl_u32s *list = find(s, set->items[i]) ? &s->fresh : &s->missing;
        if (!SL_PUSH(list, set->items[i])) {
            return false;
        }
    }
    return true;
}

/// Leaves out of `fresh` all that lies inside a stand-in that must stay.
static bool hold_back(step *s, const sl_u32s *shown) {
    for (size_t i = 0; i < shown->count; i++) {
        uint32_t id = shown->items[i];
        if (awaits_finer(s, id) && !SL_PUSH(&s->taken, members_of(s, id))) {
            return false;
        }
    }
    SL_SORT(&s->taken, compare_runs);
    size_t kept = 0;
    for (size_t i = 0; i < s->fresh.count; i++) {
        if (!is_taken(&s->taken, members_of(s, s->fresh.items[i]))) {
            s->fresh.items[kept++] = s->fresh.items[i];
        }
    }
    s->fresh.count = kept;
    return true;
}

static bool take_fresh_places(step *s) {
    for (size_t i = 0; i < s->fresh.count; i++) {
        uint32_t id = s->fresh.items[i];
        if (id >= SL_FIRST_STAND_IN && !SL_PUSH(&s->taken, members_of(s, id))) {
            return false;
        }
    }
    SL_SORT(&s->taken, compare_runs);
    return true;
}

static bool is_in_a_free_place(const step *s, uint32_t id) {
    return find(s, id) && !is_taken(&s->taken, members_of(s, id)) &&
           !has_any(&s->fresh, members_of(s, id));
}

static bool find_staying(step *s, const sl_u32s *shown) {
    // Any free place may be that of the stand-in that has not come.
    bool lacks_stand_in = s->missing.items[s->missing.count - 1] >= SL_FIRST_STAND_IN;
    for (size_t i = 0; i < shown->count; i++) {
        uint32_t id = shown->items[i];
        bool stays = awaits_finer(s, id) || (lacks_stand_in && is_in_a_free_place(s, id));
        if (stays && !SL_PUSH(&s->staying, id)) {
            return false;
        }
    }
    return true;
}

/// Only members that neither nest nor lie apart, from a faulty server, put an id in both lists.
static bool unite(const sl_u32s *a, const sl_u32s *b, sl_u32s *out) {
    if (!SL_RESERVE(out, a->count + b->count)) {
        return false;
    }
    out->count = 0;
    for (size_t i = 0, j = 0; i < a->count || j < b->count;) {
        uint32_t from_a = i < a->count ? a->items[i] : UINT32_MAX;
        uint32_t from_b = j < b->count ? b->items[j] : UINT32_MAX;
        out->items[out->count++] = from_a < from_b ? from_a : from_b;
        i += from_a <= from_b;
        j += from_b <= from_a;
    }
    return true;
}

bool sl_shown_approach(sl_u32s *shown, const sl_u32s *set, sl_holdings holdings) {
    step s = {.holdings = holdings};
    bool ok = split_set(&s, set);
    if (ok && s.missing.count > 0) {
        ok = hold_back(&s, shown) && take_fresh_places(&s) && find_staying(&s, shown);
    }
    ok = ok && unite(&s.fresh, &s.staying, shown);
    SL_RELEASE(&s.missing);
    SL_RELEASE(&s.fresh);
    SL_RELEASE(&s.staying);
    SL_RELEASE(&s.taken);
    return ok;
}

void sl_shown_sift(sl_u32s *shown, sl_holdings holdings) {
    size_t kept = 0;
    for (size_t i = 0; i < shown->count; i++) {
        if (holdings.find(holdings.context, shown->items[i])) {
            shown->items[kept++] = shown->items[i];
        }
    }
    shown->count = kept;
}
