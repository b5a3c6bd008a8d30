/// Beams, sixteen to a packet.
///
/// The solver looks out through each of the cell's four sides in turn. In that side's frame, `u` is
/// the distance ahead of the cell's back, `v` the distance across, and heights are measured from
/// the cell's top. A line on the map is v = offset + drift * u, with a drift from -1 to 1. A beam
/// is all lines whose offset and drift each lie in an interval, so for u >= 0 they run between two
/// of them.
#ifndef SL_REGION_CITY_PACKET_H
#define SL_REGION_CITY_PACKET_H

#include "lanes/lanes.h"

#include <stdint.h>

typedef struct sl_packet {
    sl_lane_values low_offset;
    sl_lane_values low_drift;
    sl_lane_values high_offset;
    sl_lane_values high_drift;
    sl_lane_values back; ///< The beam's eyes lie from u = `back` to u = `front`.
    sl_lane_values front;
    int32_t parent[SL_LANES]; ///< The lane of the wider beam that this one is a part of.
    uint32_t live;            ///< A bit for each lane in use.
} sl_packet;

/// Buildings inside the cell part a beam's eyes into runs, and each run takes a lane.
enum {
    SL_BUNDLE_PACKETS = 4
};

typedef struct sl_bundle {
    sl_packet packets[SL_BUNDLE_PACKETS];
    int count;
} sl_bundle;

static inline void sl_copy_lane(sl_packet *to, int to_lane, const sl_packet *from, int from_lane) {
    to->low_offset.lane[to_lane] = from->low_offset.lane[from_lane];
    to->low_drift.lane[to_lane] = from->low_drift.lane[from_lane];
    to->high_offset.lane[to_lane] = from->high_offset.lane[from_lane];
    to->high_drift.lane[to_lane] = from->high_drift.lane[from_lane];
    to->back.lane[to_lane] = from->back.lane[from_lane];
    to->front.lane[to_lane] = from->front.lane[from_lane];
    to->parent[to_lane] = from->parent[from_lane];
    to->live |= 1U << to_lane;
}

#endif
