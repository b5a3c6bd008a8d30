/// The rooms that one octant's sightlines have come near, copied out of the scene as they are
/// needed. The copy is small and checked, and is mirrored so that sightlines climb on every axis.
#ifndef SL_REGION_SOUP_GRAPH_H
#define SL_REGION_SOUP_GRAPH_H

#include "base/array.h"
#include "region/marks.h"
#include "region/soup/records.h"

#include <sightline/scene.h>

typedef struct sl_edge {
    float box[6];
    uint32_t target; ///< A node or an object.
    uint32_t axis;   ///< That a portal lies across.
} sl_edge;

/// Its edges are the portals that lead forward, then those that lead back, then its objects.
typedef struct sl_graph_node {
    uint32_t forward; ///< 0 until the node is opened: the first edges are the starts.
    uint32_t backward;
    uint32_t objects;
    uint32_t end;
} sl_graph_node;

/// A zeroed one is ready.
typedef struct sl_graph {
    const sl_scene *scene;
    const sl_room_record *rooms;       ///< There is one record more than `file_room_count`.
    const sl_room_record *added_rooms; ///< Those that edits made, which are numbered next.
    uint32_t file_room_count;
    const sl_link_record *links;
    uint32_t room_count;
    uint32_t link_count;
    uint32_t object_count;
    SL_ARRAY(sl_link_record) starts; ///< The cell's rooms, each with its part of the cell.

    uint32_t octant;
    float back[3]; ///< The cell's lowest corner. No sightline goes below it.
    SL_ARRAY(sl_graph_node) nodes;
    SL_ARRAY(sl_edge) edges;
    size_t start_count; ///< Of the edges.
    sl_u32s room_of_node;
    sl_u32s node_of_room; ///< An entry is believed only if the one above points back.
} sl_graph;

static inline const sl_room_record *sl_graph_room(const sl_graph *graph, uint32_t room) {
    return room < graph->file_room_count ? &graph->rooms[room]
                                         : &graph->added_rooms[room - graph->file_room_count];
}

/// Finds the rooms that meet `bounds`, but for those with any of the flags in `shunned`.
sl_status sl_graph_start(sl_graph *graph, const sl_scene *scene, sl_box bounds, uint32_t shunned,
                         sl_error *error);

/// Empties the graph, but for edges to the starts. False when out of memory, as below.
bool sl_graph_turn(sl_graph *graph, uint32_t octant, sl_box bounds);

/// Gives a node its edges, but for those to `settled` objects. Links that point nowhere are left
/// out.
bool sl_graph_open(sl_graph *graph, uint32_t node, const sl_marks *settled);

void sl_graph_release(sl_graph *graph);

/// Lengthens `numbers` with zeros until it has `count`.
bool sl_extend_with_zeros(sl_u32s *numbers, size_t count);

#endif
