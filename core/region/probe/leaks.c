// The ways past a city's prisms: tunnels and rooms, open edges of the ground, and the underside.
#include "region/probe/probe.h"

#include "base/error.h"
#include "scene/scene.h"
#include "view/tree.h"

/// Covers the rounding of an opening's ends to floats, 1,000 km from the origin.
static const double MARGIN_M = 0.1;

/// Deeper than any end, and within a tree's reach.
static const double DEPTHS_M = -1e9;

static const sl_hollow_record *hollow_at(const sl_scene *scene, size_t number) {
    return (const sl_hollow_record *)scene->file.sections[SL_SECTION_HOLLOWS].records + number;
}

/// The eyes of a hollow, or the space under an opening.
static sl_box leak_bounds(const sl_scene *scene, size_t number) {
    const size_t hollow_count = scene->file.sections[SL_SECTION_HOLLOWS].count;
    if (number < hollow_count) {
        return hollow_at(scene, number)->eyes;
    }
    const sl_opening_record *opening = scene->file.sections[SL_SECTION_OPENINGS].records;
    opening += number - hollow_count;
    const sl_vec3 from = {opening->from[0], opening->from[1], opening->top};
    const sl_vec3 to = {opening->to[0], opening->to[1], DEPTHS_M};
    return sl_box_grow(sl_box_add_point((sl_box){from, from}, to), MARGIN_M);
}

static bool index_leaks(sl_probe *probe, const sl_scene *scene, size_t count) {
    if (probe->leaks && probe->leaks_id == scene->base->info.id) {
        return true;
    }
    sl_tree_destroy(probe->leaks);
    probe->leaks = sl_tree_create();
    if (!probe->leaks || !sl_tree_reserve(probe->leaks, count)) {
        sl_tree_destroy(probe->leaks);
        probe->leaks = NULL;
        return false;
    }
    probe->leaks_id = scene->base->info.id;
    for (uint32_t i = 0; i < count; i++) {
        // The tree is searched on the map alone.
        sl_box box = sl_box_common(leak_bounds(scene, i), sl_box_grow(scene->info.bounds, 1));
        box.min.z = box.max.z = 0;
        if (sl_vec3_is_finite(box.min) && sl_vec3_is_finite(box.max) && sl_box_meets_xy(box, box)) {
            sl_tree_add(probe->leaks, i, &box);
        }
    }
    return true;
}

static bool is_buried(const sl_scene *scene, sl_box box) {
    const sl_ground_range ground = sl_scene_ground_over(scene, box);
    return ground.low <= ground.high && box.max.z < ground.low;
}

static bool joins(const sl_hollow_record *hollow, sl_box from, sl_box to) {
    return (sl_boxes_touch(hollow->eyes, from) && sl_boxes_touch(hollow->reach, to)) ||
           (sl_boxes_touch(hollow->eyes, to) && sl_boxes_touch(hollow->reach, from));
}

static bool may_pass(const sl_scene *scene, size_t number, sl_box from, sl_box to) {
    if (number >= scene->file.sections[SL_SECTION_HOLLOWS].count) {
        return sl_shaft_meets(from, to, leak_bounds(scene, number));
    }
    return joins(hollow_at(scene, number), from, to);
}

sl_status sl_probe_leaks(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                         bool *may_leak, sl_error *error) {
    *may_leak = sl_min(from.max.z, to.max.z) < scene->info.bounds.min.z ||
                (is_buried(scene, from) && is_buried(scene, to));
    const size_t count = scene->file.sections[SL_SECTION_HOLLOWS].count +
                         scene->file.sections[SL_SECTION_OPENINGS].count;
    for (size_t i = 0; scene->overlay && !*may_leak && i < scene->overlay->hollows.count; i++) {
        *may_leak = joins(&scene->overlay->hollows.items[i], from, to);
    }
    if (*may_leak || count == 0) {
        return SL_OK;
    }
    sl_box area = sl_box_union(from, to);
    area.min.z = area.max.z = 0;
    probe->found.count = 0;
    if (!index_leaks(probe, scene, count) || !sl_tree_find(probe->leaks, area, &probe->found)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < probe->found.count && !*may_leak; i++) {
        *may_leak = may_pass(scene, probe->found.items[i], from, to);
    }
    return SL_OK;
}
