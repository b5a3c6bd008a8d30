/// Finds where an eye can be although prisms take the place for solid.
#ifndef SL_REGION_PROXY_HOLLOWS_H
#define SL_REGION_PROXY_HOLLOWS_H

#include "region/proxy/floors.h"
#include "region/proxy/records.h"
#include "region/proxy/terrain.h"

typedef SL_ARRAY(sl_hollow_record) sl_hollows;

/// A level face with headroom between it and the ground above.
typedef struct sl_buried_face {
    sl_vec3 corners[3];
    double ground_z;   ///< The highest ground over it.
    double wall_top_z; ///< The top of the faces that touch it.
    sl_box reach;      ///< What an eye above it may see.
    uint32_t surface;  ///< Faces that were added together have the same number.
    bool is_floor;
} sl_buried_face;

/// Set `terrain` and `hollows`; the rest is scratch memory. The calls return false when out of it.
typedef struct sl_hollow_finder {
    sl_terrain *terrain;
    sl_hollows *hollows;
    sl_floor_finder floors;
    SL_ARRAY(sl_buried_face) faces;
    SL_ARRAY(double) wall_tops;
    sl_u32s near;
    uint32_t surface; ///< Give each surface a number of its own here before it is noted.
} sl_hollow_finder;

/// Notes the faces that lie under the ground. `surface` must have its edge counts.
bool sl_note_buried_faces(sl_hollow_finder *finder, const sl_face_set *surface, sl_box bounds);

/// Moves the noted faces and the sealed hollows of `other` to `finder`.
bool sl_take_hollows(sl_hollow_finder *finder, sl_hollow_finder *other);

/// Adds the hollows over all the faces noted.
bool sl_add_buried_hollows(sl_hollow_finder *finder);

/// Adds the inside of a closed shell, from where nothing outside its bounds is seen.
bool sl_add_sealed_hollow(sl_hollow_finder *finder, sl_box bounds);

void sl_hollow_finder_release(sl_hollow_finder *finder);

#endif
