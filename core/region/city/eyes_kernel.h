/// Finds where along each beam an eye can be. Include one of the lanes headers first.
#ifndef SL_REGION_CITY_EYES_KERNEL_H
#define SL_REGION_CITY_EYES_KERNEL_H

#include "region/city/prism_tests.h"

static void clip_eyes_to_cell(const sl_frame *frame, sl_packet *packet) {
    beams b = load_beams(packet);
    lanes slack = splat((frame->length_m + frame->width_m) * SL_SLACK_SHARE);
    interval eyes = {b.back, b.front};
    constrain(&eyes, subtract(splat(0), b.high_drift), add(b.high_offset, slack));
    constrain(&eyes, add(splat(0), b.low_drift),
              subtract(add(splat(frame->width_m), slack), b.low_offset));
    store(&packet->back, eyes.from);
    store(&packet->front, eyes.to);
    packet->live &= bits_of(at_most(eyes.from, eyes.to));
}

/// Finds a lane that is not live, opening a new packet if need be.
static sl_packet *free_lane(sl_bundle *bundle, int *lane) {
    for (int i = 0; i < SL_BUNDLE_PACKETS; i++) {
        sl_packet *packet = &bundle->packets[i];
        if (i == bundle->count) {
            // Unused lanes hold copies, so that they compute nothing slow or undefined.
            *packet = bundle->packets[0];
            packet->live = 0;
            bundle->count++;
        }
        if (packet->live != SL_ALL_LANES) {
            *lane = __builtin_ctz(~packet->live);
            return packet;
        }
    }
    return NULL;
}

/// No eye is inside a prism. Those before it look into it and those after it look away, so a prism
/// amid a beam's eyes parts them. With no lane to spare they stay together, which only sees more.
static void clip_eyes_by_prism(const sl_frame *frame, const sl_inner_prism *inner,
                               sl_bundle *bundle, sl_packet *packet) {
    beams b = load_beams(packet);
    placement at = place(frame, inner->header);
    sl_item box = box_of(frame, at, &inner->prism->extent, -at.slack);
    flags met =
        both(both(flags_of(packet->live), may_span(&b, &box)), at_most(splat(box.near), b.front));
    if (!bits_of(met)) {
        return;
    }
    interval through;
    met = both(met, cross_prism(&b, frame, at, inner->prism, false, &through));
    met = both(met, both(below(b.back, through.to), below(splat(0), splat(box.top))));
    flags ends_ahead = both(met, at_most(b.front, through.to));
    flags amid = except(met, ends_ahead);
    flags starts_behind = both(amid, at_most(through.from, b.back));
    lanes back = choose(starts_behind, through.to, b.back);
    lanes front = choose(ends_ahead, lesser_of(through.from, b.front), b.front);
    store(&packet->back, back);
    store(&packet->front, front);
    packet->live &= ~bits_of(both(ends_ahead, at_most(through.from, b.back)));

    sl_lane_values before;
    sl_lane_values after;
    store(&before, lesser_of(through.from, through.to));
    store(&after, through.to);
    for (uint32_t parted = bits_of(except(amid, starts_behind)); parted; parted &= parted - 1) {
        int lane = __builtin_ctz(parted);
        int spare_lane = 0;
        sl_packet *spare = free_lane(bundle, &spare_lane);
        if (spare) {
            sl_copy_lane(spare, spare_lane, packet, lane);
            spare->front.lane[spare_lane] = before.lane[lane];
            packet->back.lane[lane] = after.lane[lane];
        }
    }
}

static void place_eyes(const sl_sweep *sweep, sl_bundle *bundle) {
    clip_eyes_to_cell(&sweep->frame, &bundle->packets[0]);
    for (size_t i = 0; i < sweep->inner_prisms.count; i++) {
        for (int p = bundle->count - 1; p >= 0; p--) {
            clip_eyes_by_prism(&sweep->frame, &sweep->inner_prisms.items[i], bundle,
                               &bundle->packets[p]);
        }
    }
}

#endif
