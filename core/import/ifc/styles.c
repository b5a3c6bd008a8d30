/// Colours: from an item's own style, or else from its element's material.
#include "import/color.h"
#include "import/ifc/ifc.h"

#include <xxhash.h>

/// For a window that does not say which of its parts is the pane.
static const uint32_t GLASS = 0xa8c8d866;

static bool add_finish(sl_ifc *ifc, uint64_t key, sl_finish made, uint32_t *finish) {
    size_t count = ifc->assembly->finishes.count;
    const uint64_t *index = sl_map_find_or_add(&ifc->finish_of_color, key, count);
    *finish = index ? (uint32_t)*index : 0;
    return index && (*index < count || SL_PUSH(&ifc->assembly->finishes, made));
}

static uint32_t color_of_shading(sl_step *step, const char *shading) {
    const char *colour = sl_step_get(step, shading, 0);
    double rgb[3];
    for (size_t i = 0; i < SL_LENGTH(rgb); i++) {
        rgb[i] = sl_step_number(sl_step_at(step, colour, i + 1), 0.8);
    }
    return sl_color_from_parts(rgb, 1 - sl_step_number(sl_step_at(step, shading, 1), 0));
}

typedef struct search {
    bool found;
    uint32_t color;
} search;

/// Looks through lists, layers and assignments. Of several colours it takes the first, or the most
/// transparent, as any of them may be the pane's.
static void find_color(const sl_ifc *ifc, const char *value, int depth_left, search *best) {
    sl_step *step = ifc->step;
    const char *entity = sl_step_follow(step, value);
    if (!entity || depth_left == 0) {
        return;
    }
    if (sl_step_is(step, entity, "IFCSURFACESTYLESHADING IFCSURFACESTYLERENDERING")) {
        uint32_t color = color_of_shading(step, entity);
        if (!best->found || (color & 0xff) < (best->color & 0xff)) {
            *best = (search){true, color};
        }
    } else if (sl_step_is(step, entity, "IFCMATERIAL")) {
        find_color(ifc, sl_ifc_related(ifc, entity, SL_IFC_STYLES), depth_left - 1, best);
    } else if (*entity == '(' || sl_step_is(step, entity,
                                            "IFCMATERIAL* IFCSTYLED* IFCSURFACESTYLE "
                                            "IFCPRESENTATIONSTYLEASSIGNMENT")) {
        SL_STEP_EACH (item, step, entity) {
            find_color(ifc, item, depth_left - 1, best);
        }
    }
}

static bool take_color(sl_ifc *ifc, uint32_t color, bool has_color, uint32_t *finish) {
    sl_finish made = sl_plain_finish(0);
    made.look.color = color;
    made.has_color = has_color;
    return add_finish(ifc, (uint64_t)has_color << 32 | color, made, finish);
}

/// A layer set's usage is 13 steps from its first colour.
enum {
    DEEPEST_STYLE = 16
};

bool sl_ifc_item_finish(sl_ifc *ifc, const char *item, uint32_t *finish) {
    const char *map = sl_ifc_related(ifc, item, SL_IFC_COLOUR_MAP);
    if (map) {
        double opacity = sl_step_number(sl_step_at(ifc->step, map, 1), 1);
        return take_color(ifc, sl_color_from_parts((double[]){1, 1, 1}, opacity), false, finish);
    }
    search best = {0};
    find_color(ifc, sl_ifc_related(ifc, item, SL_IFC_STYLES), DEEPEST_STYLE, &best);
    return !best.found || take_color(ifc, best.color, true, finish);
}

bool sl_ifc_element_finish(sl_ifc *ifc, const char *element, uint32_t *finish) {
    const char *material = sl_ifc_related(ifc, element, SL_IFC_MATERIAL);
    if (!material) {
        material = sl_ifc_related(ifc, sl_ifc_related(ifc, element, SL_IFC_TYPE), SL_IFC_MATERIAL);
    }
    search best = {0};
    find_color(ifc, material, DEEPEST_STYLE, &best);
    bool pane = sl_step_is(ifc->step, element, "IFCWINDOW*") ||
                (!best.found && sl_step_is(ifc->step, element, "IFCCURTAINWALL IFCPLATE*"));
    if (pane && (!best.found || (best.color & 0xff) == 0xff)) {
        return take_color(ifc, GLASS, true, finish);
    }
    uint32_t plain = sl_wall_color(XXH3_64bits(element, (size_t)sl_step_type_length(element)));
    return take_color(ifc, best.found ? best.color : plain, true, finish);
}
