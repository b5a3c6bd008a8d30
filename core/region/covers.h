/// The coarsest stand-ins that serve a cell. They bound the work of finding what is visible: once
/// more of one's members have been seen than it would cost to send, the rest need no looking for.
#ifndef SL_REGION_COVERS_H
#define SL_REGION_COVERS_H

#include "region/marks.h"

#include <sightline/scene.h>

typedef struct sl_cover {
    uint32_t first; ///< Its members are the objects from here up to `end`.
    uint32_t end;
    uint32_t id;
    /// Its size less that of the members seen so far. At zero it is taken in place of them all.
    uint32_t spare_bytes;
} sl_cover;

/// A zeroed one has no stand-ins.
typedef struct sl_covers {
    SL_ARRAY(sl_cover) all; ///< Ascending, and with no member in common.
    size_t latest;          ///< Where the last search ended, and the next is likely to.
} sl_covers;

/// Replaces `covers` by those that stray by at most `error_angle` as seen from `cell`.
sl_status sl_find_covers(const sl_scene *scene, sl_box cell, double error_angle, sl_covers *covers,
                         sl_error *error);

/// Whether one stand-in that has been taken holds all the objects from `first` up to `end`.
/// This call and the next two take NULL for no covers.
bool sl_cover_is_taken(sl_covers *covers, uint32_t first, uint32_t end);

/// Takes the stand-in that holds all those objects. Returns false if there is none.
bool sl_take_cover(sl_covers *covers, uint32_t first, uint32_t end);

/// Marks an object, and counts it towards taking its stand-in.
void sl_mark_and_count(sl_marks *visible, sl_covers *covers, const sl_scene *scene,
                       uint32_t object);

/// Both return false when out of memory. This one appends the stand-ins that have been taken.
bool sl_append_taken(const sl_covers *covers, sl_u32s *ids);

/// Replaces `ids` by the cut of a cell from which nothing is hidden.
bool sl_list_whole_cut(const sl_covers *covers, const sl_scene *scene, sl_u32s *ids);

#endif
