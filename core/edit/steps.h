/// The steps of an edit. Each reads the scene as it was before, and adds to the change.
#ifndef SL_EDIT_STEPS_H
#define SL_EDIT_STEPS_H

#include "geometry/vector.h"
#include "scene/record_bounds.h"
#include "scene/scene.h"

/// Replaces `found` by the objects, ascending, whose bounds or prisms may meet `area` on the map.
sl_status sl_find_near(const sl_scene *scene, sl_box area, sl_u32s *found, sl_error *error);

/// Whether the change takes the object away.
bool sl_change_removes(const sl_change *change, uint32_t object);

/// Copies all of `model` into the change, as objects of its feature.
sl_status sl_place_model(const sl_scene *scene, const sl_scene *model, const sl_affine *placement,
                         sl_change *change, sl_error *error);

/// Copies the objects that the change removes to another place.
sl_status sl_place_removed(const sl_scene *scene, const sl_affine *motion, sl_change *change,
                           sl_error *error);

/// For the city solver: gives the added objects proxies, and notes the hollows that they make.
sl_status sl_build_added_proxies(const sl_scene *scene, sl_change *change, sl_error *error);

/// For the city solver: takes away the prisms that lean on the removed objects. Lists the
/// neighbours too.
sl_status sl_drop_leaning_prisms(const sl_scene *scene, sl_change *change, sl_error *error);

/// For the soup solver: lets beams through the removed objects, and puts the added ones in rooms.
sl_status sl_relink_rooms(const sl_scene *scene, sl_change *change, sl_error *error);

/// Makes the revision of `base` that ends with `change`, and takes over the caller's reference to
/// that. Returns NULL when out of memory.
sl_scene *sl_revision_create(const sl_scene *base, sl_change *change);

#endif
