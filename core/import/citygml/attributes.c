#include "import/citygml/attributes.h"

#include "import/city/model.h"
#include "import/citygml/positions.h"
#include "import/input/utf8.h"

#include <stdio.h>
#include <xxhash.h>

static const char ADDRESS_KEY[] = "@address";

typedef enum form {
    AS_TEXT, ///< Or as an object, if it has children.
    AS_NUMBER,
    AS_SET,     ///< Of generic attributes.
    AS_ADDRESS, ///< One object, of the texts at any depth.
} form;

typedef struct entry {
    const char *key;
    const sl_gml *value;
    form form;
    bool repeats; ///< An earlier entry has the key.
    size_t next;  ///< With the same key, or 0.
} entry;

/// The members of one JSON object. Those with one key become an array.
typedef struct members {
    SL_ARRAY(entry) entries;
    sl_map last_of_key;
} members;

static bool add_entry(members *list, entry added) {
    size_t index = list->entries.count;
    uint64_t *last =
        sl_map_find_or_add(&list->last_of_key, XXH3_64bits(added.key, strlen(added.key)), index);
    if (!last || !SL_PUSH(&list->entries, added)) {
        return false;
    }
    if (*last != index) {
        list->entries.items[*last].next = index;
        list->entries.items[index].repeats = true;
        *last = index;
    }
    return true;
}

/// Without a schema, only a unit or a known name tells a number from a code such as 0101.
static form form_of_text(const sl_gml *property) {
    static const char *const NUMBERS[] = {"storeysAboveGround",
                                          "storeysBelowGround",
                                          "yearOfConstruction",
                                          "yearOfDemolition",
                                          "measuredHeight",
                                          "lod",
                                          NULL};
    bool numeric = sl_gml_attribute(property, "uom") || sl_gml_is_any(property, NUMBERS);
    return numeric ? AS_NUMBER : AS_TEXT;
}

/// CityGML 3 wraps a generic attribute in a property, and gives its name as an element.
static bool describe_generic(const sl_gml *property, entry *described) {
    bool wrapped = sl_gml_is(property, "genericAttribute");
    const sl_gml *generic = wrapped ? sl_gml_first(property) : property;
    const char *name =
        wrapped ? sl_gml_text(sl_gml_child(generic, "name")) : sl_gml_attribute(generic, "name");
    const sl_gml *value = sl_gml_child(generic, "value");
    if (name && sl_city_ends_with(generic->name, "AttributeSet")) {
        *described = (entry){name, generic, .form = AS_SET};
        return true;
    }
    if (!name || !value || !sl_city_ends_with(generic->name, "Attribute")) {
        return false;
    }
    bool numeric = strcasecmp(generic->name, "intAttribute") == 0 ||
                   strcasecmp(generic->name, "doubleAttribute") == 0;
    *described = (entry){name, value, .form = numeric ? AS_NUMBER : form_of_text(value)};
    return true;
}

static bool list_properties(members *list, const sl_gml *object, bool only_generic) {
    static const char *const NO_ATTRIBUTES[] = {"boundedBy", "boundary", "appearance",
                                                "appearanceMember", NULL};
    SL_GML_EACH(property, object) {
        entry added = {0};
        bool wanted = describe_generic(property, &added);
        if (sl_gml_is(property, "address") && sl_gml_first(property)) {
            added = (entry){ADDRESS_KEY, property, .form = AS_ADDRESS};
            wanted = true;
        } else if (!wanted && !only_generic) {
            added = (entry){property->name, property, .form = form_of_text(property)};
            wanted = !property->has_geometry && !property->has_positions &&
                     !sl_gml_is_any(property, NO_ATTRIBUTES) &&
                     (sl_gml_first(property) || sl_gml_text(property)[0] || property->link);
        }
        if (wanted && !add_entry(list, added)) {
            return false;
        }
    }
    return true;
}

/// xAL 3 calls every text the same, and says what it is in the element round it.
static bool list_address(members *list, const sl_gml *address) {
    static const char *const VAGUE[] = {"NameElement", "Identifier", NULL};
    SL_GML_WALK(leaf, address) {
        const sl_gml *named = sl_gml_is_any(leaf, VAGUE) ? sl_gml_parent(leaf) : NULL;
        if (!sl_gml_first(leaf) && !leaf->has_positions && sl_gml_text(leaf)[0] &&
            !add_entry(list, (entry){(named ? named : leaf)->name, leaf, .form = AS_TEXT})) {
            return false;
        }
    }
    return true;
}

static bool write_string(sl_bytes *out, const char *text) {
    return sl_append_json_string(out, text, strlen(text));
}

/// XML allows spellings of numbers that JSON does not, such as +1 and .5.
static bool write_number(sl_bytes *out, const sl_gml *value) {
    static const double LARGEST_EXACT = 1e15;
    double number = 0;
    if (!sl_gml_numbers(value, &number, 1) || fabs(number) >= LARGEST_EXACT) {
        return write_string(out, sl_gml_text(value));
    }
    char text[32];
    return sl_bytes_append(out, text, (size_t)snprintf(text, sizeof text, "%.15g", number));
}

static bool write_members(sl_bytes *out, const sl_gml *object, form as, bool after_others);

static bool write_value(sl_bytes *out, const entry *of) {
    const sl_gml *value = of->value;
    const sl_gml *child = sl_gml_first(value);
    if (!child) {
        const char *link = sl_gml_text(value)[0] ? NULL : sl_gml_attribute(value, "href");
        return of->form == AS_NUMBER ? write_number(out, value)
                                     : write_string(out, link ? link : sl_gml_text(value));
    }
    // The one object in a property only names the property's type.
    bool wraps = sl_gml_is_object(child) && sl_gml_first(child) &&
                 value->head_size + child->size == value->size;
    return SL_PUSH(out, '{') && write_members(out, wraps ? child : value, of->form, false) &&
           SL_PUSH(out, '}');
}

static bool write_member(sl_bytes *out, const entry *entries, const entry *first) {
    bool array = first->next || first->form == AS_ADDRESS;
    bool ok = write_string(out, first->key) && SL_PUSH(out, ':') && (!array || SL_PUSH(out, '[')) &&
              write_value(out, first);
    for (size_t i = first->next; ok && i; i = entries[i].next) {
        ok = SL_PUSH(out, ',') && write_value(out, &entries[i]);
    }
    return ok && (!array || SL_PUSH(out, ']'));
}

static bool write_members(sl_bytes *out, const sl_gml *object, form as, bool after_others) {
    members list = {0};
    bool ok = as == AS_ADDRESS ? list_address(&list, object)
                               : list_properties(&list, object, as == AS_SET);
    for (size_t i = 0; ok && i < list.entries.count; i++) {
        if (!list.entries.items[i].repeats) {
            ok = ((i == 0 && !after_others) || SL_PUSH(out, ',')) &&
                 write_member(out, list.entries.items, &list.entries.items[i]);
        }
    }
    SL_RELEASE(&list.entries);
    sl_map_release(&list.last_of_key);
    return ok;
}

bool sl_gml_write_attributes(sl_bytes *out, const sl_gml *object) {
    return write_string(out, "@type") && SL_PUSH(out, ':') && write_string(out, object->name) &&
           write_members(out, object, AS_TEXT, true);
}
