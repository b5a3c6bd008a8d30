#include "import/osm/parts.h"

#include "import/osm/tags.h"

/// A part with less of it than this in a building only stands over it, or round it.
static const double LEAST_SHARE_INSIDE = 0.5;

static uint64_t key_of(const sl_osm_tracer *tracer, const sl_osm_element *element) {
    return (uint64_t)(element - tracer->data.elements.items);
}

bool sl_osm_add_part(sl_osm_parts *parts, sl_osm_tracer *tracer, const sl_osm_element *element,
                     sl_figure *footprint) {
    sl_osm_part part = {.element = element,
                        .footprint = footprint,
                        .bounds_cm = sl_planar_bounds(&tracer->planar, footprint),
                        .inner_point = sl_planar_inner_point(&tracer->planar, footprint)};
    return sl_map_put(&parts->part_of_element, key_of(tracer, element), parts->list.count) &&
           SL_PUSH(&parts->list, part);
}

static sl_osm_part *find_part(sl_osm_parts *parts, const sl_osm_tracer *tracer,
                              sl_osm_member member) {
    const sl_osm_element *element = sl_osm_find(&tracer->data, member.type, member.id);
    const uint64_t *number =
        element ? sl_map_find(&parts->part_of_element, key_of(tracer, element)) : NULL;
    return number ? &parts->list.items[*number] : NULL;
}

static bool note_relation(sl_osm_parts *parts, sl_osm_tracer *tracer,
                          const sl_osm_element *relation) {
    const sl_osm_members *members = &tracer->members;
    if (!sl_osm_list_members(&tracer->data, relation, &tracer->members)) {
        return false;
    }
    const sl_osm_element *outline = NULL;
    for (size_t i = 0; !outline && i < members->count; i++) {
        sl_osm_member member = members->items[i];
        outline = member.role == SL_OSM_OUTLINE ? sl_osm_find(&tracer->data, member.type, member.id)
                                                : NULL;
    }
    if (!outline || !sl_osm_has_shape(&tracer->data, outline) ||
        !sl_tag_is_set(sl_osm_tags(&tracer->data, outline), "building") ||
        sl_map_find(&parts->relation_of_outline, key_of(tracer, outline))) {
        return true;
    }
    for (size_t i = 0; i < members->count; i++) {
        sl_osm_part *part = find_part(parts, tracer, members->items[i]);
        if (part) {
            part->is_named = true;
        }
    }
    return sl_map_put(&parts->relation_of_outline, key_of(tracer, outline),
                      key_of(tracer, relation));
}

static sl_box box_of(const void *parts, uint32_t number) {
    return ((const sl_osm_parts *)parts)->list.items[number].bounds_cm;
}

bool sl_osm_index_parts(sl_osm_parts *parts, sl_osm_tracer *tracer) {
    const sl_osm_data *data = &tracer->data;
    bool ok = sl_box_index_build(&parts->index, parts->list.count, box_of, parts);
    for (size_t i = 0; ok && i < data->elements.count; i++) {
        const sl_osm_element *element = &data->elements.items[i];
        ok = element->type != SL_OSM_RELATION ||
             !sl_tag_is(sl_osm_tags(data, element), "type", "building") ||
             note_relation(parts, tracer, element);
    }
    return ok;
}

static bool claim(sl_osm_parts *parts, sl_osm_part *part) {
    part->is_claimed = true;
    return SL_PUSH(&parts->claimed, (uint32_t)(part - parts->list.items));
}

static bool lies_in(sl_planar *planar, const sl_osm_part *part, sl_figure *footprint) {
    size_t mark = planar->made.count;
    bool inside =
        sl_planar_holds(planar, footprint, part->inner_point) &&
        sl_planar_area_cm2(planar, sl_planar_intersect(planar, part->footprint, footprint)) >=
            LEAST_SHARE_INSIDE * sl_planar_area_cm2(planar, part->footprint);
    sl_planar_rewind(planar, mark);
    return inside;
}

bool sl_osm_claim_parts(sl_osm_parts *parts, sl_osm_tracer *tracer, const sl_osm_element *building,
                        sl_figure *footprint) {
    const uint64_t *relation = sl_map_find(&parts->relation_of_outline, key_of(tracer, building));
    parts->claimed.count = tracer->members.count = 0;
    bool ok =
        sl_box_index_find(&parts->index, sl_planar_bounds(&tracer->planar, footprint),
                          &parts->near) &&
        (!relation || sl_osm_list_members(&tracer->data, &tracer->data.elements.items[*relation],
                                          &tracer->members));
    for (size_t i = 0; ok && i < tracer->members.count; i++) {
        sl_osm_part *part = find_part(parts, tracer, tracer->members.items[i]);
        ok = !part || part->is_claimed || claim(parts, part);
    }
    for (size_t i = 0; ok && i < parts->near.count; i++) {
        sl_osm_part *part = &parts->list.items[parts->near.items[i]];
        ok = part->is_claimed || part->is_named || !lies_in(&tracer->planar, part, footprint) ||
             claim(parts, part);
    }
    tracer->work += parts->near.count;
    SL_SORT(&parts->claimed, sl_compare_u32);
    return ok;
}

void sl_osm_parts_release(sl_osm_parts *parts) {
    SL_RELEASE(&parts->list);
    sl_box_index_release(&parts->index);
    sl_map_release(&parts->part_of_element);
    sl_map_release(&parts->relation_of_outline);
    SL_RELEASE(&parts->claimed);
    SL_RELEASE(&parts->near);
}
