#include "region/city/split.h"

#include <math.h>

/// A wedge starts with lanes to spare, for the runs of eyes that buildings in the cell part.
enum {
    FIRST_BEAMS = 12
};

/// Where the `part`th of `count` equal parts starts.
static float bound_of(float low, float high, int part, int count) {
    return part == count ? high : low + (high - low) * ((float)part / (float)count);
}

/// Splits a beam into `parts`, halving whichever of offset and drift makes it wider at `depth`.
static void split_beam(const sl_packet *from, int lane, int parts, float depth, sl_packet *to,
                       int first) {
    float low_offset = from->low_offset.lane[lane];
    float high_offset = from->high_offset.lane[lane];
    float low_drift = from->low_drift.lane[lane];
    float high_drift = from->high_drift.lane[lane];
    int offsets = 1;
    int drifts = 1;
    while (offsets * drifts < parts) {
        bool by_offset = (high_offset - low_offset) * (float)drifts >
                         (high_drift - low_drift) * depth * (float)offsets;
        *(by_offset ? &offsets : &drifts) *= 2;
    }
    for (int drift = 0, at = first; drift < drifts; drift++) {
        for (int offset = 0; offset < offsets; offset++, at++) {
            to->low_offset.lane[at] = bound_of(low_offset, high_offset, offset, offsets);
            to->high_offset.lane[at] = bound_of(low_offset, high_offset, offset + 1, offsets);
            to->low_drift.lane[at] = bound_of(low_drift, high_drift, drift, drifts);
            to->high_drift.lane[at] = bound_of(low_drift, high_drift, drift + 1, drifts);
            to->back.lane[at] = from->back.lane[lane];
            to->front.lane[at] = from->front.lane[lane];
            to->parent[at] = lane;
        }
    }
}

void sl_split_beams(const sl_packet *from, uint32_t lanes, float depth, sl_bundle *bundle) {
    int parts = SL_LANES;
    while (parts * __builtin_popcount(lanes) > SL_LANES) {
        parts /= 2;
    }
    sl_packet *packet = &bundle->packets[0];
    *packet = *from;
    int used = 0;
    for (; lanes; lanes &= lanes - 1, used += parts) {
        split_beam(from, __builtin_ctz(lanes), parts, depth, packet, used);
    }
    packet->live = used < SL_LANES ? (1U << used) - 1 : SL_ALL_LANES;
    bundle->count = 1;
}

void sl_thin_to_middle_lines(sl_packet *packet) {
    for (int i = 0; i < SL_LANES; i++) {
        packet->low_offset.lane[i] = packet->high_offset.lane[i] =
            (packet->low_offset.lane[i] + packet->high_offset.lane[i]) / 2;
        packet->low_drift.lane[i] = packet->high_drift.lane[i] =
            (packet->low_drift.lane[i] + packet->high_drift.lane[i]) / 2;
    }
}

void sl_begin_wedge(const sl_frame *frame, float low_drift, float high_drift, sl_bundle *bundle) {
    float slack = (frame->length_m + frame->width_m) * SL_SLACK_SHARE;
    float low_offset = -fmaxf(high_drift, 0) * frame->length_m - slack;
    float high_offset = frame->width_m - fminf(low_drift, 0) * frame->length_m + slack;
    bundle->count = 1;
    sl_packet *packet = &bundle->packets[0];
    packet->live = (1U << FIRST_BEAMS) - 1;
    for (int i = 0; i < SL_LANES; i++) {
        packet->low_offset.lane[i] = bound_of(low_offset, high_offset, i, FIRST_BEAMS);
        packet->high_offset.lane[i] = bound_of(low_offset, high_offset, i + 1, FIRST_BEAMS);
        packet->low_drift.lane[i] = low_drift;
        packet->high_drift.lane[i] = high_drift;
        packet->back.lane[i] = 0;
        packet->front.lane[i] = frame->length_m;
        packet->parent[i] = i;
    }
}
