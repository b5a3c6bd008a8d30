#include "import/ifc/ifc.h"

enum {
    ITSELF = -1
};

static const struct {
    const char *type;
    sl_ifc_relation kind;
    int subjects; ///< The attribute that holds one or a list.
    int value;
} RELATIONS[] = {
    {"IFCRELVOIDSELEMENT", SL_IFC_OPENINGS, 4, 5},
    {"IFCRELAGGREGATES", SL_IFC_WHOLE, 5, 4},
    {"IFCRELCONTAINEDINSPATIALSTRUCTURE", SL_IFC_CONTAINER, 4, 5},
    {"IFCRELDEFINESBYPROPERTIES", SL_IFC_PROPERTIES, 4, 5},
    {"IFCRELDEFINESBYTYPE", SL_IFC_TYPE, 4, 5},
    {"IFCRELASSOCIATESMATERIAL", SL_IFC_MATERIAL, 4, 5},
    {"IFCSTYLEDITEM", SL_IFC_STYLES, 0, 1},
    {"IFCMATERIALDEFINITIONREPRESENTATION", SL_IFC_STYLES, 3, 2},
    {"IFCINDEXEDCOLOURMAP", SL_IFC_COLOUR_MAP, 0, ITSELF},
};

static uint64_t key_of(const sl_ifc *ifc, const char *entity, sl_ifc_relation kind) {
    return sl_step_key(ifc->step, entity) * SL_IFC_RELATION_COUNT + kind;
}

static bool add_link(sl_ifc *ifc, const char *subject, sl_ifc_relation kind, const char *value) {
    subject = sl_step_follow(ifc->step, subject);
    if (!subject || !value) {
        return true;
    }
    uint64_t *first = sl_map_find_or_add(&ifc->first_link, key_of(ifc, subject, kind), 0);
    if (!first || !SL_PUSH(&ifc->links, (sl_ifc_link){value, *first})) {
        return false;
    }
    *first = ifc->links.count;
    return true;
}

static bool index_relation(sl_ifc *ifc, const char *entity, size_t row) {
    sl_step *step = ifc->step;
    const char *subjects = sl_step_at(step, entity, (size_t)RELATIONS[row].subjects);
    int place = RELATIONS[row].value;
    const char *value = place == ITSELF ? entity : sl_step_get(step, entity, (size_t)place);
    if (!subjects || *subjects != '(') {
        return add_link(ifc, subjects, RELATIONS[row].kind, value);
    }
    bool ok = true;
    SL_STEP_EACH (subject, step, subjects) {
        ok = ok && add_link(ifc, subject, RELATIONS[row].kind, value);
    }
    return ok;
}

bool sl_ifc_index(sl_ifc *ifc) {
    sl_step *step = ifc->step;
    // Backwards, as each link goes before the others.
    for (size_t i = step->entities.count; i-- > 0;) {
        const char *entity = (const char *)step->text.items + step->entities.items[i];
        if (!sl_step_is(step, entity, "IFCREL* IFCSTY* IFCMA* IFCINDEXEDC* IFCPROJECT")) {
            continue;
        }
        if (sl_step_is(step, entity, "IFCPROJECT")) {
            ifc->project = entity;
        } else if (sl_step_is(step, entity, "IFCMAPCONVERSION*")) {
            ifc->map_conversion = entity;
        }
        for (size_t row = 0; row < SL_LENGTH(RELATIONS); row++) {
            if (sl_step_is(step, entity, RELATIONS[row].type) &&
                !index_relation(ifc, entity, row)) {
                return false;
            }
        }
    }
    return true;
}

const sl_ifc_link *sl_ifc_first_link(const sl_ifc *ifc, const char *entity, sl_ifc_relation kind) {
    const uint64_t *first =
        entity ? sl_map_find(&ifc->first_link, key_of(ifc, entity, kind)) : NULL;
    return first ? &ifc->links.items[*first - 1] : NULL;
}

const sl_ifc_link *sl_ifc_next_link(const sl_ifc *ifc, const sl_ifc_link *link) {
    return link->next && --ifc->step->work_left > 0 ? &ifc->links.items[link->next - 1] : NULL;
}

const char *sl_ifc_related(const sl_ifc *ifc, const char *entity, sl_ifc_relation kind) {
    const sl_ifc_link *link = sl_ifc_first_link(ifc, entity, kind);
    return link ? link->value : NULL;
}

void sl_ifc_place(const sl_ifc *ifc, const char *element) {
    // The type, a bracket, and a GlobalId of 22 characters in quotes.
    sl_report_place(ifc->report, "%.*s...)", sl_step_type_length(element) + 25, element);
}
