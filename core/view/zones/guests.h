/// Objects that straddle doors.
///
/// What sticks out of a doorway can be seen when the door itself cannot, and a door's leaf is seen
/// from both sides when it is shut. So an object is a guest of each zone that its box reaches
/// through doors, and is looked for there too. Changes are only noted, until the next frame.
#ifndef SL_VIEW_ZONES_GUESTS_H
#define SL_VIEW_ZONES_GUESTS_H

#include "view/world.h"

/// One object's stay in one zone.
typedef struct sl_stay {
    sl_tree *tree; ///< The zone's guests.
    uint32_t entry;
    uint32_t next; ///< The object's next stay, or the next spare one. Stays count from 1.
} sl_stay;

typedef struct sl_slot_record {
    uint32_t first_stay; ///< Zero if it has none.
    bool has_changed;
    bool is_pane; ///< It stands for an opaque portal, and is neither a guest nor reported.
} sl_slot_record;

typedef struct sl_doorway {
    uint32_t zones[2];
    sl_box bounds;
} sl_doorway;

/// A zeroed one is empty.
typedef struct sl_guests {
    SL_ARRAY(sl_slot_record) records; ///< By slot. Those past the end are zero.
    SL_ARRAY(sl_stay) stays;
    uint32_t first_spare_stay;
    sl_u32s changed_slots;
    SL_ARRAY(sl_doorway) changed_doorways;
    bool all_changed; ///< Stands in for both lists, when they are too long or memory ran out.
    sl_u32s scratch;
} sl_guests;

/// Call when an object is added, moved, removed or loses its parent. The world must have portals.
void sl_guests_note_object(sl_world *world, uint32_t slot);
void sl_guests_note_door(sl_world *world, const uint32_t zones[2], sl_box bounds);

/// Brings every zone's guests up to date. Returns false when out of memory, like the next.
bool sl_guests_settle(sl_world *world);

bool sl_guests_mark_pane(sl_guests *guests, uint32_t slot);
void sl_guests_unmark_pane(sl_guests *guests, uint32_t slot);

static inline bool sl_guests_is_pane(const sl_guests *guests, uint32_t slot) {
    return slot < guests->records.count && guests->records.items[slot].is_pane;
}

void sl_guests_release(sl_guests *guests);

#endif
