/// One pass of a frame: a zone, seen through one lens and perhaps a chain of portals.
#ifndef SL_VIEW_SIGHT_H
#define SL_VIEW_SIGHT_H

#include "view/pass.h"

typedef struct sl_sight {
    sl_pass *pass; ///< Its canvas stays as the pass left it until the next frame.
    sl_lens lens;
    size_t first_slot; ///< Its objects are `slot_count` of the view's `slots`, from here.
    size_t slot_count;
    sl_frame_pass report;
    sl_vec3 eye;   ///< In its zone.
    uint64_t path; ///< A hash of its lens's number and its portals, the same in every frame.
    uint32_t side; ///< Of the portal that it is seen through, if it has a parent.
    /// The sight where its chain of doors starts: itself, unless its own portal is a door.
    uint32_t source;
    uint32_t depth; ///< The warps and mirrors on the way.
    /// Its zone was reached past the limit of passes, and is culled by its source's frustum alone.
    bool is_overflow;
    sl_pass *blank; ///< What its overflows share, once there is one. Nothing is drawn in it.
} sl_sight;

/// How much nearer than it is something is taken to be, as a share of its distance, so that no
/// rounding lets what lies in its own plane hide it.
#define SL_SIGHT_NUDGE (1.0 / 1024)

/// Whether any of a solid box may be seen, even one that is flat against an occluder.
bool sl_sight_sees_box(const sl_sight *sight, sl_box box);

/// What a search of a tree keeps between uses. A zeroed one is empty.
typedef struct sl_search {
    sl_u32s nodes;
    sl_u32s items;
} sl_search;

/// Sets `search->items` to those of a tree, which may be NULL, that may be seen, or that are within
/// `reach_m` of the eye along every axis. Returns false when out of memory.
bool sl_sight_search(const sl_sight *sight, sl_tree *tree, double reach_m, sl_search *search);

/// Appends the objects of a tree that may be seen, and their children, drawing none of them.
sl_status sl_sight_find_objects(const sl_sight *sight, sl_world *world, sl_tree *tree,
                                sl_search *search, sl_u32s *slots, sl_view_counters *counters,
                                sl_error *error);

#endif
