/// The nodes, ways and relations of one input, packed. XML and PBF both fill it, and all that
/// follows sees only this, in the order of the ids: so the scene depends on neither the format nor
/// the order of the file.
#ifndef SL_IMPORT_OSM_DATA_H
#define SL_IMPORT_OSM_DATA_H

#include "base/array.h"

#include <sightline/base.h>

/// OpenStreetMap's own precision, about a centimetre.
#define SL_OSM_STEPS_PER_DEGREE 1e7

typedef struct sl_osm_node {
    int64_t id;
    int32_t longitude;
    int32_t latitude; ///< `INT32_MAX` if it is deleted or has no position.
} sl_osm_node;

typedef enum sl_osm_type {
    SL_OSM_WAY,
    SL_OSM_RELATION
} sl_osm_type;

typedef enum sl_osm_role {
    SL_OSM_OUTER, ///< Or any role not listed here.
    SL_OSM_INNER,
    SL_OSM_OUTLINE,
    SL_OSM_PART
} sl_osm_role;

/// A way's node, which has only an id, or a relation's way or relation.
typedef struct sl_osm_member {
    int64_t id;
    sl_osm_type type;
    sl_osm_role role;
} sl_osm_member;

typedef SL_ARRAY(sl_osm_member) sl_osm_members;

/// A way or a relation.
typedef struct sl_osm_element {
    int64_t id;
    size_t offset; ///< In `packed`: its tags, then its members.
    uint32_t version;
    uint8_t type;
    bool is_deleted;
    bool has_tags;
    bool is_replaced; ///< A multipolygon stands for this way.
} sl_osm_element;

/// An element while it is being read.
typedef struct sl_osm_draft {
    sl_osm_element element;
    sl_bytes tags;
    sl_osm_members members;
} sl_osm_draft;

/// A zeroed one is empty. Calls that return a `bool` give false when out of memory.
typedef struct sl_osm_data {
    SL_ARRAY(sl_osm_node) nodes;
    SL_ARRAY(sl_osm_element) elements; ///< Once sorted, the ways come first.
    sl_bytes packed;
    uint64_t member_count;
} sl_osm_data;

void sl_osm_release(sl_osm_data *data);

/// A position that is NaN or off the globe makes a node that counts as missing.
bool sl_osm_add_node(sl_osm_data *data, int64_t id, double longitude, double latitude);

void sl_osm_draft_begin(sl_osm_draft *draft, sl_osm_type type, int64_t id);
bool sl_osm_draft_tag(sl_osm_draft *draft, const char *key, size_t key_size, const char *value,
                      size_t value_size);
/// Fails if the tags so far are far too long.
sl_status sl_osm_check_tags(const sl_osm_draft *draft, sl_error *error);
bool sl_osm_add_draft(sl_osm_data *data, const sl_osm_draft *draft);
void sl_osm_draft_release(sl_osm_draft *draft);
sl_osm_role sl_osm_role_named(const char *name, size_t size);

/// Orders everything by id, and keeps the last version of each unless it is deleted. The calls
/// below need this first.
void sl_osm_sort(sl_osm_data *data);

/// These give NULL for what the input lacks.
const sl_osm_node *sl_osm_find_node(const sl_osm_data *data, int64_t id);
sl_osm_element *sl_osm_find(const sl_osm_data *data, sl_osm_type type, int64_t id);

/// Keys and values in turn, each with a NUL, up to an empty key.
static inline const char *sl_osm_tags(const sl_osm_data *data, const sl_osm_element *element) {
    return (const char *)data->packed.items + element->offset;
}

bool sl_osm_list_members(const sl_osm_data *data, const sl_osm_element *element,
                         sl_osm_members *members);

#endif
