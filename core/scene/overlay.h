/// What edits lay over a scene file. core/edit makes these, and nothing changes them afterwards.
///
/// Each edit leaves a change. The edits that have not been undone form a stack, and a revision's
/// overlay is the sum of that stack.
#ifndef SL_SCENE_OVERLAY_H
#define SL_SCENE_OVERLAY_H

#include "base/map.h"
#include "geometry/vector.h"
#include "region/marks.h"
#include "region/proxy/records.h"
#include "region/soup/records.h"
#include "scene/hierarchy.h"

#include <sightline/edit.h>

#include <stdatomic.h>

typedef struct sl_added_object {
    sl_object_record record; ///< But for the place of its geometry.
    sl_bytes geometry;
    sl_u32s textures;
    uint32_t part;   ///< Objects of one part may enclose a solid together.
    sl_box reach;    ///< Round it and its prisms.
    bool is_covered; ///< It is sunken, and there is ground over its middle.
} sl_added_object;

typedef struct sl_added_material {
    uint32_t color;
    sl_texturing texturing;
} sl_added_material;

/// The proxy of an added object, or of one that has lost prisms.
typedef struct sl_new_proxy {
    uint32_t object;
    sl_u32s words;
} sl_new_proxy;

/// One more link of a room. A portal of this kind leads forward in every direction.
typedef struct sl_new_link {
    uint32_t room;
    bool is_portal;
    sl_link_record record;
} sl_new_link;

typedef SL_ARRAY(sl_hollow_record) sl_new_hollows;
typedef SL_ARRAY(sl_room_record) sl_new_rooms;
typedef SL_ARRAY(sl_new_link) sl_new_links;

typedef struct sl_change {
    atomic_size_t references;
    struct sl_change *previous;       ///< That of the revision before, or NULL. It is referenced.
    const struct sl_change *standing; ///< The top of the stack: this one, unless it is an undo.
    const struct sl_change *below;    ///< In the stack.
    uint64_t id;
    sl_edit_info info;

    sl_u32s removed;    ///< Ascending.
    sl_u32s neighbours; ///< The objects that a removed one may have shared a slit with.
    uint32_t first_object;
    SL_ARRAY(sl_added_object) objects;
    SL_ARRAY(sl_added_material) materials;
    SL_ARRAY(sl_texture) textures; ///< It owns their bytes.
    char *feature_id;              ///< With the next, NULL unless a feature was added.
    char *attributes;

    SL_ARRAY(sl_new_proxy) proxies;
    sl_new_hollows hollows;
    sl_boxes ground_edges; ///< Round each, in the first change that adds a sunken object.
    sl_new_rooms rooms;
    sl_new_links links;
    double opened_share; ///< Of the walls of the soup's solids, that which it removed.
    bool opens_solids;   ///< With those below, it removed too much for them to count as solid.
} sl_change;

typedef struct sl_overlay {
    sl_change *change; ///< The latest. It is referenced.

    // All that was ever added, numbered on from the file's.
    SL_ARRAY(const sl_added_object *) objects;
    SL_ARRAY(const sl_change *) features;
    SL_ARRAY(const sl_added_material *) materials;
    SL_ARRAY(const sl_texture *) textures;

    sl_marks is_removed;
    sl_u32s removed; ///< Ascending.

    /// A tree of the added objects, numbered on from the file's nodes, its root first. Its children
    /// hold no ranges: `first` is the object of a leaf, and otherwise the first added one.
    sl_nodes nodes;
    sl_map proxies; ///< From objects to the addresses of their words.
    sl_new_hollows hollows;
    sl_u32s sunken; ///< Objects that reach below the file's lowest point, where no prism holds.
    const sl_boxes *ground_edges; ///< NULL until a change has listed some.

    /// Numbered on from the file's. The first is the rock, which stands for all sealed solids and
    /// touches every object. Each of the others is the space that a removed object left.
    sl_new_rooms rooms;
    sl_new_links links; ///< By room.
    sl_map first_link_of_room;
    bool solids_are_open;
} sl_overlay;

/// Both take NULL.
void sl_change_release(sl_change *change);
void sl_overlay_destroy(sl_overlay *overlay);

/// The links that edits gave a room.
const sl_new_link *sl_overlay_links(const sl_overlay *overlay, uint32_t room, size_t *count);

/// The words of an object's proxy, or NULL if they are the file's.
const sl_u32s *sl_overlay_proxy(const sl_overlay *overlay, uint32_t object);

#endif
