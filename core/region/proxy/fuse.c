#include "region/proxy/fuse.h"

#include "region/proxy/source.h"
#include "scene/box_index.h"

/// How far a splice reaches into each side: wider than the beams that must not slip through.
static const double SPLICE_REACH_M = 4;
/// Prisms that overlap by more than this need no splice.
static const double AMPLE_OVERLAP_M = 1;
static const double SHORTEST_CONTACT_M = 0.05;
/// A contact is spliced again only if this much of it lies outside the contacts before it.
static const double NEW_CONTACT_SHARE = 0.5;

enum {
    MOST_SUPPORTS = 8,
    MOST_CONTACTS = 16
};

/// The grounded prisms made from one raised prism.
typedef struct footing {
    uint32_t first;
    uint32_t count;
} footing;

typedef struct raised_prism {
    double bottom;
    uint32_t number;
} raised_prism;

static int compare_lowest_first(const void *a, const void *b) {
    const raised_prism *left = a;
    const raised_prism *right = b;
    return left->bottom != right->bottom ? (left->bottom < right->bottom ? -1 : 1)
                                         : sl_compare_u32(&left->number, &right->number);
}

static bool stand_on(sl_prisms *prisms, uint32_t raised, uint32_t support, double smallest_gap_m) {
    sl_prism upper = prisms->list.items[raised];
    sl_prism lower = prisms->list.items[support];
    // A prism stops a little short of its roof, and that is no gap.
    double gap = upper.bottom - lower.top - SL_PRISM_CLEARANCE_M;
    if (gap > smallest_gap_m + SL_NOISE_M || lower.top >= upper.top) {
        return true;
    }
    sl_convex region;
    sl_convex below;
    sl_prisms_region(prisms, raised, &region);
    sl_prisms_region(prisms, support, &below);
    sl_convex_intersect(&region, &below);
    upper.bottom = -INFINITY;
    upper.gap_m = sl_max(sl_max(upper.gap_m, lower.gap_m), gap);
    return sl_prisms_add(prisms, upper, &region);
}

static bool stack_in_order(sl_prisms *prisms, const raised_prism *raised, size_t raised_count,
                           footing *footings, double smallest_gap_m) {
    sl_box_index index = {0};
    sl_u32s near = {0};
    bool ok = sl_box_index_build(&index, prisms->list.count, sl_prism_box, prisms);
    for (size_t i = 0; ok && i < raised_count; i++) {
        uint32_t number = raised[i].number;
        size_t first = prisms->list.count;
        ok = sl_box_index_find(&index, sl_prism_box(prisms, number), &near);
        for (size_t n = 0; ok && n < near.count; n++) {
            footing below = footings[near.items[n]];
            for (uint32_t k = 0;
                 ok && k < below.count && prisms->list.count - first < MOST_SUPPORTS; k++) {
                ok = stand_on(prisms, number, below.first + k, smallest_gap_m);
            }
        }
        footings[number] = (footing){(uint32_t)first, (uint32_t)(prisms->list.count - first)};
    }
    sl_box_index_release(&index);
    SL_RELEASE(&near);
    return ok;
}

bool sl_stack_prisms(sl_prisms *prisms, double smallest_gap_m) {
    SL_ARRAY(raised_prism) raised = {0};
    SL_ARRAY(footing) footings = {0};
    bool ok = SL_RESIZE(&footings, prisms->list.count);
    for (uint32_t i = 0; ok && i < prisms->list.count; i++) {
        double bottom = prisms->list.items[i].bottom;
        footings.items[i] = (footing){i, isinf(bottom) ? 1 : 0};
        ok = isinf(bottom) || SL_PUSH(&raised, (raised_prism){bottom, i});
    }
    SL_SORT(&raised, compare_lowest_first);
    ok = ok && (raised.count == 0 ||
                stack_in_order(prisms, raised.items, raised.count, footings.items, smallest_gap_m));
    size_t kept = 0;
    for (size_t i = 0; i < prisms->list.count; i++) {
        prisms->list.items[kept] = prisms->list.items[i];
        kept += isinf(prisms->list.items[i].bottom) != 0;
    }
    prisms->list.count = kept;
    SL_RELEASE(&raised);
    SL_RELEASE(&footings);
    return ok;
}

/// Where a neighbour touches one side of a prism, measured along that side.
typedef struct contact {
    double from_m;
    double to_m;
    double gap_m;
    uint32_t neighbour;
} contact;

static sl_vec2 along(sl_half_plane side) {
    return (sl_vec2){-side.normal.y, side.normal.x};
}

/// Keeps the part that lies across from the stretch between `from_m` and `to_m` of a side.
static void clip_to_stretch(sl_convex *region, sl_half_plane side, double from_m, double to_m) {
    sl_convex_clip(region, (sl_half_plane){along(side), to_m});
    sl_convex_clip(region, (sl_half_plane){sl_vec2_scale(along(side), -1), -from_m});
}

/// How far beyond `side` a convex region begins at `at_m` along it.
static double distance_beyond(const sl_convex *region, sl_half_plane side, double at_m) {
    sl_vec2 point =
        sl_vec2_add(sl_vec2_scale(along(side), at_m), sl_vec2_scale(side.normal, side.limit));
    double distance = 0;
    for (int i = 0; i < region->count; i++) {
        sl_half_plane near = sl_convex_side(region, i);
        double facing = -sl_vec2_dot(near.normal, side.normal);
        double excess = sl_half_plane_excess(near, point);
        if (facing > 0 && excess > SL_NOISE_M) {
            distance = sl_max(distance, excess / facing);
        }
    }
    return distance;
}

static bool find_contact(const sl_convex *own, int corner, const sl_convex *other,
                         double smallest_gap_m, contact *found) {
    sl_half_plane side = sl_convex_side(own, corner);
    double nearest = INFINITY;
    double farthest = -INFINITY;
    for (int i = 0; i < other->count; i++) {
        nearest = sl_min(nearest, sl_half_plane_excess(side, other->corners[i]));
        farthest = sl_max(farthest, sl_half_plane_excess(side, other->corners[i]));
    }
    if (nearest > smallest_gap_m + SL_NOISE_M || farthest < smallest_gap_m + SHORTEST_CONTACT_M) {
        return false;
    }
    sl_convex touching = *other;
    sl_convex_clip(&touching, (sl_half_plane){side.normal,
                                              side.limit + smallest_gap_m + SL_PRISM_CLEARANCE_M});
    clip_to_stretch(&touching, side, sl_vec2_dot(along(side), own->corners[corner]),
                    sl_vec2_dot(along(side), own->corners[(corner + 1) % own->count]));
    *found = (contact){INFINITY, -INFINITY, 0, 0};
    double overlap = 0;
    for (int i = 0; i < touching.count; i++) {
        double at = sl_vec2_dot(along(side), touching.corners[i]);
        found->from_m = sl_min(found->from_m, at);
        found->to_m = sl_max(found->to_m, at);
        overlap = sl_max(overlap, -sl_half_plane_excess(side, touching.corners[i]));
    }
    if (found->to_m - found->from_m < SHORTEST_CONTACT_M || overlap > AMPLE_OVERLAP_M) {
        return false;
    }
    found->gap_m = sl_min(sl_max(distance_beyond(other, side, found->from_m),
                                 distance_beyond(other, side, found->to_m)),
                          smallest_gap_m);
    return true;
}

/// Along the contact, all from the far sides of one prism to the far sides of the other is solid
/// or slit, and that region is convex.
static bool add_splice(sl_prisms *prisms, uint32_t number, const sl_convex *own, int corner,
                       contact at) {
    sl_half_plane side = sl_convex_side(own, corner);
    sl_convex other;
    sl_prisms_region(prisms, at.neighbour, &other);
    sl_convex region = {.count = 4};
    for (int i = 0; i < 4; i++) {
        double across = side.limit + (i < 2 ? SPLICE_REACH_M : -SPLICE_REACH_M);
        region.corners[i] = sl_vec2_add(sl_vec2_scale(along(side), i % 3 ? at.to_m : at.from_m),
                                        sl_vec2_scale(side.normal, across));
    }
    for (int i = 0; i < own->count + other.count; i++) {
        bool is_own = i < own->count;
        sl_half_plane far =
            is_own ? sl_convex_side(own, i) : sl_convex_side(&other, i - own->count);
        if ((sl_vec2_dot(far.normal, side.normal) < 0) == is_own) {
            sl_convex_clip(&region, far);
        }
    }
    sl_prism splice = prisms->list.items[number];
    splice.shape = SL_SHAPE_SPLICE;
    splice.gap_m = sl_max(sl_max(splice.gap_m, prisms->list.items[at.neighbour].gap_m), at.gap_m);
    return sl_prisms_add(prisms, splice, &region);
}

static bool adds_little(const contact *earlier, int count, contact next) {
    for (int i = 0; i < count; i++) {
        double shared = sl_min(earlier[i].to_m, next.to_m) - sl_max(earlier[i].from_m, next.from_m);
        if (shared > (1 - NEW_CONTACT_SHARE) * (next.to_m - next.from_m)) {
            return true;
        }
    }
    return false;
}

/// A splice has the height of the lower prism, and is stored with it.
static bool splice_to_higher(sl_prisms *prisms, uint32_t number, const sl_u32s *near,
                             double smallest_gap_m) {
    sl_convex own;
    sl_prisms_region(prisms, number, &own);
    double top = prisms->list.items[number].top;
    bool ok = true;
    for (int corner = 0; corner < own.count; corner++) {
        contact contacts[MOST_CONTACTS];
        int count = 0;
        for (size_t n = 0; ok && n < near->count && count < MOST_CONTACTS; n++) {
            uint32_t neighbour = near->items[n];
            double other_top = prisms->list.items[neighbour].top;
            if (other_top < top || (other_top == top && neighbour <= number)) {
                continue;
            }
            sl_convex other;
            sl_prisms_region(prisms, neighbour, &other);
            contact *next = &contacts[count];
            if (find_contact(&own, corner, &other, smallest_gap_m, next) &&
                !adds_little(contacts, count, *next)) {
                next->neighbour = neighbour;
                ok = add_splice(prisms, number, &own, corner, contacts[count++]);
            }
        }
    }
    return ok;
}

bool sl_splice_prisms(sl_prisms *prisms, sl_slice objects, double smallest_gap_m) {
    size_t count = prisms->list.count;
    sl_box_index index = {0};
    sl_u32s near = {0};
    bool ok = sl_box_index_build(&index, count, sl_prism_box, prisms);
    for (uint32_t i = 0; ok && i < count; i++) {
        if (!sl_slice_has(objects, prisms->list.items[i].object)) {
            continue;
        }
        sl_box area = sl_box_grow(sl_prism_box(prisms, i), smallest_gap_m + SL_NOISE_M);
        ok = sl_box_index_find(&index, area, &near);
        SL_SORT(&near, sl_compare_u32);
        ok = ok && splice_to_higher(prisms, i, &near, smallest_gap_m);
    }
    sl_box_index_release(&index);
    SL_RELEASE(&near);
    return ok;
}
