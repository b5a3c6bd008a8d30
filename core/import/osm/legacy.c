#include "import/osm/legacy.h"

#include "import/osm/tags.h"

static bool says_what_it_is(const char *tags) {
    static const char *const REMARKS[] = {"type", "name", "source", "note", "fixme", "created_by"};
    for (const char *key = tags; *key; key = sl_tags_next(sl_tags_next(key))) {
        bool is_remark = false;
        for (size_t i = 0; i < SL_LENGTH(REMARKS); i++) {
            is_remark = is_remark || strncasecmp(key, REMARKS[i], strlen(REMARKS[i])) == 0;
        }
        if (!is_remark) {
            return true;
        }
    }
    return false;
}

static bool have_same_tags(const sl_osm_data *data, const sl_osm_element *a,
                           const sl_osm_element *b) {
    size_t size = sl_tags_size(sl_osm_tags(data, a));
    return size == sl_tags_size(sl_osm_tags(data, b)) &&
           memcmp(sl_osm_tags(data, a), sl_osm_tags(data, b), size) == 0;
}

static sl_osm_element *way_of(const sl_osm_data *data, sl_osm_member member) {
    return member.type == SL_OSM_WAY ? sl_osm_find(data, SL_OSM_WAY, member.id) : NULL;
}

/// An outer way whose tags all the tagged outer ways have, or NULL.
static sl_osm_element *find_model(const sl_osm_data *data, const sl_osm_members *members,
                                  size_t *outer_count) {
    sl_osm_element *model = NULL;
    for (size_t i = 0; i < members->count; i++) {
        sl_osm_element *way = way_of(data, members->items[i]);
        if (!way || members->items[i].role == SL_OSM_INNER) {
            continue;
        }
        ++*outer_count;
        if (says_what_it_is(sl_osm_tags(data, way))) {
            if (model && !have_same_tags(data, model, way)) {
                return NULL;
            }
            model = way;
        }
    }
    return model;
}

static bool adopt_tags(sl_osm_data *data, size_t relation, const sl_osm_element *model,
                       sl_osm_draft *draft) {
    static const char TYPE[] = "type\0multipolygon";
    // A road may bound an area, and is still a road.
    const char *tags = sl_osm_tags(data, model);
    if (!sl_tag_is(tags, "area", "yes") && (*sl_tag(tags, "highway") || *sl_tag(tags, "railway") ||
                                            sl_tag_is(tags, "natural", "coastline"))) {
        return true;
    }
    for (size_t i = 0; i < draft->members.count; i++) {
        sl_osm_element *way = way_of(data, draft->members.items[i]);
        if (way && have_same_tags(data, model, way)) {
            way->is_replaced = true;
        }
    }
    draft->element = data->elements.items[relation];
    draft->tags.count = 0;
    if (!sl_bytes_append(&draft->tags, TYPE, sizeof TYPE) ||
        !sl_bytes_append(&draft->tags, tags, sl_tags_size(tags) - 1) ||
        !sl_osm_add_draft(data, draft)) {
        return false;
    }
    data->elements.items[relation] = data->elements.items[--data->elements.count];
    return true;
}

static bool modernise(sl_osm_data *data, size_t relation, sl_osm_draft *draft) {
    const char *tags = sl_osm_tags(data, &data->elements.items[relation]);
    if (!sl_osm_list_members(data, &data->elements.items[relation], &draft->members)) {
        return false;
    }
    size_t outer_count = 0;
    sl_osm_element *model = find_model(data, &draft->members, &outer_count);
    if (!model || model->is_replaced) {
        return true;
    }
    if (!says_what_it_is(tags)) {
        return adopt_tags(data, relation, model, draft);
    }
    model->is_replaced = outer_count == 1 && sl_tag_is_set(tags, "building") &&
                         sl_tag_is_set(sl_osm_tags(data, model), "building");
    return true;
}

bool sl_osm_modernise(sl_osm_data *data) {
    sl_osm_draft draft = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < data->elements.count; i++) {
        const sl_osm_element *element = &data->elements.items[i];
        ok = element->type != SL_OSM_RELATION ||
             !sl_tag_is(sl_osm_tags(data, element), "type", "multipolygon") ||
             modernise(data, i, &draft);
    }
    sl_osm_draft_release(&draft);
    return ok;
}
