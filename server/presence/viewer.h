/// The peers that one client is shown, and what it has been told of each. Nothing is queued: a
/// message is the difference between that and the last tick.
#ifndef SL_SERVER_VIEWER_H
#define SL_SERVER_VIEWER_H

#include "base/map.h"
#include "layers/scene_sorter.h"
#include "presence/entity.h"

#define SL_NO_SLOT UINT32_MAX

typedef struct sl_sighting {
    uint32_t slot;     ///< `SL_NO_SLOT` if the place is free.
    uint32_t revision; ///< Of the profile that was told. Zero until the peer's entry has been.
    sl_spot spot;
} sl_sighting;

/// Set `self` and zero the rest.
typedef struct sl_viewer {
    sl_entity *self;
    SL_ARRAY(sl_sighting) sightings; ///< By place.
    sl_map places;                   ///< From slots.
    sl_u32s free_places;
    sl_u32s left; ///< Places that the client still takes to be in use.
    size_t untold_count;
    uint32_t told_tick;
    uint32_t told_corrections;
    bool is_informed;      ///< It has had its first message, which goes even if it is empty.
    bool is_out_of_memory; ///< It has missed a peer, and must not go on.
} sl_viewer;

/// Memory that all viewers on one thread may share. A zeroed one is empty.
typedef struct sl_peers_draft {
    sl_bytes moves;
    SL_ARRAY(Sightline__Peer) entered;
    SL_ARRAY(Sightline__Peer *) pointers;
} sl_peers_draft;

void sl_viewer_show(sl_viewer *viewer, uint32_t slot);
void sl_viewer_hide(sl_viewer *viewer, uint32_t slot);
void sl_viewer_hide_all(sl_viewer *viewer);

/// Whether a tick has looked from it since the last write.
bool sl_viewer_is_behind(const sl_viewer *viewer);
/// Whether a peer has entered or left, or a move was refused.
bool sl_viewer_has_event(const sl_viewer *viewer);

/// Appends a Peers message to `out`, unless nothing has changed, and takes it as sent. Returns
/// false when out of memory.
bool sl_viewer_write(sl_viewer *viewer, sl_peers_draft *draft, sl_bytes *out);

/// Appends the boxes of the nearest peers, where the client was last told that they are. Returns
/// false when out of memory.
bool sl_viewer_gather_boxes(const sl_viewer *viewer, sl_numbered_boxes *boxes);

void sl_viewer_release(sl_viewer *viewer);
void sl_peers_draft_release(sl_peers_draft *draft);

#endif
