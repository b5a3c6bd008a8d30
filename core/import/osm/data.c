#include "import/osm/data.h"

#include "base/error.h"
#include "base/varint.h"
#include "import/input/utf8.h"
#include "import/osm/tags.h"

#include <math.h>

/// Room for 2,000 tags of the longest that OpenStreetMap allows, in ASCII.
enum {
    MOST_TAG_MB = 1
};

void sl_osm_release(sl_osm_data *data) {
    SL_RELEASE(&data->nodes);
    SL_RELEASE(&data->elements);
    SL_RELEASE(&data->packed);
}

bool sl_osm_add_node(sl_osm_data *data, int64_t id, double longitude, double latitude) {
    sl_osm_node node = {id, 0, INT32_MAX};
    if (fabs(longitude) <= 180 && fabs(latitude) <= 90) {
        node.longitude = (int32_t)lround(longitude * SL_OSM_STEPS_PER_DEGREE);
        node.latitude = (int32_t)lround(latitude * SL_OSM_STEPS_PER_DEGREE);
    }
    // A history file lists a node's versions together, the oldest first.
    if (data->nodes.count > 0 && data->nodes.items[data->nodes.count - 1].id == id) {
        data->nodes.count--;
    }
    return SL_PUSH(&data->nodes, node);
}

void sl_osm_draft_begin(sl_osm_draft *draft, sl_osm_type type, int64_t id) {
    draft->element = (sl_osm_element){.id = id, .type = (uint8_t)type};
    draft->tags.count = draft->members.count = 0;
}

bool sl_osm_draft_tag(sl_osm_draft *draft, const char *key, size_t key_size, const char *value,
                      size_t value_size) {
    sl_bytes *tags = &draft->tags;
    return key_size == 0 || (sl_append_text(tags, key, key_size) && SL_PUSH(tags, 0) &&
                             sl_append_text(tags, value, value_size) && SL_PUSH(tags, 0));
}

sl_status sl_osm_check_tags(const sl_osm_draft *draft, sl_error *error) {
    if (draft->tags.count > (size_t)MOST_TAG_MB << 20) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "an element has over %d MB of tags", MOST_TAG_MB);
    }
    return SL_OK;
}

bool sl_osm_add_draft(sl_osm_data *data, const sl_osm_draft *draft) {
    sl_osm_element element = draft->element;
    element.offset = data->packed.count;
    element.has_tags = draft->tags.count > 0;
    bool ok = sl_bytes_append(&data->packed, draft->tags.items, draft->tags.count) &&
              SL_PUSH(&data->packed, 0) && sl_write_varint(&data->packed, draft->members.count);
    uint64_t last_id = 0;
    for (size_t i = 0; ok && i < draft->members.count; i++) {
        sl_osm_member member = draft->members.items[i];
        ok = sl_write_signed(&data->packed, (int64_t)((uint64_t)member.id - last_id)) &&
             (element.type == SL_OSM_WAY ||
              sl_write_varint(&data->packed, member.role << 1 | member.type));
        last_id = (uint64_t)member.id;
    }
    data->member_count += draft->members.count;
    return ok && SL_PUSH(&data->elements, element);
}

bool sl_osm_list_members(const sl_osm_data *data, const sl_osm_element *element,
                         sl_osm_members *members) {
    size_t start = element->offset + sl_tags_size(sl_osm_tags(data, element));
    sl_reader reader = {data->packed.items + start, data->packed.count - start, false};
    size_t count = sl_read_varint(&reader);
    if (!SL_RESIZE(members, count)) {
        return false;
    }
    uint64_t id = 0;
    for (size_t i = 0; i < count; i++) {
        id += (uint64_t)sl_read_signed(&reader);
        uint64_t use = element->type == SL_OSM_WAY ? 0 : sl_read_varint(&reader);
        members->items[i] = (sl_osm_member){(int64_t)id, use & 1, (sl_osm_role)(use >> 1)};
    }
    return true;
}

void sl_osm_draft_release(sl_osm_draft *draft) {
    SL_RELEASE(&draft->tags);
    SL_RELEASE(&draft->members);
}

sl_osm_role sl_osm_role_named(const char *name, size_t size) {
    static const char *const NAMES[] = {
        [SL_OSM_INNER] = "inner", [SL_OSM_OUTLINE] = "outline", [SL_OSM_PART] = "part"};
    for (sl_osm_role role = SL_OSM_INNER; role < SL_LENGTH(NAMES); role++) {
        if (strlen(NAMES[role]) == size && memcmp(NAMES[role], name, size) == 0) {
            return role;
        }
    }
    return SL_OSM_OUTER;
}

static int order_of(int64_t a, int64_t b) {
    return (a > b) - (a < b);
}

static int compare_node_ids(const void *a, const void *b) {
    return order_of(((const sl_osm_node *)a)->id, ((const sl_osm_node *)b)->id);
}

/// Of two copies the later one stands, so a deleted one comes last.
static int compare_nodes(const void *a, const void *b) {
    const sl_osm_node *left = a;
    const sl_osm_node *right = b;
    int order = compare_node_ids(a, b);
    order = order ? order : order_of(left->latitude, right->latitude);
    return order ? order : order_of(left->longitude, right->longitude);
}

static int compare_element_ids(const void *a, const void *b) {
    const sl_osm_element *left = a;
    const sl_osm_element *right = b;
    int order = order_of(left->type, right->type);
    return order ? order : order_of(left->id, right->id);
}

/// Overpass repeats a way without its tags when a relation has it too.
static int compare_elements(const void *a, const void *b) {
    const sl_osm_element *left = a;
    const sl_osm_element *right = b;
    int order = compare_element_ids(a, b);
    order = order ? order : order_of(left->version, right->version);
    order = order ? order : order_of(left->is_deleted, right->is_deleted);
    order = order ? order : order_of(left->has_tags, right->has_tags);
    return order ? order : order_of((int64_t)left->offset, (int64_t)right->offset);
}

static void sort_nodes(sl_osm_data *data) {
    sl_osm_node *nodes = data->nodes.items;
    size_t count = data->nodes.count;
    // Most files are in order already, and sorting takes as much memory again.
    for (size_t i = 1; i < count; i++) {
        if (nodes[i].id < nodes[i - 1].id) {
            SL_SORT(&data->nodes, compare_nodes);
            break;
        }
    }
    data->nodes.count = 0;
    for (size_t i = 0; i < count; i++) {
        if ((i + 1 == count || nodes[i + 1].id != nodes[i].id) && nodes[i].latitude != INT32_MAX) {
            nodes[data->nodes.count++] = nodes[i];
        }
    }
}

void sl_osm_sort(sl_osm_data *data) {
    sort_nodes(data);
    SL_SORT(&data->elements, compare_elements);
    sl_osm_element *elements = data->elements.items;
    size_t count = data->elements.count;
    data->elements.count = 0;
    for (size_t i = 0; i < count; i++) {
        if ((i + 1 == count || compare_element_ids(&elements[i], &elements[i + 1]) != 0) &&
            !elements[i].is_deleted) {
            elements[data->elements.count++] = elements[i];
        }
    }
}

const sl_osm_node *sl_osm_find_node(const sl_osm_data *data, int64_t id) {
    sl_osm_node key = {.id = id};
    return data->nodes.count
               ? bsearch(&key, data->nodes.items, data->nodes.count, sizeof key, compare_node_ids)
               : NULL;
}

sl_osm_element *sl_osm_find(const sl_osm_data *data, sl_osm_type type, int64_t id) {
    sl_osm_element key = {.id = id, .type = (uint8_t)type};
    return data->elements.count ? bsearch(&key, data->elements.items, data->elements.count,
                                          sizeof key, compare_element_ids)
                                : NULL;
}
