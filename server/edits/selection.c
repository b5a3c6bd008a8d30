#include "edits/selection.h"

#include "base/error.h"
#include "base/map.h"
#include "geometry/vector.h"

#include <string.h>
#include <xxhash.h>

/// A bit for each fact that is known of a feature.
enum {
    STANDS = 1,
    IS_GROUND = 2,
    IS_WANTED = 4,
};

typedef struct search {
    const sl_scene *scene;
    const sl_selector *selector;
    uint32_t feature_count;
    uint8_t *facts;
    sl_map places;  ///< From a wanted feature to its index in the selection.
    sl_box *bounds; ///< For each feature, but only if there is an area.
} search;

static void survey(search *self) {
    uint32_t object_count = sl_scene_get_info(self->scene)->object_count;
    for (uint32_t object = 0; object < object_count; object++) {
        uint32_t feature = sl_scene_object_feature(self->scene, object);
        if (feature >= self->feature_count) {
            continue;
        }
        if (self->bounds) {
            sl_box box = sl_scene_object_bounds(self->scene, object);
            self->bounds[feature] =
                self->facts[feature] ? sl_box_union(self->bounds[feature], box) : box;
        }
        bool is_ground = sl_scene_object_kind(self->scene, object) == SL_KIND_GROUND;
        self->facts[feature] |= is_ground ? STANDS | IS_GROUND : STANDS;
    }
}

static void want_area(search *self) {
    for (uint32_t feature = 0; self->bounds && feature < self->feature_count; feature++) {
        sl_vec3 middle = sl_box_center(self->bounds[feature]);
        if (self->facts[feature] == STANDS &&
            sl_box_meets_xy(self->selector->area, (sl_box){middle, middle})) {
            self->facts[feature] |= IS_WANTED;
        }
    }
}

static bool can_be_found(const search *self, uint32_t feature) {
    return self->selector->takes_removed || (self->facts[feature] & STANDS);
}

static sl_status want_numbers(search *self, sl_error *error) {
    for (size_t i = 0; i < self->selector->numbers.count; i++) {
        uint32_t feature = self->selector->numbers.items[i];
        if (feature >= self->feature_count) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no feature %u: the scene has %u",
                           feature, self->feature_count);
        }
        if (!can_be_found(self, feature)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "feature %u has been removed, or was merged at import", feature);
        }
        self->facts[feature] |= IS_WANTED;
    }
    return SL_OK;
}

static uint64_t hash_of(const char *id) {
    return XXH3_64bits(id, strlen(id));
}

/// What has been learnt of an id.
enum {
    IS_KNOWN = 1,
    IS_FOUND = 2,
    ID_BITS = 2,
};

/// `sought` goes from the hash of an id to its index, above those bits.
static sl_status match_ids(search *self, sl_map *sought, sl_error *error) {
    const char **ids = self->selector->ids.items;
    size_t count = self->selector->ids.count;
    for (size_t i = 0; i < count; i++) {
        if (!sl_map_put(sought, hash_of(ids[i]), i << ID_BITS)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    for (uint32_t feature = 0; count > 0 && feature < self->feature_count; feature++) {
        const char *id = sl_scene_feature_id(self->scene, feature);
        uint64_t *entry = id[0] ? sl_map_find(sought, hash_of(id)) : NULL;
        if (entry && strcmp(id, ids[*entry >> ID_BITS]) == 0) {
            bool is_found = can_be_found(self, feature);
            self->facts[feature] |= is_found ? IS_WANTED : 0;
            *entry |= is_found ? IS_KNOWN | IS_FOUND : IS_KNOWN;
        }
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t entry = *sl_map_find(sought, hash_of(ids[i]));
        if (!(entry & IS_KNOWN)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "no feature in the scene has the id \"%s\"",
                           ids[i]);
        }
        if (!(entry & IS_FOUND)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "the feature \"%s\" has been removed, or was merged at import", ids[i]);
        }
    }
    return SL_OK;
}

static sl_status want_ids(search *self, sl_error *error) {
    sl_map sought = {0};
    sl_status status = match_ids(self, &sought, error);
    sl_map_release(&sought);
    return status;
}

static sl_status gather(search *self, size_t most, sl_selection *selection, sl_error *error) {
    for (uint32_t feature = 0; feature < self->feature_count; feature++) {
        if (!(self->facts[feature] & IS_WANTED)) {
            continue;
        }
        if (selection->count == most) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "that is over %zu features; take fewer at a time",
                           most);
        }
        if (!sl_map_put(&self->places, feature, selection->count) ||
            !SL_PUSH(selection, (sl_selected){.feature = feature, .bounds = sl_box_empty()})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    uint32_t object_count = sl_scene_get_info(self->scene)->object_count;
    for (uint32_t object = 0; selection->count > 0 && object < object_count; object++) {
        uint32_t feature = sl_scene_object_feature(self->scene, object);
        if (feature < self->feature_count && (self->facts[feature] & IS_WANTED)) {
            sl_selected *found = &selection->items[*sl_map_find(&self->places, feature)];
            found->bounds =
                sl_box_union(found->bounds, sl_scene_object_bounds(self->scene, object));
            if (!SL_PUSH(&found->objects, object)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

static sl_status find(search *self, size_t most, sl_selection *selection, sl_error *error) {
    survey(self);
    want_area(self);
    SL_TRY(want_numbers(self, error));
    SL_TRY(want_ids(self, error));
    return gather(self, most, selection, error);
}

sl_status sl_select(const sl_scene *scene, const sl_selector *selector, size_t most,
                    sl_selection *selection, sl_error *error) {
    uint32_t count = sl_scene_get_info(scene)->feature_count;
    search self = {.scene = scene,
                   .selector = selector,
                   .feature_count = count,
                   .facts = calloc((size_t)count + 1, 1),
                   .bounds = selector->has_area ? calloc((size_t)count + 1, sizeof(sl_box)) : NULL};
    sl_status status = self.facts && (self.bounds || !selector->has_area)
                           ? find(&self, most, selection, error)
                           : SL_FAIL_MEMORY(error);
    free(self.facts);
    free(self.bounds);
    sl_map_release(&self.places);
    return status;
}

void sl_selector_release(sl_selector *selector) {
    SL_RELEASE(&selector->numbers);
    SL_RELEASE(&selector->ids);
}

void sl_selection_release(sl_selection *selection) {
    for (size_t i = 0; i < selection->count; i++) {
        SL_RELEASE(&selection->items[i].objects);
    }
    SL_RELEASE(selection);
}

sl_vec3 sl_foot_of(sl_box box) {
    sl_vec3 middle = sl_box_center(box);
    return (sl_vec3){middle.x, middle.y, box.min.z};
}
