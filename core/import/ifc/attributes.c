/// An element's attributes: what it is, where it belongs, and each property as "set.name".
#include "import/ifc/ifc.h"
#include "import/input/utf8.h"

#include <stdio.h>
#include <string.h>
#include <xxhash.h>

typedef struct writer {
    const sl_ifc *ifc;
    sl_step *step;
    sl_bytes json;
    sl_bytes key; ///< With no NUL.
    sl_bytes text;
    sl_map written_keys;
} writer;

static bool put(writer *self, const char *text) {
    return sl_bytes_append(&self->json, text, strlen(text));
}

static bool put_value(writer *self, const char *value, bool in_list) {
    int type_length = value ? sl_step_type_length(value) : 0;
    value = type_length > 0 ? sl_step_at(self->step, value, 0) : value;
    double number = sl_step_number(value, NAN);
    if (!isnan(number)) {
        char digits[32];
        snprintf(digits, sizeof digits, "%.15g", number);
        return put(self, digits);
    }
    if (value && *value == '\'') {
        return sl_step_text(self->step, value, &self->text) &&
               sl_append_json_string(&self->json, (char *)self->text.items, self->text.count - 1);
    }
    if (!value || *value != '(' || in_list) {
        return put(self, sl_step_says(value, ".T.")   ? "true"
                         : sl_step_says(value, ".F.") ? "false"
                                                      : "null");
    }
    bool ok = put(self, "[");
    SL_STEP_EACH (item, self->step, value) {
        ok = ok && (item == value + 1 || put(self, ",")) && put_value(self, item, true);
    }
    return ok && put(self, "]");
}

/// The first value under a key stands, so an element's own goes before its type's.
static bool put_member(writer *self, const char *key, size_t size, const char *value) {
    if (!value) {
        return true;
    }
    self->step->work_left -= (int64_t)size;
    uint64_t *seen = sl_map_find_or_add(&self->written_keys, XXH3_64bits(key, size), 0);
    return seen &&
           ((*seen)++ > 0 || (put(self, ",") && sl_append_json_string(&self->json, key, size) &&
                              put(self, ":") && put_value(self, value, false)));
}

static bool put_named(writer *self, const char *key, const char *entity, size_t index) {
    const char *value = sl_step_get(self->step, entity, index);
    return !value || *value != '\'' || put_member(self, key, strlen(key), value);
}

/// Takes a set, a property, a quantity, or a list of any of them.
static bool put_properties(writer *self, const char *value, int depth_left) {
    static const struct {
        const char *types;
        size_t name;
        size_t content;
        bool nests;
    } FORMS[] = {
        {"IFCPROPERTYSET", 2, 4, true},
        {"IFCELEMENTQUANTITY", 2, 5, true},
        {"IFCCOMPLEXPROPERTY", 0, 3, true},
        {"IFCPROPERTYSINGLEVALUE IFCPROPERTYENUMERATEDVALUE IFCPROPERTYLISTVALUE", 0, 2, false},
        {"IFCQUANTITY*", 0, 3, false},
    };
    sl_step *step = self->step;
    const char *entity = depth_left > 0 ? sl_step_follow(step, value) : NULL;
    bool ok = true;
    if (entity && (*entity == '(' || sl_step_is(step, entity, "IFCPROPERTYSETDEFINITIONSET"))) {
        SL_STEP_EACH (item, step, entity) {
            ok = ok && put_properties(self, item, depth_left - 1);
        }
    }
    for (size_t i = 0; ok && i < SL_LENGTH(FORMS); i++) {
        if (sl_step_is(step, entity, FORMS[i].types)) {
            size_t outer_size = self->key.count;
            const char *content = sl_step_get(step, entity, FORMS[i].content);
            ok = sl_step_text(step, sl_step_at(step, entity, FORMS[i].name), &self->text) &&
                 sl_bytes_append(&self->key, self->text.items, self->text.count - 1) &&
                 SL_PUSH(&self->key, '.') &&
                 (FORMS[i].nests
                      ? put_properties(self, content, depth_left - 1)
                      : put_member(self, (char *)self->key.items, self->key.count - 1, content));
            self->key.count = outer_size;
        }
    }
    return ok;
}

static bool put_element(writer *self, const char *element) {
    enum {
        DEEPEST_PROPERTY = 12
    };
    const sl_ifc *ifc = self->ifc;
    const char *type = sl_ifc_related(ifc, element, SL_IFC_TYPE);
    const char *whole = sl_ifc_related(ifc, element, SL_IFC_WHOLE);
    const char *container = sl_ifc_related(ifc, element, SL_IFC_CONTAINER);
    container = container ? container : sl_ifc_related(ifc, whole, SL_IFC_CONTAINER);
    bool ok = put(self, "{\"@type\":") &&
              sl_append_json_string(&self->json, element, (size_t)sl_step_type_length(element)) &&
              put_named(self, "GlobalId", element, 0) && put_named(self, "Name", element, 2) &&
              put_named(self, "Description", element, 3) && put_named(self, "Type", type, 2) &&
              put_named(self, "PartOf", whole, 0) && put_named(self, "ContainedIn", container, 2);
    for (const sl_ifc_link *link = sl_ifc_first_link(ifc, element, SL_IFC_PROPERTIES); ok && link;
         link = sl_ifc_next_link(ifc, link)) {
        ok = put_properties(self, link->value, DEEPEST_PROPERTY);
    }
    return ok && put_properties(self, sl_step_at(self->step, type, 5), DEEPEST_PROPERTY) &&
           put(self, "}") && SL_PUSH(&self->json, 0);
}

bool sl_ifc_end_feature(const sl_ifc *ifc, const char *element) {
    writer self = {.ifc = ifc, .step = ifc->step};
    bool ok = put_element(&self, element) &&
              sl_step_text(ifc->step, sl_step_at(ifc->step, element, 0), &self.text) &&
              sl_assembly_end_feature(ifc->assembly, (const char *)self.text.items,
                                      (const char *)self.json.items, 0);
    SL_RELEASE(&self.json);
    SL_RELEASE(&self.key);
    SL_RELEASE(&self.text);
    sl_map_release(&self.written_keys);
    return ok;
}
