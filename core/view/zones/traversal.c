// Breadth first, so that it is the longest chains of portals that a limit cuts off.
//
// Doors need no limit to end: they leave sightlines straight, and a straight line passes a flat
// door once. Nor does a limit lose what is behind one. When the passes run out, each further zone
// is taken once, whole, and culled by the frustum alone.
#include "view/zones/traversal.h"

#include "base/error.h"
#include "base/random.h"
#include "view/view.h"
#include "view/zones/crossing.h"

void sl_traversal_release(sl_traversal *traversal) {
    for (size_t i = 0; i < traversal->passes.count; i++) {
        sl_pass_destroy(traversal->passes.items[i].pass);
    }
    SL_RELEASE(&traversal->passes);
    sl_map_release(&traversal->overflows);
    SL_RELEASE(&traversal->sides.nodes);
    SL_RELEASE(&traversal->sides.items);
    SL_RELEASE(&traversal->objects.nodes);
    SL_RELEASE(&traversal->objects.items);
}

/// The pass that last looked along a path, so that what it learnt still holds, or failing that one
/// that can be spared. NULL when out of memory.
static sl_pass *take_pass(sl_view *view, uint64_t path) {
    sl_traversal *traversal = &view->traversal;
    sl_kept_pass *best = NULL;
    for (size_t i = 0; i < traversal->passes.count && !(best && best->path == path); i++) {
        sl_kept_pass *kept = &traversal->passes.items[i];
        bool is_better = !best || kept->path == path || kept->last_frame < best->last_frame;
        best = kept->last_frame < traversal->frame && is_better ? kept : best;
    }
    bool may_grow = traversal->passes.count < view->options.most_passes;
    if (!best || (best->path != path && best->last_frame + 1 == traversal->frame && may_grow)) {
        if (!SL_RESERVE(&traversal->passes, traversal->passes.count + 1)) {
            return NULL;
        }
        best = &traversal->passes.items[traversal->passes.count];
        best->pass = sl_pass_create(&view->options);
        traversal->passes.count += best->pass != NULL;
    }
    best->path = path;
    best->last_frame = traversal->frame;
    return best->pass;
}

sl_status sl_traversal_amend(sl_view *view, sl_world *world, const sl_sight *sight,
                             sl_error *error) {
    sl_u32s *slots = &view->slots;
    size_t kept = sight->first_slot;
    for (size_t i = kept; i < slots->count; i++) {
        slots->items[kept] = slots->items[i];
        kept += !sl_guests_is_pane(&world->portals->guests, slots->items[i]);
    }
    slots->count = kept;
    const sl_zone *zone = sl_portals_zone(world->portals, sight->report.zone);
    return sl_sight_find_objects(sight, world, zone ? zone->guests : NULL, &view->traversal.objects,
                                 slots, &view->counters, error);
}

static sl_status add_overflow(sl_view *view, sl_world *world, uint32_t source_number,
                              const sl_sight *beyond, sl_error *error) {
    uint32_t zone = beyond->report.zone;
    uint64_t *visits =
        sl_map_find_or_add(&view->traversal.overflows, (uint64_t)source_number << 32 | zone, 0);
    if (!visits || (*visits)++ > 0) {
        return visits ? SL_OK : SL_FAIL_MEMORY(error);
    }
    sl_sight *source = &view->sights.items[source_number];
    if (!source->blank) {
        source->blank = take_pass(view, ~source->path);
        if (!source->blank || !sl_canvas_begin(sl_pass_canvas(source->blank), &source->lens)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    sl_sight sight = *source;
    sight.pass = source->blank;
    sight.side = beyond->side;
    sight.is_overflow = true;
    sight.report.zone = zone;
    sight.report.parent = source_number;
    sight.report.portal = beyond->report.portal;
    sight.report.has_no_stencil = true;
    return sl_view_add_sight(view, world, &sight, error);
}

static sl_status add_pass(sl_view *view, sl_world *world, uint32_t parent, sl_crossing *crossing,
                          sl_error *error) {
    const sl_sight *from = &view->sights.items[parent];
    sl_sight *to = &crossing->sight;
    const sl_portal *portal = sl_side_portal(world->portals, to->side);
    bool is_door = portal->kind == SL_PORTAL_DOOR;
    to->report.parent = parent;
    to->source = is_door ? from->source : (uint32_t)view->sights.count;
    to->depth = from->depth + !is_door;
    to->path = sl_mix(from->path + to->side + SL_CUBE_FACES);
    to->pass = take_pass(view, to->path);
    if (!to->pass) {
        return SL_FAIL_MEMORY(error);
    }
    sl_canvas *canvas = sl_pass_canvas(to->pass);
    const sl_lens *lens = &crossing->drawing_lens;
    bool is_begun = to->report.has_no_stencil
                        ? sl_canvas_begin(canvas, lens)
                        : sl_canvas_begin_through(canvas, lens, sl_pass_canvas(from->pass),
                                                  portal->aperture.model, &crossing->stencil);
    if (!is_begun) {
        return SL_FAIL_MEMORY(error);
    }
    view->traversal.pass_count++;
    SL_TRY(sl_view_add_sight(view, world, to, error));
    sl_canvas_set_clip(canvas, &to->lens);
    return SL_OK;
}

/// How often the way to a sight passes a portal, from either side, after the sight `first`.
static uint32_t count_passages(const sl_view *view, uint32_t number, uint32_t first,
                               uint32_t side) {
    uint32_t count = 0;
    const sl_sight *sights = view->sights.items;
    for (; number != first && number >= view->lens_count; number = sights[number].report.parent) {
        count += sights[number].side / 2 == side / 2;
    }
    return count;
}

/// The limits that stop a sight from going on through a warp or a mirror.
static uint32_t limits_met(const sl_view *view, uint32_t number, const sl_portal *portal,
                           uint32_t side) {
    uint32_t limits = 0;
    if (view->sights.items[number].depth >= view->options.most_depth) {
        limits |= SL_LIMIT_DEPTH;
    }
    if (portal->most_repeats > 0 &&
        count_passages(view, number, SL_NO_PASS, side) >= portal->most_repeats) {
        limits |= SL_LIMIT_REPEATS;
    }
    if (view->traversal.pass_count >= view->options.most_passes) {
        limits |= SL_LIMIT_PASSES;
    }
    return limits;
}

static sl_status try_side(sl_view *view, sl_world *world, uint32_t number, uint32_t side,
                          sl_error *error) {
    const sl_sight *from = &view->sights.items[number];
    const sl_portal *portal = sl_side_portal(world->portals, side);
    bool is_door = portal->kind == SL_PORTAL_DOOR;
    sl_crossing crossing;
    view->counters.portals_tested++;
    if (!portal->is_open || (is_door && count_passages(view, number, from->source, side) > 0) ||
        !sl_find_crossing(from, world->portals, side, &crossing)) {
        return SL_OK;
    }
    if (is_door && view->traversal.pass_count >= view->options.most_passes) {
        return add_overflow(view, world, from->source, &crossing.sight, error);
    }
    uint32_t limits = is_door ? 0 : limits_met(view, number, portal, side);
    view->frame.limits_met |= limits;
    return limits ? SL_OK : add_pass(view, world, number, &crossing, error);
}

sl_status sl_traversal_run(sl_view *view, sl_world *world, sl_error *error) {
    sl_traversal *traversal = &view->traversal;
    traversal->frame++;
    traversal->pass_count = 0;
    sl_map_clear(&traversal->overflows);
    for (uint32_t number = 0; number < view->sights.count; number++) {
        const sl_sight *sight = &view->sights.items[number];
        const sl_zone *zone = sl_portals_zone(world->portals, sight->report.zone);
        if (!sl_sight_search(sight, zone ? zone->sides : NULL, sl_near_reach_m(sight),
                             &traversal->sides)) {
            return SL_FAIL_MEMORY(error);
        }
        for (size_t i = 0; i < traversal->sides.items.count; i++) {
            SL_TRY(try_side(view, world, number, traversal->sides.items.items[i], error));
        }
    }
    return SL_OK;
}
