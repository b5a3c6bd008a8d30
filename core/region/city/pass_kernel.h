/// One packet's pass through the scene. Include one of the lanes headers first.
///
/// Items are taken nearest first. One that is under the horizon in every beam is dropped with all
/// that is in it; any other object's prisms become steps that raise the horizon. The order is only
/// by boxes, so a step counts only once the pass is beyond it, and the objects that survive are
/// judged at the end, by their outlines, against every step in front of them.
#ifndef SL_REGION_CITY_PASS_KERNEL_H
#define SL_REGION_CITY_PASS_KERNEL_H

#include "region/city/nodes_kernel.h"

/// Few buildings can span a beam wider than this, so going on would only pile up doubts.
#define WIDEST_USEFUL_BEAM_M 8.0F
/// But a few objects, such as towers in the distance, are cheaper to meet than to refine for.
enum {
    OBJECTS_MET_WHILE_TOO_WIDE = 8
};

static inline lanes width_at(const beams *b, lanes u) {
    return add(subtract(b->high_offset, b->low_offset),
               multiply(subtract(b->high_drift, b->low_drift), u));
}

static inline void add_survivor(sl_sweep *sweep, sl_pass *pass, const progress *p, sl_item item) {
    item.doubts =
        item.is_node || !sl_is_marked(sweep->visible, item.number) ? item.doubts & item.lanes : 0;
    if (!SL_RESERVE(&sweep->suspects, sweep->suspects.count + 1) ||
        !SL_PUSH(&pass->survivors, item)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    sl_suspect *suspect = &sweep->suspects.items[sweep->suspects.count];
    store(&suspect->horizon, p->horizon);
    suspect->survivor = (uint32_t)pass->survivors.count - 1;
    suspect->first_step =
        sweep->pending_steps.count ? sweep->pending_steps.items[0] : (uint32_t)sweep->steps.count;
    sweep->suspects.count += item.doubts != 0;
}

static void traverse(sl_sweep *sweep, sl_pass *pass, progress *p) {
    int patience = isinf(pass->finest_m) ? INT32_MAX : OBJECTS_MET_WHILE_TOO_WIDE;
    while (sweep->queue.count > 0 && sweep->status == SL_OK) {
        sl_item item = sweep->queue.items[--sweep->queue.count];
        sweep->work++;
        pass_steps(sweep, p, item.near);
        flags open = except(both(flags_of(item.lanes), meet_box(&p->b, &item)),
                            lies_under(&p->b, &item, p->horizon));
        item.lanes = (uint16_t)bits_of(open);
        if (!item.lanes) {
            continue;
        }
        lanes near = splat(item.near > 0 ? item.near : 0);
        bool too_wide =
            !bits_of(both(open, at_most(width_at(&p->b, near), splat(WIDEST_USEFUL_BEAM_M))));
        if (item.is_node && (patience > 0 || !too_wide) && sweep->work < sweep->work_limit) {
            expand_node(sweep, p, &item);
            continue;
        }
        add_survivor(sweep, pass, p, item);
        if (!item.is_node) {
            patience -= too_wide;
        }
        // Its box holds its prisms, so what the box cannot span they cannot.
        if (!item.is_node && bits_of(both(open, may_span(&p->b, &item)))) {
            add_prisms(sweep, p, &item);
        }
    }
}

/// Returns the beams that may see an object, and notes if one is narrow enough to say that it does.
static uint32_t judge_object(const sl_sweep *sweep, const sl_pass *pass, const beams *b,
                             const sl_suspect *suspect, bool *is_visible) {
    const sl_item *item = &pass->survivors.items[suspect->survivor];
    sl_proxy proxy;
    *is_visible = !sl_proxy_open(sweep->scene, item->number, &proxy);
    uint32_t doubting = 0;
    for (const sl_outline_record *outline = NULL;
         !*is_visible && (outline = sl_proxy_next_outline(&proxy));) {
        placement at = place(&sweep->frame, proxy.header);
        sl_item box = box_of(&sweep->frame, at, &outline->extent, at.slack);
        flags open = both(flags_of(item->lanes), meet_box(b, &box));
        lanes slope = slope_of(b, splat(box.top > 0 ? box.near : box.far), splat(box.top), 0);
        open = clear_of_steps(sweep, suspect, box.far, open, (sighting){splat(box.near), slope});
        if (!bits_of(open)) {
            continue;
        }
        sighting seen = sight_outline(b, open, &sweep->frame, at, outline);
        open = clear_of_steps(sweep, suspect, box.far, below(seen.depth, splat(INFINITY)), seen);
        lanes depth = greater_of(seen.depth, splat(0));
        lanes finest = add(splat(pass->finest_m), multiply(splat(pass->finest_share), depth));
        *is_visible = bits_of(both(open, at_most(width_at(b, depth), finest))) != 0;
        doubting |= bits_of(open);
    }
    return doubting;
}

static void judge_suspects(sl_sweep *sweep, sl_pass *pass, const beams *b) {
    uint32_t doubting = 0;
    lanes horizon = splat(-INFINITY);
    for (size_t i = 0; i < sweep->suspects.count; i++) {
        const sl_suspect *suspect = &sweep->suspects.items[i];
        sl_item *item = &pass->survivors.items[suspect->survivor];
        bool is_visible = false;
        if (!item->is_node) {
            item->doubts = (uint16_t)judge_object(sweep, pass, b, suspect, &is_visible);
        }
        if (is_visible) {
            sl_sweep_mark(sweep, item->number);
        } else if (item->doubts) {
            horizon = choose(flags_of(item->doubts & ~doubting), load(&suspect->horizon), horizon);
            doubting |= item->doubts;
            sweep->status =
                SL_PUSH(&pass->doubts, suspect->survivor) ? sweep->status : SL_ERROR_MEMORY;
        }
    }
    store(&pass->horizon_at_doubts, horizon);
}

static void run_pass(sl_sweep *sweep, sl_pass *pass) {
    const sl_packet *packet = pass->packet;
    lanes horizon =
        pass->parent ? gather(&pass->parent->horizon_at_doubts, packet->parent) : splat(-INFINITY);
    progress p = begin_progress(packet, packet->live, horizon, pass->is_probe);
    sweep->suspects.count = 0;
    sweep->steps.count = 0;
    sweep->pending_steps.count = 0;
    pass->survivors.count = 0;
    pass->doubts.count = 0;
    traverse(sweep, pass, &p);
    judge_suspects(sweep, pass, &p.b);
    if (!pass->is_probe) {
        record_horizons(sweep, pass);
    }
}

#endif
