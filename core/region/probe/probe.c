#include "region/probe/probe.h"

#include "base/error.h"
#include "region/settings.h"
#include "view/tree.h"

static const double FARTHEST_M = 5e7;

sl_status sl_probe_create(const sl_region_options *options, sl_probe **probe, sl_error *error) {
    sl_region_options own;
    SL_TRY(sl_region_options_read(options, &own, error));
    sl_probe *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->options = own;
    *probe = made;
    return SL_OK;
}

void sl_probe_destroy(sl_probe *probe) {
    if (probe) {
        sl_tree_destroy(probe->leaks);
        sl_graph_release(&probe->graph);
        sl_marks_release(&probe->rooms_seen);
        SL_RELEASE(&probe->found);
        free(probe);
    }
}

sl_status sl_probe_ends(sl_probe *probe, const sl_scene *scene, const sl_shaft_end ends[2],
                        uint32_t *hint, bool *may_see, sl_error *error) {
    const sl_box from = sl_end_bounds(&ends[0]);
    const sl_box to = sl_end_bounds(&ends[1]);
    if (sl_uses_soup(scene, probe->options)) {
        return sl_probe_rooms(probe, scene, from, to, may_see, error);
    }
    bool is_stopped = false;
    SL_TRY(sl_probe_prisms(probe, scene, ends, hint, &is_stopped, error));
    *may_see = true;
    return is_stopped ? sl_probe_leaks(probe, scene, from, to, may_see, error) : SL_OK;
}

static bool is_sound(sl_box box) {
    return sl_box_holds(sl_box_grow((sl_box){0}, FARTHEST_M), box) &&
           sl_box_holds(box, (sl_box){box.min, box.min});
}

sl_status sl_probe_test(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                        bool *may_see, sl_error *error) {
    if (!is_sound(from) || !is_sound(to)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the %s box is reversed, not numbers, or over 50,000 km away",
                       is_sound(from) ? "second" : "first");
    }
    sl_region_options settled;
    SL_TRY(sl_region_options_settle(scene, &probe->options, &settled, error));
    uint32_t hint = SL_NO_HINT;
    return sl_probe_ends(probe, scene, (sl_shaft_end[]){{from, 0}, {to, 0}}, &hint, may_see, error);
}
