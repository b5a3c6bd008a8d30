// A wide beam proves most things hidden, but it slips through gaps that no line in it can. So where
// a pass leaves doubts, single lines go first: what one of them sees is visible, and the doubt is
// over. Only the beams that still have doubts are split, and their parts meet only what survived.
#include "region/city/refine.h"

#include "region/city/split.h"

#include <math.h>

/// Beams are split until they are this share of the cell's width wide...
static const float FINEST_CELL_SHARE = 1e-3F;
/// ...plus this share of the distance: a hundredth of a pixel at 1080p.
static const float FINEST_DISTANCE_SHARE = 1e-5F;
static const float LEAST_DEPTH_SHARE = 1.0F / 16;

/// These bound the time for a cell above the roofs, where little is hidden anyway: a wedge may use
/// its own share of visits, or what is left of the cell's if that is more. A street in Tokyo needs
/// some 25,000. Near the limit beams are split no further, and at it all in doubt counts as
/// visible.
typedef struct allowance {
    uint64_t for_a_cell;
    uint64_t for_a_wedge;
} allowance;

static const allowance ALLOWANCES[] = {
    [SL_HASTE_NONE] = {600000, 24000},
    [SL_HASTE_BRISK] = {100000, 1200},
    [SL_HASTE_GLANCE] = {0, 100},
};

enum {
    LEAST_PARTS = 4,
    /// Below these, what is still in doubt is nearly always hidden, and single lines do not pay.
    PROBED_LEVELS = 2,
};

typedef struct open_doubts {
    uint32_t lanes;
    float farthest; ///< Nothing beyond this can settle any of them.
    float depth;    ///< Where the beams most need to be narrower.
} open_doubts;

static open_doubts find_open(const sl_sweep *sweep, const sl_pass *pass, uint32_t among) {
    open_doubts open = {0, 0, INFINITY};
    for (size_t i = 0; i < pass->doubts.count; i++) {
        const sl_item *doubt = &pass->survivors.items[pass->doubts.items[i]];
        if ((doubt->doubts & among) &&
            (doubt->is_node || !sl_is_marked(sweep->visible, doubt->number))) {
            open.lanes |= doubt->doubts & among;
            open.farthest = doubt->far > open.farthest ? doubt->far : open.farthest;
            open.depth = doubt->near < open.depth ? doubt->near : open.depth;
        }
    }
    // The nearest doubt, unless that would leave the beams as wide as ever for the farthest.
    open.depth = (float)sl_max(open.depth, open.farthest * LEAST_DEPTH_SHARE);
    return open;
}

bool sl_queue_scene(sl_sweep *sweep, uint32_t lanes) {
    const float far = 1e30F;
    sweep->queue.count = 0;
    sl_item root = {-far, far, -far, far, far, 0, (uint16_t)lanes, SL_ALL_LANES, true};
    bool ok = SL_PUSH(&sweep->queue, root);
    root.number = (uint32_t)sweep->scene->base->node_count; // That of the added objects.
    return ok && (root.number == sweep->scene->node_count || SL_PUSH(&sweep->queue, root));
}

/// Queues what survived in the given lanes of `parent`, or the whole scene if there is no parent.
static bool fill_queue(sl_sweep *sweep, const sl_pass *parent, open_doubts open, uint32_t live) {
    sl_items *queue = &sweep->queue;
    if (!(parent ? SL_RESERVE(queue, parent->survivors.count) : sl_queue_scene(sweep, live))) {
        sweep->status = SL_ERROR_MEMORY;
        return false;
    }
    if (!parent) {
        return true;
    }
    queue->count = 0;
    for (size_t i = parent->survivors.count; i-- > 0;) {
        const sl_item *item = &parent->survivors.items[i];
        queue->items[queue->count] = *item;
        queue->items[queue->count].lanes = (uint16_t)live;
        queue->items[queue->count].doubts = item->doubts & open.lanes ? SL_ALL_LANES : 0;
        queue->count += (item->lanes & open.lanes) && item->near <= open.farthest;
    }
    return true;
}

static void probe(sl_refiner *refiner, const sl_pass *pass, open_doubts open) {
    sl_bundle bundle;
    sl_split_beams(pass->packet, open.lanes, open.depth, &bundle);
    sl_thin_to_middle_lines(&bundle.packets[0]);
    refiner->kernels->place_eyes(&refiner->sweep, &bundle);
    refiner->probe.packet = &bundle.packets[0];
    refiner->probe.parent = pass;
    refiner->probe.is_probe = true;
    refiner->probe.finest_m = INFINITY;
    if (fill_queue(&refiner->sweep, pass, open, bundle.packets[0].live)) {
        refiner->kernels->run_pass(&refiner->sweep, &refiner->probe);
    }
    refiner->probe.packet = NULL;
}

static uint32_t first_lanes(uint32_t lanes, int count) {
    uint32_t rest = lanes;
    for (int i = 0; i < count; i++) {
        rest &= rest - 1;
    }
    return lanes ^ rest;
}

static void settle_bundle(sl_refiner *refiner, int level, sl_bundle *bundle, open_doubts inherited);

static void settle_packet(sl_refiner *refiner, int level, const sl_packet *packet,
                          open_doubts inherited) {
    sl_sweep *sweep = &refiner->sweep;
    sl_pass *pass = &refiner->passes[level];
    bool is_last = level == SL_REFINE_LEVELS - 1 ||
                   sweep->work + ALLOWANCES[sweep->haste].for_a_wedge / 2 > sweep->work_limit;
    pass->packet = packet;
    pass->parent = level > 0 ? pass - 1 : NULL;
    pass->finest_m = is_last ? INFINITY : sweep->frame.width_m * FINEST_CELL_SHARE;
    pass->finest_share = FINEST_DISTANCE_SHARE;
    if (!fill_queue(sweep, pass->parent, inherited, packet->live)) {
        return;
    }
    refiner->kernels->run_pass(sweep, pass);

    uint32_t unsplit = packet->live;
    open_doubts open = find_open(sweep, pass, unsplit);
    if (open.lanes && !is_last && level < PROBED_LEVELS) {
        probe(refiner, pass, open);
    }
    while (sweep->status == SL_OK && (open = find_open(sweep, pass, unsplit)).lanes) {
        if (is_last || sweep->work > sweep->work_limit) {
            refiner->kernels->concede(sweep, pass, open.lanes);
            break;
        }
        open = find_open(sweep, pass, first_lanes(open.lanes, SL_LANES / LEAST_PARTS));
        unsplit &= ~open.lanes;
        sl_bundle parts;
        sl_split_beams(packet, open.lanes, open.depth, &parts);
        settle_bundle(refiner, level + 1, &parts, open);
    }
    refiner->kernels->lower_horizons(refiner->lowest_horizons, pass, unsplit);
}

static void settle_bundle(sl_refiner *refiner, int level, sl_bundle *bundle,
                          open_doubts inherited) {
    refiner->kernels->place_eyes(&refiner->sweep, bundle);
    for (int i = 0; i < bundle->count; i++) {
        if (bundle->packets[i].live) {
            settle_packet(refiner, level, &bundle->packets[i], inherited);
        }
    }
}

void sl_refine_wedge(sl_refiner *refiner, float low_drift, float high_drift, float *horizons) {
    sl_bundle bundle;
    sl_begin_wedge(&refiner->sweep.frame, low_drift, high_drift, &bundle);
    for (int i = 0; i < SL_HORIZON_RINGS * SL_LANES; i++) {
        refiner->lowest_horizons[i / SL_LANES].lane[i % SL_LANES] = INFINITY;
    }
    const allowance *work = &ALLOWANCES[refiner->sweep.haste];
    uint64_t own_limit = refiner->sweep.work + work->for_a_wedge;
    uint64_t shared_limit = work->for_a_cell * refiner->sweep.wedges / SL_WEDGES;
    refiner->sweep.work_limit = own_limit > shared_limit ? own_limit : shared_limit;
    settle_bundle(refiner, 0, &bundle, (open_doubts){0});
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        horizons[ring] = INFINITY;
        for (int i = 0; i < SL_LANES; i++) {
            float slope = refiner->lowest_horizons[ring].lane[i];
            horizons[ring] = slope < horizons[ring] ? slope : horizons[ring];
        }
    }
}

static void release_pass(sl_pass *pass) {
    SL_RELEASE(&pass->survivors);
    SL_RELEASE(&pass->doubts);
}

void sl_refiner_release(sl_refiner *refiner) {
    SL_RELEASE(&refiner->sweep.inner_prisms);
    SL_RELEASE(&refiner->sweep.queue);
    SL_RELEASE(&refiner->sweep.steps);
    SL_RELEASE(&refiner->sweep.suspects);
    SL_RELEASE(&refiner->sweep.pending_steps);
    for (int i = 0; i < SL_REFINE_LEVELS; i++) {
        release_pass(&refiner->passes[i]);
    }
    release_pass(&refiner->probe);
}
