#include "import/osm/massing.h"

#include "scene/box_index.h"

/// Parts that cover this much of the outline were meant to be the whole building.
static const double COMPLETE_SHARE = 0.9;
/// Mappers' heights that are this close were meant to be equal.
static const double SLACK_CM = 50;
/// What is left between parts that do not quite share nodes is thinner than this.
static const double THINNEST_CM = 10;
static const double MAIN_ROOF_SHARE = 0.4;

static bool is_sliver(const sl_planar *planar, sl_figure *area) {
    return 2 * sl_planar_area_cm2(planar, area) <= THINNEST_CM * sl_planar_length_cm(planar, area);
}

/// Of the parts whose base is no higher than `highest_cm`.
static sl_figure *covered_area(sl_planar *planar, const sl_forms *parts, double highest_cm) {
    sl_figures footprints = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < parts->count; i++) {
        ok =
            parts->items[i].base_cm > highest_cm || SL_PUSH(&footprints, parts->items[i].footprint);
    }
    sl_figure *area = ok ? sl_planar_union(planar, footprints.items, footprints.count) : NULL;
    SL_RELEASE(&footprints);
    return area;
}

bool sl_add_remainder(sl_planar *planar, const sl_form *whole, sl_forms *parts,
                      bool *is_whole_drawn) {
    sl_figure *bare =
        sl_planar_subtract(planar, whole->footprint, covered_area(planar, parts, INFINITY));
    *is_whole_drawn = false;
    if (bare && sl_planar_area_cm2(planar, bare) <=
                    (1 - COMPLETE_SHARE) * sl_planar_area_cm2(planar, whole->footprint)) {
        return true;
    }
    sl_figure *standing = covered_area(planar, parts, whole->base_cm + SLACK_CM);
    sl_figure *rest =
        sl_planar_snap(planar, sl_planar_subtract(planar, whole->footprint, standing));
    rest = rest ? rest : whole->footprint;
    for (size_t i = 0, count = sl_planar_count(planar, rest); i < count; i++) {
        sl_form form = *whole;
        form.footprint = sl_planar_member(planar, rest, i);
        if (!is_sliver(planar, form.footprint)) {
            *is_whole_drawn = true;
            if (!SL_PUSH(parts, form)) {
                return false;
            }
        }
    }
    return true;
}

typedef struct stack {
    sl_planar *planar;
    const sl_forms *solids;
} stack;

static sl_box box_of(const void *context, uint32_t number) {
    const stack *all = context;
    return sl_planar_bounds(all->planar, all->solids->items[number].footprint);
}

static bool is_main_roof(sl_planar *planar, const sl_form *own, const sl_form *whole) {
    return own->eaves_cm - own->base_cm <= SLACK_CM &&
           sl_planar_area_cm2(planar, own->footprint) >
               MAIN_ROOF_SHARE * sl_planar_area_cm2(planar, whole->footprint);
}

static bool overlap(sl_planar *planar, const sl_form *a, const sl_form *b) {
    size_t mark = planar->made.count;
    sl_figure *shared = sl_planar_intersect(planar, a->footprint, b->footprint);
    bool is_shared = !is_sliver(planar, shared);
    sl_planar_rewind(planar, mark);
    return is_shared;
}

/// The height that lower solids reach. One beside it holds up a bridge or a balcony, but a tower
/// does not hold up the roof of the nave.
static double support_cm(const stack *all, const sl_form *own, const sl_form *whole,
                         const sl_u32s *near) {
    bool needs_overlap = is_main_roof(all->planar, own, whole);
    double highest_cm = whole->base_cm;
    for (size_t i = 0; i < near->count && highest_cm < own->base_cm; i++) {
        const sl_form *other = &all->solids->items[near->items[i]];
        if (other->base_cm < own->base_cm && other->top_cm > highest_cm &&
            (!needs_overlap || overlap(all->planar, own, other))) {
            highest_cm = other->top_cm;
        }
    }
    return highest_cm;
}

bool sl_add_supports(sl_report *report, sl_planar *planar, const sl_form *whole, sl_forms *solids) {
    size_t count = solids->count;
    stack all = {planar, solids};
    sl_box_index index = {0};
    sl_u32s near = {0};
    bool ok = sl_box_index_build(&index, count, box_of, &all);
    for (uint32_t i = 0; ok && i < count; i++) {
        sl_form own = solids->items[i];
        if (own.base_cm <= whole->base_cm + SLACK_CM) {
            continue;
        }
        ok = sl_box_index_find(&index, sl_box_grow(box_of(&all, i), SLACK_CM), &near);
        double reached_cm = support_cm(&all, &own, whole, &near);
        if (ok && reached_cm < own.base_cm - SLACK_CM) {
            sl_report_tally(report, "parts that would float, given walls below");
            sl_form walls = {.footprint = own.footprint,
                             .base_cm = reached_cm,
                             .eaves_cm = own.base_cm,
                             .top_cm = own.base_cm,
                             .wall_color = whole->wall_color,
                             .roof_color = whole->roof_color};
            ok = SL_PUSH(solids, walls);
        }
    }
    sl_box_index_release(&index);
    SL_RELEASE(&near);
    return ok;
}
