#include "region/soup/pads.h"

/// A piece of an opening whose area is under this share of the padding squared is rounding noise. A
/// way that must stay open has room to spare, so it also crosses larger pieces.
static const double NOISE_SHARE = 1e-6;

static sl_plane plane_beyond(sl_vec3 point, sl_vec3 normal, double distance_m) {
    return (sl_plane){normal, sl_vec3_dot(normal, point) + distance_m};
}

bool sl_pads_add(sl_pads *pads, const sl_soup_triangle *triangle, sl_box area) {
    const sl_vec3 *at = triangle->corners;
    double padding_m = pads->padding_m;
    sl_pad pad = {.bounds = sl_box_grow(sl_triangle_bounds(at), sqrt(3) * padding_m),
                  .shared_edges = triangle->shared_edges};
    if (!triangle->is_opaque || sl_box_is_empty(sl_box_common(pad.bounds, area))) {
        return true;
    }
    sl_vec3 edges[3];
    for (int i = 0; i < 3; i++) {
        edges[i] = sl_vec3_unit(sl_vec3_sub(at[(i + 1) % 3], at[i]));
    }
    // One that is all but a line has no plane to trust, and its neighbours' pads cover it.
    sl_vec3 normal = sl_vec3_cross(edges[0], edges[1]);
    if (!(sl_vec3_length(normal) > 1e-7)) {
        return true;
    }
    normal = sl_vec3_unit(normal);
    pad.plane = plane_beyond(at[0], normal, 0);
    pad.sides[0] = plane_beyond(at[0], normal, padding_m);
    pad.sides[1] = plane_beyond(at[0], sl_vec3_scale(normal, -1), padding_m);
    for (int i = 0; i < 3; i++) {
        sl_vec3 before = edges[(i + 2) % 3];
        sl_vec3 outward = sl_vec3_cross(edges[i], normal);
        // Both terms point along the bisector. One vanishes at a sharp corner, one at a flat one.
        sl_vec3 tip = sl_vec3_add(sl_vec3_sub(before, edges[i]),
                                  sl_vec3_add(outward, sl_vec3_cross(before, normal)));
        pad.sides[2 + i] = plane_beyond(at[i], outward, padding_m);
        pad.sides[5 + i] = plane_beyond(at[i], sl_vec3_unit(tip), padding_m);
    }
    return SL_PUSH(&pads->list, pad);
}

void sl_pad_middle(const sl_pads *pads, const sl_pad *pad, sl_box box, sl_facet *middle) {
    sl_facet_set_section(middle, pad->plane, box);
    for (int i = 2; i < SL_PAD_SIDES; i++) {
        sl_plane side = pad->sides[i];
        side.offset -= pad->shared_edges >> (i - 2) & 1 ? pads->padding_m : 0;
        sl_facet_clip(middle, side);
    }
}

static bool may_meet(const sl_pad *pad, const sl_facet *facet, sl_box bounds) {
    bool meets = !sl_box_is_empty(sl_box_common(pad->bounds, bounds));
    for (int i = 0; meets && i < SL_PAD_SIDES; i++) {
        meets = sl_facet_split(facet, pad->sides[i], NULL, NULL) != SL_FRONT;
    }
    return meets;
}

/// Takes the pads from `first` on out of `facet`, and says whether anything is left. With `bounds`
/// it visits all that is left and would grow them, and without, it stops at the first piece.
static bool subtract(const sl_pads *pads, size_t first, const sl_facet *facet, sl_box *bounds) {
    sl_box own = sl_facet_bounds(facet);
    if ((bounds && sl_box_holds(*bounds, own)) ||
        sl_facet_area(facet) < NOISE_SHARE * pads->padding_m * pads->padding_m) {
        return false;
    }
    while (first < pads->list.count && !may_meet(&pads->list.items[first], facet, own)) {
        first++;
    }
    if (first == pads->list.count) {
        if (bounds) {
            *bounds = sl_box_union(*bounds, own);
        }
        return true;
    }
    sl_facet inside[2];
    sl_facet outside;
    bool open = false;
    for (int i = 0, turn = 0; i < SL_PAD_SIDES && (bounds || !open); i++) {
        sl_sides sides =
            sl_facet_split(facet, pads->list.items[first].sides[i], &inside[turn], &outside);
        if (sides == SL_FRONT) {
            return subtract(pads, first + 1, facet, bounds) || open;
        }
        if (sides == SL_BOTH_SIDES) {
            open = subtract(pads, first + 1, &outside, bounds) || open;
            facet = &inside[turn];
            turn = !turn;
        }
    }
    return open;
}

static bool covers(const sl_pad *pad, sl_vec3 point) {
    bool inside = true;
    for (int i = 0; inside && i < SL_PAD_SIDES; i++) {
        inside = sl_plane_height(pad->sides[i], point) <= 0;
    }
    return inside;
}

/// Most facets are open in the middle, or are one triangle's.
bool sl_pads_leave_open(const sl_pads *pads, const sl_facet *facet) {
    sl_vec3 middle = {0, 0, 0};
    for (int i = 0; i < facet->count; i++) {
        middle = sl_vec3_add(middle, sl_vec3_scale(facet->corners[i], 1.0 / facet->count));
    }
    bool is_open = true;
    for (size_t number = 0; number < pads->list.count; number++) {
        const sl_pad *pad = &pads->list.items[number];
        bool whole = covers(pad, middle);
        is_open = is_open && !whole;
        for (int i = 0; whole && i < facet->count; i++) {
            whole = covers(pad, facet->corners[i]);
        }
        if (whole) {
            return false;
        }
    }
    return is_open || subtract(pads, 0, facet, NULL);
}

void sl_pads_bound_opening(const sl_pads *pads, const sl_facet *facet, sl_box *bounds) {
    subtract(pads, 0, facet, bounds);
}
